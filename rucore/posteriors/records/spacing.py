"""How rows lie in time: one a year, at regular steps, or whenever something happened."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rucore.arrays import Array, Mask
from rucore.posteriors.records.periods import Periods
from rucore.posteriors.records.units import DAYS_A_MONTH, DAYS_A_YEAR, to_months, to_years

# Rows are still taken as annual if at most this share fall in the same year as the row before, as a
# flood on the boundary between two years can.
DOUBLED = 0.05
# Rows are taken as annual only if at least this share fall in the year after the row before. For
# peaks that come at random the share is at most 40%, whatever their rate.
CONSECUTIVE = 0.55
# Rows are a regular series if the share REGULAR of their steps are the usual step, to within the
# relative tolerance SAME_STEP, which allows for the varying length of a month.
REGULAR, SAME_STEP = 0.6, 0.11
# Rows that are absent for up to this many days are weekends, dry spells or lapses, and no gap.
LONGEST_LAPSE = 14
# A wait of up to this many years between listed peaks is never taken as a gap in the record, since
# quiet seasons can explain it.
LONGEST_LULL = 1.5
# A wait is taken as a gap if it is over log n + this many mean waits. Among n peaks that come at
# random, that happens in one list out of 150.
UNLIKELY_LULL = 5
# A month with no value in this many years is outside the season of observation.
SEASONS = 3
# Calendar years, then the usual water years, then the rest.
FIRST_MONTHS = (1, 10, 9, 7, 11, 4, 2, 3, 5, 6, 8, 12)


@dataclass(frozen=True, eq=False)
class Spacing:
    """What kind of record some times make.

    Attributes
    ----------
    step
        The usual days from one row to the next.
    years
        The time observed, without gaps.
    cover
        For a series, the share of a year that each row stands for. Otherwise None.
    first_month
        For annual rows, the month from which each year has one.
    assumed
        Whether there were no dates to go by.
    """

    kind: Literal["annual", "series", "peaks"]
    step: float
    years: float
    cover: Array | None = None
    first_month: int = 1
    assumed: bool = False
    notes: tuple[str, ...] = ()


def find_spacing(days: Array, present: Mask, periods: Periods, annual_name: bool) -> Spacing:
    """Tell annual values, a regular series and a list of peaks apart.

    `days` are in order, `present` tells which rows have a value, and `annual_name` whether the
    column's name says that it is annual.
    """
    if (month := _annual_from(days, annual_name)) is not None and periods.whole is None:
        return Spacing("annual", DAYS_A_YEAR, float(present.sum()), first_month=month)
    steps = np.diff(days)
    step = float(np.median(steps[steps > 0])) if steps.any() else 1.0
    lapse = max(LONGEST_LAPSE, 1.5 * step)
    # A record may change its step, from three hours to one, so each is compared with the last too.
    moves = steps[steps > 0]
    usual = np.isclose(moves, step, rtol=SAME_STEP)
    usual[1:] |= np.isclose(moves[1:], moves[:-1], rtol=SAME_STEP) & (moves[1:] <= 1)
    # A list of all the days above a threshold also has mostly daily steps. Unlike a series, its
    # rows cover under half of the time.
    dense = 2 * steps[steps <= lapse].sum() >= steps[steps < max(DAYS_A_YEAR, lapse)].sum()
    if usual.sum() >= REGULAR * moves.size and dense and periods.whole is None:
        return _series(days, present, step, lapse)
    return _peaks(days[present], step, periods)


def assumed_spacing(present: Mask, per_year: float) -> Spacing:
    """The spacing of rows with no dates, of which `per_year` are taken to make a year."""
    step, years = DAYS_A_YEAR / per_year, present.sum() / per_year
    if per_year == 1:
        return Spacing("annual", step, years, assumed=True)
    return Spacing("series", step, years, present / per_year, assumed=True)


def _annual_from(days: Array, annual_name: bool) -> int | None:
    """The month in which years begin, if the rows are one a year."""
    if days.size < 2:
        return 1
    if days.size > 2 * (np.ptp(days) / DAYS_A_YEAR + 1):
        return None
    steps = {month: np.diff(to_years(days, month)) for month in FIRST_MONTHS}
    month = min(steps, key=lambda month: np.count_nonzero(steps[month] == 0))
    doubled, consecutive = (steps[month] == 0).mean(), (steps[month] == 1).mean()
    return month if doubled <= DOUBLED and (annual_name or consecutive >= CONSECUTIVE) else None


def _series(days: Array, present: Mask, step: float, lapse: float) -> Spacing:
    """The spacing of a regular series, whose rows may be `lapse` days apart without a gap.

    A day counts as observed if it has any value, since a storm is not missed between two readings.
    """
    dates, firsts, which = np.unique(np.floor(days), return_index=True, return_inverse=True)
    lengths = np.diff(dates, append=np.inf)
    lengths[lengths > lapse] = max(step, 1)
    cover = np.zeros(days.size)
    cover[firsts] = lengths * (np.bincount(which, present) > 0) / DAYS_A_YEAR
    months = np.unique(to_months(days[present]) % 12).size
    notes = []
    if (
        months < 12
        and step <= 1.5 * DAYS_A_MONTH
        and np.ptp(days[present]) > (SEASONS - 1) * DAYS_A_YEAR
    ):
        cover *= 12 / months
        notes.append(
            f"Only {months} months of the year ever have values, so the levels are for that season."
        )
    return Spacing("series", step, float(cover.sum()), cover, notes=tuple(notes))


def _peaks(days: Array, step: float, periods: Periods) -> Spacing:
    """The spacing of a list of peaks. Its years are as the file states, or else estimated."""
    if periods.whole is not None:
        start, end = periods.whole
        observed = np.ones(int(end - start), dtype=bool)
        for first, last in periods.excluded:
            observed[max(int(first - start), 0) : max(int(last - start), 0)] = False
        note = "The years of record are those that the file states, less its gaps."
        return Spacing("peaks", step, observed.sum() / DAYS_A_YEAR, notes=(note,))
    waits = np.diff(days)
    if not waits.any():
        return Spacing("peaks", step, 1.0)
    # The mean wait between peaks, estimated in two ways that a gap does not inflate: from the
    # median, as for an exponential distribution, and without the longest wait.
    chance = max(np.median(waits) / np.log(2), np.sort(waits)[:-1].sum() / waits.size)
    gaps = waits > max(LONGEST_LULL * DAYS_A_YEAR, chance * (np.log(days.size) + UNLIKELY_LULL))
    note = (
        "The rows are a list of peaks. The record is taken to run from just before the first to "
        "just after the last"
    )
    if gaps.any():
        note += (
            f", less {waits[gaps].sum() / DAYS_A_YEAR:.3g} years with none, which look like a gap"
        )
    # n peaks cut the record into n + 1 waits, of which the first and the last are not seen.
    years = waits[~gaps].mean() * (days.size + 1) / DAYS_A_YEAR
    return Spacing("peaks", step, float(years), notes=(f"{note}.",))
