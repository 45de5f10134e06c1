"""What is called out, and that sound records are left in peace."""

import re

import numpy as np
import pandas as pd
import pytest

from rucore.posteriors import from_table
from tests.layouts import DAYS, FLOODS, FLOW, PEAK_DAYS, PEAKS

RANDOM = np.random.default_rng(3)
YEARS = np.arange(1921, 2021)
NOISE = RANDOM.gumbel(0, 1, 100)
DAILY = {"date": DAYS, "flow": FLOW}


@pytest.mark.parametrize(("name", "slope", "verb"), [("max", 0.03, "rise"), ("min", -0.05, "fall")])
def test_a_trend_is_told_with_its_size(name, slope, verb):
    values = slope * (YEARS - 1921) + np.sign(slope) * NOISE
    (caution,) = from_table({"year": YEARS, name: values}).cautions
    size = re.search(rf"trend: they {verb} by about ([\d.]+) a decade.*assume none", caution)[1]
    assert float(size) == pytest.approx(abs(10 * slope), rel=0.25)


def test_many_undated_maxima_are_as_many_years():
    values = np.random.default_rng(4).gumbel(0, 1, 4000) + np.arange(4000) / 2000
    posterior = from_table({"v": values}, model="gev")
    assert posterior.description.startswith("Fitted to 4,000 annual maxima")
    assert posterior.prior.max_xi == np.inf
    size = re.search(r"rise by about ([\d.]+) a decade", " ".join(posterior.cautions))[1]
    assert float(size) == pytest.approx(10 / 2000, rel=0.25)


@pytest.mark.parametrize(
    ("table", "given", "words"),
    [
        ({"q": RANDOM.normal(0, 1, 100) + 12 * (RANDOM.random(100) < 0.5)}, {}, "contradict"),
        ({"q": [*FLOODS, 1234]}, {}, "1,234 lies far beyond all the others"),
        ({"q": [*FLOODS, 999]}, {}, "Left out 999 in 1 cell"),
        ({"q": [*FLOODS, 999]}, {"keep_codes": True}, "Kept 999"),
        (DAILY, {"run_length": 0, "threshold": 50}, "band is too narrow"),
        (DAILY, {"threshold": 5}, "storms run together"),
        ({"date": PEAK_DAYS, "q": PEAKS}, {"model": "gev"}, "list of peaks"),
        ({"date": PEAK_DAYS, "q": PEAKS}, {"threshold": 30}, "nothing near the threshold"),
        ({"date": ["unknown", *DAYS[1:].astype(str)], "flow": FLOW}, {}, "1 value with no date"),
    ],
)
def test_a_reason_for_doubt_is_called_out(table, given, words):
    assert words in " ".join(from_table(table, **given).cautions)


@pytest.mark.parametrize(
    ("name", "theta", "period", "words"),
    [
        ("q", [120, 35, 0], 100, "^$"),
        ("q", [120, 35, 0.6], 100, "100-year level lies far beyond all the data"),
        ("q", [120, 35, -0.3], 1000, "over 10 times the length of the record"),
        ("low", [-120, 30, 0], 100, "below zero"),
    ],
)
def test_a_level_that_the_data_cannot_vouch_for_is_called_out(name, theta, period, words):
    levels = from_table({name: FLOODS}).return_levels([theta], [2, period])
    assert re.search(words, " ".join(levels.cautions))


def test_sound_records_are_seldom_doubted_however_they_are_rounded():
    random = np.random.default_rng(8)
    records = (pd.Series(random.gumbel(30, 3, 80).round(i % 2)) for i in range(60))
    assert sum(bool(from_table(record).cautions) for record in records) <= 3
