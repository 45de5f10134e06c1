"""The statements of a script that prepare the data and fit them, as the page did."""

from typing import Any

import numpy as np

from rou_explorer.densities.model import Model
from rou_explorer.export.code import Code, assignment, call
from rucore.posteriors.records import ALL, Plan, Series, ranked, select

# With more values than this, a script reads the visitor's file instead of holding them.
MOST_EMBEDDED = 5000
SECONDS_A_DAY = 86_400


def posterior(model: Model) -> tuple[str, str]:
    """The statements that set `table`, and the one that sets `target`, with every choice stated."""
    plan, data = model.plan, model.data
    assert plan is not None
    origin: dict[str, Any]
    if data.file is not None and _kept(plan).size * len(plan.columns) > MOST_EMBEDDED:
        lines = [
            "# The data are too many to list, so run this in the folder that holds their file.",
            call("table", "rucore.read_table", data.file, **data.options),
        ]
        element = (plan.source.element or ALL) if data.elements else None
        origin = {"column": plan.columns, "element": element, "keep_codes": plan.source.keep_codes}
    else:
        lines, origin = _embedded(plan)
    columns = origin.pop("column")
    keywords = {
        "column": columns[0] if len(columns) == 1 else columns,
        "model": model.kind.function,
        **{key: value for key, value in origin.items() if value or key == "time"},
        "group": plan.group,
        "minima": plan.source.minima if plan.group is None else None,
        "first_month": plan.first_month,
        "threshold": plan.threshold,
        "run_length": plan.run_length,
        "per_year": plan.per_year or plan.source.per_year,
        "years": plan.years,
        "exact_rate": plan.exact_rate or None,
        "prior": model.prior.build() if model.prior else None,
    }
    given = {key: value for key, value in keywords.items() if value is not None}
    return "\n".join(lines), call("target", "rucore.posteriors.from_table", Code("table"), **given)


def _kept(plan: Plan) -> Any:
    """The positions whose values matter: with no dates, only the exceedances and the gaps."""
    series = plan.series
    if plan.threshold is None or series.dated:
        return np.arange(series.values.size)
    return np.flatnonzero(~(series.sign * series.values <= series.sign * plan.threshold))


def _embedded(plan: Plan) -> tuple[list[str], dict[str, Any]]:
    """Statements that list the series, and the keywords of `from_table` that find it."""
    series, kept = plan.series, _kept(plan)
    names = plan.columns if plan.model == "largest" else (series.name,)
    lines = ["table = {}"]
    if series.codes and not plan.source.keep_codes:
        lines.insert(0, "# Codes for a missing value are written as None.")
    sparse = kept.size < series.values.size
    if sparse:
        lines += [
            "# Of the values within the threshold, only their places matter.",
            assignment("rows", kept.tolist()),
            f"values = np.full({series.values.size}, {plan.threshold!r})",
            assignment("values[rows]", series.values[kept].tolist()),
            f"table[{names[0]!r}] = values",
        ]
    else:
        columns = ranked(plan).T if plan.model == "largest" else [series.values]
        lines += [
            assignment(f"table[{n!r}]", x.tolist()) for n, x in zip(names, columns, strict=True)
        ]
    if plan.group is not None:
        labels = plan.record.columns[plan.group].iloc[series.rows]
        lines.append(assignment(f"table[{plan.group!r}]", labels.tolist()))
    time: str | bool = False
    # A value for each year needs no dates, unless some year has two.
    yearly = series.spacing.kind == "annual" and plan.threshold is None
    if series.dated and not (yearly and select(plan).used.size == series.ordered.size):
        time = "date" if "date" not in names else "time"
        lines.append(assignment(f"table[{time!r}]", _dates(series)))
    return lines, {"column": names, "time": time, "keep_codes": bool(series.codes) or sparse}


def _dates(series: Series) -> list[str]:
    times = np.rint(series.days * SECONDS_A_DAY).astype(np.int64).astype("datetime64[s]")
    return np.datetime_as_string(times, "s" if np.ptp(series.days % 1) else "D").tolist()
