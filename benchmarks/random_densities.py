"""Random typed densities that are proper by construction, each with draws from SciPy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import stats

from rucore.arrays import Array

REFERENCE_DRAWS = 100_000
SMOOTH = ("normal", "normal", "t", "laplace", "cauchy")
ANY = (*SMOOTH, "gamma", "beta", "lognormal", "pareto", "uniform")


@dataclass(frozen=True)
class Factor:
    """A named density: its text with @ for the argument, and the same law in SciPy."""

    text: str
    law: Any

    @property
    def has_pole(self) -> bool:
        return self.law.dist.name in ("gamma", "beta", "dgamma") and min(self.law.args) < 1

    @property
    def has_power_tail(self) -> bool:
        return self.law.dist.name in ("t", "cauchy", "pareto")


@dataclass(frozen=True)
class Case:
    """A formula, direct draws from it, its integral, and the factors that it is made of."""

    formula: str
    draws: Array
    factors: tuple[Factor, ...]
    mass: float = 1.0
    lower: list[float] | None = None
    upper: list[float] | None = None


def case(seed: int, index: int) -> tuple[str, Case]:
    """The family and the case at this place in a seed's sequence."""
    family = list(FAMILIES)[index % len(FAMILIES)]
    return family, FAMILIES[family](np.random.default_rng([seed, index]))


def _short(value: float) -> float:
    return float(f"{value:.3g}")


def _factor(
    rng: Generator, kinds: Sequence[str], loc: float, scale: float, least: float = 1.0
) -> Factor:
    """Shapes go down to `least`, and under 1 they give a pole."""
    a, b = (_short(least * (8 / least) ** rng.random()) for _ in range(2))
    s = _short(rng.uniform(0.2, 2))
    weak = _short(s / 3 + 0.25)
    laws: dict[str, tuple[Any, ...]] = {
        "normal": ("dnorm(@)", stats.norm),
        "t": (f"dt(@, {a})", stats.t, a),
        "laplace": ("exp(-abs(@))/2", stats.laplace),
        "cauchy": ("dcauchy(@)", stats.cauchy),
        "gamma": (f"dgamma(@, {a})", stats.gamma, a),
        "beta": (f"dbeta(@, {a}, {b})", stats.beta, a, b),
        "lognormal": (f"dlnorm(@, 0, {s})", stats.lognorm, s),
        "pareto": (f"(@ > 1)*{a}*@^(-{a} - 1)", stats.pareto, a),
        "uniform": ("dunif(@)", stats.uniform),
        "pole": (f"dgamma(abs(@), {weak})/2", stats.dgamma, weak),
    }
    text, law, *shapes = laws[rng.choice(kinds)]
    loc, scale = _short(loc), _short(scale)
    shifted = f"(@ {'-+'[loc < 0]} {abs(loc)})" if loc else "@"
    text = text.replace("@", f"({shifted}/{scale})")
    return Factor(f"{text}/{scale}", law(*shapes, loc=loc, scale=scale))


def _product(rng: Generator, factors: list[Factor], arguments: Sequence[str]) -> Case:
    text = " * ".join(f.text.replace("@", x) for f, x in zip(factors, arguments, strict=False))
    draws = np.column_stack([f.law.rvs(REFERENCE_DRAWS, random_state=rng) for f in factors])
    return Case(text, draws, tuple(factors))


def _mix(rng: Generator, parts: list[Case]) -> Case:
    weights = np.round(rng.dirichlet([2] * len(parts)) + 0.03, 2)
    chosen = rng.choice(len(parts), REFERENCE_DRAWS, p=weights / weights.sum())
    draws = np.stack([part.draws for part in parts])[chosen, np.arange(REFERENCE_DRAWS)]
    text = " + ".join(f"{w}*{part.formula}" for w, part in zip(weights, parts, strict=True))
    return Case(text, draws, tuple(f for part in parts for f in part.factors), weights.sum())


def _mixture(
    rng: Generator,
    kinds: Sequence[str] = ANY,
    names: str = "x",
    spread: Sequence[int] = (1, 5, 30),
    decades: float = 1.5,
) -> Case:
    unit, far = 10 ** rng.uniform(-3, 3), rng.choice(spread)

    def one() -> Factor:
        return _factor(rng, kinds, unit * far * rng.normal(), unit * 10 ** -rng.uniform(0, decades))

    count = rng.integers(2, 6)
    return _mix(rng, [_product(rng, [one() for _ in names], names) for _ in range(count)])


def _independent(rng: Generator, d: int, least: float = 0.3) -> Case:
    """A product, with its true bounds given half of the time."""
    factors = []
    for _ in range(d):
        scale = 10 ** rng.uniform(-3, 3)
        loc = rng.choice([0, 1, 100]) * scale * rng.normal()
        factors.append(_factor(rng, ANY, loc, scale, least))
    supports = np.array([f.law.support() for f in factors]).T.tolist()
    lower, upper = supports if rng.random() < 0.5 else (None, None)
    return replace(_product(rng, factors, "xyz"), lower=lower, upper=upper)


def _truncated(rng: Generator) -> Case:
    whole = _mixture(rng)
    x = whole.draws[:, 0]
    low, high = np.quantile(x, [rng.uniform(0.02, 0.35), rng.uniform(0.65, 0.98)]).tolist()
    inside = (low < x) & (x < high)
    cut = replace(whole, draws=whole.draws[inside], mass=whole.mass * inside.mean())
    if rng.random() < 0.5:
        return replace(cut, lower=[low], upper=[high])
    return replace(cut, formula=f"({low} < x < {high})*({whole.formula})")


def _pole(rng: Generator) -> Case:
    parts = [_factor(rng, kinds, 3 * rng.normal(), 1) for kinds in (["pole"], SMOOTH)]
    return _mix(rng, [_product(rng, [part], "x") for part in parts[: rng.integers(1, 3)]])


def _linear(rng: Generator) -> Case:
    d = int(rng.integers(2, 4))
    matrix = np.round(rng.normal(size=(d, d)), 2) + 0.005 * np.eye(d)
    rows = [" ".join(f"{c:+.3f}*{x}" for c, x in zip(row, "xyz", strict=False)) for row in matrix]
    factors = [_factor(rng, ANY, 0, 10 ** rng.uniform(-1, 1)) for _ in rows]
    whole = _product(rng, factors, [f"({row})" for row in rows])
    draws = np.linalg.solve(matrix, whole.draws.T).T
    return replace(whole, draws=draws, mass=1 / abs(np.linalg.det(matrix)))


def _banana(rng: Generator) -> Case:
    bend = _short(10 ** rng.uniform(-1.5, 0.5))
    factors = [_factor(rng, ("normal", *ANY), 0, 10 ** rng.uniform(-0.7, 0.5)) for _ in range(2)]
    whole = _product(rng, factors, ["x", f"(y - {bend}*x^2)"])
    return replace(whole, draws=whole.draws + bend * whole.draws[:, :1] ** 2 * [0, 1])


FAMILIES: dict[str, Callable[[Generator], Case]] = {
    "single": lambda rng: _independent(rng, 1),
    "mixture": _mixture,
    "truncated": _truncated,
    "disjoint": lambda rng: _mixture(rng, ("uniform", "beta"), spread=(3, 10), decades=1),
    "pole": _pole,
    "product2": lambda rng: _independent(rng, 2),
    "product3": lambda rng: _independent(rng, 3, least=0.7),
    "linear": _linear,
    "banana": _banana,
    "mixture2": lambda rng: _mixture(rng, ("normal",) * 5 + ("t", "gamma"), "xy", (1, 3, 10), 1),
}
