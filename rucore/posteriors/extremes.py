"""What the four extreme-value posteriors have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.target import Target
from rucore.density.transform import Transform
from rucore.posteriors.data import Counts, draws, numbers
from rucore.posteriors.likelihood import Likelihood
from rucore.posteriors.propriety import remote_corners, require_enough
from rucore.posteriors.start import find_start
from rucore.priors import Prior, custom, mdi
from rucore.priors.gumbel import from_gumbel, gumbel_level, off_zero
from rucore.priors.prior import NAMES
from rucore.progress import pulse

PriorLike = Prior | Callable[..., Any] | None

# The default curve has this many points, and runs this many times beyond the longest period seen.
CURVE_POINTS = 40
EXTRAPOLATION = 20
# A period of one block is a level of −∞, so the default curve starts no lower than this.
SHORTEST_PERIOD = 1.01


@dataclass(frozen=True)
class ReturnLevels:
    """The level that a block's maximum exceeds once in each period, on average.

    Attributes
    ----------
    periods
        In blocks.
    median, low, high
        The posterior median, and the ends of the central credible interval. They are NaN where a
        threshold model's level would lie below its threshold.
    """

    periods: Array
    median: Array
    low: Array
    high: Array


class ExtremeValuePosterior(Target, ABC):
    """The posterior of an extreme-value model.

    Attributes
    ----------
    values
        The values in the likelihood, on the data's scale: for a threshold model, the exceedances.
    counts
        How many values were read, missing and used.
    threshold
        The threshold, or None.
    prior
        The prior in use.
    notes
        Sentences on anything unusual in the data.
    """

    threshold: float | None = None

    def __init__(
        self,
        likelihood: Likelihood,
        prior: PriorLike,
        values: Array,
        counts: Counts,
        notes: tuple[str, ...] = (),
    ) -> None:
        self.prior, self.values, self.counts = _as_prior(prior), values, counts
        self.likelihood, d = likelihood, likelihood.d
        self.prior.check_dimension(d)
        require_enough(
            likelihood, self.prior, "values" if self.threshold is None else "exceedances"
        )
        start = find_start(likelihood, self.prior)
        self.notes = notes + remote_corners(likelihood, self.prior, start)
        super().__init__(
            partial(likelihood.log_posterior, log_prior=self.prior.log_density),
            d,
            lower=(self.prior.min_mu, 0.0, self.prior.min_xi)[-d:],
            upper=(None, None, self.prior.max_xi)[-d:],
            init=start.theta,
            names=NAMES[d],
            vectorized=True,
            transform=positive_map(likelihood),
        )

    def return_levels(
        self, sample: Any, periods: ArrayLike | None = None, credibility: float = 0.95
    ) -> ReturnLevels:
        """Return levels with their credible band.

        Parameters
        ----------
        sample
            A `Sample` of this posterior, or its `theta`.
        periods
            Return periods in blocks, each above 1. By default, from the shortest in the data to
            well beyond the longest.
        credibility
            The probability inside the band.
        """
        theta = draws(sample, self.names).T
        if not 0 < credibility < 1:
            raise ValueError(f"credibility must be between 0 and 1, not {credibility!r}")
        if periods is None:
            seen = np.maximum(self.plotting_positions()[0], SHORTEST_PERIOD)
            periods = 1 + np.geomspace(seen[0] - 1, EXTRAPOLATION * seen[-1], CURVE_POINTS)
        periods = numbers(periods, "return periods").ravel()
        if not (periods > 1).all():
            raise ValueError("return periods must be longer than one block")
        origin = theta[0] if self.d == 3 else self.threshold
        sigma, xi = theta[-2], off_zero(theta[-1])
        probs = [0.5, (1 - credibility) / 2, (1 + credibility) / 2]
        bands, shift = np.empty((3, periods.size)), self._log_rate_errors(sigma.size)
        with np.errstate(over="ignore", invalid="ignore"):
            for i, y in enumerate(self._gumbel_level(1 / periods)):
                bands[:, i] = np.quantile(origin + sigma * from_gumbel(y + shift, xi), probs)
                pulse()
        if self.threshold is not None:
            bands[:, bands[0] < self.threshold] = np.nan
        return ReturnLevels(periods, *bands)

    @abstractmethod
    def plotting_positions(self) -> tuple[Array, Array]:
        """The empirical return periods of the data, and their levels, in increasing order."""

    def _gumbel_level(self, p: Array) -> Array:
        """The level that a block's maximum exceeds with probability p, on the Gumbel scale."""
        return gumbel_level(p)

    def _log_rate_errors(self, n: int) -> Array | float:
        """n posterior draws of log(rate of exceedance / observed rate), or 0 if not needed."""
        return 0.0


def require_variety(values: Array, noun: str) -> None:
    """Refuse values that are all the same."""
    if values.size > 1 and values.min() == values.max():
        raise ValueError(
            f"all {values.size} {noun} are equal ({values[0]:g}), so they say nothing of spread"
        )


def positive_map(likelihood: Likelihood) -> Transform:
    """The map, with Jacobian 1, under which the support is where two variables are positive."""
    low, high, width = likelihood.low, likelihood.high, likelihood.width
    if likelihood.d == 2:
        return Transform(
            lambda theta: np.array([theta[0], theta[1] + theta[0] / width]),
            lambda phi: np.array([phi[0], phi[1] - phi[0] / width]),
            positive=(True, True),
            names=("σ", "ξ + σ/max z"),
        )
    root = np.sqrt(width)

    def forward(theta: Array) -> Array:
        mu, sigma, xi = theta
        return np.array([mu, (sigma + xi * (low - mu)) / root, (sigma + xi * (high - mu)) / root])

    def inverse(phi: Array) -> Array:
        mu, xi = phi[0], (phi[2] - phi[1]) / root
        return np.array([mu, phi[1] * root - xi * (low - mu), xi])

    return Transform(forward, inverse, positive=(False, True, True), names=("μ", "φ₂", "φ₃"))


def _as_prior(prior: PriorLike) -> Prior:
    if prior is None:
        return mdi()
    if isinstance(prior, Prior):
        return prior
    if getattr(prior, "__module__", "").startswith("rucore.priors."):
        raise ValueError(f"call the prior to make it: rucore.priors.{prior.__name__}(...)")
    return custom(prior)
