"""Check the data given to a model, and count what was left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rucore.arrays import Array, Mask


@dataclass(frozen=True)
class Counts:
    """What became of the values given.

    Attributes
    ----------
    read
        All of them.
    missing
        Those dropped as missing.
    used
        Those in the likelihood: for a threshold model, the exceedances.
    """

    read: int
    missing: int
    used: int


def numbers(data: Any, what: str) -> Array:
    """`data` as floats in its own shape, with NaN for what is missing."""
    if np.ma.isMaskedArray(data):
        data = np.where(np.ma.getmaskarray(data), np.nan, np.ma.getdata(data))
    try:
        given = np.asarray(data)
    except ValueError:
        raise ValueError(f"{what} must be numbers, not rows of different lengths") from None
    if given.dtype.kind in "iuf":
        values = given.astype(np.float64)
    elif given.dtype.kind in "OUS" and given.ndim:
        cells = given.astype(object).ravel()
        items = enumerate(np.where(is_missing(cells), np.nan, cells))
        values = np.array([_number(item, i, given, what) for i, item in items]).reshape(given.shape)
    else:
        kind = given.dtype.name if given.ndim else type(data).__name__
        raise ValueError(f"{what} must be real numbers, not {kind}")
    if np.isinf(values).any():
        index = int(np.argmax(np.isinf(values)))
        raise ValueError(f"{what} must be finite, but {_place(index, values)} is infinite")
    return values


def column(values: Any, what: str) -> Any:
    """The array in one dimension. It must be a single column or row."""
    if values.ndim == 0 or sum(size != 1 for size in values.shape) > 1:
        shape = " by ".join(map(str, values.shape))
        found = f"a {shape} table: choose a column" if shape else "a single value"
        raise ValueError(f"{what} must be one column of values, not {found}")
    return values.ravel()


def observed(data: Any) -> tuple[Array, int]:
    """The values of a column that are not missing, and how many are."""
    values = column(numbers(data, "the data"), "the data")
    kept = values[~np.isnan(values)]
    require_some(kept.size, values.size)
    return kept, values.size - kept.size


def require_some(kept: int, read: int) -> None:
    """Refuse data of which nothing is left."""
    if not kept:
        raise ValueError("there are no data" + (": every value is missing" if read else ""))


def is_missing(cells: Any) -> Mask:
    """Where an array of objects holds None, NaN or pandas' NA."""
    import pandas as pd

    return pd.isna(cells)


def draws(theta: Any, names: tuple[str, ...]) -> Array:
    """The (n, d) draws of a Sample, or of an array."""
    points = np.asarray(getattr(theta, "theta", theta), dtype=np.float64)
    if points.ndim != 2 or points.shape[1] != len(names) or not len(points):
        raise ValueError(
            f"a sample needs a row for each draw of ({', '.join(names)}), not shape {points.shape}"
        )
    return points


def _number(item: Any, index: int, array: Any, what: str) -> float:
    try:
        return float(item)
    except (TypeError, ValueError, OverflowError):
        place = _place(index, array)
        raise ValueError(f"{what} must be numbers, but {place} is {item!r:.60}") from None


def _place(index: int, array: Any) -> str:
    """Where the item at this flat index is, in words for an error message."""
    if array.ndim == 2:
        row, cell = divmod(index, array.shape[1])
        return f"row {row + 1}, column {cell + 1}"
    return f"value {index + 1}"
