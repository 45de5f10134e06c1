"""One piece of a density: f times a weight, within bounds of its own."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array
from rucore.density import KnownPoints, Target
from rucore.density.derived import Derived

# A piece inherits only those known points at which its weight is above this.
LEAST_WEIGHT = 1e-9


class PieceDensity(Derived):
    """f w on lower ≤ θ ≤ upper. The weights w of all the pieces sum to 1 everywhere."""

    def __init__(
        self,
        parent: Target,
        bounds: Array,
        known_points: KnownPoints,
        log_weight: Callable[[Array], Array] | None = None,
    ) -> None:
        self._log_weight = log_weight
        points = known_points.points
        own = 1.0 * ((bounds[0, :, None] < points) & (points < bounds[1, :, None])).all(axis=0)
        if log_weight is not None:
            own *= np.exp(log_weight(points))
        kept = own > LEAST_WEIGHT
        if not kept.any():
            raise ValueError("a piece of the density holds no point that the search has seen")
        weight = np.fmax(known_points.weight * own, np.finfo(float).tiny)[kept]
        known_points = KnownPoints(points[:, kept], weight / weight.sum())
        super().__init__(parent, bounds[0], bounds[1], parent.names, known_points)
        self.share = float(weight.sum())

    def _within_bounds(self, points: Array) -> Array:
        log_f = self.parent.evaluate(points)
        return log_f if self._log_weight is None else log_f + self._log_weight(points)
