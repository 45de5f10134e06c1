"""The menu of priors, and the hyperparameters that each starts from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import rucore
from rou_explorer.densities.entry import one
from rucore.arrays import Array

# In the URL, a hyperparameter's key is this and its name in `rucore.priors`.
PREFIX = "prior_"
LIMITS = ("min_xi", "max_xi")


@dataclass(frozen=True)
class Family:
    """One of `rucore.priors`, with the labels of its hyperparameters and its usual limits on ξ."""

    label: str
    about: str
    labels: Mapping[str, str]
    dimensions: tuple[int, ...] = (2, 3)
    limits: tuple[float, float] = (-math.inf, math.inf)


# Below ξ = −1 the likelihood is unbounded, so a prior that does not rule that out stops there.
_REGULAR = (-1.0, math.inf)
_NORMAL = {"mean": "Means", "cov": "Variances"}
_OWN = " The numbers that it starts with only match the data's size: put in your own."
FAMILIES = {
    "mdi": Family(
        "vague (MDI)", "Maximal data information, exp(−aξ)/σ.", {"a": "a"}, limits=_REGULAR
    ),
    "flat": Family("flat", "1/σ: flat in μ, log σ and ξ.", {}, limits=_REGULAR),
    "flatflat": Family("flat in σ", "A constant: flat in μ, σ and ξ.", {}, limits=_REGULAR),
    "jeffreys": Family("Jeffreys", "1/(σ (1 + ξ) √(1 + 2ξ)).", {}, (2,), (-0.5, math.inf)),
    "beta": Family(
        "beta",
        "1/σ, and a beta(p, q) for ξ between its limits.",
        {"p": "p", "q": "q"},
        limits=(-0.5, 0.5),
    ),
    "normal": Family("normal", "(μ, log σ, ξ) is normal; for the GP, (log σ, ξ).", _NORMAL),
    "loglog_normal": Family("log-log normal", "(log μ, log σ, ξ) is normal.", _NORMAL, (3,)),
    "probability": Family(
        "probability",
        "Dirichlet chances that a year's maximum falls below, between or above three levels "
        "(Crowder 1992)." + _OWN,
        {"quant": "Levels", "alpha": "Dirichlet α"},
        (3,),
    ),
    "quantile": Family(
        "quantile",
        "Gamma priors on a return level and on the steps to two rarer ones (Coles and Tawn 1996)."
        + _OWN,
        {"shape": "Shapes", "scale": "Scales", "prob": "Chances"},
        (3,),
    ),
    "formula": Family(
        "typed formula", "The log of the prior, in mu, sigma and xi.", {"text": ""}, limits=_REGULAR
    ),
}


@dataclass(frozen=True)
class PriorChoice:
    """A prior as the controls hold it: each hyperparameter is text or a tuple of numbers."""

    name: str
    settings: tuple[tuple[str, Any], ...]

    @staticmethod
    def of(
        choices: Mapping[str, Any], d: int, ordered: Array, limits: tuple[float, float] | None
    ) -> "PriorChoice":
        """The prior in `choices`, completed with defaults that suit the model and sorted data."""
        name = choices.get("prior", "mdi")
        family = FAMILIES[name]
        # The engine refuses a prior that does not suit the model, once it is well formed.
        usual = _starting_values(
            name, d if d in family.dimensions else family.dimensions[0], ordered
        )
        pairs = [(key, choices.get(PREFIX + key, usual[key])) for key in family.labels]
        own = np.clip(family.limits, *limits).tolist() if limits else family.limits
        ends = zip(LIMITS, own, strict=True)
        return PriorChoice(name, (*pairs, *((key, choices.get(key, (end,))) for key, end in ends)))

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    def within(self, low: float, high: float) -> tuple[float, float]:
        """Its limits on ξ, drawn in to these where they lie further out."""
        least, most = (dict(self.settings)[key][0] for key in LIMITS)
        return max(low, low if least is None else least), min(high, high if most is None else most)

    def build(self) -> rucore.priors.Prior:
        arguments = {key: one(value) for key, value in self.settings}
        if "cov" in arguments:
            arguments["cov"] = _matrix(np.ravel(arguments["cov"]), np.size(arguments["mean"]))
        return getattr(rucore.priors, self.name)(**arguments)


def _matrix(numbers: Any, d: int) -> list[list[float]]:
    if len(numbers) not in (d, d * d):
        raise ValueError(
            f"with {d} means, the prior needs {d} variances, or all {d * d} entries of the "
            f"covariance row by row, not {len(numbers)}"
        )
    return (np.diag(numbers) if len(numbers) == d else numbers.reshape(d, d)).tolist()


def _starting_values(name: str, d: int, ordered: Array) -> dict[str, Any]:
    middle = (ordered.size - 1) / 2
    low, high = float(ordered[[math.floor(middle), math.ceil(middle)]].mean()), float(ordered[-1])
    size = 10.0 ** math.ceil(np.clip(np.log10(max(abs(low), abs(high)) or 1), -100, 100))
    # A fixed variance for μ would be vague in metres and very informative in millimetres.
    mu_variance = 1e4 * max(size, 1) ** 2 if name == "normal" else 1e4
    digits = 1 - math.floor(math.log10((high - low) or size))
    return {
        "a": (1.0 if d == 2 else float(np.euler_gamma),),
        "p": (6.0,),
        "q": (9.0,),
        "mean": (0.0,) * d,
        "cov": (mu_variance, 1e4, 100.0)[-d:],
        "quant": tuple(round(low + (high - low) * k / 3, digits) for k in (1, 2, 3)),
        "alpha": (1.0,) * 4,
        "shape": (1.0,) * 3,
        "scale": (size,) * 3,
        "prob": (0.1, 0.01, 0.001),
        "text": "-log(sigma) - xi^2/2",
    }
