"""Pick the values that a plan fits, and say in words what they are."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Index
from rucore.posteriors.records import names
from rucore.posteriors.records.annual import COMPLETE
from rucore.posteriors.records.plan import Plan
from rucore.posteriors.records.series import MOST_MAXIMA, Series
from rucore.posteriors.records.units import MONTHS
from rucore.tables.reading import counted, listed, quote


@dataclass(frozen=True, eq=False)
class Selection:
    """The values that a model is given.

    Attributes
    ----------
    used
        Their positions in the plan's series.
    description
        One sentence on what they are.
    notes, cautions
        What else was done, and what needs a look.
    """

    used: Index
    description: str
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def select(plan: Plan) -> Selection:
    """Annual maxima, storm peaks, or for ANOVA all the values."""
    series = plan.series
    if plan.group is not None:
        groups = plan.record.columns[plan.group].iloc[series.rows]
        used = np.flatnonzero(~np.isnan(series.values) & groups.notna().to_numpy())
        size = f"{counted(used.size, 'value')} in {counted(groups.iloc[used].nunique(), 'group')}"
        return Selection(used, f"Fitted to {size}, from {quote(series.name)}.")
    return _maxima(plan) if plan.threshold is None else _peaks(plan, plan.threshold)


def _maxima(plan: Plan) -> Selection:
    """Each year's most extreme value, or its r most extreme, with the words that describe them."""
    series = plan.series
    notes: list[str] = []
    cautions: list[str] = []
    kind, count = series.spacing.kind, series.ordered.size
    one, many = ("minimum", "minima") if series.source.minima else ("maximum", "maxima")
    if plan.has_ranks and series.dated and kind != "annual":
        raise ValueError("the r largest need one row for each year, and these rows are not yearly")
    if plan.has_ranks or (not series.dated and kind == "annual"):
        used = np.flatnonzero(~np.isnan(series.values))
        if not series.dated:
            (cautions if count > MOST_MAXIMA else notes).append(
                "The table has no dates, so each row is taken as one year."
            )
    else:
        used, short = series.annual_extremes(plan.first_month)
        if not series.dated:
            notes.append(_undated_year(series.source.per_year))
        if short.size:
            which = f": {listed(list(map(str, short)), short.size)}" * series.dated
            notes.append(
                f"Left out {counted(short.size, 'year')} with under {COMPLETE:.0%} of "
                f"{'its' if short.size == 1 else 'their'} values{which}."
            )
        if kind == "annual" and used.size < count:
            cautions.append(
                f"Left out {counted(count - used.size, 'second value')} in the same year."
            )
        elif kind == "peaks":
            cautions.append(
                f"The rows are a list of peaks, so a year with none has no {one} here, and the "
                "levels are too extreme if such years are left out. A threshold model counts them."
            )
        if kind != "annual" and used.size < 2:
            raise ValueError(
                f"annual {many} need several years with at least {COMPLETE:.0%} of their values, "
                f"and this record has {used.size}: use a threshold model"
            )
    if plan.has_ranks:
        what = (
            f"the {len(plan.columns)} {series.tail} values in each of {counted(used.size, 'year')}"
        )
        return Selection(used, f"Fitted to {what}.", tuple(notes), tuple(cautions))
    what = f"{used.size:,} annual {one if used.size == 1 else many}"
    if plan.first_month is not None:
        what += f", in years from {MONTHS[plan.first_month - 1]}"
    return Selection(used, _description(what, series), tuple(notes), tuple(cautions))


def _undated_year(per_year: float | None) -> str:
    return f"With no dates, a year is taken as {per_year:g} of the rows, in their order."


def _description(what: str, series: Series) -> str:
    """The sentence above the levels. It names the tail, which the reader may need to correct."""
    return f"Fitted to {what}: the {series.tail} values of {quote(series.name)}."


def _peaks(plan: Plan, threshold: float) -> Selection:
    """Each storm's peak beyond the threshold, with the words that describe them."""
    series, run = plan.series, plan.run_length or 0.0
    used = series.peaks(threshold, run)
    count, low = series.exceedances(threshold), series.source.minima
    side, notes, cautions = "below" if low else "above", list(series.spacing.notes), []
    if not used.size:
        raise ValueError(
            f"there are no exceedances: the {'smallest' if low else 'largest'} value is "
            f"{series.quantile(1):g}, and the threshold ({threshold:g}) must be "
            f"{'above' if low else 'below'} that"
        )
    if not series.dated:
        notes.append(_undated_year(plan.per_year))
    if run:
        noun = "trough" if low else "storm peak"
        notes.append(
            f"Of {counted(count, 'value')} {side} the threshold, those less than {run:g} "
            f"day{'s' * (run != 1)} apart count as one {'spell' if low else 'storm'}."
        )
    else:
        noun = "value" if series.spacing.kind != "peaks" else "trough" if low else "peak"
    if series.spacing.kind == "series":
        usual = series.defaults.run_length
        storms = series.peaks(threshold, usual).size
        if run < usual and 2 * storms <= used.size:
            cautions.append(
                f"These {used.size:,} values come in about {storms:,} clusters, but are fitted as "
                f"independent, so the band is too narrow. Try a run of {usual:g} days."
            )
        elif (
            count > series.exceedances(series.sign * series.defaults.threshold)
            and 2 * used.size < series.defaults.storms
        ):
            cautions.append("At this threshold and run length, storms run together.")
    elif series.spacing.kind == "peaks" and count == series.ordered.size:
        floor, lowest = series.defaults.threshold, series.ordered
        if series.sign * threshold < floor - (np.median(lowest) - floor) / 4:
            cautions.append("The list has nothing near the threshold, so it lacks some peaks.")
    level = f"{threshold:.6g} {names.unit(series.source.columns[0])}".strip().replace("-", "−", 1)
    years = f"{plan.years:,.0f}" if (plan.years or 0) >= 100 else f"{plan.years:.3g}"
    what = f"{counted(used.size, noun)} {side} {level} in {years} year{'s' * (years != '1')}"
    return Selection(used, _description(what, series), tuple(notes), tuple(cautions))
