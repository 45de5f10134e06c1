"""R's densities, as logarithms. A parameter out of its range gives NaN."""

from typing import Any

import numpy as np
from scipy import special

from rucore.formula.logspace import (
    LOG_2,
    Number,
    negate,
    one_plus,
    real_log,
    select,
    sign,
    times_log,
)

LOG_PI = np.log(np.pi)
LOG_ROOT_2PI = (LOG_2 + LOG_PI) / 2


def dnorm(x: Number, mean: Number, sd: Number) -> Number:
    """The normal density."""
    z = (x.value - mean.value) / sd.value
    return Number(log=-0.5 * z * z - (real_log(sd) + LOG_ROOT_2PI))


def dlnorm(x: Number, meanlog: Number, sdlog: Number) -> Number:
    """The log-normal density."""
    return _zero_where(
        x.negative | (x.log == -np.inf), dnorm(Number(x.log), meanlog, sdlog).log - x.log
    )


def dgamma(x: Number, shape: Number, rate: Number) -> Number:
    """The gamma density."""
    a = _positive(shape)
    constant = a * real_log(rate) - special.gammaln(a)
    return _zero_where(x.negative, times_log(a - 1, x.log) - rate.value * x.value + constant)


def dchisq(x: Number, df: Number) -> Number:
    """The chi-squared density."""
    return dgamma(x, Number(df.value / 2), Number(np.float64(0.5)))


def dexp(x: Number, rate: Number) -> Number:
    """The exponential density."""
    return _zero_where(x.negative, real_log(rate) - rate.value * x.value)


def dweibull(x: Number, shape: Number, scale: Number) -> Number:
    """The Weibull density."""
    k, log_z = _positive(shape), x.log - real_log(scale)
    log = times_log(k - 1, log_z) - np.exp(k * log_z) + (shape.log - scale.log)
    return _zero_where(x.negative, log)


def dbeta(x: Number, shape1: Number, shape2: Number) -> Number:
    """The beta density."""
    a, b, rest = _positive(shape1), _positive(shape2), one_plus(negate(x))
    log = times_log(a - 1, x.log) + times_log(b - 1, rest.log) - special.betaln(a, b)
    return _zero_where(x.negative | rest.negative, log)


def dt(x: Number, df: Number) -> Number:
    """Student's t density."""
    nu = _positive(df)
    constant = -df.log / 2 - special.betaln(nu / 2, 0.5)
    log = constant - (nu + 1) / 2 * np.logaddexp(0, 2 * x.log - df.log)
    return Number(log=np.where(nu == np.inf, -0.5 * x.value**2 - LOG_ROOT_2PI, log))


def dcauchy(x: Number, location: Number, scale: Number) -> Number:
    """The Cauchy density."""
    log_offset = np.where(np.isinf(x.value), x.log, np.log(np.abs(x.value - location.value)))
    return Number(log=real_log(scale) - LOG_PI - np.logaddexp(2 * scale.log, 2 * log_offset))


def dlogis(x: Number, location: Number, scale: Number) -> Number:
    """The logistic density."""
    z = np.abs((x.value - location.value) / scale.value)
    return Number(log=-z - 2 * np.log1p(np.exp(-z)) - real_log(scale))


def dunif(x: Number, low: Number, high: Number) -> Number:
    """The uniform density."""
    inside = (low.value <= x.value) & (x.value <= high.value)
    return _zero_where(~inside, -np.log(high.value - low.value))


def gamma_kernel(x: Number, p: Number) -> Number:
    """x^p e^−x, for x ≥ 0."""
    log = times_log(p.value, real_log(x)) - x.value
    return Number(log=log if x.is_float else np.where(x.value == np.inf, -np.inf, log))


def beta_kernel(x: Number, p: Number, q: Number) -> Number:
    """x^p (1 − x)^q, for x from 0 to 1."""
    rest = one_plus(negate(x))
    return Number(log=times_log(p.value, real_log(x)) + times_log(q.value, real_log(rest)))


def positive(x: Number) -> Number:
    """x where it is above 0, and NaN elsewhere. It guards a parameter such as a scale."""
    return select(sign(x) > 0, x, Number(np.float64(np.nan)))


def _positive(parameter: Number) -> Any:
    return np.where(parameter.value > 0, parameter.value, np.nan)[()]


def _zero_where(outside: Any, log: Any) -> Number:
    return Number(log=log if outside is False else np.where(outside, -np.inf, log))
