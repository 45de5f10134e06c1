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
        # θ is in the support if the bracket 1 + ξ(x − μ)/σ is positive for all the data. It is
        # linear in x, so only the lowest and the highest x are tested.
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
        """The log-posterior at points inside the support.

        The bracket 1 + ξ(x − μ)/σ changes by `rise` from the lowest x to the highest, and is 1 +
        `least` at its smallest. With floors, it is 1 + `first` at the lowest x.
        """
        # s is the log of the bracket at the highest x over that at the lowest. Dividing by the
        # smaller of the two keeps it accurate when either is near zero.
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
        """Map the coordinates (ξ, span, shift) to θ, and give log |∂θ/∂(ξ, span, shift)| too.

        These coordinates have no units, and any values of them with span > 0 give a θ inside the
        support, which suits a search. `span` is the range of the data on the Gumbel scale. `shift`
        is log t(low) less the value at which the likelihood is highest; the GP model ignores it.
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
