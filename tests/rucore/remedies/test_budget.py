"""Many pieces are tuned within a budget of evaluations, and still sampled exactly."""

import numpy as np
import pytest
from scipy import special, stats

import rucore
from rucore import RatioOfUniforms, Target

TIMES = np.arange(1.0, 31)
COUNTS = np.random.default_rng(1).poisson(np.where(TIMES < 14, 3, 1))


def changepoint():
    return Target.from_formula(
        "sum(dpois(y, where(t < k, a, 1), log=TRUE)) - a",
        names=["k", "a"],
        lower=[1, 0],
        upper=[30, None],
        data={"y": COUNTS, "t": TIMES},
    )


@pytest.fixture(scope="module")
def tuned():
    with rucore.watch() as progress:
        return rucore.tune(changepoint(), split=True), progress


def test_a_changepoint_is_tuned_cheaply_and_follows_its_closed_form(tuned):
    sampler, progress = tuned
    # With no budget it takes 3 million evaluations, for a pa of 0.37.
    assert progress.evaluations < 1_500_000
    assert sampler.pa > 0.33
    # Given the number n of early counts and their sum, the rate integrates out as a gamma.
    n, total = TIMES[:-1], np.cumsum(COUNTS)[:-1]
    exact = special.softmax(special.gammaln(total + 1) - (total + 1) * np.log(n + 1) + n)
    k = sampler.sample(20_000, rng=1).theta[:, 0]
    assert stats.kstest(k, lambda x: np.interp(x, TIMES, [0, *exact.cumsum()])).pvalue > 1e-3


def test_what_ran_before_does_not_change_what_the_budget_buys(tuned):
    sampler, _ = tuned
    fresh = RatioOfUniforms(changepoint(), **sampler.settings)
    again = rucore.tune(sampler.target, split=True)
    draws = [one.sample(50, rng=1).theta for one in (sampler, fresh, again)]
    np.testing.assert_array_equal(draws[0], draws[1])
    np.testing.assert_array_equal(draws[0], draws[2])


def test_a_staircase_of_many_pieces_gives_each_step_its_share():
    target = Target.from_formula("dnorm(x)*dnorm(y, 3*floor(x), 0.1)", log=False)
    with rucore.watch() as progress:
        sampler = rucore.tune(target, split=True)
    # With no budget it takes 6 million evaluations, for a pa of 0.53.
    assert progress.evaluations < 2_500_000
    assert sampler.pa > 0.45
    x, y = sampler.sample(20_000, rng=1).theta.T
    assert stats.kstest(x, "norm").pvalue > 1e-3
    assert stats.kstest((y - 3 * np.floor(x)) / 0.1, "norm").pvalue > 1e-3


def test_a_sine_with_many_small_modes_is_split_and_sampled_rightly():
    rng = np.random.default_rng(5)
    t = np.sort(rng.uniform(0, 30, 15))
    data = {"t": t, "y": np.sin(2.2 * t + 1) + 0.6 * rng.standard_normal(15)}
    text = "sum(dnorm(y, sin(w*t + p), 0.6, log=TRUE))"
    target = Target.from_formula(text, ["w", "p"], lower=0, upper=[6, 2 * np.pi], data=data)
    sampler = rucore.tune(target, split=True)
    assert sampler.pa > 0.25  # One box has 0.011.
    w, p = np.linspace(0, 6, 3001), (np.arange(60) + 0.5) * np.pi / 30
    grid = np.array(np.meshgrid(w[1:] - 0.001, p, indexing="ij")).reshape(2, -1)
    exact = special.softmax(target.logf(grid)).reshape(-1, p.size).sum(axis=1)
    draws = sampler.sample(20_000, rng=1).theta[:, 0]
    assert stats.kstest(draws, lambda x: np.interp(x, w, [0, *exact.cumsum()])).pvalue > 1e-3


def test_many_small_bent_pieces_are_all_straightened():
    terms = (f"dnorm(x-{30 * i})*dnorm(y-(x-{30 * i})^2, 0, 0.5)" for i in range(8))
    sampler = rucore.tune(Target.from_formula("+".join(terms), log=False), split=True)
    assert sampler.pa == pytest.approx(0.534, abs=0.01)  # That of two independent normals.


def test_the_rough_peaks_along_one_bent_edge_are_not_split():
    text = "dnorm(x/2.04) * (y - 0.488*x^2 > 0.239) * (y - 0.488*x^2)^-4.34"
    sampler = rucore.tune(Target.from_formula(text, log=False), split=True)
    assert len(sampler.pieces) == 1
    assert sampler.pa > 0.5
