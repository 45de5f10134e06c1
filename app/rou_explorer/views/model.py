"""The sidebar's controls for a posterior: model, columns, threshold and prior."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

from markupsafe import Markup

from rou_explorer.densities import priors, uploaded
from rou_explorer.densities.dataset import Column
from rou_explorer.densities.model import KINDS, Model
from rou_explorer.url import PARAMETERS
from rou_explorer.views import style
from rou_explorer.views.controls import Controls

# The threshold's slider stops where this many values are left above it.
FEWEST_EXCEEDANCES = 10
# What was found for one posterior does not suit the next, which may have other variables.
AFRESH = dict.fromkeys(("lam", "gm", "transform", "init", "angle")) | {"pair": "1,2"}
_FOLD = (
    ":host(div) .bk-btn-group .bk-btn { border: 0; padding: 0; background: 0; text-align: left }"
)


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
    tip = "Choose the prior, its hyperparameters and its limits on ξ."
    label = f"{'▾' if shown else '▸'} {title}"
    yield ui.button("prior-fold", label, tip, partial(ui.toggle, "prior-fold"), sheet=_FOLD)
    if shown:
        yield from _threshold(ui, model) if folded else ()
        yield from _prior(ui, model)


def _columns(ui: Controls, model: Model) -> Iterator[Any]:
    numeric = {position: column.name for position, column in model.data.numeric.items()}
    if ui.store.settings.target == uploaded.KEY:
        kinds = {name: kind.label for name, kind in KINDS.items()}
        yield ui.select("model", "Model", model.name, kinds, sets=lambda x: AFRESH | {"model": x})
        first = next(iter(model.positions), None)
        yield ui.select(
            "column",
            "From column" if model.name == "largest" else "Column",
            first,
            numeric | ({} if first else {None: "choose one"}),
            sets=lambda x: AFRESH | {"column": x, "threshold": None},
        )
        if model.name == "anova":
            columns = {position: column.name for position, column in model.data.columns.items()}
            choices = columns | ({} if model.group else {None: "choose one"})
            yield ui.select("group", "Groups", model.group, choices)
    if model.name == "largest" and model.positions:
        yield ui.select("last_column", "To column", model.positions[-1], numeric)


def _threshold(ui: Controls, model: Model) -> Iterator[Any]:
    settings, column, threshold = ui.store.settings, model.column, model.threshold
    assert threshold is not None
    low, high, step = settings.density.study().thresholds or _span(column)
    yield ui.slider("threshold", "Threshold", threshold, (low, high, step), also=("quantile",))
    share = column.share_up_to(threshold)
    if settings.quantile is not None and settings.threshold is None:
        share = settings.quantile
    least, most = (math.floor(1000 * column.share_up_to(x)) / 1000 for x in (low, high))
    span = min(least, math.floor(1000 * share) / 1000), max(most, share), 0.001
    yield ui.slider("quantile", "Quantile", share, span, also=("threshold",))
    count = column.exceedances(threshold)
    counted = Markup("<b>{:,}</b> of {:,} values exceed{} the threshold.")
    yield ui.hint("exceedances", counted.format(count, column.ordered.size, "s" * (count == 1)))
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


def _span(column: Column) -> tuple[float, float, float]:
    """From the median to near the top, in round steps."""
    low = column.quantile(0.5)
    high = column.quantile(max(0.75, 1 - FEWEST_EXCEEDANCES / column.ordered.size))
    decimals = 2 - math.floor(math.log10((high - low) or 1.0))
    return round(low, decimals), round(high, decimals), 10.0**-decimals
