"""Arithmetic on numbers held as a sign and a logarithm, which neither overflow nor underflow.

Callers silence NumPy: NaN and the infinities are ordinary results here.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

LOG_2 = np.log(2.0)


class Number:
    """Real numbers, as floats or as signs and logarithms, each form made from the other on demand.

    Fields are scalars or arrays. `negative` is the object False where no number is negative, which
    spares the usual case all work on signs. `is_float` says that the floats lose nothing.
    """

    __slots__ = ("_log", "_negative", "_value", "is_float")

    def __init__(self, value: Any = None, log: Any = None, negative: Any = False) -> None:
        self._value, self._log, self._negative = value, log, negative
        self.is_float = log is None

    @property
    def value(self) -> Any:
        """The nearest floats, which are 0 or ±inf for numbers out of range."""
        if self._value is not None:
            return self._value
        size = np.exp(self._log)
        return size if self._negative is False else np.where(self._negative, -size, size)

    @property
    def has_value(self) -> bool:
        """Whether floats are stored. If so, they can be more precise than exp(`log`)."""
        return self._value is not None

    @property
    def shape(self) -> tuple[int, ...]:
        return np.shape(self._value if self.is_float else self._log)

    def rearranged(self, move: Callable[[Any], Any]) -> "Number":
        """The same numbers in another layout, as `move` would lay out an array of them."""
        if self.is_float:
            return Number(move(self._value))
        negative = self._negative
        if negative is not False:
            negative = move(np.broadcast_to(negative, self.shape))
        return Number(move(self._value) if self.has_value else None, move(self._log), negative)

    def floats(self) -> Any:
        """The value as floats, raising FloatingPointError if they may have lost range.

        It is meant to be called under `floats.trapped`, where an overflow in exp raises the same
        error.
        """
        if self.is_float:
            return self._value
        if self._value is not None:
            raise FloatingPointError
        return self.value

    @property
    def log(self) -> Any:
        """The logarithm of the absolute value."""
        self.with_log()
        return self._log

    @property
    def negative(self) -> Any:
        """Where the numbers are below zero."""
        self.with_log()
        return self._negative

    def with_log(self) -> "Number":
        """Itself, with the signs and logarithms worked out."""
        if self._log is None:
            self._negative = if_any(self._value < 0)
            self._log = np.log(self._value if self._negative is False else np.abs(self._value))
        return self


ONE = Number(np.float64(1.0))


def if_any(mask: Any) -> Any:
    """The mask, or plain False if it is nowhere true, so that callers can skip work on it."""
    return mask if np.count_nonzero(mask) else False


def real_log(a: Number) -> Any:
    """The logarithm, which is NaN for a negative number."""
    if a.is_float:
        return np.log(a.value)
    if a.negative is False:
        return a.log
    return np.where(a.negative & (a.log > -np.inf), np.nan, a.log)


def times_log(factor: Any, log: Any) -> Any:
    """factor × log, the logarithm of a power: 0 where the factor is, even for an infinite log."""
    if np.count_nonzero(factor) == np.size(factor):
        return factor * log
    return np.where((factor == 0) & np.isinf(log), 0.0, factor * log)


def negate(a: Number) -> Number:
    """−a."""
    if a.is_float:
        return Number(-a.value)
    return Number(log=a.log, negative=a.negative ^ True)


def multiply(a: Number, b: Number) -> Number:
    """a × b."""
    return Number(log=a.log + b.log, negative=a.negative ^ b.negative)


def divide(a: Number, b: Number) -> Number:
    """a / b."""
    return Number(log=a.log - b.log, negative=a.negative ^ b.negative)


def power(a: Number, b: Number) -> Number:
    """a to the power b, which for negative a needs a whole b."""
    log = times_log(b.value, a.log)
    if a.negative is False:
        return Number(log=log)
    parity = np.abs(np.fmod(b.value, 2))
    if np.count_nonzero(fractional := parity % 1 > 0):
        log = np.where(fractional & a.negative & (a.log > -np.inf), np.nan, log)
    return Number(log=log, negative=if_any(a.negative & (parity == 1)))


def add(a: Number, b: Number) -> Number:
    """a + b, accurate also where they nearly cancel, as in 1 − exp(−x) at small x."""
    opposed = a.negative ^ b.negative
    if opposed is False:
        return Number(log=np.logaddexp(a.log, b.log), negative=a.negative)
    top = np.maximum(a.log, b.log)
    gap = np.where(top == -np.inf, top, -np.abs(a.log - b.log))
    # Mächler (2012), "Accurately computing log(1 − exp(−|a|))", gives the switch at log 2.
    log = top + np.where(gap > -LOG_2, np.log(-np.expm1(gap)), np.log1p(-np.exp(gap)))
    if opposed is not True:
        log = np.where(opposed, log, np.logaddexp(a.log, b.log))
    negative = np.where(a.log > b.log, a.negative, b.negative) & (log > -np.inf)
    return Number(log=log, negative=if_any(negative))


def subtract(a: Number, b: Number) -> Number:
    """a − b."""
    return add(a, negate(b))


def one_plus(a: Number) -> Number:
    """1 + a, whose logarithm keeps every digit of a small a."""
    if not a.is_float:
        return add(ONE, a)
    negative = if_any(a.value < -1)
    reflected = a.value if negative is False else np.maximum(a.value, -2 - a.value)
    return Number(log=np.log1p(reflected), negative=negative)


def select(mask: Any, a: Number, b: Number) -> Number:
    """a where the mask is true, and b elsewhere."""
    value = np.where(mask, a.value, b.value)
    if a.is_float and b.is_float:
        return Number(value)
    negative = if_any(np.where(mask, a.negative, b.negative))
    return Number(value, np.where(mask, a.log, b.log), negative)


def truth(a: Number) -> Any:
    """Where a is neither zero nor NaN."""
    return np.abs(a.value) > 0 if a.is_float else a.log > -np.inf


def sign(a: Number) -> Any:
    """−1, 0, 1 or NaN."""
    return np.where(a.log > -np.inf, 1.0 - 2.0 * a.negative, np.exp(a.log))


def comparable(a: Number, b: Number) -> tuple[Any, Any]:
    """Two arrays of floats that are ordered as a and b are, even if those are out of range."""
    if a.is_float and b.is_float:
        return a.value, b.value
    sign_a, sign_b = sign(a), sign(b)
    alike = sign_a * sign_b > 0
    return np.where(alike, sign_a * a.log, sign_a), np.where(alike, sign_b * b.log, sign_b)
