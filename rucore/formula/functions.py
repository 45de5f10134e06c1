"""The functions that a formula may call: the whole whitelist."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rucore.formula import densities, incomplete, logspace, vectors
from rucore.formula.floats import TINY, Operation
from rucore.formula.logspace import LOG_2, Number, real_log


@dataclass(frozen=True)
class Function:
    """One entry of the whitelist.

    Attributes
    ----------
    evaluate
        The function, on Numbers.
    signature
        Its arguments with their defaults, as in "x mean=0 sd=1".
    latex
        A template in which #1, #2 and so on are the arguments. By default, its name and brackets.
    takes_logs, gives_logs
        Whether it reads its arguments' logarithms, and whether it works out its own.
    probability
        Whether it takes R's `log=TRUE`.
    """

    evaluate: Operation
    signature: str = "x"
    latex: str | None = None
    takes_logs: bool = False
    gives_logs: bool = False
    probability: bool = False


def _plain(
    function: Callable[..., Any], latex: str | None = None, signature: str = "x"
) -> Function:
    """An entry for a function that is worked out in ordinary floats."""
    return Function(lambda *args: Number(function(*(arg.value for arg in args))), signature, latex)


def _odd(function: Callable[..., Any], slope: float = 1.0) -> Function:
    """An entry for a function such as sin, which is about slope × x near 0.

    Where x is held as a logarithm and is too small for a float, that linear form is used, so that
    the result does not underflow to 0.
    """

    def evaluate(x: Number) -> Number:
        result = Number(function(x.value))
        if x.is_float:
            return result
        linear = Number(log=x.log + np.log(slope), negative=x.negative)
        return logspace.select(np.abs(x.value) < TINY, linear, result)

    return Function(evaluate)


def _log_to_base(base: int) -> Function:
    latex = rf"\log_{{{base}}}\left(#1\right)"
    return Function(lambda x: Number(real_log(x) / np.log(base)), latex=latex, takes_logs=True)


def _exponential(evaluate: Operation, latex: str | None = None, signature: str = "x") -> Function:
    """An entry for a function that works out the logarithm of its result."""
    return Function(evaluate, signature, latex, gives_logs=True)


def _probability(evaluate: Operation, signature: str, symbol: str, given: str) -> Function:
    latex = rf"\operatorname{{{symbol}}}\left(#1 \mid {given}\right)"
    return Function(evaluate, signature, latex, gives_logs=True, probability=True)


def _extreme(beats: Callable[..., Any], latex: str) -> Function:
    """An entry for min or max of two numbers. NaN in either gives NaN."""

    def evaluate(a: Number, b: Number) -> Number:
        first, second = logspace.comparable(a, b)
        return logspace.select(beats(first, second) | np.isnan(first), a, b)

    return Function(evaluate, "a b", latex)


def _sqrt(x: Number) -> Number:
    return Number(np.sqrt(x.value)) if x.is_float else Number(np.sqrt(x.value), real_log(x) / 2)


def _abs(x: Number) -> Number:
    return Number(np.abs(x.value), None if x.is_float else x.log)


def _hypot(a: Number, b: Number) -> Number:
    log = None if a.is_float and b.is_float else np.logaddexp(2 * a.log, 2 * b.log) / 2
    return Number(np.hypot(a.value, b.value), log)


def _cosh(x: Number) -> Number:
    size = np.abs(x.value)
    small = np.log1p(2 * np.sinh(size / 2) ** 2)
    return Number(log=np.where(size < 1, small, np.logaddexp(size, -size) - LOG_2))


def _sinh(x: Number) -> Number:
    size = np.abs(x.value)
    log = np.where(size < TINY, x.log, size + np.log(-np.expm1(-2 * size) / 2))
    return Number(log=log, negative=x.negative)


def _expm1(x: Number) -> Number:
    size = np.abs(x.value)
    log = np.where(size < TINY, x.log, np.maximum(x.value, 0) + np.log(-np.expm1(-size)))
    return Number(log=log, negative=x.negative)


def _gamma(x: Number) -> Number:
    sign = special.gammasgn(x.value)
    log = np.where(np.isnan(sign), np.nan, special.gammaln(x.value))
    return Number(log=log, negative=logspace.if_any(sign < 0))


def _lbeta(a: Any, b: Any) -> Any:
    # SciPy's betaln(0, NaN) is inf, where it should be NaN.
    return np.where(np.isnan(a + b), np.nan, special.betaln(a, b))[()]


def _beta(a: Number, b: Number) -> Number:
    return Number(log=np.where(a.negative | b.negative, np.nan, _lbeta(a.value, b.value)))


def _pnorm(x: Number, mean: Number, sd: Number) -> Number:
    z = np.where(sd.negative, np.nan, (x.value - mean.value) / sd.value)
    return Number(log=special.log_ndtr(z))


FUNCTIONS: dict[str, Function] = {
    "exp": _exponential(lambda x: Number(log=x.value)),
    "expm1": _exponential(_expm1),
    "log": Function(lambda x: Number(real_log(x)), takes_logs=True),
    "log1p": Function(lambda x: Number(real_log(logspace.one_plus(x))), takes_logs=True),
    "log2": _log_to_base(2),
    "log10": _log_to_base(10),
    "logaddexp": _plain(np.logaddexp, signature="a b"),
    "sqrt": Function(_sqrt, latex=r"\sqrt{#1}"),
    "abs": Function(_abs, latex=r"\left|#1\right|"),
    "hypot": Function(_hypot, "a b"),
    "sign": Function(lambda x: Number(logspace.sign(x))),
    "floor": _plain(np.floor, r"\left\lfloor #1\right\rfloor"),
    "ceil": _plain(np.ceil, r"\left\lceil #1\right\rceil"),
    "min": _extreme(np.less, r"\min\left(#1, #2\right)"),
    "max": _extreme(np.greater, r"\max\left(#1, #2\right)"),
    "where": Function(
        lambda test, yes, no: logspace.select(logspace.truth(test), yes, no),
        "test yes no",
        r"\begin{cases} #2 \quad \text{if } #1 \\ #3 \quad \text{otherwise} \end{cases}",
    ),
    "sin": _odd(np.sin),
    "cos": _plain(np.cos),
    "tan": _odd(np.tan),
    "arcsin": _odd(np.arcsin),
    "arccos": _plain(np.arccos),
    "arctan": _odd(np.arctan),
    "atan2": _plain(np.arctan2, signature="y x"),
    "sinh": _exponential(_sinh),
    "cosh": _exponential(_cosh),
    "sech": _exponential(lambda x: Number(log=-_cosh(x).log)),
    "tanh": _odd(np.tanh),
    "arcsinh": _odd(np.arcsinh),
    "arccosh": _plain(np.arccosh),
    "arctanh": _odd(np.arctanh),
    "gamma": _exponential(_gamma, r"\Gamma\left(#1\right)"),
    "lgamma": _plain(special.gammaln, r"\operatorname{log\Gamma}\left(#1\right)"),
    "factorial": _exponential(lambda x: _gamma(Number(x.value + 1))),
    "beta": _exponential(_beta, r"\operatorname{B}\left(#1, #2\right)", "a b"),
    "lbeta": _plain(_lbeta, r"\operatorname{logB}\left(#1, #2\right)", "a b"),
    "erf": _odd(special.erf, slope=2 / np.sqrt(np.pi)),
    "erfc": _exponential(lambda x: Number(log=LOG_2 + special.log_ndtr(-np.sqrt(2) * x.value))),
    "expit": _exponential(lambda x: Number(log=special.log_expit(x.value))),
    "logit": _plain(special.logit),
    "c": Function(vectors.join, "..."),
    "sum": Function(vectors.total),
    "prod": Function(vectors.product, takes_logs=True, gives_logs=True),
    "length": Function(lambda x: Number(np.float64(x.shape[-1]))),
    "pnorm": _probability(_pnorm, "q mean=0 sd=1", r"\Phi", r"#2, \mathrm{sd}\ #3"),
    "dnorm": _probability(densities.dnorm, "x mean=0 sd=1", "N", r"#2, \mathrm{sd}\ #3"),
    "dlnorm": _probability(
        densities.dlnorm, "x meanlog=0 sdlog=1", "LogN", r"#2, \mathrm{sdlog}\ #3"
    ),
    "dgamma": _probability(densities.dgamma, "x shape rate=1", "Gamma", r"#2, \mathrm{rate}\ #3"),
    "dchisq": _probability(densities.dchisq, "x df", "ChiSq", "#2"),
    "dexp": _probability(densities.dexp, "x rate=1", "Exp", r"\mathrm{rate}\ #2"),
    "dweibull": _probability(
        densities.dweibull, "x shape scale=1", "Weibull", r"#2, \mathrm{scale}\ #3"
    ),
    "dbeta": _probability(densities.dbeta, "x shape1 shape2", "Beta", "#2, #3"),
    "dt": _probability(densities.dt, "x df", "t", r"\mathrm{df}\ #2"),
    "dcauchy": _probability(densities.dcauchy, "x location=0 scale=1", "Cauchy", "#2, #3"),
    "dlogis": _probability(densities.dlogis, "x location=0 scale=1", "Logistic", "#2, #3"),
    "dunif": _probability(densities.dunif, "x min=0 max=1", "U", "#2, #3"),
}

# Internal functions, used by `definitions.py` and `steps.py`. A typed formula cannot call these.
PRIMITIVES: dict[str, Function] = {
    "column": Function(vectors.column),
    "least": _plain(np.min, r"\min_i\left(#1\right)"),
    "greatest": _plain(np.max, r"\max_i\left(#1\right)"),
    "positive": Function(densities.positive, latex="#1"),
    "gamma_kernel": _exponential(densities.gamma_kernel, signature="x p"),
    "beta_kernel": Function(densities.beta_kernel, "x p q", takes_logs=True, gives_logs=True),
    "gamma_lower": _exponential(incomplete.gamma_lower, signature="shape x"),
    "gamma_upper": _exponential(incomplete.gamma_upper, signature="shape x"),
    "beta_lower": Function(incomplete.beta_lower, "a b x", takes_logs=True, gives_logs=True),
}

ALIASES = {
    **{"ln": "log", "fabs": "abs", "absolute": "abs", "ceiling": "ceil", "ifelse": "where"},
    **{"pmin": "min", "minimum": "min", "pmax": "max", "maximum": "max", "power": "pow"},
    **{"asin": "arcsin", "acos": "arccos", "atan": "arctan", "arctan2": "atan2"},
    **{"asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh"},
    **{"Gamma": "gamma", "Γ": "gamma", "gammaln": "lgamma", "loggamma": "lgamma"},
    **{"betaln": "lbeta", "qlogis": "logit", "Phi": "pnorm", "Φ": "pnorm", "len": "length"},
    **dict.fromkeys(("inv_logit", "invlogit", "ilogit", "sigmoid"), "expit"),
}
