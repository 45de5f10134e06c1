"""A user's or a model's map from θ to φ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Transform:
    """A one-to-one map from the original variables θ to new ones φ.

    Each function takes points as `logf` does: an array of m points for d = 1, and an array of
    shape (d, m) otherwise. The sampler checks all three against each other before it uses them.

    Attributes
    ----------
    forward, inverse
        θ → φ and φ → θ. Outside its range, `inverse` may give NaN.
    log_jacobian
        log |det ∂φ/∂θ| as a function of θ, or None if that is constant.
    positive
        Which of the φ are positive by construction, and so open to Box-Cox. By default, those
        that are positive wherever the target has probability.
    names
        Names for the φ.

    Examples
    --------
    >>> import numpy as np
    >>> log = Transform(np.log, np.exp, log_jacobian=lambda theta: -np.log(theta))
    """

    forward: Callable[..., Any]
    inverse: Callable[..., Any]
    log_jacobian: Callable[..., Any] | None = None
    positive: tuple[bool, ...] | None = None
    names: tuple[str, ...] | None = None
