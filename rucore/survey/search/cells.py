"""What bounds on a formula add to the search: starts, points for every box to hold, and a proof."""

import numpy as np

from rucore.arrays import Array
from rucore.density.target import Target
from rucore.formula.covering import Cover
from rucore.survey.search.paths import NEGLIGIBLE


def cells(target: Target) -> Cover | None:
    """The cells in which a formula's probability can be, or None for a function."""
    if target.formula is not None and "cells" not in target.memo:
        target.memo["cells"] = target.formula.cover(target.lower, target.upper)
    return target.memo.get("cells")


def witnesses(target: Target) -> Array:
    """A point θ from each cell that may hold probability. A box must hold them all."""
    found = cells(target)
    if found is None:
        return np.empty((target.d, 0))
    # A cell that is not settled has no useful ceiling, and is judged by what was seen in it.
    mass = np.where(found.settled & ~found.poles, found.ceiling, found.log_f) + found.log_volume
    least = found.log_integral[0] + NEGLIGIBLE - np.log(max(mass.size, 1))
    return found.points[:, (mass > least) & np.isfinite(found.log_f) & ~found.poles]
