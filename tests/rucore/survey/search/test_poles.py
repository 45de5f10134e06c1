"""A pole is sampled, left out or refused by its probability, even what no float can reach."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import Target
from rucore.survey.search.resolution import PrecisionError


def density(text, **keywords):
    return Target.from_formula(text, log=False, **keywords)


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("dnorm(x) + dgamma(x-50, 1e-7, 1)", r"x = 50, with power −1 \+ 1e−07"),
        ("dnorm(x) + dgamma(x-50, 1e-5, 1)", r"x = 50, with power −1 \+ 1e−05"),
        ("dnorm(x) + dgamma(1-x, 1e-7, 1)", r"x = 1, with power −1 \+ 1e−07"),
        ("dnorm(x-50) + dgamma(x, 1e-9, 1)", r"x = 0, with power −1 \+ 1e−09"),
        ("dgamma(x, 1e-7, 1)", r"x = 0, with power −1 \+ 1e−07"),
        ("dnorm(y) * (dnorm(x) + dgamma(x-50, 1e-7, 1))", r"x = 50, with power −1 \+ 1e−07"),
        ("dnorm(x) + 1e-9*dnorm(x-50)/abs(x-50)", "x = 50, with power −1. Its probability is inf"),
    ],
)
def test_a_pole_whose_probability_floats_cannot_reach_is_refused_for_that(text, finding):
    with pytest.raises(PrecisionError, match=finding):
        rucore.diagnose(density(text))
    with pytest.raises(PrecisionError, match=finding):
        rucore.tune(density(text), split=True)


def test_a_functions_proper_pole_is_not_called_improper():
    def logf(x):
        return np.logaddexp(stats.norm.logpdf(x), stats.gamma.logpdf(x - 50, 1e-5))

    with pytest.raises(PrecisionError, match="probability is finite"):
        rucore.diagnose(Target(logf, init=50.001, vectorized=True))


def test_a_pole_that_can_be_followed_gets_its_share():
    target = density("dnorm(x) + dgamma(x-50, 1e-3, 1)")
    x = rucore.tune(target, split=True).sample(4000, rng=1).theta[:, 0]
    assert stats.binomtest(int((x >= 50).sum()), x.size, 0.5).pvalue > 1e-3


def test_a_pole_with_negligible_probability_is_still_left_out():
    report = rucore.diagnose(density("dnorm(x) + 1e-9*dgamma(x-50, 0.5, 1)"))
    assert (report.verdict, report.searched) == ("ok", "exhaustive")


@pytest.mark.parametrize("shape", [0.5, 0.1, 0.001])
@pytest.mark.parametrize(("x", "mean"), [("x", 10), ("x", -10), ("(1 - x)", 10), ("(x - 1)", -10)])
def test_a_pole_beside_a_normal_has_its_whole_share_and_is_split_off(shape, x, mean):
    target = density(f"dgamma({x}, {shape}, 1) + dnorm({x}, {mean})")
    report = rucore.diagnose(target)
    assert report.verdict == "unbounded"
    assert np.exp(report.log_integral) == pytest.approx(2, rel=0.005)
    assert [mode.share for mode in report.modes] == pytest.approx([0.5, 0.5], abs=0.005)

    theta = rucore.RatioOfUniforms(target, split=True).sample(4000, rng=1).theta[:, 0]
    draws = {"x": theta, "(1 - x)": 1 - theta, "(x - 1)": theta - 1}[x]
    places = np.array([-10, -0.5, 1e-9, 1e-3, 0.3, 2, 10])
    truth = (stats.gamma.cdf(places, shape) + stats.norm.cdf(places, mean)) / 2
    assert (draws[:, None] <= places).mean(axis=0) == pytest.approx(truth, abs=0.025)


@pytest.mark.parametrize("place", ["0", "pi", "1/3", "sqrt(2)", "1000.123456789"])
@pytest.mark.parametrize("shape", [0.1, 0.02])
def test_a_tip_is_counted_once_wherever_the_pole_is(place, shape):
    target = density(f"dgamma(x - {place}, {shape}, 1) + dnorm(x - {place}, -3)")
    for split in (False, True):
        report = rucore.diagnose(target, split=split)
        assert np.exp(report.log_integral) == pytest.approx(2, rel=0.02)
    assert report.verdict == "ok"


def test_a_pole_with_next_to_nothing_on_its_other_side_is_split_off():
    sampler = rucore.tune(density("dgamma(x, 0.5, 1) + 1e-20*dnorm(x)"), split=True)
    assert stats.kstest(sampler.sample(4000, rng=1).theta[:, 0], "gamma", (0.5,)).pvalue > 1e-3


@pytest.mark.parametrize("shape", [0.0005, 0.001, 0.002])
def test_a_mode_with_a_cliff_on_one_side_integrates_to_one(shape):
    report = rucore.diagnose(density(f"dgamma(x, {shape}, 1)"))
    assert report.log_integral == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("shape", [0.0004, 0.001, 0.005])
def test_a_vague_gamma_prior_beside_another_variable_is_proper(shape):
    target = density(f"dgamma(x, {shape}, {shape}) * dnorm(y)")
    assert rucore.diagnose(target).verdict == "unbounded"
    x, places = rucore.tune(target).sample(20_000, rng=1).theta[:, :1], [1e-200, 1e-50, 1e-5, 1]
    truth = stats.gamma.cdf(places, shape, scale=1 / shape)
    assert (x <= places).mean(axis=0) == pytest.approx(truth, abs=0.012)


@pytest.mark.parametrize("bound", [0, 1, -0.3, 1000.3, 1e6])
@pytest.mark.parametrize("rest", ["dnorm(y)", "dnorm(y - x + {0})", "dcauchy(y) * dnorm(z)"])
def test_the_limit_of_that_prior_is_still_improper(bound, rest):
    text = f"(x > {bound}) * exp({bound} - x) / (x - {bound}) * {rest.format(bound)}"
    assert rucore.diagnose(density(text)).verdict == "improper"
