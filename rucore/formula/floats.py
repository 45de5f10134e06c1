"""Arithmetic in floats, at full precision, that turns to logarithms only where range runs out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.logspace import Number

# Formulas are evaluated under `trapped`, which makes NumPy raise on overflow and underflow. The
# usual case then needs no check of its own that its results are in range.
trapped = np.errstate(over="raise", under="raise", divide="ignore", invalid="ignore")
quiet = np.errstate(all="ignore")

# The smallest normal float. Smaller ones have fewer significant digits.
TINY = np.finfo(np.float64).tiny

Operation = Callable[..., Number]


def in_range(value: Any) -> Any:
    """A mask of the values that are finite, and large enough to have full precision."""
    size = np.abs(value)
    return (size >= TINY) & (size < np.inf)


def _rescued(in_floats: Callable[..., Any], in_logs: Operation) -> Operation:
    """An operation in floats that falls back on logarithms where they overflow or underflow."""

    @quiet
    def rescue(*args: Number) -> Number:
        values = [arg.value for arg in args]
        value, wide = in_floats(*values), in_logs(*args)
        sound = in_range(value)
        for operand in values:
            sound = sound & ((np.abs(operand) >= TINY) | (operand == 0))
        return logspace.select(sound, Number(value), wide)

    def operate(*args: Number) -> Number:
        try:
            return Number(in_floats(*map(Number.floats, args)))
        except FloatingPointError:
            return rescue(*args)

    return operate


def _power(base: Any, exponent: Any) -> Any:
    # The operator, unlike `np.power`, has quick paths for squares and roots given Python numbers.
    return base ** (float(exponent) if np.ndim(exponent) == 0 else exponent)


# Each operator's two implementations: [False] works in floats, and [True] in logarithms.
OPERATORS: dict[str, tuple[Operation, Operation]] = {
    symbol: (_rescued(in_floats, in_logs), quiet(in_logs))
    for symbol, in_floats, in_logs in (
        ("+", np.add, logspace.add),
        ("-", np.subtract, logspace.subtract),
        ("*", np.multiply, logspace.multiply),
        ("/", np.divide, logspace.divide),
        ("^", _power, logspace.power),
        ("negate", np.negative, logspace.negate),
    )
}
