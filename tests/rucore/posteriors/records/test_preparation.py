"""Annual maxima, storm peaks, the rate and minima, against pandas and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import rucore
from benchmarks.coverage import KINDS
from rucore.posteriors import from_table
from rucore.posteriors.records.storms import extremal_index
from tests.layouts import DAYS, FLOODS, FLOW, PEAK_DAYS, PEAKS, RAIN

SERIES = pd.Series(FLOW, DAYS, name="flow_m3s")


@pytest.mark.parametrize(("month", "rule"), [(1, "YS"), (10, "YS-OCT")])
def test_annual_maxima_leave_out_years_that_are_mostly_gaps(month, rule):
    series = SERIES.drop(DAYS[(DAYS > "1993-01-20") & (DAYS < "1993-09-20")])
    series["1996-02-01":"1996-09-15"] = series["1997-03-01":"1997-03-31"] = np.nan
    years = series.resample(rule)
    posterior = from_table(series, model="gev", first_month=month)
    assert posterior.values.tolist() == years.max()[years.count() > 300].tolist()
    assert np.array_equal(series.iloc[posterior.rows], posterior.values)


@pytest.mark.parametrize("run", [0, 1, 2, 3, 10])
def test_exceedances_closer_than_the_run_length_are_one_storm(run):
    above = SERIES[SERIES > 50]
    storms = (above.index.to_series().diff() >= pd.Timedelta(days=run)).cumsum()
    posterior = from_table(SERIES, threshold=50, run_length=run)
    assert posterior.values.tolist() == above.groupby(storms).max().tolist()
    noun = "storm peaks" if run else "values"
    assert f"{posterior.values.size} {noun} above 50 m3s in 8 years" in posterior.description


def test_the_extremal_index_of_a_moving_maximum_is_one_over_its_length():
    values = pd.Series(np.random.default_rng(1).random(100_000)).rolling(4).max().to_numpy()
    assert extremal_index(np.diff(np.flatnonzero(values > 0.995))) == pytest.approx(0.25, rel=0.15)


@pytest.mark.parametrize(
    ("series", "years"),
    [
        (SERIES.drop(DAYS[DAYS.year.isin([1993, 1994])]), 6),
        (SERIES.mask((DAYS > "1993-03-01") & (DAYS < "1993-09-01")), 7.5),
        (SERIES[DAYS.day_of_week < 5], 8),
        (SERIES[RAIN > 0], 8),
        (SERIES[DAYS.month.isin([4, 5, 6, 7, 8, 9, 10])], 8),
        (SERIES[DAYS.month.isin([12, 1, 2])], 8),
        (SERIES[SERIES > 40], 8),
    ],
    ids=["absent", "missing", "weekdays", "wet days", "summers", "winters", "exceedances"],
)
def test_gaps_are_not_counted_as_years_but_quiet_days_are(series, years):
    plan = from_table(series).plan
    assert plan.years == pytest.approx(years, rel=0.05)
    assert plan.run_length >= 2


def test_the_band_holds_the_uncertainty_of_the_rate():
    """With (σ, ξ) fixed, the level is a function of the rate, whose posterior is a gamma."""
    posterior = from_table({"date": PEAK_DAYS, "q": PEAKS}, threshold=40, years=30)
    levels = posterior.return_levels(np.tile([12, 0.1], (40_000, 1)), [10])
    rates = stats.gamma(60.5, scale=1 / 30).ppf([0.025, 0.5, 0.975])
    expected = stats.genpareto(0.1, 40, 12).isf(-np.log(0.9) / rates)
    assert [*levels.low, *levels.median, *levels.high] == pytest.approx(expected, abs=0.1)


def test_with_no_run_and_an_exact_rate_the_levels_are_those_of_gp():
    theta = np.random.default_rng(1).uniform([10, 0], [30, 0.3], (50, 2))
    ours = from_table(SERIES, threshold=50, run_length=0, exact_rate=True).return_levels(theta)
    plain = rucore.posteriors.gp(FLOW, 50, per_block=365.25).return_levels(theta)
    assert np.array_equal([ours.low, ours.high], [plain.low, plain.high])


@pytest.mark.parametrize("model", ["gev", "gp", "process"])
def test_minima_are_the_mirror_of_maxima(model):
    high, low = from_table(SERIES, model=model), from_table(-SERIES, model=model, minima=True)
    theta = high.init * np.random.default_rng(1).uniform(0.9, 1.1, (50, high.d))
    up, down = high.return_levels(theta, [5, 50]), low.return_levels(theta, [5, 50])
    assert np.array_equal([down.low, down.median, down.high], [-up.high, -up.median, -up.low])
    assert np.array_equal(low.plotting_positions()[1], -high.plotting_positions()[1])
    assert low.threshold == (high.threshold and -high.threshold)


@pytest.mark.parametrize("rate", [0.4, 1, 3])
def test_peaks_that_come_at_random_are_never_taken_for_annual_maxima(rate):
    random = np.random.default_rng(5)
    for _ in range(5):
        days = pd.Timestamp("1920") + pd.to_timedelta(
            random.exponential(365 / rate, 35).cumsum(), "D"
        )
        values = 5 + random.exponential(size=35)
        for times in ({"date": days.date}, {"year": days.year}):
            plan = from_table(times | {"level": values}).plan
            assert (plan.model, plan.threshold < values.min()) == ("gp", True)
            assert plan.years == pytest.approx(days.year[-1] - days.year[0] + 1, rel=0.2)


def test_annual_maxima_with_missing_and_historic_years_stay_so():
    years = np.r_[1852, 1894, 1927, 1950:1960, 1966:1993]
    assert np.array_equal(from_table({"year": years, "q": FLOODS}).values, FLOODS)


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[1]], ids=["daily", "hourly"])
def test_bands_hold_the_true_levels_of_clustered_records(kind):
    """A slice of `benchmarks.coverage`. At a true 93%, fewer than 11 of 15 has a chance of 0.3%."""
    shares, refused = kind.coverage(15)
    assert (shares.min() >= 11 / 15, refused) == (True, 0)
