"""The box or boxes that a choice of settings gives, whole or in pieces."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rucore.arrays import Array
from rucore.box.checking import checked_fit, widen
from rucore.box.fitting import Fit, Verdict
from rucore.box.options import LARGEST_R, Options, check
from rucore.box.yardstick import normal_pa
from rucore.density.target import Target
from rucore.lazy import lazy
from rucore.remedies.pieces import log_hat, pieces
from rucore.remedies.straightening import straightened, unstraightened
from rucore.remedies.tuning.best import CLEAR_GAIN, GOOD_SHARE, best_fit
from rucore.remedies.tuning.estimate import estimate_pa
from rucore.remedies.tuning.normality import with_auto
from rucore.survey.derived import log_total
from rucore.survey.integration import integrate
from rucore.survey.search.survey import Survey, survey

# If pieces raise pa by this factor, no transformation of the whole is tried against them.
FAR_APART = 3.0


@dataclass(frozen=True, eq=False)
class Boxes:
    """A fit for each piece of a target, the largest share first. Unsplit, there is just one.

    `survey` and `options` are the whole target's. A fit's own may be those of a derived density.
    """

    survey: Survey
    options: Options
    fits: tuple[Fit, ...]

    @property
    def lead(self) -> Fit:
        """The piece that stands for the rest: the first with no box, or else the largest."""
        return next((one for one in self.fits if one.box is None), self.fits[0])

    @property
    def verdict(self) -> Verdict:
        return self.lead.verdict

    @lazy
    def log_integral(self) -> float:
        return log_total([one.survey for one in self.fits])

    @lazy
    def shares(self) -> Array:
        """Each piece's share of the probability, by integration."""
        own = np.array([integrate(one.survey).log_integral for one in self.fits])
        return np.exp(own - self.log_integral)

    @lazy
    def chances(self) -> Array:
        """Each piece's share of the proposals. It comes from the hats, and needs no integral."""
        hats = np.array([log_hat(one) for one in self.fits])
        return np.exp(hats - np.logaddexp.reduce(hats))

    @lazy
    def pa(self) -> float:
        """The acceptance probability, or NaN if some piece has no box."""
        if len(self.fits) == 1 or self.lead.box is None:
            return self.lead.pa
        return float(self.chances @ [one.pa for one in self.fits])

    def piece(self, k: int) -> "Boxes":
        """One piece, as a target in its own right."""
        if len(self.fits) == 1:
            return self
        return Boxes(unstraightened(self.fits[k].survey), self.fits[k].options, (self.fits[k],))

    def widened(self, piece: int, missed: Array, restarts: int) -> "Boxes":
        """The same, once one piece has been searched again from points that its box missed."""
        old = self.fits[piece]
        wider = widen(old, missed, restarts)
        if wider.box is None and len(self.fits) > 1:
            # The piece chose its settings before it knew of these points.
            again = best_fit(wider.survey, straighten=False)
            if again is not None and again.box is not None:
                own = replace(again.options, straighten=old.options.straighten)
                wider = replace(again, options=own)
        whole = wider.survey if old.survey is self.survey else self.survey
        return Boxes(whole, self.options, (*self.fits[:piece], wider, *self.fits[piece + 1 :]))


def resolve(target: Target, **settings: Any) -> tuple[Survey, Options]:
    """Check a user's settings, survey the target, and work out those that are `"auto"`."""
    auto = {key for key in ("lam", "asinh") if isinstance(settings.get(key), str)}
    auto = {key for key in auto if settings[key] == "auto"}
    options = check(target, **(settings | dict.fromkeys(auto)))
    whole = survey(target)
    if auto and not _pieces(whole, options):
        options = with_auto(in_variables(whole, options), options, auto)
        if "lam" in auto and settings.get("gm") is not None:
            options = check(target, **(settings | {"lam": options.lam, "asinh": options.asinh}))
    return whole, options


def find_boxes(whole: Survey, options: Options) -> Boxes:
    """The boxes for these settings."""
    tuned = _pieces(whole, options)
    if not tuned:
        return Boxes(whole, options, (checked_fit(in_variables(whole, options), options),))
    plain = Options.plain(whole.coordinates.d)
    # Each piece has chosen its own transformations, so the whole's are set aside.
    options = replace(options, lam=plain.lam, gm=plain.gm, asinh=plain.asinh, transform=None)
    return Boxes(whole, options, tuple(_adjusted(one, options) for one in tuned))


def attempt(whole: Survey, options: Options) -> Boxes | None:
    """The boxes for settings of our own choice, or None if they are refused or have no box."""
    try:
        found = find_boxes(whole, options)
    except ValueError:
        return None
    return found if found.verdict == "ok" else None


def best_boxes(whole: Survey, *, split: bool) -> Boxes:
    """The best settings found. Without `split`, pieces are used only if no one box exists."""
    d = whole.coordinates.d
    plain, good = Options.plain(d), GOOD_SHARE * normal_pa(d)
    # Tuning one box round modes that lie far apart is slow, and gets nowhere.
    if split and sum(mode.smooth for mode in whole.modes) > 1:
        apart = _best_split(whole)
        together = np.exp(estimate_pa(whole, plain).log_pa)
        if apart is not None and apart.pa > max(good, FAR_APART * together) and together:
            return apart
    one = best_fit(whole)
    best = None if one is None or one.box is None else Boxes(whole, one.options, (one,))
    # With one variable, flat-topped pieces can beat the normals by far, and are quick to try.
    if best is None or (split and (d == 1 or CLEAR_GAIN * best.pa < good)):
        apart = _best_split(whole)
        if apart is not None and (best is None or apart.pa > CLEAR_GAIN * best.pa):
            return apart
    return best or find_boxes(whole, plain)


def _best_split(whole: Survey) -> Boxes | None:
    """The pieces, with `straighten` only if one of them uses it."""
    options = replace(Options.plain(whole.coordinates.d), split=True)
    try:
        fits = pieces(whole, straighten=True)
    except ValueError:
        return None
    straighten = any(one.options.straighten for one in fits)
    return attempt(whole, replace(options, straighten=straighten)) if fits else None


def in_variables(whole: Survey, options: Options) -> Survey:
    """The survey in the variables that λ and asinh act on."""
    return straightened(whole, options.transform) if options.straighten else whole


def _pieces(whole: Survey, options: Options) -> tuple[Fit, ...]:
    # A local search knows of one mode only.
    split = options.split and options.search == "global"
    return pieces(whole, straighten=options.straighten) if split else ()


def _adjusted(tuned: Fit, whole: Options) -> Fit:
    """A piece's fit, with its own best r and rotation moved as the whole's are from the default.

    Above the default r is added, so that a piece whose best r is 0 moves too. Below it r is
    scaled, so that 0 is 0 for all. A normal piece then has just the r that was asked for.
    """
    own, default = tuned.options, Options.r
    r = own.r + whole.r - default if whole.r > default else own.r * whole.r / default
    r = min(round(r, 12), LARGEST_R)
    options = replace(own, r=r, rotate=own.rotate and whole.rotate, angle=whole.angle)
    return tuned if options == own else checked_fit(tuned.survey, options)
