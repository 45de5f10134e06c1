"""Cut text into cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from rucore.tables.cells import is_number, unflagged
from rucore.tables.decoding import decode
from rucore.tables.ghcn import is_dly, read_dly
from rucore.tables.grid import Grid, Row, sample
from rucore.tables.limits import MAX_CELLS, check_size
from rucore.tables.lists import as_list
from rucore.tables.reading import TableError, quote
from rucore.tables.separators import find_separator, split

# Excel's way for a file to name its own separator.
DECLARATION = re.compile(r'"?sep=(.)"?.*', re.IGNORECASE)
PADDING = re.compile(r"^ |  |\t")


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
        _align(rows, lines)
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


def _align(rows: list[Row], lines: list[str]) -> None:
    """Where text stands in columns, place by position the cells of lines with too few or many.

    Otherwise an empty cell would shift its neighbours, and a label of two words would be two cells.
    """
    usual = Counter(map(len, filter(None, rows))).most_common(1)
    width = usual[0][0] if usual else 0
    # A short line can be placed by position only if it is padded with spaces or tabs.
    odd = [
        i
        for i, row in enumerate(rows)
        if len(row) > width or (0 < len(row) < width and PADDING.search(lines[i]))
    ]
    if not odd:
        return
    pairs = sample(list(zip(rows, lines, strict=True)))
    full = [line.expandtabs() for row, line in pairs if len(row) == width and is_number(row[-1])]
    full = full or [line.expandtabs() for row, line in pairs if len(row) == width]
    inked = np.zeros(max(map(len, full), default=0) + 1, dtype=bool)
    for line in full:
        for word in re.finditer(r"\S+", line):
            inked[word.start() : word.end()] = True
    spans = np.flatnonzero(np.diff(inked, prepend=False)).reshape(-1, 2).tolist()
    if len(spans) == width:
        for i in odd:
            rows[i] = _by_position(lines[i].expandtabs(), spans) or rows[i]


def _by_position(line: str, spans: list[list[int]]) -> Row | None:
    """The cells of a line, each in the column whose span of characters it overlaps.

    Words that are one space apart may share a cell. Returns None if the line does not fit the
    columns.
    """
    cells, taken = [""] * len(spans), -1
    for phrase in re.finditer(r"\S+(?: \S+)*", line):
        words = phrase[0].split()
        under = [j for j, (a, b) in enumerate(spans) if a < phrase.end() and phrase.start() < b]
        remark = under == [len(spans) - 1] and is_number(unflagged(words[0]))
        if len(under) == 1 and sum(map(is_number, words)) < 2 and not remark:
            words = [phrase[0]]
        if len(under) != len(words) or under[0] <= taken:
            return None
        for taken, word in zip(under, words, strict=True):
            cells[taken] = word.strip('"')
    return tuple(cells)
