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

# Points times data values in one array. It bounds the memory, and stays in the processor's cache.
CHUNK = 2**15


def compile_steps(
    code: Code, constant: Callable[[Number], T], operation: Callable[[Step], Callable[..., T]]
) -> Callable[[list[T]], T]:
    """A function of the variables, in the arithmetic that has these constants and operations."""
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
    """The value as a function of a row for each variable. A constant's is not repeated."""
    run = trapped(compile_steps(code, lambda number: number, lambda step: step.operation))

    def values(rows: Any) -> Any:
        result = run([Number(row) for row in rows])
        return result.value if result.is_float else _saturated(result)

    return in_chunks(values, code)


def in_chunks(function: Callable[[Any], Any], code: Code) -> Callable[[Any], Any]:
    """The function of a batch along a last axis, taking only so much at once as the data allow."""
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
    return number.value
