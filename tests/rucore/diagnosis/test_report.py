"""What a report says."""

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore import Target


def report(text, lower=None, upper=None, **settings):
    return rucore.diagnose(
        Target.from_formula(text, lower=lower, upper=upper, log=False), **settings
    )


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (
            lambda: report("dgamma(x, 0.1)", 0),
            "x → 0, like x^−0.9. Box-Cox with λ ≤ 0.1 bounds it.",
        ),
        (lambda: report("dgamma(x, 0.1)", 0, lam=0.5), "λ ≤ 0.1 bounds it"),
        (lambda: report("dgamma(3 - x, 0.4)", upper=3), "x → 3, like |x − 3|^−0.6"),
        (lambda: report("dbeta(x, 0.5, 0.5)", 0, 1), "The odds"),
        (lambda: report("dbeta(x, 2, 0.5)", 0, 1, lam=-0.8), "λ ≥ −0.5 bounds it"),
        (lambda: report("dbeta(x, 2, 0.5)", 0, 1, lam=0, transform="shift"), "the odds do"),
        (lambda: report("dcauchy(x)", 0, lam=-2), "λ ≥ −1 bounds it"),
        (lambda: report("dcauchy(x)"), "x → ±∞ is too heavy for r = 0.5"),
        (lambda: report("dt(x, 1.5)"), "|x|^−2.5, which needs r ≥ 0.667"),
        (lambda: report("dnorm(x) * dt(y, 2)"), "y → ±∞"),
        (lambda: report("dcauchy(x) * dnorm(y)"), "Only a change of scale"),
        (lambda: report("dnorm(x)", r=0), "r = 0 needs a bounded support"),
        (lambda: report("dnorm(x) / sqrt(abs(x - 1))"), "unbounded near x = 1"),
        (lambda: report("1/x", 1), "x^−1 as x → ∞"),
        (lambda: report("dnorm(x, y)"), "along a ridge"),
    ],
)
def test_the_message_says_where_and_what_to_do(found, words):
    assert words in found().message


def test_the_trace_of_a_heavy_tail_rises_at_the_exact_rate():
    trouble = report("dcauchy(x)").trouble
    assert (trouble.name, abs(trouble.end), trouble.exponent) == ("x", np.inf, -2)
    slope = np.diff(trouble.log_height[-2:]) / np.diff(np.log(trouble.distance[-2:]))
    assert slope == pytest.approx(1 / 3)


def test_an_improper_target_is_shown_near_the_origin():
    found = report("1/x", 1)
    assert found.cloud.theta.max() < 1e4
    assert found.trouble.distance.min() < 10
    assert (found.modes, found.fixes, found.log_integral) == ((), (), np.inf)


@pytest.mark.parametrize(
    ("found", "words"),
    [
        (lambda: report("dexp(x)", 0), "mode is on the bound x = 0"),
        (lambda: report("exp(-abs(x) - abs(y))"), "Hessian is no guide"),
        (lambda: report("dnorm(x) * dnorm(y, x, 0.3)", rotate=False), "strong dependence"),
        (lambda: report("dnorm(x) + 1e-9*dnorm(x, 50, 1e-11)"), "remote spike"),
        (lambda: report("dnorm(sqrt(x^2 + y^2), 3, 0.3)"), "along a ridge"),
        (lambda: report("dcauchy(x)", r=1), "limit at infinity"),
        (lambda: report("dgamma(x, 3)"), "zero for x < 0"),
    ],
)
def test_notes_point_out_what_is_unusual(found, words):
    assert found().verdict == "ok"
    assert words in " ".join(found().notes)


def test_a_plain_target_has_no_notes_and_no_fixes():
    found = report("dnorm(x) * dnorm(y)")
    assert (found.notes, found.fixes, found.trouble) == ((), (), None)


def test_a_spike_is_left_out_only_if_it_holds_next_to_nothing():
    assert len(report("dnorm(x) + 1e-9*dnorm(x, 50, 1e-11)").modes) == 1
    assert len(report("dnorm(x) + 1e-4*dnorm(x, 50, 1e-3)").modes) == 2


def test_a_mode_on_a_bound_is_told_from_one_inside():
    modes = report("0.4*dexp(x) + 0.6*dnorm(x, 20)", 0).modes
    assert [mode.theta[0] for mode in modes] == pytest.approx([20, 0], abs=1e-4)
    assert [mode.share for mode in modes] == pytest.approx([0.6, 0.4], abs=1e-4)


def test_the_error_carries_the_report():
    with pytest.raises(rucore.NoBoxError, match="needs r ≥ 1") as refusal:
        rucore.RatioOfUniforms(Target.from_scipy(stats.cauchy()))
    assert refusal.value.report.fixes[0].pa == pytest.approx(0.836, abs=1e-3)


@pytest.mark.parametrize("weight", [0.005, 0.3])
def test_a_spike_beside_the_top_of_its_slab_is_a_second_mode(weight):
    modes = report(f"{1 - weight}*dnorm(x) + {weight}*dnorm(x, 0.4, 0.01)").modes
    assert sorted(mode.theta[0] for mode in modes) == pytest.approx([0, 0.4], abs=1e-3)


def test_a_notebook_shows_the_report_with_its_text_escaped():
    target = Target(lambda x: -np.log1p(x * x), names=["<b>x"])
    found = rucore.diagnose(target)
    html = found._repr_html_()
    assert found.target is target
    assert "<b>" not in html
    assert all(words in html for words in ("heavy_tail", "heuristic", "&lt;b&gt;x = 0", "r = 1.26"))
