"""Split, straightened and lightened densities, in the pictures and on the page."""

import re
from urllib.parse import quote

import holoviews as hv
import numpy as np
import pytest
from scipy import stats

import rucore
from rou_explorer import Explorer, lessons, plot, url
from rou_explorer.compute import compare, curves, player, scene, solid, stages, summary
from rou_explorer.drawing import Dots
from rou_explorer.settings import Settings
from rou_explorer.state.store import Result, Store
from rou_explorer.views.parts import Parts
from rou_explorer.views.readout import readout

FAR = "formula=" + quote("dnorm(x) + 3*dnorm(x, 1000, 0.01)") + "&n=100"
NORMAL_PA = np.sqrt(np.pi * np.e / 6) / 1.5


def mark(drawing, label):
    (found,) = (each for each in drawing.marks if each.label == label)
    return found


def rings(points):
    parts = np.split(points, np.flatnonzero(np.isnan(points[:, 0])))
    return [part[~np.isnan(part[:, 0])] for part in parts]


def area(points):
    return sum(
        abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in map(np.transpose, rings(points))
    )


def banner(app):
    (pane,) = app.__panel__().select(lambda part: "finding" in part.css_classes)
    return pane.object


def press(app, name):
    (button,) = app.__panel__().select(lambda part: name in part.css_classes)
    button.clicks += 1


def test_the_regions_fill_the_share_pa_of_all_the_boxes(settings_for):
    result = scene.compute(settings_for("target=spike&split=true&r=1.5"))
    region = result.drawings[2]
    filled = area(mark(region, "region C(r)").points) / area(mark(region, "box").points)
    assert filled == pytest.approx(result.rates.computed, abs=0.005)


@pytest.mark.parametrize("w", [0.2, 0.8])
def test_a_piece_keeps_its_colour_on_all_three_plots_whatever_its_share(w, settings_for):
    result = scene.compute(settings_for(f"target=islands&split=true&w={w}"))
    assert [piece.share for piece in result.pieces] == pytest.approx([w, 1 - w], abs=0.002)
    theta, rho, region = (drawing.lightened(0.5) for drawing in result.drawings)
    dots = mark(theta, "draws from above the slice")
    assert (dots.piece == (dots.points @ [9, -7] > 65)).all()
    for drawing in (theta, rho, region):
        kept = [m.piece for m in drawing.marks if isinstance(m, Dots) and m.role != "rejected"]
        assert (np.concatenate(kept) == 0).mean() == pytest.approx(w, abs=0.07)
    for drawing in (rho, region):
        dots = next(m for m in drawing.marks if isinstance(m, Dots) and m.role == "sample")
        assert not (dots.points[dots.piece == 0, 1] < 0.5).any()


def test_each_piece_s_hat_covers_it_and_the_histograms_sum_to_one(settings_for):
    theta = scene.compute(settings_for("target=mixture&split=true")).drawings[0]
    x, hat = mark(theta, "box, as a hat").points.T
    assert not (hat < 0.999 * (0.25 * stats.norm.pdf(x) + 0.75 * stats.norm.pdf(x, 10))).any()
    assert area(mark(theta, "sample").points) == pytest.approx(1, abs=0.005)


@pytest.mark.filterwarnings("ignore::rucore.LowAcceptanceWarning")
@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize(("focus", "share", "mean", "sd"), [(1, 0.25, 0, 1), (2, 0.75, 1000, 0.01)])
def test_a_close_up_frames_one_mode_at_its_own_scale(split, focus, share, mean, sd, settings_for):
    theta, rho, _ = scene.compute(settings_for(f"{FAR}&split={split}&focus={focus}")).drawings
    assert (np.array([theta.x.low, theta.x.high]) - mean) / sd == pytest.approx(
        [-3.4, 3.4], abs=0.3
    )
    assert (rho.x.high - rho.x.low) / sd == pytest.approx(6.8, abs=0.5)
    # So few draws can make a bar far taller than the curve.
    tallest = max(share * stats.norm.pdf(0) / sd, np.nanmax(mark(theta, "sample").points[:, 1]))
    assert 1 < theta.y.high / tallest < 1.2


def test_a_close_up_in_the_plane_has_that_mode_s_contours_beside_the_whole_region(settings_for):
    near, far = (scene.compute(settings_for(f"target=islands&focus={k}")).drawings for k in (2, 0))
    shares = 0.25, 0.5, 0.9, 0.99
    lines = (mark(near[0], f"{share:.0%} contour").points for share in shares)
    radii = [np.hypot(*(line - [9, -7]).T).mean() for line in lines]
    assert stats.chi(2).cdf(radii) == pytest.approx(shares, abs=0.02)
    assert (near[2].x, near[2].y) == (far[2].x, far[2].y)


@pytest.mark.parametrize("turn", [0, 25, -130])
def test_the_side_view_stacks_slices_whose_volume_is_pa_of_the_box(turn, settings_for):
    result = scene.compute(settings_for(f"target=normal2&corr=0.8&turn={turn}"))
    side = result.drawings[2]
    # The box is a unit cube, and a level slice is foreshortened by the tilt.
    areas = [area(ring) / solid.TILT for ring in rings(mark(side, "slices of C(r)").points)]
    assert np.mean(areas) == pytest.approx(result.rates.computed, rel=0.02)
    x, y = np.concatenate([each.points for each in side.marks]).T
    assert side.x.low < np.nanmin(x) < np.nanmax(x) < side.x.high
    assert side.y.low < np.nanmin(y) < np.nanmax(y) < side.y.high


def test_a_piece_with_no_box_shows_why(settings_for):
    result = scene.compute(settings_for("target=mixture&split=true&r=0"))
    assert (result.verdict, result.drawings[2].title) == ("heavy_tail", "Region C(r), with no box")


@pytest.mark.parametrize(
    ("target", "words", "pa"),
    [
        ("mixture", "2 modes", NORMAL_PA),
        ("banana", "bend", 0.534),
        ("normal2", "Correlation", 0.534),
        ("lognormal", "Skew", NORMAL_PA),
    ],
)
def test_the_banner_names_what_costs_pa_and_its_button_mends_it(target, words, pa):
    app = Explorer(target)
    assert words in banner(app)
    assert f"pa is {app.sampler.pa:.2f}, and could be {pa:.2f}" in banner(app)
    press(app, "mend")
    assert app.sampler.pa == pytest.approx(pa, abs=0.001)
    assert "could be 0" not in banner(app)


def test_a_cost_found_before_a_slider_moved_loses_its_figure():
    store = Store(Settings(target="mixture"))
    store.start()
    moved = store.settings.replace(r=0.7)
    store.scene = Result(moved, scene.compute(moved))
    words = readout(Parts(store)).objects[0].object
    assert ("2 modes" in words, "could be 0" in words) == (True, False)


def test_no_lesson_names_a_plot_by_its_place():
    for lesson in lessons.shipped().values():
        for step in lesson.steps:
            said = " ".join(f"{step.text} {step.question} {step.answer}".split())
            assert not re.search(r"on the (left|right)|-hand|(left|middle|right) plot", said)


def test_a_lesson_s_answer_is_not_given_away():
    assert "modes" not in banner(Explorer(lesson="pieces"))


def test_the_banner_claims_an_exhaustive_search_only_for_a_formula():
    assert "Exhaustive search" in banner(Explorer(formula="dnorm(x)"))
    assert "Heuristic search" in banner(Explorer(rucore.Target(lambda x: -x * x)))
    assert "Exhaustive" not in banner(Explorer(formula="dnorm(x)", search="local"))


@pytest.mark.parametrize(
    ("target", "switch", "least"),
    [
        ("mixture", "split", 0.75),
        ("spike", "split", 0.7),
        ("islands", "split", 0.5),
        ("banana", "straighten", 0.5),
        ("funnel", "straighten", 0.5),
    ],
)
def test_best_settings_moves_the_new_controls(target, switch, least, settings_for):
    start = settings_for(f"target={target}&asinh=1")
    best = settings_for(f"target={target}&asinh=1&{url.query(stages.best(start))}")
    assert (getattr(best, switch), best.asinh) == (True, None)
    assert stages.boxed(best).sampler.pa >= least


def test_the_switches_find_asinh_and_box_cox_without_a_clash():
    app = Explorer(formula="dcauchy(x) * dlnorm(y)")
    app.widgets["asinh"].value = True
    app.widgets["asinh1"].value = 2.0
    assert app.sampler.chain.asinh[0] == 2
    app.widgets["lam"].value = True
    assert [s is None for s in app.sampler.chain.asinh] == [False, True]
    assert app.sampler.chain.lam == (None, pytest.approx(0, abs=0.01))


@pytest.mark.parametrize(
    ("query", "key"),
    [("target=mixture", "split"), ("target=banana", "straighten"), ("target=cauchy", "asinh")],
)
def test_compare_adds_the_remedy_that_applies_and_keeps_the_way_back(query, key, settings_for):
    plain, *_, remedy = compare.compute(settings_for(query)).panels
    assert (plain.current, remedy.key, remedy.current) == (True, key, False)
    query += f"&{remedy.query}"
    assert scene.compute(settings_for(query)).rates.computed == remedy.pa
    back, *_, again = compare.compute(settings_for(query)).panels
    assert (back.pa, back.current, again.current) == (plain.pa, False, True)
    assert not getattr(settings_for(f"{query}&{back.query}"), key)


def test_the_strip_takes_a_cauchy_through_asinh_to_a_hyperbolic_secant(settings_for):
    for stage, drawing in compare.compute(settings_for("target=cauchy&asinh=1")).strip.items():
        x, y = mark(drawing, "density").points.T
        truth = stats.cauchy if stage in ("theta", "phi") else stats.hypsecant
        assert y == pytest.approx(truth.pdf(x), abs=1e-3)


def test_the_curves_follow_the_split_and_the_scale_of_asinh(settings_for):
    *_, split = curves.compute(settings_for("target=mixture&split=true"))
    assert [curve.key for curve in split.curves] == ["r"]
    assert split.curves[0].sweep.best == pytest.approx((0.5, NORMAL_PA), abs=0.01)
    query = "formula=dcauchy(x, 0, 0.001)&asinh=0.001"
    *_, light = curves.compute(settings_for(query))
    s, pa = light.curves[1].sweep.best
    there = settings_for(f"{query}&{url.query(light.curves[1].sets(s))}")
    assert stages.boxed(there).sampler.pa == pytest.approx(pa)
    assert pa > light.curves[1].pa


def test_the_player_shows_each_proposal_in_its_own_piece_s_box(settings_for):
    settings = settings_for("target=mixture&split=true&focus=1")
    film, drawn = player.compute(settings), stages.sampled(settings).sample.theta[:, 0]
    theta, region = (mark(film.plots[name].at(200), "accepted") for name in ("theta", "region"))
    order = np.argsort(theta.times[:, 0])
    assert theta.points[order, 0] == pytest.approx(drawn[: film.outcomes[:200].count("accepted")])
    assert ((theta.points[:, 0] > 5) == theta.piece).all()
    assert ((region.points[:, 0] > 0.25) == region.piece).all()
    assert (film.values["piece"][theta.times[:, 0].astype(int) - 1] == theta.piece + 1).all()


def test_the_summary_lists_the_pieces_and_the_box_of_the_one_in_view(settings_for):
    result = summary.compute(settings_for("target=mixture&split=true&focus=1"))
    rows = np.array([(row.mode[0], row.share, row.pa) for row in result.pieces])
    assert rows == pytest.approx(np.array([[0, 0.25, NORMAL_PA], [10, 0.75, NORMAL_PA]]), abs=1e-3)
    assert [edge.theta[0] for edge in result.edges] == pytest.approx(
        [0, -(3**0.5), 3**0.5], abs=0.01
    )


def test_plot_draws_a_split_sampler_with_a_key_to_its_pieces(settings_for):
    sampler = rucore.RatioOfUniforms(stages.target(settings_for("target=islands")), split=True)
    figure = hv.render(plot(sampler, sampler.sample(200, rng=1), turn=30).values()[2])
    labels = {item.label.value for item in figure.legend[0].items}
    assert {"1: 70%, pa 0.53", "2: 30%, pa 0.53", "slices of C(r)"} <= labels


@pytest.mark.parametrize(
    ("query", "pa"),
    [("target=cauchy&asinh=auto", 0.850), ("target=cauchy&r=3", 0.836), ("target=cauchy", 0.836)],
)
def test_best_settings_never_lowers_pa(settings_for, query, pa):
    before = settings_for(query)
    after, problems = url.read(url.query(stages.best(before)), before)
    assert not problems
    assert stages.boxed(after).sampler.pa == pytest.approx(pa, abs=0.001)


def test_best_settings_does_not_keep_the_wrong_box_of_a_local_search(settings_for):
    before = settings_for("target=mixture&search=local&init=-1")
    after = url.read(url.query(stages.best(before)), before)[0]
    assert stages.boxed(after).sampler.missed == 0


def test_the_first_visit_is_told_of_the_simplest_cost_first(settings_for):
    report = stages.boxed(settings_for("target=gp&rotate=false")).report
    assert report.costs[0].cause == "correlation"
