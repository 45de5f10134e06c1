"""A density in new variables, with care for the places where rounding error blurs the map."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rucore.arrays import Array, Mask
from rucore.density import KnownPoints, Target
from rucore.density.derived import Derived

# The relative error of a short sum of products.
ROUNDING = 4 * float(np.finfo(float).eps)
# The blur at a point is how far rounding θ moves a new variable, as a share of its width. Beyond
# this blur the density is taken as zero.
MOST_BLUR = 1e-2
# The probability lost in that way is estimated from the band before it, which starts at this blur.
SOME_BLUR = 1e-4
# The power law of f beside a bound is measured at these multiples of the smallest trusted gap.
GAPS = np.array([1.0, 8.0, 64.0])
# It is measured on lines through this many points, and its exponent is good to this many decimals.
LINES, DECIMALS = 8, 4
# A bound that was fitted is right to this many rounding errors.
BOUND_ERROR = 1e4


class Map(Protocol):
    """A one-to-one map θ → φ of points (d, m), with the names and the bounds of the φ."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def bounds(self) -> Array:
        """The lower and upper bounds, (2, d)."""

    def forward(self, theta: Array) -> Array: ...

    def inverse(self, phi: Array) -> tuple[Array, Array | float]:
        """θ, and log |det ∂θ/∂φ|."""

    def rounding(self, phi: Array) -> Array:
        """How far each φ can move when θ is rounded to floats."""


@dataclass(frozen=True)
class PowerLaw:
    """f ∝ gap^exponent beside one bound. `holds` if it is so, with one exponent, all along it."""

    variable: int
    side: int
    value: float
    exponent: float
    holds: bool


class Mapped(Derived):
    """The density of φ.

    A slanted or curved bound is at φ = 0, where floats are dense, but θ cannot come so close to
    it. There f is evaluated a little inside, and continued by its power law.
    """

    mapped = True

    def __init__(self, parent: Target, mapping: Map, known_points: KnownPoints) -> None:
        self.map = mapping
        lower, upper = mapping.bounds
        phi = mapping.forward(known_points.points)
        inside = ((lower[:, None] <= phi) & (phi <= upper[:, None])).all(axis=0)
        beyond = np.fmax(lower[:, None] - phi, phi - upper[:, None])
        # The new bounds were inferred from the bulk. A single point of positive density beyond one,
        # however improbable, shows that it is no bound.
        slack = BOUND_ERROR * mapping.rounding(phi) + np.spacing(np.abs(phi))
        stray = known_points.points[:, (beyond > slack).any(axis=0)]
        if not known_points.weight[inside].any() or (parent.evaluate(stray) > -np.inf).any():
            raise ValueError("the density is positive beyond a bound of the new variables")
        own = KnownPoints(
            phi[:, inside], known_points.weight[inside] / known_points.weight[inside].sum()
        )
        super().__init__(parent, lower, upper, mapping.names, own)
        self._width = own.bulk()[1][:, None]
        ends = np.argwhere(np.isfinite(mapping.bounds.T)).tolist()
        self._laws = [self._measure(j, 2 * k - 1, float(mapping.bounds[k, j])) for j, k in ends]

    def to_parent(self, points: Array) -> Array:
        theta = self.map.inverse(points)[0]
        return np.clip(theta, self.parent.lower[:, None], self.parent.upper[:, None])

    def from_parent(self, points: Array) -> Array:
        return self.map.forward(points)

    def doubtful(self, phi: Array) -> Mask:
        """The points whose density is a guess, or that border on those left out as blurred."""
        moved, blur, _ = self._moved_inside(phi)
        laws = [law for law in self._laws if not law.holds]
        guessed = [law.side * (phi[law.variable] - moved[law.variable]) > 0 for law in laws]
        return np.any([blur > SOME_BLUR, *guessed], axis=0)

    def _within_bounds(self, points: Array) -> Array:
        moved, blur, correction = self._moved_inside(points)
        return np.where(blur < MOST_BLUR, self._unguarded(moved) + correction, -np.inf)

    def _unguarded(self, phi: Array) -> Array:
        """The log-density of φ, with no allowance for rounding."""
        theta, log_slope = self.map.inverse(phi)
        return self.parent.evaluate(theta) + log_slope

    def _trusted_gap(self, rounding: Array) -> Array:
        """The gap to a bound under which the power law is more accurate than evaluating f."""
        return np.sqrt(np.fmin(rounding, MOST_BLUR * self._width) * self._width)

    def _moved_inside(self, phi: Array) -> tuple[Array, Array, Array]:
        """The points moved out to the trusted gaps, their blur, and the correction to log f."""
        rounding, correction = self.map.rounding(phi), np.zeros(phi.shape[1])
        for law in self._laws:
            gap = law.side * (law.value - phi[law.variable])
            trusted = self._trusted_gap(rounding)[law.variable]
            near = np.flatnonzero(gap < trusted)
            if not near.size:
                continue
            phi = phi.copy()
            phi[law.variable, near] = law.value - law.side * trusted[near]
            rounding = self.map.rounding(phi)
            if law.exponent:
                correction[near] += law.exponent * np.log(gap[near] / trusted[near])
        return phi, (rounding / self._width).max(axis=0), correction

    def _measure(self, j: int, side: int, value: float) -> PowerLaw:
        """The power law of the density beside the bound of variable j at `value`."""
        phi = self.known_points.typical(LINES)
        phi[j] = value - side * 1e-6 * self._width[j]
        gaps = np.outer(self._trusted_gap(self.map.rounding(phi))[j], GAPS)
        phi = np.repeat(phi, GAPS.size, axis=1)
        phi[j] = value - side * gaps.ravel()
        slopes = np.diff(self._unguarded(phi).reshape(gaps.shape)) / np.diff(np.log(GAPS))
        slopes = slopes[np.isfinite(slopes)]
        if not slopes.size:
            return PowerLaw(j, side, value, 0.0, False)
        exponent = round(float(np.median(slopes)), DECIMALS)
        return PowerLaw(j, side, value, exponent, bool(np.ptp(slopes) < 10 * 0.1**DECIMALS))


def sum_text(coefficients: Array, terms: tuple[str, ...]) -> str:
    """A linear combination as a person writes it, such as "y − 2.1 x²"."""
    text = ""
    for coefficient, term in zip(coefficients, terms, strict=True):
        size = f"{abs(coefficient):.3g} ".replace("-", "−")
        if coefficient:
            text += f" {'−' if coefficient < 0 else '+'} {'' if size == '1 ' else size}{term}"
    return text.removeprefix(" + ").strip()
