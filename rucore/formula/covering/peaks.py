"""Choose a point of each separate component from among the cells. Callers silence NumPy."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.lines import CLEAR_VALLEY, valley_between

# So many of the heaviest cells, and of the highest, are tested. Each start costs a climb.
MAX_CANDIDATES = 100
MAX_STARTS = 64
# A point is tested against this many higher ones, the nearest, at this many places on the way.
NEIGHBOURS, PROBES = 3, np.arange(1, 8) / 8


def peaks(
    low: Array, high: Array, points: Array, log_f: Array, values: Callable[[Array], Array]
) -> Index:
    """The cells whose points are local peaks, with a valley before any higher point near them."""
    rank = np.lexsort([*low, log_f]).argsort()
    # Most cells touch a higher cell, and so are not peaks. Sorting along each variable finds those.
    candidate = log_f > -np.inf
    for j in range(len(low)):
        order = np.lexsort(np.roll(low, -j, axis=0))
        for other in (np.roll(order, 1), np.roll(order, -1)):
            touch = ((low[:, order] <= high[:, other]) & (low[:, other] <= high[:, order])).all(0)
            candidate[order] &= ~(touch & (rank[other] > rank[order]))
    (cells,) = np.nonzero(candidate)
    mass = log_f + np.log(high - low).sum(axis=0)
    best = (np.argsort(-key[cells])[:MAX_CANDIDATES] for key in (mass, rank))
    cells = cells[np.union1d(*best)]
    cells = cells[np.argsort(-rank[cells])]
    if cells.size < 2:
        return cells
    return cells[~_joined_to_higher(points[:, cells], log_f[cells], values)][:MAX_STARTS]


def _joined_to_higher(points: Array, log_f: Array, values: Callable[[Array], Array]) -> Mask:
    """Whether a straight path with no valley leads from each point to an earlier one."""
    m = points.shape[1]
    # Ranks make distances comparable between variables, and across many orders of magnitude.
    places = points.argsort(axis=1).argsort(axis=1)
    distance = np.abs(places[:, :, None] - places[:, None]).sum(axis=0)
    earlier = np.tri(m, k=-1, dtype=bool)
    nearest = np.argsort(np.where(earlier, distance, np.inf), axis=1)[:, :NEIGHBOURS]
    ends, heights = (points[:, :, None], points[:, nearest]), (log_f[:, None], log_f[nearest])
    parted = valley_between(values, ends, heights, CLEAR_VALLEY, PROBES)
    return np.any(~parted & np.take_along_axis(earlier, nearest, axis=1), axis=1)
