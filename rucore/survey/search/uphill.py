"""Climb from starts that the search was given, each to the top of its own hill.

They are the user's `init`, the peaks of a formula's terms and cells, and points that were found
outside a box. Unlike the search's own starts, none is dropped for being low.
"""

import numpy as np

from rucore.arrays import Array, Mask
from rucore.lines import SHALLOW_VALLEY, valley_between
from rucore.survey.search.climb import Climbers, climb
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import FreeMode, new_modes
from rucore.survey.search.starts import first_frames

CLIMBS_A_ROUND, ROUNDS = 32, 4


def modes_from(
    coordinates: Coordinates, starts: Array, known: list[FreeMode], noise: float = 0.0
) -> list[FreeMode]:
    """The modes, other than the `known`, on whose hills these starts stand, taken in order."""
    found: list[FreeMode] = []
    for _ in range(ROUNDS):
        starts = starts[:, _on_new_hills(coordinates, starts, known + found, noise)]
        if not starts.size:
            break
        climbers = _to_own_top(coordinates, starts[:, :CLIMBS_A_ROUND], noise)
        found += new_modes(coordinates, climbers, known + found)
        starts = starts[:, CLIMBS_A_ROUND:]
    return found


def _on_new_hills(coordinates: Coordinates, z: Array, modes: list[FreeMode], noise: float) -> Mask:
    """Which points have positive density, and no straight uphill line to any of these modes."""
    if not z.size:
        return np.zeros(0, dtype=bool)
    here, depth = coordinates.log_f_z(z)[:, None], SHALLOW_VALLEY + 10 * noise
    ends = z[:, :, None], np.column_stack([mode.z for mode in modes])[:, None]
    # With the far end infinitely high, every fall along the line counts as a valley.
    falls = valley_between(coordinates.log_f_z, ends, (here, np.inf), depth)
    falls |= here > np.array([mode.height for mode in modes]) + depth
    return falls.all(axis=1) & np.isfinite(here[:, 0])


def _to_own_top(coordinates: Coordinates, starts: Array, noise: float) -> Climbers:
    """Climb each start to the nearest maximum, without the long steps that can cross a valley."""

    def climbed(z: Array, frames: Array, *, local: bool) -> Climbers:
        each = np.arange(z.shape[1])
        return climb(coordinates.objective, z, frames, each, noise=noise, local=local)

    first = climbed(starts, first_frames(coordinates, starts), local=True)
    rough = np.flatnonzero(~first.smooth)
    if coordinates.d == 1 or not rough.size:
        return first
    # A local climb can also stall part of the way along a narrow ridge. If a second one still gains
    # height, that is what happened, and the full climb finishes the job.
    z = first.z[:, rough]
    frames = first_frames(coordinates, z)
    short = (
        climbed(z, frames, local=True).height > first.height[rough] + SHALLOW_VALLEY + 10 * noise
    )
    if short.any():
        first.take(rough[short], climbed(z[:, short], frames[short], local=False))
    return first
