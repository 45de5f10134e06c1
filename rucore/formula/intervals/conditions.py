"""Conditions on intervals. In a cell, each holds everywhere, perhaps somewhere, or nowhere."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.intervals.arithmetic import absolute
from rucore.formula.intervals.interval import Interval, choose, hull, less, result, rounded
from rucore.formula.logspace import Number, if_any

Truth = tuple[Any, Any]


def truth(a: Interval) -> Truth:
    """The cells in which a is surely neither zero nor NaN, and those in which it may be."""
    size = absolute(a)
    return _defined(logspace.truth(size.low), logspace.truth(size.high), a)


def compare(relation: str, a: Interval, b: Interval) -> Truth:
    """The cells in which the relation surely holds, and those in which it may."""
    if relation in (">", ">="):
        return compare(relation.replace(">", "<"), b, a)
    if relation == "!=":
        surely, perhaps = compare("==", a, b)
        return ~perhaps, ~surely
    if relation == "==":
        (below, may_be_below), (above, may_be_above) = compare("<=", a, b), compare("<=", b, a)
        return below & above, may_be_below & may_be_above
    a, b = a.in_floats(), b.in_floats()
    if relation == "<":
        return _defined(less(a.high, b.low), less(a.low, b.high), a, b)
    return _defined(~less(b.low, a.high), ~less(b.high, a.low), a, b)


def chain(relations: list[str], *args: Interval) -> Interval:
    """A relation, or a chain of them such as a < x <= b."""
    surely = perhaps = np.True_
    for relation, pair in zip(relations, pairwise(args), strict=True):
        holds, may_hold = compare(relation, *pair)
        surely, perhaps = surely & holds, perhaps & may_hold
    return indicator(surely, perhaps)


def indicator(surely: Any, perhaps: Any) -> Interval:
    """1 where a condition holds, and 0 elsewhere."""
    return Interval(Number(np.array(np.broadcast_arrays(surely, perhaps), dtype=np.float64)))


def where(test: Interval, yes: Interval, no: Interval) -> Interval:
    """`yes` where the test holds, and `no` elsewhere."""
    surely, perhaps = truth(test)
    takes_yes = perhaps & np.logical_not(yes.void)
    takes_no = ~surely & np.logical_not(no.void)
    ends = choose(takes_yes, yes.ends, no.ends)
    if yes.exact and no.exact:
        shape = (2, *np.broadcast_shapes(np.shape(surely), ends.shape))
        ends = ends.rearranged(lambda values: np.broadcast_to(values, shape))
    if (both := takes_yes & takes_no).any():
        ends = hull(ends, choose(both, no.ends, ends))
    ends = result(ends, Interval(ends), error=0).ends
    gaps = (perhaps & yes.gaps) | (~surely & no.gaps)
    return Interval(
        ends if ends.is_float else rounded(ends), if_any(gaps), if_any(~takes_yes & ~takes_no)
    )


def _defined(surely: Any, perhaps: Any, *args: Interval) -> Truth:
    """Correct a relation's truth where an argument may be NaN, for which none holds."""
    for arg in args:
        surely, perhaps = surely & np.logical_not(arg.gaps), perhaps & np.logical_not(arg.void)
    return surely, perhaps


def _joined(join: np.ufunc) -> Callable[..., Interval]:
    """The rule for "and" or "or", from NumPy's function for it."""
    return lambda a, b: indicator(*map(join, truth(a), truth(b)))


def _not(a: Interval) -> Interval:
    surely, perhaps = truth(a)
    return indicator(~perhaps, ~surely)


RULES: dict[str, Callable[..., Interval]] = {
    "and": _joined(np.logical_and),
    "or": _joined(np.logical_or),
    "not": _not,
    "where": where,
}
