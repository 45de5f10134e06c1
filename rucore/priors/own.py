"""The user's own prior, as a function or as a formula."""

from collections.abc import Callable
from typing import Any

from rucore.arrays import Array
from rucore.density.calling import LogDensity
from rucore.formula import Formula
from rucore.priors.prior import NAMES, Prior, build, xi_limits


def custom(
    function: Callable[..., Any], min_xi: float | None = None, max_xi: float | None = None
) -> Prior:
    """Any function of θ that returns a log-density, for a batch of points or for one.

    A model takes such a function as its `prior` directly; use this to give it limits on ξ.
    """
    if not callable(function):
        raise ValueError(
            "prior must be one of rucore.priors, such as rucore.priors.mdi(), or a function of θ "
            f"that returns a log-density, not {function!r}"
        )
    callers = {d: LogDensity(function, d, vectorized=None) for d in NAMES}

    def log_density(theta: Array) -> Array:
        try:
            return callers[len(theta)](theta)
        except ValueError as error:
            raise ValueError(str(error).replace("logf", "the prior", 1)) from error

    return build("custom", log_density, xi_limits(min_xi, max_xi), {"function": function})


def formula(
    text: str, min_xi: float | None = None, max_xi: float | None = None, *, log: bool = True
) -> Prior:
    """A prior read from text in μ, σ and ξ (or mu, sigma and xi), which is never executed.

    The text is the log-density, or with `log=False` the density itself.
    """
    bound = {3: Formula(text, NAMES[3], log=log).bind({})}
    without_mu = Formula(text, NAMES[2], log=log)
    if not without_mu.parameters:
        bound[2] = without_mu.bind({})
    return build(
        "formula",
        lambda theta: bound[len(theta)](theta),
        xi_limits(min_xi, max_xi),
        {"text": str(text), "log": bool(log)},
        dimensions=tuple(sorted(bound)),
    )
