"""The density to be sampled."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density import distributions
from rucore.density.calling import LogDensity, Pool
from rucore.density.transform import Transform
from rucore.formula import BoundFormula, Formula
from rucore.lazy import Cache

# Even for independent normals, pa is under 2% beyond this.
MAX_DIMENSION = 6
# A set of points is held in memory whole, so it grows by no more than this, whatever the effort.
MOST_SCALING = 10.0

PerVariable = float | Sequence[float | None] | Array | None


class Target:
    """An unnormalised density on ℝᵈ, given by its logarithm.

    Parameters
    ----------
    logf
        For d = 1 it takes an array of points, and for d > 1 an array of shape (d, m), so `x[0]`
        and `x[1]` read the same for one point or many. A function of one point at a time works
        too, more slowly. NaN means zero density. It must not change once the target is in use:
        what the search learns is kept with the target.
    d
        The number of variables, 1 to 6.
    lower, upper
        Bounds on θ: one number for all variables, or one each, with None for no bound.
    init
        A point where the density is positive. It is a hint, and never required.
    names
        The variables' names.
    vectorized
        Whether `logf` takes batches. By default this is found out by comparing values.
    transform
        The model's own map to positive variables, used when Box-Cox is asked for.
    effort
        Scales the evaluations spent on the heuristic search and on the integral: 0.1 for a costly
        function of simple shape, 10 for a rugged one. Less effort misses more modes.
    pool
        Any object with a `map` method, such as a `concurrent.futures` executor. The points of a
        `logf` that takes one at a time are spread over it. The draws are the same without it.

    Examples
    --------
    >>> half_normal = Target(lambda x: -x**2 / 2, lower=0)
    >>> half_normal.logf([-1.0, 2.0])
    array([-inf,  -2.])
    """

    # For a piece: the modes (d, m) that the search of the whole found. It then looks for no others.
    inherited_modes: Array | None = None
    # For a piece: about its share of the probability. A small piece is integrated coarsely.
    share: float = 1.0

    def __init__(
        self,
        logf: Callable[..., Any],
        d: int = 1,
        lower: PerVariable = None,
        upper: PerVariable = None,
        init: PerVariable = None,
        names: Sequence[str] | None = None,
        vectorized: bool | None = None,
        *,
        transform: Transform | None = None,
        effort: float = 1.0,
        pool: Pool | None = None,
    ) -> None:
        if not callable(logf):
            raise ValueError(f"logf must be a function, not {type(logf).__name__}")
        if not isinstance(d, Integral) or not 1 <= d <= MAX_DIMENSION:
            raise ValueError(f"d must be a whole number from 1 to {MAX_DIMENSION}, not {d!r}")
        if not isinstance(effort, Real) or not 0 < float(effort) < np.inf:
            raise ValueError(f"effort must be a positive number, such as 0.1 or 10, not {effort!r}")
        self.d: int = int(d)
        self.effort: float = float(effort)
        self.names: tuple[str, ...] = _names(names, self.d)
        self.lower: Array = per_variable("lower", lower, self.d, missing=-np.inf)
        self.upper: Array = per_variable("upper", upper, self.d, missing=np.inf)
        self.init: Array | None = (
            None if init is None else per_variable("init", init, self.d, missing=np.nan)
        )
        self.transform: Transform | None = transform
        self._check_bounds()
        self.function: LogDensity = LogDensity(logf, self.d, vectorized, pool)
        # A typed density, which can be bounded over cells as well as evaluated.
        self.formula: BoundFormula | None = logf if isinstance(logf, BoundFormula) else None
        # Rows of lower and upper limits, beyond which log f is rounding error and f counts as zero.
        self.horizon: Array = np.outer([-np.inf, np.inf], np.ones(self.d))
        self._limits: list[tuple[int, np.ufunc, float]] = _comparisons(self.lower, self.upper)
        # The survey and other results that do not depend on the settings; see `lazy.cached`.
        self.cache: Cache = Cache()

    @staticmethod
    def from_scipy(distribution: Any, *, effort: float = 1.0) -> "Target":
        """Wrap a continuous SciPy distribution, such as `scipy.stats.gamma(0.1)`.

        A frozen `multivariate_normal`, `multivariate_t` or `dirichlet` works too, and so does a
        `gaussian_kde`. The variables of a Dirichlet are all its shares but the last.
        """
        return Target(**distributions.arguments(distribution), vectorized=True, effort=effort)

    @staticmethod
    def from_formula(
        formula: str,
        names: Sequence[str] | None = None,
        lower: PerVariable = None,
        upper: PerVariable = None,
        init: PerVariable = None,
        *,
        log: bool = True,
        parameters: Mapping[str, float] | None = None,
        data: Any = None,
        effort: float = 1.0,
    ) -> "Target":
        """Read a density from text, which is parsed and never executed.

        Parameters
        ----------
        formula
            The log-density, or with `log=False` the density itself: a formula, or a short R or
            Python function.
        names
            The variables, in order. By default, those of x, y and z that appear.
        parameters
            Values for the formula's other names. One with a default in pasted code needs none.
        data
            A mapping or a table that gives names many values each, for use inside `sum` or `prod`.
        """
        parsed = Formula(formula, names, log=log, data=data)
        for note in parsed.notes:
            warnings.warn(note, stacklevel=2)
        logf = parsed.bind(parameters or {})
        d = len(parsed.names)
        return Target(logf, d, lower, upper, init, parsed.names, vectorized=True, effort=effort)

    def logf(self, x: ArrayLike) -> Array:
        """The log-density at one point or many, laid out as for the function given.

        It is −inf outside the bounds and wherever that function gives NaN.
        """
        points = np.asarray(x, dtype=np.float64)
        if self.d > 1 and points.shape[:1] != (self.d,):
            raise ValueError(f"points must have shape ({self.d}, m), not {points.shape}")
        with np.errstate(all="ignore"):
            values = self.evaluate(points.reshape(self.d, -1))
        return values.reshape(points.shape[self.d > 1 :])

    def evaluate(self, points: Array) -> Array:
        """`logf` for the engine, which passes (d, m) and has already silenced NumPy."""
        # Testing the sum is a quick way to see that every coordinate is finite.
        inside = None if np.isfinite(points.sum()) else np.isfinite(points).all(axis=0)
        for j, compare, bound in self._limits:
            within = compare(points[j], bound)
            inside = within if inside is None else inside & within
        count = points.shape[1] if inside is None else int(np.count_nonzero(inside))
        if count and count == points.shape[1]:
            return np.fmax(self._within_bounds(points), -np.inf)
        values = np.full(points.shape[1], -np.inf)
        if count and inside is not None:
            values[inside] = np.fmax(self._within_bounds(points.compress(inside, axis=1)), -np.inf)
        return values

    def _within_bounds(self, points: Array) -> Array:
        """log f at points (d, m) that are finite and inside the bounds. It may give NaN."""
        return self.function(points)

    def scaled(self, count: float, least: int = 1) -> int:
        """A number of points, directions or climbs, times the `effort`, but at least `least`."""
        return max(round(count * min(self.effort, MOST_SCALING)), least)

    @property
    def is_cut_off(self) -> bool:
        """Whether f is taken as zero beyond some `horizon`, where log f is only rounding error."""
        return bool(np.isfinite(self.horizon).any())

    def cut_off(self, horizon: Array) -> "Target":
        """A copy whose density is zero beyond this `horizon`. Its declared bounds are unchanged."""
        cut = copy(self)
        cut.horizon, cut.cache = horizon, Cache(self.cache)
        limits = np.maximum(self.lower, horizon[0]), np.minimum(self.upper, horizon[1])
        cut._limits = _comparisons(*limits)  # noqa: SLF001 - a copy of this same object
        return cut

    def _check_bounds(self) -> None:
        for j, name in enumerate(self.names):
            low, high = self.lower[j], self.upper[j]
            if not low < high:
                raise ValueError(
                    f"the lower bound of {name} ({low:g}) must be below its upper bound ({high:g})"
                )
            if self.init is None:
                continue
            if not (np.isfinite(self.init[j]) and low <= self.init[j] <= high):
                raise ValueError(
                    f"init for {name} ({self.init[j]:g}) must be a finite number within its "
                    f"bounds, {low:g} to {high:g}"
                )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self.names)})"


def per_variable(what: str, value: Any, d: int, missing: float) -> Array:
    """One number for each of d variables, from one for all or a sequence with gaps."""
    items = list(value) if np.ndim(value) else [value] * d
    if len(items) != d:
        raise ValueError(f"{what} needs {d} value{'s' * (d > 1)}, one a variable, not {len(items)}")
    try:
        numbers = np.array([missing if item is None else float(item) for item in items])
    except (TypeError, ValueError):
        raise ValueError(f"{what} must be made of numbers, not {value!r}") from None
    if any(item is not None and np.isnan(x) for item, x in zip(items, numbers, strict=True)):
        raise ValueError(f"{what} must not be NaN")
    numbers.flags.writeable = False
    return numbers


def _comparisons(lower: Array, upper: Array) -> list[tuple[int, np.ufunc, float]]:
    """The variable, the test and the value for each finite limit."""
    return [
        (int(j), compare, limit[j])
        for compare, limit in ((np.greater_equal, lower), (np.less_equal, upper))
        for j in np.flatnonzero(np.isfinite(limit))
    ]


def _names(names: Sequence[str] | None, d: int) -> tuple[str, ...]:
    if names is None:
        return ("x",) if d == 1 else tuple(f"x{'₁₂₃₄₅₆'[j]}" for j in range(d))
    given = (names,) if isinstance(names, str) else tuple(map(str, names))
    if len(given) != d or len(set(given)) != d:
        raise ValueError(f"names must be {d} different name{'s' * (d > 1)}, not {list(given)}")
    return given
