"""A pole is sampled, left out or refused by its probability, even what no float can reach."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import Target
from rucore.survey.search.resolution import PrecisionError


def density(text, **keywords):
    return Target.from_formula(text, log=False, **keywords)


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        ("dnorm(x) + dgamma(x-50, 1e-7, 1)", r"x = 50, with power −1 \+ 1e−07"),
        ("dnorm(x) + dgamma(x-50, 1e-5, 1)", r"x = 50, with power −1 \+ 1e−05"),
        ("dnorm(x) + dgamma(1-x, 1e-7, 1)", r"x = 1, with power −1 \+ 1e−07"),
        ("dnorm(x-50) + dgamma(x, 1e-9, 1)", r"x = 0, with power −1 \+ 1e−09"),
        ("dgamma(x, 1e-7, 1)", r"x = 0, with power −1 \+ 1e−07"),
        ("dnorm(y) * (dnorm(x) + dgamma(x-50, 1e-7, 1))", r"x = 50, with power −1 \+ 1e−07"),
        ("dnorm(x) + 1e-9*dnorm(x-50)/abs(x-50)", "x = 50, with power −1. Its probability is inf"),
    ],
)
def test_a_pole_whose_probability_floats_cannot_reach_is_refused_for_that(text, finding):
    with pytest.raises(PrecisionError, match=finding):
        rucore.diagnose(density(text))
    with pytest.raises(PrecisionError, match=finding):
        rucore.tune(density(text), split=True)


def test_a_functions_proper_pole_is_not_called_improper():
    def logf(x):
        return np.logaddexp(stats.norm.logpdf(x), stats.gamma.logpdf(x - 50, 1e-5))

    with pytest.raises(PrecisionError, match="probability is finite"):
        rucore.diagnose(Target(logf, init=50.001, vectorized=True))


def test_a_pole_that_can_be_followed_gets_its_share():
    target = density("dnorm(x) + dgamma(x-50, 1e-3, 1)")
    x = rucore.tune(target, split=True).sample(4000, rng=1).theta[:, 0]
    assert stats.binomtest(int((x >= 50).sum()), x.size, 0.5).pvalue > 1e-3


def test_a_pole_with_negligible_probability_is_still_left_out():
    report = rucore.diagnose(density("dnorm(x) + 1e-9*dgamma(x-50, 0.5, 1)"))
    assert (report.verdict, report.searched) == ("ok", "exhaustive")
