"""One peak for each storm, and a first choice of the threshold and the run length."""

import math
from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index
from rucore.posteriors.records.spacing import Spacing

# Storms are first sought above this quantile, or lower if that would leave too few exceedances.
USUAL_QUANTILE, FEWEST_EXCEEDANCES = 0.95, 30
# The threshold then rises until about this many are left in a year, or in all. Lower peaks narrow
# the band faster than they follow the model, and the band would miss the truth.
PEAKS_A_YEAR, ENOUGH_PEAKS = 3, 50
# Storms that are few at that quantile are long, and seldom peak just above it, as the model would
# have them. So only the higher half is kept, but no fewer than this in all, or this in a year.
FEWEST_PEAKS, SPARSEST = 20, 1.5
# A list with more than this many rows a year, and no name that says so, was not picked as peaks.
LISTED_A_YEAR = 10
# If more than this share of a list's rows follow within a day or so, it has a storm's every day.
CLUSTERED = 0.2
# In days. The least spans the lulls between tides and between afternoons. Quiet seasons inflate
# the estimate, and no weather lasts longer than the most.
SHORTEST_RUN, LONGEST_RUN = 2, 30
# Times are floats, so a gap of exactly one run length may fall this many days short.
ROUNDING = 1e-6


@dataclass(frozen=True)
class Defaults:
    """A threshold, a run length in days, and how many storms pass the usual quantile."""

    threshold: float
    run_length: float
    storms: int


def storm_peaks(days: Array, values: Array, threshold: float, run_length: float) -> Index:
    """The position of each storm's peak. Exceedances closer than the run length are one storm."""
    above = np.flatnonzero(values > threshold)
    starts = np.diff(days[above], prepend=-np.inf) >= run_length - ROUNDING
    return above[largest_of_each(np.cumsum(starts), values[above])]


def largest_of_each(groups: Index, values: Array) -> Index:
    """The position of the first largest value in each run of equal `groups`. None may be NaN."""
    if not values.size:
        return np.zeros(0, dtype=np.intp)
    starts = np.diff(groups, prepend=groups[0] - 1) != 0
    which = np.cumsum(starts) - 1
    tops = np.flatnonzero(values == np.maximum.reduceat(values, np.flatnonzero(starts))[which])
    return tops[np.diff(which[tops], prepend=-1) > 0]


def extremal_index(waits: Array) -> float:
    """The intervals estimator of Ferro and Segers (2003), from the steps between exceedances.

    It is about the number of clusters for each exceedance.
    """
    if waits.max() > 2:
        ratio = np.mean(waits - 1) ** 2 / np.mean((waits - 1) * (waits - 2))
    else:
        ratio = np.mean(waits) ** 2 / np.mean(waits**2)
    return min(1.0, 2 * float(ratio))


def usual_quantile(count: int) -> float:
    """The share of this many values that lie below a first threshold."""
    return round(min(max(1 - FEWEST_EXCEEDANCES / count, 0.5), USUAL_QUANTILE), 2)


def storm_defaults(days: Array, values: Array, spacing: Spacing, named_peaks: bool) -> Defaults:
    """First choices for values with none missing, whose upper tail is wanted."""
    if spacing.kind == "peaks" and (named_peaks or values.size <= LISTED_A_YEAR * spacing.years):
        threshold = _just_below(values)
        run = _run_length(days, values, threshold, spacing)
        return Defaults(threshold, run, storm_peaks(days, values, threshold, run).size)
    base = float(np.quantile(values, usual_quantile(values.size)))
    run = _run_length(days, values, base, spacing)
    peaks = values[storm_peaks(days, values, base, run)]
    wanted = max(ENOUGH_PEAKS, round(PEAKS_A_YEAR * spacing.years))
    if run:
        wanted = min(wanted, max(peaks.size // 2, FEWEST_PEAKS, round(SPARSEST * spacing.years)))
    if peaks.size > wanted:
        base = float(np.sort(peaks)[-wanted - 1])
    return Defaults(_rounded(base, values), run, peaks.size)


def _run_length(days: Array, values: Array, threshold: float, spacing: Spacing) -> float:
    """Whole days that leave as many storms as the extremal index implies."""
    above = np.flatnonzero(values > threshold)
    steps = np.diff(values)
    if spacing.kind == "annual" or above.size < 2 or (steps >= 0).all() or (steps <= 0).all():
        # Values that are sorted by size have lost their order in time.
        return 0.0
    if spacing.kind == "peaks":
        step, waits = 1.0, np.maximum(np.rint(np.diff(days[above])), 1)
        if (waits == 1).mean() <= CLUSTERED:
            return 0.0
    else:
        # Counted in values, a gap in the record is no wait.
        step, waits = float(np.median(np.diff(days))), np.diff(above).astype(float)
        # Rows with no dates may be no series at all, so they must show their clusters.
        if spacing.assumed and (waits == 1).mean() < above.size / values.size + CLUSTERED / 2:
            return 0.0
    clusters = min(int(extremal_index(waits) * above.size) + 1, above.size)
    shortest_between = np.sort(waits)[-max(clusters - 1, 1)] * step
    days_long = max(min(shortest_between, LONGEST_RUN), SHORTEST_RUN, 1.5 * step)
    return float(math.ceil(days_long - ROUNDING))


def resolution(values: Array) -> float:
    """The smallest difference between two values, which is what they were rounded to."""
    steps = np.diff(np.unique(values))
    return float(steps.min()) if steps.size else 0.0


def _rounded(threshold: float, values: Array) -> float:
    """A round number nearby; or halfway between two coarse values, so excesses are unbiased."""
    above = values[values > threshold]
    if not above.size:
        return threshold
    digits = _digits(float(above.mean() - threshold) / 4)
    step = resolution(above)
    if step >= 10.0**-digits / 2:
        return round(float(above.min()) - step / 2, _digits(step) + 2)
    return round(threshold, digits)


def _just_below(values: Array) -> float:
    """The threshold of a list: about one spacing of its lowest values below the least."""
    low = float(values.min())
    gap = max(resolution(values) / 2, (float(values.mean()) - low) / values.size) or 1.0
    digits = _digits(gap)
    return round(math.floor((low - gap) * 10.0**digits + 0.5) / 10.0**digits, digits)


def _digits(size: float) -> int:
    """The decimals that show the first digit of a size."""
    return -math.floor(math.log10(size) + ROUNDING)
