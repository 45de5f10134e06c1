"""Follow leads: points at which something other than the search has found probability.

They are the user's `init`, a formula's terms and cells, and proposals that fell outside a box.
"""

import numpy as np

from rucore.arrays import Array, Mask
from rucore.survey.search.climb import Climbers, climb
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import FreeMode, new_modes
from rucore.survey.search.starts import first_frames

# Shares of the way from a lead to a mode at which a valley is looked for. The lead's own hill may
# be far narrower than the mode's, so they crowd towards the lead.
BETWEEN = np.concatenate([np.logspace(-9, -1, 9), np.linspace(0.2, 0.9, 8)])
# A smaller change in log f than this is within what a climb leaves undone.
LEVEL = 1e-5
CLIMBS_A_ROUND, ROUNDS = 32, 4


def follow(
    coordinates: Coordinates, leads: Array, known: list[FreeMode], noise: float = 0.0
) -> list[FreeMode]:
    """The new modes on whose hills these points stand. The first leads are followed first."""
    found: list[FreeMode] = []
    for _ in range(ROUNDS):
        leads = leads[:, unexplained(coordinates, leads, known + found, noise)]
        if not leads.size:
            break
        climbers = _to_own_top(coordinates, leads[:, :CLIMBS_A_ROUND], noise)
        found += new_modes(coordinates, climbers, known + found)
        leads = leads[:, CLIMBS_A_ROUND:]
    return found


def unexplained(coordinates: Coordinates, z: Array, modes: list[FreeMode], noise: float) -> Mask:
    """Which points have positive density, and no straight way up to any of these modes."""
    if not z.size:
        return np.zeros(0, dtype=bool)
    tops = np.column_stack([mode.z for mode in modes])
    steps = (tops[:, None] - z[:, :, None])[..., None] * np.concatenate([[0], BETWEEN])
    lines = coordinates.log_g(z[:, :, None, None] + steps)
    top = np.broadcast_to([[mode.height] for mode in modes], (*lines.shape[:2], 1))
    lines = np.concatenate([lines, top], axis=2)
    dips = lines < np.maximum.accumulate(lines, axis=2) - LEVEL - 10 * noise
    return np.all(dips.any(axis=2), axis=1) & np.isfinite(lines[:, 0, 0])


def _to_own_top(coordinates: Coordinates, leads: Array, noise: float) -> Climbers:
    """Climb without crossing a valley to a higher hill, as the usual climb may."""

    def climbed(z: Array, frames: Array, *, local: bool) -> Climbers:
        each = np.arange(z.shape[1])
        return climb(lambda x, _: coordinates.log_g(x), z, frames, each, noise=noise, local=local)

    first = climbed(leads, first_frames(coordinates, leads), local=True)
    rough = np.flatnonzero(~first.smooth)
    if coordinates.d == 1 or not rough.size:
        return first
    # A local climb can also end part of the way along a narrow ridge, from where it would go on.
    z = first.z[:, rough]
    frames = first_frames(coordinates, z)
    short = climbed(z, frames, local=True).height > first.height[rough] + LEVEL + 10 * noise
    if short.any():
        first.take(rough[short], climbed(z[:, short], frames[short], local=False))
    return first
