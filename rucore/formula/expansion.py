"""Replace the functions that are defined by a formula with that formula."""

from collections.abc import Collection, Mapping
from functools import cache

from rucore.arrays import Array
from rucore.formula.calls import CATALOGUE
from rucore.formula.data import length_of
from rucore.formula.definitions import DEFINITIONS, SUFFICIENT
from rucore.formula.names import key_of
from rucore.formula.parser import MAX_DEPTH, parse
from rucore.formula.tree import Apply, FormulaError, Name, Node, names_in

# The limit on the expanded tree's size. A definition may use an argument several times, so nested
# calls of defined functions grow exponentially. Nothing else in a formula comes near it.
MAX_OPERATIONS = 10_000
# An internal operator with arguments (test, short form, full form). `to_steps` evaluates the test
# on the data, and compiles the sufficient-statistics form if it holds, or else the full sum.
CHOICE = "choice"


def expand(tree: Node, variables: Collection[str], data: Mapping[str, Array]) -> Node:
    """Replace each call of a function in `DEFINITIONS` with its defining formula.

    Sums of log-densities are first rewritten through their sufficient statistics, where possible.
    """
    return _expand(_with_statistics(tree, variables, data), {})


def _expand(node: Node, given: Mapping[str, Node], at: int | None = None) -> Node:
    """Expand a node, putting the `given` nodes in place of their names.

    Inside a definition, `at` is the position of the user's call, so that errors point there.
    """
    if not isinstance(node, Apply):
        return given.get(node.key, node) if isinstance(node, Name) else node
    position = node.position if at is None else at
    args = tuple(_expand(arg, given, at) for arg in node.args)
    if node.op not in DEFINITIONS:
        return _checked(Apply(node.op, args, position))
    return _expand(*_template(node.op, DEFINITIONS[node.op].text, args), position)


def _with_statistics(node: Node, variables: Collection[str], data: Mapping[str, Array]) -> Node:
    """Write each sum of log-densities of data from one law through its sufficient statistics."""
    if not isinstance(node, Apply):
        return node
    at = node.position
    node = Apply(node.op, tuple(_with_statistics(arg, variables, data) for arg in node.args), at)
    inner = node.args[0]
    if node.op == "prod" and isinstance(inner, Apply) and inner.op in SUFFICIENT:
        return Apply("exp", (_log_likelihood(inner, at, variables, data),), at)
    if node.op == "sum" and isinstance(inner, Apply) and inner.op == "log":
        (call,) = inner.args
        if isinstance(call, Apply) and call.op in SUFFICIENT:
            return _log_likelihood(call, at, variables, data)
    return node


def _log_likelihood(
    call: Apply, at: int, variables: Collection[str], data: Mapping[str, Array]
) -> Node:
    """The sum of the log-density `call` over its data, by sufficient statistics if they apply.

    They apply when the observations are a vector that involves no variable, and each of the law's
    parameters is one number.
    """
    in_full = Apply("sum", (Apply("log", (call,), at),), at)
    count, condition, text = SUFFICIENT[call.op]
    observed, parameters = call.args[:count], call.args[count:]
    if (
        length_of(observed[0], data) is None
        or any(name.key in variables for arg in observed for name in names_in(arg))
        or any(length_of(arg, data) is not None for arg in parameters)
    ):
        return in_full
    test, short = (_filled(*_template(call.op, part, call.args), at) for part in (condition, text))
    return _checked(Apply(CHOICE, (test, short, in_full), at))


def filled(text: str, given: Mapping[str, Node], at: int) -> Node:
    """The tree of one of our own formulas, with the `given` nodes in place of its names."""
    nodes = {key_of(name): node for name, node in given.items()}
    return _filled(_parsed(text, tuple(nodes)), nodes, at)


def _filled(node: Node, given: Mapping[str, Node], at: int) -> Node:
    if isinstance(node, Apply):
        return Apply(node.op, tuple(_filled(arg, given, at) for arg in node.args), at)
    return given[node.key] if isinstance(node, Name) else node


def _template(op: str, text: str, args: tuple[Node, ...]) -> tuple[Node, dict[str, Node]]:
    """A formula in the arguments of `op`, and the nodes that their names stand for."""
    keys = _keys(op)
    return _parsed(text, keys), dict(zip(keys, args, strict=True))


@cache
def _keys(op: str) -> tuple[str, ...]:
    return tuple(key_of(item.partition("=")[0]) for item in CATALOGUE[op].signature.split())


@cache
def _parsed(text: str, keys: tuple[str, ...]) -> Node:
    return parse(text, frozenset(keys), primitives=True)


def _checked(node: Apply) -> Apply:
    if node.size > MAX_OPERATIONS or node.depth > 2 * MAX_DEPTH:
        raise FormulaError("the formula's functions are nested too deeply.", node.position)
    return node
