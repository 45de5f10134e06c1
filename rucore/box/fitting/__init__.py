"""The box for one choice of settings, or the verdict that there is none."""

import numpy as np

from rucore.box.fitting.fitter import BoxFitter
from rucore.box.fitting.maximiser import Diverges, rule_out
from rucore.box.fitting.peak import Peak
from rucore.box.options import Options
from rucore.box.result import Fit, Verdict
from rucore.survey import Survey, improper
from rucore.survey.integration.cutoffs import require_within_horizon
from rucore.survey.search.divergence import require_in_range, require_no_slow_tail
from rucore.survey.search.poles import require_settled_poles


@np.errstate(all="ignore")
def fit(survey: Survey, options: Options) -> Fit:
    """Find the box for these settings, or the verdict that there is none.

    The steps are to find the peak, centre and rotate there, and climb to each edge. The starts come
    from the survey's paths, so each climb takes only a few steps.
    """
    require_settled_poles(survey)
    search = BoxFitter(survey, options)
    chain = None
    try:
        # Check that ∫f is finite where that is cheap, with one variable, or especially in doubt.
        # Otherwise an infinite integral shows itself below, as a box that has no limit.
        coordinates = survey.coordinates
        if coordinates.d == 1 or not survey.main.smooth or coordinates.target.is_cut_off:
            rule_out(improper(survey))
            require_no_slow_tail(survey)
        peak = search.peak()
        chain = search.chain(peak)
        box = search.box(chain, peak)
    except Diverges as stop:
        infinite = improper(survey)
        if infinite is not None:
            mode = survey.viewpoint
            chain = search.chain(Peak(mode.z, mode.z, mode.frame), rotate=False)
            return Fit(survey, options, "improper", chain, None, infinite)
        require_no_slow_tail(survey)
        require_within_horizon(survey)
        # The search for the peak has one goal, and that for the edges has 2d, which shows which one
        # failed.
        verdict: Verdict = "unbounded" if len(stop.found.heights) == 1 else "heavy_tail"
        chain = chain or search.chain(Peak(survey.interior, survey.interior, survey.main.frame))
        return Fit(survey, options, verdict, chain, None, stop.found)
    require_in_range(survey)
    require_within_horizon(survey)
    return Fit(survey, options, "ok", chain, box, None, peak.z, search.maximiser.spike)
