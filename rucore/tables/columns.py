"""Turn a column of cells into numbers or labels.

A cell's shape is its text with each digit replaced by 9, such as "99,9" or "NA". A million cells
have only a few shapes, so patterns are matched against the shapes, and the cells themselves are
converted a whole column at a time.
"""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rucore.arrays import Array, Mask
from rucore.tables.cells import (
    FLAG,
    MISSING_LABELS,
    MISSING_NUMBERS,
    label,
    marks,
    plain,
    unflagged,
)
from rucore.tables.grid import Cell
from rucore.tables.reading import DECIMALS, EXAMPLES, listed, quote

# Two control characters that no cell holds. JOIN separates the cells when a column is made one
# string. ZERO protects a leading zero, which the shape keeps: "0,125" cannot be thousands.
JOIN, ZERO = "\0", "\1"
SHAPE = str.maketrans("012345678" + ZERO, "9" * 9 + "0")
TO_PYTHON: dict[str, dict[int, Any]] = {
    ".": str.maketrans({",": None, " ": None, "'": None}),
    ",": str.maketrans({".": None, " ": None, "'": None, ",": "."}),
}
# A column of numbers and words with at most this many distinct cells, such as 1, 2, 3 and
# "control", holds the labels of groups.
MAX_GROUPS = 20
# A column of varied numbers may have up to this many different words, such as "Ice", that say why a
# value is missing.
MOST_REASONS = 3
# The US National Data Buoy Center's mark for a missing value. It is not in MISSING_NUMBERS, which
# also serves to find the header, where "MM" names the month.
NDBC_MISSING = "MM"
# This is −999 with three decimals, never minus 999 thousand, so it shows a decimal point.
PADDED_CODE = "-999.000"


class Column:
    """The cells of one column, and the lines that they are on."""

    def __init__(self, cells: Sequence[Cell], lines: Sequence[int]) -> None:
        self.cells, self.lines = cells, lines
        self._typed: Mask = np.zeros(len(cells), dtype=bool)
        texts: Sequence[Any] = cells
        if float in set(map(type, cells)):
            self._typed = np.array([not isinstance(cell, str) for cell in cells])
            texts = [cell if isinstance(cell, str) else "9" for cell in cells]
        self._joined = JOIN + plain(JOIN.join(map(str.strip, texts)))
        marked = self._joined.replace(JOIN + "0", JOIN + ZERO).replace("-0", "-" + ZERO)
        self._codes, shapes = pd.factorize(_parts(marked.translate(SHAPE)))
        self._shapes = [shape.strip() for shape in shapes]
        self._marks = np.array([marks(str(unflagged(shape))) for shape in self._shapes])
        self.flagged = self._where([bool(FLAG.search(shape)) for shape in self._shapes])
        self.flagged &= self._where(self._marks != "")
        self.missing = self._where(
            [s.lower() in MISSING_NUMBERS or s == NDBC_MISSING for s in self._shapes]
        )
        self.blank = bool(self._shapes == [""])
        self.numeric = self._is_numeric()

    def evidence(self) -> dict[str, int]:
        """For each decimal mark, the position of the first cell that only that mark can explain."""
        found = {mark: self._where(self._marks == mark) for mark in DECIMALS}
        first = {mark: int(cells.argmax()) for mark, cells in found.items() if cells.any()}
        if not first and (at := self._joined.find(JOIN + PADDED_CODE)) >= 0:
            return {".": self._joined.count(JOIN, 0, at)}
        return first

    def doubtful(self, mark: str) -> int | None:
        """The first cell such as "1,234", where this mark may be decimal or group thousands."""
        cells = self._where((self._marks == ".,") & [mark in shape for shape in self._shapes])
        return int(cells.argmax()) if cells.any() else None

    def has_hundreds(self) -> bool:
        """Whether there is a bare number of three digits, beside which 1.234 may be over 1000.

        The code −999 does not count, since it is written so whatever the values are.
        """
        bare = np.flatnonzero(self._where([s.lstrip("-") == "999" for s in self._shapes]))
        return any(label(self.cells[i]) != "-999" for i in bare.tolist())

    def numbers(self, decimal: str) -> tuple[Array, Mask]:
        """The values, with NaN where there is none, and a mask of the cells with other text."""
        valid = self._where([decimal in found for found in self._marks])
        texts = _parts(self._joined.translate(TO_PYTHON[decimal]))
        texts[self.flagged] = [
            plain(label(unflagged(self.cells[i]))).translate(TO_PYTHON[decimal])
            for i in np.flatnonzero(self.flagged).tolist()
        ]
        # Accounts write −1 as (1) or 1-.
        negated = (
            valid
            & ~self.flagged
            & self._where([shape.endswith((")", "-")) for shape in self._shapes])
        )
        texts[negated] = ["-" + text.strip("()-") for text in texts[negated]]
        values = np.full(valid.size, np.nan)
        values[valid] = texts[valid].astype(np.float64)
        if self._typed.any():
            values[self._typed] = np.array(self.cells, dtype=object)[self._typed]
        return values, ~valid & ~self.missing

    def labels(self) -> list[str | None]:
        """The cells as text, with None where one is missing."""
        texts = unicodedata.normalize("NFC", JOIN.join(map(label, self.cells))).split(JOIN)
        return [None if text in MISSING_LABELS else text for text in texts]

    def place(self, i: int) -> str:
        """A cell and its line, for a message."""
        return f"{quote(self.cells[i])} on line {self.lines[i]}"

    def places(self, indices: Any) -> str:
        """The first few of these cells, and how many more there are."""
        return listed([self.place(i) for i in indices[:EXAMPLES]], len(indices))

    def _where(self, by_shape: Any) -> Mask:
        """Expand one truth value for each shape to one for each cell."""
        return np.asarray(by_shape, dtype=bool)[self._codes]

    def _is_numeric(self) -> bool:
        """Whether this is a column of numbers, perhaps with stray words, and not of labels."""
        numbers = self._where(self._marks != "")
        other = np.flatnonzero(~numbers & ~self.missing)
        if not other.size or not numbers.any():
            return not other.size
        distinct, words = len(set(self.cells)), len({self.cells[i] for i in other.tolist()})
        if other.size >= numbers.sum():
            # A gauge may say "Ice" or "Dry" for most of the year.
            return words <= MOST_REASONS and distinct > MAX_GROUPS + words
        repeated = words <= other.size / 2
        return not (repeated and distinct <= min(MAX_GROUPS, numbers.size / 2))


def _parts(joined: str) -> Any:
    """The cells of a column that was joined into one string."""
    return np.array(joined.split(JOIN)[1:], dtype=object)
