"""A verdict rests only on points where log f is known, and on a law that really diverges."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import rucore
from rucore import RatioOfUniforms, Target

COUNTS = np.array([0, 2, 3, 9, 5, 1, 12, 4])


def density(text, **keywords):
    return Target.from_formula(text, log=False, **keywords)


def function(text, **keywords):
    return Target(density(text, **keywords).logf, vectorized=True, **keywords)


def negative_binomial(size, power):
    """The posterior of the size, for a mean of 4 and a prior (1 + size)^−power."""
    y = COUNTS[:, None]
    terms = special.gammaln(y + size) - special.gammaln(size) + size * np.log(size / (size + 4))
    return (terms + y * np.log(4 / (size + 4))).sum(axis=0) - power * np.log1p(size)


@pytest.mark.parametrize("build", [density, function])
def test_a_ratio_of_gammas_is_cut_off_where_it_turns_to_noise(build):
    sampler = rucore.tune(build("gamma(x + 1)/gamma(x + 4)", lower=0))
    assert np.exp(sampler.report.log_integral) == pytest.approx(np.log(4 / 3) / 2, rel=1e-5)
    assert "rounding error for x >" in " ".join(sampler.report.notes)
    assert sampler.report.searched == "heuristic"


def test_a_negative_binomials_size_is_sampled():
    target = Target(lambda size: negative_binomial(size, 2), lower=0, vectorized=True)
    logs = np.linspace(-10, 16, 4000)
    mass = np.exp(negative_binomial(np.exp(logs), 2) + logs)
    below = integrate.cumulative_trapezoid(mass, logs, initial=0)
    draws = np.log(rucore.tune(target).sample(4000, rng=1).theta[:, 0])
    assert stats.kstest(draws, lambda t: np.interp(t, logs, below / below[-1])).pvalue > 1e-3


@pytest.mark.parametrize("power", [0, 1])
def test_a_tail_that_is_improper_before_the_noise_is_called_so(power):
    target = Target(lambda size: negative_binomial(size, power), lower=0, vectorized=True)
    assert rucore.diagnose(target).verdict == "improper"


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        ("gamma(x + 1)/gamma(x + 2.1)", {"lower": 0}),
        ("1/(x * log(x)^2)", {"lower": 3}),
        ("1/(x * log(x)^2)", {"lower": 0, "upper": 0.5}),
    ],
)
def test_a_proper_tail_that_floats_cannot_follow_is_refused_as_such(text, bounds):
    with pytest.raises(rucore.PrecisionError, match="floating-point"):
        rucore.tune(density(text, **bounds))


@pytest.mark.parametrize(
    ("text", "bounds", "words"),
    [
        ("-1/(x * log(x))", {"lower": 0, "upper": 0.5}, "1/(x (−log x)) as x → 0"),
        ("-1/((1 - x) * log(1 - x))", {"lower": 0.5, "upper": 1}, "as x → 1"),
        ("1/(x * log(x))", {"lower": 3}, "1/(x (log x)) as x → ∞"),
        ("1/(x * sqrt(log(x)))", {"lower": 3}, "(log x)^0.5"),
        ("1/((2 + abs(x)) * log(2 + abs(x)))", {}, "(log |x|)"),
        ("dnorm(y)/(x * log(x))", {"lower": [3, None]}, "(log x)"),
        ("1/(abs(x - 2) * (1 - log(abs(x - 2))))", {"lower": 1, "upper": 3}, "pole near x = 2"),
    ],
)
def test_logarithmic_divergence_is_named(text, bounds, words):
    report = rucore.diagnose(density(text, **bounds))
    assert report.verdict == "improper"
    assert words in report.message


def test_a_ray_that_wavers_about_a_slanted_ridge_shows_no_pole():
    text = "dt((1.495*x - 0.390*y)/9.03, 4.39) * dcauchy((0.810*x - 0.665*y)/0.204)"
    assert rucore.diagnose(density(text)).verdict == "heavy_tail"


def test_a_logarithmic_tail_that_converges_in_time_is_sampled():
    report = rucore.diagnose(density("1/(x * log(x)^5)", lower=3), lam=0)
    assert report.verdict == "ok"
    assert np.exp(report.log_integral) == pytest.approx(np.log(3) ** -4 / 4, rel=1e-4)


@pytest.mark.parametrize("build", [density, function])
@pytest.mark.parametrize(
    "text", ["dnorm(x) + dexp(x - 60)", "dnorm(x) * (1 + 1e6*(x > 4))", "dnorm(x)*(1 - cos(x))/x^2"]
)
def test_neither_a_jump_nor_rounding_is_a_pole(build, text):
    sampler = RatioOfUniforms(build(text))
    assert sampler.sample(2000, rng=1).pa == pytest.approx(sampler.pa, rel=0.1)


def test_a_peak_of_huge_rounding_error_does_not_hide_that_the_beta_binomial_is_improper():
    counts = [(0, 12), (1, 14), (3, 11), (5, 15), (7, 9), (12, 18)]
    text = " + ".join(f"lbeta(a+{y},b+{rest})" for y, rest in counts) + " - 6*lbeta(a,b)"
    report = rucore.diagnose(Target.from_formula(text, names=["a", "b"], lower=0))
    assert report.verdict == "improper"
    assert "stays level" in report.message
