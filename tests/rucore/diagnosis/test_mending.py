"""Fixes, advice and costs: each has been tried, and gives the right sample."""

import json
from pathlib import Path

import numpy as np
import pytest

import rucore
from rucore import RatioOfUniforms, Target

HARD = json.loads((Path(__file__).parents[2] / "reference/hard_targets.json").read_text())
CASES = [case for case in HARD["cases"] if case["fault"] in ("no fix", "poor pa")]
DRAWS = 20_000
# The reference quantiles are themselves from draws, and are good to this in probability.
REFERENCE_ERROR = 0.005


def density(text, **bounds):
    return Target.from_formula(text, log=False, **bounds)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_a_hard_target_is_tuned_and_every_fix_samples_it(case):
    given = (case[key] for key in ("formula", "names", "lower", "upper"))
    target = Target.from_formula(*given, log=case["log"])
    tuned, report = rucore.tune(target, split=True), rucore.diagnose(target)
    assert tuned.pa >= case.get("pa_at_least", 0.3)
    assert report.fixes or report.verdict == "ok"
    for sampler in [tuned, *(RatioOfUniforms(target, **fix.settings) for fix in report.fixes)]:
        theta = sampler.sample(DRAWS, rng=1).theta
        below = (theta[:, :, None] <= np.array(case["quantiles"])).mean(axis=0)
        assert np.abs(below - HARD["probs"]).max() < REFERENCE_ERROR + 2 / np.sqrt(DRAWS)


@pytest.mark.parametrize(
    ("target", "advice"),
    [
        (density("(x*y*(1 - x - y))^-0.5", lower=0, upper=1), "Use straightening"),
        (density("dbeta(x, 2, 0.5)"), "Use Box-Cox"),
        (density("dt(x, 1.03) * dnorm(y)"), "Use asinh for x."),
        (density("dgamma(abs(x), 0.5)"), "Use 2 boxes."),
        (density("dgamma(x, 2/3)"), "Box-Cox with λ ≤ 0.6666 bounds it."),
    ],
)
def test_advice_is_given_only_if_it_gives_a_box(target, advice):
    report = rucore.diagnose(target)
    assert report.message.removeprefix(report.finding).startswith(f" {advice}")


def test_the_r_that_a_message_names_is_enough():
    target = density("dt(x, 3)")
    assert "r ≥ 0.334" in rucore.diagnose(target, r=0.2).message
    assert rucore.diagnose(target, r=0.334).verdict == "ok"


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        ("dnorm(x) + dnorm(x, 10)", {}, "modes"),
        ("dnorm(x) * dnorm(y, x, 0.3)", {"rotate": False}, "correlation"),
        ("dlnorm(x)", {}, "skew"),
        ("dt(x, 3.2) * dt(y, 3.2)", {}, "tails"),
        ("dnorm(x) * dnorm(y, x^2, 0.5)", {}, "bend"),
    ],
)
def test_what_costs_pa_is_named_with_its_remedy(text, settings, cause):
    target = density(text)
    cost = rucore.diagnose(target, **settings).costs[0]
    assert cost.cause == cause
    mended = RatioOfUniforms(target, **cost.fix.settings)
    assert mended.pa == cost.fix.pa > 1.2 * RatioOfUniforms(target, **settings).pa
    assert mended.report.costs == ()


def test_a_poor_r_is_blamed_on_no_shape():
    assert rucore.diagnose(density("dnorm(x) * dnorm(y)"), r=5).costs == ()


def test_a_transformation_that_is_in_use_is_not_advised():
    report = rucore.diagnose(density("dlnorm(x)"), lam=0.9)
    assert report.verdict == "ok"
    assert "skew" not in [cost.cause for cost in report.costs]
