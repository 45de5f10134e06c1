"""Time as days since 1970, in floats, with NaN where it is not known."""

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array, Index

DAYS_A_YEAR = 365.25
DAYS_A_MONTH = DAYS_A_YEAR / 12
MINUTES_A_DAY, SECONDS_A_DAY = 1440, 86_400
EPOCH = 1970
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def to_days(year: ArrayLike, month: ArrayLike = 1, day: ArrayLike = 1) -> Array:
    """The start of each day. A month or a day of 0, which means unknown, is taken as the first."""
    year, month, day = np.broadcast_arrays(year, month, day)
    valid = (year >= 0) & (year <= 9999) & (month >= 0) & (month <= 12) & (day >= 0) & (day <= 31)
    months = np.where(valid, 12 * (year - EPOCH) + np.maximum(month, 1) - 1, 0).astype(np.int64)
    first = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return np.where(valid, first + np.maximum(day, 1) - 1, np.nan)


def to_months(days: Array) -> Index:
    """Whole months since the start of the year 0."""
    dates = np.floor(days).astype(np.int64).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.intp) + 12 * EPOCH


def to_years(days: Array, first_month: int = 1) -> Index:
    """For years that begin in `first_month`, the calendar year in which each day's year began."""
    return (to_months(days) - (first_month - 1)) // 12


def with_century(years: Array) -> Array:
    """Two-digit years as full years, taking the record to start after its longest gap."""
    seen = np.unique(years[np.isfinite(years)])
    first = seen[(np.diff(seen, append=seen[0] + 100).argmax() + 1) % seen.size]
    # The century affects only the labels of the years. A record with two-digit years is taken to
    # start in 1930 or later, unless it runs past the end of a century.
    return (1900 if first >= 30 or first > seen[0] else 2000) + first + (years - first) % 100
