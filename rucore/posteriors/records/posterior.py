"""The posterior of a plan, with its levels in years and in the data's own sign."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.transform import Transform
from rucore.posteriors.anova import AnovaPosterior, one_way_anova
from rucore.posteriors.data import Counts
from rucore.posteriors.extremes import ExtremeValuePosterior, PriorLike, ReturnLevels
from rucore.posteriors.maxima import gev, order_statistics
from rucore.posteriors.records import checks
from rucore.posteriors.records.plan import Plan
from rucore.posteriors.records.selection import Selection, select
from rucore.posteriors.records.units import DAYS_A_YEAR, MINUTES_A_DAY
from rucore.posteriors.threshold import GPPosterior, PointProcessPosterior, point_process
from rucore.priors import mdi

# A list of peaks has no number of observations, which the GP model's rate needs. Each minute is
# counted as one, so that the binomial number of peaks is in effect Poisson.
MINUTES_A_YEAR = DAYS_A_YEAR * MINUTES_A_DAY
# The notes say if the level for this period, the one most asked for, is beyond the data.
USUAL_PERIOD = 100


@dataclass(frozen=True)
class RecordLevels(ReturnLevels):
    """Return levels, with sentences on any that lie far beyond the data."""

    cautions: tuple[str, ...] = ()


class RecordPosterior(ExtremeValuePosterior):
    """What `from_table` returns for an extreme-value model.

    For minima, θ and the prior are those of −x. All else is in the data's own sign.

    Attributes
    ----------
    description
        One sentence on what was fitted.
    cautions
        Reasons to doubt the levels.
    preparation
        All else that was done to the data.
    notes
        All those together, and a caution if the 100-year level is beyond the data.
    rows
        The positions in the table of the rows used.
    plan
        Every choice made, such as its `model`, `run_length` and `years`.
    """

    def __init__(self, plan: Plan, selection: Selection, upper: ExtremeValuePosterior) -> None:
        series = plan.series
        self.plan, self._series, self._upper = plan, series, upper
        self.threshold, self.rows = plan.threshold, series.rows[selection.used]
        counts = Counts(
            series.values.size, series.values.size - series.ordered.size, upper.values.size
        )
        if plan.has_ranks:
            counts = upper.counts
        super().__init__(upper.likelihood, upper.prior, series.sign * upper.values, counts)
        self.description = selection.description
        self.cautions = (
            *series.cautions,
            *selection.cautions,
            *checks.lone_value(series, upper.plotting_positions()[1]),
            *checks.wrong_tail(series),
            *checks.misfit(upper),
            *checks.against_annual_extremes(plan, upper),
            *checks.trend(plan),
        )
        flipped = "Minima are fitted as the maxima of −x: the parameters and the prior are for −x."
        limits = self.prior.min_xi, self.prior.max_xi
        limited = "So few values say little of the shape, so the prior keeps {:g} ≤ ξ ≤ {:g}."
        self.preparation = (
            *plan.notes,
            *series.notes,
            *selection.notes,
            *[flipped] * series.source.minima,
            *[limited.format(*limits).replace("-", "−")] * (limits == plan.xi_limits),
            *upper.notes,
        )
        far = self.return_levels(np.array([self.init]), [USUAL_PERIOD]).cautions
        self.notes = (self.description, *self.cautions, *far, *self.preparation)

    def return_levels(
        self, sample: Any, periods: ArrayLike | None = None, credibility: float = 0.95
    ) -> RecordLevels:
        """Return levels for periods in years. For minima, a year falls below these levels."""
        found = self._upper.return_levels(sample, periods, credibility)
        if self._series.source.minima:
            found = ReturnLevels(found.periods, -found.median, -found.high, -found.low)
        years = self.plan.years or self.rows.size
        cautions = checks.far_levels(found, self._series, self._upper.values, years)
        return RecordLevels(found.periods, found.median, found.low, found.high, tuple(cautions))

    def plotting_positions(self) -> tuple[Array, Array]:
        periods, levels = self._upper.plotting_positions()
        return periods, self._series.sign * levels

    def exceedance_blocks(self, *, positive: bool = False) -> Transform:
        """As for `point_process`, if that is the model."""
        if not isinstance(self._upper, PointProcessPosterior):
            raise ValueError('only the point process has blocks: give model="process"')
        return self._upper.exceedance_blocks(positive=positive)


def fit(plan: Plan, prior: PriorLike = None) -> RecordPosterior | AnovaPosterior:
    """Give the values that the plan selects to its model."""
    series, selection = plan.series, select(plan)
    if plan.group is not None:
        if prior is not None:
            raise ValueError("ANOVA has its own prior, and takes no other")
        groups = plan.record.columns[plan.group].to_numpy(object)[series.rows]
        posterior = one_way_anova(series.values, groups)
        posterior.notes = (selection.description, *series.cautions, *plan.notes, *series.notes)
        return posterior
    prior = mdi(*(plan.xi_limits or ())) if prior is None else prior
    return RecordPosterior(plan, selection, _upper_tail(plan, selection, prior))


def ranked(plan: Plan) -> Array:
    """The r largest of each year, in the series' order and the data's own sign."""
    sources = (replace(plan.source, columns=(name,)) for name in plan.columns)
    return np.column_stack([plan.record.series(source).values for source in sources])


def _upper_tail(plan: Plan, selection: Selection, prior: PriorLike) -> ExtremeValuePosterior:
    """The plan's model of the selected values, which are negated for minima."""
    series = plan.series
    values = series.sign * series.values[selection.used]
    if plan.has_ranks:
        return order_statistics(series.sign * ranked(plan), prior)
    if plan.threshold is None or plan.years is None:
        return gev(values, prior)
    threshold = series.sign * plan.threshold
    if plan.model == "process":
        return point_process(values, threshold, plan.years, prior)
    trials = series.ordered.size if plan.per_year else plan.years * MINUTES_A_YEAR
    per_year = plan.per_year or MINUTES_A_YEAR
    return GPPosterior(values, threshold, prior, per_year, trials, exact_rate=plan.exact_rate)
