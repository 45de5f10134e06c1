"""Between an extreme-value distribution's own scale and the Gumbel scale, smoothly through ξ = 0.

A value x stands at y = −log t(x) on the Gumbel scale, where t(x) = [1 + ξ(x − μ)/σ]^(−1/ξ).
"""

import numpy as np

from rucore.arrays import Array

# `log1p` and `expm1` are exact for arguments this small, so dividing by such a ξ gives the limit at
# zero with no branch. It leaves a hundred decades above underflow for what it multiplies.
TINY_XI = 1e-200


def off_zero(xi: Array) -> Array:
    """ξ, safe to divide by. The functions below need ξ in this form."""
    return xi + np.copysign(TINY_XI, xi)


def to_gumbel(z: Array, xi: Array) -> Array:
    """y from z = (x − μ)/σ."""
    return np.log1p(xi * z) / xi


def from_gumbel(y: Array | float, xi: Array) -> Array:
    """z = (x − μ)/σ from y."""
    return np.expm1(xi * y) / xi


def gumbel_level(p: Array) -> Array:
    """The y that a block's maximum exceeds with probability p."""
    return -np.log(-np.log1p(-p))
