"""A script, run apart from the page, gives the very sample that was exported."""

import ast
import io
import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rucore
from rou_explorer.compute import stages
from rou_explorer.densities import CATALOGUE, own
from rou_explorer.export import script, table
from rou_explorer.export.excerpt import excerpt
from rou_explorer.settings import Settings
from tests import layouts

HOSTILE = "'''\"\"\"+__import__('os').abort()+\\ {0}"
RANDOM = np.random.default_rng(4)


@pytest.fixture
def reproduce(tmp_path, monkeypatch):
    """Run the script of some settings, check what it saves against the export, and return it."""
    monkeypatch.chdir(tmp_path)

    def run(settings, **names):
        settings = settings.replace(n=200)
        text = script(settings)
        exec(text, names)  # noqa: S102
        saved, exported = (
            pd.read_csv(source, dtype=str).map(float)
            for source in ("sample_from_script.csv", io.StringIO(table(settings)))
        )
        pd.testing.assert_frame_equal(saved, exported, check_exact=True)
        assert np.array_equal(exported, stages.sampled(settings).sample.theta)
        assert "rou_explorer" not in text
        return text

    return run


@pytest.mark.parametrize(
    "query",
    [
        "target=gamma&alpha=0.1&lam=auto&seed=7",
        "target=beta&r=0",
        "target=normal2&angle=30",
        "target=islands&split=true&straighten=true",
        "target=funnel&straighten=true&asinh=2,none",
        "target=cauchy&asinh=auto",
        "target=mixture&search=local&init=11",
        "formula=x^(a-1)*exp(-x)&a=2.5&lower=0&upper=inf&lam=0.3",
        "formula=-s^2-(t-s)^2&log=true&variables=t,s&rotate=true",
        "target=gp&lam=auto&rotate=true&prior=formula&prior_text=-log(sigma)-xi",
        "target=rain&quantile=0.995&prior=beta&max_xi=1",
        "target=rain_process&reblock=true",
        "target=venice&last_column=9&rotate=true",
        "target=coagulation&r=1",
    ],
)
def test_each_kind_of_target_is_reproduced(query, settings_for, reproduce):
    assert len(reproduce(settings_for(query)).splitlines()) < 80


@pytest.mark.parametrize("key", [key for key, entry in CATALOGUE.items() if not entry.study])
def test_the_excerpt_of_each_textbook_density_is_the_same_function(key):
    settings, names = Settings(target=key), {}
    imports, statements = excerpt(settings.density.build, settings.arguments)
    exec("\n".join([*imports, *statements]), names)  # noqa: S102
    target, copied = stages.target(settings), names["target"]
    points = np.random.default_rng(1).normal(0.5, 2, (target.d, 50)).squeeze()
    assert np.array_equal(copied.logf(points), target.logf(points))
    assert (copied.names, str(copied.init)) == (target.names, str(target.init))


def test_labels_and_gaps_in_a_small_upload_are_written_into_the_script(settings_for, reproduce):
    labels = [HOSTILE, "a b " * 30, "c", "d", "e", "f", "g"] * 4
    frame = pd.DataFrame({"y": RANDOM.normal(size=28), "label": labels})
    frame.loc[3, "y"] = frame.loc[5, "label"] = np.nan
    text = reproduce(settings_for("r=1", frame.to_csv(index=False), HOSTILE))
    assert "one_way_anova" in text
    assert "read_table" not in text


def test_a_large_upload_is_read_from_its_file_under_any_name(settings_for, reproduce):
    file = 'it\'s "mine"; {x}.csv'
    pd.DataFrame({HOSTILE: RANDOM.exponential(size=6000)}).to_csv(file, index=False)
    settings = settings_for("threshold=0", Path(file).read_bytes(), file, decimal=".")
    text = reproduce(settings)
    strings = {node.value for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant)}
    assert {file, HOSTILE, "."} <= strings
    assert len(text.splitlines()) < 30


@pytest.mark.parametrize(
    ("layout", "query"),
    [
        (layouts.ndbc, "run_length=1"),
        (layouts.bom, "model=process&reblock=true"),
        (layouts.ghcn_by_station, "element=3&model=gev&first_month=10"),
        (layouts.ghcn_dly, "element=0"),
        (layouts.met_office, "column=4&first_month=7"),
        (layouts.months_across, ""),
        (layouts.nrfa_peaks, ""),
        (layouts.usgs_daily, "minima=true&per_year=365"),
        (lambda: layouts.nrfa_maxima("1974,1975"), "model=gp&quantile=0.3"),
        (lambda: layouts.lines("x\n", "{}", layouts.coded(layouts.FLOW, -999)), ""),
    ],
    ids=range(10),
)
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_the_script_repeats_the_preparation(layout, query, settings_for, reproduce, capsys):
    Path("data.csv").write_text(layout())
    settings = settings_for(query, layout()).replace(n=200)
    reproduce(settings)
    levels = stages.target(settings).return_levels(stages.sampled(settings).sample, [100])
    assert repr(levels).partition(", cautions")[0] in capsys.readouterr().out


def test_a_users_own_target_is_left_for_them_to_supply(reproduce):
    target = rucore.Target(lambda x: -x * x)
    settings = Settings(target="own", own=(own("own", "", "", lambda: target),))
    assert "Your own code" in reproduce(settings, target=target)


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@SUM(A1)", "\t=x"])
def test_a_name_does_not_become_a_spreadsheet_formula(name):
    entry = own("own", "", "", lambda: rucore.Target(lambda x: -x * x, names=[name]))
    text = table(Settings(target="own", own=(entry,), n=3))
    assert list(pd.read_csv(io.StringIO(text))) == [f"'{name}"]


@pytest.mark.parametrize("write", [script, table])
@pytest.mark.parametrize("query", ["target=cauchy", "target=data", "target=rain&threshold=999"])
def test_with_no_sample_nothing_is_exported(write, query, settings_for):
    with pytest.raises(ValueError, match="no sample to export"):
        write(settings_for(query))


@pytest.mark.parametrize("rows", [20, 6000])
def test_a_formula_is_reproduced_with_its_columns(rows, settings_for, reproduce):
    frame = pd.DataFrame({"Höhe (m)": RANDOM.normal(5, 1, rows).round(2), "unused": 1})
    frame.iloc[[3, 7], 0] = [np.nan, -999]
    Path("data.csv").write_text(content := frame.to_csv(index=False), encoding="utf-8")
    query = "formula=sum(dnorm(Hohe_m,mu,s,log=TRUE))&log=true&variables=mu&s=2"
    with warnings.catch_warnings(action="ignore", category=rucore.tables.TableWarning):
        text = reproduce(settings_for(query, content))
    assert ("read_table" in text) == (rows > 5000)


def test_a_script_prints_to_an_output_that_has_no_greek_letters(settings_for, tmp_path):
    (tmp_path / "script.py").write_text(script(settings_for("target=gp&n=100")), "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert "σ" in done.stdout.decode()
