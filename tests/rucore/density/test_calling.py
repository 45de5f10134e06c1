"""Calling a user's function: on a pool, from threads, and through SciPy."""

import math
import multiprocessing
import pickle
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from rucore import RatioOfUniforms, Target, diagnose
from tests.rucore.truth import assert_follows


def gamma_three(x):
    return 2 * math.log(x) - x


def draws(logf, **more):
    return RatioOfUniforms(Target(logf, **more)).sample(200, rng=1).theta


def test_the_draws_and_the_notes_are_the_same_on_a_pool_of_threads():
    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal(draws(gamma_three, pool=pool), draws(gamma_three))
        assert "math domain error" in diagnose(Target(gamma_three, pool=pool)).notes[0]


def test_the_draws_are_the_same_on_a_pool_of_processes():
    # A built-in, which any worker can import: f = exp(sin x).
    bounds = {"lower": -1, "upper": 4}
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        np.testing.assert_array_equal(
            draws(math.sin, pool=pool, **bounds), draws(math.sin, **bounds)
        )
        assert pickle.loads(pickle.dumps(Target(math.sin, pool=pool))).logf(0.0) == 0


@pytest.mark.parametrize(
    "given",
    [{"effort": bad} for bad in (0, -1, np.inf, np.nan, "high", None)]
    + [{"pool": bad} for bad in (4, ThreadPoolExecutor)],
)
def test_a_bad_effort_or_pool_is_refused_by_name(given):
    with pytest.raises(ValueError, match=f"{next(iter(given))} must"):
        Target(gamma_three, **given)


def test_the_warning_filters_are_never_changed_even_for_a_moment():
    filters, seen = warnings.filters, []

    class Normal:
        def support(self):
            seen.append(warnings.filters is filters)
            return -np.inf, np.inf

        def logpdf(self, x):
            seen.append(warnings.filters is filters)
            return -x * x / 2

    diagnose(Target(Normal().logpdf))
    diagnose(Target.from_scipy(Normal()))
    assert seen and all(seen)


@pytest.mark.parametrize(
    "target",
    [Target(stats.norm.pdf), Target(stats.gamma(0.5).pdf, lower=0), Target(stats.cauchy.pdf)],
)
def test_a_density_given_in_place_of_its_log_is_told_so(target):
    message = diagnose(target).message
    assert "expects log f" in message and "model must change" not in message


@pytest.mark.parametrize("logf", [np.zeros_like, np.abs, lambda x: np.logaddexp(0, x)])
def test_other_improper_functions_are_not_taken_for_densities(logf):
    assert "model must change" in diagnose(Target(logf)).message


def test_a_kernel_density_estimate_is_sampled():
    kde = stats.gaussian_kde([0.2, 0.9, 1.1, 1.6, 5.2, 5.9, 6.1])
    theta = RatioOfUniforms(Target.from_scipy(kde)).sample(500, rng=1).theta[:, 0]
    assert (
        stats.kstest(theta, np.vectorize(lambda x: kde.integrate_box_1d(-np.inf, x))).pvalue > 1e-3
    )
    plane = stats.gaussian_kde(np.random.default_rng(1).standard_normal((2, 20)))
    assert diagnose(Target.from_scipy(plane)).log_integral == pytest.approx(0, abs=0.01)


def test_a_logpdf_that_fails_on_some_arrays_is_called_point_by_point():
    class Fragile:
        support = staticmethod(stats.beta(2, 3).support)

        def logpdf(self, x):
            if np.ndim(x) and np.any(abs(x - 0.5) < 0.002):
                raise IndexError("boolean index did not match")
            return stats.beta.logpdf(x, 2, 3)

    theta = RatioOfUniforms(Target.from_scipy(Fragile())).sample(500, rng=1).theta
    assert_follows(theta, stats.beta(2, 3))
