"""What every prior has in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rucore.arrays import Array
from rucore.density.target import per_variable

NAMES = {2: ("σ", "ξ"), 3: ("μ", "σ", "ξ")}


class ShapeLimitError(ValueError):
    """There is no posterior under these limits on ξ, and narrower ones may give one."""


@dataclass(frozen=True, repr=False)
class Prior:
    """An unnormalised prior. Call it on θ for its log-density; its `repr` is Python that makes it.

    Attributes
    ----------
    name, arguments
        The function of `rucore.priors` that made it, and that function's keyword arguments.
    log_density
        From θ of shape (d, m), within the limits, to m values.
    min_xi, max_xi, min_mu
        The limits of its support.
    dimensions
        The sizes of θ that it can take: 2 for the GP model, 3 for the others.
    sigma_power
        k, for a prior that is σ⁻ᵏ times a function of ξ alone.
    flat_in_xi
        Whether that function is constant.

    Examples
    --------
    >>> import rucore
    >>> prior = rucore.priors.flat(min_xi=-1)
    >>> prior
    rucore.priors.flat(min_xi=-1.0)
    >>> prior([[0.5, 0.5], [0.1, -2.0]]).round(3)
    array([0.693,  -inf])
    """

    name: str
    arguments: tuple[tuple[str, Any], ...]
    log_density: Callable[[Array], Array] = field(compare=False)
    min_xi: float
    max_xi: float
    min_mu: float = -np.inf
    dimensions: tuple[int, ...] = (2, 3)
    sigma_power: int | None = None
    flat_in_xi: bool = False

    def __call__(self, theta: ArrayLike) -> Array:
        given = np.asarray(theta, dtype=np.float64)
        self.check_dimension(len(given))
        points = given.reshape(len(given), -1)
        inside = (points[-2] > 0) & (points[-1] >= self.min_xi) & (points[-1] <= self.max_xi)
        values = np.full(points.shape[1], -np.inf)
        if inside.any():
            with np.errstate(all="ignore"):
                values[inside] = self.log_density(points[:, inside])
        return np.where(values < np.inf, values, -np.inf).reshape(given.shape[1:])

    def check_dimension(self, d: int) -> None:
        """Raise a ValueError unless this prior suits a model with d parameters."""
        if d not in self.dimensions:
            own = " or ".join(f"({', '.join(NAMES[size])})" for size in self.dimensions)
            wanted = f"({', '.join(NAMES[d])})" if d in NAMES else f"{d} parameters"
            raise ValueError(f"this {self.name} prior is for {own}, but the model has {wanted}")

    def __repr__(self) -> str:
        arguments = ", ".join(f"{key}={value!r}" for key, value in self.arguments)
        return f"rucore.priors.{self.name}({arguments})"


def build(
    name: str,
    log_density: Callable[[Array], Array],
    limits: tuple[float, float],
    arguments: dict[str, Any] | None = None,
    **traits: Any,
) -> Prior:
    """Make a Prior. Finite `limits` on ξ are added to its `arguments`, for its `repr`."""
    ends = zip(("min_xi", "max_xi"), limits, strict=True)
    recorded = (arguments or {}) | {key: end for key, end in ends if np.isfinite(end)}
    return Prior(name, tuple(recorded.items()), log_density, *limits, **traits)


def xi_limits(
    min_xi: float | None, max_xi: float | None, low: float = -np.inf, high: float = np.inf
) -> tuple[float, float]:
    """The limits asked for, with `low` and `high` standing in for None."""
    low = float(per_variable("min_xi", min_xi, 1, missing=low)[0])
    high = float(per_variable("max_xi", max_xi, 1, missing=high)[0])
    if not low < high:
        raise ShapeLimitError(f"min_xi ({low:g}) must be below max_xi ({high:g})")
    return low, high


def hyperparameter(
    what: str, value: ArrayLike, shape: tuple[int, ...], *, positive: bool = False
) -> Array:
    """`value` as finite numbers of the given shape."""
    kind = "positive" if positive else "finite"
    wanted = f"{' by '.join(map(str, shape))} {kind} numbers" if shape else f"a {kind} number"
    error = ValueError(f"{what} must be {wanted}, not {value!r}")
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise error from None
    if numbers.shape != shape or not np.isfinite(numbers).all():
        raise error
    if positive and (numbers <= 0).any():
        raise error
    return numbers
