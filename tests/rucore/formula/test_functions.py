"""Each whitelisted function against NumPy or SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from rucore import Target
from rucore.formula import Formula

X = np.array([-40, -2.5, -0.3, 0, 1e-290, 1e-9, 0.4, 1, 2.5, 40])


@pytest.mark.parametrize(
    ("text", "distribution"),
    [
        ("dnorm(x)", stats.norm()),
        ("dnorm(x, sd=2, mean=1)", stats.norm(1, 2)),
        ("dlnorm(x, 1, 0.5)", stats.lognorm(0.5, scale=np.e)),
        ("dgamma(x, 0.1)", stats.gamma(0.1)),
        ("dgamma(x, 1, 2)", stats.expon(scale=0.5)),
        ("dgamma(x, shape=3, scale=2)", stats.gamma(3, scale=2)),
        ("dchisq(x, 5)", stats.chi2(5)),
        ("dexp(x, 3)", stats.expon(scale=1 / 3)),
        ("dweibull(x, 1.05, 2)", stats.weibull_min(1.05, scale=2)),
        ("dbeta(x, 0.5, 3)", stats.beta(0.5, 3)),
        ("dbeta(x, 1, 1)", stats.uniform()),
        ("dt(x, 2.5)", stats.t(2.5)),
        ("dt(x, Inf)", stats.norm()),
        ("dcauchy(x, 1, 2)", stats.cauchy(1, 2)),
        ("dlogis(x, 1, 2)", stats.logistic(1, 2)),
        ("dunif(x, -1, 2)", stats.uniform(-1, 3)),
        ("2*dnorm(x)*pnorm(3*x)", stats.skewnorm(3)),
    ],
)
def test_densities_match_scipy(text, distribution):
    x = np.append(X, 1e100)
    with np.errstate(all="ignore"):
        expected = distribution.logpdf(x)
    assert_allclose(Formula(text, log=False).bind({})(x), expected, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    "text", ["dnorm(x, 0, -1)", "dgamma(x, -0.5)", "dbeta(x, 1, -0.5)", "dt(x, -1)", "dexp(x, -1)"]
)
def test_a_parameter_out_of_range_gives_no_density(text):
    assert np.all(Target.from_formula(text, log=False).logf(X) == -np.inf)


NUMPY = "exp expm1 log log1p log2 log10 sqrt abs sign floor ceil sin cos tan sinh cosh tanh"
INVERSES = "asin acos atan asinh acosh atanh"
SPECIAL = "gamma gammaln erf erfc expit logit"
TRUTHS = {
    **{f"{name}(x)": getattr(np, name) for name in f"{NUMPY} {INVERSES}".split()},
    **{f"{name}(x)": getattr(special, name) for name in SPECIAL.split()},
    "sech(x)": lambda x: 1 / np.cosh(x),
    "factorial(x)": lambda x: special.gamma(x + 1),
    "hypot(x, 2)": lambda x: np.hypot(x, 2),
    "atan2(x, 2)": lambda x: np.arctan2(x, 2),
    "logaddexp(x, 2)": lambda x: np.logaddexp(x, 2),
    "pmin(x, 2)": lambda x: np.minimum(x, 2),
    "lbeta(x, 2)": lambda x: special.betaln(x, 2),
}


@pytest.mark.parametrize("text", TRUTHS)
def test_functions_match_numpy_and_scipy(text):
    with np.errstate(all="ignore"):
        expected = TRUTHS[text](X)
    assert_allclose(Formula(text).bind({})(X), expected, rtol=1e-12)


LAWS = {
    "norm(@, 1, 2": stats.norm(1, 2),
    "lnorm(@, 1, 0.5": stats.lognorm(0.5, scale=np.e),
    "gamma(@, 2.5, scale=2": stats.gamma(2.5, scale=2),
    "invgamma(@, 3, 2": stats.invgamma(3, scale=2),
    "chisq(@, 5": stats.chi2(5),
    "exp(@, 3": stats.expon(scale=1 / 3),
    "weibull(@, 1.05, 2": stats.weibull_min(1.05, scale=2),
    "beta(@, 0.5, 3": stats.beta(0.5, 3),
    "t(@, 2.5": stats.t(2.5),
    "cauchy(@, 1, 2": stats.cauchy(1, 2),
    "logis(@, 1, 2": stats.logistic(1, 2),
    "unif(@, -1, 2": stats.uniform(-1, 3),
    "pois(@, 3.5": stats.poisson(3.5),
    "binom(@, 7, 0.3": stats.binom(7, 0.3),
    "nbinom(@, 0.6, 0.3": stats.nbinom(0.6, 0.3),
    "nbinom(@, size=2, mu=6": stats.nbinom(2, 0.25),
}


@pytest.mark.parametrize("call", LAWS)
def test_laws_and_both_their_tails_match_scipy(call):
    law, text = LAWS[call], call.replace("@", "x")
    x = np.array([-40, -2.5, -0.3, 0, 0.01, 0.4, 1, 2.5, 7, 40])
    with np.errstate(all="ignore"):
        discrete = hasattr(law, "pmf")
        at = np.floor(x) if discrete else x
        heights = law.logpmf(at) if discrete else law.logpdf(at)
        lower, upper = law.logcdf(x), law.logsf(x)
    close = {"rtol": 1e-11, "atol": 1e-14}
    assert_allclose(Formula(f"d{text}, log=TRUE)").bind()(at), heights, **close)
    assert_allclose(Formula(f"p{text}, log.p=TRUE)").bind()(x), lower, **close)
    assert_allclose(Formula(f"p{text}, lower.tail=FALSE)", log=False).bind()(x), upper, **close)


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        ("pgamma(x, 2, lower.tail=F)", 5000, np.log(5001) - 5000),
        ("pgamma(x, 3)", 1e-200, -600 * np.log(10) - np.log(6)),
        ("1 - pgamma(x, 2)", 300, np.log(301) - 300),
        ("ppois(x, 9000)", 4000, special.logsumexp(stats.poisson.logpmf(range(4001), 9000))),
        (
            "ppois(x, 9000, lower.tail=F)",
            *(13_000, special.logsumexp(stats.poisson.logpmf(range(13_001, 14_000), 9000))),
        ),
        ("pbinom(x, 9000, 0.5)", 900, special.logsumexp(stats.binom.logpmf(range(901), 9000, 0.5))),
        ("pt(-x, 2)", 1e200, -400 * np.log(10) - np.log(2)),
        ("pexp(exp(-x))", 2000, -2000),
        ("dbinom(2, 3, inv_logit(x))", 500, np.log(3) - 500),
        ("dnbinom(2, size=x, mu=3)", 1e30, stats.poisson.logpmf(2, 3)),
    ],
)
def test_far_tails_keep_their_digits(text, x, expected):
    assert Formula(text, log=False).bind()(x) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    "text",
    [
        "dpois(2, -1 - x^2)",
        "dbinom(2, 4, 2 + x^2)",
        "pexp(x, -1 - x^2)",
        "dinvgamma(x, -1.5 - x^2)",
    ],
)
def test_the_new_laws_give_no_density_out_of_range(text):
    assert np.all(Target.from_formula(text, log=False).logf(X) == -np.inf)


def test_choose_counts_subsets():
    k = np.arange(-1, 9)
    assert_allclose(Formula("choose(7, x)").bind()(k), special.comb(7, k), rtol=1e-13)
    assert_allclose(Formula("lchoose(x, 2)").bind()(1e6), np.log(499_999_500_000), rtol=1e-10)
