"""From a user's settings to a box for each piece: apply the remedies that the settings ask for."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from rucore.arrays import Array
from rucore.box import Boxes, Fit, Options, check, checked_fit
from rucore.box.checking import widen
from rucore.box.options import LARGEST_R
from rucore.density import Target
from rucore.remedies.asinh import with_auto_asinh
from rucore.remedies.boxcox import with_auto_lambda
from rucore.remedies.one_box import best_fit
from rucore.remedies.pieces import pieces
from rucore.remedies.straightening import in_variables, unstraightened
from rucore.survey import Survey, survey


def resolve(target: Target, **settings: Any) -> tuple[Survey, Options]:
    """Check a user's settings, survey the target, and work out the settings that are `"auto"`."""
    auto = {key for key in ("lam", "asinh") if isinstance(settings.get(key), str)}
    auto = {key for key in auto if settings[key] == "auto"}
    options = check(target, **(settings | dict.fromkeys(auto)))
    whole = survey(target)
    if auto and not _pieces(whole, options):
        own = in_variables(whole, options)
        if "asinh" in auto:
            options = with_auto_asinh(own, options, auto_lambda="lam" in auto)
        else:
            options = with_auto_lambda(own, options)
        if "lam" in auto and settings.get("gm") is not None:  # The user's g replaces the found one.
            options = check(target, **(settings | {"lam": options.lam, "asinh": options.asinh}))
    return whole, options


def find_boxes(whole: Survey, options: Options) -> Boxes:
    """The boxes for these settings, or the verdict that there are none."""
    tuned = _pieces(whole, options)
    if not tuned:
        return Boxes(whole, options, (checked_fit(in_variables(whole, options), options),))
    # Each piece has chosen its own transformations, so those asked for the whole are ignored.
    options = replace(options.untransformed(), transform=None)
    return Boxes(whole, options, tuple(_adjusted(one, options) for one in tuned))


def try_boxes(whole: Survey, options: Options) -> Boxes | None:
    """The boxes for settings that the engine chose itself. None for no box, or a ValueError."""
    with suppress(ValueError):
        found = find_boxes(whole, options)
        return found if found.verdict == "ok" else None
    return None


def piece_alone(boxes: Boxes, k: int) -> Boxes:
    """Piece k, as if it were a whole target."""
    if len(boxes.fits) == 1:
        return boxes
    own = boxes.fits[k]
    return Boxes(unstraightened(own.survey), own.options, (own,))


def widened(boxes: Boxes, k: int, missed: Array, restarts: int) -> Boxes:
    """The same boxes, once piece k has been searched again from points that its box `missed`."""
    old = boxes.fits[k]
    wider = widen(old, missed, restarts)
    if wider.box is None and len(boxes.fits) > 1:
        # The piece's settings were tuned before these points were known, so tune them again.
        again = best_fit(wider.survey, straighten=False)
        if again is not None and again.box is not None:
            own = replace(again.options, straighten=old.options.straighten)
            wider = replace(again, options=own)
    whole = wider.survey if old.survey is boxes.survey else boxes.survey
    return Boxes(whole, boxes.options, (*boxes.fits[:k], wider, *boxes.fits[k + 1 :]))


def _pieces(whole: Survey, options: Options) -> tuple[Fit, ...]:
    # A local search knows of one mode only, so it is never split.
    split = options.split and options.search == "global"
    return pieces(whole, straighten=options.straighten) if split else ()


def _adjusted(tuned: Fit, whole: Options) -> Fit:
    """A piece's fit, with the r and the rotation that the user asked for the `whole` applied to it.

    An r above the default adds its excess to the piece's best r, so that even a best r of 0 moves.
    One below the default scales it, so that r = 0 means 0 for every piece. A normal piece, whose
    best r is the default, then has just the r that was asked for.
    """
    own, default = tuned.options, Options.r
    r = own.r + whole.r - default if whole.r > default else own.r * whole.r / default
    r = min(round(r, 12), LARGEST_R)
    options = replace(own, r=r, rotate=own.rotate and whole.rotate, angle=whole.angle)
    return tuned if options == own else checked_fit(tuned.survey, options)
