"""What the rows of a table's data look like, so that other rows can be told from them."""

import re
from collections import Counter
from itertools import zip_longest

from rucore.tables.cells import (
    extent,
    is_blank,
    is_number,
    is_text,
    label,
    unflagged,
)
from rucore.tables.grid import Row
from rucore.tables.reading import quote


class Pattern:
    """What a row of the data looks like, learnt from rows that hold a number."""

    def __init__(self, rows: list[Row]) -> None:
        columns = [list(map(unflagged, cells)) for cells in zip_longest(*rows, fillvalue="")]
        self.numeric = [
            j
            for j, cells in enumerate(columns)
            if sum(map(is_number, cells)) >= max(sum(map(is_text, cells)), 1)
        ]
        extents = sorted(map(extent, rows))
        self.width = extents[len(extents) // 2]
        self._shapes = {
            j: Counter(_shape(cell) for cell in cells if is_text(cell))
            for j, cells in enumerate(columns)
        }

    def count(self, row: Row) -> tuple[int, int]:
        """How many numbers, and how many texts, the row has where numbers belong."""
        cells = [unflagged(row[j]) for j in self.numeric if j < len(row)]
        return sum(map(is_number, cells)), sum(map(is_text, cells))

    def has_labels(self, row: Row) -> bool:
        """Whether the row has a label or a date of the same shape as those of other rows."""
        own = any(map(is_number, row))
        shapes = self._shapes.items()
        return any(seen[_shape(row[j])] > own for j, seen in shapes if j < len(row))

    def is_data(self, row: Row) -> bool:
        """Whether the row is plainly data, and no detail such as "Station, 1234"."""
        numbers, texts = self.count(row)
        detail = is_text(row[0]) and extent(row) == 2 < self.width and not self.has_labels(row)
        return numbers > 0 and texts == 0 and not detail

    def is_names(self, row: Row) -> bool:
        """Whether the row is all text, and as wide as the table."""
        numbers, texts = self.count(row)
        return texts > 0 and numbers == 0 and filled(row) >= max(self.width - 1, min(self.width, 2))

    def is_mostly_numbers(self, row: Row) -> bool:
        """Whether the row has more numbers than texts where numbers belong."""
        numbers, texts = self.count(row)
        return numbers > texts

    def is_gap(self, row: Row) -> bool:
        """Whether this is a row of data whose numbers are all missing."""
        marked = any(not is_blank(row[j]) for j in self.numeric if j < len(row))
        return self.count(row) == (0, 0) and (marked or self.has_labels(row))


def filled(row: Row) -> int:
    """How many of the row's cells are not blank."""
    return sum(not is_blank(cell) for cell in row)


def _shape(cell: object) -> str:
    """The cell with each run of digits as "9", so that all the dates of a column are alike."""
    return re.sub(r"\d+", "9", str(cell).strip())


def show(row: Row) -> str:
    """A row, for a message."""
    return quote(" ".join(map(label, row)))
