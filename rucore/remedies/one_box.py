"""Apply the table of remedies to one density, for the largest pa with a single box."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rucore.box import Fit, Options, checked_fit, normal_pa
from rucore.density.derived import Derived
from rucore.lazy import cached
from rucore.progress import announce, watch
from rucore.remedies.budget import Budget, OverBudget, afresh
from rucore.remedies.estimate import estimate_pa
from rucore.remedies.refining import refined
from rucore.remedies.straightening import in_variables
from rucore.remedies.table import BEST_R, REMEDIES, SLIGHT_GAIN, SPLIT, STRAIGHTENING, Remedy
from rucore.survey import Survey, integrate
from rucore.survey.integration import MASS_TOLERANCE

# Once pa is this share of the normals', a remedy that must gain clearly is not worth trying. For a
# piece or a straightened density, none is but the choice of r.
GOOD_SHARE = 0.9
# A pa under this share of the normals' is poor, and is settled for only if nothing does better.
POOR_SHARE = 0.15
# Refining λ and s is the slow step, and hardly ever raises pa by this factor.
MOST_REFINEMENT = 2.0
# An estimate can miss a tail that the real search finds. Then r is raised by these factors in turn.
LARGER_R = (1.0, 1.3, 2.0, 4.0)
# r is tuned to this precision.
R_STEP = 0.01

Rows = Sequence[Remedy]


def best_fit(
    survey: Survey, *, straighten: bool = True, draws: float = np.inf, rival: float = 0.0
) -> Fit | None:
    """The fit with the best settings found, or the defaults with their verdict if none has a box.

    It gives None if every setting, the default included, is refused with an error.

    Parameters
    ----------
    draws
        The size of sample that sets the `Budget`.
    rival
        The pa of boxes found in another way. No effort goes to settings that cannot match it.
    """
    d = survey.coordinates.d
    if draws < np.inf:
        survey = afresh(survey)
    best = try_fit(survey, Options.default(d))
    return improved(survey, best, straighten=straighten, draws=draws, rival=rival)


def improved(
    survey: Survey, best: Fit | None, *, straighten: bool, draws: float, rival: float = 0.0
) -> Fit | None:
    """`best_fit`, given the fit for the default settings."""
    if best is not None and best.verdict == "improper":
        return best
    announce("Trying settings")
    d = survey.coordinates.d
    rows = [
        row for row in REMEDIES if row is not SPLIT and (straighten or row is not STRAIGHTENING)
    ]
    default, poor = Options.default(d), POOR_SHARE * normal_pa(d)
    # Choosing r gains the most for the least work, so it is not counted.
    best = _apply(rows[:1], survey, default, best, rival, Budget(np.inf))
    budget = Budget(draws, pa=rival)
    with watch(budget):
        # Poor proposals are slow to refine, and a later row usually beats them, so skip them first.
        best = _apply(rows[1:], survey, default, best, max(poor, rival), budget)
        if max(pa_of(best), rival) < poor:
            best = _apply(rows[1:], survey, default, best, rival, budget)
    return best


def straightened_if_better(plain: Fit, budget: Budget) -> Fit:
    """Try the one row that `straighten=False` left out of the tuning that gave `plain`."""
    default = Options.default(plain.survey.coordinates.d)
    with watch(budget):
        return _apply([STRAIGHTENING], afresh(plain.survey), default, plain, 0.0, budget) or plain


def _apply(
    rows: Rows,
    survey: Survey,
    options: Options,
    best: Fit | None,
    floor: float,
    budget: Budget,
) -> Fit | None:
    """Try each row on `options`, and keep its fit if that beats the `best` so far by its gain.

    A proposal is skipped if refining it could not bring its pa up to `floor`.
    """
    good = GOOD_SHARE * normal_pa(survey.coordinates.d)
    derived = isinstance(survey.target, Derived)
    for row in rows:
        optional = row.gain > SLIGHT_GAIN or (derived and row is not BEST_R)
        if (optional and pa_of(best) >= good) or not row.applies(survey, options):
            continue
        with suppress(ValueError, OverBudget):
            budget.start_row(pa_of(best))
            if not row.new_survey:
                found = _tuned_proposal(survey, row, options, max(pa_of(best), floor))
            else:
                (changed,) = row.propose(survey, options)
                if (new := in_variables(survey, changed)) is survey:
                    continue
                above = REMEDIES[: REMEDIES.index(row)]
                found = _apply(above, new, changed, try_fit(new, changed), floor, budget)
            if pa_of(found) > row.gain * pa_of(best):
                best = found
    return best


# With one variable, the search for pieces asks for the same fits again.
@cached(keep=len(REMEDIES))
def _tuned_proposal(survey: Survey, row: Remedy, options: Options, to_beat: float) -> Fit | None:
    """A row's most promising proposal, with all its numbers tuned. None if it is hopeless."""
    estimates = [estimate_pa(survey, one) for one in dict.fromkeys(row.propose(survey, options))]
    if not estimates:
        return None
    start = row.improve(survey, max(estimates, key=lambda one: one.log_pa))
    if MOST_REFINEMENT * start.pa < to_beat:
        return None
    best = None
    # Refining trusts estimates, which can mislead, so the unrefined settings are the fallback.
    for one in dict.fromkeys([refined(survey, start), start]):
        if one.pa > pa_of(best):
            found = confirmed(survey, one.options)
            best = found if pa_of(found) > SLIGHT_GAIN * pa_of(best) else best
    return best


def confirmed(survey: Survey, options: Options) -> Fit | None:
    """The real fit for settings whose r was only estimated, with that r corrected."""
    for factor in LARGER_R:
        r = options.r if factor == 1 else round(factor * max(options.r, 0.4), 2)
        found = try_fit(survey, replace(options, r=r))
        if found is None or found.verdict != "heavy_tail":
            break
    if pa_of(found) < 0.01 or r < R_STEP or (survey.coordinates.d > 1 and not survey.elliptical):
        return found
    # The estimate of the best r can be out by one step. Mending that gains very little, so it is
    # done only where fits are cheap.
    beside = [try_fit(survey, replace(options, r=round(r + s * R_STEP, 2))) for s in (-1, 1)]
    return max([found, *beside], key=pa_of)


def try_fit(survey: Survey, options: Options) -> Fit | None:
    """The fit for settings that the engine chose itself, or None if they raise a ValueError."""
    with suppress(ValueError):
        return checked_fit(survey, options)
    return None


def pa_of(found: Fit | None) -> float:
    """The pa, or 0 if there is no box or the box is wrong, with a hat that holds less than ∫f."""
    if found is None or found.box is None:
        return 0.0
    nodes = integrate(found.survey)
    excess = nodes.log_integral - found.log_hat
    return found.pa if excess < MASS_TOLERANCE + 3 * nodes.error else 0.0
