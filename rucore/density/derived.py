"""Densities made from another: a piece of it, or the same in new variables.

Each is a `Target`, and is searched afresh. Its box is then also tested against the points that the
search of its parent found, which took no part in making that box.
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from rucore.arrays import Array
from rucore.density.known import KnownPoints, cell_points
from rucore.density.target import Target


class Derived(Target):
    """A density that is evaluated through its `parent`, in a subclass's `_within_bounds`."""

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
        # Extra effort has gone into the parent's search already, and need not be spent again.
        effort = min(parent.effort, 1.0)
        super().__init__(self.logf, parent.d, lower, upper, init, names, True, effort=effort)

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
