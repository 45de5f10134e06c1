"""Find the time of each row: in a column of dates, or in several of their parts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rucore.arrays import Array
from rucore.posteriors.records import names
from rucore.posteriors.records.dates import MOSTLY, YEARS, month_number, read_clock, read_dates
from rucore.posteriors.records.units import (
    DAYS_A_MONTH,
    DAYS_A_YEAR,
    MINUTES_A_DAY,
    to_days,
    with_century,
)
from rucore.progress import pulse

Columns = Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row, and the `columns` that it was read from.

    `days` are since 1970. `unit` is how many days one date stands for, or 0 if there is a time of
    day.
    """

    days: Array
    unit: float
    columns: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def known(self) -> int:
        return int(np.isfinite(self.days).sum())

    @property
    def years(self) -> float:
        """From the first to the last."""
        return float(np.nanmax(self.days) - np.nanmin(self.days)) / DAYS_A_YEAR + 1


def find_times(columns: Columns) -> list[Times]:
    """Every way to date the rows. Those that date nearly all come first, the finest leading."""
    found = []
    for name, cells in columns.items():
        if dates := read_dates(name, cells):
            found.append(Times(dates.days, dates.unit, (name,), dates.notes))
        elif parts := _from_year(name, columns):
            found.append(parts)
        pulse()
    found = [_with_time_of_day(times, columns) for times in found]
    # A column with the same date in every row only tells when the file was made.
    found = [t for t in found if t.known and np.nanmin(t.days) < np.nanmax(t.days)]
    most = max((times.known for times in found), default=0)
    return sorted(
        found, key=lambda times: (times.known < MOSTLY * most, max(times.unit, 1), times.unit)
    )


def numbers(cells: pd.Series) -> Array | None:
    """A column as floats, or None if it holds something else."""
    if pd.api.types.is_bool_dtype(cells) or not pd.api.types.is_numeric_dtype(cells):
        return None
    return cells.to_numpy(float, na_value=np.nan)


def _whole(cells: pd.Series, low: int, high: int) -> Array | None:
    """The column, if it holds whole numbers within these limits."""
    values = numbers(cells)
    if values is None or not (known := values[np.isfinite(values)]).size:
        return None
    return values if low <= known.min() and known.max() <= high and not (known % 1).any() else None


def _are_years(values: Array) -> bool:
    """Whether numbers with no telling name are calendar years, with few gaps."""
    known = values[np.isfinite(values)]
    if known.size < 2 or known.min() < YEARS[0] or known.max() > YEARS[1]:
        return False
    steps = np.diff(known)
    in_order = (steps >= 0).mean() > MOSTLY or (steps <= 0).mean() > MOSTLY
    # A record that is sorted by size has its years in any order.
    shuffled = (np.diff(np.sort(known)) == 1).mean() > 0.75
    return bool(shuffled or (in_order and (np.abs(steps) <= 1).mean() > 0.5))


def _from_year(name: str, columns: Columns) -> Times | None:
    """Times from a column of years and any columns of months and days, or None."""
    year = _whole(columns[name], 0, 9999)
    if year is None or not (names.says(names.YEAR, name) or _are_years(year)):
        return None
    if (last := _with_year_last(name, year, columns)) is not None:
        return last
    month = _part(columns, (name,), names.MONTH, 1, 12)
    if month is None:
        if day := _part(columns, (name,), names.DAY_OF_YEAR, 1, 366, unnamed=False):
            return Times(to_days(year) + day[1] - 1, 1.0, (name, day[0]))
        # Years 1, 2 and 3 of an experiment, over and over, are a factor.
        factor = np.nanmax(year) < YEARS[0] and (np.diff(year) < 0).any() and _are_shared(year)
        return None if factor else Times(to_days(year), DAYS_A_YEAR, (name,))
    if np.nanmax(year) < 100:
        year = with_century(year)
    monthly = Times(to_days(year, month[1]), DAYS_A_MONTH, (name, month[0]))
    if day := _part(columns, monthly.columns, names.DAY, 1, 31):
        return Times(to_days(year, month[1], day[1]), 1.0, (*monthly.columns, day[0]))
    return monthly


def _with_year_last(name: str, year: Array, columns: Columns) -> Times | None:
    """Dates from two unnamed columns before the year: a day and a month, in either order."""
    order = list(columns)
    before = order[: order.index(name)][-2:]
    if len(before) < 2 or not all(names.says(names.MADE_UP, other) for other in before):
        return None
    for days, months in (before, before[::-1]):
        day, month = _whole(columns[days], 1, 31), _whole(_numbered(columns[months]), 1, 12)
        # A constant is more likely a station's number.
        if day is not None and month is not None and np.nanmin(month) < np.nanmax(month):
            return Times(to_days(year, month, day), 1.0, (*before, name))
    return None


def _numbered(months: pd.Series) -> pd.Series:
    """Months as numbers, if they are words."""
    if numbers(months) is not None:
        return months
    return months.map({word: month_number(word) for word in months.unique()}).astype(float)


def _with_time_of_day(times: Times, columns: Columns) -> Times:
    """Add the hour and the minute, where several rows share a day."""
    if times.unit != 1 or not _are_shared(times.days):
        return times
    for name, cells in columns.items():
        clock = None if name in times.columns else read_clock(cells)
        if names.says(names.CLOCK, name) and (packed := _whole(cells, 0, 2400)) is not None:
            clock = (
                packed / 24 if np.nanmax(packed) <= 24 else (packed // 100 + packed % 100 / 60) / 24
            )
        if clock is not None and np.ptp(clock):
            return replace(times, days=times.days + clock, unit=0.0, columns=(*times.columns, name))
    for pattern, high, a_day in ((names.HOUR, 24, 24), (names.MINUTE, 59, MINUTES_A_DAY)):
        part = _part(columns, times.columns, pattern, 0, high)
        if part is None:
            break
        name, values = part
        # An unnamed column is taken as minutes only if rows still share a time without it, or its
        # values are multiples of 5.
        if names.says(names.MADE_UP, name) and not _are_shared(times.days) and (values % 5).any():
            break
        days = times.days + values / a_day
        times = replace(times, days=days, unit=0.0, columns=(*times.columns, name))
    return times


def _are_shared(days: Array) -> bool:
    """Whether each distinct value occurs at least twice, on average."""
    return 2 * pd.unique(days).size <= days.size


def _part(
    columns: Columns,
    taken: tuple[str, ...],
    pattern: re.Pattern[str],
    low: int,
    high: int,
    unnamed: bool = True,
) -> tuple[str, Array] | None:
    """The name and values of a column that holds one part of a date, or None.

    It has whole numbers from `low` to `high`, and a name that fits `pattern`. If `unnamed`, a
    column with no name will do if it directly follows those `taken` and is not the table's last.
    """
    order = list(columns)
    following = order[order.index(taken[-1]) + 1 : -1][:1]
    for name, cells in columns.items():
        by_place = unnamed and name in following and names.says(names.MADE_UP, name)
        # As the last column, "mm" is a rainfall and "min" a temperature.
        is_value = name == order[-1] and name.lower() in ("mm", "min")
        if name in taken or is_value or not (by_place or names.says(pattern, name)):
            continue
        if (
            values := _whole(_numbered(cells) if pattern is names.MONTH else cells, low, high)
        ) is not None:
            return name, values
    return None
