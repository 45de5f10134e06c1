"""Targets as people write them."""

import math

import numpy as np
import pytest
from scipy import stats

from rucore import RatioOfUniforms, Target, normal_pa
from tests.rucore.truth import assert_follows

DATA = np.array([0.3, -1.2, 2.0, 0.9])


def overwrites(x):
    x -= 3
    return -x * x / 2


@pytest.mark.parametrize(
    ("logf", "d"),
    [
        (lambda x: -math.pow(x, 2) / 2, 1),
        (lambda x: -(x[0] ** 2) / 2, 1),
        (lambda x: -np.sum((DATA - x) ** 2) / 2, 1),
        (lambda x: -x * x / 2 if x > -50 else -np.inf, 1),
        (lambda x: math.log(math.exp(-x * x / 2)), 1),
        (overwrites, 1),
        (lambda x: -np.sum(x**2) / 2, 2),
        (lambda x: -(x[0] ** 2) / 2 - np.sum(x[1:] ** 2) / 2, 3),
        (lambda x: -x @ x / 2, 2),
        (lambda x: -(x[0, :] ** 2 + x[1, :] ** 2) / 2, 2),
        (stats.multivariate_normal([1, 2]).logpdf, 2),
    ],
)
def test_a_function_is_read_rightly_however_it_takes_points(logf, d):
    assert RatioOfUniforms(Target(logf, d)).pa == pytest.approx(normal_pa(d), rel=1e-3)


def test_a_stray_sum_that_turns_the_whole_batch_to_nan_is_seen_through():
    target = Target(lambda x: -(x[0] ** 2) / 2 + np.sum(2 * np.log(x[1:]) - x[1:]), 2)
    assert_follows(RatioOfUniforms(target).sample(2000, rng=1).theta[:, 1], stats.gamma(3))


def test_a_vectorised_function_is_called_on_batches():
    sizes = []
    RatioOfUniforms(Target(lambda x: sizes.append(np.size(x)) or -x * x)).sample(10_000, rng=1)
    assert len(sizes) < 60


@pytest.mark.parametrize("vectorized", [True, False])
def test_an_arithmetic_error_far_out_counts_as_zero_density_with_a_note(vectorized):
    def logf(x):
        if np.any(np.abs(x) > 1e50):
            raise np.linalg.LinAlgError("Matrix is not positive definite")
        return -x * x / 2

    sampler = RatioOfUniforms(Target(logf, vectorized=vectorized))
    assert sampler.pa == pytest.approx(normal_pa(1))
    assert "LinAlgError" in sampler.report.notes[0]


def test_logf_is_never_called_outside_its_bounds():
    def logf(x):
        assert np.all((x >= 1) & (x <= 2))
        return x

    draws = RatioOfUniforms(Target(logf, lower=1, upper=2)).sample(2000, rng=1).theta
    assert_follows(2 - draws, stats.truncexpon(1))


def test_a_distribution_whose_median_fails_is_sampled():
    distribution = stats.norminvgauss(80000, 300, scale=7)
    draws = RatioOfUniforms(Target.from_scipy(distribution)).sample(4000, rng=1).theta
    assert stats.ks_2samp(draws[:, 0], distribution.rvs(20_000, random_state=1)).pvalue > 1e-3


@pytest.mark.parametrize("alpha", [[2, 3], [2, 3, 4]])
def test_a_dirichlet_is_sampled_in_all_its_shares_but_the_last(alpha):
    sampler = RatioOfUniforms(Target.from_scipy(stats.dirichlet(alpha)))
    assert sampler.report.log_integral == pytest.approx(0, abs=2e-3)
    for column, own in zip(sampler.sample(4000, rng=1).theta.T, alpha[:-1], strict=True):
        assert stats.kstest(column, stats.beta(own, sum(alpha) - own).cdf).pvalue > 1e-3


def test_a_multivariate_scipy_distribution_is_taken_whole():
    distribution = stats.multivariate_normal([1e5, -3], [[4, 1], [1, 1]])
    draws = RatioOfUniforms(Target.from_scipy(distribution)).sample(4000, rng=1).theta
    assert_follows(draws[:, 0], stats.norm(1e5, 2))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Target("x^2"), "must be a function"),
        (lambda: Target(abs, d=7), "from 1 to 6"),
        (lambda: Target(abs, lower=1, upper=1), "must be below"),
        (lambda: Target(abs, d=2, lower=[0, 0, 0]), "needs 2 values"),
        (lambda: Target(abs, lower=0, init=-1), "within its bounds"),
        (lambda: Target(abs, d=2, names=["a", "a"]), "different names"),
        (lambda: Target(lambda x: np.nan * x), "zero .* at every point"),
        (lambda: Target(lambda x: np.inf + 0 * x), r"\+inf"),
        (lambda: Target(lambda x: {}["rate"]), "logf raised KeyError: 'rate'"),
        (lambda: Target(lambda x: 1 / 0), "logf raised ZeroDivisionError"),
        (lambda: Target(lambda x: None), "must return numbers"),
        (lambda: Target(lambda x: np.zeros(3), vectorized=True), "gave 3 values"),
        (lambda: Target(lambda x: -(((x - 1e8) / 1e-8) ** 2)), "too narrow"),
        (lambda: Target(lambda x: 1e18 - x * x), "too large"),
        (lambda: Target.from_scipy(stats.poisson(3)), "discrete"),
        (lambda: Target.from_scipy(stats.multinomial(3, [0.5, 0.5])), "discrete"),
        (lambda: Target.from_scipy("normal"), "continuous"),
        (lambda: Target.from_scipy(stats.dirichlet), "frozen"),
        (lambda: Target.from_scipy(stats.wishart(3, np.eye(2))), "for a vector"),
        (lambda: Target.from_scipy(stats.gamma), "frozen"),
        (lambda: Target.from_scipy(stats.gamma(-1)), "in range"),
    ],
)
def test_a_bad_target_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        RatioOfUniforms(make())


def test_a_variable_that_may_be_a_vector_is_not_taken_for_a_number_in_silence():
    with pytest.warns(UserWarning, match="x is read as one number"):
        Target.from_formula("function(x, mu = c(0, 1)) -sum((x - mu)^2)")
