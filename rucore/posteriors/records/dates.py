"""Read a single column of dates, however they are written."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rucore.arrays import Array
from rucore.posteriors.records import names
from rucore.posteriors.records.units import (
    DAYS_A_MONTH,
    DAYS_A_YEAR,
    EPOCH,
    MINUTES_A_DAY,
    SECONDS_A_DAY,
    to_days,
    with_century,
)
from rucore.progress import pulse
from rucore.tables.reading import quote

# A number outside these is no calendar year.
YEARS = 1500, 2300
# A column is one of dates if this share of its cells are: a few may be mistyped.
MOSTLY = 0.9
# Enough cells to tell that a column holds no dates.
PROBE = 200
# Excel's numbers for 1 January 1970, and for the end of the year 2100.
EXCEL_EPOCH, EXCEL_LAST = 25_569, 73_415
# Unix times from 1973 to 2096.
UNIX_SECONDS = 1e8, 4e9

# How each month begins in English, German, Dutch, French, Spanish and Italian.
_MONTH_NAMES = (
    *("jan|ene|gen|jän", "f[eé][bv]", "m[aä]r|mrz|mrt|maa", "a[pbv]r", "ma[yig]|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckt]t", "nov", "d[eéi][cz]"),
)
_MONTH = re.compile("|".join(f"({start})" for start in _MONTH_NAMES))
_NOISE = re.compile(r"(?<=\d)(st|nd|rd|th|t$)|\b(mon|tue|wed|thu|fri|sat|sun)\w*|\b(of|de|wy)\b")
_TOKEN = re.compile(r"\d+|[^\W\d_年月日]+")
_CLOCK = re.compile(r"\D?(\d\d?):(\d\d)(?::(\d\d))?(?:[.,]\d+)? ?([ap]m)?.*", re.IGNORECASE)
# A water year, as in 1990/91 or 1990-1991.
_SEASON = re.compile(r"(?:[A-Za-z]+ ?)?(\d{4}) ?[-/–] ?(?:\d\d)?(\d\d)")
# Where the year, the month and the day stand.
_YMD, _DMY, _MDY = (0, 1, 2), (2, 1, 0), (2, 0, 1)


@dataclass(frozen=True, eq=False)
class Dates:
    """The times of a column's rows.

    `days` is when each row begins, in days since 1970. `unit` is how many days one date stands for:
    1 for a day, about 30 for a month, 365.25 for a year, and 0 if there is a time of day.
    """

    days: Array
    unit: float
    notes: tuple[str, ...] = ()


def read_dates(name: str, cells: pd.Series) -> Dates | None:
    """The dates in a column, or None if it has none. A column of plain years gives None."""
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.start_time
    if pd.api.types.is_datetime64_any_dtype(cells):
        seconds = cells.dt.tz_localize(None).to_numpy().astype("datetime64[s]")
        days = np.where(np.isnat(seconds), np.nan, seconds.astype(np.int64) / SECONDS_A_DAY)
        return Dates(days, float(not (days % 1 > 0).any()))
    if pd.api.types.is_numeric_dtype(cells):
        return _from_numbers(name, cells.to_numpy(float, na_value=np.nan))
    known = cells.dropna()
    if known.empty or _from_text(name, known.iloc[:: len(known) // PROBE + 1]) is None:
        return None
    return _from_text(name, cells)


def read_clock(cells: pd.Series) -> Array | None:
    """Times such as "13:30" as fractions of a day, or None if these are not such times."""
    codes, texts = pd.factorize(cells)
    if not len(texts) or not _CLOCK.fullmatch(str(texts[0])):
        return None
    return np.array([*(_clock(str(text)) for text in texts), 0.0])[codes]


def month_number(word: object) -> float:
    """1 for "Jan" or "Januar", and NaN for what is no month."""
    match = _MONTH.match(str(word).lower())
    return float(match.lastindex or 0) if match else np.nan


def _clock(text: str) -> float:
    """A time such as "1:30 pm" as a fraction of a day, or 0 if the text is not a time."""
    match = _CLOCK.fullmatch(text)
    if match is None:
        return 0.0
    hour, minute, second = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "pm")
    return (3600 * hour + 60 * minute + second) / SECONDS_A_DAY


def _from_text(name: str, cells: pd.Series) -> Dates | None:
    """Dates written as text, with or without a time of day, or None if too few can be read.

    Each cell is cut into its date and its time. An hourly series repeats both many times, so only
    the distinct ones are parsed.
    """
    texts = list(map(str, cells.to_numpy(object, na_value="")))
    cuts = [max(text.find(":") - 2, 0) or len(text) for text in texts]
    codes, distinct = pd.factorize(
        np.array([t[:i] for t, i in zip(texts, cuts, strict=True)], object)
    )
    pulse()
    filled = np.array([bool(text) for text in distinct])[codes]
    dates = _from_seasons(list(distinct)) or _from_parts(name, list(distinct))
    if np.isfinite(dates.days[codes]).sum() < MOSTLY * filled.sum():
        return None
    times, clocks = pd.factorize(
        np.array([t[i:] for t, i in zip(texts, cuts, strict=True)], object)
    )
    clock = np.array([_clock(text) for text in clocks])[times]
    if not np.ptp(clock[filled]):
        return Dates(dates.days[codes], dates.unit, dates.notes)
    return Dates(dates.days[codes] + clock, 0.0, dates.notes)


def _from_seasons(texts: list[str]) -> Dates | None:
    """Water years such as "1990/91", or None if the texts are something else."""
    found = (_SEASON.fullmatch(text.strip()) for text in texts)
    # The second year must follow the first, or the month "1990-01" would be read as a water year.
    years = [int(m[1]) if m and (int(m[1]) + 1) % 100 == int(m[2]) else np.nan for m in found]
    if np.isfinite(years).sum() < MOSTLY * sum(map(bool, texts)):
        return None
    return Dates(to_days(years), DAYS_A_YEAR)


def _from_parts(name: str, texts: list[str]) -> Dates:
    """Dates from texts of two or three parts, in any order of year, month and day.

    The order that gives the most valid dates is used, and of those the one with the evenest steps.
    """
    tokens = [_tokens(text) for text in texts]
    size = 2 if 2 * sum(len(found) == 2 for found in tokens) > sum(map(bool, tokens)) else 3
    rows = [found if len(found) == size else [""] * size for found in tokens]
    numbers = np.array(
        [[int(t) if t.isdecimal() else month_number(t) for t in row] for row in rows]
    )
    digits = np.array([[len(t) * t.isdecimal() for t in row] for row in rows])
    readings = {}
    for order in (_DMY, _MDY, _YMD) if size == 3 else ((0, 1), (1, 0)):
        year, month, *day = numbers.T[list(order)]
        year_digits, month_digits, *day_digits = digits.T[list(order)]
        # A year of two digits counts only in a full date, or beside a month's name: "03-04" alone
        # could be anything.
        short = (year_digits == 2) & ((size == 3) | (month_digits == 0))
        if short.any():
            year = np.where(short, with_century(np.where(short, year, np.nan)), year)
        fits = (short | (year_digits == 4)) & (day_digits[0] > 0 if day else True)
        readings[order] = np.where(fits, to_days(year, month, *day), np.nan)
    if size == 3:
        # A spreadsheet rewrites the dates that it knows, and leaves those before 1900 as they were.
        for order in (_DMY, _MDY):
            readings[order] = np.where(digits[:, 0] == 4, readings[_YMD], readings[order])
    scores = {order: _score(days) for order, days in readings.items()}
    best = max(scores, key=scores.__getitem__)
    notes = []
    if best in (_DMY, _MDY) and scores[_DMY][0] == scores[_MDY][0]:
        differ = np.flatnonzero(np.abs(readings[_DMY] - readings[_MDY]) > 0)
        first = "day" if best == _DMY else "month"
        notes = [
            f"Dates in {quote(name)} such as {quote(texts[i])} could be read either way, and were "
            f"read with the {first} first."
            for i in differ[:1]
        ]
    return Dates(readings[best], 1.0 if size == 3 else DAYS_A_MONTH, tuple(notes))


def _tokens(text: str) -> list[str]:
    """The numbers and words of a date, or none if it cannot be one."""
    found = _TOKEN.findall(_NOISE.sub(" ", text.lower().strip()))
    if len(found) == 1 and len(found[0]) == len("YYYYMMDD"):
        return [found[0][:4], found[0][4:6], found[0][6:]]
    return found if all(len(token) <= 4 or not token.isdecimal() for token in found) else []


def _score(days: Array) -> tuple[int, float]:
    """How good a reading is: first the number of valid dates, then how even their steps are."""
    known = days[np.isfinite(days)]
    return known.size, -float(np.square(np.diff(known)).sum())


def _from_numbers(name: str, values: Array) -> Dates | None:
    """Dates written as numbers, or None.

    Digits such as YYYYMMDD, and years with decimals, are known by their values. Excel's dates and
    Unix times look like any other number, so the column must also be named as a date.
    """
    known = values[np.isfinite(values)]
    if known.size < 2 or known.min() == known.max():
        return None
    named = names.says(names.DATE, name) or names.says(names.YEAR, name)
    steps, whole = np.diff(known), bool((known % 1 == 0).all())
    rising = (steps >= 0).mean() > MOSTLY or (steps <= 0).mean() > MOSTLY
    digits = len(f"{abs(np.median(known)):.0f}")
    # Many six-digit numbers happen to be a valid YYYYMM, so those must also be in order or be named
    # as dates.
    if whole and (digits in (8, 10, 12, 14) or (digits == 6 and (named or rising))):
        dates = _from_digits(values, digits)
        if np.isfinite(dates.days).sum() >= MOSTLY * known.size:
            return dates
    if not whole and YEARS[0] <= known.min() and known.max() <= YEARS[1]:
        even = known.size > 12 and np.isclose(steps, np.median(steps), rtol=0.1).mean() > MOSTLY
        if named or even:
            return Dates((values - EPOCH) * DAYS_A_YEAR, 0.0)
    # A "time" may be a measurement, such as a runner's; it is a date only if it is in order.
    dated = names.says(names.CALENDAR, name)
    if not (dated or (names.says(names.DATE, name) and rising)):
        return None
    if known.min() > 0 and (YEARS[1] if dated else EXCEL_EPOCH) < known.max() <= EXCEL_LAST:
        # Excel's times are often saved with few decimals, so they are rounded to the minute.
        days = np.rint((values - EXCEL_EPOCH) * MINUTES_A_DAY) / MINUTES_A_DAY
        return Dates(days, float(whole), (f"Read {quote(name)} as Excel's dates.",))
    for scale in (1, 1000):
        if UNIX_SECONDS[0] <= known.max() / scale <= UNIX_SECONDS[1]:
            return Dates(
                values / scale / SECONDS_A_DAY, 0.0, (f"Read {quote(name)} as Unix time.",)
            )
    return None


def _from_digits(values: Array, digits: int) -> Dates:
    """Numbers of this many digits, from YYYYMM to YYYYMMDDhhmmss, as dates."""
    padded = np.where(np.isfinite(values), values, np.nan) * 10.0 ** (14 - digits)
    year = padded // 1e10
    month, day, hour, minute, second = (padded // 10.0**k % 100 for k in (8, 6, 4, 2, 0))
    valid = (year >= YEARS[0]) & (year <= YEARS[1]) & (month > 0) & (hour <= 24) & (minute < 60)
    days = to_days(year, month, day) + (3600 * hour + 60 * minute + second) / SECONDS_A_DAY
    return Dates(np.where(valid, days, np.nan), {6: DAYS_A_MONTH, 8: 1.0}.get(digits, 0.0))
