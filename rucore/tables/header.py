"""Find the row that names a table's columns, among titles, units and comments."""

import re

from rucore.tables.cells import (
    UNIT,
    counts_up,
    extent,
    is_blank,
    is_nearly_number,
    is_number,
    is_text,
    label,
)
from rucore.tables.grid import Grid, Row, sample
from rucore.tables.pattern import Pattern, filled, show
from rucore.tables.reading import TableError

# Details of an export, such as "Latitude, 51.7", are looked for in this many rows.
PREAMBLE = 60
COMMENT_MARKS = ("#", "%", "//")
# Under a name there may be a unit, or a width and type such as USGS's "15s".
UNDER_NAME = re.compile(rf"{UNIT.pattern}|[(\[].*[)\]]|[-–]|°.|units?|\d+[sdn]")
# A row is taken as a header just for being as wide as the table only if that has this many columns.
# With fewer, a title too often has the same number of words by chance.
WIDE = 4


def find_header(
    grid: Grid, kept: list[int], pattern: Pattern, wanted: bool
) -> tuple[int | None, int]:
    """Find the header by walking up from the first row that is plainly data.

    `kept` holds the grid positions of the rows that are neither blank nor comments. Returns the
    header's grid position, or None, and the index in `kept` at which the data start. If no header
    is `wanted`, only the start is found.
    """
    rows = [grid.rows[i] for i in kept]
    start = _first_plain_row(rows, kept, pattern)
    names = None
    # Between the header and the first plain row there may be a row of units, which is skipped, and
    # rows of data with missing or mistyped values, which move the start up.
    for k in range(start - 1, -1, -1):
        row = rows[k]
        under_names = k > 0 and kept[k] - kept[k - 1] == 1 and pattern.is_names(rows[k - 1])
        if under_names and _is_units(row, rows[k - 1], pattern):
            continue
        flawed = pattern.count(row)[0] or pattern.has_labels(row) or is_nearly_number(row[0])
        in_run = k > 0 and all(pattern.is_mostly_numbers(line) for line in rows[k - 1 : k + 1])
        if pattern.is_gap(row) or (flawed and (under_names or in_run or not wanted)):
            start = k
            continue
        names = k if wanted and _can_name(row, pattern, grid.quoted) else None
        if k >= 2 and _ends_details(rows[k - 2 : k + 1]):
            names = None
        break
    doubtful = wanted and (names is None or not pattern.is_names(rows[names]))
    if doubtful and _is_numbered_header(rows[start : start + 2], pattern, grid.lines[kept[start]]):
        names, start = start, start + 1
    return (None if names is None else kept[names]), start


def _first_plain_row(rows: list[Row], kept: list[int], pattern: Pattern) -> int:
    """The index of the first row that is plainly data."""
    start = next((k for k, row in enumerate(rows) if pattern.is_data(row)), None)
    if start is None:
        start = next(k for k, row in enumerate(rows) if pattern.count(row)[0])
    if pattern.width == 1:
        return start
    # Above a narrow table, lines such as "Latitude, 51.7" look like data. If a row of names follows
    # them, the data start after that row.
    for k in range(start + 1, min(PREAMBLE, len(rows) // 2)):
        if pattern.is_names(rows[k]) and not pattern.has_labels(rows[k]):
            above = [row for row in rows[:k] if pattern.is_names(row)]
            details = all(is_text(row[0]) or filled(row) == 1 for row in rows[:k])
            if details and rows[k] not in above and (kept[k] - kept[k - 1] > 1 or not above):
                start = k + 1
    return start


def _is_units(row: Row, above: Row, pattern: Pattern) -> bool:
    """Whether a row under a row of names says more of the same columns."""
    cells = [label(cell) for cell in row if not is_blank(cell)]
    units = sum(bool(UNDER_NAME.fullmatch(cell)) for cell in cells)
    both_marked = all(re.match(r"#\w", label(line[0])) for line in (row, above))
    if both_marked and units and extent(above) == extent(row) >= pattern.width:
        return True
    if extent(above) >= pattern.width >= WIDE and not any(map(is_number, cells)):
        spells_a_date = len(cells) > pattern.width and "yyyy" in cells
        if spells_a_date or 2 * units > len(cells):
            return True
    # A lone "m" under several words is more likely a header under a title.
    under_title = filled(above) == 1 and " " in label(above[0]) and cells[0].isalpha()
    return not under_title and units == len(cells)


def _ends_details(rows: list[Row]) -> bool:
    """Whether the last of these rows ends a block of metadata, and so is not a header.

    The NRFA's daily files end theirs with "data,first,1991-01-01" and "data,last,2019-09-30": the
    rows are equally wide, start with the same word, and end in a figure.
    """
    *_, above, row = rows
    alike = len({extent(line) for line in rows}) == 1 and row[0] == above[0]
    return alike and row != above and is_text(row[0]) and bool(re.match(r"\d", label(row[-1])))


def _can_name(row: Row, pattern: Pattern, quoted: bool) -> bool:
    """Whether the row above the data can be a header. A title fills only its first cell."""
    if 3 * len(row) < pattern.width:
        # A title that was split at its spaces has far fewer cells than a wide table.
        return False
    return filled(row) > 1 or pattern.width == 1 or is_blank(row[0]) or (quoted and len(row) == 1)


def _is_numbered_header(rows: list[Row], pattern: Pattern, line: int) -> bool:
    """Whether a first row such as "site, 2019, 2020" or ", 0, 1" is a header."""
    if len(rows) < 2:
        return False
    first, second = ([row[j] for j in pattern.numeric if j < len(row)] for row in rows)
    if is_blank(rows[0][0]) and not is_blank(rows[1][0]):
        names = [cell for cell in rows[0][1:] if not is_blank(cell)]
        return counts_up(names) or list(map(label, names)) == ["0"]
    if not counts_up(first) or counts_up(second):
        return False
    years = all(re.fullmatch(r"(19|20)\d\d", label(cell)) for cell in first)
    if years and is_text(rows[0][0]) and not pattern.has_labels(rows[0]):
        return True
    if years or len(first) > 2 or label(first[0]) == "0":
        message = f"line {line}, {show(rows[0])}, could be data or the names of the columns"
        raise TableError(message, "header", (line, False))
    return False


def prefer_commented(
    grid: Grid, kept: list[int], pattern: Pattern, found: int | None, start: int
) -> tuple[int | None, int]:
    """Revise `found` and `start`, from `find_header`, if the real header is a comment."""
    if start == len(kept):
        return found, start
    most_cells = max(len(grid.rows[i]) for i in sample(kept[start:]))
    comment = _commented_header(grid, kept[start], pattern, most_cells)
    if found is None:
        return comment, start
    row = grid.rows[found]
    if comment is not None:
        # A comment may also follow a real header. A title or a legend is seldom as wide as the
        # table, or else a blank line sets it apart.
        follows = all(map(extent, grid.rows[found:comment]))
        return (found if follows and _fits(grid, row, pattern, most_cells) else comment), start
    # Below a commented header, a row of units or a flawed row of data can pass for the names.
    if (comment := _commented_header(grid, found, pattern, most_cells)) is not None:
        if pattern.is_mostly_numbers(row) and not counts_up(row[1:]):
            return comment, start - 1
        if _is_units(row, uncommented(grid, comment), pattern):
            return comment, start
    return found, start


def _commented_header(grid: Grid, below: int, pattern: Pattern, most_cells: int) -> int | None:
    """The position of a header that is written as a comment, just above the row `below`.

    NumPy's `savetxt` and many agencies write it so, some with units or a blank line under it.
    """

    def names(i: int) -> Row:
        if i < 0 or not grid.rows[i] or not label(grid.rows[i][0]).startswith(COMMENT_MARKS):
            return ()
        row = uncommented(grid, i)
        return row if _fits(grid, row, pattern, most_cells) else ()

    i = below - 1
    while i > 0 and not "".join(map(label, grid.rows[i])).strip("#-= "):
        i -= 1
    if names(i) and names(i - 1) and _is_units(names(i), names(i - 1), pattern):
        return i - 1
    return i if names(i) else None


def _fits(grid: Grid, row: Row, pattern: Pattern, most_cells: int) -> bool:
    """Whether a row is in words, and has as many as the table has columns.

    The last columns may be empty, so it may be as wide as the longest row of data: `most_cells`.
    """
    # Some programs drop empty last cells with their separators. A line that is wider still is then
    # a header if it is a list of single words, and not a sentence with commas in it.
    is_list = grid.separator != " " and not any(" " in label(cell) for cell in row)
    wide = pattern.width <= extent(row) and (extent(row) <= most_cells or is_list)
    return wide and 2 * sum(map(is_text, row)) > extent(row) and not any(map(is_number, row))


def uncommented(grid: Grid, i: int) -> Row:
    """A row without its comment mark. A "#" with no space goes if the next row has one too."""
    row, below = grid.rows[i], grid.rows[i + 1 : i + 2]
    first = label(row[0])
    if first in COMMENT_MARKS:
        return row[1:] if grid.separator == " " else row
    if any(line and label(line[0]).startswith("#") for line in below):
        first = first.removeprefix("#")
    mark, _, rest = first.partition(" ")
    return ((rest if mark in COMMENT_MARKS else first).strip(), *row[1:])
