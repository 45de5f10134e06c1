"""Minima get their lower tail, and a compass direction is never the default column."""

import numpy as np
import pytest

from rucore import read_table
from rucore.posteriors import from_table
from rucore.posteriors.records import Record, make_plan
from tests.layouts import DAYS, FLOODS, FLOW, HEAT, RAIN, lines

pytestmark = pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")

RANDOM = np.random.default_rng(21)
COLD = (HEAT - 110) / 10
WESTERLY = (np.degrees(RANDOM.vonmises(np.radians(-120), 1.5, len(DAYS))) % 360).round()


def daily(top, values, name="V7"):
    return read_table(lines(f"{top}\ndate;{name}\n", "{:%F};{}", DAYS, values).encode())


@pytest.mark.parametrize(
    ("top", "name"),
    [
        *(("", name) for name in ("TNK", "MX_TN", "TNSOL", "tasmin", "mintemp", "Tª mínima")),
        ("# T10N = Minimum temperature at 10 cm (in 0.1 degrees)\n# TX = Maximum", "T10N"),
        ("tre200dn   °C   Lufttemperatur 2 m über Boden, Tagesminimum\n", "tre200dn"),
        ("24-28 V7   : lowest reading of the night\n", "V7"),
        ("Daily minimum air temperature at Harl\n", "Value"),
    ],
)
def test_a_column_of_minima_gets_its_lower_tail(top, name):
    posterior = from_table(daily(top, COLD, name))
    assert posterior.values.min() == COLD.min()
    assert posterior.description.endswith(f": the lowest values of “{name}”.")


@pytest.mark.parametrize(
    ("top", "name", "values"),
    [
        *(("", name, COLD) for name in ("TXK", "TNx", "Termin")),
        ("Flow at Low Mill, every 15 min\n", "Flow", FLOW),
        ("# Flow: minimum 0.3\n# Datum: lowest astronomical tide", "Flow", FLOW),
        ("# RR = rainfall above the gauge's minimum amount", "RR", RAIN),
        ("# Daily minimum and maximum temperatures", "V7", COLD),
        (
            "# TN = Minimum temperature\n# V7 = Mean (of the minimum and the rest)\n# TX = Max",
            "V7",
            COLD,
        ),
    ],
)
def test_a_mere_mention_of_a_minimum_leaves_the_upper_tail(top, name, values):
    assert ": the highest values of" in from_table(daily(top, values, name)).description


def test_a_code_with_n_that_stays_below_its_twin_with_x_is_minima():
    table = {"date": DAYS, "UN": COLD, "UX": COLD + 9, "AN": FLOW, "AX": FLOW[::-1]}
    assert "since it is never above “UX”" in " ".join(from_table(table, "UN").notes)
    assert not from_table(table, "AN").plan.source.minima


@pytest.mark.parametrize("model", ["gev", "gp", "process", "largest"])
@pytest.mark.parametrize(("minima", "word"), [(False, "highest"), (True, "lowest")])
def test_the_sentence_always_names_the_tail(model, minima, word):
    table = {"year": range(1971, 2011), "r1": FLOODS, "r2": FLOODS - 9}
    column = None if model == "largest" else "r1"
    assert word in from_table(table, column, model, minima=minima).description


@pytest.mark.parametrize(
    ("values", "words"), [(FLOODS / 10 - 40, "all below zero"), (30 - FLOW[::30] / 9, "lower tail")]
)
def test_yearly_values_that_look_like_minima_get_a_caution(values, words):
    assert words in " ".join(from_table({"v": values}).cautions)
    assert words not in " ".join(from_table({"v": values}, minima=True).cautions)


@pytest.mark.parametrize(
    "bearings",
    [
        WESTERLY,
        (WESTERLY / 22.5).round() % 16 * 22.5,
        (WESTERLY / 10).round() * 10,
        np.where(np.arange(len(DAYS)) % 9, WESTERLY, 990),
        np.where(np.arange(len(DAYS)) % 9, WESTERLY, -999),
    ],
    ids=["degrees", "points", "tens", "variable", "missing"],
)
def test_a_direction_is_known_by_its_values_whatever_its_name(bearings):
    table = {"date": DAYS, "peak": bearings, "b": FLOW}
    assert from_table(table).plan.columns == ("b",)
    assert make_plan(Record(table), "peak").columns == ("peak",)
    with pytest.raises(ValueError, match="look like compass directions"):
        from_table({"date": DAYS, "peak": bearings})


def test_a_direction_from_one_side_is_known_by_its_description():
    top = "# TH = mean wave direction\n# H = height in any direction\ndate,TH,H\n"
    text = lines(top, "{:%F},{},{}", DAYS, 200 + WESTERLY // 4, FLOW / 10)
    assert Record(read_table(text.encode())).directions == ("TH",)


@pytest.mark.parametrize("values", [RAIN, FLOW, HEAT, HEAT - HEAT.min()])
def test_other_values_that_happen_to_reach_360_are_no_direction(values):
    assert not Record({"date": DAYS, "v": (values / values.max() * 360).round()}).directions
