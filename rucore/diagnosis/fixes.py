"""Changes of settings that have been tried, and give a box."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from rucore.diagnosis.trouble import number
from rucore.fitting import LOW_PA, Fit, fit
from rucore.options import Options
from rucore.tuning.best import best_fit, confirmed
from rucore.tuning.estimate import estimate_pa
from rucore.tuning.normality import map_under_boxcox, workable

MOST_FIXES = 3
# A box that accepts less than this is no fix,
USELESS_PA = 1e-4
# nor is one that accepts under this share of what another fix does.
OUTCLASSED = 0.1


@dataclass(frozen=True)
class Fix:
    """A change that works. `settings` are complete keyword arguments for `RatioOfUniforms`."""

    label: str
    settings: dict[str, Any]
    pa: float


def fixes(current: Fit) -> tuple[Fix, ...]:
    """Fixes for a target with no box or a very low pa, the most direct first."""
    if current.verdict == "improper" or current.pa >= LOW_PA:
        return ()
    floor = USELESS_PA if current.box is None else max(USELESS_PA, 2 * current.pa)
    found = [one for one in _attempts(current) if one.pa > floor]
    if not any(one.pa >= LOW_PA for one in found):
        found += [one for one in [best_fit(current.survey)] if one.pa > floor]
    best = max((one.pa for one in found), default=0.0)
    distinct = {one.options: one for one in found if one.pa > OUTCLASSED * best}
    return tuple(
        Fix(_label(current.options, one), one.options.keywords(), one.pa)
        for one in list(distinct.values())[:MOST_FIXES]
    )


def _attempts(current: Fit) -> Iterator[Fit]:
    survey, options = current.survey, replace(current.options, search="global")

    def with_best_r(options: Options) -> Fit:
        return confirmed(survey, estimate_pa(survey, options, (options.rotate,)).options)

    def with_r_to_suit(options: Options) -> Fit:
        found = fit(survey, options)
        return with_best_r(options) if found.verdict == "heavy_tail" else found

    if current.verdict != "unbounded":
        yield with_best_r(options)
    # A named map may be the cause, so go back to the ones that the bounds suggest.
    if isinstance(options.transform, tuple):
        options = replace(options, transform=None)
    if map_under_boxcox(survey, options).positive.any():
        normal = workable(survey, options)
        yield with_r_to_suit(normal)
        yield with_r_to_suit(normal.with_logs())
    if options.boxcox:
        yield fit(survey, options.with_lambdas((None,) * len(options.lam)))


def _label(old: Options, found: Fit) -> str:
    new, changes = found.options, []
    names = found.survey.coordinates.target.names
    if (new.lam, new.transform) != (old.lam, old.transform):
        changed = [
            (phi, lam)
            for phi, lam in zip(found.chain.maps, new.lam, strict=True)
            if lam is not None
        ]
        maps = ", ".join(phi for phi, _ in changed)
        subject = "" if found.chain.maps == names and len(changed) == len(names) else f" for {maps}"
        # A longer list would not fit on a button, and a model's own variables need no mention.
        if len(changed) > 2 or found.chain.scale.given:
            subject = ""
        if not changed:
            changes.append("no Box-Cox")
        elif any(lam for _, lam in changed):
            changes.append(
                f"Box-Cox λ = {', '.join(number(lam, 3) for _, lam in changed)}{subject}"
            )
        else:
            changes.append(f"a log scale{subject}")
    if new.r != old.r:
        changes.append(f"r = {number(new.r)}")
    if new.rotate != old.rotate and len(names) > 1:
        changes.append("rotation" if new.rotate else "no rotation")
    return "Use " + (" and ".join(changes) or "the global search")
