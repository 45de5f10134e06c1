"""Hierarchical one-way analysis of variance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array, Index
from rucore.density.target import Target
from rucore.density.transform import Transform
from rucore.posteriors.data import Counts, column, draws, is_missing, numbers, require_some
from rucore.posteriors.sums import CHUNK
from rucore.progress import pulse
from rucore.sampling.sample import generator

# With I groups the tail in σ_α falls like σ_α^(1 − I), which is integrable from here on.
MIN_GROUPS = 3


@dataclass(frozen=True)
class Means:
    """Draws of the means, one for each draw of (σ_α, σ).

    Attributes
    ----------
    mu
        The overall mean, shape (n,).
    group_means
        μ + αᵢ, shape (n, I), in the order of the posterior's `labels`.
    """

    mu: Array
    group_means: Array


class AnovaPosterior(Target):
    """The posterior of (σ_α, σ) that `one_way_anova` returns.

    Attributes
    ----------
    values, groups
        The values used, and the position in `labels` of each one's group.
    labels, sizes, averages
        Of the groups, in order of first appearance.
    counts
        How many values were read, missing and used.
    notes
        What `from_table` did to the data, if it made this posterior.
    """

    notes: tuple[str, ...] = ()

    def __init__(self, values: Array, groups: Index, labels: tuple[Any, ...], missing: int) -> None:
        self.values, self.groups, self.labels = values, groups, labels
        self.counts = Counts(values.size + missing, missing, values.size)
        self.sizes = np.bincount(groups)
        _require_proper(values, groups, len(labels))
        # Centred and scaled, so that neither a shift nor the units cost any accuracy.
        centre, self._unit = np.median(values), np.ptp(values)
        scaled = (values - centre) / self._unit
        means = np.bincount(groups, scaled) / self.sizes
        self.averages = centre + self._unit * means
        self._centre, self._means = centre, means
        self._within = np.sum((scaled - means[groups]) ** 2)
        # Groups of the same size have the same weight in the likelihood, so it needs only the
        # count, the mean and the sum of squares of their means.
        sizes, kind, self._tally = np.unique(self.sizes, return_inverse=True, return_counts=True)
        kind_means = np.bincount(kind, means) / self._tally
        self._kind_squares = np.bincount(kind, (means - kind_means[kind]) ** 2)
        self._kind_means, self._kind_sizes = kind_means[:, None], sizes[:, None]
        super().__init__(
            self._log_posterior,
            2,
            lower=0.0,
            init=self._moment_estimates(),
            names=("σ_α", "σ"),
            vectorized=True,
            transform=Transform(np.array, np.array, positive=(True, True), names=("σ_α", "σ")),
        )

    def draw_means(self, sample: Any, rng: int | np.random.Generator | None = None) -> Means:
        """Draw μ and the group means exactly, given each draw of a `Sample` or of its `theta`."""
        sigma_alpha, sigma = draws(sample, self.names).T[:, :, None] / self._unit
        random = generator(rng)
        between, error = sigma_alpha**2, sigma**2 / self.sizes
        weights = 1 / (between + error)
        precision = weights.sum(axis=1)
        noise = random.standard_normal(precision.size)
        mu = weights @ self._means / precision + noise / np.sqrt(precision)
        # `own` is the weight of a group's own average against μ. This form also holds at σ_α = 0.
        own = between * weights
        means = own * self._means + (1 - own) * mu[:, None]
        means += np.sqrt(own * error) * random.standard_normal(means.shape)
        return Means(self._centre + self._unit * mu, self._centre + self._unit * means)

    def _log_posterior(self, theta: Array) -> Array:
        step = max(CHUNK // self._tally.size, 1)
        values = np.empty(theta.shape[1])
        for start in range(0, values.size, step):
            values[start : start + step] = self._log_chunk(*theta[:, start : start + step])
            pulse()
        return values

    def _log_chunk(self, sigma_alpha: Array, sigma: Array) -> Array:
        # The variances are in units of the larger of σ_α and σ, so that no square overflows or
        # underflows.
        larger = np.maximum(sigma_alpha, sigma)
        weights = 1 / ((sigma_alpha / larger) ** 2 + (sigma / larger) ** 2 / self._kind_sizes)
        total = self._tally @ weights
        centre = self._tally @ (weights * self._kind_means) / total
        squares = self._tally @ (weights * (self._kind_means - centre) ** 2)
        squares += self._kind_squares @ weights
        n, count = self.values.size, self.sizes.size
        doubled = (
            self._tally @ np.log(weights)
            - np.log(total)
            - self._within * (self._unit / sigma) ** 2
            - squares * (self._unit / larger) ** 2
        )
        return doubled / 2 - (n - count + 1) * np.log(sigma) - (count - 1) * np.log(larger)

    def _moment_estimates(self) -> Array:
        """Estimates of (σ_α, σ) by the method of moments, as a starting point."""
        variance = self._within / (self.values.size - self.sizes.size)
        error = variance * np.mean(1 / self.sizes)
        # The estimate of σ_α² can be negative. The floor keeps the point inside the support.
        between = max(np.var(self._means, ddof=1) - error, error / self.sizes.size)
        return self._unit * np.sqrt([between, variance])


def one_way_anova(values: ArrayLike, groups: ArrayLike) -> AnovaPosterior:
    """The posterior of (σ_α, σ) in yᵢⱼ = μ + αᵢ + εᵢⱼ, with αᵢ ~ N(0, σ_α²) and εᵢⱼ ~ N(0, σ²).

    The prior is flat in (μ, σ_α, log σ). The means are integrated out; `draw_means` draws them.

    Parameters
    ----------
    values, groups
        The observations, and the label of each one's group. A pair with either missing is dropped.

    Examples
    --------
    >>> posterior = one_way_anova([62, 60, 63, 67, 68, 66], list("AABBCC"))
    >>> posterior.labels, posterior.averages
    (('A', 'B', 'C'), array([61., 65., 67.]))
    """
    y = column(numbers(values, "the values"), "the values")
    cells = column(np.asarray(groups, dtype=object), "the groups")
    if cells.size != y.size:
        raise ValueError(f"there are {y.size} values but {cells.size} group labels")
    kept = ~(np.isnan(y) | is_missing(cells))
    require_some(int(kept.sum()), y.size)
    positions: dict[Any, int] = {}
    codes = np.array([positions.setdefault(label, len(positions)) for label in cells[kept]])
    return AnovaPosterior(y[kept], codes, tuple(positions), int((~kept).sum()))


def _require_proper(values: Array, groups: Index, count: int) -> None:
    if count < MIN_GROUPS:
        raise ValueError(
            f"the posterior is improper with fewer than three groups, and these data have {count}"
        )
    if values.size == count:
        raise ValueError(
            "the posterior is improper with one value in each group: nothing then tells the "
            "spread within groups from the spread between them"
        )
    representative = np.empty(count)
    representative[groups] = values
    if (values == representative[groups]).all():
        raise ValueError(
            "the posterior is improper: within each group all values are equal, so σ would be zero"
        )
