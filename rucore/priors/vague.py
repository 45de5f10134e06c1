"""Priors that say nothing of location and scale, so that results follow the data's units."""

import numpy as np

from rucore.arrays import Array
from rucore.priors.prior import Prior, ShapeLimitError, build, hyperparameter, xi_limits


def flat(min_xi: float | None = None, max_xi: float | None = None) -> Prior:
    """1/σ: flat in μ, log σ and ξ."""
    limits = xi_limits(min_xi, max_xi)
    return build("flat", lambda theta: -np.log(theta[-2]), limits, sigma_power=1, flat_in_xi=True)


def flatflat(min_xi: float | None = None, max_xi: float | None = None) -> Prior:
    """A constant: flat in μ, σ and ξ."""
    limits = xi_limits(min_xi, max_xi)
    return build(
        "flatflat", lambda theta: np.zeros(theta.shape[1]), limits, sigma_power=0, flat_in_xi=True
    )


def mdi(
    min_xi: float | None = None, max_xi: float | None = None, *, a: float | None = None
) -> Prior:
    """The maximal data information prior, exp(−aξ)/σ, by default on ξ ≥ −1.

    By default `a` is 1 for the GP model and Euler's constant for the others.

    Examples
    --------
    >>> float(mdi()([1.0, 0.5])), float(mdi()([0.0, 1.0, 0.5]).round(4))
    (-0.5, -0.2886)
    """
    limits = xi_limits(min_xi, max_xi, low=-1.0)
    if np.isinf(limits[0]):
        raise ShapeLimitError(
            "the mdi prior needs a finite min_xi: without one no posterior is proper"
        )
    arguments = {} if a is None else {"a": float(hyperparameter("a", a, (), positive=True))}
    rates = {2: arguments.get("a", 1.0), 3: arguments.get("a", np.euler_gamma)}

    def log_density(theta: Array) -> Array:
        return -rates[len(theta)] * theta[-1] - np.log(theta[-2])

    return build("mdi", log_density, limits, arguments, sigma_power=1)


def jeffreys(min_xi: float | None = None, max_xi: float | None = None) -> Prior:
    """Jeffreys' prior for the GP model, 1/(σ (1 + ξ) √(1 + 2ξ)), which exists for ξ > −1/2."""
    limits = xi_limits(max(xi_limits(min_xi, None)[0], -0.5), max_xi)

    def log_density(theta: Array) -> Array:
        sigma, xi = theta
        return -np.log(sigma) - np.log1p(xi) - np.log1p(2 * xi) / 2

    return build("jeffreys", log_density, limits, dimensions=(2,), sigma_power=1)


def beta(
    p: float = 6.0, q: float = 9.0, min_xi: float | None = None, max_xi: float | None = None
) -> Prior:
    """1/σ times a beta(p, q) density for ξ between its limits, by default −1/2 and 1/2."""
    p = float(hyperparameter("p", p, (), positive=True))
    q = float(hyperparameter("q", q, (), positive=True))
    low, high = xi_limits(min_xi, max_xi, low=-0.5, high=0.5)
    if np.isinf(high - low):
        raise ShapeLimitError("the beta prior needs a finite min_xi and max_xi")

    def log_density(theta: Array) -> Array:
        total = -np.log(theta[-2])
        # A power of zero is skipped, so that the density is positive on the limit itself.
        if p != 1:
            total += (p - 1) * np.log(theta[-1] - low)
        if q != 1:
            total += (q - 1) * np.log(high - theta[-1])
        return total

    return build("beta", log_density, (low, high), {"p": p, "q": q}, sigma_power=1)
