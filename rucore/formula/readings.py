"""Whether a formula has the form of a density or of a log-density."""

import math

from rucore.formula.calls import CATALOGUE
from rucore.formula.tree import Apply, Constant, Node

_LOGARITHMS = ("log", "log1p", "log2", "log10", "lgamma", "lbeta", "lchoose", "lfactorial")


def looks_switched(tree: Node, log: bool) -> bool:
    """Whether the formula seems to be of the other kind, which can still leave a proper density."""
    return _is_density(tree) if log else _is_logarithm(tree)


def _is_density(node: Node) -> bool:
    """Whether it is a product with an exponential or a named law in it, or a sum of such."""
    if not isinstance(node, Apply):
        return False
    first = node.args[0]
    if node.op == "+":
        return all(map(_is_density, node.args))
    if node.op in ("*", "/"):
        negative = isinstance(first, Apply) and first.op == "negate"
        factors = node.args if node.op == "*" else [first]
        return not negative and any(map(_is_density, factors))
    if node.op in ("sum", "prod", "^"):
        return node.op == "prod" or _is_e(first) or _is_density(first)
    if node.op == "where":
        return _is_density(node.args[1])
    return node.op == "exp" or (node.op in CATALOGUE and CATALOGUE[node.op].probability)


def _is_logarithm(node: Node) -> bool:
    """Whether it has a logarithm as a term or a factor, and is not a density by its form."""
    if not isinstance(node, Apply) or _is_density(node):
        return False
    if node.op in ("+", "-", "negate", "*", "/", "sum", "where"):
        return any(map(_is_logarithm, node.args))
    return node.op in _LOGARITHMS


def _is_e(node: Node) -> bool:
    return isinstance(node, Constant) and node.value == math.e
