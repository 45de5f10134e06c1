"""What the NRFA's files say, above the values, of the time that those cover."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rucore.posteriors.records.dates import read_dates
from rucore.posteriors.records.units import to_days

Period = tuple[float, float]
# The NRFA's water years begin in October.
FIRST_MONTH = 10


@dataclass(frozen=True)
class Periods:
    """The time that a file says it covers: the `whole` record, and its gaps or rejected years.

    Each period is (start, end) in days since 1970, and does not include its end.
    """

    whole: Period | None = None
    excluded: tuple[Period, ...] = ()


def read_periods(preamble: tuple[str, ...]) -> Periods:
    """The periods in sections such as "[AM Rejected]" and "[POT Gaps]", if the file has any."""
    section, whole, excluded = "", None, []
    for line in preamble:
        *start, last = (cell.strip() for cell in line.lower().split(","))
        if line.startswith("["):
            section = line.lower()
        elif start[:1] == ["record period"] and section:
            whole = _period(start[-1], last)
        elif start and section.endswith(("rejected]", "gaps]")):
            excluded.append(_period(start[0], last))
    return Periods(whole, tuple(filter(None, excluded)))


def _period(first: str, last: str) -> Period | None:
    """The period from one water year or date to the end of another, or None if unreadable."""
    if first.isdecimal() and last.isdecimal():
        days = to_days([float(first), float(last) + 1], FIRST_MONTH)
    elif dates := read_dates("", pd.Series([first, last])):
        days = np.floor(dates.days) + np.array([0, 1])
    else:
        return None
    return (float(days[0]), float(days[1])) if days[0] < days[1] else None
