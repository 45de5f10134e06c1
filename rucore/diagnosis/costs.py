"""What costs a box much of its pa, each with a change that has been tried and wins it back."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from rucore.box.fitting import LOW_PA
from rucore.box.options import Options
from rucore.box.yardstick import normal_pa
from rucore.diagnosis.fixes import Fix
from rucore.diagnosis.trouble import number
from rucore.remedies.apply import Boxes, attempt, in_variables
from rucore.remedies.straightening import maps_of
from rucore.remedies.straightening.bend import Bend
from rucore.remedies.tuning.best import CLEAR_GAIN
from rucore.remedies.tuning.normality import map_under_boxcox, with_auto

Cause = Literal["modes", "correlation", "skew", "tails", "bend", "slant"]

# A shape is worth a word if mending it raises pa by this factor. Modes are worth one sooner.
MUCH = 1.2
FINDINGS: dict[Cause, str] = {
    "correlation": "Correlation leaves the corners of the box empty",
    "skew": "Skewness leaves one side of the box empty",
    "tails": "Long tails make the box wide",
    "bend": "A bend or a changing spread wastes the box",
    "slant": "A ridge or a bound lies aslant of the box",
}


@dataclass(frozen=True)
class Cost:
    """One reason why pa is lower than it could be, and the `fix` that raises it.

    `finding` says it in words, and `message` adds the pa now and after the fix.
    """

    cause: Cause
    finding: str
    message: str
    fix: Fix


def costs(current: Boxes, modes: int) -> tuple[Cost, ...]:
    """The costs, the largest first. r is left as it is, so that each gain is the change's own."""
    if current.verdict != "ok" or current.options.search == "local":
        return ()
    found: list[Cost] = []
    with suppress(ValueError):  # A change of our own choice that is refused is simply not offered.
        for cause, mended in _mended(current, modes):
            least = CLEAR_GAIN if cause == "modes" else MUCH
            if mended is not None and mended.pa > max(least * current.pa, LOW_PA):
                finding = FINDINGS.get(cause) or f"One box must span {modes} modes"
                gain = f"pa is {number(current.pa, 2)}, and could be {number(mended.pa, 2)}"
                found.append(
                    Cost(cause, f"{finding}.", f"{finding}: {gain}.", Fix.of(current, mended))
                )
    return tuple(sorted(found, key=lambda cost: -cost.fix.pa))


def _mended(current: Boxes, modes: int) -> Iterator[tuple[Cause, Boxes | None]]:
    whole, options, d = current.survey, current.options, current.survey.coordinates.d
    if modes > 1 and not options.split:
        yield "modes", attempt(whole, replace(options, split=True))
    turned = replace(options, rotate=True, angle=None)
    rotated = attempt(whole, turned) if d > 1 and turned != options else current
    yield "correlation", rotated
    # Several modes pass for any shape, and little can beat the normals by much.
    if modes > len(current.fits) or MUCH * current.pa > normal_pa(d, options.r or Options.r):
        return
    if len(current.fits) == 1:
        survey = in_variables(whole, options)
        skewed = map_under_boxcox(survey, options).positive.any()
        if skewed and not options.boxcox and not any(options.asinh):
            yield "skew", attempt(whole, with_auto(survey, options, {"lam"}))
        elif not any(options.asinh):
            yield "tails", attempt(whole, with_auto(survey, options, {"asinh"}))
    if d > 1 and not options.straighten:
        straight = attempt(whole, replace(options, straighten=True))
        if straight is not None and (rotated is None or straight.pa > MUCH * rotated.pa):
            steps = [
                step for one in straight.fits for step in maps_of(one.survey.coordinates.target)
            ]
            yield "bend" if any(isinstance(step.map, Bend) for step in steps) else "slant", straight
