"""What a lecturer sees and does in the first minutes."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from rou_explorer.densities import CATALOGUE

PLOTS = ("theta", "rho", "region")
RELEASED = json.loads((Path(__file__).parents[1] / "reference/released.json").read_text("utf-8"))


def test_rotation_and_then_box_cox_lift_pa_on_the_gp_example(follow):
    visitor = follow("")
    for control, pa in ((None, 0.13), ("Rotation", 0.43), ("Box-Cox", 0.53)):
        if control:
            visitor.switch(control)
        assert visitor.number(".pa-computed") == pytest.approx(pa, abs=0.01)
        assert visitor.number(".pa-estimated") == pytest.approx(pa, abs=0.02)
    assert "Box found" in visitor.text(".verdict")

    found = visitor.box("λ₂").input_value()
    visitor.type("λ₁", 1)
    assert visitor.query["lam"] == f"1,{found}"
    assert visitor.click("Find λ").number(".pa-computed") == pytest.approx(0.53, abs=0.01)

    visitor.choose("Density", "rain")
    sigma, xi = map(float, re.findall(r"\d+\.\d+", visitor.text(".notes .mode")))
    assert (sigma, xi) == (pytest.approx(7.4, abs=0.1), pytest.approx(0.18, abs=0.015))


@pytest.mark.long
def test_every_density_draws_three_plots_that_fit_a_projector(follow):
    visitor = follow("")
    for key in [*CATALOGUE, "formula"]:
        visitor.choose("Density", key)
        assert visitor.verdict in ("ok", "unbounded", "heavy_tail", "improper"), key
        assert "\\" not in visitor.text(".typeset"), key
        assert visitor.page.locator(".typeset math").count(), key
        for name in PLOTS:
            assert max(visitor.points(name)) > 0, (key, name)
            box = visitor.page.locator(f".{name}-canvas").bounding_box()
            assert min(box["width"], box["height"]) > 280, (key, name)
        assert visitor.shows(".readout, .plots"), key


@pytest.mark.long
def test_every_released_link_shows_its_figure(follow):
    for query, (selector, pattern) in RELEASED["links"].items():
        visitor = follow(query)
        assert re.search(pattern, visitor.text(selector)), query
        assert not visitor.page.locator(".notice").count(), query


def test_an_angle_set_by_hand_is_shown_until_rotation_is_switched(follow):
    visitor = follow("target=normal2&angle=30")
    assert "30°" in visitor.text(".by-hand")
    assert "angle" not in visitor.switch("Rotation").query
    assert not visitor.page.locator(".by-hand").count()


@pytest.mark.long
def test_a_phone_stacks_the_plots_keeps_r_beside_them_and_zooms_with_two_fingers(visit):
    visitor = visit("target=normal3&theme=dark", size=(390, 844), has_touch=True, is_mobile=True)
    page = visitor.page
    boxes = [page.locator(f".{name}-canvas").bounding_box() for name in PLOTS]
    assert len({box["x"] for box in boxes}) == 1
    assert all(box["width"] > 330 for box in boxes)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert visitor.shows(".pa-computed, .region-canvas, .r-row")

    touch = page.context.new_cdp_session(page)

    def fingers(*paths):
        for step in range(9):
            points = [{"x": x + dx * step, "y": y + dy * step} for x, y, dx, dy in paths]
            kind = "touchMove" if step else "touchStart"
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return visitor.settle().plot("region", "plot.x_range.span")

    y = boxes[2]["y"] + boxes[2]["height"] / 2
    whole = visitor.plot("region", "plot.x_range.span")
    zoomed = fingers((200, y, -6, 0), (240, y, 6, 0))
    assert zoomed < 0.9 * whole
    assert fingers((220, y, 0, -15)) == zoomed
    assert page.evaluate("scrollY") > 50

    page.evaluate("scrollTo(0, 0)")
    for menu in ("Lessons", "Export", "Share"):
        assert visitor.click(menu).shows(f".{menu.lower()}-menu-card")
        page.keyboard.press("Escape")


@pytest.mark.long
def test_a_drag_is_followed_live_keeps_a_zoom_and_is_one_step_of_history(visit, follow):
    visitor, other = visit("target=normal2"), follow("target=normal2")
    page = visitor.page
    before, steps = visitor.text(".pa-computed"), page.evaluate("history.length")
    visitor.plot("rho", "plot.x_range.setv({start: -0.5, end: 0.5})")

    box = page.locator(".r-row .MuiSlider-root").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 5, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2, middle, steps=5)
    assert visitor.settle().text(".pa-computed") != before
    page.mouse.move(box["x"] + box["width"] + 20, middle, steps=5)
    page.mouse.up()

    assert visitor.settle().query["r"] == "3"
    assert visitor.plot("rho", "[plot.x_range.start, plot.x_range.end]") == [-0.5, 0.5]
    assert page.evaluate("history.length") == steps + 1
    expect(page.locator(".open-tab")).to_have_css("opacity", "1")
    assert other.text(".pa-computed") == before
    assert other.type("r", 3).text(".readout") == visitor.text(".readout")

    page.go_back()
    assert visitor.settle().text(".pa-computed") == before
    assert visitor.control("slider", "r").input_value() == visitor.query["r"] == "0.5"

    for _ in range(3):
        visitor.control("slider", "r").press("ArrowRight")
    assert visitor.settle().query["r"] == "0.53"
    shown = visitor.text(".main")
    page.reload()
    assert visitor.settle().text(".main") == shown
