"""Points where a density is known to be positive, and which its box must therefore hold."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.target import Target
from rucore.formula.covering import NEGLIGIBLE, Cover
from rucore.lazy import cached

# `KnownPoints.sweep` gives this many points, between these quantiles of each variable.
SWEEP_POINTS, SWEPT = 20_000, (0.001, 0.999)


@dataclass(frozen=True, eq=False)
class KnownPoints:
    """Points (d, m) in a target's own variables, and the share of probability each stands for.

    They come from a formula's cells, the nodes of an integral, the modes, or a sample. Only nodes
    have weight. `box.checking.missed_points` tests a box against them.

    Attributes
    ----------
    evaluated
        The points in free coordinates and log f there, if the caller has those already.
    """

    points: Array
    weight: Array
    evaluated: tuple[Array, Array] | None = None

    @staticmethod
    def at(points: Array) -> "KnownPoints":
        """Points of no weight."""
        return KnownPoints(points, np.zeros(points.shape[1]))

    def including(self, points: Array) -> "KnownPoints":
        """The same, with further points of no weight."""
        weight = np.pad(self.weight, (0, points.shape[1]))
        return KnownPoints(np.hstack([self.points, points]), weight)

    def sweep(self, count: int = SWEEP_POINTS) -> Array:
        """New points, spread uniformly over the bulk and the space between its parts.

        One box around all the modes proposes between them, and so would meet a small mode that the
        search had missed. A box for each mode does not, so that space is searched before splitting.
        """
        low, high = np.transpose([quantiles(row, self.weight, SWEPT) for row in self.points])
        shares = np.random.default_rng(0).random((len(low), count))
        shares[0] = np.linspace(0, 1, count)
        return low[:, None] + (high - low)[:, None] * shares

    def typical(self, count: int) -> Array:
        """Up to `count` different points, chosen in proportion to their weights."""
        chosen = np.searchsorted(np.cumsum(self.weight), (np.arange(count) + 0.5) / count)
        return self.points[:, np.unique(chosen)]

    def bulk(self) -> tuple[Array, Array]:
        """Each variable's median, and half the range of its middle 80%."""
        low, middle, high = np.transpose(
            [quantiles(row, self.weight, (0.1, 0.5, 0.9)) for row in self.points]
        )
        return middle, (high - low) / 2


@cached()
def cells(target: Target) -> Cover | None:
    """The cells in which a formula's probability can be, or None for a Python function."""
    return None if target.formula is None else target.formula.cover(target.lower, target.upper)


def cell_points(target: Target) -> Array:
    """The highest point θ tried in each cell that may hold probability, (d, m)."""
    found = cells(target)
    if found is None:
        return np.empty((target.d, 0))
    # In a cell that is not settled the upper bound on f is too loose to use, so its mass is
    # estimated from the highest value seen in it.
    mass = np.where(found.settled & ~found.poles, found.ceiling, found.log_f) + found.log_volume
    least = found.log_integral[0] + NEGLIGIBLE - np.log(max(mass.size, 1))
    return found.points[:, (mass > least) & np.isfinite(found.log_f) & ~found.poles]


def quantiles(values: Array, weight: Array, probabilities: ArrayLike) -> Array:
    """Quantiles of weighted values."""
    order = np.argsort(values)
    below = np.cumsum(weight[order])
    return values[order[np.searchsorted(below, np.multiply(probabilities, below[-1]))]]
