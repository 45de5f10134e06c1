"""Find the table among a file's rows: its header, and what stands above, below and between."""

import re
from dataclasses import dataclass

from rucore.tables.cells import (
    extent,
    is_blank,
    is_nearly_number,
    is_number,
    is_text,
    label,
)
from rucore.tables.grid import Grid, Row, sample
from rucore.tables.header import find_header, prefer_commented
from rucore.tables.pattern import Pattern, filled, show
from rucore.tables.reading import TableError

RULE = re.compile(r"```.*|[-=_:+| ]{3,}")
COMMENT = re.compile(r"#(?!N/A|DIV/|VALUE|REF|NAME|NUM|NULL|#*$)|//|%\s")
SUMMARY = re.compile(
    r"(grand )?(totals?|totale?|totaal|sum|summe|somme|gesamt|mean|average|avg|median|mittelwert"
    r"|moyenne|min|max|minimum|maximum|count|sd|std|stdev)\s*[:=]?",
    re.IGNORECASE,
)
# In the NRFA's files, "[AM Values]" or "[POT Values]" opens the table, after other lists.
OPENING = re.compile(r"\[\w+ values\]", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Positions in a grid's rows: of the header, of the data, and of the rest by kind."""

    header: int | None
    data: list[int]
    skipped: dict[str, list[int]]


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
        names, start = find_header(grid, kept, pattern, wanted=header is None)
        if header is None:
            names, start = prefer_commented(grid, kept, pattern, names, start)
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


def _is_comment(row: Row) -> bool:
    """Whether the row is a ruled line or a comment. A header such as "#YY MM" is neither."""
    text = " ".join(map(label, row)).strip()
    if RULE.fullmatch(text) and re.search(r"```|[-=_]{3}", text):
        return True
    return bool(COMMENT.match(text)) and not (text[1:2].isalnum() and filled(row) > 1)


def _is_footer(row: Row, pattern: Pattern) -> bool:
    """Whether a row at the end is a total or a closing remark, and not data."""
    if pattern.has_labels(row):
        return False
    first = next(cell for cell in row if not is_blank(cell))
    if any(SUMMARY.fullmatch(label(cell)) for cell in row):
        return True
    numbers, texts = pattern.count(row)
    if not is_text(first) or is_nearly_number(first) or pattern.is_gap(row):
        return False
    return numbers == 0 or texts > 0


def _row_on_line(grid: Grid, line: int) -> int:
    """The grid position of the row that starts on this line of the file."""
    if line not in grid.lines or not extent(grid.rows[grid.lines.index(line)]):
        raise TableError(f"there is no header on line {line}, counting from 1", "header")
    return grid.lines.index(line)
