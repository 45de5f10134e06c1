"""Following a hint never gives another density than the one that was meant."""

import re

import numpy as np
import pytest
from scipy import special

from rucore.formula import Formula, FormulaError

X = np.array([0.3, 0.9, 1.4])
# Functions of R, NumPy, SciPy and the textbooks that a formula does not have.
REAL_FUNCTIONS = """
    f g H K J0 psi zeta digamma trigamma besselK erfi erfcx erfinv expi expn expm log3 logb
    sinc sinpi cosd cbrt round trunc fmax cummax qnorm rnorm qt dtnorm dsnorm dhnorm dmvnorm
    ddexp dst dnt df dchi dnchisq dinvchisq dllogis dlgamma dhcauchy dhyper dgev dgpd dgumbel dlogit
    igamma gammainc betainc
""".split()  # noqa: SIM905


def reason(text):
    with pytest.raises(FormulaError) as caught:
        Formula(text)
    return caught.value.reason


def followed(text):
    """The text after doing just what its error says."""
    name, hint = re.fullmatch(r"(\S+) is not a known function\. (.*)", reason(text)).groups()
    if "For a product" in hint:
        return text.replace(f"{name}(", f"{name}*(")
    if rewrite := re.match(r"Write it as (.*)\. Put brackets round that", hint):
        return text.replace(f"{name}(x)", f"({rewrite[1]})")
    return text.replace(f"{name}(", re.match(r"Did you mean (\w+)\?", hint)[1] + "(")


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("x(1 - x)", X * (1 - X)),
        ("a(1 - x) + a", 2 * (1 - X) + 2),
        ("2/cot(x)^2", 2 * np.tan(X) ** 2),
        ("exp2(x)^3", 8**X),
        ("epx(-x)", np.exp(-X)),
        ("sqt(x)", np.sqrt(X)),
        ("lgama(x)", special.gammaln(X)),
        ("Log(x)", np.log(X)),
    ],
)
def test_a_hint_that_says_what_to_write_gives_what_was_meant(text, meant):
    formula = Formula(followed(text))
    assert formula.bind(dict.fromkeys(formula.parameters, 2))(X) == pytest.approx(meant)


@pytest.mark.parametrize("form", ["{}(x + 1)", "function(x) {}(x)", "lambda x: {}(x)"])
def test_a_real_function_is_not_taken_for_a_product_or_a_slip(form):
    guessed = [
        n for n in REAL_FUNCTIONS if re.search(r"Did you mean|product|\*\(", reason(form.format(n)))
    ]
    assert guessed == []


@pytest.mark.parametrize("text", ["N(0,1)", "Normal(0, 1)", "stats.norm.pdf", "phi(x)", "norm.pdf"])
def test_the_normal_law_by_another_name_is_shown_dnorm_with_its_point(text):
    assert "dnorm(x" in reason(text)
