"""The sidebar's controls for a posterior: model, columns, preparation, threshold and prior."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from markupsafe import Markup

from rou_explorer.densities import priors, uploaded
from rou_explorer.densities.model import KINDS, MONTHS, Model, Series
from rou_explorer.settings import FOUND
from rou_explorer.url import PARAMETERS
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.text import number

# The threshold's slider stops where this many values are left above it.
FEWEST_EXCEEDANCES = 10
AFRESH = dict.fromkeys((*FOUND, "pair"))
# What was chosen for one series does not suit the next, which may have other units.
ANEW = AFRESH | dict.fromkeys(("threshold", "run_length", "minima", "per_year", "blocks"))
RUN_LENGTHS = 0, 30, 0.5
_FOLD = ":host(div.solid) .bk-btn-group .bk-btn { all: unset; cursor: pointer; outline: revert }"


def controls(ui: Controls) -> Iterator[Any]:
    """The controls for the model, if the density is a posterior."""
    settings = ui.store.settings
    model = settings.fitted
    if model is None:
        return
    yield from _columns(ui, model)
    # The first page is about rotation and Box-Cox, so there the threshold is folded away.
    folded = model.threshold is not None and settings.target == PARAMETERS["target"].default
    if model.threshold is not None and not folded:
        yield from _threshold(ui, model)
    if model.prior is None:
        return
    shown = "prior-fold" in ui.opened
    title = f"{'Threshold and prior' if folded else 'Prior'}: {model.prior.family.label}"
    label = f"{'▾' if shown else '▸'} {title}"
    yield ui.button("prior-fold", label, partial(ui.toggle, "prior-fold"), sheet=_FOLD)
    if shown:
        yield from _threshold(ui, model) if folded else ()
        yield from _prior(ui, model)


def tail_switch(ui: Controls) -> Any:
    """The switch between the highest and the lowest values of an upload, or None if it has none."""
    settings = ui.store.settings
    plan = settings.fitted.plan if settings.fitted else None
    if settings.target != uploaded.KEY or plan is None or plan.group is not None:
        return None
    return ui.switch(
        "minima",
        "Fit the minima",
        plan.source.minima,
        sets=lambda x: ANEW | {"minima": x},
        css="flex: none;",
    )


def _columns(ui: Controls, model: Model) -> Iterator[Any]:
    numeric = {position: column.name for position, column in model.data.numeric.items()}
    own = ui.store.settings.target == uploaded.KEY
    if own:
        kinds = {name: kind.label for name, kind in KINDS.items()}
        yield ui.select("model", "Model", model.name, kinds, sets=lambda x: AFRESH | {"model": x})
        first = next(iter(model.positions), None)
        choices: dict[Any, str] = {**numeric} if first else {**numeric, None: "choose one"}
        if model.name != "largest" and len(model.positions) > 1:
            # The months or days across each row are one series, which is the default.
            first, choices = None, {None: model.column.name, **numeric}
        label = "From column" if model.name == "largest" else "Column"
        yield ui.select("column", label, first, choices, sets=lambda x: ANEW | {"column": x})
        if model.name == "anova":
            columns = {position: column.name for position, column in model.data.columns.items()}
            groups = columns | ({} if model.group else {None: "choose one"})
            yield ui.select("group", "Groups", model.group, groups)
    if model.name == "largest" and model.positions:
        yield ui.select("last_column", "To column", model.positions[-1], numeric)
    if own:
        yield from _preparation(ui, model)


def _preparation(ui: Controls, model: Model) -> Iterator[Any]:
    """What makes a series of the column: its element, its codes and its years."""
    plan, elements = model.plan, model.data.elements
    if elements and (plan is None or model.element is not None):
        # With no plan, the element may be the cause, and the way out.
        chosen = ui.store.settings.element if plan is None else model.element
        choices = {**elements, 0: "all, pooled"} | (
            {} if chosen in (0, *elements) else {chosen: "choose one"}
        )
        yield ui.select("element", "Element", chosen, choices, sets=lambda x: ANEW | {"element": x})
    if plan is None:
        return
    if codes := plan.series.codes:
        label = f"Keep {' and '.join(number(code, 6) for code in codes)} as data"
        yield ui.switch("keep_codes", label, plan.source.keep_codes)
    if plan.first_month is not None:
        months = dict(enumerate(MONTHS, start=1))
        yield ui.select("first_month", "Years start in", plan.first_month, months)


def _threshold(ui: Controls, model: Model) -> Iterator[Any]:
    settings, series, threshold = ui.store.settings, model.column, model.threshold
    assert threshold is not None and model.plan is not None
    low, high, step = settings.density.study().thresholds or _span(series)
    yield ui.slider("threshold", "Threshold", threshold, (low, high, step), also=("quantile",))
    share = series.share_up_to(threshold)
    if settings.quantile is not None and settings.threshold is None:
        share = settings.quantile
    least, most = sorted(math.floor(1000 * series.share_up_to(x)) / 1000 for x in (low, high))
    span = min(least, math.floor(1000 * share) / 1000), max(most, share), 0.001
    yield ui.slider("quantile", "Quantile", share, span, also=("threshold",))
    count = series.exceedances(threshold)
    verb = ("fall{} below" if series.source.minima else "exceed{}").format("s" * (count == 1))
    counted = Markup("<b>{:,}</b> of {:,} values {} the threshold.")
    yield ui.hint("exceedances", counted.format(count, series.ordered.size, verb))
    if series.spacing.kind != "annual":
        yield ui.slider("run_length", "Run length, days", model.plan.run_length or 0, RUN_LENGTHS)
    if model.per_year:
        yield ui.entry("per_year", "Values a year", model.per_year)
    else:
        yield ui.entry("blocks", "Years of data", model.blocks)


def _prior(ui: Controls, model: Model) -> Iterator[Any]:
    prior = model.prior
    assert prior is not None
    families = {
        name: family.label
        for name, family in priors.FAMILIES.items()
        if model.kind.d in family.dimensions or name == prior.name
    }
    yield ui.select("prior", "Prior", prior.name, families)
    yield ui.hint("about-prior", prior.family.about)
    values = dict(prior.settings)
    for key, label in prior.family.labels.items():
        if isinstance(values[key], str):
            label, form = "Formula for the log prior", "stacked one-line"
            yield ui.entry(priors.PREFIX + key, label, values[key], rows=2, form=form)
        else:
            yield ui.entry(priors.PREFIX + key, label, values[key])
    limits = (
        ui.entry(f"{end}_xi", f"{end} ξ", values[f"{end}_xi"], css=style.GROW)
        for end in ("min", "max")
    )
    yield ui.row("limits", *limits)


def _span(series: Series) -> tuple[float, float, float]:
    """From the median, or the foot of a list of peaks, to near the extreme, in round steps."""
    near = series.quantile(0.5)
    if series.spacing.kind == "peaks":
        near = series.sign * min(series.sign * near, series.defaults.threshold)
    far = series.quantile(max(0.75, 1 - FEWEST_EXCEEDANCES / series.ordered.size))
    low, high = sorted((near, far))
    decimals = 2 - math.floor(math.log10((high - low) or 1.0))
    return round(low, decimals), round(high, decimals), 10.0**-decimals
