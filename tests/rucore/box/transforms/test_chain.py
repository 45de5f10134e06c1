"""θ → φ → ψ → ρ, against the formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from rucore import RatioOfUniforms, Target, Transform, tune
from tests.rucore.truth import assert_follows

GAMMA = Target.from_scipy(stats.gamma(5))
PAIR = Target.from_formula("4*log(x) - x - (y - x)^2/2", lower=[0, None])


@given(lam=st.floats(-1, 2), gm=st.floats(0.1, 10))
def test_each_stage_follows_its_formula(lam, gm):
    chain = RatioOfUniforms(PAIR, r=2, lam=[lam, None], gm=gm).chain
    theta = np.array([[0.5, 1.0], [4.0, 3.0], [9.0, 12.0]])
    stages = chain.stages(theta)
    psi = np.column_stack([special.boxcox(theta[:, 0], lam) / gm ** (lam - 1), theta[:, 1]])
    assert stages.phi == pytest.approx(theta)
    assert stages.psi == pytest.approx(psi)
    assert stages.rho == pytest.approx((psi - chain.mode) @ chain.matrix)
    assert np.linalg.det(chain.matrix) == pytest.approx(1)
    assert chain.to_theta(stages.rho) == pytest.approx(theta)


def test_the_rotation_is_the_cholesky_factor_of_the_hessian():
    hessian = np.array([[4 / 4**2 + 1, -1], [-1, 1]])
    factor = np.linalg.cholesky(hessian)
    chain = RatioOfUniforms(PAIR).chain
    assert chain.mode == pytest.approx([4, 4], abs=1e-5)
    assert chain.matrix == pytest.approx(factor / np.linalg.det(factor) ** 0.5, abs=1e-3)


def test_lambda_passes_smoothly_through_zero():
    theta = np.array([[0.5], [4.0], [30.0]])
    for lam in (-1e-12, 0, 1e-320, 1e-12):
        chain = RatioOfUniforms(GAMMA, lam=lam).chain
        assert chain.stages(theta).psi == pytest.approx(np.log(theta), rel=1e-11)
        assert chain.to_theta(chain.to_rho(theta)) == pytest.approx(theta, rel=1e-14)


def test_a_far_power_of_a_large_variable_keeps_its_digits():
    large = stats.gamma(400, scale=1e6)
    sampler = RatioOfUniforms(Target.from_scipy(large), lam=-2)
    assert_follows(sampler.sample(5000, rng=1).theta, large)


@pytest.mark.parametrize("name", ["identity", "shift", "reflect", "odds"])
@pytest.mark.parametrize("lam", [None, 0, 0.5])
def test_every_map_leaves_the_distribution_alone(name, lam):
    beta = stats.beta(3, 4, loc=2, scale=5)
    sampler = RatioOfUniforms(Target.from_scipy(beta), lam=lam, transform=name)
    sample = sampler.sample(20_000, rng=1)
    assert_follows(sample.theta, beta)
    assert sample.pa == pytest.approx(sampler.pa, rel=0.02)


def test_a_map_from_a_bound_too_far_away_is_refused_and_never_chosen():
    distribution = stats.betaprime(5, 6)
    target = Target(distribution.logpdf, lower=0, upper=1e15)
    with pytest.raises(ValueError, match="too small a share"):
        RatioOfUniforms(target, lam=0, transform="reflect")
    assert_follows(tune(target).sample(5000, rng=1).theta, distribution)


def test_probability_closer_to_a_bound_than_floats_can_show_is_kept():
    beta = stats.beta(0.05, 0.05)
    draws = RatioOfUniforms(Target.from_scipy(beta), lam=0).sample(50_000, rng=1).theta
    assert (draws > 1 - 1e-15).mean() == pytest.approx(beta.cdf(1e-15), abs=0.005)


@pytest.mark.parametrize("constant", [0.0, np.log(0.5)])
def test_a_users_map_needs_its_jacobian_only_up_to_a_constant(constant):
    # Squaring sends a negative φ to a valid θ, which must not be counted twice.
    root = Transform(np.sqrt, np.square, lambda theta: constant - np.log(theta) / 2)
    sampler = RatioOfUniforms(Target.from_scipy(stats.expon()), transform=root)
    assert sampler.pa == pytest.approx(RatioOfUniforms(sampler.target, lam=0.5).pa, rel=1e-5)
    sample = sampler.sample(50_000, rng=1)
    assert_follows(sample.theta, stats.expon)
    assert (sample.rho + sampler.mode > 0).all()


@pytest.mark.parametrize(
    ("transform", "cause"),
    [
        (Transform(np.log, np.exp), "log_jacobian must be"),
        (Transform(np.log, np.exp, np.log), "log_jacobian must be"),
        (Transform(np.log, np.square), "does not undo"),
        (Transform(float, float), "raised TypeError"),
    ],
)
def test_a_wrong_map_is_refused(transform, cause):
    with pytest.raises(ValueError, match=cause):
        RatioOfUniforms(GAMMA, transform=transform)
