"""Apply the table of remedies to one density, for the largest pa with a single box."""

from contextlib import suppress
from dataclasses import replace

from rucore.box import Fit, Options, checked_fit, normal_pa
from rucore.lazy import cached
from rucore.progress import announce
from rucore.remedies.estimate import estimate_pa
from rucore.remedies.refining import refined
from rucore.remedies.straightening import in_variables
from rucore.remedies.table import REMEDIES, SLIGHT_GAIN, SPLIT, STRAIGHTENING, Remedy
from rucore.survey import Survey, integrate
from rucore.survey.integration import MASS_TOLERANCE

# Once pa is this share of the normals', a remedy that must gain clearly is not worth trying.
GOOD_SHARE = 0.9
# A pa under this share of the normals' is poor, and is settled for only if nothing does better.
POOR_SHARE = 0.15
# Refining λ and s is the slow step, and hardly ever raises pa by this factor.
MOST_REFINEMENT = 2.0
# An estimate can miss a tail that the real search finds. Then r is raised by these factors in turn.
LARGER_R = (1.0, 1.3, 2.0, 4.0)
# r is tuned to this precision.
R_STEP = 0.01

Rows = list[Remedy]


def best_fit(survey: Survey, *, straighten: bool = True, enough: float = 1.0) -> Fit | None:
    """The fit with the best settings found, or the defaults with their verdict if none has a box.

    It stops at the first remedy whose pa is `enough`. It gives None if every setting, the default
    included, is refused with an error.
    """
    left_out = (SPLIT,) if straighten else (SPLIT, STRAIGHTENING)
    rows = [row for row in REMEDIES if row not in left_out]
    default, floor = (
        Options.default(survey.coordinates.d),
        POOR_SHARE * normal_pa(survey.coordinates.d),
    )
    # Poor proposals are slow to refine, and a later row usually beats them, so skip them at first.
    best = _apply(rows, survey, default, floor, enough)
    return best if pa_of(best) >= min(floor, enough) else _apply(rows, survey, default, 0, enough)


def _apply(rows: Rows, survey: Survey, options: Options, floor: float, enough: float) -> Fit | None:
    """Try each row on `options`, and keep its fit if that beats the best so far by its gain.

    A proposal is skipped if refining it could not bring its pa up to `floor`.
    """
    best = try_fit(survey, options)
    if best is not None and best.verdict == "improper":
        return best
    announce("Trying settings")
    good = min(enough, GOOD_SHARE * normal_pa(survey.coordinates.d))
    for i, row in enumerate(rows):
        satisfied = i > 0 and pa_of(best) >= (good if row.gain > SLIGHT_GAIN else enough)
        if satisfied or not row.applies(survey, options):
            continue
        found = None
        with suppress(ValueError):
            if row.new_survey:
                (changed,) = row.propose(survey, options)
                new = in_variables(survey, changed)
                found = None if new is survey else _apply(rows[:i], new, changed, floor, good)
            else:
                found = _tuned_proposal(survey, row, options, max(pa_of(best), floor))
        best = found if pa_of(found) > row.gain * pa_of(best) else best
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
    if pa_of(found) < 0.01 or r < R_STEP:
        return found
    # The estimate of the best r can be out by one step. That matters little if pa is poor anyway.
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
