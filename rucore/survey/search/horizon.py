"""Find where log f turns to rounding error, and keep the search short of there.

`lgamma(x + 1) − lgamma(x + 4)` is noise at x = 1e15 and exactly zero at 1e20. The value at 1e20
looks perfectly smooth, so the error has to be measured all along the way there. The target is then
cut off at the last point where log f is accurate. That limit is called its horizon.
"""

import numpy as np

from rucore.arrays import Array
from rucore.density import Target
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.resolution import MOST_NOISE
from rucore.survey.search.starts import first_frames, starting_points

# An error under this share of |log f| is harmless: where log f is −1e20, f is zero either way.
RELATIVE_ERROR = 1e-6
# A formula's bound on its rounding error is about this many times the error itself.
OVERSTATED = 30.0
# The error is measured on neighbouring points this many ulps apart in each variable. The steps
# differ between variables, so that a term such as x − y changes too.
NEIGHBOUR_ULPS = np.array([3, 5, 7, 11, 13, 17])
# The log distances at which the error is measured: twice a decade, and then more thinly.
DEPTHS = np.concatenate([np.arange(1.15, 55, 1.15), np.geomspace(56, 700, 12)])
# The most points for which `require_known` checks the way.
MOST_LINES = 8


class BeyondHorizon(Exception):
    """The search has relied on rounding error. `target` is cut off short of that."""

    def __init__(self, target: Target) -> None:
        self.target = target


def rounding_error(target: Target, theta: Array) -> Array:
    """The rounding error in log f at points (d, m), or 0 where it is harmless.

    It is estimated from second differences over neighbouring floats and, for a formula, from
    interval arithmetic too.
    """
    steps = np.spacing(theta) * NEIGHBOUR_ULPS[: target.d, None]
    # The point itself is left out, as it may be exactly on a jump.
    near = theta[:, :, None] + steps[:, :, None] * np.arange(1, 6)
    values = target.evaluate(near.reshape(target.d, -1)).reshape(near.shape[1:])
    error = np.abs(np.diff(values, 2)).max(axis=1) / 4
    if target.formula is not None:
        error = np.fmax(error, target.formula.error(near[:, :, 0]) / OVERSTATED)
    return np.where(np.isfinite(error) & (error > RELATIVE_ERROR * np.abs(values[:, 0])), error, 0)


def require_known(coordinates: Coordinates, ends: Array) -> None:
    """Raise `BeyondHorizon` unless log f is accurate from the centre out to these points."""
    if not ends.size:
        return
    target, logged = coordinates.target, coordinates.bounded
    origin = starting_points(coordinates)[:, :1]
    unit = np.abs(first_frames(coordinates, origin)[0]).max(axis=1, keepdims=True)
    # How far each variable has gone at each log distance. A bounded variable's z is already a log.
    ladder = unit * np.expm1(DEPTHS)
    ladder[logged] = DEPTHS
    limits = target.horizon.copy()
    for step in (ends[:, :MOST_LINES] - origin).T[:, :, None]:
        shares = np.unique(ladder / np.abs(step))
        offsets = step * shares[shares < 1]
        theta = coordinates.to_theta(origin + offsets)
        unknown = rounding_error(target, theta) > MOST_NOISE
        # Very close to a bound it is θ that runs out of digits, not log f. `Bound` deals with that
        # by continuing f with a power law, so no cut is needed.
        for bound in coordinates.bounds:
            unknown &= np.abs(theta[bound.variable] - bound.value) > bound.exact_beyond
        if not unknown.any() or unknown[0]:
            continue
        last = unknown.argmax() - 1
        depth = (np.abs(offsets[:, last, None]) >= ladder).sum(axis=1)
        j = depth.argmax()  # The variable that has gone farthest is taken to be the cause.
        value, upward = theta[j, last], theta[j, last + 1] > theta[j, last]
        limits[int(upward), j] = (min if upward else max)(limits[int(upward), j], value)
    if not np.array_equal(limits, target.horizon):
        raise BeyondHorizon(target.cut_off(limits))
