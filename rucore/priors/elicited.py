"""Proper priors, stated on a scale that an expert can judge and carried to θ by their Jacobian."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.priors.gumbel import from_gumbel, gumbel_level, off_zero, to_gumbel
from rucore.priors.prior import Prior, build, hyperparameter, xi_limits

# A covariance computed in floating point is symmetric to rounding; a slip in typing is far larger.
SYMMETRY = 1e-9
# Here the error of the series for (eˣ − 1 − x)/x² and that of the subtraction are both 1e-14.
SERIES_BELOW = 0.02
SERIES = 1 / np.array([5040.0, 720.0, 120.0, 24.0, 6.0, 2.0])
# Below this log t, 1 − exp(−t) equals t to rounding.
LOG_EPSILON = -40.0


def normal(
    mean: ArrayLike, cov: ArrayLike, min_xi: float | None = None, max_xi: float | None = None
) -> Prior:
    """(μ, log σ, ξ) is normal; or (log σ, ξ), for the GP model.

    Examples
    --------
    >>> normal([0, 0], [[1, 2], [2, 1]])
    Traceback (most recent call last):
    ValueError: cov is not positive definite, so no normal distribution has it as its covariance
    """
    d = np.size(np.array(mean, dtype=object))
    if d not in (2, 3):
        raise ValueError(f"mean needs 3 numbers (μ, log σ, ξ), or 2 for the GP model, not {d}")
    return _normal("normal", mean, cov, d, slice(-2, -1), xi_limits(min_xi, max_xi))


def loglog_normal(
    mean: ArrayLike, cov: ArrayLike, min_xi: float | None = None, max_xi: float | None = None
) -> Prior:
    """(log μ, log σ, ξ) is normal, so μ is positive."""
    limits = xi_limits(min_xi, max_xi)
    return _normal("loglog_normal", mean, cov, 3, slice(0, 2), limits, min_mu=0.0)


def probability(
    quant: ArrayLike, alpha: ArrayLike, min_xi: float | None = None, max_xi: float | None = None
) -> Prior:
    """Crowder's (1992) prior on the probabilities of three levels.

    Parameters
    ----------
    quant
        Three increasing levels q₁, q₂, q₃.
    alpha
        The four gaps between 0, G(q₁), G(q₂), G(q₃) and 1 are Dirichlet(`alpha`), where G is the
        distribution function of a block's maximum.
    """
    levels = hyperparameter("quant", quant, (3,))
    alphas = hyperparameter("alpha", alpha, (4,), positive=True)
    if (np.diff(levels) <= 0).any():
        raise ValueError(f"quant must be three increasing levels, not {levels.tolist()}")
    column, spacing = levels[:, None], np.diff(levels)[:, None]

    def log_density(theta: Array) -> Array:
        mu, sigma, xi = theta[0], theta[1], off_zero(theta[2])
        z = (column - mu) / sigma
        y = to_gumbel(z, xi)
        # The differences of y, worked out directly: subtracting loses digits when σ is large.
        steps = to_gumbel(spacing / sigma / (1 + xi * z[:2]), xi)
        # With G = exp(−t), the gap in probability below a level is G there times 1 − exp(−Δt),
        # where Δt is the drop in t across the gap.
        log_drops = -y
        log_drops[:2] += np.log(-np.expm1(-steps))
        log_shares = np.log(-np.expm1(-np.exp(log_drops)))
        log_shares = np.where(log_drops < LOG_EPSILON, log_drops, log_shares)
        return (
            (alphas[1:] - 1) @ log_shares
            - alphas[:3] @ np.exp(-y)
            - (1 + xi) * y.sum(axis=0)
            - 2 * np.log(sigma)
            + _log_jacobian(xi, y, steps)
        )

    arguments = {"quant": _plain(levels), "alpha": _plain(alphas)}
    return build("probability", log_density, xi_limits(min_xi, max_xi), arguments, dimensions=(3,))


def quantile(
    shape: ArrayLike,
    scale: ArrayLike,
    prob: ArrayLike = (0.1, 0.01, 0.001),
    min_xi: float | None = None,
    max_xi: float | None = None,
) -> Prior:
    """Coles and Tawn's (1996) prior on three return levels.

    Parameters
    ----------
    shape, scale
        Of the independent gamma distributions of q₁, q₂ − q₁ and q₃ − q₂.
    prob
        The decreasing probabilities with which a block's maximum exceeds q₁, q₂ and q₃.
    """
    shapes = hyperparameter("shape", shape, (3,), positive=True)
    scales = hyperparameter("scale", scale, (3,), positive=True)
    probs = hyperparameter("prob", prob, (3,), positive=True)
    if probs[0] >= 1 or (np.diff(probs) >= 0).any():
        raise ValueError(f"prob must be three decreasing probabilities, not {probs.tolist()}")
    y = gumbel_level(probs)[:, None]
    rises = np.diff(y, axis=0, prepend=0.0)

    def log_density(theta: Array) -> Array:
        mu, sigma, xi = theta[0], theta[1], off_zero(theta[2])
        gaps = sigma * from_gumbel(rises, xi)
        gaps[0] += mu
        gaps[1:] *= np.exp(xi * y[:2])
        gammas = (shapes - 1) @ np.log(gaps) - (1 / scales) @ gaps
        return gammas + np.log(sigma) + _log_jacobian(xi, y, rises[1:])

    arguments = {"shape": _plain(shapes), "scale": _plain(scales), "prob": _plain(probs)}
    return build("quantile", log_density, xi_limits(min_xi, max_xi), arguments, dimensions=(3,))


def _normal(
    name: str,
    mean: ArrayLike,
    cov: ArrayLike,
    d: int,
    logged: slice,
    limits: tuple[float, float],
    **traits: Any,
) -> Prior:
    """The prior under which θ is normal, after taking logs of the parameters in `logged`."""
    centre = hyperparameter("mean", mean, (d,))
    covariance = hyperparameter("cov", cov, (d, d))
    sd = np.sqrt(np.abs(np.diag(covariance)))
    if (np.abs(covariance - covariance.T) > SYMMETRY * np.outer(sd, sd)).any():
        raise ValueError("cov is not symmetric, as a covariance must be")
    try:
        whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        raise ValueError(
            "cov is not positive definite, so no normal distribution has it as its covariance"
        ) from None

    def log_density(theta: Array) -> Array:
        eta = theta.copy()
        eta[logged] = np.log(theta[logged])
        white = whitening @ (eta - centre[:, None])
        return -0.5 * (white * white).sum(axis=0) - eta[logged].sum(axis=0)

    arguments = {"mean": _plain(centre), "cov": tuple(map(_plain, covariance))}
    return build(name, log_density, limits, arguments, dimensions=(d,), **traits)


def _log_jacobian(xi: Array, y: Array, steps: Array) -> Array:
    """log |∂(q₁, q₂, q₃)/∂θ| − log σ, for the levels at y on the Gumbel scale, `steps` apart.

    With steps a and b, and R(x) = (eˣ − 1 − x)/x², the determinant over σ works out as
    exp(ξ(y₁ + y₃)) a b [a R(ξa) + b R(−ξb)], in which nothing cancels at ξ = 0.
    """
    x = steps * xi
    x[1] *= -1
    remainder = (np.expm1(x) - x) / x / x
    small = np.abs(x) < SERIES_BELOW
    if small.any():
        remainder[small] = np.polyval(SERIES, x[small])
    logs = np.log(steps).sum(axis=0) + np.log((steps * remainder).sum(axis=0))
    return xi * (y[0] + y[2]) + logs


def _plain(numbers: Array) -> tuple[float, ...]:
    return tuple(numbers.tolist())
