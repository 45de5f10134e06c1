"""The coordinates in which a formula is written, where a thin ridge lies along an axis.

No number of upright cells can follow the ridge of dcauchy(x + y) dunif(x − y), or of
dcauchy(x) dnorm(y − x²), to where it is negligible. But if the variables enter through just d
combinations u, f can be searched as a function of those. Callers silence NumPy.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.formula.compiler import compile_values
from rucore.formula.linear import Combination, combination
from rucore.formula.logspace import Number
from rucore.formula.steps import Code, Step, Variable, arithmetic, constant, variables_in

# Densities that depend on their first two arguments only through the difference.
_LOCATED = ("dnorm", "dcauchy", "dlogis")
# Weights that agree to this many digits differ only by the rounding of their factors.
DIGITS = 14
# Beyond this condition number, the way back to θ would lose more than half of the digits.
MAX_CONDITION = 1e8


@dataclass(frozen=True, eq=False)
class Shear:
    """The map u = Aθ + g(θ), in which g depends only on variables that are coordinates too.

    Its Jacobian is therefore that of A.

    Attributes
    ----------
    steps
        log f as a function of u.
    lower, upper
        The bounds on u.
    """

    steps: Code
    lower: Array
    upper: Array
    matrix: Array
    rows: tuple[Combination, ...]

    @property
    def log_jacobian(self) -> float:
        """The logarithm of the volume in θ of a unit volume in u."""
        return -float(np.linalg.slogdet(self.matrix)[1])

    def to_theta(self, u: Array) -> Array:
        inverse = np.linalg.inv(self.matrix)
        straight, rest = inverse @ u, u.copy()
        for values, row in zip(rest, self.rows, strict=True):
            for key, term in row.terms.items():
                if isinstance(term, Step):
                    values -= row.weights[key] * compile_values(term)(straight)
        return inverse @ rest


def find_shear(code: Code, lower: Array, upper: Array) -> Shear | None:
    """The formula's own coordinates, if it has any besides its variables."""
    d, code = lower.size, _centred(code)
    found = {_direction(part): part * (1 / _lead(part)) for part in _coordinates(code)}
    rows = tuple(found.values())
    plain = {j: k for k, row in enumerate(rows) if len(row.terms) == 1 for j in row.slopes}
    if len(rows) != d or len(plain) == d:
        return None
    bounded = np.flatnonzero(np.isfinite(lower) | np.isfinite(upper)).tolist()
    matrix = np.array([[row.slopes.get(j, 0.0) for j in range(d)] for row in rows])
    if not (
        set(bounded).union(*map(_inner_variables, rows)) <= plain.keys()
        and np.isfinite(matrix).all()
        and np.linalg.cond(matrix) < MAX_CONDITION
    ):
        return None
    limits = np.repeat([[-np.inf], [np.inf]], d, axis=1)
    for j, k in plain.items():
        limits[:, k] = lower[j], upper[j]
    return Shear(_substituted(code, list(found)), limits[0], limits[1], matrix, rows)


def _centred(code: Code) -> Code:
    """dnorm(y, x², s) as dnorm(y − x², 0, s)."""
    if not isinstance(code, Step):
        return code
    args = tuple(map(_centred, code.args))
    if code.op in _LOCATED and not isinstance(args[1], Number):
        args = (arithmetic("-", *args[:2]), constant(0.0), args[2])
    return replace(code, args=args)


def _inner_variables(part: Combination) -> set[int]:
    """The variables that appear inside the nonlinear terms of a combination."""
    steps = (term for term in part.terms.values() if not isinstance(term, Variable))
    return set().union(*map(variables_in, steps))


def _is_coordinate(part: Combination) -> bool:
    """Whether a combination can replace a variable: one that enters it only linearly."""
    has_data = any(isinstance(term, Number) for term in part.terms.values())
    slopes = part.slopes
    return any(slopes.values()) and not (has_data or slopes.keys() & _inner_variables(part))


def _coordinates(code: Code) -> Iterator[Combination]:
    """The largest combinations that could each stand in for a variable."""
    part = combination(code)
    if _is_coordinate(part):
        yield part
        for term in part.terms.values():
            if isinstance(term, Step):
                yield from _coordinates(term)
    elif isinstance(code, Step):
        for arg in code.args:
            yield from _coordinates(arg)


def _lead(part: Combination) -> float:
    """The first nonzero slope of a combination."""
    return next(slope for _, slope in sorted(part.slopes.items()) if slope)


def _direction(part: Combination) -> Hashable:
    """A key that is equal for combinations that are multiples of one another."""
    lead = _lead(part)
    return frozenset((key, f"{w / lead:.{DIGITS}g}") for key, w in part.weights.items())


def _substituted(code: Code, directions: list[Hashable]) -> Code:
    """The formula in the new coordinates, whose `directions` are given in order."""
    part = combination(code)
    if _is_coordinate(part):
        u = combination(Variable(directions.index(_direction(part))))
        new = (u * _lead(part) + Combination(part.constant)).to_steps()
        for term in part.terms.values():
            if isinstance(term, Step):
                # Add zero times this term, so that the formula stays undefined wherever the term
                # is.
                trace = arithmetic("0*", constant(0.0), _substituted(term, directions))
                new = arithmetic("+", new, trace)
        return new
    if isinstance(code, Step):
        return replace(code, args=tuple(_substituted(arg, directions) for arg in code.args))
    return code
