"""What a search by cells has shown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Mask
from rucore.formula.covering.peaks import peaks
from rucore.formula.covering.shear import Shear
from rucore.formula.floats import quiet
from rucore.lazy import lazy


@dataclass(frozen=True, eq=False)
class Cover:
    """The cells in which probability can be, and a bound on what lies outside them.

    Attributes
    ----------
    low, high
        The cells, each of shape (d, m). They are in θ, or in the coordinates of `shear` if there
        is one. Everything else is in θ.
    floor, ceiling
        Bounds on log f in each.
    highest, log_f
        The highest point tried in each, in the cells' coordinates, and log f there.
    settled
        Whether nothing can hide in the cell. Either f is near its ceiling throughout the cell; or
        the cell is light, and f is that high throughout an equal cell that touches it; or the cell
        is one of the `poles`.
    poles
        Whether the cell has no ceiling, and in some variable no width to speak of. No bound on f
        can say what it holds: that rests on how f grows towards it.
    log_dropped
        The logarithm of a bound on ∫f outside these cells, within the range of floats.
    evaluated
        How many cells were bounded in all.
    values
        log f as a function of the cells' coordinates.
    """

    low: Array
    high: Array
    floor: Array
    ceiling: Array
    highest: Array
    log_f: Array
    settled: Mask
    poles: Mask
    log_dropped: float
    evaluated: int
    values: Callable[[Array], Array]
    shear: Shear | None = None

    @property
    def exhaustive(self) -> bool:
        """Whether every cell is settled. With no cells, f is zero everywhere."""
        return bool(self.settled.all())

    @lazy
    def log_volume(self) -> Array:
        log_jacobian = self.shear.log_jacobian if self.shear else 0.0
        return np.log(self.high - self.low).sum(axis=0) + log_jacobian

    @lazy
    def points(self) -> Array:
        """The highest point tried in each cell."""
        return self._to_theta(self.highest)

    @quiet
    def scatter(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Random points in the cells, and the logarithm of the volume that each stands for.

        The sum of f × volume estimates ∫f outside the poles, and owes nothing to any box. Cells are
        chosen by their ceilings, so no term of that sum can be large if the search was exhaustive.
        """
        height = np.where(self.settled, self.ceiling, self.log_f)
        mass = np.where(self.poles, -np.inf, height + self.log_volume)
        if not np.isfinite(log_total := np.logaddexp.reduce(mass, initial=-np.inf)):
            return self.low[:, :0], mass[:0]
        edges = np.exp(mass - mass.max()).cumsum()
        cells = np.searchsorted(edges, (np.arange(count) + rng.random(count)) / count * edges[-1])
        inside = rng.uniform(self.low[:, cells], self.high[:, cells])
        return self._to_theta(inside), log_total - height[cells] - np.log(count)

    @lazy
    @quiet
    def log_integral(self) -> tuple[float, float]:
        """Bounds on the logarithm of ∫f over the cells, leaving out the poles."""
        masses = (np.array([self.floor, self.ceiling]) + self.log_volume)[:, ~self.poles]
        least, most = np.logaddexp.reduce(masses, axis=1, initial=-np.inf)
        return float(least), float(most)

    @lazy
    @quiet
    def starts(self) -> Array:
        """A point of each peak and island, the highest first. A curved ridge may give several."""
        return self.points[:, peaks(self.low, self.high, self.highest, self.log_f, self.values)]

    @quiet
    def _to_theta(self, u: Array) -> Array:
        return self.shear.to_theta(u) if self.shear else u
