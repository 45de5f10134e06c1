"""Changes of settings that have been tried, and give a box."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from rucore.box.fitting import LOW_PA
from rucore.box.options import Options
from rucore.diagnosis.trouble import number
from rucore.remedies.apply import Boxes, attempt, best_boxes, in_variables
from rucore.remedies.tuning.best import confirmed
from rucore.remedies.tuning.estimate import estimate_pa
from rucore.remedies.tuning.normality import map_under_boxcox, with_auto

MOST_FIXES = 3
# A box that accepts less than this is no fix,
USELESS_PA = 1e-4
# nor is one that accepts under this share of what another fix does.
OUTCLASSED = 0.1
# Unless a direct fix accepts this much, the best settings of all are looked for.
FAIR_PA = 0.05


@dataclass(frozen=True)
class Fix:
    """A change that works. `settings` are complete keyword arguments for `RatioOfUniforms`."""

    label: str
    settings: dict[str, Any]
    pa: float

    @staticmethod
    def of(current: Boxes, found: Boxes) -> "Fix":
        return Fix(_label(current.options, found), found.options.keywords(), found.pa)


def fixes(current: Boxes) -> tuple[Fix, ...]:
    """Fixes for a target with no box or a very low pa, the most direct first."""
    if current.verdict == "improper" or current.pa >= LOW_PA:
        return ()
    floor = max(USELESS_PA, 2 * current.pa) if current.verdict == "ok" else USELESS_PA
    found = []
    # Settings of our own choice that are refused are simply no fix.
    with suppress(ValueError):
        for one in _direct(current):
            found += [one] if one is not None and one.pa > floor else []
    if not any(one.pa >= FAIR_PA for one in found):
        with suppress(ValueError):
            found += [one for one in [best_boxes(current.survey, split=True)] if one.pa > floor]
    best = max((one.pa for one in found), default=0.0)
    distinct = {one.options: one for one in found if one.pa > OUTCLASSED * best}
    return tuple(Fix.of(current, one) for one in list(distinct.values())[:MOST_FIXES])


def works(current: Boxes, options: Options) -> bool:
    """Whether advice for the one box that was asked for is as good as a fix."""
    found = attempt(current.survey, options) if len(current.fits) == 1 else None
    return found is not None and found.pa > USELESS_PA


def _direct(current: Boxes) -> Iterator[Boxes | None]:
    """Changes of one kind each."""
    whole, options = current.survey, replace(current.options, search="global")
    if len(current.fits) > 1:
        # The pieces have chosen all else for themselves.
        yield attempt(whole, replace(options, r=Options.r, rotate=True, angle=None))
        return
    if current.verdict == "ok" and len(whole.modes) > 1:
        yield (apart := attempt(whole, replace(options, split=True)))
        # No change of scale brings modes together.
        if apart is not None and apart.pa >= FAIR_PA:
            return
    survey = in_variables(whole, options)

    def with_best_r(options: Options) -> Boxes | None:
        found = confirmed(survey, estimate_pa(survey, options, keep_rotation=True).options)
        return attempt(whole, found.options) if found else None

    def with_r_to_suit(options: Options) -> Boxes | None:
        return attempt(whole, options) or with_best_r(options)

    if current.verdict != "unbounded":
        yield with_best_r(options)
    # A named map may be the cause, so go back to the ones that the bounds suggest.
    if isinstance(options.transform, tuple):
        options = replace(options, transform=None)
    plain = Options.plain(whole.coordinates.d)
    bare = replace(options, lam=plain.lam, gm=plain.gm, asinh=plain.asinh)
    if map_under_boxcox(survey, bare).positive.any():
        normal = with_auto(survey, bare, {"lam"})
        yield with_r_to_suit(normal)
        yield with_r_to_suit(normal.with_logs())
    if options != bare:
        yield attempt(whole, bare)
    if current.verdict != "unbounded":
        lighter = with_auto(survey, replace(options, asinh=plain.asinh), {"asinh"})
        yield attempt(whole, lighter) if lighter != options else None


def _label(old: Options, found: Boxes) -> str:
    new, changes = found.options, []
    if new.split != old.split:
        changes.append(f"{len(found.fits)} boxes" if new.split else "one box")
    if new.straighten != old.straighten:
        changes.append("straightening" if new.straighten else "no straightening")
    if len(found.fits) == 1:
        if (new.lam, new.transform) != (old.lam, old.transform):
            changes.append(_boxcox_label(found))
        if new.asinh != old.asinh:
            changes.append(_asinh_label(found))
    if new.r != old.r:
        changes.append(f"r = {number(new.r)}")
    if new.rotate != old.rotate and len(new.lam) > 1:
        changes.append("rotation" if new.rotate else "no rotation")
    *first, last = changes or ["the global search" if new.search != old.search else "no angle"]
    return f"Use {', '.join(first)} and {last}" if first else f"Use {last}"


def _boxcox_label(found: Boxes) -> str:
    lams = [lam for lam in found.options.lam if lam is not None]
    subject = _subject(found, [lam is not None for lam in found.options.lam])
    if any(lams):
        return f"Box-Cox λ = {', '.join(number(lam, 3) for lam in lams)}{subject}"
    return f"a log scale{subject}" if lams else "no Box-Cox"


def _asinh_label(found: Boxes) -> str:
    changed = [s is not None for s in found.options.asinh]
    return f"asinh{_subject(found, changed)}" if any(changed) else "no asinh"


def _subject(found: Boxes, changed: list[bool]) -> str:
    """Which variables a transformation is for, unless that is plain or would not fit a button."""
    chain = found.lead.chain
    every = all(changed) and (found.options.straighten or chain.maps == found.survey.target.names)
    # A model's own variables need no mention.
    if every or sum(changed) > 2 or chain.scale.given:
        return ""
    return f" for {', '.join(phi for phi, on in zip(chain.maps, changed, strict=True) if on)}"
