"""Intervals whose ends are `Number`s, and their outward rounding.

NaN and the infinities are ordinary results here, so callers turn NumPy's warnings off.
"""

from functools import reduce
from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.floats import in_range
from rucore.formula.logspace import Number, if_any

# The relative error allowed to one operation. Arithmetic is within half an ulp, and NumPy's
# vectorised elementary functions within four.
ROUNDING = 4 * np.finfo(np.float64).eps
# SciPy's special functions lose a few more digits: Cephes reports up to 6e-14.
SPECIAL = 64 * ROUNDING

ZERO = Number(np.float64(0.0))


class Interval:
    """Bounds on a quantity, in each cell of a batch.

    Attributes
    ----------
    ends
        The least and the greatest value that it has where it is defined, along a first axis of
        length 2. They are never NaN.
    gaps, void
        The cells where it may be undefined somewhere, and where it is undefined everywhere. As in
        Number, the object False stands for none.
    exact
        Whether it is a constant. Then `ends` is its value, with no axis for the two ends.
    """

    __slots__ = ("ends", "exact", "gaps", "void")

    def __init__(
        self, ends: Number, gaps: Any = False, void: Any = False, *, exact: bool = False
    ) -> None:
        self.ends, self.gaps, self.void, self.exact = ends, gaps, void, exact
        if exact:
            self.gaps = self.void = if_any(np.isnan(ends.value if ends.is_float else ends.log))

    @property
    def low(self) -> Number:
        return self.ends if self.exact else self.ends.rearranged(lambda ends: ends[0])

    @property
    def high(self) -> Number:
        return self.ends if self.exact else self.ends.rearranged(lambda ends: ends[1])

    @property
    def swapped(self) -> Number:
        """The ends, with the greater first."""
        return self.ends if self.exact else swap(self.ends)

    def with_ends(self, ends: Number) -> "Interval":
        """An interval with these ends, and the same `gaps` and `void` as this one."""
        return Interval(ends, self.gaps, self.void, exact=self.exact)

    def undefined(self, gaps: Any, void: Any = False) -> "Interval":
        """A copy that may also be undefined in the cells `gaps`, and surely is in `void`."""
        if self.exact:
            return self
        return Interval(self.ends, self.gaps | if_any(gaps), self.void | if_any(void))

    def in_floats(self) -> "Interval":
        """The interval with its ends as floats, widened for the rounding of that conversion."""
        if self.exact or self.ends.has_value:
            return self
        value = outward(self.ends.value, ROUNDING)
        if in_range(value).all():
            return self.with_ends(Number(value))
        return self.with_ends(Number(value, self.ends.log, self.ends.negative))

    def in_logs(self) -> "Interval":
        """The interval with its ends as logarithms, widened for the rounding of that conversion."""
        if self.exact or not self.ends.is_float:
            return self
        return self.with_ends(rounded(Number(log=self.ends.log, negative=self.ends.negative)))


def constant(value: Any) -> Interval:
    """An exact number."""
    return Interval(Number(np.float64(value)), exact=True)


def result(ends: Number, *args: Interval, error: float = ROUNDING, slack: Any = None) -> Interval:
    """The interval that an operation on `args` gives, from its computed `ends`.

    The ends are widened by the relative `error` and the absolute `slack`, which apply to the
    logarithm if the ends are held as one. It is undefined wherever an argument is, and a NaN end
    becomes infinite.
    """
    gaps = void = False
    exact = True
    for arg in args:
        gaps, void, exact = gaps | arg.gaps, void | arg.void, exact and arg.exact
    if exact:
        return Interval(ends, exact=True)
    unknown = np.isnan(ends.value if ends.is_float else ends.log)
    if unknown.any():
        ends, gaps = choose(unknown, everything(ends), ends), gaps | unknown.any(axis=0)
    return Interval(rounded(ends, error, slack) if error else ends, gaps, void)


def rounded(ends: Number, error: float = ROUNDING, slack: Any = None) -> Number:
    """The ends, widened by a relative `error` and an absolute `slack`."""
    if ends.is_float:
        return Number(outward(ends.value, error, slack))
    log = outward(ends.log, error, slack)
    if ends.negative is not False:
        log = np.where(ends.negative, -outward(-ends.log, error, slack), log)
    return Number(outward(ends.value, error) if ends.has_value else None, log, ends.negative)


def outward(ends: Any, error: float, slack: Any = None) -> Any:
    """Lower `ends[0]` and raise `ends[1]`, by a relative `error` and an absolute `slack`.

    With no slack a zero stays zero, so that rounding never makes the sign of a bound unknown.
    """
    factor = np.copysign(error, ends)
    factor[0] *= -1
    factor += 1
    moved = ends * factor
    if slack is not None:
        slack = np.where(np.isfinite(ends), np.fmin(slack, np.inf), 0.0)
        moved[0] -= slack[0]
        moved[1] += slack[1]
    return moved


def everything(like: Number) -> Number:
    """The ends −inf and inf, shaped to broadcast against `like`."""
    return Number(np.array([-np.inf, np.inf]).reshape(2, *[1] * (len(like.shape) - 1)))


def swap(ends: Number) -> Number:
    """The two ends in the other order."""
    return ends.rearranged(lambda both: both[::-1])


def choose(mask: Any, a: Number, b: Number) -> Number:
    """a where the mask is true and b elsewhere, at no cost if the mask is the same throughout."""
    count = np.count_nonzero(mask)
    if count in (0, np.size(mask)):
        chosen = a if count else b
        shape = np.broadcast_shapes(np.shape(mask), a.shape, b.shape)
        if chosen.shape == shape:
            return chosen
        return chosen.rearranged(lambda values: np.broadcast_to(values, shape))
    return logspace.select(mask, a, b)


def below_zero(a: Number) -> Any:
    """Where a is negative."""
    if a.is_float:
        return a.value < 0
    return a.negative & (a.log > -np.inf)


def infinite(a: Number) -> Any:
    """Where a is infinite, and not merely too large for a float."""
    return np.isinf(a.value) if a.is_float else a.log == np.inf


def less(a: Number, b: Number) -> Any:
    """Where a < b: by the floats, or by the logarithms where the floats are equal."""
    first, second = a.value, b.value
    if a.is_float and b.is_float:
        return first < second
    return (first < second) | ((first == second) & np.less(*logspace.comparable(a, b)))


def hull(*candidates: Number) -> Number:
    """The least and the greatest among pairs of numbers, leaving out NaN."""
    if all(pair.is_float for pair in candidates):
        return Number(_extremes([pair.value for pair in candidates]))
    if all(pair.negative is False and not pair.has_value for pair in candidates):
        return Number(log=_extremes([pair.log for pair in candidates]))
    return reduce(_wider, [*candidates, *map(swap, candidates)])


def _extremes(pairs: list[Any]) -> Any:
    least, most = reduce(np.fmin, pairs), reduce(np.fmax, pairs)
    return np.array([np.fmin(*least), np.fmax(*most)])


def _wider(a: Number, b: Number) -> Number:
    """The lower of the two lower ends, and the higher of the two upper ends."""
    beyond = np.array([less(b, a)[0], less(a, b)[1]])
    return choose(beyond | np.isnan(a.value), b, a)


def within(x: Interval, low: float, high: float = np.inf) -> Interval:
    """Clip x to the domain of a function, and mark the cells where it leaves that domain."""
    for limit, is_low in ((low, True), (high, False)):
        if np.isinf(limit):
            continue
        edge = Number(np.float64(limit))
        if is_low:
            outside = below_zero(x.ends) if limit == 0 else less(x.ends, edge)
        else:
            outside = less(edge, x.ends)
        if x.exact:
            x = x.with_ends(choose(outside, Number(np.float64(np.nan)), x.ends))
        elif outside.any():
            x = x.with_ends(choose(outside, edge, x.ends))
            x = x.undefined(outside.any(axis=0), outside.all(axis=0))
    return x
