"""A file's cells as they were read, before the header and the data are told apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

# Text; or a float, where a workbook itself says that the cell is a number.
Cell = str | float
Row = tuple[Cell, ...]
T = TypeVar("T")

# A file's form is judged from this many lines at its top, and as many spread over the rest.
SAMPLE = 300


@dataclass(frozen=True)
class Grid:
    """Rows of cells, with the line on which each begins.

    Attributes
    ----------
    quoted
        Whether most lines begin with a quotation mark, as R's row names do.
    listed
        Whether the file was a bare list of values, and so has neither header nor footer.
    """

    rows: list[Row]
    lines: Sequence[int]
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    quoted: bool = False
    listed: bool = False
    notes: tuple[str, ...] = ()


def sample(items: Sequence[T]) -> list[T]:
    """The first items, and some from all through the rest."""
    return [*items[:SAMPLE], *items[SAMPLE :: len(items) // SAMPLE + 1]]
