"""What goes into a page with no server, and what does not."""

import gzip
import json
import re
from base64 import b64decode

import numpy as np
import pytest

import rucore
from rou_explorer import Explorer, cli, lessons
from rou_explorer.compute import scene
from rou_explorer.export import sweeps
from rou_explorer.views.offline import interactive_page


def unpacked(html, name):
    return gzip.decompress(b64decode(re.search(f'id="{name}">([^<]*)<', html)[1]))


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ("target=normal", ["r"]),
        ("target=gamma", ["r", "lam1", "alpha"]),
        ("target=gp&lam=auto", ["r", "lam1", "lam2", "threshold", "u"]),
    ],
)
def test_each_slider_has_about_thirty_settings_with_the_present_one_among_them(
    query, keys, settings_for
):
    settings = settings_for(f"{query}&r=0.57")
    offered = sweeps.sweeps(settings, scene.compute(settings))
    assert list(offered) == keys
    for sweep in offered.values():
        assert 15 < len(sweep.values()) <= 34
        assert sweep.value is None or sweep.value in sweep.values()


def test_a_page_holds_none_of_the_uploaded_values(settings_for):
    values = np.random.default_rng(1).gumbel(50, 7, 60).round(5)
    html = interactive_page(settings_for("n=200", "level\n" + "\n".join(map(str, values))))
    text, numbers = html + unpacked(html, "frames").decode(), unpacked(html, "numbers")
    assert "GEV" in text
    for value in values:
        assert str(value) not in text
        assert value.tobytes() not in numbers


def test_export_goes_by_the_extension_and_names_what_it_cannot_do(tmp_path):
    app = Explorer("normal", n=5)
    assert np.loadtxt(app.export(tmp_path / "a.CSV"), skiprows=1) == pytest.approx(
        app.sample.theta[:, 0]
    )
    assert "rucore" in app.export(str(tmp_path / "a.py")).read_text("utf-8")
    with pytest.raises(ValueError, match=r"\.html, \.csv or \.py"):
        app.export(tmp_path / "a.png")
    with pytest.raises(ValueError, match="one of r, not 'alpha'"):
        app.export(tmp_path / "a.html", sweep="alpha")
    with pytest.raises(ValueError, match="nothing to export"):
        Explorer(formula="0*x").export(tmp_path / "a.html")
    assert not (tmp_path / "a.html").exists()


def test_a_lecturer_s_own_lesson_is_exported_as_text_beside_one_copy_of_the_scripts(
    tmp_path, capsys
):
    title, file, folder = "<b>Mine</b> & σ", tmp_path / "mine.toml", tmp_path / "site"
    file.write_text(lessons.template().replace("My lesson", title), "utf-16")
    cli.main(["--export-lessons", str(folder), str(file)])
    assert "index.html" in capsys.readouterr().out
    assert '"lesson1-1.html">&lt;b&gt;Mine&lt;/b&gt; &amp; σ' in (folder / "index.html").read_text(
        "utf-8"
    )
    second = (folder / "lesson1-2.html").read_text("utf-8")
    assert "needs the live page" in second
    assert "Bokeh" not in second
    assert "Bokeh" in (folder / "explorer.js").read_text("utf-8")

    file.write_text("format = 1\ntitle = Mine")
    with pytest.raises(SystemExit, match=r"mine\.toml.*line 2"):
        cli.main(["--export-lessons", str(tmp_path / "other"), str(file)])
    assert not (tmp_path / "other").exists()


LESSON = """format = 1
title = "A pole"
[[step]]
text = "Drag the λ slider."
question = "Which λ is the largest with a box?"
button = "Try it"
before = { target = "gamma", alpha = 0.13, lam = 1, n = 100 }
after = { lam = 0 }
answer = "It is α. Another is λ = −0.33."
"""


def export_lesson(text, folder):
    (file := folder.with_suffix(".toml")).write_text(text, "utf-8")
    cli.main(["--export-lessons", str(folder), str(file)])


def test_a_steps_slider_stops_at_quoted_values_and_on_both_sides_of_a_threshold(tmp_path):
    export_lesson(LESSON, tmp_path / "site")
    page = (tmp_path / "site" / "lesson1-1.html").read_text("utf-8")
    assert {-0.33, 0.13, 0.14} <= {*json.loads(unpacked(page, "frames"))["views"][0]["values"]}


def test_an_export_replaces_an_earlier_one_but_nobody_elses_file(tmp_path):
    plain, folder = (
        LESSON.replace("λ slider", "plot").replace("lam = 0", "seed = 2"),
        tmp_path / "a",
    )
    export_lesson(plain, folder)
    export_lesson(plain.replace("A pole", "Second"), folder)
    assert "Second" in (folder / "index.html").read_text("utf-8")

    (folder / "index.html").write_text("My course")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with pytest.raises(SystemExit, match=r"index\.html was not written by this program"):
        export_lesson(plain, folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_step_that_cannot_be_drawn_is_reported(tmp_path, capsys):
    broken = LESSON.replace('target = "gamma", alpha = 0.13', 'formula = "epx(x)"')
    export_lesson(broken, tmp_path / "site")
    assert re.search("Warning: A pole, step 1 has no plots: .*epx", capsys.readouterr().out)


def test_a_wrong_sample_leaves_the_explorer_with_a_warning(tmp_path):
    app = Explorer("mixture", search="local", init=-1)
    with pytest.warns(rucore.SearchWarning, match="missed 74.9%") as caught:
        app.export(tmp_path / "wrong.csv")
    assert caught[0].filename == __file__
    with pytest.warns(rucore.SearchWarning, match="wrong"):
        assert len(app.sample.theta) == app.n
