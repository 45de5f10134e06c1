"""Signs that a fit should not be trusted, each as a sentence."""

from collections.abc import Iterator

import numpy as np
from scipy import stats
from scipy.special import ndtri

from rucore.arrays import Array
from rucore.posteriors.extremes import ExtremeValuePosterior, ReturnLevels
from rucore.posteriors.records import names
from rucore.posteriors.records.plan import Plan
from rucore.posteriors.records.series import Series
from rucore.posteriors.records.storms import resolution
from rucore.posteriors.records.units import DAYS_A_YEAR
from rucore.priors.gumbel import off_zero, to_gumbel
from rucore.tables.reading import counted, figure

# The level of the tests for a trend and for skewness: one sound record in a hundred fails each.
SIGNIFICANCE = 0.01
# Fewer values than this show neither a trend nor a misfit.
FEWEST = 10
# The slope takes every pair of years, so a longer record is thinned to this many.
MOST_YEARS = 1000
# With estimated parameters, about the 1% point of the Anderson–Darling statistic.
MISFIT = 1.5
# In a huge sample any flaw is significant. It matters if some probability is out by this much.
NOTICEABLE = 0.05
# A lone value lies this many times further beyond the next than that does beyond the median. In a
# tail as heavy as ξ = 0.2, chance does that to about one record of forty years in 150.
LONE = 3
# A level is called an extrapolation if its period is over this many times the record's length.
REACH = 10
# Maxima are seldom more skewed to the left than this, the skewness of the GEV law at ξ = −1/2.
LEAST_SKEWNESS = -0.63


def trend(plan: Plan) -> Iterator[str]:
    """A caution if Kendall's test finds a trend in the annual extremes, with its size."""
    series = plan.series
    tops = series.annual_extremes(plan.first_month)[0]
    tops = tops[:: tops.size // MOST_YEARS + 1]
    years, values = series.days[tops] / DAYS_A_YEAR, series.values[tops]
    steps = np.diff(values)
    # Without dates, values that only rise or fall were sorted by size.
    unordered = not series.dated and ((steps >= 0).all() or (steps <= 0).all())
    if tops.size < FEWEST or unordered or not stats.kendalltau(years, values).pvalue < SIGNIFICANCE:
        return
    slope = stats.theilslopes(values, years).slope or stats.linregress(years, values).slope
    span = np.ptp(years)
    yield (
        f"The annual {'minima' if series.source.minima else 'maxima'} have a trend: they "
        f"{'rise' if slope > 0 else 'fall'} by about {figure(abs(10 * slope), 2)} a decade, or "
        f"{figure(abs(span * slope), 2)} over the {span + 1:.0f} years. The levels assume none."
    )


def lone_value(series: Series, values: Array) -> Iterator[str]:
    """A caution if the most extreme value lies far beyond the rest.

    `values` are those that were fitted, negated for minima.
    """
    ordered = np.sort(values)
    if (
        ordered.size >= FEWEST
        and ordered[-1] - ordered[-2] > LONE * (ordered[-2] - np.median(ordered)) > 0
    ):
        top, second = (figure(series.sign * x) for x in ordered[:-3:-1])
        yield (
            f"The value {top} lies far beyond all the others, of which the next is {second}. It "
            "drives the levels, so check that it is no error or code."
        )


def misfit(posterior: ExtremeValuePosterior) -> Iterator[str]:
    """A caution if the values do not follow the distribution at the posterior's mode.

    The test is Anderson and Darling's. With too few values for it, the caution says that instead.
    """
    x = posterior.plotting_positions()[1]
    n, ranks = x.size, np.arange(1, x.size + 1)
    if n < FEWEST:
        yield f"With only {counted(n, 'value')}, the levels rest largely on the prior."
        return
    # Rounding alone is no misfit, so ties are spread over the interval that they stand for.
    _, firsts, which, ties = np.unique(
        x, return_index=True, return_inverse=True, return_counts=True
    )
    x = x + resolution(x) * ((ranks - firsts[which] - 0.5) / ties[which] - 0.5)
    assert posterior.init is not None
    *location, sigma, xi = posterior.init
    origin, shape = location[0] if location else posterior.likelihood.low, off_zero(np.array(xi))

    def gumbel(x: Array) -> Array:
        z = (x - origin) / sigma
        return np.where(1 + shape * z > 0, to_gumbel(z, shape), np.copysign(np.inf, z))

    with np.errstate(all="ignore"):
        if posterior.threshold is None:
            fitted = np.exp(-np.exp(-gumbel(x)))
        else:
            fitted = -np.expm1(gumbel(np.array(posterior.threshold)) - gumbel(x))
    # Clipped, so that a single outlier cannot fail the test. `lone_value` reports those.
    fitted = np.clip(fitted, 0.1 / n, 1 - 0.1 / n)
    statistic = -n - np.mean((2 * ranks - 1) * (np.log(fitted) + np.log1p(-fitted[::-1])))
    error = np.abs(fitted - (ranks - 0.5) / n).max()
    if statistic > MISFIT and error > NOTICEABLE:
        cause = "a mixture of kinds of event" if posterior.threshold is None else "the threshold"
        yield (
            f"The data contradict this fit: its probabilities are out by up to {error:.2f}, which "
            f"chance does not explain. Do not rely on the levels. The cause may be {cause}, the "
            "prior, or the wrong column."
        )


def against_annual_extremes(plan: Plan, posterior: ExtremeValuePosterior) -> Iterator[str]:
    """A caution if the record's annual extremes contradict the levels of a threshold model."""
    series = plan.series
    if plan.years is None or (found := series.contradiction(posterior, plan.years)) is None:
        return
    many = "minima" if series.source.minima else "maxima"
    # A list of peaks lacks its quiet years, so its annual extremes are no remedy.
    listed = series.spacing.kind == "peaks"
    remedy = "Do not rely on the levels" if listed else f"Fit the annual {many} (GEV) instead"
    evidence = found.in_words(series.sign)
    yield f"The record's annual {many} contradict this fit: {evidence}. {remedy}."


def wrong_tail(series: Series) -> Iterator[str]:
    """A caution if yearly values that are fitted as maxima look like minima."""
    x = series.ordered
    named = series.source.minima or names.says(names.MAXIMA, series.name)
    if named or series.spacing.kind != "annual" or x.size < FEWEST:
        return
    # The skewness of n values from a symmetric law has a standard error of about √(6/n).
    limit = min(LEAST_SKEWNESS, ndtri(SIGNIFICANCE) * np.sqrt(6 / x.size))
    scaled = (x - x[0]) / np.ptp(x)
    if x[-1] < 0:
        sign = "are all below zero"
    elif np.mean((scaled - scaled.mean()) ** 3) < limit * scaled.std() ** 3:
        sign = "have a long lower tail, as minima do"
    else:
        return
    yield f"These values {sign}. If they are each year's lowest, fit the minima."


def far_levels(levels: ReturnLevels, series: Series, values: Array, years: float) -> Iterator[str]:
    """Cautions on levels that lie far beyond the data, or beyond the length of the record.

    Each names the shortest period that it applies to. `values` are those that were fitted, negated
    for minima.
    """
    order = np.argsort(levels.periods)
    periods, medians = levels.periods[order], series.sign * levels.median[order]
    top, extreme = values.max(), "smallest" if series.source.minima else "largest"
    for period in periods[medians > top + np.ptp(values)][:1]:
        yield (
            f"The {period:,.6g}-year level lies far beyond all the data, whose {extreme} value is "
            f"{figure(series.sign * top)}. It rests on the model's tail alone."
        )
    if series.source.minima and top <= 0:
        for period in periods[medians > 0][:1]:
            yield f"The {period:,.6g}-year level is below zero, which the data never are."
    for period in periods[periods > REACH * years][:1]:
        yield (
            f"A period of {period:,.6g} years is over {REACH} times the length of the record, so "
            "its level is an extrapolation."
        )
