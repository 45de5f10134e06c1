"""Complete the square in quadratics that are written out. Callers silence NumPy.

Interval arithmetic treats each use of a variable as independent of the others. So it cannot see
that x² − 1.8xy + y² is positive, except in cells too small to cover the plane with.
"""

from dataclasses import replace

import numpy as np

from rucore.arrays import Array, Index
from rucore.formula.linear import Combination, combination
from rucore.formula.steps import Code, Step, Variable, arithmetic, constant


def with_squares_completed(code: Code, d: int) -> Code:
    """The same function, with each definite quadratic in it as a sum of squares."""
    if not isinstance(code, Step):
        return code
    part = combination(code)
    forms = {key: _quadratic(term, d) for key, term in part.terms.items()}
    # The quadratic is (1, θ)' form (1, θ).
    parts = {key: part.weights[key] * form for key, form in forms.items() if form is not None}
    form = sum(parts.values(), np.zeros((d + 1, d + 1)))
    (used,) = np.nonzero(form[1:, 1:].diagonal())
    squares = _squares(form, used) if len(parts) > used.size > 0 else None
    if squares is None:
        return replace(code, args=tuple(with_squares_completed(arg, d) for arg in code.args))
    terms = {key: with_squares_completed(term, d) for key, term in part.terms.items()}
    others = [key for key in terms if key not in parts]
    rest = Combination(
        part.constant,
        {key: part.weights[key] for key in others},
        {key: terms[key] for key in others},
    )
    return (squares + rest).to_steps()


def _quadratic(term: Code, d: int) -> Array | None:
    """The symmetric matrix of a variable, or of a square or product of linear functions."""
    if isinstance(term, Variable):
        factors: tuple[Code, ...] = (term, constant(1.0))
    elif isinstance(term, Step) and term.op == "*":
        factors = term.args
    elif isinstance(term, Step) and term.is_square:
        factors = term.args[:1] * 2
    else:
        return None
    lines = list(map(combination, factors))
    if any(len(line.slopes) < len(line.terms) for line in lines):
        return None
    first, second = ([line.constant, *(line.slopes.get(j, 0) for j in range(d))] for line in lines)
    form = np.outer(first, second)
    return (form + form.T) / 2


def _squares(form: Array, used: Index) -> Combination | None:
    """The quadratic `form` as ± a sum of squares, or None if it is not definite in `used`."""
    others = np.setdiff1d(np.arange(len(form) - 1), used)
    if form[1:, 1:][others].any() or not np.isfinite(form).all():
        return None
    matrix, slopes = form[1:, 1:][np.ix_(used, used)], form[0, 1:]
    sign = np.sign(matrix[0, 0])
    try:
        root = np.linalg.cholesky(sign * matrix)
    except np.linalg.LinAlgError:
        return None
    shifts = np.linalg.solve(root, sign * slopes[used])
    total = Combination(form[0, 0] - sign * shifts @ shifts) + _line(others, 2 * slopes[others])
    for column, shift in zip(root.T, shifts, strict=True):
        line = (_line(used, column) + Combination(shift)).to_steps()
        total += combination(arithmetic("^", line, constant(2.0))) * sign
    return total


def _line(variables: Index, slopes: Array) -> Combination:
    terms = (combination(Variable(int(j))) * s for j, s in zip(variables, slopes, strict=True) if s)
    return sum(terms, Combination())
