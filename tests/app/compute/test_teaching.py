"""The four tabs to teach with, against closed forms and the samplers themselves."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rou_explorer import url
from rou_explorer.compute import compare, curves, others, player, scene, stages
from rou_explorer.compute.adaptive import Refusal
from rou_explorer.drawing import Line, Pins
from rou_explorer.settings import Settings


def traced(settings):
    return [*curves.compute(settings)][-1]


def read(query, start=None):
    settings, problems = url.read(query, start or Settings())
    assert not problems
    return settings


def curve(query, key):
    (found,) = (each for each in traced(read(query)).curves if each.key == key)
    return found


def showing(drawing, label, time=None):
    (mark,) = (mark for mark in drawing.marks if mark.label == label)
    if time is None:
        return mark.points
    points = mark.points[(mark.times[:, 0] <= time) & (time < mark.times[:, 1])]
    return points[~np.isnan(points[:, 0])]


def test_the_cauchy_curve_shades_r_below_1_and_peaks_near_1_26():
    found = curve("target=cauchy", "r")
    shaded = showing(found.drawing, "no box")[:, 0]
    assert (shaded.min(), shaded.max()) == (0, 1)
    ((r, pa),) = showing(found.drawing, "best")
    assert (round(r, 2), round(pa, 3)) == (1.26, 0.836)


@pytest.mark.parametrize("lam", ["", "auto", "0.5"])
def test_the_gamma_curve_shades_lambda_above_alpha(lam):
    assert curve(f"target=gamma&alpha=0.1&lam={lam}", "lam1").sweep.gaps[-1] == (0.1, 2)


def test_a_narrow_range_with_a_box_is_found_when_the_setting_lies_in_it(monkeypatch):
    monkeypatch.setattr(curves, "LAM_NODES", (-1, 1, 2))
    assert curve("target=gamma&alpha=0.1&lam=0.05", "lam1").sweep.gaps[-1] == (0.1, 2)


def test_the_curve_of_a_normal_is_the_closed_form():
    r, pa = curve("target=normal", "r").sweep.points[1:].T
    exact = np.sqrt(np.pi * np.e * r / (2 * (r + 1))) / (r + 1)
    assert pa == pytest.approx(exact, abs=0.012)


@pytest.mark.parametrize(("key", "change"), [("r", "r=0.83"), ("lam1", "lam=0.83")])
def test_a_curve_is_not_traced_again_when_its_own_setting_moves(key, change):
    before, after = (curve(f"target=gamma&lam=0.3&{query}", key) for query in ("", change))
    assert after.sweep is before.sweep
    assert showing(after.drawing, "now", 0.83).tolist() == [[0.83, after.pa]]


def test_for_equal_variances_45_degrees_does_as_well_as_cholesky():
    result = traced(read("target=normal2&corr=0.9"))
    angle, pa = result.curves[-1].sweep.best
    assert angle == pytest.approx(45, abs=0.2)
    assert (pa, result.curves[-1].cholesky) == pytest.approx((0.534, 0.534), abs=0.001)


@pytest.mark.parametrize("query", ["target=gp", "target=gp&angle=30&lam=0.2,0.5"])
def test_each_panel_applies_the_settings_whose_pa_it_shows(query):
    for i, panel in enumerate(compare.compute(read(query)).panels):
        applied = read(panel.query, read(query))
        assert scene.compute(applied).rates.computed == panel.pa
        assert [each.current for each in compare.compute(applied).panels] == [
            j == i for j in range(4)
        ]


def test_a_panel_that_does_not_apply_says_why():
    plain, rotation, box_cox, _ = compare.compute(read("target=normal&r=0")).panels
    assert (plain.pa, plain.note) == (None, "No box: heavy tail")
    assert "only one" in rotation.note
    assert "bounded" in box_cox.note


def test_the_strip_takes_a_lognormal_and_its_quantiles_to_a_normal():
    strip = compare.compute(read("target=lognormal&lam=0")).strip
    for stage, drawing in strip.items():
        truth = stats.lognorm(1) if stage in ("theta", "phi") else stats.norm()
        x, y = showing(drawing, "density").T
        assert y == pytest.approx(truth.pdf(x), abs=1e-3)
        marked = [mark.points[0, 0] for mark in drawing.marks if isinstance(mark, Pins)]
        assert truth.cdf(marked) == pytest.approx([0.05, 0.25, 0.5, 0.75, 0.95], abs=0.005)


@pytest.mark.parametrize(
    "query", ["target=gamma&lam=0.3", "target=banana&seed=7", "target=mixture&search=local"]
)
def test_the_player_shows_the_proposals_that_made_the_sample(query):
    film, sample = player.compute(read(query)), stages.sampled(read(query)).sample
    d = sample.theta.shape[1]
    for time in (0, 1, 17, player.PROPOSALS):
        n = film.outcomes[:time].count("accepted")
        for name, drawn in (("theta", sample.theta), ("rho", sample.rho)):
            assert showing(film.plots[name], "accepted", time)[:, :d] == pytest.approx(drawn[:n])
        assert len(showing(film.plots["region"], "rejected", time)) == time - n


def test_a_proposal_lands_under_the_density_just_when_it_is_accepted():
    theta = player.compute(read("target=gamma&alpha=3&lam=0.3")).plots["theta"]
    for label, under in (("accepted", True), ("rejected", False)):
        x, height = showing(theta, label, player.PROPOSALS).T
        seen = np.isfinite(height)
        assert ((height < stats.gamma(3).pdf(x))[seen] == under).all()


def test_the_hull_and_the_squeeze_hold_log_f_between_them_and_tighten():
    settings = read("target=normal&sampler=adaptive&seed=3")
    film, sampler = player.compute(settings), rucore.AdaptiveRejection(stages.target(settings))
    assert film.outcomes == [step.outcome for step in sampler.steps(player.PROPOSALS, 3)]
    grid, slack = np.linspace(-1, 1), []
    for time in (0, 30, player.PROPOSALS):
        hull, squeeze = (showing(film.plots["log"], name, time).T for name in ("hull", "squeeze"))
        assert (hull[1] + sampler.log_top >= -(hull[0] ** 2) / 2 - 1e-9).all()
        assert (squeeze[1] + sampler.log_top <= -(squeeze[0] ** 2) / 2 + 1e-9).all()
        slack.append((np.interp(grid, *hull) - np.interp(grid, *squeeze)).mean())
    assert slack[0] > slack[1] > slack[2]


def test_a_refusal_draws_a_point_of_log_f_below_its_chord():
    refusal = others.compute(read("target=mixture&n=200")).adaptive
    assert "not log-concave" in refusal.message
    ((x, y),) = showing(refusal.drawing, "below the chord")
    assert y < np.interp(x, *showing(refusal.drawing, "chord").T)


def test_set_up_counts_on_both_sides_and_so_does_finding_lambda():
    settings = read("target=lognormal&lam=auto&burn_in=100&step=1")
    result, target = others.compute(settings), stages.target(settings)
    sampler = rucore.RatioOfUniforms(target, lam="auto")
    spent = sampler.evaluations + sampler.sample(5000, 1).proposals
    assert result.rou.efficiency == 5000 / spent
    chain = rucore.Metropolis(target, 1).sample(5000, 1, burn_in=100)
    spent = chain.setup_evaluations + chain.evaluations
    assert result.metropolis.efficiency == chain.ess[0] / spent


def test_a_chain_that_misses_a_mode_is_called_astray():
    assert others.compute(read("target=normal")).astray is None
    assert others.compute(read("target=mixture&mu2=20&w=0.5&step=0.05")).astray > 0.4


def test_no_sampler_runs_on_an_improper_density():
    for tab in (compare, others):
        with pytest.raises(ValueError, match="infinite"):
            tab.compute(read("target=improper"))
    assert isinstance(player.compute(read("target=improper&sampler=adaptive")), Refusal)
    assert not traced(read("target=improper")).curves


@pytest.mark.parametrize(
    "query",
    [
        "target=arcsine",
        "target=normal3&pair=2,3&n=1&burn_in=0",
        "target=student2&nu=1",
        "formula=exp(-x^2-y)&lower=none,0&lam=none,0.4",
    ],
)
def test_every_kind_of_density_gets_frames_with_something_in_them(query):
    settings = read(query)
    compared = compare.compute(settings)
    drawings = [panel.drawing for panel in compared.panels if panel.drawing]
    drawings += compared.strip.values()
    drawings += [drawing for row in others.compute(settings).rows for drawing in row.values()]
    for drawing in drawings:
        x = np.concatenate([mark.points[:, 0] for mark in drawing.marks if isinstance(mark, Line)])
        assert ((x >= drawing.x.low) & (x <= drawing.x.high)).any(), drawing.title
        assert -np.inf < drawing.y.low < drawing.y.high < np.inf, drawing.title


def test_the_first_curve_is_a_sketch_that_claims_no_peak_and_no_edge(settings_for):
    first, second, *_ = curves.compute(settings_for("target=cauchy&r=1.2"))
    sketch, curve = first.curves[0].sweep, second.curves[0].sweep
    assert (sketch.rough, sketch.best, sketch.gaps, curve.rough) == (True, None, (), False)
    r, pa = sketch.points.T
    assert np.isnan(pa[r < 1]).all()
    assert pa[r == 1] == pytest.approx(np.pi / 4, abs=1e-3)
