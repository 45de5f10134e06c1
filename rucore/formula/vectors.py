"""Operations on data, whose values lie along a last axis. Callers silence NumPy."""

from typing import Any

import numpy as np

from rucore.formula import logspace
from rucore.formula.floats import in_range
from rucore.formula.logspace import Number, if_any


def column(a: Number) -> Number:
    """Give one number a data axis of length 1, so that it broadcasts against the data."""
    return a.rearranged(lambda values: values[..., None])


def join(*parts: Number) -> Number:
    """R's c: the values of each part in turn."""
    if all(part.is_float for part in parts):
        return Number(side_by_side([part.value for part in parts]))
    signs = [np.broadcast_to(part.negative, part.shape) for part in parts]
    values, logs = [part.value for part in parts], [part.log for part in parts]
    return Number(side_by_side(values), side_by_side(logs), if_any(side_by_side(signs)))


def side_by_side(parts: list[Any]) -> Any:
    """Arrays joined along their last axis, and broadcast along the others."""
    parts = [np.atleast_1d(part) for part in parts]
    lead = np.broadcast_shapes(*(part.shape[:-1] for part in parts))
    return np.concatenate([np.broadcast_to(p, (*lead, p.shape[-1])) for p in parts], axis=-1)


def total(a: Number) -> Number:
    """The sum of the values."""
    if a.is_float:
        return Number(a.value.sum(axis=-1))
    top = a.log.max(axis=-1)
    shift = np.where(np.isfinite(top), top, 0.0)
    shares = np.exp(a.log - shift[..., None])
    scaled = (shares if a.negative is False else np.where(a.negative, -shares, shares)).sum(axis=-1)
    wide = Number(log=shift + np.log(np.abs(scaled)), negative=if_any(scaled < 0))
    if not a.has_value:
        return wide
    value = a.value.sum(axis=-1)
    return logspace.select(in_range(value), Number(value), wide)


def product(a: Number) -> Number:
    """The product of the values."""
    if a.negative is False:
        return Number(log=a.log.sum(axis=-1))
    odd = np.broadcast_to(a.negative, a.shape).sum(axis=-1) % 2 == 1
    return Number(log=a.log.sum(axis=-1), negative=if_any(odd))
