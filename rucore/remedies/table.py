"""The table of remedies: every kind of change that can give a box, or raise pa.

`tune` applies the rows in order (`one_box.py`, `tuning.py`). A report's fixes are the rows that
give a box, and its costs are those that raise pa clearly (`trials.py`).
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rucore.box import Boxes, Options, normal_pa
from rucore.box.result import Verdict
from rucore.remedies import asinh, boxcox
from rucore.remedies.estimate import Estimate
from rucore.remedies.straightening import has_bend, straightened
from rucore.survey import Survey
from rucore.survey.basins import modes
from rucore.text import number

# The factors by which a remedy must raise pa for `tune` to use it: one for the classic settings,
# and one for those that make a sampler harder to understand.
SLIGHT_GAIN, CLEAR_GAIN = 1.001, 1.08
# A report mentions a cost only if mending it raises pa by this factor.
LARGE_GAIN = 1.2


class Cause(NamedTuple):
    """A reason for a low pa: a word for programs, and a sentence for people."""

    name: str
    finding: str


@dataclass(frozen=True)
class Remedy:
    """One row of the table.

    Attributes
    ----------
    mends
        The verdicts for which it may give a box.
    cause
        Given boxes that exist, the reason for a low pa that it would mend, or None if that cannot
        be the reason. A row with no `cause` is never listed as a cost.
    propose
        Settings to try, from the survey and the settings in force. r and the rotation are tuned
        afterwards. If it or a proposal raises a ValueError, that is passed over.
    label
        A few words on its part in a change from old settings to new boxes, or None if it has none.
    gain
        The factor by which it must beat the pa of the rows above it.
    applies
        Whether it can be used at all, from the same arguments as `propose`.
    improve
        A slower search around the best of its proposals, which only `tune` makes.
    new_survey
        Whether it makes a new density that must be searched afresh. That is slow, and the rows
        above it are then applied to the new density.
    """

    mends: tuple[Verdict, ...]
    cause: Callable[[Boxes], Cause | None] | None
    propose: Callable[[Survey, Options], Iterable[Options]]
    label: Callable[[Options, Boxes], str | None]
    gain: float
    applies: Callable[[Survey, Options], bool] = lambda survey, options: True
    improve: Callable[[Survey, Estimate], Estimate] = lambda survey, start: start
    new_survey: bool = False


def shape(name: str, finding: str, *unless: str) -> Callable[[Boxes], Cause | None]:
    """A `cause` for a row that reshapes a hill.

    It is not blamed if pa is near the normals', or if a setting named in `unless` is in use.
    """

    def cause(current: Boxes) -> Cause | None:
        if any(current.options.keywords().get(setting) for setting in unless):
            return None
        best = normal_pa(current.survey.coordinates.d, current.options.r or Options.r)
        # Several modes in one box would look like skewness, long tails or a bend.
        suspect = LARGE_GAIN * current.pa <= best and _count_modes(current) <= len(current.fits)
        return Cause(name, finding) if suspect else None

    return cause


def _count_modes(current: Boxes) -> int:
    """The number of modes, counted after straightening: a bent ridge can look like several."""
    return len(modes(current.lead.survey if len(current.fits) == 1 else current.survey))


def _bend_or_slant(current: Boxes) -> Cause | None:
    slant = shape("slant", "A ridge or a bound lies aslant of the box")(current)
    if slant and any(has_bend(straightened(one.survey)) for one in current.fits):
        return Cause("bend", "A bend or a changing spread wastes the box")
    return slant


def _several_modes(current: Boxes) -> Cause | None:
    count = _count_modes(current)
    return Cause("modes", f"One box must span {count} modes") if count > 1 else None


def _switched(setting: str, on: str, off: str) -> Callable[[Options, Boxes], str | None]:
    """A `label` for a setting that is True or False. In `on`, {} is the number of boxes."""

    def label(old: Options, found: Boxes) -> str | None:
        now = getattr(found.options, setting)
        return None if now == getattr(old, setting) else on.format(len(found.fits)) if now else off

    return label


BEST_R = Remedy(
    mends=("heavy_tail",),
    cause=None,
    propose=lambda survey, options: [options],  # Every proposal has its r tuned afterwards.
    label=lambda old, new: None if new.options.r == old.r else f"r = {number(new.options.r)}",
    gain=SLIGHT_GAIN,
)
ROTATION = Remedy(
    mends=(),
    cause=lambda current: Cause("correlation", "Correlation leaves the corners of the box empty"),
    applies=lambda survey, now: len(now.lam) > 1 and (now.angle is not None or not now.rotate),
    propose=lambda survey, options: [replace(options, rotate=True, angle=None)],
    label=_switched("rotate", "rotation", "no rotation"),
    gain=SLIGHT_GAIN,
)
BOX_COX = Remedy(
    mends=("unbounded", "heavy_tail"),
    cause=shape("skew", "Skewness leaves one side of the box empty", "lam", "asinh"),
    applies=lambda survey, options: not options.split,
    propose=boxcox.proposals,
    improve=boxcox.best_maps,
    label=boxcox.label,
    gain=SLIGHT_GAIN,
)
ASINH = Remedy(
    mends=("heavy_tail",),
    cause=shape("tails", "Long tails make the box wide", "asinh"),
    applies=lambda survey, options: not options.split,
    propose=asinh.proposals,
    improve=asinh.best_mixture,
    label=asinh.label,
    gain=CLEAR_GAIN,
)
STRAIGHTENING = Remedy(
    mends=("unbounded", "heavy_tail"),
    cause=_bend_or_slant,
    applies=lambda survey, options: len(options.lam) > 1 and not options.straighten,
    propose=lambda survey, options: [replace(options, straighten=True)],
    label=_switched("straighten", "straightening", "no straightening"),
    gain=CLEAR_GAIN,
    new_survey=True,
)
SPLIT = Remedy(
    mends=("unbounded",),
    cause=_several_modes,
    applies=lambda survey, options: not options.split,
    propose=lambda survey, options: [replace(options, split=True)],
    label=_switched("split", "{} boxes", "one box"),
    gain=CLEAR_GAIN,
    new_survey=True,
)

# The simplest first.
REMEDIES = (BEST_R, ROTATION, BOX_COX, ASINH, STRAIGHTENING, SPLIT)
