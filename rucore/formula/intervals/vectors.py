"""Operations on intervals that have a value for each of the data, along a last axis."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rucore.formula import logspace, vectors
from rucore.formula.intervals.arithmetic import absolute, negate
from rucore.formula.intervals.functions import exp, log
from rucore.formula.intervals.interval import (
    ROUNDING,
    Interval,
    below_zero,
    choose,
    hull,
    infinite,
    result,
)
from rucore.formula.logspace import Number, if_any


def column(a: Interval) -> Interval:
    """Add a last axis of length 1, so that a single number broadcasts against the data."""
    gaps, void = (
        mask if mask is False else np.asarray(mask)[..., None] for mask in (a.gaps, a.void)
    )
    return Interval(vectors.column(a.ends), gaps, void)


def join(*parts: Interval) -> Interval:
    """The parts end to end along the last axis, as R's `c` joins them."""

    def joined(masks: list[Any]) -> Any:
        pairs = zip(masks, parts, strict=True)
        return if_any(vectors.side_by_side([np.broadcast_to(m, p.low.shape) for m, p in pairs]))

    ends = vectors.join(*(part.in_floats().ends for part in parts))
    ends = result(ends, Interval(ends), error=0 if ends.is_float else ROUNDING).ends
    return Interval(ends, joined([p.gaps for p in parts]), joined([p.void for p in parts]))


def total(a: Interval) -> Interval:
    """The sum of the values."""
    ends = vectors.total(a.ends)
    # NumPy adds in pairs, so each value is rounded about log₂ n times.
    error = ROUNDING * np.log2(2 * a.ends.shape[-1])
    defined = Interval(ends, *(_anywhere(mask, a) for mask in (a.gaps, a.void)))
    if ends.is_float:
        outcome = result(ends, defined, slack=error * np.abs(a.ends.value).sum(axis=-1))
    else:
        sizes = vectors.total(Number(log=a.ends.log)).log
        share = error * (1 + np.abs(np.nan_to_num(sizes, neginf=0)))
        # The margin is capped at half the sum of the sizes. It reaches that only when the logarithm
        # is so large that `result` widens it by more.
        margin = Number(
            log=sizes + np.log(np.minimum(share, 0.5)), negative=np.array([[True], [False]])
        )
        outcome = result(logspace.add(ends, margin), defined)
    return outcome.undefined(infinite(outcome.ends).all(axis=0) & ~below_zero(outcome.high))


def product(a: Interval) -> Interval:
    """The product of the values."""
    size = exp(total(log(absolute(a))))
    negative = below_zero(a.ends)
    if not negative.any():
        return size
    opposite = negate(size).ends
    ends = choose(negative[1].sum(axis=-1) % 2 == 1, opposite, size.ends)
    either = (negative[0] & ~negative[1]).any(axis=-1)
    return size.with_ends(choose(either, hull(size.ends, opposite), ends))


def _anywhere(mask: Any, a: Interval) -> Any:
    """The cells in which the mask holds for any of the data."""
    return mask if mask is False else np.broadcast_to(mask, a.low.shape).any(axis=-1)


RULES: dict[str, Callable[..., Interval]] = {
    "column": column,
    "c": join,
    "sum": total,
    "prod": product,
}
