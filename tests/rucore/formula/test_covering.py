"""The search by cells finds all the probability, and claims no more than it has shown."""

import numpy as np
import pytest
from scipy import special, stats

from rucore.formula import Formula


def density(text):
    return Formula(text, log=False).bind()


def estimate(logf, cover):
    points, log_volume = cover.scatter(4000, np.random.default_rng(1))
    return np.exp(logf(points[0] if logf.d == 1 else points) + log_volume).sum()


@pytest.mark.parametrize(
    ("text", "integral"),
    [
        ("0.01*dnorm(x) + 0.99*dunif(x, 500, 510)", 1),
        ("dcauchy(x) + dnorm(x, 1e13, 1)", 2),
        ("dnorm(x, 0, 1e-200)", 1),
        ("exp(x)/(1 + exp(x))^2", 1),
        ("exp(-x^2 + 20x - 100)", np.sqrt(np.pi)),
        ("dgamma(abs(x - 2.5), 0.4)", 2),
        ("dt(x, 0.3)", 1),
        ("dunif(x, 30, 31)*dunif(y, 70, 71)", 1),
        ("(x - 500)^2 + (y - 70)^2 < 0.01", 0.01 * np.pi),
        ("exp(-(x^2 - 1.98x*y + y^2)/2)", 2 * np.pi / np.sqrt(1 - 0.99**2)),
        ("dcauchy(x + y)*dunif(x - y)", 0.5),
        ("dcauchy(x)*dnorm(y, 3x^2, 0.1)", 1),
        ("dnorm(x)*dnorm(y - sqrt(x))", 0.5),
        ("dnorm(x)*dunif(10x + 10y - 10z)*dunif(-3x + 2y + 7z)", 1 / 90),
    ],
)
def test_the_cells_hold_the_whole_integral(text, integral):
    logf = density(text)
    cover = logf.cover()
    least, most = np.exp(cover.log_integral)
    assert cover.exhaustive
    assert least * (1 - 1e-9) <= integral <= most * (1 + 1e-4)
    assert np.exp(cover.log_dropped) <= 1e-6 * integral
    assert estimate(logf, cover) == pytest.approx(integral, rel=0.04)


def test_the_dropped_cells_hold_no_more_than_is_said():
    rng = np.random.default_rng(2)
    for _ in range(10):
        laws = [stats.t(df, rng.normal() * 1e3, 10 ** rng.uniform(-2, 2)) for df in (1, 3, 30)]
        text = " + ".join("dt((x - {1})/{2}, {0})/{2}".format(*law.args) for law in laws)
        cover = density(text).cover()
        held = sum((law.cdf(cover.high) - law.cdf(cover.low)).sum() for law in laws)
        assert cover.exhaustive
        assert 3 - held <= np.exp(cover.log_dropped) + 1e-12 <= 3e-6


@pytest.mark.parametrize(
    ("text", "places"),
    [
        ("exp(-x^2) + 1e-3*exp(-(x^3 - 1e9)^2/1e12)", [[0, 1000]]),
        ("dnorm(x) + (abs(log(x) - 9) < 1e-5)", [[0, np.exp(9)]]),
        ("exp(-(x^2 - 400)^2 - (y^3 - 27)^2)", [[-20, 20], [3, 3]]),
    ],
)
def test_components_that_the_form_does_not_show_get_a_start(text, places):
    starts = density(text).cover().starts
    distances = np.abs(starts[:, :, None] - np.array(places)[:, None]).max(axis=0)
    assert (distances.min(axis=0) < 0.3).all()
    assert starts.shape[1] <= 2 * len(places[0])


def test_a_pole_is_named_and_has_a_start():
    cover = density("dnorm(x) + 1e-9*dgamma(x - 70, 0.3)").cover()
    assert cover.exhaustive
    np.testing.assert_allclose(cover.points[:, cover.poles], 70)
    assert np.isclose(cover.starts, 70).any()


def test_the_bounds_are_kept():
    cover = density("dnorm(x)*dnorm(y - x)").cover([1, -np.inf], np.inf)
    assert cover.exhaustive
    assert (cover.points[0] >= 1).all()
    assert cover.log_integral[0] < special.log_ndtr(-1) < cover.log_integral[1]


@pytest.mark.parametrize(
    "text", ["x^0", "exp(x)", "1/(1 + abs(x))", "dt(x, 0.005)", "dnorm(x - y)"]
)
def test_probability_at_the_end_of_the_floats_is_not_exhaustive(text):
    assert not density(text).cover(budget=5000).exhaustive


def test_a_search_that_runs_out_of_cells_says_so():
    cover = density("(sin(x)/x)^2").cover(budget=2000)
    assert not cover.exhaustive
    assert abs(cover.starts[0, 0]) < 1


def test_rounding_noise_is_no_peak():
    cover = density("gamma(x + 1)/gamma(x + 4)").cover(lower=0, budget=4000)
    assert not cover.exhaustive
    assert cover.starts[0, 0] < 0.1


def test_a_density_that_is_zero_everywhere_has_no_cells():
    cover = density("dunif(x)*dunif(x, 2, 3)").cover()
    assert cover.exhaustive
    assert cover.starts.size == cover.scatter(10, np.random.default_rng(1))[0].size == 0
