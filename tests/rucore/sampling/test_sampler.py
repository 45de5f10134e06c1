"""The sampler's contract: exact boxes, honest draws, and clear refusals."""

import copy
import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, Target
from tests.rucore.truth import assert_follows


def normal(d=1, correlation=0.0):
    precision = np.linalg.inv(np.full((d, d), correlation) + (1 - correlation) * np.eye(d))
    return Target(
        lambda x: -(x * (precision @ x.reshape(d, -1))).sum(axis=0) / 2, d, vectorized=True
    )


def mixture(second, init):
    return Target.from_formula(f"0.25*dnorm(x) + 0.75*dnorm(x, {second})", log=False, init=init)


@pytest.mark.parametrize("d", range(1, 7))
def test_the_normal_matches_its_closed_form(d):
    exact = (math.pi * math.e) ** (d / 2) / (2**d * (1 + d / 2) ** (1 + d / 2))
    sampler = RatioOfUniforms(normal(d))
    assert rucore.normal_pa(d) == pytest.approx(exact)
    assert sampler.pa == pytest.approx(exact, rel=1e-3)
    assert sampler.box.b_plus == pytest.approx([math.sqrt((2 + d) / math.e)] * d, rel=1e-8)
    assert sampler.box.at_minus == pytest.approx(-math.sqrt(2 + d) * np.eye(d), abs=1e-4)
    sample = sampler.sample(5000, rng=d)
    assert sample.theta.shape == sample.rho.shape == (5000, d)
    assert_follows((sample.theta**2).sum(axis=1), stats.chi2(d))


@pytest.mark.parametrize(("d", "unrotated"), [(2, 0.233), (3, 0.053)])
def test_rotation_removes_correlation(d, unrotated):
    target = normal(d, 0.9)
    assert RatioOfUniforms(target, rotate=False).pa == pytest.approx(unrotated, abs=5e-4)
    assert rucore.normal_pa(d, correlation=0.9) == pytest.approx(unrotated, abs=5e-4)
    assert RatioOfUniforms(target).pa == pytest.approx(rucore.normal_pa(d), rel=1e-3)


def test_turning_by_hand_onto_the_axes_does_as_well_as_cholesky():
    sampler = RatioOfUniforms(normal(2, 0.9), angle=-45)
    assert sampler.pa == pytest.approx(rucore.normal_pa(2), rel=1e-3)
    assert sampler.chain.to_rho([[1, 1]]) == pytest.approx(np.array([[2**0.5, 0]]), abs=1e-8)


def test_r_zero_is_plain_rejection():
    sampler = RatioOfUniforms(Target.from_scipy(stats.beta(2, 2)), r=0)
    assert sampler.pa == pytest.approx(2 / 3)
    assert_follows(sampler.sample(5000, rng=1).theta, stats.beta(2, 2))


def test_a_seed_fixes_the_stream_whatever_the_size():
    sampler = RatioOfUniforms(normal(2))
    long, short = sampler.sample(40_000, rng=3), sampler.sample(7, np.random.default_rng(3))
    assert (long.theta[:7] == short.theta).all()
    proposals = sampler.propose(short.proposals, rng=3)
    assert (proposals.theta[proposals.accepted] == short.theta).all()
    assert proposals.rho == pytest.approx(proposals.v / np.sqrt(proposals.u)[:, None])


def test_the_interval_for_pa_covers_it_nineteen_times_in_twenty():
    sampler = RatioOfUniforms(normal(2))
    intervals = np.array([sampler.sample(200, rng=seed).pa_interval for seed in range(400)])
    covered = (intervals[:, 0] < sampler.pa) & (sampler.pa < intervals[:, 1])
    assert 0.92 < covered.mean() < 0.99


def test_the_summary_has_a_row_for_each_variable():
    summary = RatioOfUniforms(Target.from_formula("-x^2/2 - (y-5)^2/8")).sample(40_000, 1).summary()
    assert summary.loc["y", ["mean", "sd", "97.5%"]].tolist() == pytest.approx(
        [5, 2, 8.92], abs=0.1
    )


def test_a_spike_that_the_search_missed_widens_the_box_and_restarts_the_draw():
    spike = "dnorm(x, 1.3, 0.03) * dnorm(y, -0.4, 0.03) * dnorm(z, 0.9, 0.03)"
    typed = Target.from_formula(f"0.9*dnorm(x)*dnorm(y)*dnorm(z) + 0.1*{spike}", log=False)
    target = Target(typed.logf, 3)  # The formula would give the spike away.
    sampler = RatioOfUniforms(target, rotate=False)
    before = copy.copy(sampler)
    sample = sampler.sample(3000, rng=1)
    assert sample.restarts == 1
    assert sampler.mode == pytest.approx([1.3, -0.4, 0.9], abs=1e-3)
    on_spike = (np.abs(sample.theta - sampler.mode) < 0.15).all(axis=1)
    assert stats.binomtest(int(on_spike.sum()), 3000, 0.1).pvalue > 1e-3
    assert [mode.share for mode in sampler.report.modes] == pytest.approx([0.9, 0.1], abs=0.01)
    # What the draw learnt stays with its own sampler, so results never depend on who came first.
    assert before.pa == RatioOfUniforms(target, rotate=False).pa > 10 * sampler.pa


def test_a_noisy_density_gets_a_margin_and_no_endless_restarts():
    noisy = Target(lambda x: -x * x / 2 + 1e-3 * np.sin(1e9 * x), vectorized=True)
    assert_follows(RatioOfUniforms(noisy).sample(100_000, rng=1).theta, stats.norm)


def test_local_search_misses_the_far_mode_and_says_how_much():
    sampler = RatioOfUniforms(mixture(10, init=-1), search="local")
    assert sampler.mode == pytest.approx([0], abs=1e-6)
    assert sampler.box.b_plus == pytest.approx([math.sqrt(3 / math.e)])
    x = np.linspace(-10, 20, 300_001)
    f = np.exp(-(x**2) / 2) + 3 * np.exp(-((x - 10) ** 2) / 2)
    hat = np.minimum(1, (3 / math.e / np.maximum(x**2, 1e-9)) ** 1.5)
    assert sampler.missed == pytest.approx(1 - np.minimum(f, hat).sum() / f.sum(), abs=1e-3)
    sample = sampler.sample(20_000, rng=1)
    assert sample.pa == pytest.approx(sampler.pa, rel=0.02)
    assert (sample.theta > 5).mean() < 0.01
    assert RatioOfUniforms(mixture(10, init=-1)).missed == 0


def test_local_search_stops_at_the_saddle_of_the_banana():
    banana = Target.from_formula("-x^2/2 - (y - x^2)^2/0.5")
    local = RatioOfUniforms(banana, rotate=False, search="local")
    assert local.box.b_plus[1] == pytest.approx(0.61, abs=0.005)


def test_a_hopeless_pa_stops_at_once_and_offers_a_fix():
    sampler = RatioOfUniforms(Target.from_scipy(stats.lognorm(5)))
    with (
        rucore.watch() as progress,
        pytest.raises(rucore.BudgetError, match=r"pa is only 1\.2e−10"),
    ):
        sampler.sample(1000, rng=1)
    assert progress.evaluations < 50_000
    assert max(fix.pa for fix in sampler.report.fixes) == pytest.approx(0.795, abs=1e-3)


def test_a_low_pa_warns_of_the_cost():
    target = Target.from_formula("dnorm(x) + dnorm(x, 2000)", log=False)
    with pytest.warns(rucore.LowAcceptanceWarning, match=r"pa is only 0.0017.* 6e\+04 proposals"):
        assert len(RatioOfUniforms(target).sample(100, rng=1).theta) == 100


def test_a_count_that_belies_the_integral_is_an_error():
    width = [1.0]
    sampler = RatioOfUniforms(Target(lambda x: -((x / width[0]) ** 2)))
    assert sampler.pa > 0.79
    width[0] = 1e-3
    with pytest.raises(ValueError, match="not the same function"):
        sampler.sample(100, rng=1)


def test_a_budget_of_ones_own_is_kept():
    with pytest.raises(rucore.BudgetError, match="budget of 20,000"):
        RatioOfUniforms(normal()).sample(100_000, rng=1, max_proposals=20_000)


def test_a_large_draw_takes_little_more_memory_than_its_result():
    sampler = RatioOfUniforms(normal())
    tracemalloc.start()
    sample = sampler.sample(2_000_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * (sample.theta.nbytes + sample.rho.nbytes)


def test_set_up_is_counted_the_same_for_a_target_that_is_known_already():
    calls = []
    target = Target(lambda x: calls.append(x.size) or -x * x, vectorized=True)
    first = RatioOfUniforms(target)
    spent = sum(calls)
    assert first.evaluations == RatioOfUniforms(target).evaluations == spent


def test_work_can_be_cancelled_and_taken_up_again():
    def stop(progress):
        if progress.evaluations > 500:
            raise rucore.Cancelled

    target = Target(lambda x: -x * x / 2)
    with pytest.raises(rucore.Cancelled), rucore.watch(stop):
        RatioOfUniforms(target)
    assert RatioOfUniforms(target).pa == pytest.approx(rucore.normal_pa(1))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"r": -0.1}, "r must be a number ≥ 0"),
        ({"r": float("nan")}, "r must be"),
        ({"r": "1"}, "r must be"),
        ({"lam": [0, 0, 0]}, "needs 2 values"),
        ({"lam": "best"}, "'auto'"),
        ({"lam": [float("inf"), None]}, "finite"),
        ({"lam": 0}, "y can be negative"),
        ({"lam": [0, None], "gm": -1}, "gm must be positive"),
        ({"lam": [1e4, None]}, "beyond the range"),
        ({"transform": "odds"}, "needs an upper bound on x"),
        ({"transform": "sqrt"}, "one of identity"),
        ({"search": "wide"}, "'global' or 'local'"),
        ({"rotate": "no"}, "True or False"),
        ({"angle": float("inf")}, "degrees"),
    ],
)
def test_bad_settings_name_their_cause(settings, cause):
    with pytest.raises(ValueError, match=cause):
        RatioOfUniforms(Target.from_formula("4*log(x) - x - y^2", lower=[0, None]), **settings)


@pytest.mark.parametrize(("n", "rng"), [(0, 1), (2.5, 1), (True, 1), (5, -1), (5, "seed")])
def test_a_bad_size_or_seed_is_refused(n, rng):
    with pytest.raises(ValueError, match="whole number"):
        RatioOfUniforms(normal()).sample(n, rng)
