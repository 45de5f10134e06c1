"""`read_table`: bytes → `Grid` (cells) → `Layout` (which rows are data) → DataFrame."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from rucore.progress import pulse
from rucore.tables.layout import find_layout
from rucore.tables.limits import MAX_BYTES
from rucore.tables.reading import DECIMALS, TableError, TableWarning
from rucore.tables.text import read_text
from rucore.tables.workbook import is_workbook, read_workbook

if TYPE_CHECKING:
    import pandas as pd


def read_table(
    source: str | os.PathLike[str] | bytes | IO[Any],
    *,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    header: bool | int | None = None,
    sheet: str | None = None,
    flatten: bool = False,
    missing: float | Sequence[float] = (),
) -> "pd.DataFrame":
    """Read CSV, TSV, text in columns, a pasted list of numbers, or an Excel workbook.

    Each option is worked out from the file unless it is given.

    Parameters
    ----------
    source
        A path, the file's bytes, or an open file.
    decimal
        "." or ",".
    separator
        One character; " " for any run of spaces, or "" for a single column.
    encoding
        Such as "cp1251".
    header
        The line that names the columns, counted from 1; True for the first, False for none.
    sheet
        The name of a workbook's sheet.
    flatten
        Read all the numbers of a text, line by line, into one column.
    missing
        Numbers that stand for a missing value, such as -999.

    Returns
    -------
    pandas.DataFrame
        Its `attrs["reading"]` is a `rucore.tables.Reading`, which tells what was done and skipped.

    Raises
    ------
    rucore.tables.TableError
        A ValueError, if the file is unreadable, too large or ambiguous. Its `option` is the keyword
        that settles an ambiguity.

    Warns
    -----
    rucore.tables.TableWarning
        If a column of numbers holds text, or what looks like a total or a missing-value code.

    Examples
    --------
    >>> table = read_table(b"Port Pirie\\nyear;level\\n1923;4,03\\n1924;NA\\n1925;3,65\\n")
    >>> table["level"].tolist()
    [4.03, nan, 3.65]
    >>> print(*table.attrs["reading"].notes, sep="\\n")
    Read 3 rows and 2 columns parted by semicolons, with a decimal comma, from utf-8 text.
    Took the names from line 2.
    Skipped 1 title line: line 1 “Port Pirie”.
    Column “level” has 1 missing value.
    """
    # These import pandas, which takes longer than all the rest of the engine.
    from rucore.tables.annotations import without_units
    from rucore.tables.frame import build_frame

    _check_options(decimal, separator, header)
    try:
        codes = np.asarray(missing, dtype=float).ravel().tolist()
    except (TypeError, ValueError):
        raise TableError(f"missing must be numbers, not {missing!r}", "missing") from None
    data = _load(source)
    if isinstance(data, str):
        data, encoding = data.encode(), "utf-8"
    if is_workbook(data):
        grid = read_workbook(data, sheet)
    else:
        grid = read_text(data, encoding, separator, flatten)
    pulse()
    grid = without_units(grid)
    table = build_frame(grid, find_layout(grid, header), decimal, codes)
    for sentence in table.attrs["reading"].warnings:
        warnings.warn(sentence, TableWarning, stacklevel=2)
    return table


def _load(source: Any) -> bytes | str:
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source[: MAX_BYTES + 1])
    elif isinstance(source, str) and "\n" in source:
        raise TableError("a string is taken as a path: give text itself as text.encode()")
    elif isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    elif hasattr(source, "read"):
        data = source.read(MAX_BYTES + 1)
    else:
        raise TableError(f"give a path, bytes or an open file, not {type(source).__name__}")
    if len(data) > MAX_BYTES:
        raise TableError(f"the file is larger than the limit of {MAX_BYTES / 1e6:.0f} MB")
    if not data:
        raise TableError("the file is empty")
    return data


def _check_options(decimal: Any, separator: Any, header: Any) -> None:
    if decimal not in (None, *DECIMALS):
        raise TableError(f"{decimal!r} is not a decimal mark", "decimal", tuple(DECIMALS))
    if separator is not None and not (
        isinstance(separator, str) and len(separator) <= 1 and separator not in ('"', "\n", "\r")
    ):
        raise TableError(f"separator must be one character or '', not {separator!r}", "separator")
    if not isinstance(header, bool | None) and not (isinstance(header, int) and header > 0):
        message = f"header must be a line counted from 1, True or False, not {header!r}"
        raise TableError(message, "header")
