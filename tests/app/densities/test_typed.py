"""Formulas with data on the page: the examples, and the columns of an upload."""

import numpy as np
import pytest
from scipy import special, stats

from rou_explorer import url
from rou_explorer.compute import stages
from rou_explorer.densities.examples import EXAMPLES
from rou_explorer.state.advice import advised

COUNTS = "ward,Cases (n),beds,open\nA,3,10,yes\nB,,12,no\nC,5,20,yes\nD,-999,9,no\nE,1,8,yes\n"
POISSON = {"formula": "sum(dpois(Cases_n, rate*beds, log=TRUE))", "log": True}
Y, SE = np.array([[28, 8, -3, 7, -1, 1, 18, 12], [15, 10, 16, 11, 9, 11, 10, 18]])[:, :, None, None]
DOSE, DEATHS = np.array([[-0.86, -0.3, -0.05, 0.73], [0, 1, 3, 5]])[:, :, None, None]


def schools(mu, tau):
    return stats.norm.logpdf(Y, mu, np.hypot(SE, tau)).sum(axis=0)


def bioassay(alpha, beta):
    return stats.binom.logpmf(DEATHS, 5, special.expit(alpha + beta * DOSE)).sum(axis=0)


def sample_of(key, settings_for):
    example = EXAMPLES[key]
    settings = settings_for(url.query({"formula": example.formula, "log": True} | example.settings))
    assert settings.density.credit == example.credit
    return stages.sampled(settings).sample.theta


@pytest.mark.parametrize(
    ("key", "logf", "ranges"),
    [("schools", schools, [(-40, 60), (0, 80)]), ("bioassay", bioassay, [(-5, 12), (-5, 70)])],
)
def test_the_examples_match_a_grid(key, logf, ranges, settings_for):
    edges = [np.linspace(*ends, 301) for ends in ranges]
    mass = np.exp(logf(*np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in edges), indexing="ij")))
    for j, draws in enumerate(sample_of(key, settings_for).T):
        cdf = np.append(0, mass.sum(axis=1 - j).cumsum() / mass.sum())
        assert stats.kstest(np.interp(draws, edges[j], cdf), "uniform").pvalue > 1e-3


def test_the_beta_binomial_example_matches_a_grid(settings_for):
    lists = [part.partition(")")[0] for part in EXAMPLES["betabinomial"].formula.split("c(")[1:]]
    y, n = np.array([part.split(",") for part in lists], dtype=int)[:, :, None, None]
    edges = np.linspace(-9, -3, 121), np.linspace(2, 19, 171)
    logit, log_k = np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in edges), indexing="ij")
    m, k = special.expit(logit), np.exp(log_k)
    mass = stats.betabinom.pmf(y, n, k * m, k * (1 - m)).prod(axis=0) * k / (1 + k) ** 2
    m, k = sample_of("betabinomial", settings_for).T
    for j, draws in enumerate([special.logit(m), np.log(k)]):
        cdf = np.append(0, mass.sum(axis=1 - j).cumsum() / mass.sum())
        assert stats.kstest(np.interp(draws, edges[j], cdf), "uniform").pvalue > 1e-3


def test_the_pasted_examples_are_the_laws_that_they_say(settings_for):
    x, y = sample_of("python", settings_for).T
    assert stats.kstest(y - x**2, "norm").pvalue > 1e-3
    assert stats.kstest(sample_of("r", settings_for)[:, 0], stats.gamma(3).cdf).pvalue > 1e-3


def test_a_slider_follows_its_number_in_the_code_only_when_that_changes(settings_for):
    def edited(settings, text):
        return url.read(url.query({"formula": text}), settings)[0]

    moved = settings_for(url.query({"formula": "function(x, a = 300) -a*x^2", "p.a": 7}))
    (knob,) = moved.density.knobs
    assert (knob.default, knob.high, moved.knobs) == (300, 1000, {"p.a": 7})
    assert edited(moved, "function(x, a = 300) -a*x^4").knobs == {"p.a": 7}
    assert edited(moved, "function(x, a = 2) -a*x^2").knobs == {"p.a": 2}


def test_a_pasted_function_uses_the_columns_that_it_names(settings_for):
    code = "function(rate, beds) sum(dpois(Cases_n, rate*beds, log = TRUE))"
    settings = settings_for(url.query({"formula": code, "log": True}), COUNTS)
    draws = stages.sampled(settings).sample.theta.ravel()
    assert stats.kstest(draws, stats.gamma(10, scale=1 / 38).cdf).pvalue > 1e-3


def test_columns_are_used_by_name_without_their_gaps_and_codes(settings_for):
    settings = settings_for(url.query(POISSON), COUNTS)
    columns = settings.typed.columns
    assert columns.summary == "Using 3 rows of Cases_n, beds, leaving out 2 with a missing value."
    assert "-999" in columns.cautions[0]
    draws = stages.sampled(settings).sample.theta.ravel()
    assert stats.kstest(draws, stats.gamma(10, scale=1 / 38).cdf).pvalue > 1e-3
    assert settings.replace(keep_codes=True).typed.columns.rows == 4


def test_an_upload_leaves_a_formula_with_no_sum_as_it_was(settings_for):
    plain, with_file = (settings_for("formula=exp(-a*x^2)", c) for c in (None, "x,a\n1,2\n3,4\n"))
    assert with_file.density is plain.density


def test_a_visitors_data_stay_out_of_the_shared_cache(settings_for):
    assert (
        settings_for(url.query(POISSON), COUNTS).density.cache is not settings_for().density.cache
    )


def test_a_column_of_text_is_not_taken_for_a_slider(settings_for):
    scene = advised(
        settings_for(url.query({"formula": "-sum(open*beds*x^2)", "log": True}), COUNTS)
    )
    assert "the column open does not hold numbers" in scene.message


def test_a_link_without_its_file_asks_for_it_and_keeps_its_sliders(settings_for):
    query = {"formula": "sum(dnorm(beds, x, s, log=TRUE))", "log": True, "p.s": 3}
    settings = settings_for(url.query(query))
    assert "upload it" in advised(settings).message
    assert settings.replace(own=settings_for("", COUNTS).own).knobs == {"p.s": 3}
