"""φ → ψ: the Box-Cox transformation (Box and Cox 1964)."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array
from rucore.lazy import lazy

# Below this, λ log φ could underflow, and the power is the logarithm to every digit.
ZERO_LAMBDA = 1e-100


@dataclass(frozen=True)
class BoxCox:
    """ψ = (φ^λ − 1)/(λ g^(λ−1)), taken from log φ, less its value where log φ is `anchor`.

    For φ near 1e8 and λ = −2, ψ itself is constant to sixteen digits. Its differences from a point
    in the bulk keep their precision.
    """

    lam: float
    gm: float
    anchor: float

    @lazy
    def _log_unit(self) -> float:
        """log dψ/d(log φ) at the anchor."""
        return self.lam * self.anchor - (self.lam - 1) * np.log(self.gm)

    @property
    def origin(self) -> float:
        """ψ at the anchor."""
        return -float(self.forward(np.zeros(1))[0])

    def forward(self, log_phi: Array) -> Array:
        return np.exp(self._log_unit) * power(log_phi - self.anchor, self.lam)

    def inverse(self, psi: Array) -> Array:
        """log φ, or NaN beyond ψ's own bound."""
        scaled = psi * np.exp(-self._log_unit)
        if abs(self.lam) < ZERO_LAMBDA:
            return self.anchor + scaled
        return self.anchor + np.log1p(self.lam * scaled) / self.lam

    def log_slope(self, log_phi: Array) -> Array:
        """log d(log φ)/dψ."""
        return -self._log_unit - self.lam * (log_phi - self.anchor)


def power(log_phi: Array, lam: float) -> Array:
    """(φ^λ − 1)/λ, smoothly through λ = 0."""
    return log_phi if abs(lam) < ZERO_LAMBDA else np.expm1(lam * log_phi) / lam
