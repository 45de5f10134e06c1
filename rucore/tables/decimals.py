"""Decide whether the mark in a number such as 1,234 or 1.234 is decimal or groups thousands."""

import re

from rucore.tables.cells import UNIT, marks, plain
from rucore.tables.columns import PADDED_CODE, Column
from rucore.tables.grid import SAMPLE, Grid
from rucore.tables.layout import Layout
from rucore.tables.reading import DECIMALS, TableError, quote

# A number with one mark in running text, and any unit after it. Parts of a longer date, time,
# list or address, such as 1.2.2020 or 10.5194/x, do not match.
_IN_TEXT = re.compile(
    rf"(?<![\w.,/-])(?<!\d:)(-?\d+[.,]\d+)( ?(?:{UNIT.pattern}))?(?![\w/:]|[.,-]\d)"
)
# Without a unit, these are more likely a date or a version than a measurement.
_NOT_MEASURED = re.compile(r"0\d.*|\d\d?\.(19|20)\d\d|[1-9][.,]\d")
_VERSION = re.compile(r"\b(version|v)\W*[\d.]+", re.IGNORECASE)


def marks_in_text(grid: Grid, layout: Layout) -> dict[str, str]:
    """For each decimal mark that the titles, header or footer use, an example and its line."""
    around = [i for rows in layout.skipped.values() for i in rows[:SAMPLE]]
    around += [] if layout.header is None else [layout.header]
    found: dict[str, str] = {}
    for i in sorted(around):
        text = plain(" ".join(cell for cell in grid.rows[i] if isinstance(cell, str)))
        for number, unit in _IN_TEXT.findall(_VERSION.sub("", text)):
            mark = "." if number == PADDED_CODE else marks(number)
            if mark in DECIMALS and (unit or not _NOT_MEASURED.fullmatch(number)):
                found.setdefault(mark, f"{quote(number)} on line {grid.lines[i]}")
    return found


def decimal_marks(
    columns: list[Column], separator: str | None, in_text: dict[str, str]
) -> tuple[list[str], str | None]:
    """Each column's decimal mark, and a note if the table's own numbers did not show it.

    A column's own cells decide first, then the other columns, then the text around the table.
    `in_text` is from `marks_in_text`.
    """
    evidence = [column.evidence() for column in columns]
    in_table = {mark for found in evidence for mark in found}
    chosen, note = [], None
    for column, found in zip(columns, evidence, strict=True):
        if len(found) > 1:
            point, comma = (column.place(found[mark]) for mark in DECIMALS)
            message = f"one column has both decimal marks: {point} and {comma}"
            raise TableError(message, "decimal", tuple(DECIMALS))
        if found or len(in_table) == 1:
            chosen.append(next(iter(found or in_table)))
            continue
        mark = "." if column.doubtful(",") is None else ","
        chosen.append(mark)
        at = column.doubtful(mark)
        if at is None or (mark, separator) == (".", ","):
            continue
        name, place = DECIMALS[mark], column.place(at)
        note = f"The {name} in {place} was taken as a decimal {name}"
        unopposed = not in_table and not column.has_hundreds()
        # The text can show that this mark is decimal, but not that it groups thousands: files
        # with decimal commas often give their coordinates with points.
        if unopposed and set(in_text) == {mark}:
            note += f", as in {in_text[mark]}."
        # Three decimals are common, so a point is doubted only where there is a reason to.
        elif unopposed and mark == "." and separator != ";" and set(in_text) != {","}:
            note += "."
        else:
            message = f"the mark in {place} could be decimal or could group thousands"
            raise TableError(message, "decimal", tuple(DECIMALS))
    return chosen, note
