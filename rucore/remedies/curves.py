"""pa as a function of the settings."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.box import check
from rucore.density import Target
from rucore.remedies.apply import find_boxes, resolve


def pa_curve(
    target: Target, along: Literal["r", "angle"] | int, values: ArrayLike, **settings: Any
) -> Array:
    """The computed pa as one setting runs through `values`, or NaN where there is no box.

    Parameters
    ----------
    along
        `"r"`, `"angle"`, or the index of the variable whose λ is to change. Pieces choose
        their own λ, so a split target's curve against it is level.
    **settings
        The other arguments of `RatioOfUniforms`. The search is always global.

    Examples
    --------
    >>> cauchy = Target(lambda x: -np.log1p(x * x))
    >>> pa_curve(cauchy, "r", [0.5, 1, 1.26]).round(3)
    array([  nan, 0.785, 0.836])
    """
    survey, options = resolve(target, **settings)
    if along not in ("r", "angle", *range(target.d)):
        raise ValueError(f"along must be 'r', 'angle' or a variable's index, not {along!r}")
    fixed = replace(options, search="global").keywords()

    def change(value: float) -> dict[str, Any]:
        if isinstance(along, str):
            return {along: value}
        freed = options.with_asinh(along, None) if options.asinh[along] else options
        return {"lam": (*freed.lam[:along], value, *freed.lam[along + 1 :]), "asinh": freed.asinh}

    points = np.asarray(values, dtype=np.float64).ravel().tolist()
    return np.array([find_boxes(survey, check(target, **(fixed | change(x)))).pa for x in points])
