"""What the search for a box gives: a `Fit` for one density, and `Boxes` for a whole target."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rucore.arrays import Array
from rucore.box.box import Box
from rucore.box.options import Options
from rucore.box.transforms.chain import Chain
from rucore.lazy import lazy
from rucore.survey import Survey, integrate
from rucore.survey.integration import log_total
from rucore.survey.search.divergence import Divergence

Verdict = Literal["ok", "unbounded", "heavy_tail", "improper"]
# A pa below this gets a warning. It is an eighth of what six independent normals reach.
LOW_PA = 0.005


@dataclass(frozen=True, eq=False)
class Fit:
    """The box for one density under one choice of settings, or the reason why there is none.

    Attributes
    ----------
    chain
        The map θ ↔ ρ. If the density has no highest point, it is centred on the bulk.
    divergence
        What grows without limit, if there is no box.
    peak
        The highest point of the transformed density, in free coordinates.
    spike
        A point that is outside the box, but on a spike that holds too little probability to matter.
    """

    survey: Survey
    options: Options
    verdict: Verdict
    chain: Chain
    box: Box | None = None
    divergence: Divergence | None = None
    peak: Array | None = None
    spike: Array | None = None

    @property
    def log_hat(self) -> float:
        """The log of the hat's integral over θ, in the units of f. It is exact, unlike ∫f."""
        return np.inf if self.box is None else self.chain.log_top + self.box.log_mass

    @lazy
    @np.errstate(all="ignore")
    def pa(self) -> float:
        """The acceptance probability, or NaN with no box."""
        if self.box is None:
            return np.nan
        log_pa = integrate(self.survey).log_integral - self.log_hat
        return float(np.exp(np.minimum(0, log_pa + np.log(self.covered))))

    @lazy
    @np.errstate(all="ignore")
    def covered(self) -> float:
        """The share of the probability under the hat. Only a local search leaves it below 1."""
        if self.box is None or self.options.search == "global":
            return 1.0
        nodes = integrate(self.survey)
        psi, log_density = self.chain.scale.at(nodes.z, nodes.log_f)
        room = self.box.log_hat(self.chain.from_psi(psi).T) - (log_density - self.chain.log_top)
        return float(nodes.weight @ np.exp(np.fmin(room, 0)))


@dataclass(frozen=True, eq=False)
class Boxes:
    """A fit for each piece of a target, the largest share first. Unsplit, there is just one.

    `survey` and `options` are those of the user's target. A fit's own survey may be that of a
    piece, or of the straightened density.
    """

    survey: Survey
    options: Options
    fits: tuple[Fit, ...]

    @property
    def lead(self) -> Fit:
        """The fit that a report describes: the first with no box, or else the largest piece's."""
        return next((one for one in self.fits if one.box is None), self.fits[0])

    @property
    def verdict(self) -> Verdict:
        return self.lead.verdict

    @lazy
    def log_integral(self) -> float:
        return log_total([one.survey for one in self.fits])

    @lazy
    def shares(self) -> Array:
        """Each piece's share of the probability, by integration."""
        own = np.array([integrate(one.survey).log_integral for one in self.fits])
        return np.exp(own - self.log_integral)

    @lazy
    def chances(self) -> Array:
        """Each piece's share of the proposals. It comes from the hats, and needs no integral."""
        hats = np.array([one.log_hat for one in self.fits])
        return np.exp(hats - np.logaddexp.reduce(hats))

    @lazy
    def pa(self) -> float:
        """The acceptance probability, or NaN if some piece has no box."""
        if len(self.fits) == 1 or self.lead.box is None:
            return self.lead.pa
        return float(self.chances @ [one.pa for one in self.fits])
