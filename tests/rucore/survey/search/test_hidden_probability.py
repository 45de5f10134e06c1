"""Probability that no ray meets: a formula's cells find it, and so does an `init`."""

import numpy as np
import pytest

import rucore
from benchmarks.random_densities import case
from benchmarks.random_formulas import judge
from rucore import RatioOfUniforms, Target


def density(text, **keywords):
    return Target.from_formula(text, log=False, **keywords)


def function(text, init=None):
    typed = density(text)
    return Target(typed.logf, typed.d, init=init, vectorized=True)


def mass(report):
    return np.exp(report.log_integral)


@pytest.mark.parametrize(
    ("text", "init", "total"),
    [
        ("0.01*dnorm(x) + 0.99*dunif(x, 500, 510)", 503.3, 1),
        ("dnorm(x) + dexp(x - 351.7)", 353, 2),
        ("dcauchy(x) + dnorm(x, 353.1, 0.1)", 353, 2),
        ("dunif(x, 0, 1) + dunif(x, 250.3, 251)", 250.5, 2),
        ("exp(-x^2) + (1 - ((x - 412.3)/0.2)^2 > 0)", 412.2, np.sqrt(np.pi) + 0.4),
        ("dnorm(x)*dnorm(y) + ((x - 407)^2 + (y + 93)^2 < 1)/pi", [407.5, -93], 2),
        ("dunif(x, 30, 31) * dunif(y, 70, 71)", [30.2, 70.9], 1),
    ],
)
def test_a_far_component_is_found_from_the_formula_or_from_an_init(text, init, total):
    typed, called = rucore.diagnose(density(text)), rucore.diagnose(function(text, init))
    assert (typed.searched, called.searched) == ("exhaustive", "heuristic")
    assert [mass(typed), mass(called)] == pytest.approx([total] * 2, rel=0.01)


def test_a_local_search_claims_nothing():
    assert rucore.diagnose(density("dnorm(x)"), search="local").searched == "heuristic"


def test_a_spike_is_weighed_with_the_base_that_it_stands_on():
    text = "dnorm(x) + 1e-9*dnorm(x, 5000, 1e-6) + 1e-3*dnorm(x, 5000, 30)"
    assert mass(rucore.diagnose(function(text, 5000))) == pytest.approx(1.001, rel=1e-5)


def test_a_variable_is_positive_only_if_its_ridge_stays_so():
    rod = function("dnorm(x) * dunif(10x + 10y - 10z) * dunif(-3x + 2y + 7z)")
    assert rucore.positive_variables(rod) == (False, False, False)
    assert rucore.positive_variables(function("(x > 0) * (y > x) * exp(-y)")) == (True, True)


@pytest.mark.parametrize(
    "text",
    [
        "dcauchy(5y) * dunif(x + 0.3y)",
        "dt(x, 2) * dunif(y - x^2/4)",
        "dcauchy(x/0.645) * dunif((y - 2.85*x^2)/1.04)",
    ],
)
def test_a_thin_heavy_ridge_is_followed_to_its_verdict(text):
    assert rucore.diagnose(function(text)).verdict == "heavy_tail"


def test_a_long_thin_support_that_ends_is_proper():
    sampler = RatioOfUniforms(function("dunif(x + y) * dunif((x - y)/1e6)"))
    assert mass(sampler.report) == pytest.approx(5e5, rel=0.01)


@pytest.mark.parametrize("build", [density, function])
def test_a_plateau_first_met_at_the_tip_of_a_wedge_has_its_true_size(build):
    wedge = build("dunif(-0.04x - 0.01y) * dunif(1.4x + 0.4y)")
    assert mass(rucore.diagnose(wedge)) == pytest.approx(500, rel=0.01)


def test_heavy_ridges_through_several_modes_are_no_cone():
    mixture = density("dcauchy(x)*dcauchy(y) + dcauchy(x - 30)*dnorm(y - 20)")
    assert rucore.diagnose(mixture).verdict == "heavy_tail"


def test_a_formula_that_is_zero_everywhere_is_shown_to_be():
    with pytest.raises(rucore.ZeroDensityError, match="everywhere"):
        rucore.diagnose(density("dunif(x, 0, 1) * dunif(x, 2, 3)"))


@pytest.mark.filterwarnings("ignore::rucore.LowAcceptanceWarning")
@pytest.mark.parametrize("index", range(10))
def test_a_random_formula_of_each_family_is_sampled_rightly(index):
    outcome = judge(case(4, index)[1])
    assert outcome.kind == "right", outcome.detail
