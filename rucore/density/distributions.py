"""Read a SciPy distribution as the arguments of a `Target`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from rucore.arrays import Array


def arguments(distribution: Any) -> dict[str, Any]:
    """Keyword arguments of `Target`, or a ValueError that says what kind of thing this is."""
    with np.errstate(all="ignore"):
        if _is_discrete(distribution):
            raise ValueError(
                "the distribution is discrete, and the ratio of uniforms needs a density. "
                "Its own rvs method can sample it"
            )
        if not hasattr(distribution, "logpdf"):
            raise ValueError("from_scipy needs a continuous SciPy distribution, with a logpdf")
        if hasattr(distribution, "support"):
            return _univariate(distribution)
        if hasattr(distribution, "dataset"):
            return _kernel_estimate(distribution)
        if callable(distribution):
            raise _not_frozen()
        return _multivariate(distribution)


def _is_discrete(distribution: Any) -> bool:
    if not hasattr(distribution, "logpmf"):
        return False
    # SciPy's newer classes all have both methods, and a continuous one's pmf is zero.
    return not hasattr(distribution, "logpdf") or bool(
        _float_or_nan(lambda: distribution.pmf(distribution.median())) > 0
    )


def _univariate(distribution: Any) -> dict[str, Any]:
    try:
        lower, upper = distribution.support()
    except TypeError as error:
        raise _not_frozen() from error
    if np.ndim(lower) or np.isnan(lower):
        raise ValueError("the distribution's parameters must be single numbers, and in range")
    inside = (x for x in _central_values(distribution) if lower < x < upper)
    logf = partial(_in_parts, distribution.logpdf)
    return {"logf": logf, "lower": lower, "upper": upper, "init": next(inside, None)}


def _in_parts(logpdf: Callable[[Any], Any], x: Array) -> Array:
    """`logpdf` at each x. Some of SciPy's fail on an array that they can take point by point."""
    try:
        return logpdf(x)
    except (IndexError, TypeError, ValueError):
        if x.size == 1:
            return logpdf(x.item())
    return np.hstack([_in_parts(logpdf, half) for half in np.array_split(x, 2)])


def _kernel_estimate(kde: Any) -> dict[str, Any]:
    """A `gaussian_kde`, started from its data point of greatest weight."""
    return {"logf": kde.logpdf, "d": int(kde.d), "init": kde.dataset[:, kde.weights.argmax()]}


def _central_values(distribution: Any) -> Iterator[float]:
    """Guesses at the bulk. SciPy finds many of them numerically, and any may fail."""
    yield _float_or_nan(lambda: distribution.median())
    yield _float_or_nan(lambda: distribution.mean())
    yield _float_or_nan(lambda: distribution.rvs(random_state=0))


def _multivariate(distribution: Any) -> dict[str, Any]:
    draw = np.squeeze(distribution.rvs(random_state=0) if hasattr(distribution, "rvs") else 0)
    if draw.ndim > 1 or not (hasattr(distribution, "dim") or hasattr(distribution, "alpha")):
        raise ValueError(
            "from_scipy can read a multivariate distribution only if it has a density for a "
            "vector, as multivariate_normal, multivariate_t and dirichlet do. "
            "For another, give Target a log-density of your own"
        )
    if not hasattr(distribution, "dim"):
        return _dirichlet(np.asarray(distribution.alpha, dtype=np.float64))
    centre = getattr(distribution, "loc", getattr(distribution, "mean", None))
    return {
        "logf": lambda x: distribution.logpdf(x.T),
        "d": int(distribution.dim),
        "init": centre if isinstance(centre, np.ndarray) else None,
    }


def _dirichlet(alpha: Array) -> dict[str, Any]:
    """All shares but the last, which they fix. SciPy's own logpdf raises off the simplex."""
    log_constant = gammaln(alpha.sum()) - gammaln(alpha).sum()

    def logf(x: Array) -> Array:
        shares = x.reshape(alpha.size - 1, -1)
        shares = np.vstack([shares, 1 - shares.sum(axis=0)])
        inside = xlogy(alpha[:, None] - 1, shares).sum(axis=0) + log_constant
        return np.where(shares[-1] >= 0, inside, -np.inf)

    init = alpha[:-1] / alpha.sum()
    return {"logf": logf, "d": alpha.size - 1, "lower": 0, "upper": 1, "init": init}


def _float_or_nan(compute: Callable[[], Any]) -> float:
    try:
        return float(compute())
    except Exception:
        return np.nan


def _not_frozen() -> ValueError:
    return ValueError("from_scipy needs a frozen distribution: give its parameters, as in gamma(2)")
