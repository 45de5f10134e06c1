"""The incomplete gamma and beta functions as logarithms, which keep both tails however far out.

Callers silence NumPy.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from rucore.formula.logspace import LOG_2, Number, real_log

# Below this SciPy's result is close to underflow, and a continued fraction takes over.
FAR_TAIL = 1e-280
# Terms of each continued fraction. In tails below `FAR_TAIL`, this many give full precision.
TERMS = 24


def gamma_lower(shape: Number, x: Number) -> Number:
    """P(X ≤ x), for X gamma with rate 1."""
    args = shape.value, x.value, real_log(x)
    return Number(log=_log_tail(_gamma_below, _gamma_above, _far_gamma_below, args))


def gamma_upper(shape: Number, x: Number) -> Number:
    """P(X > x), for X gamma with rate 1."""
    args = shape.value, x.value, real_log(x)
    return Number(log=_log_tail(_gamma_above, _gamma_below, _far_gamma_above, args))


def beta_lower(a: Number, b: Number, x: Number) -> Number:
    """P(X ≤ x), for X beta."""
    args = a.value, b.value, real_log(x)
    return Number(log=_log_tail(_beta_tail, partial(_beta_tail, upper=True), _far_beta, args))


def _log_tail(
    tail: Callable[..., Any], other: Callable[..., Any], far: Callable[..., Any], args: Any
) -> Any:
    """The logarithm of a tail probability, accurate over its whole range.

    It comes from `tail` in general, from the `other` tail where it is above ½, and from `far`,
    which gives a logarithm, where it is about to underflow.
    """
    args = np.broadcast_arrays(*args)
    # At the ends of the support, SciPy 1.15 overlooks a shape that is NaN.
    probability = np.where(np.isnan(args[0]), np.nan, tail(*args))
    log = np.array(np.log(probability))
    if (large := probability > 0.5).any():
        log[large] = np.log1p(-other(*(arg[large] for arg in args)))
    if (small := probability < FAR_TAIL).any():
        # An infinite argument leaves inf − inf, where the tail is 0.
        log[small] = np.fmax(far(*(arg[small] for arg in args)), -np.inf)
    return log[()]


def _gamma_below(a: Any, x: Any, log_x: Any) -> Any:
    # If x has underflowed to 0, use the series' first term, x^a/Γ(a + 1), through log x. For a
    # small shape a, it is far from 0.
    first_term = np.exp(a * log_x - special.gammaln(a + 1))
    return np.where((x == 0) & (a > 0), first_term, special.gammainc(a, x))


def _gamma_above(a: Any, x: Any, log_x: Any) -> Any:
    rest = -np.expm1(a * log_x - special.gammaln(a + 1))
    return np.where((x == 0) & (a > 0), rest, special.gammaincc(a, x))


def _far_gamma_below(a: Any, x: Any, log_x: Any) -> Any:
    """The log of the gamma's lower tail, by the continued fraction DLMF 8.9.1."""
    fraction = a + 2 * TERMS
    for k in range(TERMS, 0, -1):
        fraction = a + 2 * k - 2 - (a + k - 1) / (a + 2 * k - 1 + k * x / fraction) * x
    return a * log_x - x - special.gammaln(a) - np.log(fraction)


def _far_gamma_above(a: Any, x: Any, log_x: Any) -> Any:
    """The log of the gamma's upper tail, by the continued fraction DLMF 8.9.2."""
    fraction = x
    for k in range(TERMS, 0, -1):
        fraction = x + (k - a) / (1 + k / fraction)
    return a * log_x - x - special.gammaln(a) - np.log(fraction)


def _beta_tail(a: Any, b: Any, log_x: Any, upper: bool = False) -> Any:
    # For x above ½, use I_x(a, b) = 1 − I_(1−x)(b, a), since 1 − x is known more precisely than x.
    mirrored = log_x > -LOG_2
    a, b = np.where(mirrored, b, a), np.where(mirrored, a, b)
    x, above = np.where(mirrored, -np.expm1(log_x), np.exp(log_x)), mirrored ^ upper
    tail = np.empty(x.shape)
    for which, function in ((above, special.betaincc), (~above, special.betainc)):
        tail[which] = function(a[which], b[which], x[which])
    first_term = a * log_x - np.log(a) - special.betaln(a, b)
    underflows = (x == 0) & ~mirrored & (a > 0) & (b > 0)
    return np.where(underflows, -np.expm1(first_term) if upper else np.exp(first_term), tail)


def _far_beta(a: Any, b: Any, log_x: Any) -> Any:
    """The log of the beta's lower tail, by the continued fraction DLMF 8.17.22."""
    x, fraction = np.exp(log_x), 1.0
    for k in range(TERMS, -1, -1):
        even = (k + 1) / (a + 2 * k + 1) * (b - k - 1) / (a + 2 * k + 2) * x
        odd = (a + k) / (a + 2 * k) * (a + b + k) / (a + 2 * k + 1) * x
        fraction = 1 - odd / (1 + even / fraction)
    return a * log_x + b * np.log(-np.expm1(log_x)) - special.betaln(a, b) - np.log(a * fraction)
