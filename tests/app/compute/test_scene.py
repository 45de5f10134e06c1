"""The pictures say what they claim to."""

import re

import numpy as np
import pytest
from scipy import stats

import rucore
from rou_explorer import url
from rou_explorer.compute import contours, scene
from rou_explorer.densities import CATALOGUE, own
from rou_explorer.settings import Settings


def compute(query):
    settings, problems = url.read(query, Settings())
    assert not problems
    return scene.compute(settings)


def marked(drawing, label):
    (mark,) = (mark for mark in drawing.marks if mark.label == label)
    return mark.points


def pieces(points):
    parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [part[~np.isnan(part[:, 0])] for part in parts]


def area(outline):
    x, y = outline.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def contours_of(drawing):
    return [marked(drawing, f"{share:.0%} contour") for share in contours.SHARES]


@pytest.mark.parametrize(("target", "tolerance"), [("normal2", 0.015), ("normal3", 0.04)])
def test_contours_hold_their_stated_shares(target, tolerance):
    rings = contours_of(compute(f"target={target}&corr=0.9").drawings[0])
    squared_radii = [area(ring) / (np.pi * np.sqrt(1 - 0.9**2)) for ring in rings]
    assert stats.chi2(2).cdf(squared_radii) == pytest.approx(contours.SHARES, abs=tolerance)


@pytest.mark.parametrize("bend", [0.5, 1, 2])
def test_the_banana_s_contours_are_whole_and_in_view_to_their_tips(bend):
    for plot in compute(f"target=banana&bend={bend}").drawings[:2]:
        for ring, share in zip(contours_of(plot), contours.SHARES, strict=True):
            assert len(pieces(ring)) == 1
            # It is a bent circle of the radius that holds this share of two normals.
            assert ring[:, 0].max() == pytest.approx(stats.chi(2).ppf(share), rel=0.04)
            assert ring[:, 1].max() < plot.y.high


@pytest.mark.parametrize(
    ("query", "gap"),
    [("target=formula", (-np.inf, 0)), ("formula=exp(-abs(x))*(abs(x-1)>0.5)", (0.5, 1.5))],
)
def test_no_bar_stands_where_the_density_is_zero(query, gap):
    bars = marked(compute(query).drawings[0], "sample")
    walls, tops = bars[::2, 0], bars[1:-1:2, 1]
    assert not ((walls[1:] > gap[0]) & (walls[:-1] < gap[1]) & (tops > 0)).any()
    assert area(bars) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("target=normal2&rotate=true", "ρ = θ − mode, rotated."),
        ("target=gp&lam=auto&rotate=true", "after Box-Cox, less its mode, and then rotated"),
        ("target=cauchy&asinh=1", "after asinh"),
        ("target=banana&straighten=true", "after straightening"),
    ],
)
def test_the_rho_plot_says_what_is_switched_on(query, words):
    assert words in compute(query).drawings[1].subtitle


def test_marginal_contours_do_not_bridge_the_gap_between_modes():
    points = np.random.default_rng(1).normal(size=(4000, 2))
    points[::2, 0] += 12
    outer = contours.marginal(points, np.full(4000, 1 / 4000))[-1]
    assert not (np.abs(outer[:, 0] - 6) < 1).any()


def test_a_heavy_tail_does_not_take_the_grid_from_the_inner_contours():
    rings = contours_of(compute("target=student2&nu=0.5&corr=0").drawings[0])
    squared_radii = np.array([area(ring) / np.pi for ring in rings])
    assert stats.f(2, 0.5).cdf(squared_radii / 2) == pytest.approx(contours.SHARES, abs=0.015)


def test_a_contour_follows_a_hard_edge_of_the_support():
    nodes = contours.mesh(*np.tile(np.linspace(-1.2, 1.2, 25), (2, 1)))
    disc = contours.Surface.over(nodes, lambda x: np.where(np.hypot(*x.T) < 1, 0, -np.inf))
    assert np.hypot(*disc.outline(-1).T) == pytest.approx(1, abs=0.1 / contours.EDGE_STEPS)


@pytest.mark.parametrize(
    "query",
    [
        "target=gamma&alpha=0.1&lam=0",
        "target=arcsine&lam=auto",
        "formula=exp(-x-y)&lower=0&lam=0",
    ],
)
def test_a_mode_on_a_bound_does_not_stretch_the_axis_of_rho(query):
    axis = compute(query).drawings[1].x
    assert -60 < axis.low < 0 < axis.high < 20


def test_a_distant_small_mode_stays_in_the_frame_of_rho():
    assert compute("target=mixture&w=0.01&mu2=20").drawings[1].x.low < -20


def test_the_histogram_of_rho_starts_where_the_support_does():
    bars = marked(compute("target=gamma&alpha=1").drawings[1], "sample")
    assert bars[0, 0] == pytest.approx(0, abs=1e-3)


def test_the_region_of_a_bounded_improper_density_is_not_drawn_as_a_pole():
    region = compute("target=improper").drawings[2]
    assert marked(region, "region C(r)")[:, 1].max() < region.y.high


def test_local_search_misses_the_banana_s_tips_as_its_hint_says():
    assert compute("target=banana&search=local").verdict == "wrong"


@pytest.mark.parametrize(
    "query", ["target=normal", "target=cauchy&r=1", "target=beta&r=0", "target=gamma&alpha=1"]
)
def test_the_region_fills_the_share_pa_of_its_box(query):
    result = compute(query)
    region = result.drawings[2]
    filled = area(marked(region, "region C(r)")) / area(marked(region, "box"))
    assert filled == pytest.approx(result.rates.computed, abs=0.005)


def test_the_curve_is_the_normalised_density_and_lies_under_the_hat():
    theta = compute("target=gamma&alpha=3&lam=0.3").drawings[0]
    x, f = marked(theta, "density f").T
    assert f == pytest.approx(stats.gamma(3).pdf(x), abs=1e-3)
    assert not (marked(theta, "box, as a hat")[:, 1] < f * (1 - 1e-6)).any()


def test_the_slice_of_the_box_encloses_the_slice_of_the_region():
    rho = compute("target=banana&u=0.2").drawings[1]
    kept, proposed = marked(rho, "slice of C(r)"), marked(rho, "box, sliced at height u")
    slack = 0.01 * np.ptp(proposed, axis=0)
    assert (np.nanmin(kept, axis=0) > proposed.min(axis=0) - slack).all()
    assert (np.nanmax(kept, axis=0) < proposed.max(axis=0) + slack).all()


def test_a_low_slice_is_true_however_far_the_box_reaches_beyond_it():
    r, u = 3, 0.05
    kept = marked(compute(f"target=normal2&corr=0&r={r}&u={u}").drawings[1], "slice of C(r)")
    assert np.hypot(*kept.T) == pytest.approx(np.sqrt(-2 * (2 * r + 1) * np.log(u)), rel=0.02)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("lam=0.1,0.2,0.3", "2"),
        ("target=normal&lam=0.5", "negative"),
        ("target=normal3&pair=1,5", "pair"),
        ("formula=0*x", "zero"),
        ("formula=x&lower=2&upper=1", "lower bound"),
        ("formula=a*b*c*d&variables=a,b,c,d", "up to 3"),
    ],
)
def test_refused_settings_give_the_cause_and_no_numbers(query, cause):
    result = compute(query)
    assert (result.verdict, result.rates, result.drawings) == ("error", None, ())
    assert cause in result.message


@pytest.mark.parametrize("query", ["target=gamma&alpha=0.05", "target=cauchy", "formula=exp(x)"])
def test_with_no_box_the_region_runs_out_of_its_frame(query):
    result = compute(query)
    region = result.drawings[2]
    v, u = marked(region, "region C(r)").T
    assert u.max() > region.y.high or np.abs(v).max() > region.x.high
    assert result.rates is None


def test_a_logf_that_raises_is_quoted():
    def logf(x):
        raise KeyError("no such column")

    entry = own("own", "Own", "", lambda: rucore.Target(logf))
    assert "no such column" in scene.compute(Settings(target="own", own=(entry,))).message


@pytest.mark.parametrize(
    "query",
    ["target=arcsine", "target=student2&nu=1", "target=coagulation", "target=gamma&alpha=0.1"],
)
def test_every_fix_is_a_query_that_gives_a_box(query):
    fixes = compute(query).fixes
    assert fixes
    for fix in fixes:
        settings, _ = url.read(fix.query, url.read(query, Settings())[0])
        assert scene.compute(settings).rates.computed == pytest.approx(fix.pa, rel=0.01)


REMEDIES = {
    "rotation": "[Rr]otation",
    "Box-Cox": "Box-Cox",
    "log scale": "log scale",
    "straightening": "[Ss]traighten",
    "split": "Split|boxes",
    "r": r"\br\b",
}


def first_remedy(words):
    found = {re.search(pattern, words): name for name, pattern in REMEDIES.items()}
    return found.get(min(filter(None, found), key=re.Match.start, default=""))


@pytest.mark.parametrize("key", CATALOGUE)
def test_the_banner_and_the_density_s_hint_agree_on_what_to_try_first(key):
    settings = Settings(target=key, n=10)
    result, hinted = scene.compute(settings), first_remedy(CATALOGUE[key].teaches)
    cost = scene.largest_cost(settings) if hinted and result.verdict == "ok" else None
    offers = [*result.fixes, *([cost.fix] if cost else [])]
    assert not (hinted and offers) or first_remedy(offers[0].label) == hinted


@pytest.mark.parametrize("formula", ["x^-0.6*exp(-x)*(x>0)", "(-x)^-0.6*exp(x)*(x<0)"])
def test_a_pole_at_the_end_of_a_typed_support_is_marked_at_the_top(formula):
    theta = compute(url.query({"formula": formula})).drawings[0]
    assert marked(theta, "pole")[0, 1] > 0.9 * theta.y.high


@pytest.mark.parametrize(("focus", "label"), [(0, "modes"), (1, "pole"), (2, "mode")])
def test_only_a_pole_is_labelled_as_one(focus, label):
    formula = "dgamma(x, 0.5, 1) + dnorm(x, 10)"
    theta = compute(url.query({"formula": formula, "lower": 0, "focus": focus})).drawings[0]
    assert [mark.label for mark in theta.marks if mark.role == "mode"] == [label]
