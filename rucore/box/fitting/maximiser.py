"""Maximise functions of ψ and its density, telling a maximum from a pole, a tail and a spike."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.box.fitting.starts import Starts
from rucore.box.options import Options
from rucore.box.transforms.scale import Scale
from rucore.lines import DEEP_VALLEY, valley_between
from rucore.survey.integration import integrate
from rucore.survey.search.climb import Climbers, climb
from rucore.survey.search.divergence import Divergence, divergence
from rucore.survey.search.paths import Paths, join
from rucore.survey.search.rays import approaches_to, rays
from rucore.survey.search.survey import Survey

# From ψ (d, ...) and its log-density to the heights (goals, ...) that are to be maximised.
Heights = Callable[[Array, Array], Array]

# A climber that cannot get within this much of its goal's best, in log, is dropped.
MARGIN = 2.0
# A maximum this many frame units out is a limit at infinity, and no pole.
AT_INFINITY = 1e12
# A rough maximum this far out may be no more than the place where a thin ridge was lost.
SUSPICIOUSLY_FAR = 300.0
# Within this many frame units of a mode, no point can be remote.
BEYOND_BULK = 6.0


class Diverges(Exception):
    """What was to be maximised grows without limit."""

    def __init__(self, found: Divergence) -> None:
        self.found = found


def is_remote(survey: Survey, scale: Scale, z: Array) -> Mask:
    """Which points lie on a spike that holds next to no probability, far from every mode."""
    remote = np.arange(z.shape[1])
    for mode in survey.modes:
        if remote.size:
            remote = remote[_ends_beyond_valley(survey, scale, survey.lines_to(z[:, remote], mode))]
    spikes = [i for i in remote if not survey.holds_probability(z[:, i])]
    return np.isin(np.arange(z.shape[1]), spikes)


def _ends_beyond_valley(survey: Survey, scale: Scale, lines: Paths) -> Mask:
    log_density = scale.at(lines.z, lines.log_f)[1]
    beyond = lines.remote(log_density)[:, -1]
    if beyond.any() and survey.coordinates.bounded:
        # A line that is straight in z can leave a convex support, which is no valley.
        start, end = (survey.coordinates.to_theta(lines.z[:, :, i]) for i in (0, -1))
        beyond &= valley_between(
            lambda theta: scale.at(survey.coordinates.to_free(theta))[1],
            (start, end),
            (log_density[:, 0], log_density[:, -1]),
            DEEP_VALLEY,
        )
    return beyond


def rule_out(found: Divergence | None) -> None:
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
        """Climb each goal from its best starts and from its `own`, if nothing grows for ever."""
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
        """Disqualify climbers that have strayed from their `first` heights onto a remote spike."""
        survey = self.survey
        near = np.min([mode.distance(climbers.z) for mode in survey.modes], axis=0)
        far = np.flatnonzero((near > BEYOND_BULK) & ~climbers.smooth & np.isfinite(climbers.height))
        if not far.size:
            return
        # A bent ridge also lies beyond a valley as the crow flies, but it is low and leads home.
        top = self.log_density[~survey.paths.negligible].max()
        poles = self.scale.at(climbers.z)[1] > top
        far = far[poles[far] | ((near[far] > SUSPICIOUSLY_FAR) & ~climbers.sharp(far))]
        strayed = far[is_remote(survey, self.scale, climbers.z[:, far])] if far.size else far
        if not strayed.size:
            return
        # A straight line understates a bent spike's probability, and the ridges do not.
        self._check(survey.ridges, heights, spare_spikes=True)
        reached = climbers.height.copy()
        climbers.height[strayed] = -np.inf
        for i in strayed:
            if climbers.height[climbers.best(climbers.goal[i])] >= first[i]:
                continue
            # It set out above all the others, from a point that counts: the rise is no remote one.
            if reached[i] < first[i] + DEEP_VALLEY:  # Nor is it endless.
                climbers.height[i] = reached[i]
                continue
            line = survey.lines_to(climbers.z[:, [i]])
            psi, log_density = self.scale.at(line.z, line.log_f)
            on_line = log_density[None] if poles[i] else heights(psi, log_density)
            growing = np.arange(len(on_line))[:, None] == (0 if poles[i] else climbers.goal[i])
            raise Diverges(Divergence(line.outward(), growing, on_line))
        self.spike = climbers.z[:, strayed[near[strayed].argmin()]]

    def _follow_up(self, heights: Heights, climbers: Climbers, winners: list[int]) -> None:
        """Check that a rough or distant maximum is not a pole, or part of an endless rise."""
        survey, main = self.survey, self.survey.main
        z, smooth = climbers.z[:, winners], climbers.smooth[winners]
        distance = main.distance(z)
        far = (distance > SUSPICIOUSLY_FAR) & (survey.coordinates.d > 1)
        if far.any():
            far &= ~(smooth & climbers.sharp(winners))
        if far.any():
            self._check(survey.ridges, heights, spare_spikes=True)
        parts = [
            approaches_to(survey.coordinates, main, point, main.log_mass)
            for point in z.T[~smooth & (distance < AT_INFINITY)]
        ]
        for point in z.T[far]:
            # Carry on in the variables that have run off, and leave the others where they are.
            gone = np.abs(point - main.z) > BEYOND_BULK * np.abs(main.frame).max(axis=1)
            if gone.any():
                mode = replace(main, z=np.where(gone, main.z, point))
                outward = (point - mode.z) / mode.distance(point)
                parts.append(rays(survey.coordinates, mode, outward[:, None], main.log_mass))
        if parts:
            self._check(join(parts), heights)

    def _check(self, paths: Paths, heights: Heights, *, spare_spikes: bool = False) -> None:
        paths, psi, log_density = self.scale.along(paths)
        if spare_spikes:
            log_density[paths.remote(log_density)] = -np.inf
        # A pole makes the box too wide as well, but it is the pole that is to blame.
        rule_out(divergence(self.survey, paths, log_density[None]))
        rule_out(divergence(self.survey, paths, heights(psi, log_density)))

    def _note_spike(self, on_paths: Array, maxima: Array) -> None:
        outside = self.remote & (on_paths > maxima[:, None, None]).any(axis=0)
        if outside.any() and self.spike is None:
            paths = self.survey.paths
            self.spike = paths.z[:, outside][:, paths.radius[outside].argmin()]
