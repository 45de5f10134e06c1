"""The survey of a target: everything about it that does not depend on r, λ or the rotation."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from rucore.arrays import Array
from rucore.density import Target
from rucore.density.derived import Derived
from rucore.density.known import cell_points, cells
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import Cache, cached, lazy
from rucore.progress import announce
from rucore.survey.search import resolution
from rucore.survey.search.coordinates import Axis, Coordinates
from rucore.survey.search.hills import Hills, find_hills
from rucore.survey.search.horizon import BeyondHorizon
from rucore.survey.search.modes import SAME_MODE, FreeMode
from rucore.survey.search.multistart import (
    MOST_MODES,
    all_modes,
    central_point,
    first_modes,
    with_modes,
)
from rucore.survey.search.paths import Paths, join
from rucore.survey.search.rays import approaches, approaches_to
from rucore.survey.search.ridges import aligned, ridges
from rucore.survey.search.spikes import by_mass
from rucore.survey.search.starts import given_starts, starting_points
from rucore.survey.search.support import edge_points, hidden_bounds
from rucore.survey.search.uphill import modes_from

Searched = Literal["exhaustive", "heuristic"]

# On a roughly elliptical hill, log f falls by between these amounts at two frame units from the
# mode. For a normal it falls by 2.
ELLIPTICAL_FALL = (0.7, 8.0)
# How many times the search may meet rounding error, cut the target off short of it and start again.
MOST_HORIZONS = 8


@dataclass(frozen=True, eq=False)
class Survey:
    """Where a target's probability lies, and paths from there to every kind of limit.

    Attributes
    ----------
    coordinates
        The target in free coordinates, cut off at its horizon if it has one.
    modes
        The modes that hold probability, the largest first.
    noise
        The rounding error in log f over the bulk.
    elliptical
        Whether the target is one smooth, roughly elliptical hill, which rays cover well.
    crests
        The `ridges`, if the search has followed them already.
    hills
        What climbs from all over the range found, if the search called for them.
    cache
        Results that later steps have derived from it, such as the integral.
    """

    target: Target
    coordinates: Coordinates
    modes: tuple[FreeMode, ...]
    paths: Paths
    noise: float
    elliptical: bool
    crests: Paths | None = None
    hills: Hills | None = None
    cache: Cache = field(default_factory=Cache, init=False, repr=False)

    @property
    def searched(self) -> Searched:
        """ "exhaustive" if interval bounds on a formula show where all its probability is."""
        found = cells(self.target)
        whole = found is not None and found.exhaustive and not self.coordinates.target.is_cut_off
        return "exhaustive" if whole else "heuristic"

    @property
    def main(self) -> FreeMode:
        """The mode that holds the most probability."""
        return self.modes[0]

    @lazy
    def interior(self) -> Array:
        """A point well inside the bulk: the main mode, or a point beside it if it is rough."""
        return self.main.z if self.main.smooth else _beside(self.main, self.paths)

    @lazy
    def viewpoint(self) -> FreeMode:
        """A central place from which to view an improper target, whose modes could be anywhere."""
        return central_point(self.coordinates)

    @lazy
    @np.errstate(all="ignore")
    def ridges(self) -> Paths:
        """Paths along the crest of each variable. With one variable, those are the rays."""
        if self.coordinates.d == 1:
            return self.paths
        return self.crests or ridges(self.coordinates, self.main)

    def is_positive(self, j: int) -> bool:
        """Whether variable j is positive all over the support, so that it can take Box-Cox."""

        def goes_negative(paths: Paths) -> bool:
            return bool((axis.to_theta(paths.z[j][np.isfinite(paths.log_f)]) < 0).any())

        if (axis := self.coordinates.axes[j]).lower >= 0:
            return True
        # Straight rays soon leave a thin, slanted support, and may never reach its negative part.
        # The ridges follow the support, so they are checked too.
        negative = goes_negative(self.paths) or (cell_points(self.target)[j] < 0).any()
        return not (negative or goes_negative(self.ridges))

    def including(self, theta: Array) -> "Survey":
        """A new survey that also explores from these points θ, which were found outside a box."""
        return replace(self._including(theta), hills=self.hills)

    def _including(self, theta: Array) -> "Survey":
        coordinates, known = self.coordinates, list(self.modes)
        z = coordinates.to_free(theta)
        # A point with no free coordinates lies beyond a bound that the search had inferred. That
        # bound was wrong, so start again with only the declared ones.
        if np.isnan(z).any():
            return _with_ridges(_redone(self, Coordinates.declared(coordinates.target), theta))
        # After an exhaustive search there is no new mode to find. The box was too small only
        # because a climb stopped short, and a path to the point mends that.
        given = z[:, :0] if self.searched == "exhaustive" else z
        try:
            modes = with_modes(
                coordinates, known, modes_from(coordinates, given, known, self.noise)
            )
            found = self if modes == known else _explore(self.target, coordinates, modes)
        except BeyondHorizon as cut:
            return _with_ridges(_redone(self, Coordinates(cut.target, coordinates.axes)))
        # A path's `log_mass` is relative to the main mode, which may have changed.
        shift = self.main.log_mass - found.main.log_mass
        old = [] if found is self else [replace(self.paths, log_mass=self.paths.log_mass + shift)]
        return replace(found, paths=join([found.paths, *old, found.lines_to(z)]))

    def holds_probability(self, z: Array) -> bool:
        """Whether z is on the hill of an unknown mode with more than negligible probability."""
        found = modes_from(self.coordinates, z[:, None], list(self.modes), self.noise)
        modes = by_mass(self.coordinates, [self.main, *found])
        return len(modes) > 1 and modes[1].log_mass > modes[0].log_mass + NEGLIGIBLE

    def lines_to(self, z: Array, mode: FreeMode | None = None) -> Paths:
        """Straight lines to these points from a mode, by default the main one."""
        mode = mode or self.main
        return approaches(self.coordinates, mode, mode.z[:, None], z, self.main.log_mass)


@cached()
@np.errstate(all="ignore")
def survey(target: Target) -> Survey:
    """The target's survey, made on first use."""
    announce("Searching for modes")
    declared = Coordinates.declared(target)
    given = declared.to_free(given_starts(target))
    found = _begin(target, declared, starting_points(declared), given)
    found = _on_axes(found, hidden_bounds(found.coordinates, found.paths))
    found = _on_axes(found, resolution.without_distant_bounds(found.coordinates, found.main))
    return _with_hills(_with_ridges(found))


def _with_hills(found: Survey) -> Survey:
    """Apply the stopping rule, and explore from any high hill that it finds."""
    # A derived target lies within its parent, to which the rule has been applied.
    if found.searched == "exhaustive" or isinstance(found.target, Derived):
        return found
    if (hills := find_hills(found.coordinates, found.modes, found.paths)) is None:
        return found
    announce("Searching for modes")
    z = found.coordinates.to_free(hills.tops)
    new = np.flatnonzero(np.min([mode.distance(z) for mode in found.modes], axis=0) > SAME_MODE)
    if new.size:
        found = found.including(hills.tops[:, new[:MOST_MODES]])
    # There is no room for more modes, but a path to each other hill lets the box take it in.
    if (others := found.coordinates.to_free(hills.tops[:, new[MOST_MODES:]])).size:
        found = replace(found, paths=join([found.paths, found.lines_to(others)]))
    return replace(found, hills=hills)


def _begin(target: Target, coordinates: Coordinates, starts: Array, given: Array) -> Survey:
    """Search from scratch, and again within a nearer horizon each time rounding error is met.

    The `starts` compete, and only the best are climbed to the top. Each of the `given` starts is
    climbed on its own hill.
    """
    for _ in range(MOST_HORIZONS):
        try:
            modes = first_modes(coordinates, starts, given)
            return _explore(target, coordinates.fitted(modes[0].z), modes)
        except BeyondHorizon as cut:
            coordinates = Coordinates(cut.target, coordinates.axes)
            starts = np.hstack([starting_points(coordinates), starts])
            starts = starts[:, np.isfinite(coordinates.log_f_z(starts))]
    raise resolution.PrecisionError(
        "logf is lost in rounding error in too many places for floating-point numbers to show its "
        "shape. Rewrite it so that no large terms cancel"
    )


def _on_axes(found: Survey, axes: tuple[Axis, ...]) -> Survey:
    """The survey made again with these bounds, unless they are the ones that it already has."""
    if axes == found.coordinates.axes:
        return found
    return _redone(found, Coordinates(found.coordinates.target, axes))


def _redone(earlier: Survey, coordinates: Coordinates, missed: Array | None = None) -> Survey:
    """The survey made again in other coordinates, from the known modes and any `missed` θ."""
    z = np.column_stack([_beside(mode, earlier.paths) for mode in earlier.modes])
    theta = earlier.coordinates.to_theta(z)
    starts = coordinates.to_free(theta if missed is None else np.hstack([theta, missed]))
    given = coordinates.to_free(given_starts(earlier.target))
    return _begin(earlier.target, coordinates, starts, np.hstack([given, starts]))


def _with_ridges(found: Survey) -> Survey:
    """Add paths along the ridges if the main mode is rough.

    A rough mode's frame is measured along the axes, so its rays can all miss a slanted ridge. If
    the ridges show that, the frame is stretched along them and the rays are sent again.
    """
    if found.coordinates.d == 1 or found.main.smooth:
        return found
    crests = found.ridges
    if (main := aligned(found.coordinates, found.main, crests)) is not found.main:
        # The other modes may only be points on that same ridge, so test them again.
        others = [mode.z for mode in found.modes[1:]]
        given = np.reshape(others, (-1, found.coordinates.d)).T
        modes = by_mass(found.coordinates, [main, *modes_from(found.coordinates, given, [main])])
        with suppress(BeyondHorizon):
            found = _explore(found.target, found.coordinates, modes)
    return replace(found, paths=join([found.paths, crests]), crests=crests)


def _explore(target: Target, coordinates: Coordinates, modes: list[FreeMode]) -> Survey:
    """Find the remaining modes, and add paths to each edge of the support, rough mode and spike."""
    noise = resolution.noise(coordinates, modes[0])
    rays_of, spikes = all_modes(coordinates, modes, noise)
    parts, main = list(rays_of.values()), next(iter(rays_of))
    log_total = main.log_mass
    for mode, own in rays_of.items():
        edges = edge_points(coordinates, own)
        if edges.size:
            parts.append(approaches(coordinates, mode, mode.z[:, None], edges, log_total))
        if not mode.smooth:
            parts.append(approaches_to(coordinates, mode, mode.z, log_total))
    for spike in spikes:
        line = approaches(coordinates, main, main.z[:, None], spike.z[:, None], log_total)
        parts.append(replace(line, log_mass=np.minimum(line.log_mass, spike.log_mass - log_total)))
    elliptical = len(rays_of) == 1 and main.smooth and _is_elliptical(coordinates, parts[0])
    return Survey(target, coordinates, tuple(rays_of), join(parts), noise, elliptical)


def _beside(mode: FreeMode, paths: Paths) -> Array:
    """The highest point on the paths that is between 0.3 and 3 frame units from a mode."""
    distance = mode.distance(paths.z)
    clear = (distance > 0.3) & (distance < 3) & ~paths.converges[:, None]
    heights = np.where(clear, paths.log_f, -np.inf)
    return paths.z.reshape(mode.z.size, -1)[:, heights.argmax()]


def _is_elliptical(coordinates: Coordinates, rays: Paths) -> bool:
    """Whether the density falls about as a normal's does, along every ray from the mode."""
    at = np.arange(rays.last.size), np.abs(rays.radius - 2).argmin(axis=1)
    heights = rays.log_f + coordinates.log_slope(rays.z)
    fall = heights[:, 0] - heights[at]
    return bool(((ELLIPTICAL_FALL[0] < fall) & (fall < ELLIPTICAL_FALL[1])).all())
