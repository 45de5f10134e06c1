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
# If there are few storms above that quantile they are long ones, whose peaks are seldom just above
# it, as the GP model expects most to be. So only the higher half is kept, but at least FEWEST_PEAKS
# in all and SPARSEST a year.
FEWEST_PEAKS, SPARSEST = 20, 1.5
# Irregular rows are taken to be peaks already, and are all fitted, if there are at most this many a
# year or the column's name says so.
LISTED_A_YEAR = 10
# A list holds each day of a storm, and not just its peak, if more than this share of its rows
# follow the one before within about a day.
CLUSTERED = 0.2
# Limits on the run length, in days. The shortest bridges the lulls between tides and between
# afternoons. The longest is needed because quiet seasons inflate the estimate.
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
    """The default threshold and run length for the upper tail of values with none missing."""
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
    """The run length, in whole days, that leaves as many storms as the extremal index implies.

    It is 0 if the values show no clusters, or are not in order of time.
    """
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
        # Waits are counted in values and not in days, so that gaps in the record do not add to
        # them.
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
    """A round number near the threshold.

    If the values are themselves coarsely rounded, it is halfway between two of them, so that the
    excesses are not biased.
    """
    above = values[values > threshold]
    if not above.size:
        return threshold
    digits = _digits(float(above.mean() - threshold) / 4)
    step = resolution(above)
    if step >= 10.0**-digits / 2:
        return round(float(above.min()) - step / 2, _digits(step) + 2)
    return round(threshold, digits)


def _just_below(values: Array) -> float:
    """A threshold for a list of peaks: below the least by about the gap to the next."""
    low = float(values.min())
    gap = max(resolution(values) / 2, (float(values.mean()) - low) / values.size) or 1.0
    digits = _digits(gap)
    return round(math.floor((low - gap) * 10.0**digits + 0.5) / 10.0**digits, digits)


def _digits(size: float) -> int:
    """How many decimals it takes to show the first significant digit of `size`."""
    return -math.floor(math.log10(size) + ROUNDING)
