"""Turn a tree into steps, folding its constants and choosing between floats and logarithms.

An operation is done in logarithms when its result is wanted as a logarithm and it involves
something exponential, such as `exp` or a density. All else is done in floats, for their precision.
"""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.expansion import CHOICE, expand
from rucore.formula.floats import OPERATORS, Operation, in_range, quiet, trapped
from rucore.formula.functions import FUNCTIONS, PRIMITIVES
from rucore.formula.logspace import Number
from rucore.formula.tree import RELATIONS, Apply, Constant, FormulaError, Name, Node, is_condition
from rucore.lazy import lazy

# The limit on the logarithm of a constant. Adding a larger one to a log-density would leave it
# fewer than eight correct decimals.
MAX_LOG_CONSTANT = 1e8
# A constant within this distance of 1 is kept as a logarithm. Beyond it, a float still gives its
# difference from 1 to thirteen digits.
NEAR_ONE = 1e-3

_RELATIONS = dict(
    zip(
        RELATIONS,
        (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal),
        strict=True,
    )
)
_LOGIC: dict[str, Callable[..., Any]] = {
    "and": operator.and_,
    "or": operator.or_,
    "not": operator.invert,
}
# Functions that select or combine their arguments without rescaling them much. When their result is
# wanted as a logarithm, their arguments are computed as logarithms too.
_TRANSPARENT = ("where", "min", "max", "abs", "sqrt", "positive", "c", "sum")
_REDUCTIONS = ("sum", "prod")
_FUNCTIONS = FUNCTIONS | PRIMITIVES
_ZERO, _ONE = Constant(0.0), Constant(1.0)


@dataclass(frozen=True)
class Variable:
    """The variable with this index."""

    index: int


@dataclass(frozen=True, eq=False)
class Step:
    """An operation that depends on a variable.

    Attributes
    ----------
    op
        As in the tree; or "1+" for a sum with 1, "0*" for a product with 0, or "column" for
        a single number that is to meet each of the data.
    operation
        What it does to Numbers.
    in_logs
        Whether it reads its operands' logarithms.
    """

    op: str
    operation: Operation
    args: tuple["Code", ...]
    in_logs: bool

    @lazy
    def length(self) -> int | None:
        """How many values it has at a point, along a last axis, or None if it has no such axis."""
        if self.op == "column":
            return 1
        lengths = [_length(arg) for arg in self.args]
        if self.op == "c":
            return sum(length or 1 for length in lengths)
        return None if self.op in _REDUCTIONS else max(filter(None, lengths), default=None)

    @lazy
    def widest(self) -> int:
        """The length of the longest vector in this step or below it, which sets its memory use."""
        return max([self.length or 1, *(arg.widest for arg in self.args if isinstance(arg, Step))])

    @lazy
    def work(self) -> int:
        """The number of operations on single values of the data."""
        return (self.length or 0) + sum(arg.work for arg in self.args if isinstance(arg, Step))

    @lazy
    def size(self) -> int:
        """The number of steps."""
        return 1 + sum(arg.size for arg in self.args if isinstance(arg, Step))

    @property
    def is_square(self) -> bool:
        exponent = self.args[-1]
        return self.op == "^" and isinstance(exponent, Number) and bool(np.all(exponent.value == 2))


# What a formula compiles from: a constant, a variable, or an operation on more code.
Code = Number | Variable | Step


def to_steps(tree: Node, variables: list[str], values: Mapping[str, Any], log: bool) -> Code:
    """The steps that give the log-density, with these values for the other names."""
    scope: dict[str, Code] = {key: Variable(j) for j, key in enumerate(variables)}
    scope |= {key: constant(value) for key, value in values.items()}
    data = {key: value for key, value in values.items() if np.ndim(value)}
    root = expand(tree if log else Apply("log", (tree,), 0), variables, data)
    return trapped(_compile)(_rewrite(root), scope, wants_log=False)


def constant(value: Any) -> Number:
    """A number or an array as a constant of the compiled code."""
    return _folded(Number(np.asarray(value, dtype=np.float64)[()]))


def arithmetic(op: str, *args: Code) -> Step:
    """An operator's step, in floats."""
    return Step(op, _times_zero if op == "0*" else OPERATORS[op][False], args, in_logs=False)


def variables_in(code: Code) -> set[int]:
    """The indices of the variables that it depends on."""
    if isinstance(code, Step):
        return set().union(*map(variables_in, code.args))
    return {code.index} if isinstance(code, Variable) else set()


def _rewrite(node: Node) -> Node:
    """Turn e^x into exp(x), and condition × y into where(condition, y, 0).

    The second makes the product 0 where the condition is false, even if y is NaN there.
    """
    if not isinstance(node, Apply):
        return node
    op, args, at = node.op, [_rewrite(arg) for arg in node.args], node.position
    if op == "^" and isinstance(args[0], Constant) and args[0].value == math.e:
        return Apply("exp", (args[1],), at)
    tests: list[Node] = []
    for j in range({"*": 2, "/": 1, "negate": 1}.get(op, 0)):
        factor = args[j]
        if is_condition(factor):
            tests.append(factor)
            args[j] = _ONE
        elif isinstance(factor, Apply) and factor.op == "where" and factor.args[2] == _ZERO:
            tests.append(factor.args[0])
            args[j] = factor.args[1]
    rest = Apply(op, tuple(args), at)
    if not tests:
        return rest
    return Apply("where", (reduce(lambda a, b: Apply("and", (a, b), at), tests), rest, _ZERO), at)


def _compile(node: Node, scope: Mapping[str, Code], wants_log: bool) -> Code:
    """The steps for a node, with constant parts evaluated now.

    `wants_log` says that the caller will read the result's logarithm, and not its value.
    """
    if isinstance(node, Constant):
        return constant(node.value)
    if isinstance(node, Name):
        return scope[node.key]
    if node.op == CHOICE:
        test, short, in_full = node.args
        holds = _compile(test, scope, wants_log=False)
        assert isinstance(holds, Number)
        return _compile(short if holds.value else in_full, scope, wants_log)
    op, operation, args, in_logs = _plan(node, wants_log)
    # An exponent is always read as a float.
    codes = [
        _compile(arg, scope, in_logs and (node.op, j) != ("^", 1)) for j, arg in enumerate(args)
    ]
    constants = [code for code in codes if isinstance(code, Number)]
    if len(constants) == len(codes):
        result = _folded(operation(*constants))
        if node.is_literal and not any(map(_length, (result, *constants))):
            _check_constant(result, constants, node.position)
        return result
    return _step(op, operation, codes, in_logs, node.position)


def _step(op: str, operation: Operation, codes: list[Code], in_logs: bool, at: int) -> Code:
    """The step for an operation that depends on a variable.

    Single numbers are given a data axis where they meet vectors, and products with 0 are guarded.
    """
    if op == "length":
        return constant(_length(codes[0]))
    if op in ("least", "greatest"):
        raise FormulaError("min and max of one argument take data, and no unknowns.", at)
    if op == "c" or (op not in _REDUCTIONS and any(map(_length, codes))):
        codes = [c if isinstance(c, Number) or _length(c) else _call("column", c) for c in codes]
    for j, factor in enumerate(codes if op == "*" else ()):
        if isinstance(factor, Number) and np.any(factor.log == -np.inf):
            if not factor.shape:
                return arithmetic("0*", *codes)
            # Where the data are 0, the product is 0 even if the other factor is infinite or NaN.
            codes[1 - j] = _call("where", factor, codes[1 - j], constant(0.0))
    return Step(op, operation, tuple(codes), in_logs)


def _call(op: str, *args: Code) -> Step:
    return Step(op, quiet(_FUNCTIONS[op].evaluate), args, in_logs=False)


def _length(code: Code) -> int | None:
    if isinstance(code, Number):
        return code.shape[-1] if code.shape else None
    return code.length if isinstance(code, Step) else None


def _plan(node: Apply, wants_log: bool) -> tuple[str, Operation, tuple[Node, ...], bool]:
    """Choose how to compute a node: in floats or in logarithms.

    Returns the step's `op`, its operation, its operands, and whether it reads their logarithms.
    """
    op, args = node.op, node.args
    if is_condition(node):
        return op, _condition(op), args, False
    if op in _FUNCTIONS:
        function = _FUNCTIONS[op]
        in_logs = function.takes_logs or (wants_log and op in _TRANSPARENT)
        return op, quiet(function.evaluate), args, in_logs
    if wants_log and op in ("+", "-") and args[0] == _ONE:
        term = args[1] if op == "+" else Apply("negate", args[1:], node.position)
        return "1+", quiet(logspace.one_plus), (term,), _is_exponential(term)
    if wants_log and op == "+" and args[1] == _ONE:
        return "1+", quiet(logspace.one_plus), args[:1], _is_exponential(args[0])
    in_logs = wants_log and (op == "^" or _is_exponential(node))
    return op, OPERATORS[op][in_logs], args, in_logs


def _is_exponential(node: Node) -> bool:
    """Whether the node is better computed as a logarithm, as exp(x) and densities are.

    Their values overflow or underflow long before their logarithms do.
    """
    if not isinstance(node, Apply):
        return False
    if node.op == "^":
        base, exponent = node.args
        # (1 + x)^p is computed as p × log1p(x), because rounding 1 + x first would lose a small x.
        near_one = isinstance(base, Apply) and base.op in ("+", "-") and _ONE in base.args
        return near_one or not exponent.is_literal or _is_exponential(base)
    if node.op in OPERATORS or node.op in _TRANSPARENT:
        return any(map(_is_exponential, node.args))
    return node.op in _FUNCTIONS and _FUNCTIONS[node.op].gives_logs


def _condition(op: str) -> Operation:
    relations = [] if op in _LOGIC else [_RELATIONS[symbol] for symbol in op.split()]

    @quiet
    def test(*args: Number) -> Number:
        if op in _LOGIC:
            return Number(1.0 * _LOGIC[op](*map(logspace.truth, args)))
        pairs = zip(relations, pairwise(args), strict=True)
        holds = (relation(*logspace.comparable(*pair)) for relation, pair in pairs)
        return Number(1.0 * reduce(operator.and_, holds))

    return test


@quiet
def _times_zero(a: Number, b: Number) -> Number:
    """A product with the constant 0: NaN if the other factor is NaN, and otherwise 0.

    So (α − 1) log x at α = 1 is 0 at x = 0, where floats would give 0 × −∞ = NaN.
    """
    return Number(np.where(np.isnan(a.value) | np.isnan(b.value), np.nan, 0.0))


@quiet
def _folded(number: Number) -> Number:
    """A constant in its final form: a float if that loses nothing, and otherwise a logarithm.

    Its lazy fields are filled in now, so that threads can share it without changing it.
    """
    # Near 1 the logarithm is more precise than the float: pnorm(10) rounds to 1, but 1 − pnorm(10)
    # must not be 0.
    near_one = (np.abs(number.log) > 0) & (np.abs(number.log) < NEAR_ONE)
    if number.is_float or np.all((number.log == -np.inf) | (in_range(number.value) & ~near_one)):
        return Number(np.asarray(number.value, dtype=np.float64)[()]).with_log()
    return Number(log=number.log, negative=logspace.if_any(number.negative))


def _check_constant(result: Number, operands: list[Number], position: int) -> None:
    """Refuse a constant part that is NaN or enormous, unless an operand was already not finite."""
    if not all(operand.log < np.inf for operand in operands):
        return
    if np.isnan(result.log):
        raise FormulaError("this part is not a real number.", position)
    if result.log > MAX_LOG_CONSTANT and not result.is_float:
        raise FormulaError("this part is too large a number to work with.", position)
