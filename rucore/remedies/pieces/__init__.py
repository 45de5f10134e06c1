"""`split=True`: write f as a sum of pieces, and find the best box for each.

Nothing here depends on r, so it is done once for a target.
"""

import numpy as np

from rucore.box.checking import checked_fit
from rucore.box.fitting import LOW_PA, Fit
from rucore.box.options import Options
from rucore.box.yardstick import normal_pa
from rucore.progress import announce
from rucore.remedies.pieces.cuts import MOST_PIECES, Interval, Profile
from rucore.remedies.pieces.kernels import by_mode
from rucore.remedies.pieces.poles import between_poles
from rucore.remedies.tuning.best import CLEAR_GAIN, GOOD_SHARE, attempt, best_fit, pa_of
from rucore.survey.derived import hold_all_of
from rucore.survey.integration import integrate
from rucore.survey.integration.cutoffs import require_within_horizon
from rucore.survey.search.divergence import improper
from rucore.survey.search.survey import Survey, survey

# A piece is not tuned further once its hat is under this share of the normals' for the whole.
SMALL_HAT = 0.01
# Nor is one whose pa is the normals' to within this share, which keeps a drag of a mixture quick.
AS_NORMAL = 0.002
# A stretch is cut at a shoulder only if its pa is under this, and this many cuts are tried.
POOR_PA, MOST_SHOULDERS = 0.68, 6


@np.errstate(all="ignore")
def pieces(whole: Survey, *, straighten: bool) -> tuple[Fit, ...]:
    """The best fit for each piece, the largest share first. There are none if f is one piece."""
    key = "straightened pieces" if straighten and whole.coordinates.d > 1 else "pieces"
    if key not in whole.memo:
        fits = []
        if improper(whole) is None:
            require_within_horizon(whole)  # The pieces are cut off there too, and cannot tell.
            announce("Splitting into pieces")
            fits = _on_a_line(whole) if whole.coordinates.d == 1 else _in_space(whole, straighten)
        if len(fits) > 1 and not hold_all_of(whole, [one.survey for one in fits]):
            raise ValueError(
                "the pieces hold less probability than the whole, so a part of it has been missed. "
                "Use one box (split=False)"
            )
        fits.sort(key=lambda one: -round(integrate(one.survey).log_integral, 4))
        whole.memo[key] = tuple(fits) if len(fits) > 1 else ()
    return whole.memo[key]


def log_hat(found: Fit) -> float:
    """The log of the hat's integral over θ, in the units of f. It is exact, unlike ∫f."""
    return np.inf if found.box is None else found.chain.log_top + found.box.log_mass


def _tuned(whole: Survey, own: Survey, straighten: bool = False) -> Fit:
    d = whole.coordinates.d
    plain = attempt(own, Options.plain(d))
    if plain is not None and abs(plain.pa / normal_pa(d) - 1) < AS_NORMAL:
        return plain
    share = np.exp(integrate(own).log_integral - integrate(whole).log_integral)
    enough = normal_pa(d) * min(GOOD_SHARE, share / SMALL_HAT)
    found = best_fit(own, straighten=straighten, enough=max(enough, np.finfo(float).tiny))
    return found or checked_fit(own, Options.plain(d))


def _on_a_line(whole: Survey) -> list[Fit]:
    profile = Profile(whole)

    def fitted(intervals: list[Interval]) -> dict[Interval, Fit]:
        return {one: _tuned(whole, survey(profile.part(one))) for one in intervals}

    intervals = profile.intervals()
    fits = fitted(intervals) if len(intervals) > 1 else {intervals[0]: _tuned(whole, whole)}
    tried: set[Interval] = set()
    for _ in range(MOST_SHOULDERS):
        poor = [one for one, fit in fits.items() if fit.pa < POOR_PA and one not in tried]
        if not poor or len(fits) >= MOST_PIECES:
            break
        tried.add(worst := max(poor, key=lambda one: log_hat(fits[one]) + np.log1p(-fits[one].pa)))
        try:
            halves = fitted(profile.at_shoulder(worst))
        except ValueError:
            continue
        others = {one: fit for one, fit in fits.items() if one != worst}
        if _log_total_hat(others | halves) + np.log(CLEAR_GAIN) / 2 < _log_total_hat(fits):
            fits = others | halves
    return list(fits.values())


def _log_total_hat(fits: dict[Interval, Fit]) -> float:
    return float(np.logaddexp.reduce([log_hat(one) for one in fits.values()]))


def _in_space(whole: Survey, straighten: bool) -> list[Fit]:
    if "parts" not in whole.memo:
        plain = attempt(whole, Options.plain(whole.coordinates.d))
        # A line of poles makes a box too wide as well as too low, so any failure may be one.
        divergence = None if plain is None else plain.divergence
        cut = between_poles(whole, divergence) if pa_of(plain) < LOW_PA else []
        cells = [survey(cell) for cell in cut] if 1 < len(cut) <= MOST_PIECES else [whole]
        whole.memo["parts"] = [
            own for cell in cells for own in [survey(part) for part in by_mode(cell)] or [cell]
        ]
    parts = whole.memo["parts"]
    return [_tuned(whole, own, straighten) for own in parts] if len(parts) > 1 else []
