"""One quantity at one place, in order of time, with its codes for missing values left out."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index
from rucore.lazy import lazy
from rucore.posteriors.extremes import ExtremeValuePosterior
from rucore.posteriors.records import annual, names
from rucore.posteriors.records.elements import STRAY
from rucore.posteriors.records.periods import Periods
from rucore.posteriors.records.spacing import Spacing, assumed_spacing, find_spacing
from rucore.posteriors.records.storms import Defaults, storm_defaults, storm_peaks
from rucore.posteriors.records.times import Times
from rucore.posteriors.records.units import DAYS_A_YEAR
from rucore.posteriors.threshold import GPPosterior
from rucore.tables.codes import find_codes
from rucore.tables.reading import counted, quote

# No record of annual maxima is longer than this, so more rows with no dates are taken as days.
MOST_MAXIMA = 500


@dataclass(frozen=True)
class Source:
    """Which values of a table make a series.

    With several `columns`, each row gives its most extreme value. If `timed`, the table's dates are
    used; otherwise `per_year` rows make a year.
    """

    columns: tuple[str, ...]
    element: str | None = None
    minima: bool = False
    keep_codes: bool = False
    timed: bool = True
    per_year: float | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """The values that a `Source` picks, in the data's own sign.

    Attributes
    ----------
    rows, days, values
        Each value's position in the table, its time, and itself or NaN. Unless the series is
        `dated`, the times only space the rows.
    codes
        The codes for a missing value that were found, whether or not they were kept.
    cautions
        Notes that need a look.
    """

    source: Source
    rows: Index
    days: Array
    values: Array
    dated: bool
    spacing: Spacing
    codes: tuple[float, ...]
    notes: tuple[str, ...]
    cautions: tuple[str, ...]

    @property
    def name(self) -> str:
        """The column, or the first and the last of them, and the element."""
        first, *others = self.source.columns
        column = f"{first} to {others[-1]}" if others else first
        return column if self.source.element is None else f"{column}, {self.source.element}"

    @property
    def sign(self) -> int:
        """−1 for minima and 1 for maxima: the values times this have the upper tail wanted."""
        return -1 if self.source.minima else 1

    @property
    def tail(self) -> str:
        """The word for the values that are fitted."""
        return "lowest" if self.source.minima else "highest"

    @lazy
    def ordered(self) -> Array:
        """The values times the sign, in increasing order."""
        return np.sort(self.sign * self.values[~np.isnan(self.values)])

    @lazy
    def defaults(self) -> Defaults:
        """The default run length and threshold. For minima, the threshold is that of −x."""
        present = ~np.isnan(self.values)
        peaks = names.says(names.PEAKS, self.name)
        return storm_defaults(
            self.days[present], self.sign * self.values[present], self.spacing, peaks
        )

    @property
    def in_time_order(self) -> bool:
        """Whether the rows can be cut into years: they have dates, or come in clusters."""
        return self.dated or (self.spacing.kind == "series" and self.defaults.run_length > 0)

    @lazy
    def first_month(self) -> int:
        """The month in which years begin by default."""
        return annual.best_first_month(self.days, self.sign * self.values, self.spacing)

    @lazy
    def default_contradiction(self) -> annual.Contradiction | None:
        """How the annual extremes contradict the default threshold model, if they do."""
        threshold, size = self.defaults.threshold, self.ordered.size
        peaks = self.values[self.peaks(self.sign * threshold, self.defaults.run_length)]
        # Peaks that cannot be fitted at all are refused later, with the reason.
        with suppress(ValueError):
            per_year = size / self.spacing.years
            model = GPPosterior(self.sign * peaks, threshold, None, per_year, size)
            return self.contradiction(model, self.spacing.years)
        return None

    @lazy
    def _yearly(self) -> Index:
        return self.annual_extremes(self.first_month)[0]

    def annual_extremes(self, first_month: int | None) -> tuple[Index, Index]:
        """The position of each complete year's extreme, and the years that are not complete."""
        month = first_month or self.first_month
        return annual.annual_maxima(self.days, self.sign * self.values, self.spacing, month)

    def contradiction(
        self, model: ExtremeValuePosterior, years: float
    ) -> annual.Contradiction | None:
        """Test a threshold model of the values times the sign against their annual extremes.

        `years` is the length of record that the model takes.
        """
        if not self.in_time_order:
            return None
        maxima = self.sign * self.values[self._yearly]
        # A list of peaks has no row for a quiet year, but that year still counts.
        count = max(maxima.size, round(years)) if self.spacing.kind == "peaks" else maxima.size
        return annual.find_contradiction(model, maxima, count) if count else None

    def peaks(self, threshold: float, run_length: float) -> Index:
        """The position of each storm's peak beyond the threshold."""
        return storm_peaks(self.days, self.sign * self.values, self.sign * threshold, run_length)

    def quantile(self, share: float) -> float:
        """The quantile at this share, counted from the top for minima. It takes constant time."""
        position = share * (self.ordered.size - 1)
        return self.sign * float(np.quantile(self.ordered[int(position) :][:2], position % 1))

    def exceedances(self, threshold: float) -> int:
        """How many values lie beyond the threshold."""
        within = np.searchsorted(self.ordered, self.sign * threshold, side="right")
        return self.ordered.size - int(within)

    def share_up_to(self, threshold: float) -> float:
        """The inverse of `quantile`."""
        return 1 - self.exceedances(threshold) / self.ordered.size


def make_series(
    source: Source, rows: Index, cells: Array, times: Times | None, periods: Periods
) -> Series:
    """Put values in order of time, and leave out codes and rejected years.

    `rows` are positions in the table, and `cells` holds their values, with a column for each of the
    source's.
    """
    if np.isinf(cells).any():
        row = rows[np.isinf(cells).any(axis=1).argmax()]
        raise ValueError(f"the data must be finite, but row {row + 1} is infinite")
    codes = find_codes(cells)
    notes: list[str] = []
    cautions: list[str] = []
    for code in codes:
        count = int((cells == code).sum())
        seen = f"{code:g}".replace("-", "−") + f" in {counted(count, 'cell')}"
        if source.keep_codes:
            cautions.append(
                f"Kept {seen} as data, though it looks like a code for a missing value."
            )
        else:
            # A code that occurs once and is above the other values could be a real flood, so it
            # gets a caution.
            (cautions if count == 1 and code > 0 else notes).append(
                f"Left out {seen} as a code for a missing value. Keep the codes if it is data."
            )
            cells = np.where(cells == code, np.nan, cells)
    values = (np.fmin if source.minima else np.fmax).reduce(cells, axis=1)
    values[np.isfinite(cells).mean(axis=1) < annual.COMPLETE] = np.nan

    if times is None:
        per_year = source.per_year or (DAYS_A_YEAR if rows.size > MOST_MAXIMA else 1.0)
        days = (np.arange(rows.size) + 0.5) * (DAYS_A_YEAR / per_year)
    else:
        notes += times.notes
        days = times.days[rows]
        if (lost := np.isnan(days) & ~np.isnan(values)).any():
            cautions.append(
                f"Left out {counted(int(lost.sum()), 'value')} with no date that could be read, "
                f"the first in row {rows[lost.argmax()] + 1:,} of the table."
            )
        order = np.argsort(days, kind="stable")[: np.isfinite(days).sum()]
        rows, days, values = rows[order], days[order], values[order]
        if times.unit <= 1 and (repeats := int((np.diff(days) == 0).sum())):
            (cautions if repeats > STRAY * days.size else notes).append(
                f"{counted(repeats, 'row')} had the same date as another. If they are of other "
                "quantities or places, those are pooled."
            )
        days = _spread(days, times.unit)
        rejected = np.zeros(days.size, dtype=bool)
        for first, last in periods.excluded:
            rejected |= (first <= days) & (days < last) & ~np.isnan(values)
        if rejected.any():
            values[rejected] = np.nan
            notes.append(
                f"Left out {counted(int(rejected.sum()), 'value')} that the file lists as rejected."
            )

    present = ~np.isnan(values)
    if not present.any():
        raise ValueError(f"there are no data: every value of {quote(source.columns[0])} is missing")
    if times is not None:
        annual_name = names.says(names.ANNUAL, source.columns[0])
        spacing = find_spacing(days, present, periods, annual_name)
    else:
        spacing = assumed_spacing(present, per_year)
    return Series(
        source,
        rows,
        days,
        values,
        times is not None,
        spacing,
        tuple(codes),
        tuple(notes),
        tuple(cautions),
    )


def _spread(days: Array, unit: float) -> Array:
    """Give distinct times to rows that share a date, evenly spaced in the table's order.

    `unit` is the number of days that a date stands for: a day, a month or a year.
    """
    if not unit or not days.size:
        return days
    _, firsts, which, counts = np.unique(
        days, return_index=True, return_inverse=True, return_counts=True
    )
    slots = np.maximum(counts, np.median(counts))[which]
    # February is shorter than the unit, and a row must stay within its own month or year.
    length = unit if unit == 1 else min(np.floor(unit), 28 if unit < DAYS_A_YEAR else 365)
    return days + (np.arange(days.size) - firsts[which] + 0.5) * length / slots
