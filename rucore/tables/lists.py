"""Numbers typed or pasted as a list rather than a table."""

import re

from rucore.tables.cells import is_number, is_text
from rucore.tables.grid import Row, sample
from rucore.tables.limits import check_size
from rucore.tables.reading import TableError, quote

# R's c(...), Python's [...] and NumPy's array([...]), with or without a name assigned.
OPENING = re.compile(r"\s*(?:[\w.]+\s*(?:<-|=)\s*)?(?:c\(|(?:\w+\.)?array\(\[|\[(?!\d+\]\s))")
# R prints the position of each line's first value.
R_INDEX = re.compile(r"^ *\[\d+\]", re.MULTILINE)


def as_list(text: str, separator: str | None, flatten: bool) -> tuple[list[Row], list[int]] | None:
    """The values of a list, as rows of one cell, and their lines. None if this is no list."""
    body = text.rstrip()
    opening = OPENING.match(body)
    closed = body.rstrip(";").rstrip(")]")
    if opening and closed != body and not re.search(r"[\[\]()]", closed[opening.end() :]):
        body = "\n" * opening[0].count("\n") + closed[opening.end() :]
        separator = separator or ("," if "," in body else " ")
    elif R_INDEX.match(body.lstrip("\n")):
        body, separator = R_INDEX.sub("", body), " "
    elif not flatten and (separator == "" or not _runs_on(body.strip())):
        return None
    if separator is None:
        separator = _separator(body)
    check_size(body.count(separator) if separator.strip() else len(body.split()))
    rows: list[Row] = []
    numbers: list[int] = []
    for number, line in enumerate(body.split("\n"), start=1):
        if separator == " ":
            cells = [cell.removesuffix(",") for cell in line.split()]
        else:
            line = line.strip().removesuffix(separator)
            cells = line.split(separator) if separator and line else [line] * bool(line)
        rows += [(cell,) for cell in cells]
        numbers += [number] * len(cells)
    probe = [row[0] for row in sample(rows)]
    if not flatten and 2 * sum(map(is_number, probe)) <= sum(map(is_text, probe)):
        return None
    return rows, numbers


def _runs_on(body: str) -> bool:
    """Whether this is one line, or a list wrapped so that all lines but the last end in a comma."""
    if body.endswith(",") and "\n" in body:
        return False
    lines = body.count("\n")
    if lines != body.count(",\n") + body.count(", \n"):
        return False
    # A table can have its last cell empty in every row but the last.
    first, last = body.partition("\n")[0], body.rpartition("\n")[2]
    return not lines or (last.count(",") < first.count(",") and is_number(first.partition(",")[0]))


def _separator(body: str) -> str:
    """What separates the values of a list. An ambiguous comma raises a TableError."""
    for separator in ";\t":
        if separator in body:
            return separator
    words = sample(body.split())
    inner = [word.removesuffix(",") for word in words if "," in word[:-1]]
    if not all(map(is_number, inner)) or (len(words) == 1 and words[0].count(",") > 1):
        return ","
    # In "1,5 2,5" and "1,5, 2,5" the commas inside words are decimal marks. In "10, 12,15, 13" a
    # space may have been forgotten.
    lax = any(word.endswith(",") for word in words) and 2 * len(inner) <= len(words)
    if inner and (len(words) == 1 or lax):
        raise TableError(f"{quote(inner[0])} could be one number or two", "separator", (" ", ","))
    return " "
