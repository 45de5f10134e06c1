"""The box for one choice of settings, or the verdict that there is none."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rucore.arrays import Array
from rucore.box.box import Box
from rucore.box.fitting.fitter import BoxFitter, Peak
from rucore.box.fitting.maximiser import Diverges, rule_out
from rucore.box.options import Options
from rucore.box.transforms.chain import Chain
from rucore.lazy import lazy
from rucore.survey.integration import integrate
from rucore.survey.integration.cutoffs import require_within_horizon
from rucore.survey.search.divergence import (
    Divergence,
    improper,
    require_in_range,
    require_no_slow_tail,
)
from rucore.survey.search.survey import Survey

Verdict = Literal["ok", "unbounded", "heavy_tail", "improper"]
# Below this, pa earns a warning: it is an eighth of what six independent normals reach.
LOW_PA = 0.005


@dataclass(frozen=True, eq=False)
class Fit:
    """The outcome of a search. With no box, the chain is centred on the bulk instead of a mode."""

    survey: Survey
    options: Options
    verdict: Verdict
    chain: Chain
    box: Box | None = None
    divergence: Divergence | None = None
    peak: Array | None = None  # The mode, in free coordinates.
    spike: Array | None = None  # A point that is outside the box, but too remote to matter.

    @lazy
    def pa(self) -> float:
        """The acceptance probability, or NaN with no box."""
        if self.box is None:
            return np.nan
        log_pa = integrate(self.survey).log_integral - self.chain.log_top - self.box.log_mass
        with np.errstate(all="ignore"):
            return float(np.exp(np.minimum(0, log_pa + np.log(self._covered))))

    @property
    def missed(self) -> float:
        """The share of the probability that lies above the hat."""
        return max(0.0, 1 - self._covered)

    @lazy
    @np.errstate(all="ignore")
    def _covered(self) -> float:
        if self.box is None or self.options.search == "global":
            return 1.0
        nodes = integrate(self.survey)
        psi, log_density = self.chain.scale.at(nodes.z, nodes.log_f)
        room = self.box.log_hat(self.chain.from_psi(psi).T) - (log_density - self.chain.log_top)
        return float(nodes.weight @ np.exp(np.fmin(room, 0)))


@np.errstate(all="ignore")
def fit(survey: Survey, options: Options) -> Fit:
    """Search for the box. Starts come from the survey, so this takes only a few climbing steps."""
    search = BoxFitter(survey, options)
    chain = None
    try:
        if (
            survey.coordinates.d == 1
            or not survey.main.smooth
            or survey.coordinates.target.is_cut_off
        ):
            rule_out(improper(survey))
            require_no_slow_tail(survey)
        peak = search.peak()
        chain = search.chain(peak)
        box = search.box(chain, peak)
    except Diverges as stop:
        endless = improper(survey)
        if endless is not None:
            mode = survey.window
            chain = search.chain(Peak(mode.z, mode.z, mode.frame), rotate=False)
            return Fit(survey, options, "improper", chain, None, endless)
        require_no_slow_tail(survey)
        require_within_horizon(survey)
        # The peak is one goal, and the edges are at least two.
        verdict: Verdict = "unbounded" if len(stop.found.heights) == 1 else "heavy_tail"
        chain = chain or search.chain(Peak(survey.interior, survey.interior, survey.main.frame))
        return Fit(survey, options, verdict, chain, None, stop.found)
    require_in_range(survey)
    require_within_horizon(survey)
    return Fit(survey, options, "ok", chain, box, None, peak.z, search.maximiser.spike)
