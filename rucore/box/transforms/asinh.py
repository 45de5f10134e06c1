"""φ → ψ: the inverse hyperbolic sine, which makes any power tail exponential."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array


@dataclass(frozen=True)
class Asinh:
    """ψ = s asinh((φ − m)/s). It is linear within about s of m, and logarithmic beyond."""

    scale: float
    centre: float

    def forward(self, phi: Array) -> Array:
        return self.scale * np.arcsinh((phi - self.centre) / self.scale)

    def inverse(self, psi: Array) -> Array:
        return self.centre + self.scale * np.sinh(psi / self.scale)

    def log_slope(self, phi: Array) -> Array:
        """log dφ/dψ."""
        return np.log(np.hypot(1, (phi - self.centre) / self.scale))
