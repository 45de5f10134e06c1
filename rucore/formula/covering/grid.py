"""Cells that cover the range of floats, and how they are cut. Callers silence NumPy.

Cells have shape (3, d, m): in each variable their low end, their high end, and their anchor, the
nearest landmark. They are cut evenly in the logarithm of the distance from the anchor, so a few
cuts reach any scale, from that of a pole at the landmark to that of a far tail.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from rucore.arrays import Array, Index, Mask

# The volume of a cell must not overflow.
LARGEST = np.finfo(np.float64).max / 2
# Narrower than this, relative to its place, a cell is a point. A few thousand floats leave room
# for the rounding in the formula's own arithmetic, which blurs where a pole is.
POINT = 1e-12
# Around 0, a cell narrower than this is a point. It leaves room for the formula to scale its
# argument without underflow.
POINT_AT_ZERO = 1e-290
# Cuts are even in log distance within this many e-folds of 1, where most scales are, and sparser
# beyond.
USUAL_SCALES = 4.0


def first_cells(landmarks: Sequence[Array], lower: Array, upper: Array, most: int) -> Array:
    """Cells that fill the bounds, cut at as many of each variable's first landmarks as fit."""
    # Each landmark (a point where the formula has a peak or a break) adds three intervals: a tiny
    # one around it, and one to each side.
    each = max(int(most ** (1 / len(landmarks)) / 3) - 1, 0)
    axes = [_axis(*given, each) for given in zip(landmarks, lower, upper, strict=True)]
    index = np.indices([axis.shape[1] for axis in axes]).reshape(len(axes), -1)
    return np.stack([axis[:, row] for axis, row in zip(axes, index, strict=True)], axis=1)


def _axis(landmarks: Array, lower: float, upper: float, most: int) -> Array:
    """One variable's first intervals, as rows of low ends, high ends and anchors."""
    low, high = max(lower, -LARGEST), min(upper, LARGEST)
    inner = [x for x in dict.fromkeys(landmarks.tolist()) if low < x < high and x != 0][:most]
    anchors = sorted(x for x in {0.0, lower, upper, *inner} if low <= x <= high) or [low]
    reaches = pairwise([low, *(a / 2 + b / 2 for a, b in pairwise(anchors)), high])
    pieces = []
    for anchor, (start, stop) in zip(anchors, reaches, strict=True):
        radius = _point_width(anchor) / 4
        cuts = np.clip([start, anchor - radius, anchor + radius, stop], start, stop)
        pieces += [(a, b, anchor) for a, b in pairwise(cuts) if a < b]
    return np.array(pieces).reshape(-1, 3).T


def _point_width(at: Array | float) -> Array:
    return np.maximum(POINT * np.abs(at), POINT_AT_ZERO)


def is_point(cells: Array) -> Mask:
    """In which variables each cell has no width to speak of."""
    low, high, _ = cells
    return high - low <= _point_width(low)


def can_cut(cells: Array) -> Mask:
    """In which variables each cell has floats inside it."""
    low, high, _ = cells
    return high - low > 4 * np.spacing(np.maximum(np.abs(low), np.abs(high)))


def log_volume(cells: Array) -> Array:
    """The logarithm of each cell's volume."""
    return np.log(cells[1] - cells[0]).sum(axis=0)


def cut(cells: Array, pieces: Index) -> Array:
    """Cut each cell into this many pieces in each variable. The parts of a cell stay together."""
    for j in range(cells.shape[1]):
        counts = pieces[j]
        if (counts == 1).all():
            continue
        parent = np.repeat(np.arange(counts.size), counts)
        place = np.arange(parent.size) - (counts.cumsum() - counts)[parent]
        cells, pieces = cells[:, :, parent], pieces[:, parent]
        (inner,) = np.nonzero(place)
        cuts = _between(cells[:, j, inner], place[inner] / pieces[j, inner])
        cells[0, j, inner] = cells[1, j, inner - 1] = cuts
    return cells[:, :, (cells[0] < cells[1]).all(axis=0)]


def _between(sides: Array, share: Array) -> Array:
    """The cut at this `share` of the way across each interval, evenly in log distance."""
    low, high, anchor = sides
    offsets = sides[:2] - anchor
    start, stop = np.arcsinh(np.log(np.abs(offsets)) / USUAL_SCALES)
    distance = np.exp(USUAL_SCALES * np.sinh(start + share * (stop - start)))
    ratio = offsets[0] / offsets[1]
    # Across the anchor there is no logarithm, and within a factor of 2 it would only lose digits.
    even = (np.sign(offsets).prod(axis=0) <= 0) | ((ratio > 0.5) & (ratio < 2))
    cuts = np.where(even, low + share * (high - low), anchor + np.copysign(distance, offsets[1]))
    return np.clip(cuts, low, high)
