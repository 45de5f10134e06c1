"""Find a point near the mode of an extreme-value posterior.

The search uses the coordinates of `Likelihood.chart`. In those the posterior is bounded wherever it
is integrable, so a pole on the edge of the support cannot attract the search, and the result does
not depend on the data's units.
"""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array
from rucore.posteriors.likelihood import Likelihood
from rucore.priors import Prior

# The first grid covers the shapes met in practice, or as much of them as the prior allows.
USUAL_XI = (-1.0, 2.0)
# The data span about log n on the Gumbel scale; the first grid goes this many e-folds either way.
LOG_SPAN_REACH = 2.0
# Each round evaluates a grid of SIDE points a side. The next is centred on the best point, and is
# ZOOM times as wide.
SIDE = 7
ZOOM = 0.4
ROUNDS = 5
# Where a prior rules out the whole first grid, this many points are scattered far and wide.
SCATTER = 20_000
# The largest |ξ| × span that is tried. Beyond it, θ is so near the edge of the support that floats
# cannot resolve the distance.
MAX_LOG_RATIO = 15.0


@dataclass(frozen=True)
class Start:
    """A point θ, and the log-density there in the coordinates of `Likelihood.chart`."""

    theta: Array
    height: float


def find_start(likelihood: Likelihood, prior: Prior) -> Start:
    """The best point of a grid that closes in on the mode."""
    length = USUAL_XI[1] - USUAL_XI[0]
    low = max(prior.min_xi, min(USUAL_XI[0], prior.max_xi - length))
    high = min(prior.max_xi, low + length)
    centre = np.array([(low + high) / 2, np.log(np.log(likelihood.n + 1)), 0.0])
    reach = np.array([(high - low) / 2, LOG_SPAN_REACH, 1.0])
    side = np.linspace(-1, 1, SIDE + 2)[1:-1]
    shifts = [0.0] if likelihood.d == 2 else side[1::2]
    grid = np.array(np.meshgrid(side, side, shifts)).reshape(3, -1)
    for _ in range(ROUNDS):
        points = centre[:, None] + reach[:, None] * grid
        theta, heights = _heights(likelihood, prior, points)
        if heights.max() == -np.inf:
            scatter = np.random.default_rng(0).standard_cauchy((3, SCATTER))
            points = centre[:, None] + reach[:, None] * scatter
            theta, heights = _heights(likelihood, prior, points)
        best = int(np.argmax(heights))
        if heights[best] == -np.inf:
            raise ValueError(
                "the prior is zero at every value of θ tried that these data allow: check that it "
                "is in the data's units, and that it is a log-density"
            )
        centre, reach = points[:, best], reach * ZOOM
    return Start(theta[:, best], float(heights[best]))


def height_at(likelihood: Likelihood, prior: Prior, xi: float) -> float:
    """Roughly the highest log-density at this ξ, in the coordinates of `Likelihood.chart`."""
    log_spans = np.log(MAX_LOG_RATIO / abs(xi)) - np.linspace(0, 3 * LOG_SPAN_REACH, SIDE**2)
    points = np.array([np.full_like(log_spans, xi), log_spans, np.zeros_like(log_spans)])
    return float(_heights(likelihood, prior, points)[1].max())


def _heights(likelihood: Likelihood, prior: Prior, points: Array) -> tuple[Array, Array]:
    """θ and the log-density at `points`, whose rows are ξ, log span and shift."""
    xi, log_span, shift = points
    with np.errstate(all="ignore"):
        theta, log_jacobian = likelihood.chart(xi, np.exp(log_span), shift)
        allowed = (xi >= prior.min_xi) & (xi <= prior.max_xi) & np.isfinite(log_jacobian)
        allowed &= np.isfinite(theta[0]) & (theta[0] > prior.min_mu)
        heights = np.full(xi.size, -np.inf)
        if allowed.any():
            values = likelihood.log_posterior(theta[:, allowed], prior.log_density)
            heights[allowed] = values + log_jacobian[allowed]
    return theta, heights
