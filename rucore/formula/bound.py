"""A formula whose parameters have values: a log-density that can also be bounded."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.formula import landmarks
from rucore.formula.compiler import compile_values
from rucore.formula.covering import Cover, search
from rucore.formula.floats import quiet
from rucore.formula.intervals import compile_bounds
from rucore.formula.steps import Code
from rucore.formula.tree import FormulaError
from rucore.lazy import lazy


class BoundFormula:
    """The log-density that `Formula.bind` gives.

    Call it on an array of points for one variable, or of shape (d, m) for more. Its methods take
    and give arrays of shape (d, m) whatever d is, and know nothing of a target's bounds.

    Examples
    --------
    >>> from rucore.formula import Formula
    >>> logf = Formula("dnorm(x) + dunif(x, 500, 510)", log=False).bind()
    >>> logf.bounds([[1, 499]], [[2, 501]]).round(1).tolist()
    [[-2.9, -125501.4], [-1.4, -2.3]]
    >>> logf.starts, logf.breaks
    (array([[  0., 505.]]), (array([500., 510.]),))
    """

    def __init__(
        self, steps: Code, d: int, looks_switched: bool, as_density: Callable[[], Code] | None
    ) -> None:
        self.d = d
        self._steps, self._values = steps, compile_values(steps)
        self._looks_switched, self._as_density = looks_switched, as_density

    def __call__(self, x: ArrayLike) -> Array:
        points = np.asarray(x, dtype=np.float64)
        if self.d > 1 and points.shape[:1] != (self.d,):
            raise ValueError(f"points must have shape ({self.d}, m), not {points.shape}")
        rows = points.reshape(self.d, -1)
        out = np.empty(rows.shape[1])
        out[...] = self._values(rows)
        return out.reshape(points.shape[self.d > 1 :])

    @property
    def looks_like_density(self) -> bool:
        """Whether it was read as log f, but has the form of f itself."""
        return self._looks_switched and self._as_density is not None

    def is_proper_as_density(self, lower: Array, upper: Array) -> bool:
        """Whether it was read as log f, and would have a finite integral if read as f."""
        try:
            cover = self._as_density and search(self._as_density(), lower, upper)
        except FormulaError:
            return False
        return bool(cover and cover.exhaustive and np.isfinite(cover.log_integral).all())

    def bounds(self, low: ArrayLike, high: ArrayLike) -> Array:
        """A lower and an upper bound on log f in each cell from `low` to `high`, as two rows.

        They hold for the exact value, and are −inf where the formula is undefined. A cell may reach
        to infinity.
        """
        cells = np.array([low, high], dtype=np.float64).reshape(2, self.d, -1)
        return self._bounds(cells)

    @quiet
    def error(self, points: ArrayLike) -> Array:
        """The most by which rounding may have moved log f at each point.

        It is 0 where f is surely zero or undefined, and inf where floats cannot tell.
        """
        rows = np.asarray(points, dtype=np.float64).reshape(self.d, -1)
        floor, ceiling = self.bounds(rows, rows)
        value = np.fmax(self._values(rows), -np.inf)
        floor, ceiling = np.minimum(floor, value), np.maximum(ceiling, value)
        return np.where(floor == ceiling, 0.0, ceiling - floor)

    def cover(
        self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf, budget: int | None = None
    ) -> Cover:
        """Search between the bounds for all the places where probability can be.

        The search gives up when it has bounded `budget` cells.
        """
        low, high = (np.broadcast_to(np.asarray(end, float), self.d) for end in (lower, upper))
        return search(self._steps, low, high, budget)

    @lazy
    def starts(self) -> Array:
        """Starting points for the search, read from the formula: one near each term's centre."""
        return landmarks.starts(self._steps, self.d)

    @lazy
    def breaks(self) -> tuple[Array, ...]:
        """For each variable, the values at which a condition or a support changes, in order."""
        return landmarks.breaks(self._steps, self.d)

    @lazy
    def _bounds(self) -> Callable[[Any], Array]:
        return compile_bounds(self._steps)
