"""From a file's bytes to a model."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rucore
from rou_explorer.compute import scene, stages
from rou_explorer.densities import uploaded
from rou_explorer.densities.priors import FAMILIES
from rou_explorer.views.sidebar import sidebar
from rou_explorer.views.source import source
from tests import layouts

EXAMPLES = Path(__file__).parents[3] / "assets" / "examples"
RANDOM = np.random.default_rng(2)
MAXIMA = RANDOM.gumbel(1900, 40, 40).round()
YEARS = np.arange(1971, 2011)
DAYS = pd.date_range("2001-03-01", periods=1200)
DAILY = RANDOM.exponential(5, 1200).round(2)
WATER_YEARS = [f"{year}/{(year + 1) % 100:02}" for year in YEARS]
BY_SIZE = MAXIMA.argsort()
BROKEN = pd.date_range("1990", "1993-12-31").union(pd.date_range("2001", "2003-12-31"))
MONTHS = pd.period_range("1990-01", periods=240, freq="M")


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.mark.parametrize(
    ("content", "model", "column", "per_year"),
    [
        (csv(t=YEARS[::-1], flow=MAXIMA), "gev", "flow", None),
        (csv(station=27001, year=RANDOM.permutation(YEARS), q=MAXIMA), "gev", "q", None),
        (csv(n=range(1, 41), stage=MAXIMA / 7, peak_flow=MAXIMA), "gev", "peak_flow", None),
        (csv(year=YEARS, q=MAXIMA, quality=list("ABCD") * 10), "gev", "q", None),
        (csv(date=[f"{year}-02-11" for year in YEARS], q=MAXIMA), "gev", "q", None),
        (csv(date=DAYS.strftime("%d/%m/%Y"), mm=DAILY), "gp", "mm", 365.25),
        (csv(date=DAYS.strftime("%m/%d/%Y"), mm=DAILY), "gp", "mm", 365.25),
        (csv(year=DAYS.year, month=DAYS.month, day=DAYS.day, mm=DAILY), "gp", "mm", 365.25),
        (csv(year=YEARS.repeat(12), mm=DAILY[:480]), "gev", "mm", None),
        ((EXAMPLES / "venice.xlsx").read_bytes(), "largest", "r1", None),
        ((EXAMPLES / "coagulation.tsv").read_bytes(), "anova", "time_s", None),
        (csv(r2=MAXIMA - 9, year=YEARS, r3=MAXIMA - 20, r1=MAXIMA), "largest", "r2", None),
        (csv(wy=WATER_YEARS, q=MAXIMA, quality=list("ABCD") * 10), "gev", "q", None),
        (csv(wy=WATER_YEARS, stage=MAXIMA / 7, flow=MAXIMA), "gev", "flow", None),
        (csv(flood=YEARS[BY_SIZE], q=MAXIMA[BY_SIZE]), "gev", "q", None),
        (csv(date=[f"{y}-02-11" for y in YEARS[BY_SIZE]], q=MAXIMA[BY_SIZE]), "gev", "q", None),
        (csv(year=YEARS, day_of_year=BY_SIZE * 9, rank=BY_SIZE, q=MAXIMA), "gev", "q", None),
        (csv(year=YEARS, Jan=DAILY[:40], Feb=DAILY[40:80], Annual=MAXIMA), "gev", "Annual", None),
        (csv(date=BROKEN, mm=np.resize(DAILY, BROKEN.size)), "gp", "mm", 365.25),
        (csv(month=MONTHS[:120], mm=DAILY[:120]), "gp", "mm", 12),
        (csv(q=MAXIMA, annual_probability=BY_SIZE / 41), "gev", "q", None),
    ],
    ids=range(21),
)
def test_the_column_and_the_model_are_guessed(content, model, column, per_year, settings_for):
    fitted = settings_for("", content).fitted
    assert (fitted.name, fitted.column.name, fitted.per_year) == (model, column, per_year)


def test_the_r_largest_are_all_used_in_whatever_order_their_columns_come(settings_for):
    ranked = {"r1": MAXIMA, "r2": MAXIMA - 9, "r3": MAXIMA - 20}
    mixed = csv(r2=ranked["r2"], year=YEARS, r3=ranked["r3"], r1=ranked["r1"])
    plain, other = (stages.target(settings_for("", text)) for text in (csv(**ranked), mixed))
    assert other.counts.used == 120
    assert other.logf(plain.init) == pytest.approx(plain.logf(plain.init))


def test_one_station_of_several_is_fitted_unless_all_are_asked_for(settings_for):
    content = csv(station=[27001] * 20 + [27002] * 20, year=np.tile(YEARS[:20], 2), flow=MAXIMA)
    for query, values in (("", MAXIMA[:20]), ("element=2", MAXIMA[20:])):
        assert np.array_equal(stages.target(settings_for(query, content)).values, values)
    pooled = stages.target(settings_for("element=0&model=gev", content))
    assert np.array_equal(pooled.values, MAXIMA.reshape(2, 20).max(axis=0))


def test_a_quantile_gives_numpys_threshold_and_a_value_outranks_it(settings_for):
    content = csv(mm=DAILY)
    for share in (0, 0.3, 0.9137, 1):
        fitted = settings_for(f"quantile={share}", content).fitted
        assert fitted.threshold == pytest.approx(np.quantile(DAILY, share))
        assert fitted.size == (fitted.threshold < DAILY).sum()
    assert settings_for("quantile=0.5&threshold=9", content).fitted.threshold == 9


@pytest.mark.parametrize("name", FAMILIES)
@pytest.mark.parametrize("model", ["gev", "gp"])
def test_every_prior_starts_from_values_that_work_where_it_applies(
    name, model, settings_for, shown
):
    settings = settings_for(f"model={model}&prior={name}", csv(flow=MAXIMA))
    if settings.fitted.kind.d in FAMILIES[name].dimensions:
        target = stages.target(settings)
        assert (target.prior.name, np.isfinite(target.logf(target.init))) == (name, True)
    else:
        assert "prior is for" in scene.compute(settings).message
    assert f"\nPrior\n{name}\n" in shown(sidebar, settings, opened=["prior-fold"])


def test_hyperparameters_reach_the_prior_of_a_shipped_posterior(settings_for):
    settings = settings_for("target=rain&prior=normal&prior_mean=2,0&prior_cov=1,.1,.1,2&max_xi=1")
    expected = rucore.priors.normal([2, 0], [[1, 0.1], [0.1, 2]], max_xi=1)
    assert stages.target(settings).prior == expected


@pytest.mark.parametrize(
    ("query", "content", "cause"),
    [
        ("model=gp&threshold=1e4", csv(flow=MAXIMA), "no exceedances"),
        ("", csv(flow=[5.5] * 9), "are equal"),
        ("model=gp&prior=probability", csv(flow=[5.5] * 9), "prior is for|increasing"),
        ("prior=flat&min_xi=-1&max_xi=inf", csv(flow=[1.5, 2.5, 4.5]), "too few"),
        ("model=anova", csv(y=MAXIMA, g=["a", "b"] * 20), "fewer than three groups"),
        ("model=anova", csv(y=MAXIMA), "second column"),
        ("", csv(year=YEARS, level=[f"{x} q" for x in MAXIMA]), "look like years"),
        ("column=7", csv(y=MAXIMA), "no column 7"),
        ("prior=normal&prior_cov=1,2,0,2,1,0,0,0,1", csv(y=MAXIMA), "not positive definite"),
        ("prior=normal&prior_cov=1,2", csv(y=MAXIMA), "3 variances"),
        ("prior=normal&prior_cov=1,none,1", csv(y=MAXIMA), "finite numbers"),
        ("min_xi=1,2", csv(y=MAXIMA), "min_xi"),
    ],
    ids=range(12),
)
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_data_that_cannot_support_the_model_are_told_so(query, content, cause, settings_for, shown):
    settings = settings_for(query, content)
    with pytest.raises(ValueError, match=cause):
        stages.target(settings)
    assert "Model" in shown(sidebar, settings)


def test_each_choice_of_an_ambiguous_file_reads_it_that_way(settings_for, shown):
    refusal = uploaded.read(uploaded.Source(b"x;y\n1;1,234\n2;2,345\n3;3,456\n", "a.csv"))
    assert "Give" not in refusal.message
    assert shown(source, settings_for("target=data"), None, refusal).count(" is decimal: ") == 2
    uploads = [uploaded.read(refusal.source.given(*choice)) for choice in refusal.choices]
    assert [upload.data.columns[2].values[0] for upload in uploads] == [1234, 1.234]


def test_a_pasted_block_of_numbers_can_be_read_as_one_column():
    upload = uploaded.read(uploaded.Source(b"4.03 3.83 3.65\n3.88 4.01 4.08\n"))
    (alternative,) = upload.alternatives
    assert uploaded.read(upload.source.given(*alternative)).data.rows == 6


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_a_code_is_left_out_unless_it_is_kept(settings_for):
    content = csv(q=[-9999, *MAXIMA])
    assert not uploaded.read(uploaded.Source(content.encode())).warnings
    assert np.array_equal(stages.target(settings_for("", content)).values, MAXIMA)
    assert stages.target(settings_for("keep_codes=true", content)).values[0] == -9999


@pytest.mark.parametrize(
    "layout", [layouts.nrfa_peaks, layouts.ndbc, layouts.met_office, layouts.ghcn_by_station]
)
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_the_page_and_python_fit_the_same_posterior(layout, settings_for):
    page = stages.target(settings_for("", layout()))
    python = rucore.posteriors.from_table(rucore.read_table(layout().encode()))
    assert (page.notes, page.prior.min_xi) == (python.notes, python.prior.min_xi)
    assert page.logf(python.init) == python.logf(python.init)
