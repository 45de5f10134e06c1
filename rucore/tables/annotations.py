"""What is written beside the numbers: a unit in each cell, or a remark at the end of a row."""

import re
from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from rucore.tables.cells import extent, is_number, is_text, label, split_unit, unflagged
from rucore.tables.columns import MAX_GROUPS
from rucore.tables.grid import Cell, Grid, Row, sample
from rucore.tables.reading import EXAMPLES, counted, listed, quote

# Cells such as "10 mg" are the labels of groups, and keep their unit, if there are few distinct
# ones and each occurs at least this many times on average.
GROUP_SIZE = 3
_WORD = re.compile(r"[^\W\d_]{2}")


def without_units(grid: Grid) -> Grid:
    """The grid with the unit taken off, in each column where most values have the same one.

    A cell with another unit stays text, so that metres and centimetres are never mixed.
    """
    columns = enumerate(zip_longest(*sample(grid.rows), fillvalue=""))
    units = {j: unit for j, cells in columns if (unit := _usual_unit(cells))}
    if not units:
        return grid

    def bare(cell: Cell, unit: str | None) -> Cell:
        number, found = split_unit(cell) if unit else (cell, "")
        return number if found == unit else cell

    rows = [tuple(bare(cell, units.get(j)) for j, cell in enumerate(row)) for row in grid.rows]
    notes = (
        f"Took the unit {quote(u)} off the numbers in column {j + 1}." for j, u in units.items()
    )
    return replace(grid, rows=rows, notes=(*grid.notes, *notes))


def _usual_unit(cells: tuple[Cell, ...]) -> str | None:
    """The unit that most cells of a column end in, or None if they are not values with a unit."""
    marked = [cell for cell in cells if split_unit(cell)[1]]
    if not marked or len(set(marked)) <= min(MAX_GROUPS, len(marked) / GROUP_SIZE):
        return None
    unit, count = Counter(split_unit(cell)[1] for cell in marked).most_common(1)[0]
    others = sum(map(is_text, cells)) - len(marked)
    return unit if count > max(others, sum(map(is_number, cells))) else None


def _holds_numbers(cells: tuple[Cell, ...]) -> bool:
    """Whether fewer than half of a column's cells are text."""
    return 2 * sum(is_text(unflagged(cell)) for cell in cells) < len(cells)


def without_remarks(
    rows: list[Row], lines: list[int], width: int, separator: str | None
) -> tuple[list[Row], list[str]]:
    """Cut remarks such as "Provisional" off rows that are longer than the header's `width`.

    Returns the rows, and a note if any was cut. A separator inside a cell also makes a row too
    long, but that puts a word in a column of numbers, or a number after the last column. If any
    long row looks like that, no row is changed.
    """
    long = [i for i, row in enumerate(rows) if len(row) > width and extent(row) > width]
    if not long:
        return rows, []
    usual = [row for row in sample(rows) if extent(row) <= width] or [rows[long[0]]]
    columns = list(zip_longest(*usual, fillvalue=""))[:width]
    numeric = [j for j, cells in enumerate(columns) if _holds_numbers(cells)]
    if width - 1 not in numeric:
        # The words may be the rest of a label, such as "New York".
        return rows, []
    remarks = {i: " ".join(map(label, rows[i][width:])).strip() for i in long}
    if len(long) == len(rows) and len(set(remarks.values())) > 1:
        # Every row has an extra cell, and these differ, so they are a real column and the header
        # lacks a name. R writes row names so.
        return rows, []
    for i, remark in remarks.items():
        row = rows[i]
        in_words = _WORD.search(remark) or (is_text(remark) and separator == " ")
        if not in_words or is_number(row[width]):
            return rows, []
        if any(is_text(unflagged(row[j])) for j in numeric):
            return rows, []
    examples = [f"{quote(remarks[i])} on line {lines[i]}" for i in long[:EXAMPLES]]
    note = (
        f"Kept {counted(len(long), 'row')} without a closing remark: {listed(examples, len(long))}."
    )
    return [row[:width] for row in rows], [note]
