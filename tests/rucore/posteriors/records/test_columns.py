"""Which column holds the values, which the times, and which rows belong together."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from rucore import read_table
from rucore.posteriors import from_table
from rucore.posteriors.records import MODELS, Record, names
from tests import layouts
from tests.layouts import FLOODS, FLOW, HEAT, PEAKS, RAIN, WARMTH, WAVES

pytestmark = pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")


@pytest.mark.parametrize(
    ("layout", "model", "values", "years"),
    [
        *((name, "gev", FLOODS, 40) for name in ("nrfa_maxima", "usgs_peaks", "units_in_cells")),
        *((name, "gev", WARMTH, 30) for name in ("met_office", "psmsl", "months_across")),
        ("nrfa_peaks", "gp", PEAKS, 33),
        *((name, "gp", FLOW, 8) for name in ("nrfa_daily", "usgs_daily", "grdc", "hydat")),
        *(
            (name, "gp", RAIN, 8)
            for name in ("ecad", "ghcn_search", "midas", "bom", "power", "days_across")
        ),
        *((name, "gp", HEAT, 8) for name in ("ghcn_by_station", "ghcn_dly")),
        *(
            (name, "gp", WAVES, 0.5)
            for name in (
                *("ndbc", "ndbc_ten_minutes", "ndbc_newest_first", "ndbc_old", "dwd_hourly"),
                *("knmi_hourly", "sea_level_centre", "tides_and_currents", "bodc"),
            )
        ),
    ],
    ids=lambda x: x if isinstance(x, str) else "",
)
def test_an_agencys_file_needs_no_choices(layout, model, values, years):
    posterior = from_table(read_table(getattr(layouts, layout)().encode()))
    plan = posterior.plan
    assert (plan.model, posterior.values.max()) == (model, values.max())
    assert (plan.years or posterior.values.size) == pytest.approx(years, rel=0.02)
    assert np.isin(posterior.values, values).all()


def test_years_that_the_file_rejects_are_left_out():
    posterior = from_table(read_table(layouts.nrfa_maxima("1974,1975\n1990,1990").encode()))
    assert np.array_equal(posterior.values, np.delete(FLOODS, [4, 5, 20]))
    assert "3 values that the file lists as rejected" in " ".join(posterior.notes)


TIMES = pd.date_range("1968-12-30 01:30", periods=400, freq="390min")


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000+01:00", "%d/%m/%Y %H:%M", "%Y%m%d%H%M"),
        *("%m/%d/%Y %I:%M %p", "%d.%m.%y %H:%M", "%d-%b-%Y %H:%M", "%a, %B %d, %Y %H:%M"),
        *("%Y%m%d %H:%M", "%Y|%m|%d|%H|%M", "%Y-%m-%d|%H:%M"),
    ],
)
def test_times_are_read_however_they_are_written(form):
    text = "".join(f"{time.strftime(form)}|{i % 7}.5\n" for i, time in enumerate(TIMES))
    record = Record(read_table(text.encode(), separator="|"))
    expected = (TIMES - pd.Timestamp("1970")) / pd.Timedelta(days=1)
    assert record.times.days == pytest.approx(expected.to_numpy(), abs=1e-6)
    assert len(record.measured) == 1


@pytest.mark.parametrize("form", ["{:%d %b %Y}, {}", "{:%d %b %Y} {}", "{:%m,%d,%Y},{}"])
def test_the_day_of_a_flood_is_not_taken_for_its_size(form):
    table = read_table(layouts.lines("", form, layouts.FLOOD_DAYS, FLOODS).encode())
    assert np.array_equal(from_table(table).values, FLOODS)


@pytest.mark.parametrize("word", ["MM", "Eqp"])
def test_a_column_that_is_mostly_marked_as_missing_is_still_numbers(word):
    text = layouts.ndbc(waves=[word if i % 3 else wave for i, wave in enumerate(WAVES)])
    assert from_table(read_table(text.encode())).values.max() == WAVES[::3].max()


def test_other_forms_of_a_table_give_the_same_fit():
    series = pd.Series(FLOW, layouts.DAYS, name="flow")
    frame = series.rename_axis("date").reset_index()
    excel = (layouts.DAYS - pd.Timestamp("1899-12-30")).days
    forms = [
        frame.sample(frac=1, random_state=1),
        frame.assign(date=excel),
        frame.assign(date=excel + 0.375).rename(columns={"date": "time"}),
        frame.assign(
            date=[f"{day:{'%F' if day.year < 1994 else '%d/%m/%Y'}}" for day in series.index]
        ),
        frame.assign(hours=np.arange(len(frame)) * 24.5)[["hours", "date", "flow"]],
        frame.assign(date=(excel - 25569) * 86400),
        frame.assign(date=layouts.DAYS.date).convert_dtypes(),
        series.tz_localize("UTC"),
        series.to_period("D"),
    ]
    for form in forms:
        assert from_table(form).description == from_table(series).description


def test_dates_that_read_either_way_are_read_in_the_evener_steps_with_a_note():
    for form in ("%d/%m/%Y", "%m/%d/%Y"):
        table = {"date": layouts.MONTHS.strftime(form), "heat": WARMTH}
        posterior = from_table(table, first_month=7)
        assert np.array_equal(posterior.values, WARMTH[6:-6].reshape(29, 12).max(axis=1))
        assert "could be read either way" in " ".join(posterior.notes)


@pytest.mark.parametrize(
    ("name", "minima"),
    [
        *((name, True) for name in ("Tmin", "TN", "annual_min_7day", "lowFlow", "Q7_min", "MinT")),
        *((name, False) for name in ("flow", "rain_15min", "10 min wind", "Q (l/min)", "admin")),
        *((name, False) for name in ("max_of_min", "duration_min")),
    ],
)
def test_minima_are_guessed_from_the_name(name, minima):
    assert names.means_minima(name) == minima


def test_an_element_is_named_with_the_others_and_can_be_chosen():
    table = read_table(layouts.ghcn_by_station().encode())
    assert "“TMAX” alone. Other elements to choose from: “TMIN”, “PRCP”" in str(
        from_table(table).notes
    )
    assert from_table(table, element="PRCP").values.max() == RAIN.max()
    assert from_table(table, element="TMIN").values.min() == HEAT.min() - 90
    with pytest.raises(ValueError, match="choose one of “TMAX”, “TMIN”, “PRCP”"):
        from_table(table, element="SNOW")


@pytest.mark.parametrize("name", ["rain gauge", "gauge", "h", "mm", "NO"])
def test_values_are_not_taken_for_labels_by_their_name(name):
    table = {"date": layouts.DAYS, name: RAIN / 10, "other": FLOW}
    assert from_table(table).values.max() == RAIN.max() / 10


def test_the_years_of_an_experiment_are_no_dates():
    table = {"year": [1, 2] * 20, "diet": np.repeat(list("ABCD"), 10), "weight": FLOODS}
    assert from_table(table).labels == tuple("ABCD")


def test_the_place_of_each_years_record_is_no_element():
    table = {"year": range(1971, 2011), "station": list("ABCD") * 10, "gust": FLOODS}
    assert np.array_equal(from_table(table).values, FLOODS)


def test_a_row_that_lacks_the_only_stations_number_is_kept():
    table = {"station": [np.nan] + [91] * (len(FLOW) - 1), "date": layouts.DAYS, "flow": FLOW}
    assert from_table(table).counts.read == len(FLOW)


def test_ranked_columns_are_the_r_largest_only_under_names_of_their_own():
    ranked = np.column_stack([FLOODS, FLOODS - 9])
    assert from_table(pd.DataFrame(ranked, columns=["r1", "r2"])).plan.model == "largest"
    assert from_table({"year": range(1971, 2011), 1: FLOODS, 2: FLOODS - 9}).plan.model == "largest"
    assert from_table({"date": layouts.DAYS, "q1": FLOW, "q2": FLOW / 2}).plan.model == "gp"
    for made_up in ([0, 1], ["V1", "V2"], ["column 1", "column 2"]):
        assert np.array_equal(from_table(pd.DataFrame(ranked, columns=made_up)).values, FLOODS)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"column": "depth"}, "no column “depth”; it has “date”, “flow”"),
        ({"column": "date"}, "holds no numbers"),
        ({"model": "weibull"}, "model must be one of"),
        ({"time": "flow"}, "no dates could be read"),
        ({"element": "TMAX"}, "does not mix elements"),
        ({"first_month": 13}, "first_month"),
        ({"run_length": -1}, "run_length"),
        ({"quantile": 95}, "quantile"),
        ({"years": 0}, "years"),
        ({"threshold": 0, "minima": True}, "no exceedances: the smallest value"),
    ],
)
def test_a_bad_choice_is_named(given, words):
    with pytest.raises(ValueError, match=words):
        from_table({"date": layouts.DAYS, "flow": FLOW}, **given)


def test_any_table_gives_a_posterior_or_a_value_error():
    random = np.random.default_rng(6)
    pools = [
        *([1990, 1991, 1992, 2400], [0, 1, 2, 12, 31], [19900101, 19900102, 19910101, 0]),
        *(["1990-01-01", "1990-01-01 03:00", "02/01/1990", "1995-06-00"], ["a", "b", "c"]),
        *(["00:00", "12:30", "25:61"], ["1990/91", "1991/92", "Jan"], [-999, 99, 0, 1e300, 0.5]),
        *(FLOW, layouts.DAYS.astype(str), HEAT, [np.nan]),
    ]
    headings = [
        "year",
        "month",
        "day",
        "date",
        "time",
        "station",
        "element",
        "min",
        "r1",
        "r2",
        "0",
    ]
    for _ in range(150):
        rows, table = random.choice([1, 2, 3, 12, 60]), {}
        for name in random.choice(headings, random.integers(1, 5), replace=False):
            cells = pd.Series(random.choice(pools[random.integers(len(pools))], rows))
            cells = cells.sort_values(ignore_index=True) if random.random() < 0.5 else cells
            table[name] = cells.mask(random.random(rows) < 0.05)
        with suppress(ValueError):
            posterior = from_table(table, model=[None, None, *MODELS][random.integers(7)])
            assert posterior.notes[0].startswith("Fitted to")


@pytest.mark.parametrize(
    ("choices", "ignored"),
    [
        ({"model": "gev", "threshold": 3}, ["threshold=3"]),
        ({"model": "gev", "first_month": 10}, ["first_month=10"]),
        ({"model": "gp", "threshold": 1, "quantile": 0.9, "per_year": 10}, ["quantile=0.9"]),
        ({"model": "gp", "quantile": 0.5, "per_year": 10}, []),
    ],
)
def test_a_choice_that_the_fit_has_no_use_for_is_named(choices, ignored):
    table = {"flow": np.random.default_rng(1).gumbel(2, size=100)}
    notes = from_table(table, **choices).notes
    assert [note.split()[1][:-1] for note in notes if note.startswith("Ignored")] == ignored
