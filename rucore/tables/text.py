"""Cut text into cells."""

import csv
import re
from collections.abc import Sequence

from rucore.tables.alignment import align
from rucore.tables.cells import is_number
from rucore.tables.decoding import decode
from rucore.tables.ghcn import is_dly, read_dly
from rucore.tables.grid import Grid, Row, sample
from rucore.tables.limits import MAX_CELLS, check_size
from rucore.tables.lists import as_list
from rucore.tables.reading import TableError, quote
from rucore.tables.separators import find_separator, split

# Excel's way for a file to name its own separator.
DECLARATION = re.compile(r'"?sep=(.)"?.*', re.IGNORECASE)


def read_text(data: bytes, encoding: str | None, separator: str | None, flatten: bool) -> Grid:
    """The cells of a text file."""
    text, encoding, notes = decode(data, encoding)
    check_size(text.count("\n") - 1)
    if separator is None and not flatten and is_dly(text):
        return read_dly(text, encoding, notes)
    if listed := as_list(text, separator, flatten):
        return Grid(*listed, encoding, "", listed=True, notes=notes)
    if declared := DECLARATION.match(text):
        separator = declared[1] if separator is None else separator
        text = text[declared.end() :]
    lines = [line + "\n" for line in text.removesuffix("\n").split("\n")]
    if separator is None:
        separator = find_separator(lines)
    if separator.strip(" ") and text.count(separator) > MAX_CELLS:
        check_size(len(lines), text.count(separator) // len(lines) + 1)
    rows, numbers = _records(lines, separator)
    check_size(len(rows) - 1, max(map(len, rows)))
    if separator == " " and len(rows) == len(lines):
        align(rows, lines)
    probe = [line for line in sample(lines) if line.strip()]
    quoted = 2 * sum(line.startswith('"') for line in probe) > len(probe)
    return Grid(rows, numbers, encoding, separator, quoted=quoted, notes=notes)


def _records(lines: list[str], separator: str) -> tuple[list[Row], Sequence[int]]:
    """The rows, and the line on which each starts. A quoted cell may span several lines."""
    rows: list[Row] = []
    try:
        rows.extend(map(tuple, split(lines, separator)))
    except csv.Error:
        line = len(rows) + 1
        raise TableError(
            f"a cell near line {line} does not end: look for a stray quotation mark"
        ) from None
    if len(rows) == len(lines):
        return rows, range(1, len(rows) + 1)
    numbers, number = [], 1
    for row in rows:
        numbers.append(number)
        inner = [piece for cell in row for piece in str(cell).split("\n")[1:]]
        for piece in inner:
            cells = next(split([piece.replace('"', "")], separator), [])
            if len(cells) >= len(row) and any(map(is_number, cells)):
                raise TableError(
                    f"a stray quotation mark on line {number}, {quote(lines[number - 1])}, takes "
                    "the rows after it into one cell: remove it"
                )
        number += 1 + len(inner)
    return rows, numbers
