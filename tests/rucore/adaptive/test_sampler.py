"""Adaptive rejection: exact draws where f is log-concave, and a refusal where it is not."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import special, stats

import rucore
from rucore import AdaptiveRejection, Target
from rucore.adaptive import NotLogConcaveError

# A few hundred fits are tested in this file.
LEVEL = 1e-4
NORMAL = Target(lambda x: -(x**2) / 2, vectorized=True)


def fits(draws, cdf):
    return stats.kstest(np.ravel(draws), cdf).pvalue > LEVEL


CONCAVE = {
    "normal": stats.norm(),
    "chi-squared": stats.chi2(4),
    "gamma": stats.gamma(1.01),
    "gamma whose log cancels": stats.gamma(1e7),
    "beta": stats.beta(2, 5),
    "logistic": stats.logistic(),
    "Laplace, which underflows": stats.laplace(3),
    "uniform": stats.uniform(2, 3),
    "exponential": stats.expon(),
    "truncated exponential": stats.truncexpon(2),
    "normal tail": stats.truncnorm(8, np.inf),
    "Gumbel": stats.gumbel_r(),
    "triangle": stats.triang(0.3),
    "far normal": stats.norm(1e6, 1e-4),
}


@pytest.mark.parametrize("declared", [True, False], ids=["declared", "found"])
@pytest.mark.parametrize("name", CONCAVE)
def test_draws_follow_the_target(name, declared):
    truth = CONCAVE[name]
    target = Target.from_scipy(truth) if declared else Target(truth.logpdf, vectorized=True)
    sample = AdaptiveRejection(target).sample(20_000, rng=1)
    assert sample.theta.shape == (20_000, 1)
    assert fits(sample.theta, truth.cdf)


@pytest.mark.parametrize(
    ("logf", "truth"),
    [
        (lambda x: -(x * x - 2e6 * x + 1e12) / 2, stats.norm(1e6)),
        (lambda x: np.log(special.expit(x) * (1 - special.expit(x))), stats.logistic()),
        (lambda x: np.log(stats.norm.pdf(x, 500, 2)) + 7, stats.norm(500, 2)),
        (lambda x: -((x / 1e-50) ** 2) / 2, stats.norm(0, 1e-50)),
    ],
    ids=["expanded square", "one minus p", "log of a pdf", "tied values"],
)
def test_rounding_is_not_taken_for_a_bend(logf, truth):
    assert fits(AdaptiveRejection(Target(logf)).sample(50_000, rng=1).theta, truth.cdf)


@given(st.floats(0.8, 3.9), st.floats(0.1, 2), st.floats(-5, 2))
def test_a_second_mode_is_refused_out_to_thousands_of_sd(decades, sd, lift):
    def logf(x):
        return np.logaddexp(-(x**2) / 2, lift - ((x - 10**decades) / sd) ** 2 / 2)

    with pytest.raises(NotLogConcaveError):
        AdaptiveRejection(Target(logf, vectorized=True))


SHAPES = [
    (lambda z: -(z**2) / 2, stats.norm),
    (lambda z: -np.abs(z), stats.laplace),
    (lambda z: -z - np.exp(-z), stats.gumbel_r),
    (lambda z: 2 * np.log(z) - z, stats.gamma(3)),
    (lambda z: np.where(z > 0, -z, np.nan), stats.expon),
]


@settings(max_examples=60)
@given(st.sampled_from(SHAPES), st.floats(-8, 8), st.floats(-1e8, 1e8), st.floats(-1e6, 1e6))
def test_location_scale_and_offset_change_nothing(shape, decades, shift, offset):
    (logf, truth), scale = shape, 10**decades
    sampler = AdaptiveRejection(Target(lambda x: logf(x / scale - shift) + offset, vectorized=True))
    assert fits(sampler.sample(2000, rng=2).theta / scale - shift, truth.cdf)
    assert sampler.steps(20, rng=2)[-1].after.squeezed > 0.5


@pytest.mark.parametrize(
    ("formula", "lower", "bent"),
    [
        ("dcauchy(x)", None, lambda x: abs(x) > 1),
        ("dt(x, 1000)", None, lambda x: abs(x) > 30),
        ("dgamma(x, 0.5)", 0, lambda x: x > 0),
        ("dgamma(x - 3, 0.99)", None, lambda x: x > 3),
        ("dlnorm(x, 0, 0.1)", 0, lambda x: x > 2),
        ("dnorm(x) + dnorm(x, 2.2)", None, lambda x: 0.5 < x < 1.7),
        ("0.98*dnorm(x) + 0.02*dnorm(x, 60, 0.5)", None, lambda x: 1 < x < 100),
        ("dnorm(x) + dnorm(x, 5000, 0.05)", None, lambda x: 4000 < x < 6000),
        ("dnorm(x) + 0.16*dnorm(x, 147.87, 1.0286)", None, lambda x: 1 < x < 147),
        ("dunif(x) + dunif(x, 20, 23)", None, lambda x: 1 < x < 20),
    ],
)
def test_set_up_refuses_what_is_not_log_concave_and_says_where(formula, lower, bent):
    with pytest.raises(NotLogConcaveError, match=r"not log-concave.* x = ") as caught:
        AdaptiveRejection(Target.from_formula(formula, lower=lower, log=False))
    assert bent(caught.value.where)


@pytest.mark.parametrize("change", [-1.0, 1.0, -np.inf, np.inf])
def test_a_value_off_the_envelope_stops_the_draw(change):
    bump = [0.0]
    sampler = AdaptiveRejection(
        Target(lambda x: -(x**2) / 2 + np.where(x > 1, bump[0], 0), vectorized=True)
    )
    bump[0] = change
    with pytest.raises(NotLogConcaveError) as caught:
        sampler.sample(100_000, rng=1)
    assert caught.value.where > 0.9


@pytest.mark.parametrize(
    ("target", "points", "words"),
    [
        (Target(lambda x: 0 * x), None, "improper"),
        (Target(lambda x: x, lower=0), None, r"improper.*\+∞"),
        (Target(lambda x: x * np.nan, vectorized=True), None, "zero at every"),
        (Target(lambda x: -(((x - 1e8) / 1e-10) ** 2)), None, "too narrow"),
        (Target(lambda x: -(x**2) - 1e13), None, "too large"),
        (Target(lambda x: -(x**2) - 1e18), None, "too large"),
        (Target(lambda x: -(x[0] ** 2), d=2), None, "one variable"),
        (Target(lambda x: -x, lower=0), [-1, 1], "starting point x = -1"),
        (NORMAL, [0, np.nan], "finite"),
    ],
)
def test_other_refusals_name_their_cause(target, points, words):
    with pytest.raises(ValueError, match=words):
        AdaptiveRejection(target, points)


def test_evaluations_are_few_and_counted_truly():
    with rucore.watch() as setup:
        sampler = AdaptiveRejection(NORMAL)
    with rucore.watch() as drawing:
        sample = sampler.sample(10_000, rng=1)
    assert sample.setup_evaluations == setup.evaluations
    assert 0 < sample.evaluations == drawing.evaluations < 500
    assert 0.99 < sample.acceptance <= 1


def test_a_seed_repeats():
    sampler = AdaptiveRejection(NORMAL)
    assert_array_equal(sampler.sample(5000, rng=3).theta, sampler.sample(5000, rng=3).theta)
    assert [s.x for s in sampler.steps(9, rng=3)][:4] == [s.x for s in sampler.steps(4, rng=3)]


def test_each_step_agrees_with_the_envelope_that_is_drawn():
    sampler = AdaptiveRejection(NORMAL, points=[-2, 0.5, 3])
    steps = sampler.steps(60, rng=1)
    assert_array_equal(steps[0].before.squeeze_x, [-2, 0.5, 3])
    assert {step.outcome for step in steps} == {"squeezed", "accepted", "rejected"}
    for step in steps:
        drawn, h = step.before, -(step.x**2) / 2 - sampler.log_top
        squeeze = np.interp(step.x, drawn.squeeze_x, drawn.squeeze_y, left=-np.inf, right=-np.inf)
        assert max(h, step.log_height) <= np.interp(step.x, drawn.hull_x, drawn.hull_y)
        assert (step.outcome == "squeezed") == (step.log_height < squeeze)
        assert (step.outcome == "rejected") == (step.log_height > h)
        assert (step.x in step.after.squeeze_x) == (step.log_f is not None)
    assert steps[0].before.squeezed < 0.5 < 0.9 < steps[-1].after.squeezed


@pytest.mark.parametrize("points", [None, [0.1], [0.1, 0.2, 0.3], [7, 8, 90]])
def test_the_first_draws_from_a_coarse_hull_are_already_exact(points):
    sampler = AdaptiveRejection(Target(lambda x: 2 * np.log(x) - x, lower=0), points)
    steps = [step for seed in range(60) for step in sampler.steps(10, seed)]
    assert fits([step.x for step in steps if step.outcome != "rejected"], stats.gamma(3).cdf)


def test_a_far_component_of_a_formula_is_no_log_concave_density():
    target = Target.from_formula("dnorm(x) + dnorm(x, 123456.7, 0.01)", log=False)
    with pytest.raises(NotLogConcaveError):
        AdaptiveRejection(target)
