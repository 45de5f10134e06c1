"""Clicking and playing in the tabs to teach with."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import rucore

# The x of each pin, by what hover tells of it.
PINS = """((data) => Object.fromEntries(data.about.map((about, i) => [about, data.x[i]])))
    (plot.renderers.at(-1).data_source.data)"""
DOTS = (
    "Array.from(plot.renderers.find((layer) => layer.glyph.type === 'Scatter').data_source.data.x)"
)


def click_at(visitor, name, x):
    """Click half-way up a plot, at this value on its horizontal axis."""
    place = f"({{x: view.frame.x_scale.compute({x}), y: view.frame.bbox.vcenter}})"
    before = visitor.query
    visitor.page.locator(f".figure-{name} .bk-Figure").click(position=visitor.plot(name, place))
    # Bokeh waits to see whether a second click makes it a double one.
    while visitor.settle().query == before:
        visitor.page.wait_for_timeout(50)
    return visitor


def test_a_chosen_tab_comes_into_view_and_a_click_on_a_panel_applies_it(follow):
    visitor = follow("").tab("Compare")
    expect(visitor.page.locator(".figure-stage-rho")).to_be_in_viewport(ratio=1)
    shown = [visitor.number(f".figure-panel-{k} .panel-pa") for k in ("plain", "rotation", "both")]
    assert shown == pytest.approx([0.13, 0.43, 0.53], abs=0.01)
    assert click_at(visitor, "panel-both", 0).number(".pa-computed") == shown[2]
    button = visitor.page.locator(".figure-panel-rotation").get_by_role("button", name="Use")
    button.press("Enter")
    assert visitor.settle().number(".pa-computed") == shown[1]
    assert button.inner_text() == "In use"


@pytest.mark.long
def test_a_curve_is_set_by_a_click_by_the_keyboard_and_by_its_best_point(follow):
    visitor = follow("target=cauchy&tab=curves")
    assert visitor.text(".figure-curve-r .no-box") == "No box for r < 1"
    r = float(click_at(visitor, "curve-r", 2).query["r"])
    assert r == pytest.approx(2, abs=0.011)  # A click is placed to a pixel, which is about a step.
    for _ in range(3):
        visitor.control("slider", "Along r").press("ArrowRight")
    assert float(visitor.settle().query["r"]) == pytest.approx(r + 0.03)
    pins = visitor.plot("curve-r", PINS)
    assert pins[next(about for about in pins if about.startswith("now"))] == pytest.approx(r + 0.03)
    assert visitor.click("Best: r = 1.26").number(".pa-computed") == 0.836

    visitor.choose("Density", "lognormal")
    pa = click_at(visitor, "curve-lam1", 0).number(".pa-computed")
    assert pa == pytest.approx(0.795, abs=0.005)

    visitor.choose("Density", "normal2")
    pa = click_at(visitor, "curve-angle", 45).number(".pa-computed")
    assert pa == pytest.approx(0.534, abs=0.005)
    assert "angle" not in visitor.click("Cholesky").query


@pytest.mark.long
def test_the_player_plays_the_real_proposals(follow):
    visitor = follow("target=normal&seed=5&tab=step")
    made = rucore.RatioOfUniforms(rucore.Target(lambda x: -(x**2) / 2)).propose(1000, 5)
    for _ in range(6):
        visitor.click("Step")
    # The rejected dots come first, to lie under the accepted.
    theta = made.theta[np.argsort(made.accepted[:6], kind="stable"), 0]
    assert visitor.plot("step-theta", DOTS) == pytest.approx(theta, abs=1e-4)
    assert visitor.marks("step-theta")["dot"][0] == pytest.approx(made.theta[5, 0], abs=1e-4)
    assert visitor.marks("step-region")["dot"] == pytest.approx([*made.v[5], made.u[5]], abs=1e-4)

    visitor.choose("Speed", "200/s").click("Play")
    expect(visitor.page.locator(".step-count")).to_have_text(re.compile(r"\d{3}"))
    count = int(visitor.click("Step").number(".step-count"))
    assert visitor.number(".step-pa") == pytest.approx(made.accepted[:count].mean(), abs=6e-4)

    assert visitor.type("r", 1).number(".step-count") == count
    assert visitor.click("Reset").plot("step-theta", DOTS) == []
    visitor.choose("Speed", "4/s")


@pytest.mark.long
def test_the_player_stops_when_its_tab_closes_and_plays_adaptive_rejection_too(follow):
    visitor = follow("target=gamma&tab=others")
    fast = "[data-sampler=metropolis][data-figure=efficiency]"
    usual = visitor.number(fast)
    assert visitor.type("Step size", 0.05).number(fast) < usual / 5

    visitor.click("Watch the hull tighten").click("Play")
    expect(visitor.page.locator(".step-evaluations")).not_to_have_text("0")
    visitor.tab("Box and summary").tab("Step through")
    assert visitor.control("button", "Play").is_visible()
    assert visitor.number(".step-count") > 0

    assert "not log-concave" in visitor.choose("Density", "cauchy").text(".refusal")


def test_a_tab_s_plots_keep_their_axes_when_a_menu_opens(follow):
    visitor = follow("target=gamma&tab=compare").click("Lessons")
    assert visitor.plot("panel-plain", "view.axis_views[0].bbox.width") > 100
