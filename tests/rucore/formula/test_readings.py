"""A formula that is read as a log-density, but looks like a density, gets a hint."""

import pytest

import rucore
from rucore.formula import Formula


@pytest.mark.parametrize(
    ("text", "as_log", "as_density"),
    [
        ("x^2 exp(-x)", True, False),
        ("e^(-x^2)/2", True, False),
        ("0.3*dnorm(x) + 0.7*dt(x, 3)", True, False),
        ("prod(dpois(c(1, 2), x))*(x > 0)", True, False),
        ("exp(-log(x)^2)/x", True, False),
        ("3*log(x) - x", False, True),
        ("sum(dpois(c(1, 2), x, log=TRUE))", False, True),
        ("-x - exp(-x)", False, False),
        ("-2*exp(x)", False, False),
        ("exp(-x^2) - x^2", False, False),
    ],
)
def test_the_form_tells_a_density_from_a_log_density(text, as_log, as_density):
    assert Formula(text, log=True).looks_switched == as_log
    assert Formula(text, log=False).looks_switched == as_density


@pytest.mark.parametrize(
    ("text", "hinted"), [("dnorm(x)", True), ("1/(1 + x^2)", True), ("x^2", False)]
)
def test_an_improper_reading_points_to_the_other(text, hinted):
    with pytest.raises(rucore.ImproperError) as caught:
        rucore.RatioOfUniforms(rucore.Target.from_formula(text))
    assert ("log=False" in str(caught.value)) == hinted


def test_a_proper_reading_gets_a_note():
    report = rucore.diagnose(rucore.Target.from_formula("dbeta(x, 2, 3)", lower=0, upper=1))
    assert report.verdict == "ok"
    assert any("log=False" in note for note in report.notes)
