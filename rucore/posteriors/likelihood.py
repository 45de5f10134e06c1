"""One likelihood for the four extreme-value models."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array
from rucore.posteriors.sums import Sums
from rucore.priors.gumbel import from_gumbel, off_zero


class Likelihood:
    """Σ ℓ(x) over `values`, less `weight` times Σ t(x) over `floors`.

    Here t(x) = [1 + ξ(x − μ)/σ]^(−1/ξ) and ℓ(x) = −log σ + (ξ + 1) log t(x). A floor is a level
    above which everything was recorded. With no floors this is the GP model, whose μ is fixed at
    `low`; otherwise `low` is the lowest floor.
    """

    def __init__(
        self, values: Array, low: float, floors: Array | None = None, weight: float = 1.0
    ) -> None:
        self.n, self.d = values.size, 2 if floors is None else 3
        self.low, self.high = low, float(values.max())
        self.width = self.high - low
        if np.isinf(self.width):
            raise ValueError("the data span more than a floating-point number can hold")
        self.values = Sums((values - low) / self.width)
        self._floors = None if floors is None else Sums((floors - low) / self.width, weight)

    def log_posterior(self, theta: Array, log_prior: Callable[[Array], Array]) -> Array:
        """At θ of shape (d, m). Outside the support neither the data nor the prior is touched."""
        sigma, xi = theta[-2], off_zero(theta[-1])
        # The bracket is linear in x, so its ends decide the support.
        rise = self.width / sigma * xi
        if self._floors is None:
            first, least = rise, np.minimum(rise, 0.0)
        else:
            first = (self.low - theta[0]) / sigma * xi
            least = np.minimum(first, (self.high - theta[0]) / sigma * xi)
        inside = least > -1
        if np.count_nonzero(inside) == inside.size:
            return self._inside(theta, xi, rise, first, least, log_prior)
        values = np.full(inside.size, -np.inf)
        at = np.flatnonzero(inside)
        if at.size:
            parts = theta.take(at, axis=1), xi[at], rise[at], first[at], least[at]
            values[at] = self._inside(*parts, log_prior)
        return values

    def _inside(
        self,
        theta: Array,
        xi: Array,
        rise: Array,
        first: Array,
        least: Array,
        log_prior: Callable[[Array], Array],
    ) -> Array:
        # Taken from the smaller bracket up, the log of their ratio is accurate at either edge.
        s = np.copysign(np.log1p(np.abs(rise) / (1 + least)), xi)
        power = -1 / xi
        logs = self.values.logs(s)
        total = log_prior(theta) - self.n * np.log(theta[-2])
        if self._floors is not None:
            log_first = np.log1p(first)
            logs += self.n * log_first
            total -= np.exp(power * log_first) * self._floors.powers(s, power)
        total += (xi + 1) * power * logs
        # Only an overflow, or a point exactly on a pole of the prior, gives +inf.
        return np.where(total < np.inf, total, -np.inf)

    def chart(self, xi: Array, span: Array, shift: Array) -> tuple[Array, Array]:
        """θ and log |∂θ/∂(ξ, span, shift)|, from coordinates that cannot leave the support.

        They are free of units. `span` is the width of the data on the Gumbel scale. `shift` moves
        log t(low) from where the likelihood is highest, and is not used by the GP model.
        """
        safe = off_zero(xi)
        s = span * safe
        scale = self.width / from_gumbel(span, safe)
        log_jacobian = 2 * np.log(scale) + s - np.log(self.width)
        if self._floors is None:
            return np.array([scale, xi]), log_jacobian
        log_t = np.log(self.n / self._floors.powers(s, -1 / safe)) + shift
        mu, sigma = self.low + scale * from_gumbel(log_t, safe), scale * np.exp(safe * log_t)
        return np.array([mu, sigma, xi]), log_jacobian + np.log(sigma)
