"""Models for the values above a threshold."""

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.transform import Transform
from rucore.posteriors.data import Counts, observed
from rucore.posteriors.extremes import (
    ExtremeValuePosterior,
    PriorLike,
    positive_map,
    require_variety,
)
from rucore.posteriors.likelihood import Likelihood
from rucore.priors.gumbel import from_gumbel, off_zero
from rucore.priors.prior import hyperparameter


class GPPosterior(ExtremeValuePosterior):
    """The posterior that `gp` returns.

    If `data` holds only the peaks of a record, `trials` is the number of values in the whole
    record. Without `exact_rate`, the rate of exceedance has a beta posterior, independent of (σ,
    ξ), and return levels allow for it.
    """

    def __init__(
        self,
        data: ArrayLike,
        threshold: float,
        prior: PriorLike,
        per_block: float,
        trials: float | None = None,
        exact_rate: bool = True,
    ) -> None:
        self.per_block = float(hyperparameter("per_block", per_block, (), positive=True))
        self.threshold, values, counts = _exceedances(data, threshold)
        self._observed, self._exact_rate = trials or counts.read - counts.missing, exact_rate
        super().__init__(Likelihood(values, self.threshold), prior, values, counts)

    def plotting_positions(self) -> tuple[Array, Array]:
        each = np.arange(self.values.size, 0.0, -1) / (self._observed + 1)
        return -1 / np.expm1(self.per_block * np.log1p(-each)), np.sort(self.values)

    def _gumbel_level(self, p: Array) -> Array:
        each = -np.expm1(np.log1p(-p) / self.per_block)
        return np.log(self.values.size / self._observed / each)

    def _log_rate_errors(self, n: int) -> Array | float:
        if self._exact_rate:
            return 0.0
        hits, trials = self.values.size, self._observed
        # Seeded, so that one sample always gives the same levels. The halves are Jeffreys' prior.
        rates = np.random.default_rng([hits, n]).beta(hits + 0.5, trials - hits + 0.5, n)
        return np.log(rates * trials / hits)


class PointProcessPosterior(ExtremeValuePosterior):
    """The posterior that `point_process` returns."""

    def __init__(self, data: ArrayLike, threshold: float, blocks: float, prior: PriorLike) -> None:
        self.blocks = float(hyperparameter("blocks", blocks, (), positive=True))
        self.threshold, values, counts = _exceedances(data, threshold)
        likelihood = Likelihood(values, self.threshold, np.array([self.threshold]), self.blocks)
        self._positive = positive_map(likelihood)
        super().__init__(likelihood, prior, values, counts)

    def plotting_positions(self) -> tuple[Array, Array]:
        n = self.values.size
        rate = np.arange(n, 0.0, -1) / (n + 1) * n / self.blocks
        return -1 / np.expm1(-rate), np.sort(self.values)

    def exceedance_blocks(self, *, positive: bool = False) -> Transform:
        """The map to the parameters for as many blocks as there are exceedances.

        These are less dependent (Wadsworth, Tawn and Jonathan 2010). Pass the map as the sampler's
        `transform`: the draws are still of (μ, σ, ξ) for the blocks given.

        Parameters
        ----------
        positive
            Go on to the model's two positive variables, for Box-Cox. Otherwise Box-Cox can act on
            the scale alone.
        """
        log_c = float(np.log(self.blocks / self.values.size))
        then = self._positive

        def log_jacobian(theta: Array) -> Array:
            return log_c * theta[2]

        if positive:
            return Transform(
                lambda theta: then.forward(_reblock(theta, log_c)),
                lambda phi: _reblock(then.inverse(phi), -log_c),
                log_jacobian,
                then.positive,
                ("μₑ", "φ₂", "φ₃"),
            )
        return Transform(
            lambda theta: _reblock(theta, log_c),
            lambda phi: _reblock(phi, -log_c),
            log_jacobian,
            (False, True, False),
            ("μₑ", "σₑ", "ξ"),
        )


def gp(
    data: ArrayLike, threshold: float = 0.0, prior: PriorLike = None, *, per_block: float = 1.0
) -> ExtremeValuePosterior:
    """The posterior of (σ, ξ) for excesses with a generalized Pareto distribution.

    Parameters
    ----------
    data
        The observations. Missing values are dropped.
    threshold
        The model is for x − threshold, of the x above it.
    prior
        One of `rucore.priors`, by default `mdi()`, or any function of θ that gives a log-density.
    per_block
        Observations in a block, such as 365.25 for daily data and return periods in years. It
        affects return levels only. These take the rate of exceedance to be the one observed.

    Examples
    --------
    >>> posterior = gp([12.0, 31.8, 35.6, None, 48.5, 2.3, 30.5, 59.4], threshold=30)
    >>> posterior.names, posterior.counts
    (('σ', 'ξ'), Counts(read=8, missing=1, used=5))
    """
    return GPPosterior(data, threshold, prior, per_block)


def point_process(
    data: ArrayLike, threshold: float, blocks: float, prior: PriorLike = None
) -> PointProcessPosterior:
    """The posterior of the GEV parameters (μ, σ, ξ), from the values above a threshold.

    Parameters
    ----------
    data, threshold, prior
        As for `gp`.
    blocks
        How many blocks, such as years, the data cover, not counting gaps.
    """
    return PointProcessPosterior(data, threshold, blocks, prior)


def _exceedances(data: ArrayLike, threshold: float) -> tuple[float, Array, Counts]:
    level = float(hyperparameter("the threshold", threshold, ()))
    values, missing = observed(data)
    above = values[values > level]
    if not above.size:
        raise ValueError(
            f"there are no exceedances: the largest value is {values.max():g}, and the threshold "
            f"({level:g}) must be below that"
        )
    require_variety(above, "exceedances")
    return level, above, Counts(values.size + missing, missing, above.size)


def _reblock(theta: Array, log_c: float) -> Array:
    """The parameters for blocks c times as long."""
    mu, sigma, xi = theta
    shifted = mu + sigma * from_gumbel(log_c, off_zero(xi))
    return np.array([shifted, sigma * np.exp(xi * log_c), xi])
