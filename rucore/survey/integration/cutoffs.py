"""The probability that is lost where a target is cut off at its horizon."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rucore.survey.integration import integrate
from rucore.survey.search.resolution import PrecisionError
from rucore.survey.search.survey import Survey

# The largest share that may be lost, with a note. A sample needs 10⁴ draws to expect one from
# there.
MOST_LOST = 1e-4


class Cut(NamedTuple):
    """Where a variable is cut off, and the share of the probability in the last decade before that.

    Less than that share lies beyond, if the probability at least halves with each decade.
    """

    name: str
    side: int
    value: float
    share: float


def cuts(survey: Survey) -> Iterator[Cut]:
    """Each place where the target is cut off, because log f is only rounding error beyond it."""
    coordinates = survey.coordinates
    for upper, j in np.argwhere(np.isfinite(coordinates.target.horizon)):
        nodes, axis, side = integrate(survey), coordinates.axes[j], 1 if upper else -1
        value, centre = coordinates.target.horizon[upper, j], axis.to_theta(survey.main.z[j])
        if side in axis.sides:
            start = axis.bound(side) + 10 * (value - axis.bound(side))
        else:
            start = centre + (value - centre) / 10
        share = nodes.weight[side * (axis.to_theta(nodes.z[j]) - start) > 0].sum()
        yield Cut(survey.target.names[j], side, float(value), float(share))


def require_within_horizon(survey: Survey) -> None:
    """Refuse a target whose probability goes on where log f is not known."""
    for cut in cuts(survey):
        if cut.share > MOST_LOST:
            raise PrecisionError(
                f"logf is lost in rounding error beyond {cut.name} = {cut.value:.3g}, where the "
                "probability has not yet died away, so floating-point numbers cannot settle what "
                "the density is. Rewrite it so that no large terms cancel"
            )
