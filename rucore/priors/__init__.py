"""Priors for the extreme-value models.

θ is (σ, ξ) for the GP model and (μ, σ, ξ) for the others. Every prior takes `min_xi` and `max_xi`,
which cut it off and become the posterior's bounds; None leaves the prior's own limit.
"""

from rucore.priors.elicited import loglog_normal, normal, probability, quantile
from rucore.priors.own import custom, formula
from rucore.priors.prior import Prior, ShapeLimitError
from rucore.priors.vague import beta, flat, flatflat, jeffreys, mdi

__all__ = [
    "Prior",
    "ShapeLimitError",
    "beta",
    "custom",
    "flat",
    "flatflat",
    "formula",
    "jeffreys",
    "loglog_normal",
    "mdi",
    "normal",
    "probability",
    "quantile",
]
