"""`split=True`: write f as a sum of pieces, and find the best box for each.

Nothing here depends on the user's r, so it is done once for a target.
"""

import numpy as np

from rucore.box import LOW_PA, Fit, Options, checked_fit, normal_pa
from rucore.lazy import cached
from rucore.progress import announce
from rucore.remedies.budget import Budget, draws_for
from rucore.remedies.one_box import GOOD_SHARE, improved, pa_of, straightened_if_better, try_fit
from rucore.remedies.pieces.cuts import MOST_PIECES, Interval, Profile
from rucore.remedies.pieces.kernels import by_mode
from rucore.remedies.pieces.poles import between_poles
from rucore.remedies.table import SPLIT
from rucore.survey import Survey, hold_all_mass, improper, integrate, survey
from rucore.survey.integration.cutoffs import require_within_horizon
from rucore.survey.search.poles import require_settled_poles

# A piece is not tuned if its hat is under this share of the hat that normals would need for the
# whole target, since it then costs very few proposals.
SMALL_HAT = 0.01
# Nor is it if its default pa is within this share of the normals'. That keeps a
# normal mixture quick when its parameters are dragged.
AS_NORMAL = 0.002
# Straightening is too dear for a small piece's budget, but pieces are often alike. So for as long
# as it raises each pa by the first of these factors, the next piece may spend the second times the
# whole's draws in evaluations, which is enough to straighten it.
PAYS_WELL, STRAIGHTENING_COST = 1.5, 4.0
# With one variable, a piece whose pa is under this is tried in two halves, at most this many times.
POOR_PA, MOST_SHOULDERS = 0.68, 6


def pieces(whole: Survey, *, straighten: bool) -> tuple[Fit, ...]:
    """The best fit for each piece, the largest share first. There are none if f is one piece."""
    return _straightened(whole) if straighten and whole.coordinates.d > 1 else _pieces(whole)


@cached()
@np.errstate(all="ignore")
def _pieces(whole: Survey) -> tuple[Fit, ...]:
    require_settled_poles(whole)
    if improper(whole) is not None:
        return ()
    # The pieces inherit the horizon but do not know of it, so it is checked here.
    require_within_horizon(whole)
    announce("Splitting into pieces")
    if whole.coordinates.d == 1:
        fits = _on_a_line(whole)
    else:
        fits = [_tuned(whole, own) for own in _in_space(whole)]
    if len(fits) < 2:
        return ()
    if not hold_all_mass(whole, [one.survey for one in fits]):
        raise ValueError(
            "the pieces hold less probability than the whole, so a part of it has been missed. "
            "Use one box (split=False)"
        )
    return tuple(sorted(fits, key=lambda one: -round(integrate(one.survey).log_integral, 4)))


@cached()
@np.errstate(all="ignore")
def _straightened(whole: Survey) -> tuple[Fit, ...]:
    fits, paying, draws = [], True, draws_for(whole.target)
    for plain in _pieces(whole):
        found = plain
        if _worth_tuning(whole, plain):
            could_pay = PAYS_WELL * pa_of(plain) < GOOD_SHARE * normal_pa(whole.coordinates.d)
            least = STRAIGHTENING_COST * draws if paying and could_pay else 0
            budget = Budget(draws * _share(whole, plain.survey), least)
            found = straightened_if_better(plain, budget)
            paying = pa_of(found) > PAYS_WELL * pa_of(plain)
        fits.append(found)
    return tuple(fits)


def _tuned(whole: Survey, own: Survey) -> Fit:
    """The best fit for one piece, `own`, with effort in proportion to the proposals it costs."""
    default = Options.default(whole.coordinates.d)
    found = try_fit(own, default)
    if found is None or _worth_tuning(whole, found):
        # With one variable, tuning is too cheap to need a budget.
        draws = np.inf if whole.coordinates.d == 1 else draws_for(whole.target) * _share(whole, own)
        # The default's box may have missed a point, and its survey then knows more than `own`.
        found = improved(found.survey if found else own, found, straighten=False, draws=draws)
    return found or checked_fit(own, default)


def _worth_tuning(whole: Survey, piece: Fit) -> bool:
    as_normal = pa_of(piece) / normal_pa(whole.coordinates.d)
    if as_normal == 0:
        return True
    return abs(as_normal - 1) > AS_NORMAL and _share(whole, piece.survey) > SMALL_HAT * as_normal


def _share(whole: Survey, own: Survey) -> float:
    return float(np.exp(integrate(own).log_integral - integrate(whole).log_integral))


def _on_a_line(whole: Survey) -> list[Fit]:
    """With one variable: cut at poles, gaps and valleys, then halve any piece with a poor pa."""
    profile = Profile(whole)

    def fitted(intervals: list[Interval]) -> dict[Interval, Fit]:
        return {one: _tuned(whole, survey(profile.part(one))) for one in intervals}

    intervals = profile.intervals()
    fits = fitted(intervals) if len(intervals) > 1 else {intervals[0]: _tuned(whole, whole)}
    tried: set[Interval] = set()
    for _ in range(MOST_SHOULDERS):
        poor = [one for one, fit in fits.items() if pa_of(fit) < POOR_PA and one not in tried]
        if not poor or len(fits) >= MOST_PIECES:
            break
        # The worst piece is the one that wastes the most proposals.
        worst = max(poor, key=lambda one: fits[one].log_hat + np.log1p(-pa_of(fits[one])))
        tried.add(worst)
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
