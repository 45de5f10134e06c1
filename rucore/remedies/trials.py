"""Try each remedy on the settings in force, one kind of change at a time."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rucore.box import LOW_PA, Boxes, Options
from rucore.remedies.apply import try_boxes
from rucore.remedies.estimate import estimate_pa
from rucore.remedies.one_box import confirmed, pa_of
from rucore.remedies.straightening import in_variables
from rucore.remedies.table import LARGE_GAIN, REMEDIES, SLIGHT_GAIN, SPLIT, Cause, Remedy
from rucore.survey import Survey

# Once a target with no box has a fix with this pa, the slow remedies are not tried.
FAIR_PA = 0.05


class Trial(NamedTuple):
    """A remedy's proposal that has a box, and what it mends if there was a box before."""

    remedy: Remedy
    cause: Cause | None
    found: Boxes


def trials(current: Boxes, *, tune_r: bool, split: bool = True) -> Iterator[Trial]:
    """Every proposal that has a box, from the rows that could help, in the order of the table.

    With `tune_r`, a proposal that has no box or a very low pa is tried at its best r. Without
    `split`, that row is left out.
    """
    whole, best = current.survey, current
    options = replace(current.options, search="global")
    # `split=True` changes nothing if it has found only one piece.
    in_effect = replace(options, split=len(current.fits) > 1)
    for row in REMEDIES:
        if (row is SPLIT and not split) or not row.applies(whole, in_effect):
            continue
        with suppress(ValueError):
            cause = None
            if current.verdict != "ok":
                too_slow = row.new_survey and best.pa >= FAIR_PA
                useful = current.verdict in row.mends and not too_slow
            elif row.cause is None:
                useful = tune_r
            else:
                # A remedy that must gain clearly is judged by what the simpler ones leave to gain.
                cause = row.cause(best if row.gain > SLIGHT_GAIN else current)
                useful = cause is not None
            proposals = row.propose(in_variables(whole, options), options) if useful else ()
            for proposal in dict.fromkeys(proposals):
                found = current if proposal == current.options else try_boxes(whole, proposal)
                if tune_r and not (found and found.pa >= LOW_PA):
                    found = _at_best_r(whole, proposal, row is SPLIT or in_effect.split)
                    if found and row.gain > SLIGHT_GAIN and found.pa < row.gain * best.pa:
                        continue  # The new r did the work, and a simpler row has offered that.
                if found and _is_real_change(row, current, found):
                    best = best if best.pa >= found.pa else found
                    yield Trial(row, cause, found)


def large_gains(current: Boxes, *, split: bool = True) -> list[Trial]:
    """The remedies that raise pa by much at the same r, each with its best trial.

    One that must gain clearly counts only if it also beats the simpler ones by much. The best comes
    first, except that the simplest leads among those that are close to it.
    """
    gains: dict[Remedy, Trial] = {}
    for trial in trials(current, tune_r=False, split=split):
        row = trial.remedy
        simpler = [one.found.pa for one in gains.values() if row.gain > SLIGHT_GAIN]
        to_beat = max(LARGE_GAIN * max([current.pa, *simpler]), LOW_PA)
        if trial.found.pa > max(to_beat, gains[row].found.pa if row in gains else 0):
            gains[row] = trial
    close = max((one.found.pa for one in gains.values()), default=0.0) / LARGE_GAIN
    return sorted(gains.values(), key=lambda one: -min(one.found.pa, close))


def _is_real_change(row: Remedy, current: Boxes, found: Boxes) -> bool:
    """Whether the boxes are sound, and the row did find something to split or straighten."""
    unchanged = found.lead.survey is current.lead.survey if row.new_survey else found is current
    return not unchanged and all(map(pa_of, found.fits))


def _at_best_r(whole: Survey, options: Options, in_pieces: bool) -> Boxes | None:
    """The boxes for `options` with r tuned. Pieces each have their best r at the default."""
    if in_pieces:
        return try_boxes(whole, replace(options, r=Options.r))
    survey = in_variables(whole, options)
    found = confirmed(survey, estimate_pa(survey, options, keep_rotation=True).options)
    return Boxes(whole, found.options, (found,)) if found else None
