"""Climb from many starts at once, with one call of the objective for all of them a step.

Each climber carries a frame: a matrix whose columns are steps of about one standard deviation.
All steps are taken in that frame, so nothing depends on the target's location or scale. Newton's
method does the smooth cases in a few steps. An evolution strategy takes over at cusps, poles and
the edges of the support.
"""

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.survey.search.climb.climbers import EPS, Climbers, Objective, log_volume
from rucore.survey.search.climb.evolution import evolve
from rucore.survey.search.climb.newton import newton

__all__ = ["EPS", "Climbers", "climb", "log_volume"]

NEWTON_STEPS = 25
# A climber that is still on its way after those is in a curved valley, or running off. It then
# makes pattern moves (Hooke and Jeeves 1961): its net displacement is extrapolated by these
# factors, and a few Newton steps follow from each.
PATTERN_FACTORS, PATTERN_STEPS, PATTERN_ROUNDS = np.array([0, 1, 4, 16, 64, 256, 1024]), 7, 16
# Pattern moves are expensive, so only this many of the highest climbers for each goal make them.
PATTERN_LEADERS = 3


def climb(
    objective: Objective,
    start: Array,
    frame: Array,
    goal: Index | None = None,
    *,
    noise: float = 0.0,
    margin: float = np.inf,
    known: tuple[Array, Array] | None = None,
    local: bool = False,
    tolerance: float = 1e-8,
) -> Climbers:
    """Take each start to a local maximum of its goal's objective.

    Parameters
    ----------
    noise
        The rounding error in the objective, beyond what its size shows.
    margin
        A climber is dropped once it has no hope of coming within this of its goal's best height.
    known
        Maxima (d, n) that need not be climbed again, and their heights.
    local
        Go straight uphill and stop at the first maximum or saddle, as a classic optimiser does.
    tolerance
        How nearly a maximum with no derivatives is reached. Each digit costs a few steps.
    """
    k = start.shape[1]
    goal = np.zeros(k, dtype=np.intp) if goal is None else goal
    state = Climbers.at(start, frame, goal)
    rivals = goal[:, None] == goal

    maxima, tops = known or (start[:, :0], np.empty(0))
    record = tops.max(initial=-np.inf)

    def leaders(which: Index) -> tuple[Array, Array]:
        """All climbers and known maxima, and how far each is above the climbers `which`."""
        others = np.where(rivals[which] & ~state.dropped, state.height, np.nan)
        heights = np.hstack([others, np.tile(tops, (which.size, 1))])
        return np.hstack([state.z, maxima]), heights - state.height[which, None]

    def cutoff() -> Array:
        """For each climber, the height that it must be able to reach if it is not to be dropped."""
        return np.where(rivals, state.height, record).max(axis=1, initial=record) - margin

    # Climbers can repeat one another's work only if a goal has several, and they move in all
    # variables.
    crowded = (k + tops.size > np.unique(goal).size) and frame.shape[1] == frame.shape[2]
    followed = leaders if crowded and not local else None
    stuck, going = newton(objective, state, noise, cutoff, NEWTON_STEPS, local, followed)
    higher = state.height[going] > state.height[going, None]
    ahead = (rivals[going][:, going] & higher).sum(axis=1)
    state.dropped[going[ahead >= PATTERN_LEADERS]] = True
    going = going[ahead < PATTERN_LEADERS]
    behind = start[:, going]
    for _ in range(PATTERN_ROUNDS):
        if not going.size:
            break
        here = state.z[:, going]
        factors = PATTERN_FACTORS[:1] if local else PATTERN_FACTORS
        moves = (here - behind)[:, :, None] * factors
        stuck[going], still = _pattern_move(objective, state, going, moves, noise, local)
        going, behind = going[still], here[:, still]
    # Whatever Newton's method could not finish goes to the evolution strategy, with a fresh frame
    # if its own has collapsed.
    stuck[going] = True
    state.dropped |= stuck & (state.height < cutoff())
    rough = (stuck & ~state.dropped).nonzero()[0]
    if rough.size:
        fresh = frame[rough] * (0.02 if local else 0.25)
        shrunk = ~(log_volume(state.frame[rough]) > log_volume(fresh)) | local
        state.frame[rough[shrunk]] = fresh[shrunk]
        evolve(objective, state, rough, tolerance + noise, cutoff)
    return state


def _pattern_move(
    objective: Objective, state: Climbers, going: Index, moves: Array, noise: float, local: bool
) -> tuple[Mask, Mask]:
    """Try each climber's `moves`, with a few Newton steps after each, and keep the best.

    Returns which of the climbers `going` are now stuck, and which are still rising.
    """
    d, k, m = moves.shape
    starts = (state.z[:, going, None] + moves).reshape(d, -1)
    tried = Climbers.at(starts, state.frame[going].repeat(m, axis=0), state.goal[going].repeat(m))
    no_cutoff = np.full(k * m, -np.inf)
    stuck, still = newton(objective, tried, noise, lambda: no_cutoff, PATTERN_STEPS, local)
    heights = np.where(tried.dropped, -np.inf, tried.height).reshape(k, m)
    best = np.arange(k) * m + heights.argmax(axis=1)
    state.take(going, tried, best)
    return stuck[best], np.isin(best, still)
