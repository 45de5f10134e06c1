"""What the reader tells its caller."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

# A note names this many lines or cells, and quotes this many characters of each.
EXAMPLES = 3
EXCERPT = 60

SEPARATORS = {
    ",": "commas",
    ";": "semicolons",
    "\t": "tabs",
    "|": "bars",
    " ": "spaces",
}
DECIMALS = {".": "point", ",": "comma"}
# The end of the warning about a code for a missing value. The page uses it to find and drop that
# warning, because its fits leave such codes out.
KEPT_CODE = "which was kept as a number. If it is a code for a missing value, read it as missing."


class TableError(ValueError):
    """A file that cannot be read, or not without a choice.

    Attributes
    ----------
    cause
        The message, without its advice on keywords.
    option
        The keyword of `read_table` that settles it, or None if none does.
    choices
        Likely values for that keyword.
    """

    def __init__(
        self, message: str, option: str | None = None, choices: Sequence[Any] = ()
    ) -> None:
        self.cause, self.option, self.choices = message, option, tuple(choices)
        advice = " or ".join(f"{option}={choice!r}" for choice in self.choices)
        super().__init__(f"{message}. Give {advice}" if advice else message)


class TableWarning(UserWarning):
    """Values may have been lost or misread. The table's `Reading` says the same."""


@dataclass(frozen=True)
class Reading:
    """How a file was read. It is kept as `table.attrs["reading"]`.

    Attributes
    ----------
    encoding, separator
        Of a text file; None for a workbook. The separator is " " for any run of spaces, and "" for
        a single column.
    decimal
        The decimal mark.
    sheet, sheets
        The sheet read, and all those in the workbook.
    header
        The line, counted from 1, that named the columns; or None.
    skipped
        How many lines were left out, as (kind, count) pairs. The kinds are "title", "blank",
        "units", "comment", "repeated header" and "footer".
    row_names
        Whether a first column of row names was dropped.
    missing, not_numbers
        (column, count) pairs, for the cells marked as missing, and for other text in a column of
        numbers. Both are NaN in the table.
    codes
        Numbers such as −999 that were kept, but look like codes for a missing value.
    notes
        All of that, in sentences.
    warnings
        Those of the notes that need a look.
    preamble
        The titles and comments above the table, a line each.
    """

    encoding: str | None
    separator: str | None
    decimal: str
    sheet: str | None
    sheets: tuple[str, ...]
    header: int | None
    skipped: tuple[tuple[str, int], ...]
    row_names: bool
    missing: tuple[tuple[str, int], ...]
    not_numbers: tuple[tuple[str, int], ...]
    codes: tuple[float, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    preamble: tuple[str, ...] = ()


def quote(text: object) -> str:
    """The start of a cell or line, in quotation marks."""
    shown = " ".join(str(text)[: 2 * EXCERPT].split())
    return f"“{shown[:EXCERPT]}…”" if len(shown) > EXCERPT else f"“{shown}”"


def counted(n: int, noun: str) -> str:
    """As in "1 row" and "1,200 rows"."""
    return f"{n:,} {noun}{'s' * (n != 1)}"


def listed(examples: Sequence[str], total: int) -> str:
    """The first few of `total` things."""
    more = f" and {total - EXAMPLES:,} more" if total > EXAMPLES else ""
    return ", ".join(examples[:EXAMPLES]) + more


def figure(x: float, digits: int = 6) -> str:
    """A number for a sentence, to this many significant digits."""
    return f"{float(f'{x:.{digits}g}'):,.12g}".replace("-", "−", 1)
