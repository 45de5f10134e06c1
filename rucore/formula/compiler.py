"""Compile steps to closures."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from rucore.formula.floats import quiet, trapped
from rucore.formula.logspace import Number
from rucore.formula.steps import Code, Step, Variable
from rucore.progress import pulse

T = TypeVar("T")

# The most values (points × data values) in one array. This bounds the memory, and keeps arrays
# within the processor's cache.
CHUNK = 2**15


def compile_steps(
    code: Code, constant: Callable[[Number], T], operation: Callable[[Step], Callable[..., T]]
) -> Callable[[list[T]], T]:
    """Turn steps into a function that takes a list with a value for each variable.

    `constant` and `operation` supply the arithmetic: ordinary numbers, or intervals.
    """
    if isinstance(code, Variable):
        return operator.itemgetter(code.index)
    if isinstance(code, Number):
        value = constant(code)
        return lambda _: value
    operate = operation(code)
    parts = [compile_steps(arg, constant, operation) for arg in code.args]
    if len(parts) == 1:
        (only,) = parts
        return lambda x: operate(only(x))
    if len(parts) == 2:
        left, right = parts
        return lambda x: operate(left(x), right(x))
    return lambda x: operate(*[part(x) for part in parts])


def compile_values(code: Code) -> Callable[[Any], Any]:
    """Turn steps into a function from points, with a row for each variable, to values.

    If the code is a constant, the function gives one value however many points there are.
    """
    run = trapped(compile_steps(code, lambda number: number, lambda step: step.operation))

    def values(rows: Any) -> Any:
        result = run([Number(row) for row in rows])
        return result.value if result.is_float else _saturated(result)

    return in_chunks(values, code)


def in_chunks(function: Callable[[Any], Any], code: Code) -> Callable[[Any], Any]:
    """Wrap a function of many points so that, with data, it is called on a few at a time.

    The points lie along the last axis. Each call holds about `CHUNK` values.
    """
    if not (isinstance(code, Step) and code.work and code.length is None):
        return function
    size = max(CHUNK // code.widest, 1)

    def chunked(batch: Any) -> Any:
        parts = []
        for start in range(0, max(batch.shape[-1], 1), size):
            pulse()
            parts.append(function(batch[..., start : start + size]))
        return np.concatenate(parts, axis=-1)

    return chunked


@quiet
def _saturated(number: Number) -> Any:
    """The number as floats, silently 0 or ±inf where it is out of range."""
    return number.value
