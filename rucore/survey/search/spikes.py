"""Tell a mode that holds probability from a spike that may be left out."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln, logsumexp

from rucore.formula.covering import NEGLIGIBLE
from rucore.lines import CLEAR_VALLEY, beyond_valley
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import FreeMode
from rucore.survey.search.rays import directions

# Radii for the integral around a mode, in frame units. The frame may fit only a tip of the hill.
RADII = 2.0 ** np.arange(-20, 61)


def by_mass(coordinates: Coordinates, modes: list[FreeMode]) -> list[FreeMode]:
    """The modes, the most probable first.

    Laplace's estimate of a mode's probability can be far too low, so any mode that it calls
    negligible is integrated to make sure.
    """
    while True:
        modes = sorted(modes, key=lambda mode: -mode.log_mass)
        least = modes[0].log_mass + NEGLIGIBLE
        doubtful = [mode for mode in modes if not (mode.integrated or mode.log_mass > least)]
        if not doubtful:
            return modes
        modes = [_integrated(coordinates, mode) if mode in doubtful else mode for mode in modes]


def _integrated(coordinates: Coordinates, mode: FreeMode) -> FreeMode:
    """The mode, with its hill integrated in polar coordinates as far as the density falls.

    Laplace's estimate sees only the tip, which may stand on a far wider and heavier base.
    """
    d = coordinates.d
    unit = np.hstack([np.eye(d), -np.eye(d), directions(d, main=False)])
    heights = coordinates.log_f_z(mode.z[:, None, None] + (mode.frame @ unit)[:, :, None] * RADII)
    # With an infinite top, any clear rise ends the hill, even one with no fall before it.
    heights[beyond_valley(heights, CLEAR_VALLEY, top=np.inf)] = -np.inf
    shells = logsumexp(heights, axis=0) - np.log(len(heights)) + d * np.log(RADII)
    log_surface = np.log(2) + d / 2 * np.log(np.pi) - gammaln(d / 2)
    log_mass = logsumexp(shells) + np.log(np.log(2)) + log_surface + mode.log_volume
    if not log_mass > mode.log_mass + 1:
        return replace(mode, integrated=True)
    base = replace(mode, frame=mode.frame * RADII[shells.argmax()], smooth=False, integrated=True)
    return replace(base, excess=base.excess + base.log_mass - log_mass)
