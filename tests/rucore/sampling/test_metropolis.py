"""Random-walk Metropolis against the plain algorithm and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

import rucore
from rucore import Metropolis, Target
from rucore.sampling.metropolis import autocorrelation, effective_size

NORMAL = Target(lambda x: -(x**2) / 2, vectorized=True)


@pytest.mark.parametrize("vectorized", [True, False])
def test_prefetching_gives_the_plain_chain_and_reports_its_cost(vectorized):
    target = Target(lambda x: -x[0] - (x[1] - x[0]) ** 2, 2, [0, None], vectorized=vectorized)
    run = Metropolis(target, 1.5, scale=[1, 2], start=[1, 0]).sample(200, rng=4, burn_in=33)
    rng = np.random.default_rng(4)
    increments, log_w = rng.standard_normal((233, 2)) * [1.5, 3], -rng.standard_exponential(233)
    with rucore.watch() as plain:
        x, chain = np.array([1.0, 0.0]), []
        here = target.logf(x)
        for increment, threshold in zip(increments, log_w, strict=True):
            if threshold < (there := target.logf(x + increment)) - here:
                x, here = x + increment, there
            chain.append(x)
    assert_allclose(run.chain, chain, atol=1e-12)
    assert_allclose(run.theta, chain[33:], atol=1e-12)
    assert (run.evaluations, run.setup_evaluations) == (plain.evaluations, 0)


@pytest.mark.parametrize("step", [0.5, 2.38, 10])
def test_acceptance_on_a_normal_matches_its_closed_form(step):
    run = Metropolis(NORMAL, step, scale=1, start=0).sample(20_000, rng=1)
    assert run.acceptance == pytest.approx(2 / np.pi * np.arctan(2 / step), abs=0.015)


@pytest.mark.parametrize(
    "truth",
    [stats.norm(1e6, 0.01), stats.norm(0, 1e-8), stats.expon(0, 1e8), stats.uniform(2, 3)],
    ids=["far", "narrow", "wide", "flat"],
)
def test_defaults_find_the_bulk_and_its_scale(truth):
    sampler = Metropolis(Target(truth.logpdf, vectorized=True))
    assert 0.3 < sampler.scale[0] / truth.std() < 2
    assert stats.kstest(sampler.sample(5000, rng=1).theta[::25, 0], truth.cdf).pvalue > 1e-3


def test_the_default_start_keeps_away_from_a_pole():
    sampler = Metropolis(Target(lambda x: -0.5 * np.log(x) - x, lower=0))
    assert 0.01 < sampler.start[0] < 2
    assert 0.1 < sampler.scale[0] < 2


def test_six_variables_of_unlike_scales_have_the_right_moments():
    sd = np.geomspace(1e-3, 1e3, 6)
    target = Target(lambda x: -(((x.T - 5) / sd) ** 2).sum(axis=-1) / 2, 6)
    run = Metropolis(target).sample(20_000, rng=1)
    assert np.all(np.abs(run.theta.mean(axis=0) - 5) < 4 * sd / np.sqrt(run.ess))
    assert_allclose(run.theta.std(axis=0), sd, rtol=0.1)


@pytest.mark.parametrize("phi", [0.0, 0.5, 0.95])
def test_autocorrelation_and_effective_size_match_ar1(phi):
    n = 200_000
    noise = np.random.default_rng(1).standard_normal((n, 1))
    correlation = autocorrelation(1e6 + signal.lfilter([1], [1, -phi], noise, axis=0))
    assert_allclose(correlation[:20, 0], phi ** np.arange(20), atol=0.03)
    assert effective_size(correlation) == pytest.approx([n * (1 - phi) / (1 + phi)], rel=0.1)


@pytest.mark.parametrize("n", [1, 2, 101])
def test_a_chain_that_never_moves_is_worth_one_draw(n):
    run = Metropolis(NORMAL, 1e12, scale=1, start=0.1).sample(n, rng=1, burn_in=0)
    assert (run.acceptance, run.ess[0]) == (0, 1)


@pytest.mark.parametrize("bad", [{"step": 0}, {"step": "big"}, {"scale": -1}, {"start": -1}])
def test_bad_settings_are_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        Metropolis(Target(lambda x: -x, lower=0), **bad)


def test_a_run_can_be_cancelled():
    def stop(progress):
        if progress.fraction:
            raise rucore.Cancelled

    with rucore.watch(stop), pytest.raises(rucore.Cancelled):
        Metropolis(NORMAL).sample(5000, rng=1)
