"""Tails that fall too slowly for any power law, as 1/(x log x) does."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rucore.arrays import Array

# Under a power law the slope is constant. Here it must shrink by at least this share each step.
SHRINKING = 0.01
# The fourth point must be where the first three predict, within this share of the last fall.
MISFIT = 2e-3


class LogLaw(NamedTuple):
    """Probability per unit of log distance t that falls like t^−power. It is finite if power > 1.

    `depth` is t at the last point seen, measured from the law's own origin.
    """

    power: float
    depth: float

    def log_fall(self, onward: Array | float) -> Array:
        """The change in its log, this much farther on."""
        return -self.power * np.log1p(onward / self.depth)


def log_law(t: Array, log_mass: Array) -> LogLaw | None:
    """The law that four points (t, log probability per unit of t) follow, if there is one."""
    falls, steps = -np.diff(log_mass), np.diff(t)
    slopes = falls / steps
    if not ((slopes > 0).all() and (slopes[1:] < (1 - SHRINKING) * slopes[:-1]).all()):
        return None

    # The law is a power of (start + t − t[0]), for an unknown origin. Solve for the `start` that
    # gives the first two falls the same power, then test it on the third.
    def stretches(start: float) -> Array:
        return np.diff(np.log(start + t - t[0]))

    def mismatch(start: float) -> float:
        first, second, _ = stretches(start)
        return float(first / second - falls[0] / falls[1])

    nearest, farthest = steps[0] * SHRINKING, steps[0] / SHRINKING**2
    if not mismatch(nearest) > 0 > mismatch(farthest):
        return None
    start = brentq(mismatch, nearest, farthest)
    powers = falls / stretches(start)
    if abs(powers[2] / powers[1] - 1) > MISFIT:
        return None
    return LogLaw(float(powers[2]), start + t[-1] - t[0])
