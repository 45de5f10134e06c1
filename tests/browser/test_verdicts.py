"""The page is never silently wrong."""

from urllib.parse import quote

import pytest


@pytest.mark.parametrize(
    ("query", "verdict"),
    [("target=gamma&alpha=0.1", "unbounded"), ("target=cauchy&r=0.5", "heavy_tail")],
)
def test_one_click_mends_a_density_with_no_box(follow, query, verdict):
    visitor = follow(query)
    assert visitor.verdict == verdict
    assert not visitor.page.locator(".pa-estimated, .pa-computed, .sample-table").count()

    visitor.page.locator(".fixes").get_by_role("button").first.click()
    assert visitor.settle().verdict == "ok"
    assert visitor.number(".pa-computed") > 0.5

    # Back to where there is no box: nothing of the sample may be left.
    visitor.page.go_back()
    visitor.page.wait_for_selector(f".verdict[data-verdict={verdict}]")
    assert not visitor.settle().page.locator(".pa-estimated, .pa-computed, .sample-table").count()
    assert "accepted" not in visitor.text(".figure-region")


def test_local_search_misses_a_mode_and_global_search_finds_both(follow):
    visitor = follow("target=mixture&mu2=10&search=local")
    assert "Wrong sample" in visitor.text(".verdict")
    assert visitor.number(".missed") == pytest.approx(75, abs=0.5)
    assert "really sampled" in visitor.text(".figure-theta")
    assert "cut off" in visitor.text(".figure-region")
    assert visitor.type("Start x", 11).number(".missed") == pytest.approx(25, abs=0.5)

    assert visitor.click("Use global search").verdict == "ok"
    assert visitor.page.locator(".notes .mode").count() == 2
    assert visitor.number(".pa-computed") == pytest.approx(0.2756, abs=0.002)
    assert visitor.number(".sample-table tbody td:nth-of-type(1)") == pytest.approx(7.5, abs=0.3)


def test_best_settings_moves_the_controls(follow):
    visitor = follow("target=cauchy").click("Best settings")
    assert visitor.number(".pa-computed") == pytest.approx(0.836, abs=0.002)
    r = visitor.control("slider", "r").input_value()
    assert float(r) == pytest.approx(1.26, abs=0.05)


def test_bad_input_is_named_and_the_rest_is_kept(follow):
    visitor = follow("target=normal&r=-1&n=777&colour=%3Cimg+src%3Dx%3E")
    assert "r must be at least 0" in visitor.text(".notice")
    assert "colour=<img src=x>" in visitor.text(".notice")
    assert visitor.query["n"] == "777"

    visitor.type("r", 1).type("r", "fast")
    assert "“fast” is not a number" in visitor.text(".notice")
    assert visitor.box("r").input_value() == "1"

    assert follow("target=normal&lam=0.5&r=1").verdict == "error"
    assert "negative" in visitor.text(".verdict")
    assert not visitor.page.locator(".pa-computed").count()
    assert visitor.switch("Box-Cox", False).verdict == "ok"
    assert visitor.query["r"] == "1"


def test_a_typed_density_gets_sliders_and_its_typos_are_placed(follow):
    visitor = follow("target=formula")
    visitor.type("Formula for f", "exp(-(x - r)^2/2)")
    assert (visitor.type("your r", 3).query["p.r"], visitor.query["r"]) == ("3", "0.5")
    assert visitor.number(".sample-table tbody td:nth-of-type(1)") == pytest.approx(3, abs=0.1)

    visitor.type("Formula for f", "exp(-x^2 $ 2)")
    assert visitor.text(".verdict mark") == "$"
    assert visitor.box("Formula for f").input_value() == "exp(-x^2 $ 2)"
    assert not visitor.page.locator(".pa-computed, .sample-table").count()
    assert not any(visitor.points("theta"))

    visitor.type("Formula for f", "exp(-(x - r)^2/2)")
    assert visitor.query["p.r"] == "3"


@pytest.mark.long
def test_an_unfinished_search_is_no_plain_success_and_narrower_bounds_mend_it(follow):
    terms = ("40*x*y", "37*y*z", "43*x*z", "29*x*y*z", "31*x*x", "23*y*y")
    formula = " + ".join(f"9000*cos({term})" for term in terms)
    query = f"target=formula&log=1&n=100&formula={quote(formula)}&lower=1&upper="
    visitor = follow(f"{query}9")
    assert visitor.verdict == "unfinished"
    assert int(visitor.text(".verdict .hills").replace(",", "")) > 100
    assert "Give x, y and z narrower bounds" in visitor.text(".verdict")
    assert "unfinished" in visitor.text("section.notes")
    assert "effort" not in visitor.text("section.notes")
    assert follow(f"{query}1.1").verdict == "ok"
