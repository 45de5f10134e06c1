"""The elementary and special functions on intervals."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from rucore.formula.functions import FUNCTIONS
from rucore.formula.intervals.arithmetic import (
    absolute,
    add,
    divide,
    multiply,
    negate,
    one_plus,
    subtract,
)
from rucore.formula.intervals.interval import (
    ROUNDING,
    SPECIAL,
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
from rucore.formula.logspace import Number

Rule = Callable[..., Interval]

# Where Γ is least, among positive numbers.
GAMMA_LEAST_AT = 1.4616321449683623
# SciPy's betaln subtracts log Γs, which loses digits, unless one argument is over this many times
# the other. It then uses a series, whose error is smaller.
BETA_SERIES = 1e6


def _monotone(
    name: str,
    domain: tuple[float, float] = (-np.inf, np.inf),
    *,
    rising: bool = True,
    error: float = ROUNDING,
    slack: float | None = None,
) -> Rule:
    """The rule for a function that rises, or falls, with each of its arguments."""
    function = FUNCTIONS[name]

    def rule(*args: Interval) -> Interval:
        args = tuple(within(x if function.takes_logs else x.in_floats(), *domain) for x in args)
        ends = function.evaluate(*(x.ends if rising else x.swapped for x in args))
        return result(ends, *args, error=error, slack=slack)

    return rule


def _even(rule: Rule) -> Rule:
    """The rule for an even function, from its rule for arguments that are not negative."""
    return lambda *args: rule(*map(absolute, args))


def exp(x: Interval) -> Interval:
    """e to the power x."""
    return x.with_ends(Number(log=x.in_floats().ends.value))


log = _monotone("log", (0, np.inf))


def _sqrt(x: Interval) -> Interval:
    x = within(x, 0)
    return result(FUNCTIONS["sqrt"].evaluate(x.ends), x)


def _extreme(greatest: bool) -> Rule:
    """The rule for max, or else for min."""

    def rule(a: Interval, b: Interval) -> Interval:
        ends = choose(less(a.ends, b.ends) == greatest, b.ends, a.ends)
        return result(ends, a, b, error=0 if ends.is_float else ROUNDING)

    return rule


def _logaddexp(a: Interval, b: Interval) -> Interval:
    return log(add(exp(a), exp(b), in_logs=True))


def _passes(x: Interval, phase: float, period: float) -> Any:
    """Whether the interval may hold phase + k × period, for some whole k."""
    low, high = (x.ends.value - phase) / period
    margin = ROUNDING * (1 + np.maximum(np.abs(low), np.abs(high)))
    return (low != high) & ~(np.floor(high + margin) < low - margin)


def _wave(name: str, crest: float) -> Rule:
    """The rule for sin or cos, which has its maximum at `crest`."""

    def rule(x: Interval) -> Interval:
        x = x.in_floats()
        ends = FUNCTIONS[name].evaluate(x.ends)
        if x.exact:
            return x.with_ends(ends)
        turns = np.array([_passes(x, crest + np.pi, 2 * np.pi), _passes(x, crest, 2 * np.pi)])
        extremes = Number(np.sign(everything(ends).value))
        turns |= (endless := np.isinf(x.ends.value).any(axis=0))
        bounds = result(hull(ends), x)
        # Rounding must not take it past ±1, or 1 + cos(x) would seem to change sign.
        turns |= bounds.ends.value * extremes.value > 1
        return bounds.with_ends(choose(turns, extremes, bounds.ends)).undefined(endless)

    return rule


sin = _wave("sin", np.pi / 2)


def _tan(x: Interval) -> Interval:
    x = x.in_floats()
    ends = FUNCTIONS["tan"].evaluate(x.ends)
    return result(choose(_passes(x, np.pi / 2, np.pi), everything(ends), ends), x)


def _atan2(y: Interval, x: Interval) -> Interval:
    y, x = y.in_floats(), x.in_floats()
    corners = hull(*(Number(np.arctan2(y.ends.value, ends.value)) for ends in (x.ends, x.swapped)))
    cut = (x.low.value <= 0) & (y.low.value <= 0) & (y.high.value >= 0)
    whole = Number(np.pi * np.sign(everything(corners).value))
    return result(choose(cut, whole, corners), y, x)


def lgamma(x: Interval) -> Interval:
    """log |Γ(x)|."""
    x = x.in_floats()
    ends = x.ends.value
    if x.exact:
        return x.with_ends(Number(special.gammaln(ends)))
    values = special.gammaln(np.maximum(ends, 0))
    turn = special.gammaln(np.clip(GAMMA_LEAST_AT, *np.maximum(ends, 0)))
    bounds = result(Number(np.array([turn, np.maximum(*values)])), x, slack=ROUNDING)
    if not (ends[0] < 0).any():
        return bounds
    # Γ(x) Γ(1 − x) = π / sin(πx)
    left = x.with_ends(Number(np.minimum(ends, 0)))
    wave = log(absolute(sin(multiply(left, constant(np.pi)))))
    mirrored = subtract(constant(np.log(np.pi)), add(wave, lgamma(subtract(constant(1), left))))
    both = hull(mirrored.ends, choose(ends[1] > 0, bounds.ends, mirrored.ends))
    return x.with_ends(choose(ends[0] < 0, both, bounds.ends)).undefined(np.isinf(ends[0]))


def _gamma(x: Interval) -> Interval:
    size = exp(lgamma(x))
    low, high = x.in_floats().ends.value
    if not (low <= 0).any():
        return size
    opposite = negate(size).ends
    pole = np.ceil(low) <= np.minimum(high, 0)
    ends = choose(special.gammasgn(low) < 0, opposite, size.ends)
    return size.with_ends(choose(pole, hull(size.ends, opposite), ends)).undefined(pole)


def lbeta(a: Interval, b: Interval) -> Interval:
    """log |B(a, b)|, which falls with a and b while they are positive."""
    a, b = a.in_floats(), b.in_floats()
    first, second = a.swapped.value, b.swapped.value
    if a.exact and b.exact:
        return constant(special.betaln(first, second))
    small, large = np.minimum(first, second), np.maximum(first, second)
    size = np.where(large > BETA_SERIES * np.maximum(small, 1), small, large) + np.e
    slack = 2 * ROUNDING * size * np.log(np.maximum(size, large))
    bounds = result(Number(special.betaln(first, second)), a, b, slack=slack)
    negative = below_zero(a.low) | below_zero(b.low)
    if not negative.any():
        return bounds
    ratio = subtract(add(lgamma(a), lgamma(b)), lgamma(add(a, b)))
    return bounds.with_ends(choose(negative, ratio.ends, bounds.ends)).undefined(ratio.gaps)


def _pnorm(x: Interval, mean: Interval, sd: Interval) -> Interval:
    z = divide(subtract(x, mean), within(sd, 0)).in_floats()
    return result(Number(log=special.log_ndtr(z.ends.value)), z, error=SPECIAL)


_UNIT = (-1.0, 1.0)

RULES: dict[str, Rule] = {
    "exp": exp,
    "expm1": _monotone("expm1", slack=ROUNDING),
    "log": log,
    "log1p": lambda x: log(one_plus(x)),
    "log2": _monotone("log2", (0, np.inf)),
    "log10": _monotone("log10", (0, np.inf)),
    "logaddexp": _logaddexp,
    "sqrt": _sqrt,
    "abs": absolute,
    "hypot": _even(_monotone("hypot")),
    **{name: _monotone(name, error=0) for name in ("sign", "floor", "ceil")},
    "min": _extreme(greatest=False),
    "max": _extreme(greatest=True),
    "sin": sin,
    "cos": _wave("cos", 0.0),
    "tan": _tan,
    "arcsin": _monotone("arcsin", _UNIT),
    "arccos": _monotone("arccos", _UNIT, rising=False),
    **{name: _monotone(name) for name in ("arctan", "tanh", "arcsinh", "expit")},
    "atan2": _atan2,
    "sinh": _monotone("sinh", slack=ROUNDING),
    "cosh": _even(_monotone("cosh")),
    "sech": _even(_monotone("sech", rising=False)),
    "arccosh": _monotone("arccosh", (1, np.inf)),
    "arctanh": _monotone("arctanh", _UNIT),
    "gamma": _gamma,
    "lgamma": lgamma,
    "factorial": lambda x: _gamma(add(x, constant(1))),
    "beta": lambda a, b: exp(lbeta(within(a, 0), within(b, 0))),
    "lbeta": lbeta,
    "erf": _monotone("erf"),
    "erfc": _monotone("erfc", rising=False, error=SPECIAL, slack=ROUNDING),
    "logit": _monotone("logit", (0, 1), slack=ROUNDING),
    "pnorm": _pnorm,
}
