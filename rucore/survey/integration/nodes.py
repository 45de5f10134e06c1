"""Weighted points that stand for a density."""

from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.lazy import lazy

# The size of a thinned set of nodes: enough to estimate a covariance, a contour level or a λ, and
# few enough to transform on every step of a slider.
THIN_SIZE = 3000
# Each end of a variable loses this share before moments are taken, so that heavy tails have some.
TRIM = 1e-3


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points z (d, m), the target's log f at each, and weights that sum to 1.

    `error` is a cautious estimate of the integral's relative error.
    """

    z: Array
    log_f: Array
    weight: Array
    log_integral: float
    error: float

    @staticmethod
    def of(z: Array, log_f: Array, log_weight: Array) -> "Nodes":
        """Nodes from unnormalised log weights, whose sum is the integral.

        The error is that of Monte Carlo: one over the root of the effective sample size.
        """
        top = log_weight.max()
        weight = np.exp(log_weight - top)
        keep, total = weight > 0, weight.sum()
        log_integral, error = float(top + np.log(total)), float(np.linalg.norm(weight) / total)
        return Nodes(z[:, keep], log_f[keep], weight[keep] / total, log_integral, error)

    @lazy
    def thin(self) -> "Nodes":
        """About `THIN_SIZE` of the points, reweighted to keep the distribution."""
        if self.weight.size <= THIN_SIZE:
            return self
        root = np.sqrt(self.weight)
        chance = np.minimum(1, root * THIN_SIZE / root.sum())
        keep = np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0) > 0
        weight = self.weight[keep] / chance[keep]
        weight /= weight.sum()
        return replace(self, z=self.z[:, keep], log_f=self.log_f[keep], weight=weight)


def trimmed(points: Array, weight: Array, share: float = TRIM) -> Array:
    """The weights, with `share` taken off each end of each row of `points`, summing to 1."""
    weight = np.where(np.isfinite(points).all(axis=0), weight, 0.0)
    kept = weight.copy()
    for row in points:
        order = np.argsort(row)
        above = np.cumsum(weight[order])
        low, high = share * above[-1], (1 - share) * above[-1]
        inner = np.diff(np.clip(above, low, high), prepend=low)
        kept[order] = np.minimum(kept[order], inner)
    return kept / kept.sum()


def covariance_root(points: Array, weight: Array) -> tuple[Array, Array]:
    """The weighted mean of points (d, m), and a triangular square root of their covariance."""
    points, weight = points[:, weight > 0], weight[weight > 0]
    mean = points[:, 0] + (points - points[:, :1]) @ weight
    return mean, triangular((points - mean[:, None]) * np.sqrt(weight))


def trimmed_covariance_root(x: Array, weight: Array, share: float = TRIM) -> tuple[Array, Array]:
    """`covariance_root` without the far tails, so that it exists however heavy they are."""
    return covariance_root(x, trimmed(x, weight, share))


def triangular(root: Array) -> Array:
    """A lower triangular L with L Lᵀ = root rootᵀ, found without squaring away half the digits."""
    return np.linalg.qr(root.T).R.T
