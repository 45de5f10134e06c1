"""GHCN's daily ".dly" files: a line for each month of each element, in fixed-width cells."""

import calendar
import re

from rucore.tables.grid import Grid, Row
from rucore.tables.limits import check_size
from rucore.tables.reading import TableError, quote

# The station, year, month and element; then for each of 31 days a value and three flags.
LINE = re.compile(r"(\w{11})(\d{4})(0[1-9]|1[0-2])([A-Z][\w*]{3})((?:[ \d-]{4}\d...){30}.{5,8})")
# In characters. A day is its value and the flags.
VALUE_WIDTH, DAY_WIDTH = 5, 8


def is_dly(text: str) -> bool:
    """Whether the first line of the text is in the .dly layout."""
    return bool(LINE.fullmatch(text.partition("\n")[0]))


def read_dly(text: str, encoding: str, notes: tuple[str, ...]) -> Grid:
    """The file as a grid with a row for each day of each element."""
    check_size(31 * text.count("\n"))
    rows: list[Row] = []
    lines: list[int] = []
    for number, line in enumerate(text.rstrip().split("\n"), start=1):
        if not (match := LINE.fullmatch(line)):
            raise TableError(f"line {number}, {quote(line)}, is not in GHCN's .dly layout")
        station, year, month, element, cells = match.groups()
        days = range(calendar.monthrange(int(year), int(month))[1])
        for day in days:
            value = cells[DAY_WIDTH * day :][:VALUE_WIDTH]
            rows.append((station, f"{year}-{month}-{day + 1:02}", element, value))
        lines += [number] * len(days)
    note = "Read GHCN's .dly layout as station, date, element and value, without the flags."
    return Grid(rows, lines, encoding, "", listed=True, notes=(*notes, note))
