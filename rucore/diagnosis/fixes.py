"""A report's advice, all of it tried first: fixes that give a box, and costs that hold pa down."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rucore.box import LOW_PA, Boxes, Options
from rucore.remedies.apply import try_boxes
from rucore.remedies.table import REMEDIES
from rucore.remedies.trials import FAIR_PA, large_gains, trials
from rucore.remedies.tuning import best_boxes
from rucore.text import listing, number

MOST_FIXES = 3
# A change is not offered as a fix if its pa is under this,
USELESS_PA = 1e-4
# or under this share of the best fix's.
OUTCLASSED = 0.1


@dataclass(frozen=True)
class Fix:
    """A change that works. `settings` are complete keyword arguments for `RatioOfUniforms`."""

    label: str
    settings: dict[str, Any]
    pa: float


@dataclass(frozen=True)
class Cost:
    """One reason why pa is lower than it could be, and the `fix` that raises it.

    `cause` is "modes", "correlation", "skew", "tails", "bend" or "slant". `finding` says it in
    words, and `message` adds the pa now and after the fix.
    """

    cause: str
    finding: str
    message: str
    fix: Fix


def fixes(current: Boxes) -> tuple[Fix, ...]:
    """Fixes for a target with no box, the simplest first, or with a very low pa, the best first."""
    if current.verdict == "improper" or current.pa >= LOW_PA:
        return ()
    found = [trial.found for trial in trials(current, tune_r=True)]
    if not any(one.pa >= FAIR_PA for one in found):  # It may take several remedies together.
        with suppress(ValueError):
            found.append(best_boxes(current.survey, split=True))
    found = [one for one in found if one.pa > USELESS_PA]
    if current.verdict == "ok":
        found = sorted((one for one in found if one.pa > 2 * current.pa), key=lambda one: -one.pa)
    best = max((one.pa for one in found), default=0.0)
    distinct = {one.options: one for one in found if one.pa > OUTCLASSED * best}
    return tuple(_fix(current, one) for one in list(distinct.values())[:MOST_FIXES])


def costs(current: Boxes) -> tuple[Cost, ...]:
    """What holds pa down. r is left as it is, so that each gain is the remedy's own."""
    if current.verdict != "ok" or current.options.search == "local":
        return ()
    found = []
    for _, cause, mended in large_gains(current):
        assert cause is not None
        gain = f"pa is {number(current.pa, 2)}, and could be {number(mended.pa, 2)}"
        message = f"{cause.finding}: {gain}."
        found.append(Cost(cause.name, f"{cause.finding}.", message, _fix(current, mended)))
    return tuple(found)


def works(current: Boxes, options: Options) -> bool:
    """Whether settings that theory suggests for an unsplit target really give a usable box."""
    found = try_boxes(current.survey, options) if len(current.fits) == 1 else None
    return found is not None and found.pa > USELESS_PA


def _fix(current: Boxes, found: Boxes) -> Fix:
    old, new = current.options, found.options
    changes = [words for row in reversed(REMEDIES) if (words := row.label(old, found))]
    changes = changes or ["the global search" if new.search != old.search else "no angle"]
    label = f"Use {listing(changes)}"
    return Fix(label, new.keywords(), found.pa)
