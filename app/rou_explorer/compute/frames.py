"""Ranges and histograms, from weighted points."""

import numpy as np
from numpy.typing import ArrayLike

from rou_explorer.drawing import Area, Axis
from rucore.arrays import Array

# A frame holds all but this much probability at each end, unless the tail is heavy.
TAIL = 0.001
# A heavy tail is cut this many times the middle 80% beyond it. A normal needs 0.7.
REACH = 1.2
MARGIN = 0.05
HEADROOM = 1.12
BINS = 40
GAP = np.full((1, 2), np.nan)


def quantiles(x: Array, weight: Array, probs: ArrayLike) -> Array:
    order = np.argsort(x)
    below = np.cumsum(weight[order]) - weight[order] / 2
    return np.interp(np.asarray(probs) * weight.sum(), below, x[order])


def spreads(points: Array, weight: Array) -> Array:
    """The interquartile range of each column."""
    return np.array([np.ptp(quantiles(x, weight, [0.25, 0.75])) for x in points.T])


def bulk(label: str, x: Array, weight: Array, include: ArrayLike = ()) -> Axis:
    """An axis that frames most of the probability, and the values in `include`."""
    first, low, high, last = quantiles(x, weight, [TAIL, 0.1, 0.9, 1 - TAIL])
    reach = REACH * (high - low)
    return around(label, np.append(include, [max(first, low - reach), min(last, high + reach)]))


def around(label: str, values: ArrayLike, log: bool = False) -> Axis:
    """An axis that holds all the finite values, with a margin."""
    x = np.asarray(values, dtype=float)
    x = x[np.isfinite(x)]
    low, high = (float(x.min()), float(x.max())) if x.size else (0.0, 0.0)
    margin = MARGIN * ((high - low) or abs(high) or 1.0)
    return Axis(label, low - margin, high + margin, log)


def histogram(
    x: Array, axis: Axis, lower: float = -np.inf, upper: float = np.inf, bins: int = BINS
) -> Array:
    """The outline of a histogram across an axis, as a density of all of `x`."""
    span = max(axis.low, lower), min(axis.high, upper)
    if not (len(x) and span[0] < span[1]):
        return GAP[:0]
    counts, edges = np.histogram(x, np.linspace(*span, bins + 1))
    heights = np.repeat(counts / (len(x) * (span[1] - span[0]) / bins), 2)
    return np.column_stack([np.repeat(edges, 2), np.pad(heights, 1)])


def shaded(bars: Array, label: str = "sample") -> Area:
    """The mark for a histogram of the sample."""
    return Area(bars, "sample", label, alpha=0.45)


def rectangle(low: ArrayLike, high: ArrayLike, steps: int = 1) -> Array:
    """A closed outline with `steps` segments a side, so that a map can bend it."""
    (left, bottom), (right, top) = np.asarray(low), np.asarray(high)
    along = np.linspace(0, 4, 4 * steps + 1)
    x = np.interp(along, range(5), [left, right, right, left, left])
    y = np.interp(along, range(5), [bottom, bottom, top, top, bottom])
    return np.column_stack([x, y])


def joined(outlines: list[Array]) -> Array:
    """Several outlines as one, with a row of NaN between them."""
    return np.concatenate([part for each in outlines for part in (GAP, each)][1:] or [GAP[:0]])
