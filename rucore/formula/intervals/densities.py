"""The named densities on intervals.

Each is written so that x appears once, in a function that turns at most once. With constant
parameters the bounds are then the least and the greatest value in the cell, however wide it is.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from rucore.formula import logspace
from rucore.formula.densities import LOG_PI, LOG_ROOT_2PI
from rucore.formula.functions import PRIMITIVES
from rucore.formula.intervals.arithmetic import (
    absolute,
    add,
    divide,
    multiply,
    negate,
    one_plus,
    subtract,
)
from rucore.formula.intervals.conditions import chain, where
from rucore.formula.intervals.functions import Rule, exp, lbeta, lgamma, log
from rucore.formula.intervals.interval import (
    ROUNDING,
    SPECIAL,
    ZERO,
    Interval,
    below_zero,
    choose,
    constant,
    everything,
    hull,
    less,
    result,
    within,
)
from rucore.formula.logspace import Number, times_log

# t is capped here in p t − eᵗ. By then eᵗ is inf while p t is finite, so the result is −inf and not
# NaN.
LARGEST_EXPONENT = 1e4
# The relative error allowed to the logarithm of an incomplete gamma or beta function, which grows
# with their shapes.
INCOMPLETE = 1e-10

_ZERO, _HALF, _ONE = constant(0), constant(0.5), constant(1)


def _product(*logs: Interval) -> Interval:
    """The product of factors with these logarithms."""
    constants_first = sorted(logs, key=lambda term: not term.exact)
    return exp(reduce(add, constants_first))


def _is(x: Interval, value: float) -> bool:
    """Whether x is a single constant with this value."""
    return x.exact and not x.ends.shape and x.ends.value == value


def _distance(x: Interval, location: Interval, scale: Interval) -> Interval:
    """|x − location| / scale."""
    offset = absolute(x if _is(location, 0) else subtract(x, location))
    return offset if _is(scale, 1) else divide(offset, within(scale, 0))


def _symmetric(standard: Callable[[Number], Any]) -> Rule:
    """The rule for a symmetric location-scale family.

    `standard` gives the standard log-density at |z|, and must fall as |z| grows.
    """

    def rule(x: Interval, location: Interval, scale: Interval) -> Interval:
        z = _distance(x, location, scale).in_floats()
        height = result(Number(standard(z.swapped)), z, error=2 * ROUNDING)
        return exp(height) if _is(scale, 1) else _product(height, negate(log(scale)))

    return rule


def _log_positive(x: Interval) -> Interval:
    """log x on the part of each cell where x ≥ 0."""
    return log(x.with_ends(choose(below_zero(x.ends), ZERO, x.ends)))


def _zero_where(outside: Any, x: Interval, density: Interval) -> Interval:
    """The density, with 0 as a bound in the cells that reach outside the support.

    `outside` tells which ends of x do. The density is 0 there even if its parameters are invalid.
    """
    if not outside.any():
        return density
    partly, wholly = (outside, outside) if x.exact else (outside.any(axis=0), outside.all(axis=0))
    floor = np.where(partly, -np.inf, density.low.log)
    ceiling = np.where(wholly, -np.inf, density.high.log)
    gaps, void = (density.gaps & ~wholly) | x.gaps, density.void & ~partly
    return Interval(Number(log=np.array(np.broadcast_arrays(floor, ceiling))), gaps, void)


def _on_half_line(x: Interval, density: Interval) -> Interval:
    return _zero_where(below_zero(x.ends), x, density)


def _turning(
    terms: Callable[..., tuple[Any, Any]], turn: Callable[..., Any], t: Interval, *powers: Interval
) -> Interval:
    """Bounds on a sum of two terms that has at most one turning point in t.

    `terms(t, *powers)` gives the two terms, and `turn(*powers)` the turning point. The sum must be
    monotone in the powers, so its extremes are at the ends of t or at that point.
    """
    powers = tuple(power.in_floats() for power in powers)
    low, high = t.low.value, t.high.value
    if t.exact and all(power.exact for power in powers):
        return constant(np.add(*terms(low, *(power.ends.value for power in powers))))
    choices = [[power.low.value for power in powers]]
    if not all(power.exact for power in powers):
        choices.append([power.high.value for power in powers])
    candidates = []
    for values in choices:
        points = np.array(
            np.broadcast_arrays(low, high, np.fmin(np.fmax(turn(*values), low), high))
        )
        first, second = terms(points, *values)
        total = first + second
        slack = np.where(np.isfinite(total), 2 * ROUNDING * (np.abs(first) + np.abs(second)), 0.0)
        floor, ceiling = np.fmax(total - slack, -np.inf), np.fmin(total + slack, np.inf)
        candidates.append(Number(np.array([floor.min(axis=0), ceiling.max(axis=0)])))
    return result(hull(*candidates), t, *powers)


def _gamma_kernel(log_x: Interval, p: Interval) -> Interval:
    """p log x − x."""

    def terms(t: Any, p: Any) -> tuple[Any, Any]:
        t = np.minimum(t, LARGEST_EXPONENT)
        return times_log(p, t), -np.exp(t)

    return _turning(terms, np.log, log_x, p)


def _beta_kernel(x: Interval, p: Interval, q: Interval) -> Interval:
    """p log x + q log(1 − x)."""

    def terms(t: Any, p: Any, q: Any) -> tuple[Any, Any]:
        return times_log(p, special.log_expit(t)), times_log(q, special.log_expit(-t))

    logit = subtract(_log_positive(x), _log_positive(one_plus(negate(x))))
    logit = Interval(logit.ends, x.gaps, x.void, exact=logit.exact)
    return _turning(terms, lambda p, q: np.log(p / q), logit, p, q)


def _positive(parameter: Interval) -> Interval:
    """A parameter that must be above zero, marked as undefined where it may not be."""
    parameter = within(parameter, 0)
    if parameter.exact:
        return constant(np.where(parameter.ends.value > 0, parameter.ends.value, np.nan))
    return parameter.undefined(*~logspace.truth(parameter.ends))


_dnorm = _symmetric(lambda z: -0.5 * z.value**2 - LOG_ROOT_2PI)


def _dlnorm(x: Interval, meanlog: Interval, sdlog: Interval) -> Interval:
    log_x = _log_positive(x)
    if sdlog.exact:
        # Completing the square takes in the Jacobian, 1/x.
        variance = multiply(sdlog, sdlog)
        height = log(_dnorm(log_x, subtract(meanlog, variance), sdlog))
        density = _product(height, multiply(variance, _HALF), negate(meanlog))
    else:
        density = _product(log(_dnorm(log_x, meanlog, sdlog)), negate(log_x))
    return _zero_where(~less(ZERO, x.ends), x, density)


def _dgamma(x: Interval, shape: Interval, rate: Interval) -> Interval:
    shape, log_rate = _positive(shape), log(rate)
    kernel = _gamma_kernel(add(_log_positive(x), log_rate), subtract(shape, _ONE))
    return _on_half_line(x, _product(kernel, log_rate, negate(lgamma(shape))))


def _dexp(x: Interval, rate: Interval) -> Interval:
    return _dgamma(x, _ONE, rate)


def _dweibull(x: Interval, shape: Interval, scale: Interval) -> Interval:
    shape, log_x, log_scale = _positive(shape), _log_positive(x), log(scale)
    log_power = multiply(subtract(log_x, log_scale), shape)
    # The factor 1/x can join the kernel only while the shape is constant.
    p, log_divisor = (
        (subtract(_ONE, divide(_ONE, shape)), log_scale) if shape.exact else (_ONE, log_x)
    )
    kernel = _gamma_kernel(log_power, p)
    return _on_half_line(x, _product(kernel, log(shape), negate(log_divisor)))


def _dbeta(x: Interval, a: Interval, b: Interval) -> Interval:
    a, b, rest = _positive(a), _positive(b), one_plus(negate(x))
    kernel = _beta_kernel(x, subtract(a, _ONE), subtract(b, _ONE))
    return _on_half_line(rest, _on_half_line(x, _product(kernel, negate(lbeta(a, b)))))


def _dt(x: Interval, df: Interval) -> Interval:
    if _is(df, np.inf):
        return _dnorm(x, _ZERO, _ONE)
    df = _positive(df)
    log_df, log_size = log(df), log(absolute(x))
    spread = log(one_plus(exp(subtract(multiply(log_size, constant(2)), log_df))))
    fall = multiply(spread, multiply(add(df, _ONE), constant(-0.5)))
    scaling = add(multiply(log_df, _HALF), lbeta(multiply(df, _HALF), _HALF))
    height = subtract(fall, scaling)
    if not df.exact:
        # With infinite df the density is the normal's, so it is bounded by the normal's peak, which
        # is above that of every t.
        normal = Number(np.minimum(everything(height.ends).value, SPECIAL - LOG_ROOT_2PI))
        height = height.with_ends(choose(np.isinf(df.high.value), normal, height.ends))
    return exp(height)


def _dunif(x: Interval, low: Interval, high: Interval) -> Interval:
    inside = chain(["<=", "<="], low, x, high)
    return where(inside, exp(negate(log(subtract(high, low)))), _ZERO)


def _incomplete(name: str, *rising: bool) -> Rule:
    """The rule for a tail probability, which rises or falls with each shape, and with x."""

    def rule(*args: Interval) -> Interval:
        x = within(args[-1], 0, 1 if name == "beta_lower" else np.inf)
        args = (*(shape.in_floats() for shape in args[:-1]), x)
        ends = (arg.ends if up else arg.swapped for arg, up in zip(args, rising, strict=True))
        tail = result(PRIMITIVES[name].evaluate(*ends), *args, error=INCOMPLETE)
        # SciPy gives NaN where a shape may be 0 or infinite. The result is still a probability, so
        # its bounds are clipped to [0, 1].
        log_ends = np.where(below_zero(tail.ends), -np.inf, np.minimum(tail.ends.log, 0))
        return tail.with_ends(Number(log=log_ends))

    return rule


RULES: dict[str, Rule] = {
    "dnorm": _dnorm,
    "dlnorm": _dlnorm,
    "dgamma": _dgamma,
    "dchisq": lambda x, df: _dgamma(x, multiply(df, _HALF), _HALF),
    "dexp": _dexp,
    "dweibull": _dweibull,
    "dbeta": _dbeta,
    "dt": _dt,
    "dcauchy": _symmetric(lambda z: -LOG_PI - np.logaddexp(0, 2 * z.log)),
    "dlogis": _symmetric(lambda z: -z.value - 2 * np.log1p(np.exp(-z.value))),
    "dunif": _dunif,
    "positive": _positive,
    "gamma_kernel": lambda x, p: exp(_gamma_kernel(log(x), p)),
    "beta_kernel": lambda x, p, q: exp(_beta_kernel(within(x, 0, 1), p, q)),
    "gamma_lower": _incomplete("gamma_lower", False, True),
    "gamma_upper": _incomplete("gamma_upper", True, False),
    "beta_lower": _incomplete("beta_lower", False, True, True),
}
