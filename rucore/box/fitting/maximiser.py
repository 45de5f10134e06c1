"""Maximise functions of ψ and its density, and notice when they have no maximum."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.box.fitting.starts import Starts
from rucore.box.options import Options
from rucore.box.transforms.scale import Scale
from rucore.lines import DEEP_VALLEY, valley_between
from rucore.survey import Survey, integrate
from rucore.survey.search.climb import Climbers, climb
from rucore.survey.search.divergence import Divergence, divergence
from rucore.survey.search.paths import Paths, join
from rucore.survey.search.rays import approaches_to, rays

# From ψ (d, ...) and its log-density to the heights (goals, ...) that are to be maximised.
Heights = Callable[[Array, Array], Array]

# A climber that cannot get within this much of its goal's best, in log, is dropped.
MARGIN = 2.0
# A maximum this many frame units out is a limit at infinity, so it is not tested for a pole.
AT_INFINITY = 1e12
# A rough maximum this far out may only be where the climber lost a thin ridge that goes on rising.
SUSPICIOUSLY_FAR = 300.0
# Within this many frame units of a mode, no point can be remote.
BEYOND_BULK = 6.0


class Diverges(Exception):
    """What was to be maximised grows without limit."""

    def __init__(self, found: Divergence) -> None:
        self.found = found


def is_remote(survey: Survey, scale: Scale, z: Array) -> Mask:
    """Which points z are on a spike: beyond a deep valley from every mode, with negligible mass."""
    remote = np.arange(z.shape[1])
    for mode in survey.modes:
        if remote.size:
            remote = remote[_ends_beyond_valley(survey, scale, survey.lines_to(z[:, remote], mode))]
    spikes = [i for i in remote if not survey.holds_probability(z[:, i])]
    return np.isin(np.arange(z.shape[1]), spikes)


def _ends_beyond_valley(survey: Survey, scale: Scale, lines: Paths) -> Mask:
    """Whether each of these lines from a mode ends beyond a deep valley in the density of ψ."""
    log_density = scale.at(lines.z, lines.log_f)[1]
    beyond = lines.remote(log_density)[:, -1]
    if beyond.any() and survey.coordinates.bounded:
        # A line that is straight in z is curved in θ, and can leave even a convex support. So the
        # valley must also be there on the line that is straight in θ.
        start, end = (survey.coordinates.to_theta(lines.z[:, :, i]) for i in (0, -1))
        heights, free = (log_density[:, 0], log_density[:, -1]), survey.coordinates.to_free
        beyond &= valley_between(lambda x: scale.at(free(x))[1], (start, end), heights, DEEP_VALLEY)
    return beyond


def rule_out(found: Divergence | None) -> None:
    """Raise `Diverges` if a divergence was found."""
    if found is not None:
        raise Diverges(found)


class Maximiser:
    """The survey seen on one scale ψ.

    Attributes
    ----------
    paths, psi, log_density, remote
        The survey's paths, ψ and its log-density on them, and which of their points are left out.
    spike
        A point that was higher than a maximum found, but too remote to count.
    """

    def __init__(self, survey: Survey, options: Options) -> None:
        self.survey, self.scale = survey, Scale(survey, options)
        self.local = options.search == "local"
        self.paths, self.psi, self.log_density = self.scale.along(survey.paths)
        self.remote = survey.paths.remote(self.log_density)
        self.spike: Array | None = None

    def maximise(self, heights: Heights, own: tuple[Array, Array] | None) -> Climbers:
        """Climb each goal of `heights` to its maximum, or raise `Diverges` if one has none.

        The starts are the best points of the survey and, if given, the caller's `own`: a start and
        a frame for each goal.
        """
        survey, paths = self.survey, self.paths
        on_paths = heights(self.psi, self.log_density)
        counted = np.where(self.remote, -np.inf, on_paths)
        rule_out(divergence(survey, paths, counted))

        def objective(z: Array, goal: Index) -> Array:
            return heights(*self.scale.at(z))[goal, np.arange(goal.size)]

        starts = Starts(len(on_paths), survey)
        if own is not None:
            starts.add_own(*own, objective(own[0][:, :, None], np.arange(len(on_paths)))[:, 0])
        if not (self.local and starts.cover_every_goal()):
            starts.add_paths(counted, nearby=self.local)
        if not (self.local or survey.elliptical or survey.coordinates.d == 1):
            nodes = integrate(survey).thin
            starts.add_nodes(nodes.z, heights(*self.scale.at(nodes.z, nodes.log_f)))
        z, frames, goals, first = starts.chosen(single=self.local)
        climbers = climb(
            objective, z, frames, goals, noise=survey.noise, margin=MARGIN, local=self.local
        )
        self._drop_remote(heights, climbers, first)
        winners = [climbers.best(goal) for goal in np.unique(goals)]
        self._follow_up(heights, climbers, winners)
        self._note_spike(on_paths[np.unique(goals)], climbers.height[winners])
        return climbers

    def _drop_remote(self, heights: Heights, climbers: Climbers, first: Array) -> None:
        """Disqualify climbers that ended on a remote spike. They began at the heights `first`."""
        survey = self.survey
        near = np.min([mode.distance(climbers.z) for mode in survey.modes], axis=0)
        far = np.flatnonzero((near > BEYOND_BULK) & ~climbers.smooth & np.isfinite(climbers.height))
        if not far.size:
            return
        # The straight line from the mode to a point on a curved ridge also crosses a valley. Unlike
        # a spike, the ridge is lower than the mode. So a climber is suspected only if it is above
        # the mode, or so far out that floats cannot resolve its frame.
        top = self.log_density[~survey.paths.negligible].max()
        poles = self.scale.at(climbers.z)[1] > top
        far = far[poles[far] | ((near[far] > SUSPICIOUSLY_FAR) & ~climbers.well_resolved(far))]
        strayed = far[is_remote(survey, self.scale, climbers.z[:, far])] if far.size else far
        if not strayed.size:
            return
        # A straight line can underestimate the probability of a spike at the end of a curved ridge,
        # so check along the ridges too before leaving it out.
        self._check(survey.ridges, heights, spare_spikes=True)
        reached = climbers.height.copy()
        climbers.height[strayed] = -np.inf
        for i in strayed:
            if climbers.height[climbers.best(climbers.goal[i])] >= first[i]:
                continue
            # This climb started inside the bulk, higher than any other has ended, so its gain is
            # real and is not a remote spike. A modest gain is kept as the maximum. A large one is
            # growth without limit.
            if reached[i] < first[i] + DEEP_VALLEY:
                climbers.height[i] = reached[i]
                continue
            line = survey.lines_to(climbers.z[:, [i]])
            psi, log_density = self.scale.at(line.z, line.log_f)
            on_line = log_density[None] if poles[i] else heights(psi, log_density)
            growing = np.arange(len(on_line))[:, None] == (0 if poles[i] else climbers.goal[i])
            raise Diverges(Divergence(line.outward(), growing, on_line))
        self.spike = climbers.z[:, strayed[near[strayed].argmin()]]

    def _follow_up(self, heights: Heights, climbers: Climbers, winners: list[int]) -> None:
        """Raise `Diverges` if a winner's maximum is really a pole, or a point on an endless rise.

        A rough maximum is approached from all sides. With several variables, a distant maximum that
        is rough or poorly resolved is also checked along the ridges, and on a ray beyond it.
        """
        survey, main = self.survey, self.survey.main
        z, smooth = climbers.z[:, winners], climbers.smooth[winners]
        distance = main.distance(z)
        far = (distance > SUSPICIOUSLY_FAR) & (survey.coordinates.d > 1)
        if far.any():
            far &= ~(smooth & climbers.well_resolved(winners))
        if far.any():
            self._check(survey.ridges, heights, spare_spikes=True)
        parts = [
            approaches_to(survey.coordinates, main, point, main.log_mass)
            for point in z.T[~smooth & (distance < AT_INFINITY)]
        ]
        for point in z.T[far]:
            # The ray goes on in the variables that have left the bulk, and holds the others fixed.
            gone = np.abs(point - main.z) > BEYOND_BULK * np.abs(main.frame).max(axis=1)
            if gone.any():
                mode = replace(main, z=np.where(gone, main.z, point))
                outward = (point - mode.z) / mode.distance(point)
                parts.append(rays(survey.coordinates, mode, outward[:, None], main.log_mass))
        if parts:
            self._check(join(parts), heights)

    def _check(self, paths: Paths, heights: Heights, *, spare_spikes: bool = False) -> None:
        """Raise `Diverges` if the density of ψ, or a goal, grows without limit on `paths`."""
        paths, psi, log_density = self.scale.along(paths)
        if spare_spikes:
            log_density[paths.remote(log_density)] = -np.inf
        # A pole can also make an edge infinite. Test for it first, so that the verdict names the
        # real cause.
        rule_out(divergence(self.survey, paths, log_density[None]))
        rule_out(divergence(self.survey, paths, heights(psi, log_density)))

    def _note_spike(self, on_paths: Array, maxima: Array) -> None:
        """Record the nearest remote point on the paths that is above a maximum, for a note."""
        outside = self.remote & (on_paths > maxima[:, None, None]).any(axis=0)
        if outside.any() and self.spike is None:
            paths = self.survey.paths
            self.spike = paths.z[:, outside][:, paths.radius[outside].argmin()]
