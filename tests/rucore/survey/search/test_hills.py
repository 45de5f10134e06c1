"""The stopping rule: a rugged function is sampled rightly or warns, and a plain one never warns."""

import warnings

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import RatioOfUniforms, SearchWarning, Target, diagnose

TIMES = np.linspace(0.1, 10, 40)
NOISE = 0.1 * np.random.default_rng(1).standard_normal(TIMES.size)


def sine(seed, period):
    """The log-likelihood of a sine's period and two amplitudes, from 18 uneven times."""
    rng = np.random.default_rng(seed)
    t = rng.uniform(0, 400, 18)
    y = 12 * np.cos(2 * np.pi * t / period - 0.7) + rng.standard_normal(t.size)

    def logf(x):
        p, a, b = x[..., None]
        miss = a * np.sin(2 * np.pi * t / p) + b * np.cos(2 * np.pi * t / p) - y
        return -(miss**2).sum(-1) / 2 - (x[1] ** 2 + x[2] ** 2) / 1800

    return logf


def bounded_sine(seed, period, **more):
    return Target(
        sine(seed, period), 3, [1.5, None, None], [60, None, None], names=list("Pab"), **more
    )


def test_an_unfinished_search_says_what_it_saw_and_what_to_do():
    sampler = RatioOfUniforms(bounded_sine(5, 3.41, effort=0.02))
    search = sampler.report.unfinished
    assert search.hills > 10 and search.variables == ("P",)
    advice = rf"saw {search.hills} hills.*Give P narrower bounds.*init.*effort=4\b"
    with pytest.warns(SearchWarning, match=advice) as caught:
        sampler.sample(10, rng=1)
    assert caught[0].filename == __file__
    assert search.message in sampler.report.notes and search.message in sampler.report.message


@pytest.mark.long
def test_the_effort_that_the_warning_names_finds_the_period():
    search = diagnose(bounded_sine(5, 3.41, effort=0.02)).unfinished
    again = RatioOfUniforms(bounded_sine(5, 3.41, effort=search.effort))
    assert again.report.unfinished is None
    assert np.median(again.sample(200, rng=1).theta[:, 0]) == pytest.approx(3.41, abs=0.002)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("limit", ["bounds", "-inf", "prior"])
def test_a_hidden_period_is_found_or_the_search_is_called_unfinished(limit, seed):
    period = np.random.default_rng(seed).uniform(2, 8)
    logf, more = sine(seed, period), {"effort": 0.1}
    target = {
        "bounds": bounded_sine(seed, period, **more),
        "-inf": Target(lambda x: np.where(abs(x[0] - 31) < 29.5, logf(x), -np.inf), 3, **more),
        "prior": Target(lambda x: logf(x) - np.log(x[0] / 10) ** 2, 3, [0, None, None], **more),
    }[limit]
    report = diagnose(target)
    assert report.unfinished or report.modes[0].theta[0] == pytest.approx(period, rel=0.005)


def dose_response(x):
    low, rise, half, power = x[..., None]
    miss = low + rise / (1 + (half / TIMES) ** power) - 1 - 3 / (1 + (4 / TIMES) ** 3) - NOISE
    return -50 * (miss**2).sum(-1)


PLAIN = {
    "a curved valley": (lambda x: -100 * (x[1] - x[0] ** 2) ** 2 - (1 - x[0]) ** 2, 2, -5, 10),
    "a ring": (lambda x: -50 * (np.hypot(x[0], x[1]) - 3) ** 2, 2, -6, 6),
    "a ripple": (lambda x: (np.sin(30 * x) / 2 - x * x / 2).sum(0), 2, -10, 10),
    "a fit with flats": (dose_response, 4, [-10, 0, 0.01, 0.1], [10, 20, 100, 10]),
}


@pytest.mark.parametrize("name", PLAIN)
def test_one_hill_of_an_awkward_shape_is_not_called_rugged(name):
    assert diagnose(Target(*PLAIN[name])).unfinished is None


def test_a_local_search_claims_nothing_and_so_does_not_warn():
    target = bounded_sine(5, 3.41, effort=0.02, init=[3.41, 8, 9])
    with warnings.catch_warnings(action="error", category=SearchWarning):
        RatioOfUniforms(target, search="local").sample(10, rng=1)


@pytest.mark.parametrize("form", ["formula", "function"])
def test_with_more_modes_than_are_listed_each_has_only_its_own_share(form):
    target = Target.from_formula("dnorm(x,0,60)*sin(x)^20", log=False)
    report = diagnose(target if form == "formula" else Target(target.logf))
    for mode in report.modes:
        assert mode.share == pytest.approx(np.pi * stats.norm.pdf(mode.theta[0], 0, 60), rel=0.02)
    assert any(note.startswith("f has at least") for note in report.notes)


def test_with_several_variables_no_listed_mode_takes_the_share_of_an_unlisted_one():
    # 49 hills of equal share, of which the search keeps 32.
    report = diagnose(Target(lambda x: 5 * np.cos(2 * np.pi * x).sum(0), 2, -3.5, 3.5))
    assert [mode.share for mode in report.modes] == pytest.approx([1 / 49] * 32, rel=0.25)
    assert any(note.startswith("f has at least") for note in report.notes)


def test_a_low_effort_takes_few_evaluations_and_still_draws_rightly():
    normal = stats.multivariate_normal([3, 50, 1], [[0.01, 0.2, 0], [0.2, 9, 0], [0, 0, 0.01]])
    target = Target(lambda x: normal.logpdf(x.T), 3, 0, [10, 500, 30], effort=0.1)
    with rucore.watch() as progress:
        theta = RatioOfUniforms(target).sample(1000, rng=1).theta
    assert progress.evaluations < 12_000
    for draws, mean, variance in zip(theta.T, normal.mean, np.diag(normal.cov), strict=True):
        assert stats.kstest(draws, stats.norm(mean, variance**0.5).cdf).pvalue > 1e-3
