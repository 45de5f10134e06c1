"""The pa of normal variables, against which any other is judged."""

import numpy as np


def normal_pa(d: int, r: float = 0.5, correlation: float = 0.0) -> float:
    """The exact pa for d normal variables with equal correlations, and no rotation.

    With the defaults this is the yardstick: the best that independent normals can do.

    Examples
    --------
    >>> [round(normal_pa(d), 3) for d in (1, 2, 3)]
    [0.795, 0.534, 0.316]
    """
    if d < 1 or not r >= 0 or not -1 / max(d - 1, 1) < correlation < 1:
        raise ValueError("normal_pa needs d ≥ 1, r ≥ 0 and a correlation between −1/(d − 1) and 1")
    k = r * d + 1
    determinant = (1 - correlation) ** (d - 1) * (1 + (d - 1) * correlation)
    return float(np.sqrt(determinant) * (np.pi * np.e * r / (2 * k)) ** (d / 2) / k)
