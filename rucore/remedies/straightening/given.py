"""A user's or a model's `Transform`, as the first of the maps that straighten a density."""

import numpy as np

from rucore.arrays import Array
from rucore.box.transforms.maps import GivenMap
from rucore.density import KnownPoints, Transform
from rucore.remedies.straightening.mapped import ROUNDING
from rucore.survey import Survey


class Given:
    """θ → φ by a `Transform`. Its positive variables get a bound at zero."""

    def __init__(self, survey: Survey, transform: Transform, known_points: KnownPoints) -> None:
        self._map = GivenMap(survey, transform)
        self.names = self._map.labels
        lower = np.where(self._map.positive, 0, -np.inf)
        self.bounds = np.array([lower, np.full(lower.size, np.inf)])
        self._size = np.median(
            np.abs(self.forward(known_points.typical(32))), axis=1, keepdims=True
        )

    def forward(self, theta: Array) -> Array:
        return self._map.to_phi(theta)

    def inverse(self, phi: Array) -> tuple[Array, Array | float]:
        return self._map.to_theta(phi)

    def rounding(self, phi: Array) -> Array:
        """The transform's own rounding is unknown, so assume that of a φ of typical size."""
        return np.broadcast_to(ROUNDING * self._size, phi.shape)
