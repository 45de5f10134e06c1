"""The cells that hold a formula's probability, found with interval arithmetic."""

import numpy as np

from rucore.arrays import Array
from rucore.density.target import Target
from rucore.formula.covering import NEGLIGIBLE, Cover
from rucore.lazy import cached


@cached()
def cells(target: Target) -> Cover | None:
    """The cells in which a formula's probability can be, or None for a Python function."""
    return None if target.formula is None else target.formula.cover(target.lower, target.upper)


def cell_points(target: Target) -> Array:
    """The highest point θ tried in each cell that may hold probability, (d, m)."""
    found = cells(target)
    if found is None:
        return np.empty((target.d, 0))
    # In a cell that is not settled the upper bound on f is too loose to use, so its mass is
    # estimated from the highest value seen in it.
    mass = np.where(found.settled & ~found.poles, found.ceiling, found.log_f) + found.log_volume
    least = found.log_integral[0] + NEGLIGIBLE - np.log(max(mass.size, 1))
    return found.points[:, (mass > least) & np.isfinite(found.log_f) & ~found.poles]
