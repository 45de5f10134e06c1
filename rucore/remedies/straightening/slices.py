"""Where a density lies along one variable when the others are held still."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index
from rucore.density import Target
from rucore.lines import boundary, summit
from rucore.survey import Axis

# Steps from a point, as shares of the variable's whole width. A ridge may be far thinner.
LADDER = np.concatenate([[0], 4.0 ** np.arange(-15, -4), 2.0 ** np.arange(-8, 9)])
# A slice's two banks are where log f has fallen by this from its top. For a normal, they are one
# standard deviation either side.
FALL = 0.5


@dataclass(frozen=True, eq=False)
class Slices:
    """A slice through each of n points, in the free coordinate of `axis`.

    `banks` are the positions where log f has fallen by 1/2, and `edges` those where the support
    ends. Unlike moments they exist for any tail, and can be found to the last digit. Each is (2,
    n): below and above, with NaN for a slice that has none.
    """

    axis: Axis
    points: Array
    banks: Array
    edges: Array

    @property
    def middle(self) -> Array:
        return self.banks.mean(axis=0)

    @property
    def spread(self) -> Array:
        return (self.banks[1] - self.banks[0]) / 2


def slices(target: Target, points: Array, j: int, axis: Axis) -> Slices:
    """The slices along variable j through these points."""
    start, rows = axis.to_free(points[j]), np.arange(points.shape[1])

    def log_f(positions: Array, lines: Index = rows) -> Array:
        theta = np.repeat(points[:, lines], positions.shape[1], axis=1)
        theta[j] = axis.to_theta(positions.ravel())
        values = target.evaluate(theta).reshape(positions.shape)
        return values + axis.log_slope(positions) if axis.sides else values

    steps = np.subtract(*np.nanquantile(start, [0.9, 0.1])) * LADDER
    tried = start[:, None] + np.concatenate([-steps[:0:-1], steps])
    best = np.clip(log_f(tried).argmax(axis=1), 1, tried.shape[1] - 2)
    crest = summit(log_f, *(tried[rows, best + step] for step in (-1, 0, 1)))

    lines = np.tile(rows, 2)
    outward = np.vstack([crest[:, None] - steps, crest[:, None] + steps])
    heights = log_f(outward, lines)

    def crossing(level: Array) -> Array:
        """Where each slice first falls to its `level`, on each side of the crest, or NaN."""
        first = (heights <= level[:, None]).argmax(axis=1)
        met, found = np.flatnonzero(first), np.full(first.size, np.nan)
        found[met] = boundary(
            lambda positions: log_f(positions, lines[met]) > level[met, None],
            outward[met, first[met] - 1],
            outward[met, first[met]],
        )[0]
        return found.reshape(2, -1)

    # If the crest is a pole, the banks are meaningless, and the bend is fitted to the edges
    # instead.
    top = np.fmin(heights[:, 0], np.finfo(float).max)
    edges = crossing(np.full(lines.size, np.nan if axis.sides else -np.inf))
    return Slices(axis, points, crossing(top - FALL), edges)
