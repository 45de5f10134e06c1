"""The bounding box of the region C(r)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array


@dataclass(frozen=True, eq=False)
class Box:
    """0 < u ≤ a and b⁻ ≤ v ≤ b⁺, for f_ρ scaled to 1 at its mode.

    Attributes
    ----------
    b_minus, b_plus
        The edges, (d,) each.
    at_minus, at_plus
        Row i is the ρ at which edge i is attained, or infinite if it is a limit at infinity.
    """

    a: ClassVar[float] = 1.0
    r: float
    b_minus: Array
    b_plus: Array
    at_minus: Array
    at_plus: Array

    @property
    def k(self) -> float:
        """rd + 1."""
        return self.r * self.b_plus.size + 1

    @property
    def log_mass(self) -> float:
        """The log of the hat's integral over ρ, which is k times the volume of the box."""
        return float(np.log(self.k) + np.log(self.b_plus - self.b_minus).sum())

    @np.errstate(all="ignore")
    def log_hat(self, rho: ArrayLike) -> Array:
        """The log of the density with which the box proposes ρ (n, d), scaled as f_ρ is."""
        points = np.asarray(rho, dtype=np.float64).reshape(-1, self.b_plus.size)
        room = np.abs(np.where(points < 0, self.b_minus, self.b_plus) / points)
        tightest = np.fmin.reduce(room, axis=1, initial=1.0)
        return np.where(tightest < 1, np.log(tightest) * np.divide(self.k, self.r), 0.0)

    def slice(self, u: float) -> tuple[Array, Array]:
        """The lower and upper corners of the rectangle of ρ that is proposed at height u."""
        if not 0 < u <= self.a:
            raise ValueError(f"the height u must be in (0, 1], not {u!r}")
        return self.b_minus / u**self.r, self.b_plus / u**self.r
