"""Follow leads: points at which something other than the search has found probability.

They are the user's `init`, a formula's terms and cells, and proposals that fell outside a box.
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
    """The new modes on whose hills these points stand. The first leads are followed first."""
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
    """Which points have positive density, and no straight way up to any of these modes."""
    if not z.size:
        return np.zeros(0, dtype=bool)
    here, depth = coordinates.log_f_z(z)[:, None], SHALLOW_VALLEY + 10 * noise
    ends = z[:, :, None], np.column_stack([mode.z for mode in modes])[:, None]
    # With the far end infinitely high, every fall along the line counts as a valley.
    falls = valley_between(coordinates.log_f_z, ends, (here, np.inf), depth)
    falls |= here > np.array([mode.height for mode in modes]) + depth
    return falls.all(axis=1) & np.isfinite(here[:, 0])


def _to_own_top(coordinates: Coordinates, starts: Array, noise: float) -> Climbers:
    """Climb without crossing a valley to a higher hill, as the usual climb may."""

    def climbed(z: Array, frames: Array, *, local: bool) -> Climbers:
        each = np.arange(z.shape[1])
        return climb(lambda x, _: coordinates.log_f_z(x), z, frames, each, noise=noise, local=local)

    first = climbed(starts, first_frames(coordinates, starts), local=True)
    rough = np.flatnonzero(~first.smooth)
    if coordinates.d == 1 or not rough.size:
        return first
    # A local climb can also end part of the way along a narrow ridge, from where it would go on.
    z = first.z[:, rough]
    frames = first_frames(coordinates, z)
    short = (
        climbed(z, frames, local=True).height > first.height[rough] + SHALLOW_VALLEY + 10 * noise
    )
    if short.any():
        first.take(rough[short], climbed(z[:, short], frames[short], local=False))
    return first
