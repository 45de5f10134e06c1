"""A threshold fit is tested against the record's own annual extremes."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import coverage
from benchmarks.coverage import FRESHET, KINDS
from rucore.posteriors import from_table


def snowmelt(seed, years=40, day=120):
    flow = coverage.snowmelt(np.random.default_rng(seed), round(365.25 * years), 1, day)
    return pd.Series(flow.round(1), pd.date_range("1971-01-01", periods=flow.size), name="flow")


def two_year_level(posterior):
    return posterior.return_levels([posterior.init], [2]).median[0]


@pytest.mark.parametrize(
    ("record", "given"),
    [
        (snowmelt(1), {}),
        (snowmelt(2, years=25).round(), {}),
        (snowmelt(3, day=0), {}),
        (snowmelt(4).reset_index(drop=True), {}),
        (-snowmelt(5), {"minima": True}),
    ],
    ids=["spring", "short and rounded", "at New Year", "undated", "minima"],
)
def test_one_flood_a_year_gets_annual_maxima(record, given):
    posterior = from_table(record, **given)
    assert posterior.plan.model == "gev"
    assert "because they contradict a threshold model" in " ".join(posterior.preparation)
    assert abs(two_year_level(posterior)) == pytest.approx(FRESHET.median(), rel=0.1)
    assert np.array_equal(from_table(record, model="gev", **given).values, posterior.values)


def test_years_begin_in_july_if_the_floods_come_at_new_year():
    assert from_table(snowmelt(3, day=0)).plan.first_month == 7
    assert from_table(snowmelt(3)).plan.first_month == 1


@pytest.mark.parametrize("given", [{"model": "gp"}, {"model": "process"}, {"threshold": 45}])
def test_a_threshold_model_that_was_asked_for_is_kept_with_a_caution(given):
    posterior = from_table(snowmelt(1), **given)
    assert posterior.threshold is not None
    assert "annual maxima contradict this fit" in " ".join(posterior.cautions)


def test_a_list_of_peaks_that_crowd_into_a_few_years_gets_a_caution():
    random = np.random.default_rng(2)
    years = np.repeat(np.arange(1961, 2011, 3), 5)
    days = pd.to_datetime([f"{year}-{2 * (i % 5) + 1}-09" for i, year in enumerate(years)])
    posterior = from_table({"date": days, "peak": 40 + random.exponential(9, 85)}, years=50)
    assert "annual maxima contradict this fit" in " ".join(posterior.cautions)


def test_storms_that_come_at_random_keep_their_threshold_model():
    models = [from_table(KINDS[0].record(seed)).plan.model for seed in range(20)]
    assert models.count("gp") >= 19
