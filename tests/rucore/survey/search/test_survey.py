"""Awkward shapes: each must get its true verdict, and its true pa where it has one."""

import numpy as np
import pytest
from scipy import optimize, stats

import rucore
from rucore import RatioOfUniforms, Target
from tests.rucore.truth import assert_follows


def density(text, **keywords):
    return Target.from_formula(text, log=False, **keywords)


@pytest.mark.parametrize(
    ("text", "bounds", "verdict"),
    [
        ("abs(x - 1)^-0.5 * exp(-x^2)", {}, "unbounded"),
        ("abs(x - 3)^-0.05 * dnorm(x)", {}, "unbounded"),
        ("-log(x)", {"lower": 0, "upper": 1}, "unbounded"),
        ("x^-0.0001 * exp(-x)", {"lower": 0}, "unbounded"),
        ("x^-0.999 * exp(-x)", {"lower": 0}, "unbounded"),
        ("dgamma(x, 0.3) * dnorm(y)", {}, "unbounded"),
        ("exp(-x^2 - y^2) / sqrt(x^2 + y^2)", {}, "unbounded"),
        ("exp(-x^2 - y^2) * abs(x - y)^-0.3", {}, "unbounded"),
        ("(x + y < 1) * (1 - x - y)^-0.5", {"lower": 0}, "unbounded"),
        ("0.999*dnorm(x) + 0.001*dcauchy(x)", {}, "heavy_tail"),
        ("dcauchy(x) * dnorm(y)", {}, "heavy_tail"),
        ("dcauchy(x) * dnorm(y, x)", {}, "heavy_tail"),
        ("dt(x, 3) * dnorm(y, x^2)", {}, "heavy_tail"),
        ("exp(-x^2) / abs(x)", {}, "improper"),
        ("exp(-x^2) / (x - 1)^2", {}, "improper"),
        ("1/x", {"lower": 0, "upper": 1}, "improper"),
        ("1/x^2", {"lower": 0, "upper": 1}, "improper"),
        ("dunif(x/1.78) * dlnorm((y - 0.077*x^2)/1.94, 0, 1.59)", {}, "ok"),
        ("x * exp(y)", {"lower": [0, None]}, "improper"),
        ("dcauchy(x/1.4) * dlnorm((y - 0.206*x^2)/0.449, 0, 1.83)", {}, "heavy_tail"),
        ("dnorm(x) * dgamma(abs(y - 1), 0.7)", {}, "unbounded"),
        ("exp(x)", {}, "improper"),
        ("exp(x * sqrt(x - 2))", {}, "improper"),
        ("x * y", {}, "improper"),
        ("x * y^2", {"lower": 0}, "improper"),
        ("exp(x^2 + y^2 - z^2)", {}, "improper"),
        ("exp(-exp(-x))", {}, "improper"),
        ("exp(-x^2 + 0*y)", {}, "improper"),
        ("1/(1 + x^2 + y^2)", {}, "improper"),
        ("exp(-(y - x^2)^2)", {}, "improper"),
        ("exp(-(x*y - 1)^2)", {"lower": 0}, "improper"),
        ("exp(-(x + 2*y - z)^2 - (x - y)^2)", {}, "improper"),
        ("exp(-(x - 2.3*y)^2) * (1 + exp(-x^2))", {}, "improper"),
    ],
)
def test_trouble_is_found_wherever_it_is(text, bounds, verdict):
    report = rucore.diagnose(density(text, **bounds))
    assert report.verdict == verdict
    assert "nan" not in report.message
    assert np.isfinite(report.cloud.rho).all()


@pytest.mark.parametrize(
    "target",
    [
        density("dnorm(x, 0, 3) * dnorm(y, 0, exp(x/2))"),
        density("exp(-(1 - x)^2 - 100*(y - x^2)^2)"),
        density("0.9*dnorm(x) + 0.1*dnorm(x, 2, 0.001)"),
        density("dnorm(x)*dnorm(y)*dnorm(z) + dnorm(x,8,0.4)*dnorm(y,-3,0.4)*dnorm(z,5,0.4)"),
        density("(x > 0) * (y > 0) * (x + y < 1) * exp(3*x + 3.3*y)"),
        density("(x^2 + y^2 < 1) * exp(x + 2*y)"),
        density("(x + y + z < 1) * x * y^2", lower=0),
        density("exp(-abs(x - 1) - abs(y) - abs(z + x))"),
        density("exp(-x^4 - y^4)"),
        density("sin(5*x)^2 * dnorm(x, 0, 4)"),
        density("(abs(x) < 1) + 3*(abs(x - 5) < 0.5)"),
        density("exp(-abs(x)^0.3)"),
        Target(lambda x: 0 * x[0], 6, 0, 1),
        Target(lambda x: -x.sum(axis=0), 4, 0),
    ],
)
def test_the_first_box_holds_and_the_two_pas_agree(target):
    sampler = RatioOfUniforms(target)
    sample = sampler.sample(8000, rng=1)
    assert sample.restarts == 0
    assert sample.pa == pytest.approx(sampler.pa, rel=0.045)


@pytest.mark.parametrize(
    "target",
    [
        Target.from_formula("-(x - y)^2 * 1e10 - (x + y)^2"),
        Target.from_formula("-(x/1e-8)^2 - ((y - 1e9)/1e8)^2 + x*(y - 1e9)"),
        Target.from_formula("-(x/1e-8)^2", lower=-1e9),
        Target.from_formula("-((x - 1e6)/0.01)^2", lower=0),
        Target.from_formula("-(x - 31415926)^2", init=-1e9),
    ],
)
def test_a_normal_is_a_normal_in_any_disguise(target):
    assert RatioOfUniforms(target).pa == pytest.approx(rucore.normal_pa(target.d), rel=1e-3)


def test_the_funnel_has_a_box_a_million_widths_out():
    funnel = density("dnorm(x, 0, 3) * dnorm(y, 0, exp(x/2))")
    # With r/k = 1/7, the edge is attained at x = 27 and y² = 7 exp(x).
    exact = np.sqrt(7) * np.exp(13.5 - (27**2 / 18 + 13.5 + 3.5 + 1.125) / 7)
    assert RatioOfUniforms(funnel, r=0.2, rotate=False).box.b_plus[1] == pytest.approx(exact)


def test_a_cusp_a_few_thousand_ulps_wide_is_no_pole():
    sampler = RatioOfUniforms(Target(lambda x: -abs(x - 1e6) / 1e-7))
    assert sampler.pa == pytest.approx(2 * np.e / 9, rel=0.01)


def test_a_bound_left_to_nan_is_found_and_used():
    report = rucore.diagnose(density("(x - 2)^-0.7 * exp(-x)"))
    assert (report.trouble.end, report.trouble.exponent) == (2, -0.7)
    sampler = RatioOfUniforms(density("(x - 2)^-0.7 * exp(-x)"), **report.fixes[0].settings)
    assert_follows(sampler.sample(5000, rng=1).theta, stats.gamma(0.3, loc=2))


def test_an_edge_on_a_slanted_side_of_the_support_is_exact():
    sampler = RatioOfUniforms(density("(x^2 + y^2 < 1) * exp(x + 2*y)"), rotate=False)
    mode = np.array([1, 2]) / 5**0.5

    def edge(angle):
        return (np.cos(angle) - mode[0]) * np.exp((np.cos(angle) + 2 * np.sin(angle) - 5**0.5) / 4)

    assert sampler.mode == pytest.approx(mode, abs=1e-3)
    lowest = optimize.minimize_scalar(edge, bounds=(1.2, 4)).fun
    assert sampler.box.b_minus[0] == pytest.approx(lowest, rel=1e-3)


@pytest.mark.parametrize("location", [0, 5, 1e8])
def test_box_cox_bounds_a_gamma_just_when_lambda_is_at_most_alpha(location):
    target = Target.from_scipy(stats.gamma(0.1, loc=location))
    assert rucore.diagnose(target, lam=0.1).verdict == "ok"
    assert rucore.diagnose(target, lam=0.101).verdict == "unbounded"


def test_a_density_that_plunges_at_its_bound_makes_no_false_peak():
    distribution = stats.genextreme(-0.1)
    sampler = RatioOfUniforms(Target.from_scipy(distribution))
    assert_follows(sampler.sample(5000, rng=1).theta, distribution)


def test_probability_beyond_the_largest_float_is_refused():
    with pytest.raises(ValueError, match="beyond the largest floating-point number"):
        RatioOfUniforms(Target.from_scipy(stats.pareto(0.01)), lam=0)


@pytest.mark.parametrize("n", [5, 8, 12, 20])
@pytest.mark.parametrize("xi", [-0.8, 0.0, 0.5])
def test_a_small_posterior_gets_a_sound_box_or_a_verdict_with_a_fix(n, xi):
    target = rucore.posteriors.gp(stats.genpareto(xi).rvs(n, random_state=1))
    report = rucore.diagnose(target)
    settings = {} if report.verdict == "ok" else report.fixes[0].settings
    sampler = RatioOfUniforms(target, **settings)
    assert sampler.pa > 0.1
    assert sampler.sample(5000, rng=1).pa == pytest.approx(sampler.pa, rel=0.05)


def test_a_ridge_that_narrows_past_resolution_is_not_called_improper():
    target = rucore.posteriors.gev(stats.genextreme(0).rvs(20, random_state=2))
    assert rucore.diagnose(target).verdict == "ok"


def test_a_tail_is_seen_even_where_its_transform_overflows():
    assert rucore.diagnose(Target.from_scipy(stats.gamma(0.05)), lam=-1).verdict == "heavy_tail"
    assert rucore.diagnose(Target.from_scipy(stats.beta(2, 5)), lam=1.5, r=0).verdict != "ok"


@pytest.mark.parametrize("r", [0.01, 0.05, 0.2])
def test_an_edge_far_round_a_bend_is_no_remote_spike(r):
    banana = Target.from_formula("-x^2/2 - 2*(y - x^2)^2")
    power = r / (2 * r + 1)
    # With x² free, the best y is 2/power, and the best x² is y − 1/8.
    exact = 2 / power * np.exp(-1 + power / 32)
    assert RatioOfUniforms(banana, r=r, rotate=False).box.b_plus[1] == pytest.approx(exact)


@pytest.mark.parametrize(("d", "width"), [(1, 0.01), (2, 0.04), (3, 0.15)])
@pytest.mark.parametrize("seed", range(5))
def test_a_distant_mode_as_narrow_as_the_docs_promise_is_found(d, width, seed):
    rng = np.random.default_rng(seed)
    centre = rng.standard_normal((d, 1))
    centre *= rng.uniform(15, 100) / np.linalg.norm(centre)

    def logf(x):
        near, far = x.reshape(d, -1), (x.reshape(d, -1) - centre) / width
        return np.logaddexp(
            -(near**2).sum(axis=0) / 2, -d * np.log(width) - (far**2).sum(axis=0) / 2
        )

    modes = rucore.diagnose(Target(logf, d, vectorized=True), rotate=False).modes
    assert [mode.share for mode in modes] == pytest.approx([0.5, 0.5], abs=0.005)


@pytest.mark.parametrize("constant", [-500, -650, -740])
def test_an_edge_of_the_support_is_no_underflow_at_any_constant(constant):
    target = Target.from_formula(f"{constant} - x^2/2 - y^2/2 + log(x + y < 1)")
    assert rucore.diagnose(target).verdict == "ok"


def test_an_island_beyond_a_supposed_bound_is_found_by_sampling():
    # The island is too narrow for the search, so 0 looks like a lower bound.
    target = Target(density("(x > 0) * x * exp(-x^2) + 20 * (abs(x + 0.123456) < 1e-4)").logf)
    sampler = RatioOfUniforms(target)
    assert "taken as a bound" in sampler.report.notes[0]
    sample = sampler.sample(1_000_000, rng=1)
    assert sample.restarts == 1
    assert (sample.theta < 0).mean() == pytest.approx(0.004 / 0.504, rel=0.15)


def test_a_mode_in_a_wedge_that_no_axis_enters_gets_its_true_scale():
    wedge = density("dnorm(x) * dnorm(y) * dnorm(z) * (y + z > 1 + x/3) * (y - z > 1 - x/3)")
    sampler = RatioOfUniforms(wedge)
    # The two constraints are on normals of variance 19/9, with covariance −1/9.
    truth = stats.multivariate_normal([0, 0], np.array([[19, -1], [-1, 19]]) / 9).cdf([-1, -1])
    assert np.exp(sampler.report.log_integral) == pytest.approx(truth, rel=0.005)
    assert sampler.sample(8000, rng=1).pa == pytest.approx(sampler.pa, rel=0.045)
