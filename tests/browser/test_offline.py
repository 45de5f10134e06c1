"""Exported pages, opened as files with the network refused."""

import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import rucore
from rou_explorer import Explorer, lessons
from tests.browser.conftest import COMMAND, PROJECTOR, Visitor

PHONE = 390, 844


@pytest.fixture
def offline(browser):
    """Opens a file. Any request for something else, and any error, fails the test."""
    faults, contexts = [], []

    def open_file(path, size=PROJECTOR):
        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, offline=True))
        page = contexts[-1].new_page()
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
        page.on("pageerror", lambda error: faults.append(f"{error}\n{error.stack}"))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.goto(Path(path).as_uri())
        return Visitor(page, None).settle()

    yield open_file
    for context in contexts:
        context.close()
    assert not faults


def slide(visitor, label, value):
    visitor.control("slider", label).fill(str(value))
    return visitor.settle()


@pytest.mark.long
def test_a_sweep_of_r_shows_the_engine_s_pa_at_each_setting(offline, tmp_path):
    path = Explorer("student2").export(tmp_path / "t.html")
    assert path.stat().st_size < 8e6
    visitor, target = offline(path), Explorer("student2").report.target
    assert "Bivariate t" in visitor.page.title()
    assert "Degrees of freedom ν = 4" in visitor.text(".settings")
    slider = slide(visitor, "r", 0).control("slider", "r")
    for r in np.arange(31) / 10:
        assert float(slider.input_value()) == r
        # A t with ν degrees of freedom has a box just when r ≥ 1/ν.
        if r < 1 / 4:
            assert visitor.verdict == "heavy_tail"
            assert not visitor.page.locator(".pa-computed").count()
            assert visitor.plot("rho", "plot.x_scale.type") == "LogScale"
        else:
            pa = rucore.RatioOfUniforms(target, r=r, rotate=False).pa
            assert visitor.number(".pa-computed") == pytest.approx(pa, abs=6e-4)
        slider.press("ArrowRight")
        visitor.settle()

    sampler = rucore.RatioOfUniforms(target, r=1, rotate=False)
    made = sampler.propose(1, 1)
    slide(visitor, "r", 1).point("region", *made.v[0])
    expect(visitor.page.locator(".figure-region .pointed")).to_contain_text("Proposal 1,")
    assert visitor.marks("theta")["dot"] == pytest.approx(made.theta[0], abs=1e-3)
    assert visitor.plot("region", "plot.x_range.end") > sampler.box.b_plus[0]
    assert visitor.shows(".verdict, .pa-computed, .canvas")


@pytest.mark.long
def test_a_formula_with_html_in_it_stays_text_and_its_own_slider_works(offline, tmp_path):
    attack = "</script><img src=x onerror=alert(1)>"
    formula = rucore.Target(lambda x: -(x**2) / 2, names=[attack])
    visitor = offline(Explorer(formula).export(tmp_path / "names.html"))
    assert attack in visitor.text(".figure-theta .says")
    assert not visitor.page.locator("img").count()

    typed = Explorer(formula="exp(-abs(x)^k) * (x<b) * (x>-b)", values={"p.k": 2, "p.b": 1})
    visitor = offline(typed.export(tmp_path / "typed.html", sweep="k"))
    assert visitor.text(".name") == "f = exp(-abs(x)^k) * (x<b) * (x>-b)"
    visitor.point("theta", 0.5, 0.1)
    expect(visitor.page.locator(".figure-region .pointed")).to_contain_text("wedge")
    before = visitor.text(".pa-computed")
    visitor.control("slider", "k").press("End")
    assert visitor.settle().text(".pa-computed") != before


@pytest.mark.long
def test_the_export_menu_saves_the_page_with_the_slider_that_was_chosen(follow, offline):
    visitor = follow("target=lognormal&lam=1").click("Export").choose("Its slider", "λ")
    saved = visitor.export("Interactive page")
    page = offline(saved.rename(saved.with_suffix(".html")))
    assert slide(page, "λ", 0).number(".pa-computed") == 0.795


@pytest.mark.long
def test_an_svg_has_the_plots_as_vectors_under_the_name_the_settings_and_pa(follow):
    visitor = follow("target=gamma&alpha=3&r=1&n=50")
    svg = ElementTree.parse(visitor.export("All plots (SVG)")).getroot()
    words = " ".join(" ".join(svg.itertext()).split())
    assert f"Gamma · Shape α = 3 · r = 1 · n = 50 · pa = {visitor.text('.pa-computed')}" in words
    assert "Region C(r) in its box" in words
    tags = [node.tag.rpartition("}")[2] for node in svg.iter()]
    assert "image" not in tags
    assert tags.count("path") > 50


@pytest.mark.long
def test_an_exported_answer_says_when_the_slider_has_left_its_settings(offline, site):
    visitor = offline(site / "ratio-2.html").click("Set r = 1")
    assert visitor.shows(".definition")
    assert visitor.text(".lesson-moved") == ""
    assert (
        slide(visitor, "r", 3).text(".lesson-moved")
        == "This step has r = 1, and you have moved it."
    )


@pytest.mark.long
@pytest.mark.parametrize("size", [PROJECTOR, PHONE])
def test_a_student_walks_an_exported_lesson(offline, site, size):
    page = (visitor := offline(site / "ratio-1.html", size)).page
    page.get_by_role("link", name="All lessons").click()
    for lesson in lessons.shipped().values():
        expect(page.get_by_role("link", name=lesson.title, exact=True)).to_be_visible()
    page.get_by_role("link", name="Why the ratio works").click()
    for number, step in enumerate(lessons.shipped()["ratio"].steps, 1):
        assert visitor.settle().text(".lesson-text").split() == step.text.split()
        assert not page.locator(".lesson-answer").is_visible()
        for moment in ("before", "after"):
            if pa := step.figures.get(f"{moment}.pa"):
                assert visitor.text(".pa-computed") == pa
            assert visitor.verdict == step.figures.get(f"{moment}.verdict", "ok")
            assert page.locator(".live:visible").count() == (getattr(step, moment).tab != "box")
            assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
            if moment == "before":
                visitor.click(step.button)
        assert page.locator(".lesson-answer").is_visible()
        if number == 2:
            assert slide(visitor, "r", 0.4).number(".pa-computed") > 0.78
        if number == 3:
            assert "the same share" in visitor.text(".figure-region .pointed")
        page.get_by_role("link", name=re.compile("^Next")).click()
    assert "Skewness" in visitor.settle().text(".lesson h1")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([*COMMAND, "--export-lessons", folder], check=True, capture_output=True)
    return folder
