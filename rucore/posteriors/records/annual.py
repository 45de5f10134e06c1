"""A record's annual extremes, and the test of a threshold model against them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, bdtrc

from rucore.arrays import Array, Index
from rucore.posteriors.extremes import ExtremeValuePosterior
from rucore.posteriors.records.spacing import Spacing
from rucore.posteriors.records.storms import largest_of_each, resolution
from rucore.posteriors.records.units import to_years
from rucore.tables.reading import figure

# The extreme of a year, or of a row, counts if this share of its values are there.
COMPLETE = 0.75
# Two years' extremes that are fewer days apart than this are of one event or one season.
SAME_SEASON = 30
# New Year cuts the season of extremes in two if that happens this often: at least this many times,
# and in this share of the years. Storms that are spread over a whole winter do it half as often.
FEWEST_SPLITS, SPLIT_SHARE = 3, 0.1
JULY = 7
# The return periods that are tested. A record has too few years beyond longer ones to tell much.
PERIODS = np.array([1.5, 2, 3, 5, 10])
# The level of each one-sided binomial test. The model was fitted to the same record, which makes
# the tests conservative: if storms do come at random, about one fit in a hundred fails any.
SIGNIFICANCE = 0.025
# In a very long record any flaw is significant. It matters if a year's chance is out by this much.
NOTICEABLE = 0.1
# Levels are worked out from this many copies of the mode, so that the random error which a model
# may add to each copy's rate of exceedance leaves their median in place.
COPIES = 201


@dataclass(frozen=True)
class Contradiction:
    """The `level` for a `period`, which was `passed` in too many or too few of the `years`."""

    period: float
    level: float
    passed: int
    years: int

    def in_words(self, sign: int) -> str:
        """A clause for a note. `sign` is −1 if the model is of minima, negated."""
        return (
            f"its {self.period:g}-year level, about {figure(sign * self.level, 3)}, was passed in "
            f"{self.passed:,} of {self.years:,} years, where about {self.years / self.period:,.0f} "
            "would be expected"
        )


def annual_maxima(
    days: Array, values: Array, spacing: Spacing, first_month: int
) -> tuple[Index, Index]:
    """The position of the largest value of each year that is complete enough, and the other years.

    `values` are NaN where they are missing.
    """
    present = np.flatnonzero(~np.isnan(values))
    years = to_years(days, first_month)
    tops = present[largest_of_each(years[present], values[present])]
    if spacing.cover is None:
        return tops, years[:0]
    complete = np.bincount(years - years[0], spacing.cover)[years[tops] - years[0]] >= COMPLETE
    return tops[complete], years[tops[~complete]]


def best_first_month(days: Array, values: Array, spacing: Spacing) -> int:
    """The month in which years should begin: January, or July if the extremes come at New Year.

    Calendar years would then count one season twice, and lose the next.
    """
    if spacing.kind == "annual":
        return spacing.first_month
    tops = annual_maxima(days, values, spacing, 1)[0]
    splits = np.count_nonzero(np.diff(days[tops]) < SAME_SEASON)
    return JULY if splits >= max(FEWEST_SPLITS, SPLIT_SHARE * tops.size) else 1


def find_contradiction(
    posterior: ExtremeValuePosterior, maxima: Array, years: int
) -> Contradiction | None:
    """Test that about one year in T passes the T-year level, and return a failure if any.

    A threshold model takes storms to come at random. If instead each year has one flood season,
    or a few years have nearly all the storms, it can fit the peaks well and still give wrong
    levels. `maxima` are the annual maxima; any other of the `years` had no value to record.
    """
    assert posterior.init is not None
    levels = posterior.return_levels(np.tile(posterior.init, (COPIES, 1)), PERIODS).median
    # A rounded maximum next to a level may be on either side of it, so the model gets the benefit.
    rounding = resolution(posterior.values) / 2
    fewest, most = ((maxima[:, None] > levels + x).sum(axis=0) for x in (rounding, -rounding))
    expected = years / PERIODS
    nearest = np.clip(expected, fewest, most)
    # The binomial chances of so many years or more, and of so few or fewer.
    chance = np.minimum(bdtrc(fewest - 1, years, 1 / PERIODS), bdtr(most, years, 1 / PERIODS))
    # A level below the threshold is NaN: the model says nothing of it.
    chance[np.isnan(levels) | (np.abs(nearest - expected) <= NOTICEABLE * years)] = 1
    failed = np.flatnonzero(chance < SIGNIFICANCE)
    if not failed.size:
        return None
    # The 2-year level is the shortest that people look up, so a failure there tells them most.
    shown = failed[np.abs(PERIODS[failed] - 2).argmin()]
    level = float(levels[shown])
    return Contradiction(float(PERIODS[shown]), level, int((maxima > level).sum()), years)
