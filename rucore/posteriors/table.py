"""`from_table`: prepare a record with the `records` package, and fit a model to it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rucore.posteriors.extremes import PriorLike


def from_table(
    table: Any,
    column: str | Sequence[str] | None = None,
    model: str | None = None,
    *,
    prior: PriorLike = None,
    time: str | list[str] | bool | None = None,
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
) -> Any:
    """Prepare a record as its model needs, and give the posterior that the page would.

    A series is reduced to one peak for each storm, or to annual maxima. Each choice is made from
    the table unless it is given, and the posterior's `notes` tell what was done.

    Parameters
    ----------
    table
        From `rucore.read_table`, or any DataFrame or Series. An index of dates is used.
    column
        The name of the values. Several are a year's r largest, or else a row's months or days.
    model
        "gev", "gp", "process", "largest" or "anova".
    prior
        As for `gev`, and for minima that of −x. For few values, the default limits ξ.
    time
        The name of the dates, or the names of their parts; False to use none.
    element
        The quantity or station to use, of a long table that mixes several; "all" pools them.
    group
        For ANOVA, the name of the column of groups.
    minima
        Whether the lower tail is wanted. By default, if the name or the file's legend says so.
    keep_codes
        Keep as data a number such as −999 or 99.00 that looks like a code for a missing value.
    threshold, quantile
        The threshold as a value, or else as the share of the values that are not beyond it.
    run_length
        Exceedances fewer than this many days apart are one storm. With 0, each counts.
    first_month
        The month, from 1 to 12, in which the years of annual maxima begin.
    per_year, years
        The values in a year, or the years of record without gaps, in place of what the dates say.
    exact_rate
        Take the rate of exceedance as known, as `gp` does, and leave its error out of the band.

    Returns
    -------
    rucore.posteriors.records.RecordPosterior or AnovaPosterior
        Return levels are in years, and in the data's own units and sign.

    Examples
    --------
    >>> flows = [2.66, 3.57, 4.13, 2.94, 3.75, 3.55, 3.79, 4.38, 3.23, 3.19, -999, 3.85]
    >>> posterior = from_table({"year": range(1968, 1980), "min_flow": flows})
    >>> print(*posterior.notes[:2], sep="\\n")
    Fitted to 11 annual minima: the lowest values of “min_flow”.
    Left out −999 in 1 cell as a code for a missing value. Keep the codes if it is data.
    """
    # This imports pandas, which takes longer than all the rest of the engine.
    from rucore.posteriors.records import Record, fit, make_plan

    plan = make_plan(
        Record(table, time),
        column,
        model,
        element=element,
        group=group,
        minima=minima,
        keep_codes=keep_codes,
        threshold=threshold,
        quantile=quantile,
        run_length=run_length,
        first_month=first_month,
        per_year=per_year,
        years=years,
        exact_rate=exact_rate,
    )
    choices = {
        "threshold": (threshold, plan.threshold),
        "quantile": (quantile, plan.threshold if threshold is None else None),
        "run_length": (run_length, plan.run_length),
        "first_month": (first_month, plan.first_month),
        "group": (group, plan.group),
    }
    unused = tuple(
        f"Ignored {name}={given!r}, which has no part in this fit."
        for name, (given, used) in choices.items()
        if given is not None and used is None
    )
    return fit(replace(plan, notes=plan.notes + unused), prior)
