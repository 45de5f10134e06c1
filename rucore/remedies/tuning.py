"""The best settings for a whole target, in one box or in pieces. This is the work of `tune`."""

from dataclasses import replace

from rucore.box import Boxes, Options, normal_pa
from rucore.remedies.apply import find_boxes, try_boxes
from rucore.remedies.estimate import estimate_pa
from rucore.remedies.one_box import GOOD_SHARE, best_fit
from rucore.remedies.pieces import pieces
from rucore.remedies.table import SPLIT
from rucore.remedies.trials import large_gains
from rucore.survey import Survey

# If pieces beat the untransformed single box by this factor, the single box is not tuned.
FAR_APART = 3.0


def best_boxes(whole: Survey, *, split: bool) -> Boxes:
    """The best settings found. Without `split`, pieces are used only if no one box exists."""
    best = _one_box_or_pieces(whole, split)
    # Take any gain that the report would list as a cost, so that the two cannot disagree.
    while best.verdict == "ok" and (gains := large_gains(best, split=split)):
        best = gains[0].found
    return best


def _one_box_or_pieces(whole: Survey, split: bool) -> Boxes:
    d = whole.coordinates.d
    default, good = Options.default(d), GOOD_SHARE * normal_pa(d)
    # Tuning one box around modes that lie far apart is slow and gains little, so split first.
    if split and sum(mode.smooth for mode in whole.modes) > 1:
        apart, together = _best_split(whole), estimate_pa(whole, default).pa
        if apart is not None and together and apart.pa > max(good, FAR_APART * together):
            return apart
    one = best_fit(whole)
    best = None if one is None or one.box is None else Boxes(whole, one.options, (one,))
    # With one variable, pieces are quick to try, and flat-topped ones can beat the normals by far.
    if best is None or (split and (d == 1 or SPLIT.gain * best.pa < good)):
        apart = _best_split(whole)
        if apart is not None and (best is None or apart.pa > SPLIT.gain * best.pa):
            return apart
    return best or find_boxes(whole, default)


def _best_split(whole: Survey) -> Boxes | None:
    """A box for each piece, or None for one piece. `straighten` is set only if a piece uses it."""
    options = replace(Options.default(whole.coordinates.d), split=True)
    try:
        fits = pieces(whole, straighten=True)
    except ValueError:
        return None
    straighten = any(one.options.straighten for one in fits)
    return try_boxes(whole, replace(options, straighten=straighten)) if fits else None
