"""Choose where to start climbing, for several goals at once."""

import numpy as np

from rucore.arrays import Array, Index
from rucore.lines import local_maxima
from rucore.survey import Survey

# The most starts for each goal, on a target that is not one elliptical hill.
TRIES = 5
# A start must be within this much of its goal's best, in log.
MARGIN = 1.5
# A point within this many frame units of its mode is in the bulk. Every goal gets a start there,
# because close to a bound the objective is so flat in free coordinates that a climber cannot tell
# that the inside is higher.
BULK = 5.0
# Between equal heights, as on a plateau, this penalty on distance picks the nearer.
TIE_BREAK = 1e-11


class Starts:
    """Possible starts (d, m), with a frame each, and their heights for each goal (goals, m)."""

    def __init__(self, goals: int, survey: Survey) -> None:
        self._survey = survey
        d = survey.coordinates.d
        self._z, self._frames = np.empty((d, 0)), np.empty((0, d, d))
        self._heights = np.empty((goals, 0))

    def add_own(self, z: Array, frames: Array, heights: Array) -> None:
        """Add one start for each goal, to be used for that goal only."""
        self._add(z, frames, np.where(np.eye(heights.size, dtype=bool), heights, -np.inf))

    def cover_every_goal(self) -> bool:
        return bool(np.isfinite(self._heights).any(axis=1).all())

    def add_paths(self, heights: Array, *, nearby: bool = False) -> None:
        """Add the local maxima along the survey's paths, and each goal's best point in the bulk.

        With `nearby`, for a local search, only a goal that has no start yet gets one, in the bulk.
        """
        paths = self._survey.paths
        heights = heights - TIE_BREAK * np.fmin(np.log1p(paths.radius), 300)
        flat = heights.reshape(len(heights), -1)
        inner = np.where(paths.radius.ravel() < BULK, flat, -np.inf).argmax(axis=1)
        if nearby:
            flat[np.isfinite(self._heights).any(axis=1)] = -np.inf
            chosen = inner
        elif self._survey.elliptical:
            chosen = np.concatenate([inner, flat.argmax(axis=1)])
        else:
            good = local_maxima(heights) & (heights > flat.max(axis=1)[:, None, None] - MARGIN)
            chosen = np.concatenate([inner, np.flatnonzero(good.any(axis=0))])
        rows, columns = np.divmod(chosen, heights.shape[2])
        stretch = np.maximum(1, paths.radius[rows, columns] / BULK)[:, None, None]
        self._add(paths.z[:, rows, columns], paths.frame[rows] * stretch, flat[:, chosen])

    def add_nodes(self, z: Array, heights: Array) -> None:
        """Add the best nodes of the integral, which follow a curved ridge as rays cannot."""
        good = (heights > heights.max(axis=1, keepdims=True) - MARGIN / 3).any(axis=0)
        modes = self._survey.modes
        nearest = np.argmin([mode.distance(z[:, good]) for mode in modes], axis=0)
        self._add(z[:, good], np.array([mode.frame for mode in modes])[nearest], heights[:, good])

    def chosen(self, *, single: bool = False) -> tuple[Array, Array, Index, Array]:
        """The starts to climb from, with their frames, goals and heights.

        Each goal gets its highest point. Unless `single`, it also gets its highest in the bulk and,
        on an irregular target, the next highest that are well apart from those already chosen.
        """
        heights, main = self._heights.copy(), self._survey.main
        goals = np.arange(len(heights))
        floor = heights.max(axis=1) - MARGIN
        outside = main.distance(self._z) >= BULK
        picks = [np.column_stack([goals, heights.argmax(axis=1)])]
        if not single:
            inner = np.where(outside, -np.inf, heights)
            picks.append(np.column_stack([goals, inner.argmax(axis=1)])[outside[picks[0][:, 1]]])
        for _ in range(0 if single or self._survey.elliptical else TRIES - 1):
            best = heights.argmax(axis=1)
            steps = self._z - self._z.T[best][:, :, None]
            apart = ((np.linalg.pinv(self._frames[best], rcond=0) @ steps) ** 2).sum(axis=1)
            heights[~(apart > 2)] = -np.inf
            live = heights.max(axis=1) > floor
            picks.append(np.column_stack([goals, heights.argmax(axis=1)])[live])
        goal, index = np.concatenate(picks).T
        first = self._heights[goal, index]
        live = np.isfinite(first)
        return self._z[:, index[live]], self._frames[index[live]], goal[live], first[live]

    def _add(self, z: Array, frames: Array, heights: Array) -> None:
        self._z = np.hstack([self._z, z])
        self._frames = np.concatenate([self._frames, frames])
        self._heights = np.hstack([self._heights, heights])
