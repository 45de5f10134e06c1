"""The best settings for a whole target, in one box or in pieces. This is the work of `tune`."""

from dataclasses import replace

import numpy as np

from rucore.box import Boxes, Options, normal_pa
from rucore.remedies.apply import find_boxes, try_boxes
from rucore.remedies.budget import draws_for
from rucore.remedies.estimate import estimate_pa
from rucore.remedies.one_box import GOOD_SHARE, best_fit
from rucore.remedies.pieces import pieces
from rucore.remedies.straightening import straightened
from rucore.remedies.table import SPLIT
from rucore.remedies.trials import large_gains
from rucore.survey import Survey

# If pieces beat the untransformed single box by this factor, the single box is not tuned.
FAR_APART = 2.0
# Pieces around rough modes must also have this share of the normals' pa.
FAIR_SHARE = 0.6
# This many modes are quicker to split than to test for a bent ridge.
FEW_MODES = 8


def best_boxes(whole: Survey, *, split: bool) -> Boxes:
    """The best settings found. Without `split`, pieces are used only if no one box exists."""
    d = whole.coordinates.d
    if whole.target.effort < 1:  # Evaluations are costly, so good defaults are not improved on.
        plain = try_boxes(whole, Options.default(d))
        if plain is not None and plain.pa >= GOOD_SHARE * normal_pa(d):
            return plain
    best = _one_box_or_pieces(whole, split)
    # Take any gain that the report would list as a cost, so that the two cannot disagree. Pieces
    # have had every remedy already.
    while best.verdict == "ok" and len(best.fits) == 1:
        if not (gains := large_gains(best, split=split)):
            break
        best = gains[0].found
    return best


def _one_box_or_pieces(whole: Survey, split: bool) -> Boxes:
    d = whole.coordinates.d
    default, good = Options.default(d), GOOD_SHARE * normal_pa(d)
    # Tuning one box around modes that lie far apart is slow and gains little, so split first.
    apart = _best_split(whole) if split and _has_separate_modes(whole) else None
    if apart is None:
        one = best_fit(whole)
    elif _far_ahead(apart):
        return apart
    else:
        draws = draws_for(whole.target) if d > 1 else np.inf
        one = best_fit(whole, draws=draws, rival=apart.pa / SPLIT.gain)
    best = None if one is None or one.box is None else Boxes(whole, one.options, (one,))
    # With one variable, pieces are quick to try, and flat-topped ones can beat the normals by far.
    if best is None or (split and (d == 1 or SPLIT.gain * best.pa < good)):
        apart = _best_split(whole)
        if apart is not None and (best is None or apart.pa > SPLIT.gain * best.pa):
            return apart
    return best or find_boxes(whole, default)


def _has_separate_modes(whole: Survey) -> bool:
    """Whether f has several modes. Rough ones that straightening removes lie on one bent ridge."""
    if len(whole.modes) <= FEW_MODES or sum(mode.smooth for mode in whole.modes) > 1:
        return len(whole.modes) > 1
    try:
        return 2 * len(straightened(whole).modes) > len(whole.modes)
    except ValueError:
        return False


def _far_ahead(apart: Boxes) -> bool:
    """Whether these pieces are so much better than one box that it need not be tuned."""
    whole, d = apart.survey, apart.survey.coordinates.d
    # Rough modes may be only points on one bent ridge, which a single straightened box fits well.
    distinct = sum(mode.smooth for mode in whole.modes) > 1 or apart.pa > FAIR_SHARE * normal_pa(d)
    return distinct and 0 < FAR_APART * estimate_pa(whole, Options.default(d)).pa < apart.pa


def _best_split(whole: Survey) -> Boxes | None:
    """A box for each piece, or None for one piece. `straighten` is set only if a piece uses it."""
    options = replace(Options.default(whole.coordinates.d), split=True)
    try:
        fits = pieces(whole, straighten=True)
    except ValueError:
        return None
    straighten = any(one.options.straighten for one in fits)
    return try_boxes(whole, replace(options, straighten=straighten)) if fits else None
