"""A typed density that was meant another way."""

import pytest
from scipy import stats

from rou_explorer import url
from rou_explorer.compute import stages
from rou_explorer.state.advice import advised
from rou_explorer.views.sidebar import sidebar


@pytest.mark.parametrize(
    ("formula", "log", "truth"),
    [
        ("-x^2/2", False, stats.norm()),
        ("dnorm(x)", True, stats.norm()),
        ("1/(1 + x^2)", True, stats.cauchy()),
        ("lambda * exp(-lambda * x)", False, stats.expon()),
        ("x^2 * (1 - x)^4", False, stats.beta(3, 5)),
    ],
)
def test_one_click_gives_the_density_that_was_meant(formula, log, truth, settings_for):
    settings = settings_for(url.query({"formula": formula, "log": log}))
    scene = advised(settings)
    assert "logf" not in scene.message
    assert "must change" not in scene.message
    (fix,) = scene.fixes
    sample = stages.sampled(url.read(fix.query, settings)[0]).sample
    assert stats.kstest(sample.theta[:, 0], truth.cdf).pvalue > 0.001


def test_bounds_are_not_made_up_for_an_improper_density(settings_for):
    scene = advised(settings_for("formula=1/x"))
    assert (scene.verdict, scene.fixes) == ("improper", ())


@pytest.mark.parametrize(
    ("formula", "log", "warned"),
    [
        ("3*log(x) - x", False, True),
        ("dbeta(x, 2, 3)", True, True),
        ("exp(-log(x)^2)/x", False, False),
        ("dlogis(x)", False, False),
        ("dnorm(x, log=TRUE)", True, False),
        ("-x - exp(-x)", True, False),
    ],
)
def test_a_log_switch_that_looks_wrong_is_pointed_out(formula, log, warned, settings_for, shown):
    settings = settings_for(url.query({"formula": formula, "log": log}))
    assert ("This looks like" in shown(sidebar, settings)) == warned


@pytest.mark.parametrize("text", ["-x^2/2", "function(x) -x^2/2"])
def test_variables_left_from_another_formula_are_named_and_cleared(text, settings_for):
    left = {"variables": ("mu", "tau"), "lower": (None, 0), "log": True}
    settings = settings_for(url.query({"formula": text} | left))
    scene = advised(settings)
    assert scene.message == "Variables lists mu and tau, which the formula does not use."
    sample = stages.sampled(url.read(scene.fixes[0].query, settings)[0]).sample
    assert stats.kstest(sample.theta[:, 0], "norm").pvalue > 0.001


def test_a_pasted_log_that_passes_for_a_density_is_offered_as_a_log(settings_for):
    settings = settings_for(url.query({"formula": "function(x) dnorm(x, 0, 0.1, log = TRUE)"}))
    scene = advised(settings)
    assert scene.verdict == "ok"
    assert url.read(scene.fixes[0].query, settings)[0].log


def test_a_fourth_variable_is_said_to_be_a_slider(settings_for, shown):
    settings = settings_for(url.query({"formula": "-x^2 - y^2 - z^2 - w^2", "log": True}))
    assert "w is a slider, not a variable" in shown(sidebar, settings)


def test_a_correlation_starts_inside_its_range(settings_for):
    formula = "exp(-(x^2 - 2*rho*x*y + y^2) / (2*(1 - rho^2)))"
    assert advised(settings_for(url.query({"formula": formula}))).verdict == "ok"


def test_a_slider_is_not_labelled_like_one_of_the_samplers(settings_for, shown):
    labels = shown(sidebar, settings_for("formula=exp(-r*x^2)"))
    assert labels.count("\nr\n") == labels.count("\nyour r\n") == 1
