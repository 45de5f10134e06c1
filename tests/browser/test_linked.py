"""Pointing at a proposal or a bar marks it on all three plots, with no word to the server."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import rucore

PLOTS = ("theta", "rho", "region")
SCALES = "view.frame.bbox.width / plot.x_range.span / (view.frame.bbox.height / plot.y_range.span)"


def gamma(r):
    target = rucore.Target(lambda x: np.log(x) - x, lower=0)
    return rucore.RatioOfUniforms(target, r=r)


def area(outline):
    x, y = outline.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


@pytest.mark.parametrize("r", [1, 0.5])
def test_a_proposal_is_marked_on_all_three_plots_with_its_ray(follow, r):
    visitor, made = follow(f"target=gamma&r={r}&n=20"), gamma(r).propose(20, 1)
    i = np.flatnonzero(made.accepted)[3]
    u, (v,), (rho,), (theta,) = made.u[i], made.v[i], made.rho[i], made.theta[i]
    visitor.point("region", v, u)
    expect(visitor.page.locator(".figure-region .pointed")).to_contain_text(f"Proposal {i + 1},")

    height = u ** (r + 1)
    places = (theta, height * stats.gamma(2).pdf(1)), (rho, height), (v, u)
    for name, place, values in zip(PLOTS, places, ([theta], [rho], [u, v]), strict=True):
        assert visitor.marks(name)["dot"] == pytest.approx(place, abs=1e-3)
        told = re.findall(r"= (−?[\d.]*\d)", visitor.text(f".figure-{name} .pointed"))
        assert [float(x.replace("−", "-")) for x in told] == pytest.approx(values, rel=6e-3)
    ray = visitor.marks("region")["shapes"][-1]
    assert ray[:, 0] == pytest.approx(rho * ray[:, 1] ** r, abs=1e-3)
    assert (ray[0].tolist(), ray[:, 1].max() > u) == ([0, 0], True)

    visitor.page.mouse.move(0, 0)
    expect(visitor.page.locator(".figure-region .pointed")).to_be_empty()
    assert visitor.marks("theta") == {"dot": None, "shapes": []}


@pytest.mark.parametrize(("r", "name"), [(1, "theta"), (0.5, "rho")])
def test_a_bar_lights_a_wedge_with_the_same_share_of_the_region(follow, r, name):
    visitor, sampler = follow(f"target=gamma&r={r}"), gamma(r)
    visitor.point(name, 1.6, 0.1)
    expect(visitor.page.locator(".figure-region .pointed")).to_contain_text("wedge")
    low, high = np.sort(visitor.marks("theta")["shapes"][-1][:, 0])[[0, -1]]
    assert low <= 1.6 + (name == "rho") <= high
    truth = np.diff(stats.gamma(2).cdf([low, high]))[0]

    region = sampler.pa * (sampler.box.b_plus - sampler.box.b_minus)[0]
    assert area(visitor.marks("region")["shapes"][-1]) / region == pytest.approx(truth, rel=0.01)
    for each in PLOTS:
        share = re.search(r"([\d.]+)% of the area", visitor.text(f".figure-{each} .pointed"))[1]
        assert float(share) == pytest.approx(100 * truth, abs=0.06)
    draws = sampler.sample(5000, 1).theta
    caught = re.search(r"([\d.]+)% of the draws", visitor.text(f".figure-{name} .pointed"))[1]
    assert float(caught) == pytest.approx(100 * ((low < draws) & (draws < high)).mean(), abs=0.06)


@pytest.mark.long
def test_a_tapped_draw_stays_marked_through_a_change_of_r_and_sends_nothing(visit):
    visitor = visit(size=(390, 844), has_touch=True, is_mobile=True)
    sent = []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", lambda f: sent.append(f)))
    visitor.open("target=normal2&corr=0&n=3")
    normal = rucore.Target(lambda x: -(x[0] ** 2 + x[1] ** 2) / 2, d=2)
    made = rucore.RatioOfUniforms(normal, rotate=False).propose(1, 1)
    before = len(sent)
    visitor.page.locator(".figure-region .bk-Figure").tap(
        position=visitor.pixel("region", *made.v[0])
    )
    # On a phone one plot is in view, so it gives all four values.
    told = visitor.page.locator(".figure-region .pointed")
    expect(told).to_contain_text(re.compile("θ = .*ρ = .*u = .*v = "))
    assert visitor.marks("theta")["dot"] == pytest.approx(made.theta[0], abs=1e-3)
    # After any tap the page asks whether the server is idle, for the sake of the history.
    assert before > 0
    assert not [each for each in sent[before:] if '"kind"' in each and '"wait"' not in each]

    moved = rucore.RatioOfUniforms(normal, rotate=False, r=1).propose(1, 1)
    assert visitor.type("r", 1).marks("rho")["dot"] == pytest.approx(moved.rho[0], abs=1e-3)
    assert visitor.choose("Density", "banana").marks("rho")["dot"] is None


def test_a_lesson_switches_the_marks_on_and_a_first_visit_is_one_click_from_it(follow):
    visitor = follow("")
    assert "r = 0.5" in visitor.text(".definition")
    assert visitor.text(".figure-rho .says") == "ρ = θ − mode: nothing else is switched on."
    assert "missed" not in visitor.text(".verdict")
    visitor.click("Take lesson 1").click("Next").click("Set r = 1")
    assert "r = 1" in visitor.text(".definition")
    assert "is in C(r): accepted" in visitor.text(".figure-region .pointed")
    assert "the same share" in visitor.click("Next").text(".figure-region .pointed")
    assert not visitor.click("Start over").text(".figure-region .pointed")


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("target=ring", PLOTS),
        ("target=normal2&rotate=true", PLOTS),
        ("target=cauchy&r=1", ["region"]),
    ],
)
def test_a_circle_is_round_in_a_frame_that_is_near_square(follow, query, names):
    visitor = follow(query)
    for name in names:
        assert visitor.plot(name, SCALES) == pytest.approx(1, abs=0.01)
        assert visitor.plot(name, "view.frame.bbox.aspect") == pytest.approx(1, abs=0.15)


def test_on_a_phone_a_lesson_stays_in_reach_with_its_plot(follow):
    follow("").page.set_viewport_size({"width": 390, "height": 844})
    for query, plot in (
        ("lesson=ratio&lesson_step=4", "step-region"),
        ("lesson=ratio&lesson_step=5", "rho"),
        ("lesson=unbounded&lesson_step=4&answer=true", "curve-lam1"),
    ):
        visitor = follow(query)
        assert visitor.shows(".lesson, .lesson-next, .lesson-try"), query
        assert visitor.shows(f".{plot}-canvas", below=".lesson"), query


def test_an_open_question_is_not_answered_by_the_banner(follow):
    visitor = follow("lesson=pieces&lesson_step=5")
    assert visitor.verdict == "unbounded"
    assert "boxes" not in visitor.text(".readout")
    assert "boxes" in visitor.click("Close").text(".readout")


def test_no_button_has_a_tooltip_to_cover_its_neighbours(follow):
    visitor = follow("lesson=ratio&lesson_step=4")
    for name in ("Next", "Step", "Best settings"):
        visitor.control("button", name).hover()
        # Panel would show it after half a second.
        visitor.page.wait_for_timeout(600)
        assert not visitor.page.locator(".bk-tooltip-content:visible").count(), name
