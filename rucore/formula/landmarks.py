"""Places that a formula's form points to: the bulk of each term, and where a support changes."""

from collections.abc import Callable, Iterator
from itertools import islice, pairwise, product
from typing import Any

import numpy as np

from rucore.arrays import Array
from rucore.formula.compiler import compile_values
from rucore.formula.floats import quiet
from rucore.formula.linear import combination
from rucore.formula.logspace import Number
from rucore.formula.steps import Code, Step, constant
from rucore.formula.tree import RELATIONS
from rucore.progress import pulse

# The most terms that get a starting point. Multiplying out a product of sums can give very many,
# and the search by cells finds any that are left out.
MAX_TERMS = 64
# Enough for the usual cases: Newton's method solves linear equations in one step, and a triangular
# system, such as x = 0 and y = x², in one step for each variable.
NEWTON_STEPS = 6

# A typical x for each density, from its parameters.
_CENTRES: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("dnorm", "dcauchy", "dlogis"), lambda location, scale: location),
    "dlnorm": lambda meanlog, sdlog: np.exp(meanlog),
    "dgamma": lambda shape, rate: shape / rate,
    "dchisq": lambda df: df,
    "dexp": lambda rate: 1 / rate,
    "dweibull": lambda shape, scale: scale,
    "dbeta": lambda a, b: a / (a + b),
    "dt": lambda df: 0.0,
    "gamma_kernel": lambda p: p + 1,
    "beta_kernel": lambda p, q: (p + 1) / (p + q + 2),
    "dunif": lambda low, high: (low + high) / 2,
}
# The values of a first argument at which a function's domain or support ends, or it has a corner.
_EDGES = {
    **dict.fromkeys(("log", "log2", "log10", "sqrt", "abs", "sign", "^"), (0.0,)),
    **dict.fromkeys(("dlnorm", "dgamma", "dchisq", "dexp", "dweibull"), (0.0,)),
    **dict.fromkeys(("positive", "gamma_kernel"), (0.0,)),
    **dict.fromkeys(("dbeta", "beta_kernel", "logit"), (0.0, 1.0)),
    **dict.fromkeys(("arcsin", "arccos", "arctanh"), (-1.0, 1.0)),
    "log1p": (-1.0,),
}

# A function of the variables that is zero at the centre of one factor of the density: x − 3 for
# dnorm(x, 3). It gives a row for each point, and a column for each of the data.
Residual = Callable[[Array], Any]


@quiet
def starts(code: Code, d: int) -> Array:
    """Starting points as (d, m) columns: one for each term of a mixture.

    Each is the point that puts all of that term's factors nearest their centres, by least squares.
    """
    points = [_solve(term, d) for term in _terms(code, logged=True) if term]
    found = np.reshape(points, (-1, d))
    return np.unique(found[np.isfinite(found).all(axis=1)], axis=0).T


@quiet
def breaks(code: Code, d: int) -> tuple[Array, ...]:
    """For each variable, the values at which a condition or a support changes.

    Only boundaries that are linear in that one variable are found, such as 2x > 1.
    """
    found: list[list[float]] = [[] for _ in range(d)]
    for left, right in _edges(code):
        line = combination(left) + combination(right) * -1
        if len(line.terms) == 1:
            for j, slope in line.slopes.items():
                found[j].append(np.divide(-line.constant, slope) + 0.0)
    return tuple(np.unique([x for x in values if np.isfinite(x)]) for values in found)


def _terms(code: Code, logged: bool) -> list[list[Residual]]:
    """Split the density into a sum of terms, and list the residuals of each term's factors.

    `logged` says that the code is on the log scale, where + joins factors and not terms.
    """
    if not isinstance(code, Step):
        return [[]]
    op, args = code.op, code.args
    if op in _CENTRES:
        x, *parameters = map(_table, args)
        return [[lambda at: x(at) - _CENTRES[op](*(value(at) for value in parameters))]]
    if op.split()[0] in RELATIONS:
        return [[_inside(op.split(), list(map(_table, args)))]]
    if op == "abs" or code.is_square:
        inner = _terms(args[0], logged)
        return inner if any(inner) else [[_table(args[0])]]
    parts = [_terms(arg, {"log": False, "exp": True}.get(op, logged)) for arg in args]
    if op == "sum" and not logged:
        count = min(code.widest, MAX_TERMS)
        return [[_one(part, i) for part in term] for i in range(count) for term in parts[0]][
            :MAX_TERMS
        ]
    if op == "where":
        return (_all_of(parts[:2]) + [term for term in parts[2] if term])[:MAX_TERMS]
    if op in ("or", "max", "logaddexp") or (op == "+" and not logged):
        return [term for part in parts for term in part if term][:MAX_TERMS] or [[]]
    return _all_of(parts)


def _table(code: Code) -> Residual:
    """The code's values, with a row for each point and a column for each of the data."""
    values = compile_values(code)
    if isinstance(code, Number):
        return lambda at: np.reshape(values(at), (1, -1))
    return lambda at: np.reshape(values(at), (at.shape[1], -1))


def _one(residual: Residual, i: int) -> Residual:
    """The residual for the i-th of the data alone."""
    return lambda at: residual(at).take([i], axis=1, mode="clip")


def _all_of(parts: list[list[list[Residual]]]) -> list[list[Residual]]:
    """The terms of a product of sums: one for each way to pick a term from every part."""
    choices = islice(product(*parts), MAX_TERMS)
    return [[residual for term in choice for residual in term] for choice in choices]


def _inside(relations: list[str], sides: list[Residual]) -> Residual:
    """A residual that is zero inside a condition: mid-way in a < x < b, or ½ past one limit."""
    if len(sides) == 3:
        return lambda at: sides[1](at) - (sides[0](at) + sides[2](at)) / 2
    margin = {"<": -1.0, ">": 1.0}.get(relations[0][0], 0.0) / 2
    return lambda at: sides[0](at) - sides[1](at) - margin


def _solve(residuals: list[Residual], d: int) -> Array:
    """The point that makes the residuals smallest, by Gauss-Newton steps.

    It starts with every variable at 1, since logarithms and scale parameters are defined there.
    """
    point = np.ones(d)
    for _ in range(NEWTON_STEPS):
        pulse()
        steps = 2.0 ** np.floor(np.log2(np.maximum(np.abs(point), 1)) - 10)
        at = np.column_stack([point, point[:, None] + np.diag(steps)])
        values = np.hstack([residual(at) + np.zeros((d + 1, 1)) for residual in residuals]).T
        values = values[np.isfinite(values).all(axis=1)]
        slopes = (values[:, 1:] - values[:, :1]) / steps
        if not (values.size and np.isfinite(slopes).all()):
            break
        move = np.linalg.lstsq(slopes, values[:, 0])[0]
        point = point - move
        if (np.abs(move) <= 1e-9 * steps).all():
            break
    return point + 0.0


def _edges(code: Code) -> Iterator[tuple[Code, Code]]:
    """Pairs of expressions that are equal where the formula has a jump, a corner or a pole."""
    if not isinstance(code, Step):
        return
    op, args = code.op, code.args
    if op.split()[0] in RELATIONS or op in ("min", "max"):
        yield from pairwise(args)
    elif op == "dunif":
        yield from ((args[0], end) for end in args[1:])
    elif op == "/":
        yield args[1], constant(0.0)
    elif not code.is_square:
        yield from ((args[0], constant(edge)) for edge in _EDGES.get(op, ()))
    for arg in args:
        yield from _edges(arg)
