"""The survey of a target: everything about it that does not depend on r, λ or the rotation."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from rucore.arrays import Array
from rucore.lazy import lazy
from rucore.progress import announce
from rucore.search import resolution
from rucore.search.coordinates import Axis, Coordinates
from rucore.search.modes import FreeMode
from rucore.search.multistart import all_modes, central_point, first_modes
from rucore.search.paths import Paths, join
from rucore.search.rays import approaches, surround
from rucore.search.ridges import ridges
from rucore.search.starts import starting_points
from rucore.search.support import edge_points, hidden_bounds
from rucore.target import Target

Searched = Literal["exhaustive", "heuristic"]

# The fall in log f two units from the mode, which is 2 for a normal, on a target of plain shape.
PLAIN_FALL = (0.7, 8.0)


@dataclass(frozen=True, eq=False)
class Survey:
    """Where a target's probability lies, and paths from there to every kind of limit.

    Attributes
    ----------
    modes
        The modes that hold probability, the largest first.
    noise
        The rounding error in log f over the bulk.
    plain
        Whether the target is one smooth, roughly elliptical hill, which rays cover well.
    memo
        What later stages have derived from it.
    """

    coordinates: Coordinates
    modes: tuple[FreeMode, ...]
    paths: Paths
    noise: float
    plain: bool
    memo: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def target(self) -> Target:
        return self.coordinates.target

    @property
    def searched(self) -> Searched:
        return "heuristic"

    @property
    def main(self) -> FreeMode:
        return self.modes[0]

    @lazy
    def interior(self) -> Array:
        """A point of the bulk. A rough mode may be a pole, or on the very edge of the support."""
        return self.main.z if self.main.smooth else _beside(self.main, self.paths)

    @lazy
    def window(self) -> FreeMode:
        """A tame place from which to view an improper target, whose modes could be anywhere."""
        return central_point(self.coordinates)

    @lazy
    def ridges(self) -> Paths:
        """Paths along the crest of each variable. With one variable, those are the rays."""
        return self.paths if self.coordinates.d == 1 else ridges(self.coordinates, self.main)

    def including(self, theta: Array) -> "Survey":
        """A new survey that also explores from these points, which this one overlooked."""
        z = self.coordinates.to_free(theta)
        if np.isnan(z).any():  # They lie beyond what was taken for a bound.
            declared = _declared(self.coordinates.target)
            known = self.coordinates.to_theta(self.interior[:, None])
            return _begin(declared, declared.to_free(np.hstack([known, theta])))
        found = _explore(self.coordinates, list(self.modes), z)
        return replace(found, paths=join([self.paths, found.paths, self.lines_to(z)]))

    def lines_to(self, z: Array) -> Paths:
        return approaches(self.coordinates, self.main, self.main.z[:, None], z, self.main.log_mass)


@np.errstate(all="ignore")
def survey(target: Target) -> Survey:
    """The target's survey, made on first use."""
    if "survey" not in target.memo:
        announce("Searching for modes")
        declared = _declared(target)
        found = _begin(declared, starting_points(declared))
        found = _redone(found, hidden_bounds(found.coordinates, found.paths))
        found = _redone(found, resolution.without_distant_bounds(found.coordinates, found.main))
        target.memo["survey"] = found
    return target.memo["survey"]


def _declared(target: Target) -> Coordinates:
    return Coordinates(target, tuple(map(Axis, target.lower.tolist(), target.upper.tolist())))


def _begin(coordinates: Coordinates, starts: Array) -> Survey:
    modes = first_modes(coordinates, starts)
    return _explore(coordinates.fitted(modes[0].z), modes, starts[:, :0])


def _redone(earlier: Survey, axes: tuple[Axis, ...]) -> Survey:
    """The survey with other bounds, begun from beside the modes that are known."""
    if axes == earlier.coordinates.axes:
        return earlier
    coordinates = Coordinates(earlier.coordinates.target, axes)
    z = np.column_stack([_beside(mode, earlier.paths) for mode in earlier.modes])
    return _begin(coordinates, coordinates.to_free(earlier.coordinates.to_theta(z)))


def _explore(coordinates: Coordinates, modes: list[FreeMode], leads: Array) -> Survey:
    """Find the remaining modes, and add paths to every edge, rough maximum and spike."""
    noise = resolution.noise(coordinates, modes[0])
    stars, spikes = all_modes(coordinates, modes, leads, noise)
    parts, main = list(stars.values()), next(iter(stars))
    log_total = main.log_mass
    for mode, own in stars.items():
        edges = edge_points(coordinates, own)
        if edges.size:
            parts.append(approaches(coordinates, mode, mode.z[:, None], edges, log_total))
        if not mode.smooth:
            parts.append(surround(coordinates, mode, mode.z, log_total))
    for spike in spikes:
        line = approaches(coordinates, main, main.z[:, None], spike.z[:, None], log_total)
        parts.append(replace(line, log_mass=np.minimum(line.log_mass, spike.log_mass - log_total)))
    plain = len(stars) == 1 and main.smooth and _is_plain(coordinates, parts[0])
    return Survey(coordinates, tuple(stars), join(parts), noise, plain)


def _beside(mode: FreeMode, paths: Paths) -> Array:
    """The highest point on the rays that is near a mode, but clear of it."""
    distance = mode.distance(paths.z)
    clear = (distance > 0.3) & (distance < 3) & ~paths.converges[:, None]
    heights = np.where(clear, paths.log_f, -np.inf)
    return paths.z.reshape(mode.z.size, -1)[:, heights.argmax()]


def _is_plain(coordinates: Coordinates, rays: Paths) -> bool:
    at = np.arange(rays.last.size), np.abs(rays.radius - 2).argmin(axis=1)
    heights = rays.log_f + coordinates.log_slope(rays.z)
    fall = heights[:, 0] - heights[at]
    return bool(((PLAIN_FALL[0] < fall) & (fall < PLAIN_FALL[1])).all())
