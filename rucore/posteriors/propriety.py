"""Whether the data can give a proper extreme-value posterior.

Take a prior σ⁻ᵏ π(ξ) and n values, and let e = 1 − k, plus one if the model has a μ. Integrating
out μ and σ needs n > e. It leaves a tail like |ξ|^(1 + e − n) π(ξ) as ξ → −∞. As ξ → ∞ the
tail is like ξ^(1 − n) π(ξ), or ξ^(2 − n) π(ξ) if the lower end of the support can close on a value.

Beyond some ξ the integral can still diverge at an end of the support:

- with m values tied at the top, for ξ ≤ −m/(m − 1), whatever the prior;
- with m values tied at the bottom, for ξ ≥ (n − m)/(m − e);
- with a μ and k = 0, through a factor Γ(n + ξ), at ξ = −n and as ξ → ∞.

Rounded data often have such ties, and the posterior usually dies away long before that ξ. Only if
it does not are the data refused.
"""

from collections.abc import Iterator

import numpy as np

from rucore.posteriors.likelihood import Likelihood
from rucore.posteriors.start import Start, height_at
from rucore.priors import Prior, ShapeLimitError

# A region of ξ where the integral diverges is ignored if the density has fallen by this factor
# where the region begins. The sampler leaves out a spike below the same share of probability.
REMOTE = 1e-6


def require_enough(likelihood: Likelihood, prior: Prior, noun: str) -> None:
    """Refuse too few values for a proper posterior. A user's own prior is not checked."""
    if prior.sigma_power is None:
        return
    e = likelihood.d - 1 - prior.sigma_power
    needed = e + 1
    if prior.flat_in_xi and np.isinf(prior.max_xi):
        needed = max(needed, 3 + bool(likelihood.values.at_zero))
    if prior.flat_in_xi and np.isinf(prior.min_xi):
        needed = max(needed, 3 + e)
    if likelihood.n < needed:
        raise ValueError(
            f"too few {noun} for a proper posterior: the {prior.name} prior needs at least "
            f"{needed}, and there {'is' if likelihood.n == 1 else 'are'} {likelihood.n}. "
            "Use more data, or a prior that says more"
        )


def remote_corners(likelihood: Likelihood, prior: Prior, start: Start) -> tuple[str, ...]:
    """A note on each region of ξ where the integral diverges but that the data rule out.

    If the data do not rule one out, a ShapeLimitError says which limit on ξ removes it.
    """
    notes = []
    for xi, cause in _frontiers(likelihood, prior):
        if xi < prior.min_xi if xi < 0 else xi > prior.max_xi:
            continue
        height = height_at(likelihood, prior, float(np.clip(xi, prior.min_xi, prior.max_xi)))
        where = f"ξ = {xi:.3g}".replace("-", "−")
        remedy = "min_xi above" if xi < 0 else "max_xi below"
        if start.theta[-1] / xi >= 1 or height > start.height + np.log(REMOTE):
            raise ShapeLimitError(
                f"the posterior is improper: {cause}, its integral diverges beyond {where}, and "
                f"the data do not rule that out. Give the prior a {remedy} that value"
            )
        if height > -np.inf:
            notes.append(
                f"Strictly, {cause}, the posterior's integral diverges beyond {where}. The data "
                f"rule out such a ξ; a {remedy} that value removes the corner."
            )
    return tuple(notes)


def _frontiers(likelihood: Likelihood, prior: Prior) -> Iterator[tuple[float, str]]:
    """Each ξ beyond which the posterior's integral diverges, with the cause in words."""
    n, top, bottom = likelihood.n, likelihood.values.at_one, likelihood.values.at_zero
    if top > 1:
        yield -top / (top - 1), f"as {top:.0f} values tie for the largest"
    if prior.sigma_power is None or likelihood.d == 2:
        return
    e = 2 - prior.sigma_power
    if bottom > e:
        yield (n - bottom) / (bottom - e), f"as {bottom:.0f} values tie for the smallest"
    if prior.sigma_power == 0:
        yield -n, "under a prior flat in σ"
        if np.isinf(prior.max_xi):
            yield n, "under a prior flat in σ"
