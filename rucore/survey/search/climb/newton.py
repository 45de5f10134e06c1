"""Newton's method by differences, with a line search, for a batch of climbers."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.survey.search.climb.climbers import EPS, Climbers, Objective, around

# The difference step, in frame units: its truncation error moves a maximum by under 1e-6.
STEP = 2e-3
# A climber stops when the predicted gain is under this. Its last step squares the error, which
# leaves the height right to about 1e-10.
CONVERGED = 1e-6
# The least curvature that is used, in frame units. It limits how much a frame can grow in one step
# along a flat direction.
LEAST_CURVATURE = 1e-3
# Where the objective is concave, a higher climber within this many frame units is on the same hill.
CAUGHT_UP = 0.7
# Multiples of Newton's step that are tried, and distances tried along each axis of the frame.
LENGTHS = np.array([1 / 256, 1 / 32, 1 / 8, 1 / 3, 2 / 3, 1, 2, 4, 12])
# The two shorter sidesteps also test whether a maximum is a parabola. A cusp can match one at a
# single distance, but not at two.
SIDESTEPS = np.array([0.03, 0.1, 1.0])


def newton(
    objective: Objective,
    state: Climbers,
    noise: float,
    cutoff: Callable[[], Array],
    steps: int,
    local: bool,
    leaders: Callable[[Index], tuple[Array, Array]] | None = None,
) -> tuple[Mask, Index]:
    """Take up to `steps` Newton steps. Return which climbers are stuck, and which are still rising.

    Each step calls the objective twice: on a stencil for the gradient and the Hessian, and on a
    line search. The frame is rescaled by the Hessian as it goes.

    `leaders` gives points (d, n), and how far each is above each of some climbers, or NaN if it has
    another goal. A climber that is closing on one would repeat its work, and is dropped.
    """
    q = state.frame.shape[2]
    stencil, to_gradient, to_hessian = _differences(q)
    sidesteps = np.concatenate([s * sign * np.eye(q) for s in SIDESTEPS for sign in (1, -1)], 1)
    stuck = np.zeros(state.goal.size, dtype=bool)
    stalls = np.zeros(state.goal.size, dtype=int)
    active = np.arange(state.goal.size)
    for iteration in range(steps):
        z, frame, goal = state.z[:, active], state.frame[active], state.goal[active]
        if iteration == 0:
            state.height = objective(z[:, :, None], goal)[:, 0]
        height = state.height[active]
        reach = np.abs(frame).sum(axis=2)
        grain = (EPS * np.abs(z.T) / reach).max(axis=1, where=reach > 0, initial=0)
        error = np.nan_to_num(noise + EPS * np.abs(height) + np.minimum(grain, 1), posinf=0)
        h = np.maximum(STEP, 30 * np.sqrt(error))[:, None]

        # The gradient and the Hessian by differences, in the Hessian's eigenbasis.
        rise = objective(around(z, (frame * h[:, None]) @ stencil), goal) - height[:, None]
        clear = np.isfinite(rise.sum(axis=1))
        rise[~clear] = 0
        curvature, turn = np.linalg.eigh((rise @ to_hessian / h**2).reshape(-1, q, q))
        slope = ((rise @ to_gradient / h)[:, None] @ turn)[:, 0]
        bend = np.maximum(np.abs(curvature), LEAST_CURVATURE)
        # Do not stretch the frame in a direction with no slope and no curvature. Rounding error
        # alone would then carry the climber along a level ridge.
        idle = np.abs(slope) < 1e-4 * np.abs(slope).max(axis=1, keepdims=True) + 1e-10
        bend[idle & (bend == LEAST_CURVATURE) & (iteration > 0)] = 1.0
        # If the stencil left the support, the derivatives are unknown, so just shrink the frame
        # eightfold.
        bend[~clear] = 64.0
        frame = frame @ turn / np.sqrt(bend)[:, None]
        step = frame @ (slope / np.sqrt(bend))[:, :, None]

        trials = around(z, np.concatenate([step * LENGTHS, frame @ sidesteps], axis=2))
        gains = np.fmax(objective(trials, goal) - height[:, None], -np.inf)
        chosen = _first_peak(gains[:, : LENGTHS.size]) if local else gains.argmax(axis=1)
        rows = np.arange(active.size)
        gain = np.maximum(gains[rows, chosen], 0)
        moved = gain > 0
        state.z[:, active[moved]] = trials[:, rows[moved], chosen[moved]]
        state.height[active] = height + gain
        state.frame[active] = frame
        # Adding a huge gain to a very low height loses the digits of the result, so evaluate it
        # afresh.
        coarse = gain > 1e3
        if coarse.any():
            redo = active[coarse]
            state.height[redo] = objective(state.z[:, redo, None], state.goal[redo])[:, 0]

        # Decide which climbers have converged, which are stuck, and which are not worth continuing.
        tolerance = CONVERGED + 10 * error
        promise = (slope**2 / np.maximum(np.abs(curvature), 1e-10)).sum(axis=1)
        level = clear & (promise < tolerance) & (gain < tolerance)
        if level.any():
            quadratic, flat = _shape(gains[:, LENGTHS.size :].reshape(len(rows), -1, 2, q), error)
            state.smooth[active] = level & (quadratic & (curvature < 0)).all(axis=1)
            stuck[active] = level & ~(quadratic | flat).all(axis=1) & (not local)
        stalls[active] = np.where(clear & (gain > tolerance), 0, stalls[active] + 1)
        stalled = ~level & (stalls[active] >= 3)
        stuck[active[stalled]] = True
        hopeless = ~np.isfinite(height + frame.sum(axis=(1, 2)))
        if iteration >= 2:
            hopeless |= ~level & (state.height[active] + 8 * gain < cutoff()[active])
        rounded = ~level & ~hopeless & clear & (curvature < -LEAST_CURVATURE).all(axis=1)
        if leaders is not None and rounded.any():
            points, lead = leaders(active[rounded])
            # A leader far higher than this climber's predicted top is on a spike, and not on the
            # same hill.
            above = (lead > 0) & (lead < promise[rounded, None])
            steps_to = points - state.z.T[active[rounded]][:, :, None]
            apart = ((np.linalg.pinv(frame[rounded], rcond=0) @ steps_to) ** 2).sum(axis=1)
            hopeless[rounded] = (above & (apart < CAUGHT_UP**2)).any(axis=1)
        state.dropped[active[hopeless]] = True
        active = active[~(level | stalled | hopeless)]
        if not active.size:
            break
    return stuck, active


def _shape(gains: Array, error: Array) -> tuple[Mask, Mask]:
    """From the sidesteps' gains, along which axes each maximum is a unit parabola, and which flat.

    Flat on one side is enough, as happens when a variable has crept up to its bound.
    """
    expected = SIDESTEPS[:2, None] ** 2 / 2
    misfit = np.abs(gains[:, :2].mean(axis=2) + expected)
    quadratic = np.asarray((misfit < 0.4 * expected + 2 * error[:, None, None]).all(axis=1))
    return quadratic, np.abs(gains[:, 1]).min(axis=1) < CONVERGED / 10 + error[:, None]


def _first_peak(gains: Array) -> Index:
    """The first step length after which the gain falls, so that no valley is crossed."""
    falls = np.diff(gains, axis=1, append=-np.inf) < 0
    return falls.argmax(axis=1)


@cache
def _differences(q: int) -> tuple[Array, Array, Array]:
    """A stencil, and the matrices that take the rises on it to the gradient and the Hessian."""
    eye = np.eye(q)
    pairs = list(combinations(range(q), 2))
    half = np.column_stack([*eye, *(eye[i] + eye[j] for i, j in pairs)])
    gradient = np.zeros((half.shape[1], q))
    gradient[:q] = eye / 2
    hessian = np.zeros((half.shape[1], q, q))
    hessian[range(q), range(q), range(q)] = 1
    for n, (i, j) in enumerate(pairs):
        for row, weight in ((q + n, 0.5), (i, -0.5), (j, -0.5)):
            hessian[row, i, j] = hessian[row, j, i] = weight
    flat = hessian.reshape(-1, q * q)
    return np.hstack([half, -half]), np.vstack([gradient, -gradient]), np.vstack([flat, flat])
