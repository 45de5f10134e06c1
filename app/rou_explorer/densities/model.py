"""A model fitted to data: the visitor's choices, completed and turned into a posterior."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import rucore
from rou_explorer.densities.dataset import Dataset
from rou_explorer.densities.priors import PriorChoice
from rucore.posteriors.records import ALL, MONTHS, Plan, Series, fit, make_plan

__all__ = ["KINDS", "MONTHS", "Kind", "Model", "Series"]


@dataclass(frozen=True)
class Kind:
    """An entry in the menu of models. `function` is its name in `rucore.posteriors`."""

    label: str
    function: str
    d: int
    latex: tuple[str, ...]


_PRIOR = r"f \propto \pi(\mu, \sigma, \xi)\,"
_TERMS = r"\prod_i \frac{t(x_i)^{\xi + 1}}{\sigma}"
_T = r"t(x) = [1 + \xi (x - \mu)/\sigma]^{-1/\xi}"
_GP = r"\prod_i \frac{1}{\sigma} \left(1 + \xi \frac{z_i}{\sigma}\right)^{-1/\xi - 1}"
_EXCESS = r"z_i = \text{excess over the threshold}"
_LEAST = r"m_j = \text{least value of year } j"
KINDS = {
    "gev": Kind("Annual maxima (GEV)", "gev", 3, (rf"{_PRIOR} {_TERMS} e^{{-t(x_i)}}", _T)),
    "gp": Kind("Over a threshold (GP)", "gp", 2, (rf"f \propto \pi(\sigma, \xi) {_GP}", _EXCESS)),
    "process": Kind(
        "Point process", "point_process", 3, (rf"{_PRIOR} e^{{-N t(x_0)}} {_TERMS}", _T)
    ),
    "largest": Kind(
        "r largest a year",
        "order_statistics",
        3,
        (rf"{_PRIOR} {_TERMS} \prod_j e^{{-t(m_j)}}", _T, _LEAST),
    ),
    "anova": Kind(
        "One-way ANOVA",
        "one_way_anova",
        2,
        (
            r"y_{ij} = \mu + \alpha_i + \varepsilon_{ij}",
            r"\alpha_i \sim N(0, \sigma_\alpha^2), \quad \varepsilon_{ij} \sim N(0, \sigma^2)",
        ),
    ),
}
# The settings that `make_plan` takes as they are.
_PASSED = ("minima", "keep_codes", "run_length", "first_month", "per_year")


@dataclass(frozen=True)
class Model:
    """All that decides a posterior. What its kind has no use for is None, so it keys a cache.

    Attributes
    ----------
    positions
        The columns of values: one, or several for the r largest.
    plan
        The engine's choices. With none, `problem` says why.
    """

    data: Dataset
    name: str
    positions: tuple[int, ...] = ()
    plan: Plan | None = None
    prior: PriorChoice | None = None
    problem: str = ""

    @staticmethod
    def of(data: Dataset, preset: Mapping[str, Any], chosen: Mapping[str, Any]) -> "Model":
        """Complete the settings that are `chosen`, from the `preset` and the data, without fail."""
        # A value outranks a quantile, and either of the visitor's outranks the preset's.
        if chosen.keys() & {"threshold", "quantile"}:
            preset = {**preset, "threshold": None, "quantile": None}
        choices = {**preset, **chosen}
        try:
            plan = _plan(data, choices)
        except ValueError as error:
            known = (choices["column"],) if choices.get("column") in data.numeric else ()
            return Model(data, choices.get("model", "gev"), known, problem=str(error))
        positions, prior = tuple(map(data.position, plan.columns)), None
        if plan.group is None:
            prior = PriorChoice.of(
                choices, KINDS[plan.model].d, plan.series.ordered, plan.xi_limits
            )
        return Model(data, plan.model, positions, plan, prior)

    @property
    def kind(self) -> Kind:
        return KINDS[self.name]

    @property
    def column(self) -> Series:
        """The values, or the first column of them."""
        return self._sound().series

    @property
    def group(self) -> int | None:
        return self.data.position(self.plan.group) if self.plan and self.plan.group else None

    @property
    def element(self) -> int | None:
        """Its position, or 0 for all of them. None where the elements are ANOVA's groups."""
        mixed = self.data.record.elements
        if self.plan is None or mixed is None or self.plan.group in mixed.columns:
            return None
        label = self.plan.source.element
        return 0 if label is None else mixed.labels.index(label) + 1

    @property
    def threshold(self) -> float | None:
        return self.plan.threshold if self.plan else None

    @property
    def per_year(self) -> float | None:
        """For the GP model of a series. Any other threshold model has `blocks`."""
        return self.plan.per_year if self.plan and self.name == "gp" else None

    @property
    def blocks(self) -> float | None:
        return self.plan.years if self.plan and self.per_year is None else None

    @property
    def size(self) -> int:
        """About how many values the posterior keeps."""
        if self.threshold is not None:
            return self.column.exceedances(self.threshold)
        return self.data.rows * len(self.positions)

    def posterior(self) -> rucore.Target:
        return fit(self._sound(), self.prior.build() if self.prior else None)

    def _sound(self) -> Plan:
        if self.plan is None:
            raise ValueError(self.problem)
        return self.plan


def _plan(data: Dataset, choices: Mapping[str, Any]) -> Plan:
    """The engine's plan, from settings that know columns and elements by their positions."""
    record, model = data.record, choices.get("model")
    first, last, group, element = map(choices.get, ("column", "last_column", "group", "element"))
    for position in (first, group):
        if position is not None and position not in data.columns:
            raise ValueError(f"the data have no column {position}")
    if element and element not in data.elements:
        raise ValueError(f"the data have no element {element}")
    if model is None and record.are_ranked(record.measured):
        model = "largest"
    columns = None if first is None else [data.columns[first].name]
    if model == "largest" and (first or last) and record.measured:
        first = first or data.position(record.measured[0])
        last = last or data.position(record.measured[-1])
        later = (name for name in record.undated if first < data.position(name) <= last)
        columns = [data.columns[first].name, *later]
    plan = partial(
        make_plan,
        record,
        columns,
        model,
        element=ALL if element == 0 else data.elements.get(element or 0),
        group=data.columns[group].name if group and model in (None, "anova") else None,
        threshold=choices.get("threshold"),
        quantile=choices.get("quantile"),
        # The shipped series keep the rate that their textbook takes, until storms are asked for.
        exact_rate=choices.get("exact_rate", False) and not choices.get("run_length"),
        **{key: choices[key] for key in _PASSED if key in choices},
    )
    found = plan()
    # Each threshold model has one control for its length, and a value left in the other is idle.
    if "blocks" in choices and (found.model == "process" or found.per_year is None):
        return plan(years=choices["blocks"])
    return found
