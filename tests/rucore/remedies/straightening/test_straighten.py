"""`straighten=True` finds a density's own variables, and the sample is right in them."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target
from tests.rucore.truth import assert_follows

NORMAL = stats.norm()


def function(text, **bounds):
    """The density as a function, which can only be called."""
    typed = Target.from_formula(text, log=False)
    return Target(typed.logf, typed.d, names=typed.names, vectorized=True, **bounds)


@pytest.mark.parametrize(
    ("target", "settings", "maps", "parts"),
    [
        (
            function("dnorm(x) * dnorm(y, 3 + 2.5*x^2, 0.01)"),
            {},
            ("x", "y − 2.5 x²"),
            lambda x, y: [(x, NORMAL), (y - 2.5 * x**2, stats.norm(3, 0.01))],
        ),
        (
            function("dnorm(z, 0, 3) * dnorm(x, 0, exp(z/2)) * dnorm(y, 0, exp(z/2))"),
            {},
            ("x/s(z)", "y/s(z)", "z"),
            lambda x, y, z: [(z / 3, NORMAL), (y * np.exp(-z / 2), NORMAL)],
        ),
        (
            function("dcauchy(x) * dgamma(y - x^2, 2)"),
            {"lam": "auto", "asinh": "auto"},
            ("x", "y − x²"),
            lambda x, y: [(x, stats.cauchy()), (y - x**2, stats.gamma(2))],
        ),
        (
            function("dnorm(x, 5) * dgamma(y - 3x - 7, 0.2)"),
            {"lam": "auto"},
            ("x", "y − 3 x − 7"),
            lambda x, y: [(x - 5, NORMAL), (y - 3 * x - 7, stats.gamma(0.2))],
        ),
        (
            function("dt(x + 0.5y, 1.5) * exp(-abs(y - 0.2x))"),
            {"asinh": "auto"},
            ("x + 0.5 y", "y − 0.2 x"),
            lambda x, y: [(x + 0.5 * y, stats.t(1.5)), (y - 0.2 * x, stats.laplace())],
        ),
        (
            function("x^-0.7 * y^2 * (1 - x - y)^-0.6", lower=0),
            {"lam": "auto"},
            ("x/(1 − x)", "(y/(1 − x))/(1 − (y/(1 − x)))"),
            lambda x, y: [(x, stats.beta(0.3, 3.4)), (1 - x - y, stats.beta(0.4, 3.3))],
        ),
    ],
    ids=["banana", "funnel", "bent bound", "slanted pole", "oblique ridge", "simplex"],
)
def test_an_exact_structure_is_found_and_sampled(target, settings, maps, parts):
    sampler = RatioOfUniforms(target, straighten=True, **settings)
    assert sampler.chain.maps == maps
    assert sampler.pa > 0.7 * rucore.normal_pa(target.d)
    sample = sampler.sample(10_000, rng=1)
    for values, law in parts(*sample.theta.T):
        assert_follows(values, law)
    bulk = np.abs(sample.rho).max(axis=1).argsort()[:100]
    assert sampler.chain.to_rho(sample.theta[bulk]) == pytest.approx(sample.rho[bulk], abs=1e-4)
    assert sampler.chain.to_theta(sample.rho) == pytest.approx(sample.theta)
    assert RatioOfUniforms(target, **sampler.settings).pa == sampler.pa


def test_a_bend_that_is_no_parabola_is_fitted_and_still_sampled_exactly():
    target = function("dnorm(x) * dnorm(y, sqrt(4 + x^2), 0.1)")
    sampler = RatioOfUniforms(target, straighten=True)
    assert sampler.pa > 1.5 * RatioOfUniforms(target).pa
    x, y = sampler.sample(10_000, rng=1).theta.T
    assert_follows(x, NORMAL)
    assert_follows(y - np.hypot(2, x), stats.norm(0, 0.1))


def test_with_nothing_to_straighten_nothing_changes():
    target = function("dnorm(x) * dgamma(y, 3)")
    sampler = RatioOfUniforms(target, straighten=True)
    assert sampler.pa == RatioOfUniforms(target).pa
    assert "No bend" in " ".join(sampler.report.notes)


def test_a_map_that_would_lose_probability_to_rounding_is_not_used():
    # A thousandth of this lies beyond 1e10, where y − x has too few digits.
    with pytest.raises(rucore.NoBoxError, match="along a ridge"):
        RatioOfUniforms(function("dt(x, 0.3) * dnorm(y - x)"), straighten=True, asinh="auto")


def test_a_light_component_beyond_a_slanted_bound_is_kept():
    text = "dnorm(x)*dexp(y - x) + 1e-5*dnorm(x, 4, 0.1)*dnorm(y, -4, 0.1)"
    chain = RatioOfUniforms(Target.from_formula(text, log=False), straighten=True).chain
    assert chain.log_f(chain.to_rho([4, -4]))[0] > -np.inf


def test_a_transform_of_ones_own_comes_before_the_straightening():
    logs = rucore.Transform(np.log, np.exp, lambda theta: -np.log(theta).sum(axis=0))
    target = function("dlnorm(x) * dlnorm(y, log(x)^2 / 2, 0.2)", lower=0)
    sampler = RatioOfUniforms(target, transform=logs, straighten=True)
    assert sampler.pa == pytest.approx(rucore.normal_pa(2), rel=0.01)
    x, y = np.log(sampler.sample(5000, rng=1).theta.T)
    assert_follows(y - x**2 / 2, stats.norm(0, 0.2))


def test_the_report_speaks_of_the_original_variables():
    report = rucore.diagnose(function("dnorm(x, 1) * dnorm(y, x^2, 0.5)"), straighten=True)
    assert report.modes[0].theta == pytest.approx([1, 1], abs=1e-4)
    assert report.cloud.weight @ report.cloud.theta == pytest.approx([1, 2], abs=0.02)
    assert report.log_integral == pytest.approx(0, abs=2e-3)
