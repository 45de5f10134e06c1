"""Interval arithmetic on a formula's steps, for a batch of cells at once.

Each rule applies the formula's own operation to the ends of intervals, wherever it is monotone,
and rounds outwards. So the bounds have the range of logarithms, and at a single point their
distance apart is the rounding error. Moore, Kearfott and Cloud (2009), "Introduction to Interval
Analysis", has the theory.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from rucore.arrays import Array
from rucore.formula.compiler import compile_steps, in_chunks
from rucore.formula.floats import quiet
from rucore.formula.intervals import arithmetic, conditions, densities, functions, vectors
from rucore.formula.intervals.interval import Interval
from rucore.formula.logspace import Number
from rucore.formula.steps import Code, Step

RULES: dict[str, Callable[..., Interval]] = {
    **conditions.RULES,
    **functions.RULES,
    **densities.RULES,
    **vectors.RULES,
}


def compile_bounds(code: Code) -> Callable[[Array], Array]:
    """A function from cells, of shape (2, d, m), to bounds on the value, of shape (2, m)."""
    run = compile_steps(code, partial(Interval, exact=True), _rule)

    @quiet
    def bounds(cells: Array) -> Array:
        result = run([Interval(Number(ends)) for ends in cells.swapaxes(0, 1)])
        out = np.empty((2, cells.shape[2]))
        out[...] = np.fmax(result.in_floats().ends.value, -np.inf)
        np.copyto(out[0], -np.inf, where=result.gaps)
        np.copyto(out, -np.inf, where=result.void)
        return out

    return in_chunks(bounds, code)


def _rule(step: Step) -> Callable[..., Interval]:
    if step.op in arithmetic.RULES:
        return partial(arithmetic.RULES[step.op], in_logs=step.in_logs)
    return RULES.get(step.op) or partial(conditions.chain, step.op.split())
