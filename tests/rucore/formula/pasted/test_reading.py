"""Pasted R and Python give the values that those languages give, or are refused with their line."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rucore
from rucore.formula import Formula, FormulaError, NoDataError, data_names
from rucore.formula.pasted.laws import LAWS

CASES = json.loads((Path(__file__).parents[3] / "reference/pasted.json").read_text("utf-8"))[
    "cases"
]
EMCEE = """
import numpy as np
x = np.array([1, 2, 3, -4]); y = np.array([1.2, 1.9, 3.3, 3.9], dtype=float)
yerr = 0.5

def log_prior(theta):
    m, b = theta
    if -5 < m < 5 and 0 < b < 10:
        return 0.0
    return -np.inf

def log_probability(theta, x, y, yerr):
    lp = log_prior(theta)
    if not np.isfinite(lp):
        return -np.inf
    return lp + log_likelihood(theta, x, y, yerr)

def log_likelihood(theta, x, y, yerr):
    m, b = theta
    return -0.5 * np.sum((y - m * x - b) ** 2 / yerr**2)
"""


def value_at(formula, *point, **parameters):
    return formula.bind(parameters)(np.reshape(point, (len(point), 1))).item()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_cases(case):
    target = rucore.Target.from_formula(case["text"], log=case["log"])
    expected = [-np.inf if value is None else value for value in case["log_f"]]
    assert target.logf(np.squeeze(np.transpose(case["points"]))) == pytest.approx(
        expected, abs=1e-8
    )
    assert Formula(case["text"], log=case["log"]).defaults == case["parameters"]
    assert target.formula.cover().exhaustive


@pytest.mark.parametrize(
    ("text", "at_3"),
    [
        # R
        ("function(x) -x^2", -9), ("\\(x) 2^-x*8", 1), ("function(x) -2:2 %*% (x*1:5)", 30),
        ("function(x) { stopifnot(x > 0, x < 4); x }", 3), ("def f(x):\n assert x\n return x", 3),
        ("function(x) -x %% 2 + 7 %/% x", 3), ("function(x) !x > 5 & x > 4", 0),
        ("function(x, ...) dexp(x, 2, TRUE, ...)", np.log(2) - 6),
        ("function(x) max(c(1, 5), x)", 5),
        ("function(x, log = FALSE) if (log) 0 else log(x)", np.log(3)),
        ("function(x, c = 2, gamma = 1L) sum(c(c, x), gamma(x + gamma))", 11),
        ("function(x, a = 2, b = a*x) b", 6), ("y <- c(5, 7, 9)\nfunction(x) sum(y[-1])*x", 48),
        ("function(x) { if (any(x <= 0) || x > 9) stop('no'); x }", 3),
        ("function(x) {\n if (x > 5) a <- 1\n else a <- 2\n a*x\n}", 6),
        ("f <- function(x) g(b = x, 1)\ng <- function(a, b) a - b", -2),
        ("library(rust)\nf <- function(u) stats::dexp(u, log = T)\nf(x) + 1", -2),
        ("> f <- function(x) {\n+   x − 1\n+ }\n<bytecode: 0x1>", 2), ("if (x > 0) x else 0", 3),
        ("```r\r\nf = function(x) {\r\n\tx × 2\r\n}\r\n```", 6), ("x^2 # squared", 9),
        ("a <- 2\n-x^a", -9), ("logf <- -x^2", -9), ("a = 2; z = x^a; lp = -z", -9),
        # Python
        ("lambda x: -x**2", -9), ("return -x**2", -9), ("a = 2\nx if x > a else 0", 3),
        (">>> def f(x):\n...     return x\n...", 3), ("In [1]: def f(x):\n   ...:     return x", 3),
        ("  def f(x: float, *, a: int = 2) -> float:\n  \t“““a \\sigma”””\n  \treturn a*x", 6),
        ("from math import exp as log\nf = lambda x: log(x)", np.exp(3)),
        ("lambda x: x*np.var([1, 3]) + np.std([1, 3], ddof=1)**2", 5),
        ("y = [1, 2, 4]\nlambda x: x*y[-1] + sum(y[:2]) + len(y)", 18),
        ("lambda x: np.where((x > 0) & ~(x > 2), 1, float('-inf'))", -np.inf),
        ("@njit\ndef f(x):\n    with np.errstate(all='ignore'):\n        return max(x, 1)", 3),
        ("import scipy.stats as s\nd = s.expon(scale=2)\nlambda x: d.logsf(x)", -1.5),
        ("stats.uniform.pdf(x, 2, 2)*x^2", 4.5), ("lambda x: gamma(1).logpdf(x) + gamma(x)", -1),
        ("import math\n-x**2", -9), ("\ufeffa <- 2\nexp(a)*x", 3*np.exp(2)),
        # Formulas
        ("x<-1", 0), ("x <- 1\n| x > 2", 1), ("x<-1\n+ 5", 1), ("(x<-1) + 2\n- x", -1),
    ],
)  # fmt: skip
def test_reads_what_people_paste(text, at_3):
    assert value_at(Formula(text), 3.0) == pytest.approx(at_3, rel=1e-13)


def test_reads_a_posterior_as_emcee_lays_it_out():
    formula, names = Formula(EMCEE), {}
    exec(EMCEE, names)  # noqa: S102
    assert (formula.names, formula.defaults) == (("m", "b"), {"yerr": 0.5})
    assert formula.bind().cover().exhaustive
    for point in ((0.3, 1.0), (0.3, -1.0)):
        truth = names["log_probability"](point, names["x"], names["y"], 2.0)
        assert value_at(formula, *point, yerr=2) == pytest.approx(truth)


@pytest.mark.parametrize("name", LAWS)
def test_scipys_laws_take_scipys_arguments(name):
    law = getattr(stats, name)
    shapes = {"binom": (7, 0.4), "nbinom": (3, 0.4), "betabinom": (7, 2, 3)}
    shapes = shapes.get(name, (2.5, 1.5)[: law.numargs])
    discrete = isinstance(law, stats.rv_discrete)
    x = np.array([-3.0, 0, 1, 2, 5]) + 0.3 * (not discrete)
    methods = ["pmf", "logpmf"] if discrete else ["pdf", "logpdf"]
    methods += ["cdf", "logcdf", "sf", "logsf"] * (name != "betabinom")
    for extra in ((), (-1,)) if discrete else ((), (-1,), (0.5, 2.5)):
        listed = ", ".join(map(str, shapes + extra))
        for method in methods:
            truth = getattr(law, method)(x, *shapes, *extra)
            for call in (f"{name}.{method}(x, {listed})", f"{name}({listed}).{method}(x)"):
                found = Formula(f"lambda x: stats.{call}").bind()(x)
                assert found == pytest.approx(truth, rel=1e-9, abs=1e-14), call


def test_a_negative_scale_gives_no_density_even_in_a_product():
    formula = Formula("lambda s: np.prod(stats.t.pdf([1, 2], 3, scale=s))", ["s"], log=False)
    assert not value_at(formula, -1.0) > -np.inf


@pytest.mark.parametrize(
    ("text", "given", "names", "parameters"),
    [
        ("function(a, p) -a*p[2]^2 - p[1]^2", None, ("p1", "p2"), ("a",)),
        ("function(k, y, x) -k*x^2 - y^2", None, ("y", "x"), ("k",)),
        ("function(mu, s, k = 2) -k*mu^2 - s^2", None, ("mu", "s"), ("k",)),
        ("function(x, y = 2) -y*x^2", None, ("x",), ("y",)),
        ("function(x, prior.sd = 1/3) -(x/prior.sd)^2", None, ("x",), ("prior.sd",)),
        ("mu <- 1\nfunction(p) { m <- mu; mu <- p[1]; -m*mu^2 - p[2]^2 }",
         None, ("mu", "p2"), ("mu_2",)),
        ("function(x, a = 2) -a^2 - x^2", ["a", "x"], ("a", "x"), ()),
        ("function(x) -sum(x^2)", ["u", "v"], ("u", "v"), ()),
        ("function(x) -sum(x^2)", ["x"], ("x",), ()),
        ("def f(p):\n  return -sum((p[1:] - p[:-1])**2)", ["a", "b", "c"], ("a", "b", "c"), ()),
        ("a <- 2\nb <- a*k\n-b*theta^2", None, ("theta",), ("a", "k")),
        ("x <- c(1, 2)\nsum(dnorm(x, mu, log = TRUE))", None, ("mu",), ()),
    ],
)  # fmt: skip
def test_tells_variables_from_parameters(text, given, names, parameters):
    formula = Formula(text, given)
    assert (formula.names, formula.parameters) == (names, parameters)
    # An exported script gives the names that were found.
    assert Formula(text, formula.names).latex == formula.latex


def test_given_names_stand_for_an_arguments_items_in_order():
    assert value_at(Formula("function(p) p[1] - 2*p[2]", ["b", "a"]), 10.0, 1.0) == 8


def test_a_variable_that_could_be_a_vector_gets_a_note():
    text = "function(x, mu = c(0, 1)) -sum((x - mu)^2)"
    assert "x1, x2" in Formula(text).notes[0]
    assert value_at(Formula(text, ["x1", "x2"]), 2.0, 1.0) == -4


@pytest.mark.parametrize(
    "text", ["function(mu, obs) -sum((obs - mu)^2)", "lambda mu: -((obs - mu)**2).sum()"]
)
def test_data_reach_an_argument_or_a_free_name(text):
    assert data_names(text, ["obs", "other"]) == ("obs",)
    assert value_at(Formula(text, data={"obs": [1, 2, 4], "other": ["a"]}), 1.0) == -10
    with pytest.raises(NoDataError, match="obs"):
        Formula(text)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("function(x) {\n s <- 0\n for (i in 1:3) s <- s + x\n s\n}", 3, "loop.*explore.target"),
        ("def f(x):\n  return sum(x*v for v in [1, 2])", 2, "loop"),
        ("function(x) {\r\n -x[, 1]^2\r\n}", 2, "matrix"), ("lambda x: np.eye(2) @ x", 1, "matrix"),
        ("function(x)\n besselK(x, 1)", 2, "besselK is not a known.*explore.target"),
        ("function(x) {\n\n -a*x^2 }", 3, "a is never set"), ("function(x) -sum(x^2)", 1, "length"),
        ("function(x) { z <- x - c(1, 2); -z[1]^2 - z[2]^2 }", 1, "length"),
        ("lambda x: -x[0]**2 - sum(x[1:]**2)", 1, "length"), ("function(x) x[0]", 1, "from 1"),
        ("function(x) {\n -x^2\n - x^4\n}", 2, "never used"), ("lambda x: -x^2", 1, r"\*\*"),
        ("function(x) { return(x)*2 }", 1, "not expected"),
        ("function(x) if (x > 0) x", 1, "value"), ("f <- function(x) -x^2\n + x", 2, "outside f"),
        ("function(x) if (x<-1) 0 else x", 1, "< -"), ("a <- 2\nx^a exp(-x)", 2, "missing"),
        ("lambda x: x*sum([1, 2]*2)", 1, "np.array"),
        ("lambda x: x > 0 and x or 0", 1, "conditions"),
        ("lambda x: (x > 0 & x < 1)", 1, "brackets"),
        ("lambda x: np.max([x, 1], 0)", 1, "too many"),
        ("function(x) sum(ifelse(x > 0, c(1, 2), 0))", 1, "first value"),
        ("y <- c(1, 2)\nfunction(x) sum(y[y > 1])*x", 2, "index"),
        ("f <- function(x) x\ng <- function(x) -x", 2, "which of f, g"),
        ("f <- function(x) x\nf(2)", 2, "no variable"), ("f <- function(x) f(x)", 1, "itself"),
        ("function(x, b = a, a = x) b", 1, "set later"), ("function(x) {\n x", 1, "never closed"),
        ("lambda x: stats.gamma.pdf(x, 2, rate=3)", 1, "no argument rate"),
        ("lambda x: np.random.gamma(x)", 1, "not a known"), ("stats.norm.pdf", 1, "dnorm"),
        ("import os\nos.system('ls')\nx", 2, "not a known"), ("def f(x):\nreturn x", 2, "Python"),
        ("a <- 2\n" + "a <- a*a\n" * 100 + "-a*x^2", 12, "limit"),
        ("y <- c(1, 2)\n" + "y <- c(y, y)\n" * 100 + "sum(y*x)", 15, "limit"),
        ("function(x) " + "(" * 2000 + "x" + ")" * 2000, 1, "nested"), ("#" * 5001, 1, "too long"),
    ],
    ids=lambda value: str(value)[:40],
)  # fmt: skip
def test_refuses_with_the_line_and_the_cause(text, line, words):
    with pytest.raises(FormulaError, match=f"^At line {line}: .*{words}") as caught:
        Formula(text)
    assert text[: caught.value.position].count("\n") == line - 1
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_helpers_that_call_each_other_twice_are_refused_before_long():
    helpers = (f"def f{i + 1}(x):\n a = f{i}(x)\n return f{i}(x)\n" for i in range(30))
    with pytest.raises(FormulaError, match="limit"):
        Formula("f0 = lambda x: x\n" + "".join(helpers))


@pytest.mark.parametrize(
    ("text", "is_log"),
    [
        ("logf <- function(x) 3 - x^2", True),
        ("function(x) { if (x < 0) return(-Inf); 3 - x }", True),
        ("logistic <- function(x) 1/(2 + x^2)", False),
        ("function(x) { if (log(x) < 0) return(0); 1/x^2 }", False),
    ],
)
def test_a_function_that_returns_a_log_is_recognised(text, is_log):
    assert Formula(text, log=False).looks_switched == is_log
