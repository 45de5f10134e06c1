"""The map that takes a bend and a changing spread out of one variable."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from rucore.arrays import Array
from rucore.lazy import lazy
from rucore.lines import roundest
from rucore.remedies.straightening.mapped import ROUNDING, sum_text
from rucore.survey import Axis

# A fitted curve is held constant beyond this many times the range of the points that it was fitted
# to, where extrapolating it would be unsafe.
TRUSTED_RANGES = 3.0
# The polynomial is centred on zero if a variable's median is within this many ranges of zero, which
# keeps its label simple.
NEAR_ZERO = 3.0
# A label spells out a curve with no more terms than this.
MOST_TERMS = 2


@dataclass(frozen=True, eq=False)
class Polynomial:
    """A polynomial with no constant, in the free coordinates of `axes` for the variables `rows`."""

    rows: tuple[int, ...]
    axes: tuple[Axis, ...]
    degree: int
    centre: Array
    limits: Array  # (2, len(rows)): it is level beyond these
    coefficients: Array

    @staticmethod
    def around(points: Array, axes: dict[int, Axis], degree: int) -> "Polynomial":
        """A zero polynomial, with a centre and limits that suit these points."""
        free = np.array([axis.to_free(points[j]) for j, axis in axes.items()])
        middle, extent = np.median(free, axis=1), np.ptp(free, axis=1)
        slack = np.where(np.abs(middle) < NEAR_ZERO * extent, np.inf, extent / 2)
        centre = np.vectorize(roundest)(middle - slack, middle + slack)
        limits = middle + np.outer([-1, 1], TRUSTED_RANGES * extent / 2)
        zero = np.zeros(len(_products(len(axes), degree)))
        return Polynomial(tuple(axes), tuple(axes.values()), degree, centre, limits, zero)

    def everywhere(self) -> "Polynomial":
        """The same polynomial with no limits, for a curve that is exact."""
        return replace(self, limits=np.outer([-np.inf, np.inf], np.ones(len(self.rows))))

    def terms(self, theta: Array) -> Array:
        free = [axis.to_free(theta[j]) for j, axis in zip(self.rows, self.axes, strict=True)]
        x = np.clip(free, *self.limits[:, :, None]) - self.centre[:, None]
        return np.array([x[list(p)].prod(axis=0) for p in _products(len(x), self.degree)])

    def __call__(self, theta: Array) -> Array:
        if not self.coefficients.any():
            return np.zeros(theta.shape[1])
        used = self.coefficients != 0
        return self.coefficients[used] @ self.terms(theta)[used]

    def arguments(self, names: tuple[str, ...]) -> str:
        """The names of the variables that it really depends on, such as "x, z"."""
        products = _products(len(self.rows), self.degree)
        used = {i for p, c in zip(products, self.coefficients, strict=True) if c for i in p}
        return ", ".join(names[self.rows[i]] for i in sorted(used))

    def subtracted_from(self, name: str, names: tuple[str, ...]) -> str:
        """Such as "y − 2 x²", or "y − m(x)" where that would be long."""
        own = [names[j] for j in self.rows]
        plain = not (self.centre.any() or any(axis.sides for axis in self.axes))
        if np.count_nonzero(self.coefficients) > plain * MOST_TERMS or " " in "".join(own):
            return f"{name} − m({self.arguments(names)})" if self.coefficients.any() else name
        terms = [
            f"{own[p[0]]}²" if len(set(p)) < len(p) else "·".join(own[i] for i in p)
            for p in _products(len(own), self.degree)
        ]
        return sum_text(np.append(1, -self.coefficients), (name, *terms))


@dataclass(frozen=True, eq=False)
class Bend:
    """y ← c + (y − c − m)/s, where y is variable j, and m and log s depend on the other variables.

    With a bounded `axis`, y is its log or log odds, so that the variable keeps its bounds. The map
    is triangular, so its Jacobian is that of this one variable.
    """

    variable: int
    axis: Axis
    constant: float
    shift: Polynomial
    log_scale: Polynomial
    bounds: Array
    old_names: tuple[str, ...]
    size: float  # The size of y in the bulk.
    exact: bool  # Whether m and s are the density's own curves, or only fitted.
    gain: float = 0.0  # About how much it adds to log pa.

    @lazy
    def names(self) -> tuple[str, ...]:
        names, j = self.old_names, self.variable
        label = self.shift.subtracted_from(names[j], names)
        if self.axis.sides:
            label = f"{names[j]} (straightened)"
        elif self.log_scale.coefficients.any():
            label = f"({label})" if " " in label else label
            label += f"/s({self.log_scale.arguments(names)})"
        return (*names[:j], label, *names[j + 1 :])

    def forward(self, theta: Array) -> Array:
        phi, y = theta.copy(), self.axis.to_free(theta[self.variable])
        residual = (y - self.constant - self.shift(theta)) * np.exp(-self.log_scale(theta))
        phi[self.variable] = self.axis.to_theta(self.constant + residual)
        return phi

    def inverse(self, phi: Array) -> tuple[Array, Array]:
        theta, new = phi.copy(), self.axis.to_free(phi[self.variable])
        log_slope = self.log_scale(phi)
        y = self.constant + self.shift(phi) + (new - self.constant) * np.exp(log_slope)
        theta[self.variable] = self.axis.to_theta(y)
        if self.axis.sides:
            log_slope = log_slope + self.axis.log_slope(y) - self.axis.log_slope(new)
        return theta, log_slope

    def rounding(self, phi: Array) -> Array:
        """How far each φ can move when θ is rounded to floats. Only the bent variable does."""
        rounding = np.zeros_like(phi)
        if self.axis.sides:
            theta, log_slope = self.inverse(phi)
            y, low, high = theta[self.variable], self.axis.lower, self.axis.upper
            terms = np.abs(np.where(y - low < high - y, low, high))
        else:
            log_slope = self.log_scale(phi)
            terms = np.abs(self.shift(phi)) + abs(self.constant)
            terms += self.size * self.shift.coefficients.any()
        rounding[self.variable] = np.where(terms > 0, ROUNDING * terms * np.exp(-log_slope), 0)
        return rounding


def _products(count: int, degree: int) -> list[tuple[int, ...]]:
    return [p for n in range(degree) for p in combinations_with_replacement(range(count), n + 1)]
