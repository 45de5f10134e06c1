"""Densities made from another: a piece of it, or the same in new variables.

Each is a `Target`, and is searched afresh. Its box is then also tested against the points that the
search of its parent found, which took no part in making that box.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rucore.arrays import Array
from rucore.density.cells import cell_points
from rucore.density.known import KnownPoints
from rucore.density.target import Target


class Derived(Target):
    """A density that is evaluated through its `parent`."""

    # Whether its variables differ from its parent's.
    mapped: ClassVar[bool] = False

    def __init__(
        self,
        parent: Target,
        lower: Array,
        upper: Array,
        names: Sequence[str],
        known_points: KnownPoints,
    ) -> None:
        self.parent, self.known_points = parent, known_points
        # Start the search from the known point that is nearest to the middle of the bulk.
        middle, width = known_points.bulk()
        distance = np.abs(known_points.points.T - middle) / np.fmax(width, np.finfo(float).tiny)
        init = np.clip(known_points.points[:, distance.max(axis=1).argmin()], lower, upper)
        super().__init__(self.logf, parent.d, lower, upper, init, names, vectorized=True)

    def evaluate(self, points: Array) -> Array:
        """As for a `Target`, except that the evaluations are counted by the user's target."""
        inside = np.ones(points.shape[1], dtype=bool)
        for j, compare, limit in self._limits:
            inside &= compare(points[j], limit)
        if inside.all():
            return np.fmax(self._within_bounds(points), -np.inf)
        values = np.full(inside.size, -np.inf)
        values[inside] = np.fmax(self._within_bounds(points[:, inside]), -np.inf)
        return values

    def _within_bounds(self, points: Array) -> Array:
        """log f at points (d, m) that are known to be inside the bounds."""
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


def known_before_search(target: Target) -> KnownPoints:
    """The points known from a formula's cells, or from the search of a derived target's parent."""
    if isinstance(target, Derived):
        return target.known_points
    return KnownPoints.at(cell_points(target))
