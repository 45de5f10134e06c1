"""Whether a formula has the form of a density or of a log-density."""

import math
import re

from rucore.formula.calls import CATALOGUE
from rucore.formula.names import CONSTANTS
from rucore.formula.tree import Apply, Constant, Node

_LOGARITHMS = ("log", "log1p", "log2", "log10", "lgamma", "lbeta", "lchoose", "lfactorial")
_NAMED_AS_A_LOG = re.compile(r"(?i)(log|ln|l)[._]?([fpl]\b|pdf|post|prob|lik|dens|target|prior)")


def looks_switched(tree: Node, log: bool, function: str = "") -> bool:
    """Whether the tree looks like f though `log` is set, or like log f though it is not.

    `function` is the name of the pasted function that gave the tree, if any.
    """
    if _is_density(tree):
        return log
    return not log and (_is_logarithm(tree) or bool(_NAMED_AS_A_LOG.match(function)))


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
        return any(map(_is_density, node.args[1:])) and not any(map(is_minus_inf, node.args))
    return node.op == "exp" or (node.op in CATALOGUE and CATALOGUE[node.op].probability)


def _is_logarithm(node: Node) -> bool:
    """Whether it has a logarithm as a term or a factor, and is not a density by its form."""
    if not isinstance(node, Apply) or _is_density(node):
        return False
    if node.op == "where":
        return any(_is_logarithm(side) or is_minus_inf(side) for side in node.args[1:])
    if node.op in ("+", "-", "negate", "*", "/", "sum"):
        return any(map(_is_logarithm, node.args))
    return node.op in _LOGARITHMS


def is_minus_inf(node: Node) -> bool:
    """Whether the node is written as −∞."""
    return isinstance(node, Apply) and node.op == "negate" and node.args[0] == CONSTANTS["inf"]


def _is_e(node: Node) -> bool:
    return isinstance(node, Constant) and node.value == math.e
