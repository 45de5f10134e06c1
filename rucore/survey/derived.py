"""Densities made from another: a piece of it, or the same in new variables.

Each is a `Target`, and is searched afresh. What its parent's search found then serves as evidence
that took no part in making its box.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.target import Target
from rucore.survey.integration import integrate
from rucore.survey.search.cells import witnesses
from rucore.survey.search.survey import Survey

# Two integrals of one density may differ by this share, beyond twice their estimated errors.
MASS_TOLERANCE = 0.002
# A sweep has this many points, between these quantiles of each variable.
SWEEP_POINTS, SWEPT = 20_000, (0.001, 0.999)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Points (d, m) where a density is known to be positive, with the probability each stands for.

    The weights sum to 1. A point that only marks a mode or a formula's cell has none.
    """

    points: Array
    weight: Array

    @staticmethod
    def of(survey: Survey) -> "Evidence":
        nodes, target = integrate(survey).thin, survey.coordinates.target
        z = np.column_stack([nodes.z, *(mode.z for mode in survey.modes if mode.smooth)])
        inherited = target.evidence.points if isinstance(target, Derived) else witnesses(target)
        weight = np.pad(nodes.weight, (0, z.shape[1] - nodes.weight.size))
        return Evidence(survey.coordinates.to_theta(z), weight).including(inherited)

    def including(self, points: Array) -> "Evidence":
        """The same, with further points of no weight."""
        return Evidence(np.hstack([self.points, points]), np.pad(self.weight, (0, points.shape[1])))

    def sweep(self) -> Array:
        """Points spread evenly over the bulk and the space between its parts.

        One box round all the modes would propose there, and so sample an island that no search had
        found. Boxes that fit each mode closely do not, so they must look first.
        """
        low, high = np.transpose([quantiles(row, self.weight, SWEPT) for row in self.points])
        shares = np.random.default_rng(0).random((len(low), SWEEP_POINTS))
        shares[0] = np.linspace(0, 1, SWEEP_POINTS)
        return low[:, None] + (high - low)[:, None] * shares

    def typical(self, count: int) -> Array:
        """Up to `count` different points, spread as the probability is."""
        chosen = np.searchsorted(np.cumsum(self.weight), (np.arange(count) + 0.5) / count)
        return self.points[:, np.unique(chosen)]

    def bulk(self) -> tuple[Array, Array]:
        """Each variable's median, and half the range of its middle 80%."""
        low, middle, high = np.transpose(
            [quantiles(row, self.weight, (0.1, 0.5, 0.9)) for row in self.points]
        )
        return middle, (high - low) / 2


class Derived(Target):
    """A density that is evaluated through its `parent`."""

    # Whether its variables differ from its parent's.
    mapped: ClassVar[bool] = False

    def __init__(
        self, parent: Target, lower: Array, upper: Array, names: Sequence[str], evidence: Evidence
    ) -> None:
        self.parent, self.evidence = parent, evidence
        middle, width = evidence.bulk()
        distance = np.abs(evidence.points.T - middle) / np.fmax(width, np.finfo(float).tiny)
        init = np.clip(evidence.points[:, distance.max(axis=1).argmin()], lower, upper)
        super().__init__(self.logf, parent.d, lower, upper, init, names, vectorized=True)

    def evaluate(self, points: Array) -> Array:
        inside = np.ones(points.shape[1], dtype=bool)
        for j, compare, limit in self._limits:
            inside &= compare(points[j], limit)
        if inside.all():
            return np.fmax(self._within_bounds(points), -np.inf)
        values = np.full(inside.size, -np.inf)
        values[inside] = np.fmax(self._within_bounds(points[:, inside]), -np.inf)
        return values

    def _within_bounds(self, points: Array) -> Array:
        raise NotImplementedError

    def to_parent(self, points: Array) -> Array:
        return points

    def from_parent(self, points: Array) -> Array:
        return points


def to_original(target: Target, points: Array) -> Array:
    """From a target's own variables to those of the user's target that it descends from."""
    if isinstance(target, Derived):
        return to_original(target.parent, target.to_parent(points))
    return points


def from_original(target: Target, theta: Array) -> Array:
    """The inverse of `to_original`."""
    if isinstance(target, Derived):
        return target.from_parent(from_original(target.parent, theta))
    return theta


def is_mapped(target: Target) -> bool:
    return isinstance(target, Derived) and target.mapped


def log_total(surveys: Sequence[Survey]) -> float:
    """log Σ∫f."""
    return float(np.logaddexp.reduce([integrate(one).log_integral for one in surveys]))


def hold_all_of(parent: Survey, parts: Sequence[Survey]) -> bool:
    """Whether densities derived from `parent` hold, together, all the probability found in it.

    They may hold more, since a thin ridge or a pole is easier to integrate once it is mended.
    """
    whole, total = integrate(parent), log_total(parts)
    errors = [(n.error * np.exp(n.log_integral - total)) for n in map(integrate, parts)]
    allowed = MASS_TOLERANCE + 2 * (whole.error + sum(errors))
    return bool(total + np.log1p(allowed) >= whole.log_integral)


def quantiles(values: Array, weight: Array, probabilities: ArrayLike) -> Array:
    """Quantiles of weighted values."""
    order = np.argsort(values)
    below = np.cumsum(weight[order])
    return values[order[np.searchsorted(below, np.multiply(probabilities, below[-1]))]]
