"""Complete a user's choices with those that the table suggests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rucore.posteriors.records import names
from rucore.posteriors.records.record import ALL, Record
from rucore.posteriors.records.series import Series, Source
from rucore.posteriors.records.spacing import LONGEST_LAPSE
from rucore.posteriors.records.units import DAYS_A_YEAR
from rucore.priors.prior import hyperparameter
from rucore.tables.reading import quote

MODELS = ("gev", "gp", "process", "largest", "anova")
# The names of the models' functions are accepted too.
_FUNCTIONS = {"point_process": "process", "order_statistics": "largest", "one_way_anova": "anova"}
# With fewer storms a year than STORMS_A_YEAR, each is really a season, such as a snowmelt or a
# drought. Seasons come more evenly than the threshold models assume, so annual maxima are fitted if
# the record has ENOUGH_YEARS.
STORMS_A_YEAR, ENOUGH_YEARS = 2, 15
# Rows with no dates are cut into years for annual maxima only if that gives this many.
FEWEST_YEARS = 3
# A rate this close to one a day is daily data, counted over more or fewer leap years.
DAILY_WITHIN = 0.005
# With fewer maxima or peaks than these, a vague prior leaves weight on absurd shapes: the posterior
# often has no box, and the band misses the truth. So the default prior keeps ξ above −1/2, below
# which the likelihood is not regular, and under 1, from which the values have no mean.
FEW_MAXIMA, FEW_PEAKS, PLAUSIBLE_XI = 20, 40, (-0.5, 1.0)
# Errors name this many elements.
MOST_NAMED = 30
_ONLY_YEARS = (
    "the only numbers look like years or dates. If the values have text beside them, take that "
    "out; if these are the values, choose their column"
)


@dataclass(frozen=True)
class Plan:
    """Every choice that decides what is fitted. One that its model has no use for is None.

    Attributes
    ----------
    columns
        Those of the values. For the r largest, the series is of the first alone.
    per_year, years
        For a threshold model, the values in a year (None for a list of peaks) and the years seen.
    notes
        What was chosen for the user, where there was a choice.
    """

    record: Record
    source: Source
    model: str
    columns: tuple[str, ...]
    group: str | None = None
    threshold: float | None = None
    run_length: float | None = None
    per_year: float | None = None
    years: float | None = None
    exact_rate: bool = False
    first_month: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def series(self) -> Series:
        return self.record.series(self.source)

    @property
    def has_ranks(self) -> bool:
        """Whether each year has several values. The r largest of one column is the GEV model."""
        return self.model == "largest" and len(self.columns) > 1

    @property
    def xi_limits(self) -> tuple[float, float] | None:
        """The limits that the default prior puts on ξ if there are few values, or else None."""
        if self.threshold is None:
            few = self.model == "gev" and self.series.spacing.years < FEW_MAXIMA
        else:
            peaks = self.series.peaks(self.threshold, self.run_length or 0)
            few = peaks.size < FEW_PEAKS and not self.exact_rate
        return PLAUSIBLE_XI if few else None


def make_plan(
    record: Record,
    column: str | Sequence[str] | None = None,
    model: str | None = None,
    *,
    element: str | None = None,
    group: str | None = None,
    minima: bool | None = None,
    keep_codes: bool = False,
    threshold: float | None = None,
    quantile: float | None = None,
    run_length: float | None = None,
    first_month: int | None = None,
    per_year: float | None = None,
    years: float | None = None,
    exact_rate: bool = False,
) -> Plan:
    """The arguments are those of `from_table`. Once a series has been made, this takes no time."""
    model = _FUNCTIONS.get(model or "", model)
    if model not in (None, *MODELS):
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    per_year, years = _positive("per_year", per_year), _positive("years", years)
    columns, notes = _columns(record, column, model)
    if model is None and record.are_ranked(columns):
        model = "largest"
    if model == "anova" or (model is None and (group is not None or _is_anova(record, columns[0]))):
        return _anova(record, columns[0], group, element, keep_codes, notes)

    element, notes = _element(record, element, notes)
    if minima is None:
        minima, notes = _tail(record, columns[0], element, notes)
    timed = record.times is not None and not set(columns) & set(record.times.columns)
    own = columns[:1] if model == "largest" else columns
    source = Source(
        own, element, bool(minima), bool(keep_codes), timed, None if timed else per_year
    )
    series = record.series(source)
    if years and not (timed or per_year):
        source = replace(source, per_year=series.ordered.size / years)
        series = record.series(source)
    excesses = names.says(names.EXCESS, columns[0]) and series.ordered[0] >= 0
    if model is None:
        asked = excesses or any(x is not None for x in (threshold, quantile, run_length))
        model, why = ("gp", ()) if asked else ("gev", ()) if first_month else _default_model(series)
        notes += why
    if model in ("gev", "largest") and not (timed or source.per_year):
        # Each row is a year's maximum, unless there are years of rows that cluster as days do.
        daily = model == "gev" and series.spacing.years >= FEWEST_YEARS and series.in_time_order
        source = replace(source, per_year=DAYS_A_YEAR if daily else 1.0)
    plan = Plan(record, source, model, columns, notes=notes)

    if model in ("gev", "largest"):
        if first_month not in (None, *range(1, 13)):
            raise ValueError(
                f"first_month must be a whole number from 1 to 12, not {first_month!r}"
            )
        if not timed or series.spacing.kind == "annual":
            return plan
        return replace(plan, first_month=int(first_month or series.first_month))
    if threshold is None and quantile is not None:
        if not 0 <= hyperparameter("quantile", quantile, ()) <= 1:
            raise ValueError(f"quantile must be between 0 and 1, not {quantile!r}")
        threshold = series.quantile(quantile)
    elif threshold is None:
        threshold = 0.0 if excesses else series.sign * series.defaults.threshold
    if run_length is None:
        run_length = 0.0 if excesses else series.defaults.run_length
    elif hyperparameter("run_length", run_length, ()) < 0:
        raise ValueError(f"run_length must be 0 or more days, not {run_length!r}")
    per_year, years = _duration(series, per_year, years)
    return replace(
        plan,
        threshold=float(hyperparameter("the threshold", threshold, ())),
        run_length=float(run_length),
        per_year=per_year,
        years=years,
        exact_rate=bool(exact_rate),
    )


def _positive(name: str, value: Any) -> float | None:
    return None if value is None else float(hyperparameter(name, value, (), positive=True))


def _columns(
    record: Record, column: Any, model: str | None
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The columns of values, as given or chosen, and a note that names any other candidates."""
    if column is not None:
        given = [column] if np.ndim(column) == 0 else list(column)
        if not given:
            raise ValueError("column must name at least one column")
        return tuple(map(record.named, given)), ()
    if not record.numeric:
        raise ValueError("no column holds numbers")
    if record.directions and not record.measured:
        raise ValueError(
            f"the only values, {_named(record.directions)}, look like compass directions, which "
            "have no extremes. If they are something else, choose their column"
        )
    measured = record.measured or record.undated[-1:]
    if not measured:
        # A fit to the years themselves would look like an answer.
        raise ValueError(_ONLY_YEARS)
    if model == "largest" or (model is None and record.are_ranked(measured)):
        return measured, ()
    best = max(measured, key=names.preference)
    across = record.across()
    if across and model != "anova" and (best in across or not any(names.preference(best)[1:])):
        return across, ()
    others = [name for name in measured if name != best]
    others += record.directions
    note = f"Chose the column {quote(best)}. Others with values: {_named(others)}."
    return (best,), (note,) * bool(others)


def _element(
    record: Record, element: Any, notes: tuple[str, ...]
) -> tuple[str | None, tuple[str, ...]]:
    """The element whose rows are used, or None for all of them; and `notes` with the choice."""
    if record.elements is None:
        if element not in (None, ALL):
            raise ValueError(
                f"the table does not mix elements, so it has none called {quote(element)}"
            )
        return None, notes
    labels = record.elements.labels
    if element == ALL and ALL not in labels:
        return None, (*notes, f"Pooled the rows of {_named(labels)}.")
    if element is None:
        counts = np.bincount(record.elements.codes)
        # An element that is seldom reported is no first choice, whatever its name.
        ranks = [
            (2 * n > counts.max(), names.preference(x)) for x, n in zip(labels, counts, strict=True)
        ]
        element = labels[ranks.index(max(ranks))]
    elif str(element) not in labels:
        raise ValueError(f"there is no element {quote(element)}: choose one of {_named(labels)}")
    others = _named([label for label in labels if label != str(element)])
    note = f"Used the rows of {quote(element)} alone. Other elements to choose from: {others}."
    return str(element), (*notes, note)


def _named(labels: Sequence[str]) -> str:
    more = len(labels) - MOST_NAMED
    return ", ".join(map(quote, labels[:MOST_NAMED])) + f" and {more:,} more" * (more > 0)


def _is_anova(record: Record, column: str) -> bool:
    """Whether the table looks like an experiment: it has groups, and no dates or maxima."""
    plain = record.times is None and record.elements is None
    return plain and bool(record.groups) and not names.says(names.MAXIMA, column)


def _anova(
    record: Record, column: str, group: Any, element: Any, keep_codes: bool, notes: tuple[str, ...]
) -> Plan:
    if group is None:
        group = next((name for name in (*record.groups, *record.columns) if name != column), None)
    if group is None or (group := record.named(group)) == column:
        raise ValueError("ANOVA needs a second column, which names the groups")
    if record.elements and group in record.elements.columns:
        element = None
    else:
        element, notes = _element(record, element, notes)
    source = Source((column,), element, keep_codes=bool(keep_codes), timed=False)
    record.series(source)
    return Plan(record, source, "anova", (column,), group, notes=notes)


def _tail(
    record: Record, column: str, element: str | None, notes: tuple[str, ...]
) -> tuple[bool, tuple[str, ...]]:
    """Whether the values are minima; and `notes`, with the reason if it is not their name."""
    if names.means_minima(f"{column}, {element or ''}"):
        return True, notes
    if (sign := record.sign_of_minima(column, element)) is None:
        return False, notes
    return True, (*notes, f"Took {quote(element or column)} to be minima, since {sign}.")


def _default_model(series: Series) -> tuple[str, tuple[str, ...]]:
    """A threshold model or annual maxima, and a note if the first was tried and failed its test."""
    spacing = series.spacing
    if spacing.kind != "series":
        return ("gev" if spacing.kind == "annual" else "gp"), ()
    if spacing.years >= ENOUGH_YEARS and (
        spacing.step > LONGEST_LAPSE or series.defaults.storms < STORMS_A_YEAR * spacing.years
    ):
        return "gev", ()
    if (found := series.default_contradiction) is None:
        return "gp", ()
    many = "minima" if series.source.minima else "maxima"
    reason = found.in_words(series.sign)
    return "gev", (f"Chose annual {many}, because they contradict a threshold model: {reason}.",)


def _duration(
    series: Series, per_year: float | None, years: float | None
) -> tuple[float | None, float]:
    """The values in a year, or None for a list of peaks, and the years of record.

    If one is given the other follows from it. If neither is, they come from the dates.
    """
    count = series.ordered.size
    if per_year is None and years is not None:
        per_year = count / years
    elif per_year is None:
        per_year = count / series.spacing.years
        if series.spacing.kind == "series":
            daily = abs(per_year / DAYS_A_YEAR - 1) < DAILY_WITHIN
            per_year = DAYS_A_YEAR if daily else float(f"{per_year:.4g}")
    years = years or float(f"{count / per_year:.4g}")
    return (None if series.spacing.kind == "peaks" else per_year), years
