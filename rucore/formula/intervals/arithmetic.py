"""The arithmetic operators on intervals.

With `in_logs`, an operator works on logarithms. It is set wherever the formula's own step does so,
so that both round in the same way.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.floats import OPERATORS, trapped
from rucore.formula.intervals.interval import (
    ROUNDING,
    ZERO,
    Interval,
    below_zero,
    choose,
    everything,
    hull,
    infinite,
    less,
    result,
    swap,
    within,
)
from rucore.formula.logspace import Number, if_any

_OPERATIONS = {op: (trapped(floats), logs) for op, (floats, logs) in OPERATORS.items()}


def negate(a: Interval, in_logs: bool = False) -> Interval:
    """−a."""
    ends = a.swapped
    if ends.is_float:
        return a.with_ends(Number(-ends.value))
    return a.with_ends(
        Number(-ends.value if ends.has_value else None, ends.log, ends.negative ^ True)
    )


def absolute(a: Interval) -> Interval:
    """|a|."""
    negative = below_zero(a.ends)
    if not negative.any():
        return a
    ends = a.ends
    size = Number(
        np.abs(ends.value) if ends.has_value else None, None if ends.is_float else ends.log
    )
    if a.exact:
        return a.with_ends(size)
    crosses = negative[0] & ~negative[1]
    if size.has_value:
        size = Number(_from_zero(size.value, crosses, 0.0), None if ends.is_float else size.log)
    if not ends.is_float:
        log = _from_zero(size.log, crosses, -np.inf)
        size = Number(size.value if size.has_value else None, log)
    return a.with_ends(size)


def add(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """a + b."""
    a, b = _ready(a, in_logs), _ready(b, in_logs)
    ends = _OPERATIONS["+"][in_logs](a.ends, b.ends)
    total = result(ends, a, b, slack=_cancelled(ends, a.ends, b.ends))
    if total.exact:
        return total
    # A sum that is unbounded in both directions may be inf − inf, which is undefined.
    return total.undefined(infinite(total.ends).all(axis=0) & ~below_zero(total.high))


def subtract(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """a − b."""
    return add(a, negate(b), in_logs)


def one_plus(a: Interval, in_logs: bool = True) -> Interval:
    """1 + a, whose logarithm keeps every digit of a small a."""
    ends = logspace.one_plus(a.ends)
    return result(
        ends, a, slack=None if a.ends.is_float else _cancelled(ends, a.ends, logspace.ONE)
    )


def multiply(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """a × b."""
    a, b = (b, a) if a.exact else (a, b)
    return _corners("*", _ready(a, in_logs), _ready(b, in_logs), in_logs)


def times_zero(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """A product with a constant 0, which is 0 even if the other factor is infinite."""
    return result(Number(np.zeros(np.broadcast_shapes(a.ends.shape, b.ends.shape))), a, b, error=0)


def divide(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """a / b."""
    a, b = _ready(a, in_logs), _ready(_unsigned_zero(b), in_logs)
    return _unbounded_across_zero(_corners("/", a, b, in_logs), b)


def power(a: Interval, b: Interval, in_logs: bool = False) -> Interval:
    """a to the power b, which for negative a needs a whole b."""
    a, b = _ready(_unsigned_zero(a), in_logs), b.in_floats()
    outcome = _power(a, b, in_logs)
    if outcome.exact or (a.gaps is False and b.gaps is False):
        return outcome
    # In floats, NaN^0 and 1^NaN are 1, so the power can be 1 where an operand is undefined.
    one = (a.gaps & _holds(b, ZERO)) | (b.gaps & _holds(a, logspace.ONE))
    ends = (
        hull(outcome.ends, choose(one, logspace.ONE, outcome.ends)) if one.any() else outcome.ends
    )
    return Interval(ends, outcome.gaps, if_any(outcome.void & ~one))


def _holds(a: Interval, value: Number) -> Any:
    """The cells in which the interval contains this value."""
    return ~less(value, a.low) & ~less(a.high, value)


def _power(a: Interval, b: Interval, in_logs: bool) -> Interval:
    """a to the power b. A negative a gives a result only where b is a whole number."""
    if not below_zero(a.low).any():
        return _corners("^", a, b, in_logs)
    if not b.exact:
        return _varying_power(a, b, in_logs)
    parity = np.abs(np.fmod(b.ends.value, 2))
    even, odd = (parity == 0) | np.isinf(b.ends.value), parity == 1
    if even.all():
        return _corners("^", absolute(a), b, in_logs)
    whole, positive = even | odd, within(a, 0)
    ends = choose(whole, choose(even, absolute(a).ends, a.ends), positive.ends)
    base = a.with_ends(ends).undefined(positive.gaps & ~whole, positive.void & ~whole)
    return _unbounded_across_zero(_corners("^", base, b, in_logs), base, b.ends.value < 0)


def _varying_power(a: Interval, b: Interval, in_logs: bool) -> Interval:
    """a to the power b, where a may be negative and b is not a constant.

    If b's interval contains a whole number, the result may have either sign.
    """
    signed = below_zero(a.low) & (np.floor(b.high.value) >= b.low.value)
    size = _corners("^", absolute(a), b, in_logs)
    either = size.with_ends(hull(size.ends, negate(size).ends))
    if a.exact:
        return either.undefined(True, below_zero(a.high) & ~signed)
    positive = _corners("^", within(a, 0), b, in_logs)
    ends = choose(signed, either.ends, positive.ends)
    return Interval(ends, positive.gaps, either.void | (positive.void & ~signed))


def _ready(a: Interval, in_logs: bool) -> Interval:
    return a.in_logs() if in_logs else a.in_floats()


def _corners(op: str, a: Interval, b: Interval, in_logs: bool) -> Interval:
    """Bounds on an operator's result, from its values at the ends of the two operands.

    This is valid if the operator is monotone in each operand while the other is fixed.
    """
    operate = _OPERATIONS[op][in_logs]
    ends = operate(a.ends, b.ends)
    if a.exact and b.exact:
        return result(ends, a, b)
    if b.exact and not b.ends.shape and op != "^" and np.isfinite(b.ends.log):
        return result(swap(ends) if b.ends.negative else ends, a, b)
    candidates = [ends] if a.exact or b.exact else [ends, operate(a.ends, b.swapped)]
    outcome = result(hull(*candidates), a, b)
    if op == "^":
        return outcome
    # It may be 0 × inf, 0/0 or inf/inf.
    return outcome.undefined(
        infinite(outcome.ends).any(axis=0)
        | np.isnan(ends.value if ends.is_float else ends.log).any(axis=0)
    )


def _unbounded_across_zero(outcome: Interval, divisor: Interval, applies: Any = True) -> Interval:
    """Make a quotient unbounded in the cells where its divisor changes sign."""
    if divisor.exact:
        return outcome
    crosses = below_zero(divisor.low) & ~below_zero(divisor.high) & applies
    if not crosses.any():
        return outcome
    ends = choose(crosses, everything(outcome.ends), outcome.ends)
    return outcome.with_ends(ends).undefined(crosses)


def _unsigned_zero(a: Interval) -> Interval:
    """Replace −0 by 0, so that 1/x on an interval from zero up reaches inf and not −inf."""
    if a.exact:
        return a
    if a.ends.is_float:
        return a.with_ends(Number(a.ends.value + 0.0))
    if a.ends.negative is False:
        return a
    return a.with_ends(choose(~less(a.ends, ZERO) & (a.ends.log == -np.inf), ZERO, a.ends))


def _from_zero(sizes: Any, crosses: Any, zero: float) -> Any:
    """The bounds of |a| from the sizes of its ends. The lower is `zero` if a changes sign."""
    return np.array([np.where(crosses, zero, np.minimum(*sizes)), np.maximum(*sizes)])


def _cancelled(total: Number, a: Number, b: Number) -> Any:
    """The absolute error in the log of a sum, or None if the sum is held as a float.

    That log is the log of the larger term plus a correction, so it has the larger term's error.
    """
    return None if total.is_float else ROUNDING * np.abs(np.maximum(a.log, b.log))


RULES: dict[str, Callable[..., Interval]] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "^": power,
    "negate": negate,
    "1+": one_plus,
    "0*": times_zero,
}
