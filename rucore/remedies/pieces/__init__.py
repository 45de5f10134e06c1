"""`split=True`: write f as a sum of pieces, and find the best box for each.

Nothing here depends on the user's r, so it is done once for a target.
"""

import numpy as np

from rucore.box import LOW_PA, Fit, Options, checked_fit, normal_pa
from rucore.lazy import cached
from rucore.progress import announce
from rucore.remedies.one_box import GOOD_SHARE, best_fit, pa_of, try_fit
from rucore.remedies.pieces.cuts import MOST_PIECES, Interval, Profile
from rucore.remedies.pieces.kernels import by_mode
from rucore.remedies.pieces.poles import between_poles
from rucore.remedies.table import SPLIT
from rucore.survey import Survey, hold_all_mass, improper, integrate, survey
from rucore.survey.integration.cutoffs import require_within_horizon

# Tuning a piece stops once its hat is under this share of the hat that normals would need for the
# whole target, since it then costs very few proposals.
SMALL_HAT = 0.01
# A piece is not tuned at all if its default pa is within this share of the normals'. That keeps a
# normal mixture quick when its parameters are dragged.
AS_NORMAL = 0.002
# With one variable, a piece whose pa is under this is tried in two halves, at most this many times.
POOR_PA, MOST_SHOULDERS = 0.68, 6


def pieces(whole: Survey, *, straighten: bool) -> tuple[Fit, ...]:
    """The best fit for each piece, the largest share first. There are none if f is one piece."""
    return _pieces(whole, straighten and whole.coordinates.d > 1)


@cached(keep=2)
@np.errstate(all="ignore")
def _pieces(whole: Survey, straighten: bool) -> tuple[Fit, ...]:
    if improper(whole) is not None:
        return ()
    # The pieces inherit the horizon but do not know of it, so it is checked here.
    require_within_horizon(whole)
    announce("Splitting into pieces")
    if whole.coordinates.d == 1:
        fits = _on_a_line(whole)
    else:
        fits = [_tuned(whole, own, straighten) for own in _in_space(whole)]
    if len(fits) < 2:
        return ()
    if not hold_all_mass(whole, [one.survey for one in fits]):
        raise ValueError(
            "the pieces hold less probability than the whole, so a part of it has been missed. "
            "Use one box (split=False)"
        )
    return tuple(sorted(fits, key=lambda one: -round(integrate(one.survey).log_integral, 4)))


def _tuned(whole: Survey, own: Survey, straighten: bool = False) -> Fit:
    """The best fit for one piece, `own`, with less effort the smaller its share of the `whole`."""
    d = whole.coordinates.d
    default = try_fit(own, Options.default(d))
    if default is not None and abs(default.pa / normal_pa(d) - 1) < AS_NORMAL:
        return default
    share = np.exp(integrate(own).log_integral - integrate(whole).log_integral)
    enough = normal_pa(d) * min(GOOD_SHARE, share / SMALL_HAT)
    found = best_fit(own, straighten=straighten, enough=max(enough, np.finfo(float).tiny))
    return found or checked_fit(own, Options.default(d))


def _on_a_line(whole: Survey) -> list[Fit]:
    """With one variable: cut at poles, gaps and valleys, then halve any piece with a poor pa."""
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
        # The worst piece is the one that wastes the most proposals.
        tried.add(worst := max(poor, key=lambda one: fits[one].log_hat + np.log1p(-fits[one].pa)))
        try:
            halves = fitted(profile.at_shoulder(worst))
        except ValueError:
            continue
        others = {one: fit for one, fit in fits.items() if one != worst}
        if _log_total_hat(others | halves) + np.log(SPLIT.gain) / 2 < _log_total_hat(fits):
            fits = others | halves
    return list(fits.values())


def _log_total_hat(fits: dict[Interval, Fit]) -> float:
    return float(np.logaddexp.reduce([one.log_hat for one in fits.values()]))


@cached()
def _in_space(whole: Survey) -> list[Survey]:
    """With several variables: cut along the poles, then share each cell among its modes."""
    default = try_fit(whole, Options.default(whole.coordinates.d))
    # Poles along a line make the box too wide as well as too low, so look for them after any
    # failure, and not only after the verdict "unbounded".
    divergence = None if default is None else default.divergence
    cut = between_poles(whole, divergence) if pa_of(default) < LOW_PA else []
    cells = [survey(cell) for cell in cut] if 1 < len(cut) <= MOST_PIECES else [whole]
    found = [own for cell in cells for own in [survey(one) for one in by_mode(cell)] or [cell]]
    return found if len(found) > 1 else []
