"""What the columns of a table are: times, labels, or measured values."""

import re
from typing import Any

import numpy as np
import pandas as pd

from rucore.arrays import Array
from rucore.posteriors.records import names
from rucore.posteriors.records.dates import MOSTLY, month_number
from rucore.posteriors.records.elements import find_elements
from rucore.posteriors.records.periods import Periods, read_periods
from rucore.posteriors.records.quantity import Legend, is_direction, sign_of_minima
from rucore.posteriors.records.series import Series, Source, make_series
from rucore.posteriors.records.times import Times, find_times, numbers
from rucore.progress import pulse
from rucore.tables.reading import listed, quote

# The element that stands for all the rows together.
ALL = "all"
# Enough rows to tell what a column holds.
PROBE = 5000
# A column of whole numbers identifies a source or a station, and is not a measurement, if its
# values stay the same for this many rows on average and never come back.
STRETCH = 30
# How many series a record caches. A visitor switches among a few, and each takes as much memory as
# several columns.
KEPT_SERIES = 16
# Under these names, whole numbers are no measurements.
_LABELS = (names.LABEL, names.FLAG, names.GROUP, names.ELEMENT, names.PLACE, names.YEAR)
_DATE_PARTS = (names.MONTH, names.DAY, names.HOUR, names.CLOCK)


class Record:
    """A table, with what its columns are worked out once. Threads may share it.

    Attributes
    ----------
    columns, numeric
        All the columns by name, and the names of those that hold numbers.
    rows
        How many there are.
    times
        The time of each row, or None.
    undated
        The columns of numbers that are no part of a date.
    measured
        The columns that could be the values: no times, counters, flags, constants or directions.
    directions
        The columns of compass directions.
    groups
        The columns that could name the groups of an ANOVA.
    elements
        None, unless the rows are of several quantities or stations.
    periods
        What the file says of the time that it covers.
    """

    def __init__(self, table: Any, time: str | list[str] | bool | None = None) -> None:
        frame = _as_frame(table)
        self.columns: dict[str, pd.Series] = {str(name): cells for name, cells in frame.items()}
        if len(self.columns) < frame.shape[1]:
            raise ValueError("two columns of the table have the same name: rename one")
        self.rows = len(frame)
        self.numeric = tuple(
            name
            for name, cells in self.columns.items()
            if (values := numbers(cells)) is not None and np.isfinite(values).any()
        )
        found = self._find_times(time)
        self.times: Times | None = found[0] if found else None
        timing = {name for times in found for name in times.columns}
        self.undated = tuple(name for name in self.numeric if name not in timing)
        self.measured = tuple(name for name in self.undated if self._is_measured(name))
        self.groups = tuple(n for n in self.columns if n not in timing and self._is_grouping(n))
        self.elements = find_elements(self._labels(timing), self.times)
        reading = getattr(table, "attrs", {}).get("reading")
        preamble = getattr(reading, "preamble", ())
        self.periods: Periods = read_periods(preamble)
        self._legend = Legend(preamble)
        self.directions = tuple(
            name for name in self.undated if is_direction(name, self.values(name), self._legend)
        )
        left_out = {*self.directions, *(self.elements.columns if self.elements else ())}
        self.measured = tuple(name for name in self.measured if name not in left_out)
        self._kept: dict[Source, Series] = {}

    def named(self, name: Any) -> str:
        """The column of that name, whatever its case."""
        alike = [known for known in self.columns if known.lower() == str(name).lower()]
        if str(name) in alike or len(alike) == 1:
            return str(name) if str(name) in alike else alike[0]
        known = ", ".join(map(quote, list(self.columns)[:20]))
        raise ValueError(f"the table has no column {quote(name)}; it has {known}")

    def values(self, name: str, rows: int | None = None) -> Array:
        """A column's numbers, or those in its first `rows`, with NaN for what is missing."""
        values = numbers(self.columns[name].iloc[:rows])
        if values is None or name not in self.numeric:
            raise ValueError(f"column {quote(name)} holds no numbers: choose another")
        return values

    def sign_of_minima(self, name: str, element: str | None) -> str | None:
        """What shows that this column holds minima, other than its name; or None."""
        return sign_of_minima(
            name, element, self.measured, lambda column: self.values(column, PROBE), self._legend
        )

    def are_ranked(self, columns: tuple[str, ...]) -> bool:
        """Whether these are columns such as r1, r2, r3, that keep one order in every row."""
        stems = {re.sub(r"\d+(st|nd|rd|th)?", "", name) for name in columns}
        unnamed = all(names.says(names.MADE_UP, name) for name in self.columns)
        # Under "year, 1, 2" the numbers are ranks, but in USGS's "69928_00060" they are codes.
        if len(columns) < 2 or len(stems) > 1 or unnamed or stems & {"column ", "_", "__"}:
            return False
        if self.times is not None and self.rows > 2 * self.times.years:
            return False
        ranked = sorted((self.values(name) for name in columns), key=np.nanmean)
        return not (np.diff([values[:PROBE] for values in ranked], axis=0) < 0).any()

    def across(self) -> tuple[str, ...]:
        """The columns of a table with a year's 12 months, or a month's 31 days, in each row."""
        months = tuple(name for name in self.measured if month_number(name) > 0)
        if list(map(month_number, months)) == list(range(1, 13)):
            return months
        monthly = self.times is not None and 1 < self.times.unit < 32
        stems = {re.sub(r"\d+", "", name) for name in self.undated}
        return self.undated if monthly and len(self.undated) == 31 and len(stems) == 1 else ()

    def series(self, source: Source) -> Series:
        """These values in order of time. The last few series are kept."""
        # `lru_cache` on a method would make a cycle, and hold a visitor's data after they left.
        kept = self._kept
        if source not in kept:
            kept = self._kept = dict([*kept.items(), (source, self._series(source))][-KEPT_SERIES:])
        return kept[source]

    def _series(self, source: Source) -> Series:
        rows = np.arange(self.rows)
        if self.elements and source.element is not None:
            rows = np.flatnonzero(self.elements.codes == self.elements.labels.index(source.element))
        cells = np.column_stack([self.values(name)[rows] for name in source.columns])
        return make_series(source, rows, cells, self.times if source.timed else None, self.periods)

    def _find_times(self, time: str | list[str] | bool | None) -> list[Times]:
        """The ways to date the rows, the best first. `time` is as for `from_table`."""
        if time is None or time is True:
            return find_times(self.columns)
        if time is False:
            return []
        chosen = [self.named(name) for name in ([time] if isinstance(time, str) else time)]
        found = find_times({name: self.columns[name] for name in chosen})
        if not found:
            raise ValueError(
                f"no dates could be read from {listed(list(map(quote, chosen)), len(chosen))}"
            )
        return found

    def _is_measured(self, name: str) -> bool:
        """Whether a column of numbers is more than a count of the rows or a label."""
        pulse()
        values = self.values(name)
        steps = np.diff(known := values[np.isfinite(values)])
        if not steps.any() or names.says(names.COORDINATE, name):
            return False
        # Rows, the days of each month or the hours since the start are counted in even steps.
        usual = np.median(steps)
        if steps.size > 1 and usual and np.isclose(steps, usual, rtol=0.01, atol=0).mean() > MOSTLY:
            return False
        if (known % 1).any():
            return True
        # A column called "time" or "mm" is part of a date only if the table has dates and it is not
        # the last column. Otherwise it may be a duration, or rainfall.
        dating = self.times is not None and name != list(self.columns)[-1]
        if any(names.says(pattern, name) for pattern in _LABELS + _DATE_PARTS * dating):
            return False
        # A source's or a station's number holds for a long stretch, and never comes back.
        stretches = np.count_nonzero(steps) + 1
        return bool(stretches > known.size / STRETCH or np.unique(known).size < stretches)

    def _labels(self, timing: set[str]) -> dict[str, pd.Series]:
        """The columns that could label a row's quantity or station.

        They are those that hold neither times (`timing`) nor measurements. Numbers that stand
        before the dates, as a station's number does, are included if there are measurements after
        the dates.
        """
        order = list(self.columns)
        dates = order.index(self.times.columns[0]) if self.times else 0
        later = set(self.measured) - set(order[:dates])
        values = timing | (later or set(self.measured))
        return {name: cells for name, cells in self.columns.items() if name not in values}

    def _is_grouping(self, name: str) -> bool:
        """Whether the column could name the groups of an ANOVA: three or more repeated labels."""
        cells = self.columns[name].head(PROBE)
        if name in self.numeric and not names.says(names.GROUP, name):
            return False
        # A column of flags or remarks is mostly empty.
        return cells.count() > MOSTLY * len(cells) and 3 <= cells.nunique() <= len(cells) / 2


def _as_frame(table: Any) -> pd.DataFrame:
    """The table as a DataFrame, with an index that is named or holds dates as a column."""
    try:
        frame = pd.DataFrame(table)
    except (TypeError, ValueError):
        raise ValueError(
            f"give a table, such as one from rucore.read_table, not {type(table).__name__}"
        ) from None
    if frame.empty:
        raise ValueError("there are no data")
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    frame = frame.reset_index(drop=not (dated or named), allow_duplicates=True)
    return frame.infer_objects()
