"""Choose the transformations, r and rotation that maximise the pa of one box."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rucore.box.checking import checked_fit
from rucore.box.fitting import Fit
from rucore.box.options import Options
from rucore.box.yardstick import normal_pa
from rucore.lazy import lazy
from rucore.progress import announce
from rucore.remedies.straightening import straightened
from rucore.remedies.tuning.compass import best_maps, best_margins, refined
from rucore.remedies.tuning.estimate import Estimate, estimate_pa
from rucore.remedies.tuning.normality import map_under_boxcox
from rucore.remedies.tuning.tails import lightened
from rucore.survey.derived import MASS_TOLERANCE
from rucore.survey.integration import integrate
from rucore.survey.search.survey import Survey

# Plainer settings are kept unless others beat their pa by these factors: for r, λ and the rotation,
# which every sampler has, and for a further kind of transformation or a further box.
SLIGHT_GAIN, CLEAR_GAIN = 1.001, 1.08
# With this share of the normals' pa, no further kind of transformation could gain clearly.
GOOD_SHARE = 0.9
# Refining λ and s, which is the slow step, usually raises pa by less than the first of these
# factors, and hardly ever by the second.
USUAL_REFINEMENT, MOST_REFINEMENT = 1.3, 2.0
# An estimate can miss a tail that only a climb follows. Then r is raised to these multiples.
LARGER_R = (1.0, 1.3, 2.0, 4.0)
LAST_DIGIT = 0.01


@dataclass(frozen=True, eq=False)
class Trial:
    """One kind of settings, which must beat the plainer kinds by `gain`.

    A quick `start`, which `choose` makes from the `plain` settings, says whether it is worth the
    slow search for its `best`.
    """

    survey: Survey
    plain: Options
    gain: float
    choose: Callable[[Survey, Options], Estimate]

    @lazy
    def start(self) -> Estimate:
        try:
            return self.choose(self.survey, self.plain)
        except ValueError:  # This kind does not apply, as Box-Cox does not with no bound.
            return Estimate(self.plain, -np.inf)

    @property
    def promise(self) -> float:
        return float(np.exp(min(self.start.log_pa, 0)))

    @lazy
    def best(self) -> Fit | None:
        best = None
        for one in dict.fromkeys([refined(self.survey, self.start), self.start]):
            if np.exp(min(one.log_pa, 0)) > pa_of(best):
                best = better(best, confirmed(self.survey, one.options), SLIGHT_GAIN)
        return best


def best_fit(survey: Survey, *, straighten: bool = True, enough: float = 1.0) -> Fit | None:
    """The best settings found, or the defaults with their verdict if none has a box.

    It stops at the plainest kind of settings whose pa is `enough`. It gives None if every setting,
    the default included, is refused with an error.
    """
    plain = Options.plain(survey.coordinates.d)
    best = attempt(survey, plain)
    if best is not None and best.verdict == "improper":
        return best
    announce("Trying settings")
    good = min(enough, GOOD_SHARE * normal_pa(survey.coordinates.d))
    trials, reached = _started(survey, plain, good, enough)
    with suppress(ValueError):
        if straighten and reached < good and (straight := straightened(survey)) is not survey:
            trials += _started(straight, replace(plain, straighten=True), good, good)[0]
    hopeful, reached = [], pa_of(best)
    for trial in sorted(trials, key=lambda one: -one.promise):
        if MOST_REFINEMENT * trial.promise >= reached:
            hopeful.append(trial)
            reached = max(reached, pa_of(trial.best))
    for trial in trials:
        if trial in hopeful:
            further = best is None or trial.survey is not best.survey
            best = better(best, trial.best, CLEAR_GAIN if further else trial.gain)
    return best


def confirmed(survey: Survey, options: Options) -> Fit | None:
    """The real fit for estimated settings."""
    for factor in LARGER_R:
        r = options.r if factor == 1 else round(factor * max(options.r, 0.4), 2)
        found = attempt(survey, replace(options, r=r))
        if found is None or found.verdict != "heavy_tail":
            break
    if pa_of(found) < LAST_DIGIT or r < LAST_DIGIT:
        return found
    # The estimate can be out by one in the last digit.
    beside = [attempt(survey, replace(options, r=round(r + s * LAST_DIGIT, 2))) for s in (-1, 1)]
    return max([found, *beside], key=pa_of)


def attempt(survey: Survey, options: Options) -> Fit | None:
    """The fit for settings of our own choice, which are simply passed over if they are refused."""
    try:
        return checked_fit(survey, options)
    except ValueError:
        return None


def pa_of(found: Fit | None) -> float:
    """The pa, or 0 with no box, or with one that is too small to hold the integral."""
    if found is None or found.box is None:
        return 0.0
    nodes = integrate(found.survey)
    excess = nodes.log_integral - found.chain.log_top - found.box.log_mass
    return found.pa if excess < MASS_TOLERANCE + 3 * nodes.error else 0.0


def better(plainer: Fit | None, other: Fit | None, factor: float) -> Fit | None:
    return other if pa_of(other) > factor * pa_of(plainer) else plainer


def _started(
    survey: Survey, plain: Options, good: float, enough: float
) -> tuple[list[Trial], float]:
    """Trials of r alone, Box-Cox and asinh, as far as a good one, and the best pa confirmed."""
    if "trials" not in survey.memo:
        kinds = (SLIGHT_GAIN, estimate_pa), (SLIGHT_GAIN, best_maps), (CLEAR_GAIN, _with_asinh)
        survey.memo["trials"] = [Trial(survey, plain, *kind) for kind in kinds]
    trials, reached = [], 0.0
    for trial in survey.memo["trials"]:
        if reached < (enough if trial.gain == SLIGHT_GAIN else good):
            trials.append(trial)
            if USUAL_REFINEMENT * trial.promise > good:
                reached = max(reached, pa_of(trial.best))
    return trials, reached


def _with_asinh(survey: Survey, plain: Options) -> Estimate:
    """asinh for every heavy tail, or for those that Box-Cox cannot reach, and then mixtures."""
    positive = map_under_boxcox(survey, plain).positive
    found = Estimate(plain, -np.inf)
    # A tail can be too faint to show in the likelihood, and yet leave no box.
    for always in (False, True):
        everywhere = lightened(survey, plain, range(positive.size), always=always)
        starts = [estimate_pa(survey, everywhere)]
        if positive.any() and positive.size > 1:
            rows = np.flatnonzero(~positive).tolist()
            starts.append(best_maps(survey, lightened(survey, plain, rows, always=always)))
        found = best_margins(survey, max(starts, key=lambda one: one.log_pa), everywhere.asinh)
        if found.log_pa > -np.inf:
            break
    # With no asinh left, this would only repeat a plainer trial.
    return found if any(found.options.asinh) else Estimate(plain, -np.inf)
