"""Ranges and histograms, from weighted points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from rou_explorer.drawing import Area, Axis
from rucore.arrays import Array, Mask

# A frame holds all but this much probability at each end, unless the tail is heavy.
TAIL = 0.001
# A heavy tail is cut this many times the middle 80% beyond it. A normal needs 0.7.
REACH = 1.2
MARGIN = 0.05
HEADROOM = 1.12
BINS = 40
# Axes of more unlike widths than this keep their own scales, or the picture would be a sliver.
ALIKE = 3.5
# A frame grows by up to this factor to hold its outermost contour. A heavy tail's runs out.
CONTOUR_ROOM = 2.0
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


def holding(axes: Sequence[Axis], points: Array) -> tuple[Axis, Axis]:
    """Two axes, widened where they must be to hold these points."""
    needed = (around("", values) for values in points.T)
    x, y = (
        replace(axis, low=min(axis.low, other.low), high=max(axis.high, other.high))
        for axis, other in zip(axes, needed, strict=True)
    )
    return x, y


def with_contour(axes: Sequence[Axis], ring: Array) -> tuple[Axis, Axis]:
    """Two axes that hold a contour to its tips, unless that would shrink the bulk too far."""
    x, y = (
        wide if wide.width <= CONTOUR_ROOM * axis.width else axis
        for axis, wide in zip(axes, holding(axes, ring) if ring.size else axes, strict=True)
    )
    return x, y


def alike(x: Axis, y: Axis) -> bool:
    """Whether two axes are near enough in width to be drawn on equal scales."""
    return max(x.width, y.width) <= ALIKE * min(x.width, y.width)


def histogram(
    x: Array, axis: Axis, lower: float = -np.inf, upper: float = np.inf, bins: int = BINS
) -> Array:
    """The outline of a histogram across an axis, as a density of all of `x`."""
    span = max(axis.low, lower), min(axis.high, upper)
    return _outline(x, np.linspace(*span, bins + 1)) if span[0] < span[1] else GAP[:0]


def histogram_under(x: Array, axis: Axis, nodes: Array, positive: Mask, bins: int = BINS) -> Array:
    """A histogram with no bar where the density is 0. It is `positive` at some of the `nodes`."""
    changes = np.flatnonzero(np.diff(positive, prepend=False, append=False)).reshape(-1, 2)
    beside = np.concatenate([[-np.inf], nodes, [np.inf]])
    stretches = []
    for start, stop in changes:
        # The support ends somewhere between two nodes, and a draw may lie beyond the inner one.
        own = np.append(x[(x > beside[start]) & (x < beside[stop + 1])], nodes[[start, stop - 1]])
        low, high = max(own.min(), axis.low), min(np.nextafter(own.max(), np.inf), axis.high)
        stretches += [(low, high)] if low < high else []
    width = sum(high - low for low, high in stretches) / bins
    walls = [np.linspace(a, b, max(round((b - a) / width), 1) + 1) for a, b in stretches]
    return _outline(x, np.unique(np.concatenate(walls))) if walls else GAP[:0]


def _outline(x: Array, walls: Array) -> Array:
    if not len(x):
        return GAP[:0]
    tops = np.histogram(x, walls)[0] / (len(x) * np.diff(walls))
    return np.column_stack([np.repeat(walls, 2), np.pad(np.repeat(tops, 2), 1)])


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
