"""Formulas that hold data: their values, their posteriors, and what is refused."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import rucore
from rucore import Target
from rucore.formula import Formula, FormulaError, data_names
from rucore.formula.data import MAX_WORK

RNG = np.random.default_rng(1)
DATA = {
    "obs": RNG.gamma(3, size=30),
    "k": RNG.binomial(9, 0.3, 30),
    "n": RNG.integers(9, 20, 30),
    "seen": RNG.random(30) < 0.7,
    "m": 4,
}
OBS, K, N, SEEN = (DATA[name][:, None] for name in ("obs", "k", "n", "seen"))
A, B = np.array([[0.2, 0.5, 0.9], [0.7, 1.0, 3.0]])


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("sum(dnorm(obs, a, b, log=TRUE))", stats.norm.logpdf(OBS, A, B)),
        ("sum(dnorm(obs, a*k, b, log=TRUE))", stats.norm.logpdf(OBS, A * K, B)),
        ("sum(dnorm(c(2, 2), a, b, log=TRUE))", stats.norm.logpdf([[2], [2]], A, B)),
        ("log(prod(dexp(obs, b)))", stats.expon.logpdf(OBS, scale=1 / B)),
        ("sum(dgamma(obs, a, b, log=TRUE))", stats.gamma.logpdf(OBS, A, scale=1 / B)),
        ("sum(dpois(k, b, log=TRUE))", stats.poisson.logpmf(K, B)),
        ("sum(dpois(k, b*seen*n + k, log=TRUE))", stats.poisson.logpmf(K, B * SEEN * N + K)),
        ("sum(dbinom(k, n, a, log=TRUE))", stats.binom.logpmf(K, N, A)),
        ("sum(dbinom(k, 9, a, log=TRUE))", stats.binom.logpmf(K, 9, A)),
        ("sum(dnbinom(k, b, a, log=TRUE))", stats.nbinom.logpmf(K, B, A)),
        ("sum(dbetabinom(k, n, a, b, log=TRUE))", stats.betabinom.logpmf(K, N, A, B)),
        ("sum(dt((obs - a)/b, m, log=TRUE) - log(b))", stats.t.logpdf(OBS, 4, A, B)),
        (
            "-sum((obs - mean(obs) - a)^2)/var(obs)",
            -((OBS - OBS.mean() - A) ** 2) / OBS.var(ddof=1),
        ),
        ("log(9*b > max(obs)) - length(obs)*log(b)", np.where(OBS < 9 * B, -np.log(B), -np.inf)),
        ("sum(c(3, 4)*log(c(a, 1 - a)))", [3 * np.log(A), 4 * np.log(1 - A)]),
        ("sum(c(0, 2)*log(c(0, b)))", [2 * np.log(B)]),
        (
            "log(sum(c(1, 3)*dnorm(a, c(-90, 60))))",
            [special.logsumexp(stats.norm.logpdf(A, [[-90], [60]]), axis=0, b=[[1], [3]])],
        ),
        (
            "sum(where(seen, dweibull(obs, a, b, log=T),"
            " pweibull(obs, a, b, lower.tail=F, log.p=T)))",
            np.where(SEEN, stats.weibull_min.logpdf(OBS, A, 0, B), -((OBS / B) ** A)),
        ),
    ],
)
def test_likelihoods_match_scipy(text, terms):
    logf = Formula(text, ["a", "b"], data=DATA).bind()
    expected = np.sum(terms, axis=0)
    assert_allclose(logf([A, B]), expected, rtol=1e-12)
    assert_allclose(logf.bounds([A, B], [A, B]), [expected] * 2, rtol=1e-10)


def conjugate_cases():
    rng = np.random.default_rng(2)
    k, obs = rng.poisson(3, 10_000), rng.normal(50, 4, 10_000)
    hours, n = rng.uniform(1, 2, 40), rng.integers(1, 30, 40)
    wins = rng.binomial(n, 0.2)
    yield (
        "sum(dpois(k, rate, log=TRUE)) + dgamma(rate, 2, 1, log=TRUE)",
        *({"k": k}, {"rate": stats.gamma(2 + k.sum(), scale=1 / (1 + k.size))}),
    )
    yield (
        "sum(dpois(k, rate*hours, log=TRUE))",
        *(
            {"k": k[:40], "hours": hours},
            {"rate": stats.gamma(1 + k[:40].sum(), 0, 1 / hours.sum())},
        ),
    )
    yield (
        "sum(dbinom(wins, n, p, log=TRUE)) + dbeta(p, 2, 3, log=TRUE)",
        *({"wins": wins, "n": n}, {"p": stats.beta(2 + wins.sum(), 3 + (n - wins).sum())}),
    )
    df, s2 = obs.size - 1, obs.var(ddof=1)
    mu, v = stats.t(df, obs.mean(), np.sqrt(s2 / obs.size)), stats.invgamma(df / 2, 0, df * s2 / 2)
    yield "sum(dnorm(obs, mu, sqrt(v), log=TRUE)) - log(v)", {"obs": obs}, {"mu": mu, "v": v}


@pytest.mark.parametrize(
    ("text", "data", "laws"),
    list(conjugate_cases()),
    ids=["poisson", "exposure", "binomial", "normal"],
)
def test_typed_likelihoods_match_their_conjugate_posteriors(text, data, laws):
    target = Target.from_formula(text, list(laws), data=data)
    theta = rucore.RatioOfUniforms(target).sample(10_000, rng=1).theta.reshape(10_000, -1)
    for draws, law in zip(theta.T, laws.values(), strict=True):
        assert stats.kstest(draws, law.cdf).pvalue > 1e-3
    assert target.formula.cover().exhaustive


def test_a_table_gives_only_the_columns_that_are_used():
    table = pd.DataFrame({"site": ["a", "b"], "y": [3, 5], "e": [1.5, 2.0], "gap": [1, None]})
    formula = Formula("sum(dpois(y, e*θ, log=TRUE))", data=table)
    assert (formula.names, formula.columns) == (("θ",), ("y", "e"))
    assert formula.latex.startswith(r"\sum_i") and "y_{i}" in formula.latex


def test_later_changes_to_the_data_do_not_reach_the_formula():
    obs = np.array([1.0, 2.0])
    formula = Formula("sum(obs*x)", data={"obs": obs})
    obs[:] = 0
    assert formula.bind()(1.0) == 3


@pytest.mark.parametrize(
    ("text", "data", "says"),
    [
        ("dnorm(obs, x, log=TRUE)", {"obs": [1, 2]}, r"inside sum\(…\)"),
        ("sum(dnorm(obs, x, log=TRUE))", {"ob": [1, 2]}, "None of obs, x is the name of any data"),
        ("sum(c(1, 2)*c(1, 2, 3)*x)", None, "different lengths, 2 and 3"),
        ("sum(obs*x)", {"obs": [1, None, np.nan]}, "2 missing values"),
        ("sum(obs*x)", {"obs": np.ma.masked_less([1, -99], 0)}, "1 missing value"),
        ("sum(obs*x)", {"obs": ["1", "2"]}, "must all be numbers"),
        ("sum(obs*x)", {"obs": pd.to_datetime(["2020-01-01"])}, "must all be numbers"),
        ("sum(obs*x)", {"obs": [[1, 2], [3, 4]]}, "one row of numbers"),
        ("sum(obs*x)", {"obs": []}, "one row of numbers"),
        ("sum(obs*x)", [1, 2], "must give each name its values"),
        ("sum(dpois(c(1, 2.5), x))", None, "whole numbers, and is given 2.5"),
        ("max(c(1, 2)*x)", None, "no unknowns"),
        ("sum(dnorm(obs, x, log=TRUE))", {"obs": np.ones(MAX_WORK // 2)}, "the limit is 2,000,000"),
        ("pt(1, " * 30 + "x" + ")" * 30, None, "nested too deeply"),
    ],
)
def test_what_cannot_be_used_is_named(text, data, says):
    with pytest.raises(ValueError, match=says):
        Formula(text, data=data)


def test_a_name_cannot_be_both_a_variable_and_data():
    with pytest.raises(ValueError, match="x cannot be both"):
        Formula("sum(x*mu)", ["x"], data={"x": [1, 2]})


def test_memory_does_not_grow_with_the_batch():
    logf = Formula("sum(dcauchy(obs, x, log=TRUE))", data={"obs": np.arange(20_000)}).bind()
    x = np.linspace(0, 1, 300)
    tracemalloc.start()
    try:
        logf(x), logf.bounds(x[:50], x[:50])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10e6


@pytest.mark.parametrize("name", ["c", "sum", "mean", "sd", "choose", "pt", "dpois", "length"])
def test_the_new_functions_are_still_names_for_parameters(name):
    assert Formula(f"-{name}*x^2 + {name} x").bind({name: 2})(3.0) == -12


def test_words_that_could_begin_a_range_are_still_factors_elsewhere():
    assert Formula("x where(x > 0, 2, 3) + x on + in*x").bind({"on": 1, "in": 1})(1.0) == 4


def test_a_column_is_data_only_where_it_is_summarised():
    assert data_names("x^(a - 1)*exp(-x)", ["x", "a"]) == ()
    assert data_names("sum(dnorm(y, a*x)) + a", ["x", "y", "a", "b"]) == ("x", "y")


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("exp(-x) for x>0", "write a range as a bound"),
        ("x^2 when 0<x<1", "write a range as a bound"),
        ("x where x > 0", "write a range as a bound"),
        ("epx(x)", "Did you mean exp?"),
        ("dnrom(x)", "Did you mean dnorm?"),
        ("dpoisson(x, 2)", "Did you mean dpois?"),
        ("Normal(x)", "Did you mean dnorm?"),
        ("cot(x)", "Write it as 1/tan(x)."),
        ("x(1 - x)", "For a product, write x*(…)."),
        *(
            (f"{name}(x)", "Write out its formula")
            for name in ("qnorm", "digamma", "dhyper", "dgev")
        ),
    ],
)
def test_hints_do_not_mislead(text, says):
    with pytest.raises(FormulaError) as caught:
        Formula(text)
    assert says in caught.value.reason
