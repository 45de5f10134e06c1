"""An evolution strategy, for maxima that have no derivatives."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array, Index
from rucore.survey.search.climb.climbers import EPS, Climbers, Objective, around


def evolve(
    objective: Objective,
    state: Climbers,
    active: Index,
    tolerance: float,
    cutoff: Callable[[], Array],
) -> None:
    """Move the `active` climbers to the best of a random cloud of points, again and again.

    Each round also reshapes the frame to the spread of the best few points. A climber stops when
    their heights agree within `tolerance`, and is dropped if it cannot reach its `cutoff`.
    """
    q = state.frame.shape[2]
    size, elite = 24 * (q + 1), 2 * q + 2
    radii = np.resize([0.3, 1.0, 2.0], size)
    memory = 0.02 if q == 1 else 0.08 * q**0.5
    rng = np.random.default_rng(0)
    first = np.abs(state.frame).sum(axis=2).T
    for iteration in range(30 + 40 * q):
        pattern = rng.standard_normal((q, size)) * radii
        trials = around(state.z[:, active], state.frame[active] @ pattern)
        heights = objective(trials, state.goal[active])
        order = np.argsort(-heights, axis=1)[:, :elite]
        rows = np.arange(active.size)
        top = heights[rows[:, None], order]
        moved = top[:, 0] > state.height[active]
        state.z[:, active[moved]] = trials[:, rows[moved], order[moved, 0]]
        state.height[active[moved]] = top[moved, 0]

        steps = pattern.T[order] * np.isfinite(top)[:, :, None]
        spread = steps.swapaxes(1, 2) @ steps * ((1 - memory) / elite) + memory * np.eye(q)
        state.frame[active] = state.frame[active] @ np.linalg.cholesky(spread)

        height = state.height[active]
        doubt = height - top[:, -1]
        going = doubt > tolerance + EPS * np.abs(height)
        if iteration >= 8:
            hopeless = going & (height + 30 * doubt < cutoff()[active])
            state.dropped[active[hopeless]] = True
            going &= ~hopeless
        active = active[going]
        if not active.size:
            return
    # Floats are so dense around zero that a climber could close in on a pole there for ever. If one
    # is doing that, put it exactly on zero.
    z, blur = state.z[:, active], np.abs(state.frame[active]).sum(axis=2).T
    at_zero = (np.abs(z) < 1e3 * blur) & (blur < 1e-14 * first[:, active])
    state.z[:, active] = np.where(at_zero, 0.0, z)
