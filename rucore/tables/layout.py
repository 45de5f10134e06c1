"""Find the table among a file's rows: its header, and what stands above, below and between."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from rucore.tables.cells import (
    UNIT,
    counts_up,
    extent,
    is_blank,
    is_nearly_number,
    is_number,
    is_text,
    label,
    unflagged,
)
from rucore.tables.grid import Grid, Row, sample
from rucore.tables.reading import TableError, quote

# Details of an export, such as "Latitude, 51.7", are looked for in this many rows.
PREAMBLE = 60
RULE = re.compile(r"```.*|[-=_:+| ]{3,}")
COMMENT = re.compile(r"#(?!N/A|DIV/|VALUE|REF|NAME|NUM|NULL|#*$)|//|%\s")
SUMMARY = re.compile(
    r"(grand )?(totals?|totale?|totaal|sum|summe|somme|gesamt|mean|average|avg|median|mittelwert"
    r"|moyenne|min|max|minimum|maximum|count|sd|std|stdev)\s*[:=]?",
    re.IGNORECASE,
)
# Under a name there may be a unit, or a width and type such as USGS's "15s".
UNDER_NAME = re.compile(rf"{UNIT.pattern}|[(\[].*[)\]]|[-–]|°.|units?|\d+[sdn]")
# In the NRFA's files, "[AM Values]" or "[POT Values]" opens the table, after other lists.
OPENING = re.compile(r"\[\w+ values\]", re.IGNORECASE)
# A row is taken as a header just for being as wide as the table only if that has this many columns.
# With fewer, a title too often has the same number of words by chance.
WIDE = 4


@dataclass(frozen=True)
class Layout:
    """Positions in a grid's rows: of the header, of the data, and of the rest by kind."""

    header: int | None
    data: list[int]
    skipped: dict[str, list[int]]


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
        return (
            texts > 0 and numbers == 0 and _filled(row) >= max(self.width - 1, min(self.width, 2))
        )


def find_layout(grid: Grid, header: bool | int | None) -> Layout:
    """Sort the rows. `header` is as for `read_table`."""
    rows = grid.rows
    if grid.listed:
        return Layout(None, list(range(len(rows))), {})
    skipped: dict[str, list[int]] = {"title": [], "units": [], "blank": [], "comment": []}
    kept = []
    for i, row in enumerate(rows):
        first = row[0] if row else ""
        if not isinstance(first, str) or first[:1].isalnum():
            kept.append(i)
        elif not extent(row):
            skipped["blank"].append(i)
        else:
            (skipped["comment"] if _is_comment(row) else kept).append(i)
    if not kept:
        raise TableError("the file holds no data")
    if not header:
        opening = _after_opening(rows, kept)
        skipped["title"], kept = kept[:opening], kept[opening:]
    pattern = _learn([rows[i] for i in kept])
    if header is None or header is False:
        names, start = _find_header(grid, kept, pattern, wanted=header is None)
        if header is None and names is None:
            names = _commented_header(grid, kept[start], pattern)
    else:
        names = kept[0] if header is True else _row_on_line(grid, header)
        start = sum(i <= names for i in kept)
    if names in skipped["comment"]:
        skipped["comment"].remove(names)
    for i in kept[:start]:
        if i != names:
            skipped["title" if names is None or i < names else "units"].append(i)
    end = len(kept)
    while end > start + 1 and _is_footer(rows[kept[end - 1]], pattern):
        end -= 1
    data = kept[start:end]
    if names is not None:
        heading = [rows[i] for i in (names, *skipped["units"])]
        skipped["repeated header"] = [i for i in data if rows[i] in heading]
        if skipped["repeated header"]:
            data = [i for i in data if rows[i] not in heading]
    if not data:
        raise TableError("there are no rows below the header")
    skipped["footer"] = kept[end:]
    return Layout(names, data, {kind: found for kind, found in skipped.items() if found})


def _after_opening(rows: list[Row], kept: list[int]) -> int:
    """Where in `kept` the table begins, if the file is in sections. Otherwise 0."""
    if not label(rows[kept[0]][0]).startswith("["):
        return 0
    texts = (" ".join(map(label, rows[i])).strip() for i in kept[:-1])
    return next((k for k, text in enumerate(texts, start=1) if OPENING.fullmatch(text)), 0)


def _learn(rows: list[Row]) -> Pattern:
    """The pattern of the rows that hold a number. With none, there is no table to read."""
    probe = [row for row in sample(rows) if any(map(is_number, row))]
    pattern = Pattern(probe) if probe else None
    if pattern is None or not pattern.numeric:
        raise TableError(f"no column of numbers was found; the last row is {show(rows[-1])}")
    return pattern


def _find_header(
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
        in_run = k > 0 and all(_is_mostly_numbers(line, pattern) for line in rows[k - 1 : k + 1])
        if _is_gap(row, pattern) or (flawed and (under_names or in_run or not wanted)):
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
            details = all(is_text(row[0]) or _filled(row) == 1 for row in rows[:k])
            if details and rows[k] not in above and (kept[k] - kept[k - 1] > 1 or not above):
                start = k + 1
    return start


def _is_mostly_numbers(row: Row, pattern: Pattern) -> bool:
    numbers, texts = pattern.count(row)
    return numbers > texts


def _is_gap(row: Row, pattern: Pattern) -> bool:
    """Whether this is a row of data whose numbers are all missing."""
    marked = any(not is_blank(row[j]) for j in pattern.numeric if j < len(row))
    return pattern.count(row) == (0, 0) and (marked or pattern.has_labels(row))


def _is_units(row: Row, above: Row, pattern: Pattern) -> bool:
    """Whether a row under a row of names says more of the same columns."""
    cells = [label(cell) for cell in row if not is_blank(cell)]
    units = sum(bool(UNDER_NAME.fullmatch(cell)) for cell in cells)
    both_marked = all(re.match(r"#\w", label(line[0])) for line in (row, above))
    if both_marked and units and extent(above) == extent(row) == pattern.width:
        return True
    if extent(above) == pattern.width >= WIDE and not any(map(is_number, cells)):
        spells_a_date = len(cells) > pattern.width and "yyyy" in cells
        if spells_a_date or 2 * units > len(cells):
            return True
    # A lone "m" under several words is more likely a header under a title.
    under_title = _filled(above) == 1 and " " in label(above[0]) and cells[0].isalpha()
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
    return _filled(row) > 1 or pattern.width == 1 or is_blank(row[0]) or (quoted and len(row) == 1)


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


def _commented_header(grid: Grid, first: int, pattern: Pattern) -> int | None:
    """NumPy's `savetxt` writes the header as a comment. Others add units, or a blank line."""

    def names(i: int) -> Row:
        if i < 0 or not grid.rows[i] or not label(grid.rows[i][0]).startswith("#"):
            return ()
        row = uncommented(grid, i)
        return row if len(row) == pattern.width and all(map(is_text, row)) else ()

    i = first - 1
    while i > 0 and "".join(map(label, grid.rows[i])) in ("", "#"):
        i -= 1
    if names(i) and names(i - 1) and _is_units(names(i), names(i - 1), pattern):
        return i - 1
    return i if names(i) else None


def uncommented(grid: Grid, i: int) -> Row:
    """A row without its leading "# ". A "#" with no space goes if the next row has one too."""
    row, below = grid.rows[i], grid.rows[i + 1 : i + 2]
    first = label(row[0])
    if first == "#":
        return row[1:] if grid.separator == " " else row
    marked = any(line and label(line[0]).startswith("#") for line in below)
    return (first.removeprefix("#" if marked else "# ").strip(), *row[1:])


def _is_comment(row: Row) -> bool:
    """Whether the row is a ruled line or a comment. A header such as "#YY MM" is neither."""
    text = " ".join(map(label, row)).strip()
    if RULE.fullmatch(text) and re.search(r"```|[-=_]{3}", text):
        return True
    return bool(COMMENT.match(text)) and not (text[1:2].isalnum() and _filled(row) > 1)


def _is_footer(row: Row, pattern: Pattern) -> bool:
    """Whether a row at the end is a total or a closing remark, and not data."""
    if pattern.has_labels(row):
        return False
    first = next(cell for cell in row if not is_blank(cell))
    if any(SUMMARY.fullmatch(label(cell)) for cell in row):
        return True
    numbers, texts = pattern.count(row)
    if not is_text(first) or is_nearly_number(first) or _is_gap(row, pattern):
        return False
    return numbers == 0 or texts > 0


def _row_on_line(grid: Grid, line: int) -> int:
    """The grid position of the row that starts on this line of the file."""
    if line not in grid.lines or not extent(grid.rows[grid.lines.index(line)]):
        raise TableError(f"there is no header on line {line}, counting from 1", "header")
    return grid.lines.index(line)


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)


def _shape(cell: object) -> str:
    """The cell with each run of digits as "9", so that all the dates of a column are alike."""
    return re.sub(r"\d+", "9", str(cell).strip())


def show(row: Row) -> str:
    """A row, for a message."""
    return quote(" ".join(map(label, row)))
