"""How well floating-point numbers can show a density."""

import numpy as np

from rucore.survey.search.climb import EPS
from rucore.survey.search.coordinates import Axis, Coordinates
from rucore.survey.search.modes import FreeMode

# With more rounding error than this in log f, floats cannot draw the density.
MOST_NOISE = 0.02
# A variable is no longer measured from its bound if that would round it by this share of its width.
COARSE = 1e-6


class PrecisionError(ValueError):
    """Floating-point numbers cannot show enough of the density to sample it, or to judge it."""


def noise(coordinates: Coordinates, mode: FreeMode) -> float:
    """The rounding error in log f near a mode, from the size of log f and the spacing of θ.

    It raises `PrecisionError` if that is too large for the density to be sampled.
    """
    reach = np.abs(mode.frame).max(axis=1)
    ends = coordinates.to_theta(np.column_stack([mode.z - reach, mode.z, mode.z + reach]))
    grain = np.spacing(np.abs(ends[:, 1])) / np.abs(ends[:, 2] - ends[:, 0])
    j = int(np.fmax(grain, 0).argmax())
    if grain[j] > MOST_NOISE:
        name = coordinates.target.names[j]
        raise PrecisionError(
            f"the density is too narrow for floating-point numbers near {name} = {ends[j, 1]:.17g}."
            f" Subtract that value from {name}, or give an init nearer the mode"
        )
    if EPS * abs(mode.height) > MOST_NOISE:
        raise PrecisionError(
            f"logf is about {mode.height:.3g} at the best point found, too large for "
            "floating-point numbers to show its shape. Subtract a constant from it, or give an "
            "init nearer the mode"
        )
    own = min(float((np.spacing(np.abs(mode.z)) / reach).max()), MOST_NOISE)
    return float(np.fmax(2 * grain[j], own)) + EPS * abs(mode.height)


def without_distant_bounds(coordinates: Coordinates, mode: FreeMode) -> tuple[Axis, ...]:
    """The axes, without any bound that is very far from the bulk.

    The log of the distance to a bound 1e10 widths away has too few digits left to show the bulk.
    """
    coarse = EPS * np.maximum(np.abs(mode.z), 1) > COARSE * np.abs(mode.frame).max(axis=1)
    theta = coordinates.to_theta(mode.z[:, None])[:, 0]
    for bound in coordinates.bounds:
        coarse[bound.variable] &= abs(bound.value) > 10 * abs(theta[bound.variable])
    return tuple(Axis() if coarse[j] else axis for j, axis in enumerate(coordinates.axes))
