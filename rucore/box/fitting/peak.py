"""Find the highest point of the transformed density, which becomes the origin of ρ."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array
from rucore.box.fitting.maximiser import Maximiser
from rucore.box.options import Options
from rucore.lazy import cached, lazy
from rucore.survey import Survey, integrate
from rucore.survey.integration.nodes import trimmed_covariance_root
from rucore.survey.search.starts import first_frames, starting_points

# A slope added to a level ridge, in log: enough to choose a point on it, too little to pull the
# climb off it.
TILT = 0.01
# The |z| that stands for a point exactly on a bound, because exp(−z) underflows to zero.
ON_BOUND = 1e4


@dataclass(frozen=True, eq=False)
class Peak:
    """The point z on which a chain is centred.

    z may be on the edge of the support, so `inside` is a point of the bulk near it, and `frame` is
    the frame there.
    """

    z: Array
    inside: Array
    frame: Array
    smooth: bool = False
    # The log-density of ψ that the climb found. On the very edge of the support, evaluating it
    # again could round to zero density.
    height: float = -np.inf


class PeakSearch:
    """The search for the highest point of the density of ψ, under one choice of map, λ and s."""

    def __init__(self, survey: Survey, options: Options) -> None:
        self.survey, self.maximiser = survey, Maximiser(survey, options)
        self.scale, self.local = self.maximiser.scale, self.maximiser.local

    @lazy
    def peak(self) -> Peak:
        """The highest point. It raises `Diverges` if the density of ψ is unbounded."""
        coordinates = self.survey.coordinates
        start = starting_points(coordinates)[:, :1] if self.local else None
        own = None if start is None else (start, first_frames(coordinates, start))
        climbers = self.maximiser.maximise(lambda _, log_density: log_density[None], own)
        i = climbers.best(0)
        z, height = climbers.z[:, i], float(climbers.height[i])
        if not self.local and any(mode.level for mode in self.survey.modes):
            z = self._end_of_level(z, height)
        elif climbers.smooth[i]:
            return Peak(z, z, climbers.frame[i], True, height)
        nearest = min(self.survey.modes, key=lambda mode: float(mode.distance(z)))
        return Peak(self._onto_bounds(z, height), nearest.z, nearest.frame, False, height)

    def _end_of_level(self, z: Array, height: float) -> Array:
        """On a ridge of equal maxima, the one with the largest ψ₁, so that pa is reproducible."""
        nodes = integrate(self.survey).thin
        first = self.scale.forward(nodes.z)[0][:1]
        middle, spread = trimmed_covariance_root(first, nodes.weight)

        def tilted(psi: Array, log_density: Array) -> Array:
            along = (psi[:1] - middle[0]) / abs(spread[0, 0])
            return log_density + TILT * np.tanh(along / 4)

        climbers = self.maximiser.maximise(tilted, None)
        end = climbers.z[:, climbers.best(0)]
        return end if self.scale.at(end[:, None])[1][0] > height - TILT / 100 else z

    def _onto_bounds(self, z: Array, height: float) -> Array:
        """Put a peak exactly on a bound if it is close to one, and the density is as high there."""
        for j in self.survey.coordinates.bounded:
            two_sided = len(self.survey.coordinates.axes[j].sides) == 2
            gone = z[j] - self.survey.main.z[j]
            if gone < -5 or (two_sided and gone > 5):
                moved = z.copy()
                moved[j] = np.sign(gone) * ON_BOUND
                if abs(self.scale.at(moved[:, None])[1][0] - height) < 1e-6 + self.survey.noise:
                    z = moved
        return z


@cached()
def peak_search(survey: Survey, options: Options) -> PeakSearch:
    return PeakSearch(survey, options)
