"""Tell what separates the cells of a text file."""

import csv
import re
from collections.abc import Iterable, Iterator

from rucore.tables.cells import counts_up, is_number, is_text, split_unit
from rucore.tables.grid import sample
from rucore.tables.reading import SEPARATORS, TableError, quote

# No file has this between its cells, so splitting on it only removes quotation marks.
NO_SEPARATOR = "\x1f"
# Tabs and no-break spaces separate cells as spaces do, except for a no-break space that groups the
# thousands of a number.
_SPACE = re.compile(r"\t|(?<!\d)\u00a0|\u00a0(?!\d{3}(?!\d))")
# A line such as "11 Dec 1974, 24.7" is separated by its comma, although splitting it at the spaces
# would give more numbers.
_DATE_IN_WORDS = re.compile(r"\d\d? [^\W\d]+ \d{2,4},")
# Only this many characters of each line are examined.
LINE_PROBE = 2000

Line = tuple[int, str]


def split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """The cells of each record. A separator of " " is any run of spaces, and "" is none."""
    if separator == " ":
        lines = (_SPACE.sub(" ", line).strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator or NO_SEPARATOR, skipinitialspace=True)


def find_separator(all_lines: list[str]) -> str:
    """The separator that splits the most lines into cells of which some are numbers.

    It is " " for any run of spaces, and "" for a single column. Where "4,03" could be one number or
    two and nothing in the file decides, a TableError asks.
    """
    numbers = sample(range(len(all_lines)))
    lines = [(i + 1, all_lines[i].strip(" \n")[:LINE_PROBE]) for i in numbers]
    lines = [(i, line) for i, line in lines if line.strip() and not line.startswith("# ")]
    split_by = {
        separator: [(i, line) for i, line in lines if _gives_a_number(line, separator)]
        for separator in SEPARATORS
    }
    whole = [(i, line) for i, line in lines if is_number(split_unit(_cells(line, "")[0])[0])]
    most = max(len(whole), *map(len, split_by.values()))
    # Tabs, semicolons and bars are never part of a number, so they win if they split at least half
    # as many lines as any other choice.
    sure = max("\t;|", key=lambda separator: len(split_by[separator]))
    if split_by[sure] and 2 * len(split_by[sure]) >= most:
        mixed = sure == "\t" and any(
            _holds_numbers(_cells(line, sure)) for _, line in split_by[sure]
        )
        return " " if mixed else sure
    if not split_by[","] and not split_by[" "]:
        return ""
    separator = _comma_or_space(lines, split_by)
    if separator == " " and split_by[" "]:
        # The header has the same separator as the rows, so "62 s,A" under "time,diet" is split at
        # the comma and not at the space.
        number, line = split_by[" "][0]
        above = _line_above(lines, number)
        for other in ",;":
            if " " not in above and above.count(other) == line.count(other) > 0:
                return other
    # The lines that can only be several cells, since they are not one number as they stand.
    loose = [_cells(line, separator) for _, line in set(split_by[separator]) - set(whole)]
    if len(loose) > len(whole) or any(not any(map(is_text, cells)) for cells in loose):
        return separator
    doubtful = sorted(set(split_by[separator]) & set(whole))
    if not doubtful:
        header = _cells(_line_above(lines, whole[0][0]), separator)
        return separator if any(len(cells) == len(header) for cells in loose[1:]) else ""
    return _one_column_or_more(lines, whole, doubtful, separator)


def _cells(line: str, separator: str) -> list[str]:
    return next(split([line], separator), None) or [""]


def _gives_a_number(line: str, separator: str) -> bool:
    """Whether splitting the line gives several cells, of which at least one is a number."""
    cells = _cells(line, separator)
    return len(cells) > 1 and any(is_number(split_unit(cell)[0]) for cell in cells)


def _holds_numbers(cells: list[str]) -> bool:
    """Whether a cell is itself several numbers, as when columns are aligned by tabs and spaces."""
    return any(is_text(cell) and all(map(is_number, cell.split())) for cell in cells)


def _line_above(lines: list[Line], number: int) -> str:
    """The nearest line with letters above this line number, which may be the header."""
    above = [line for i, line in lines if i < number and any(map(str.isalpha, line))]
    return above[-1] if above else ""


def _comma_or_space(lines: list[Line], split_by: dict[str, list[Line]]) -> str:
    """Choose between the comma and spaces. `split_by` has the lines that each of them splits."""
    if not (split_by[","] and split_by[" "]):
        return "," if split_by[","] else " "
    if 2 * len(split_by[","]) >= len(split_by[" "]):
        if 2 * sum(bool(_DATE_IN_WORDS.match(line)) for _, line in split_by[","]) > len(
            split_by[","]
        ):
            return ","
        widths = {len(_cells(line, ",")) for _, line in split_by[","]}
        for _, line in lines:
            names = _cells(line, ",")
            if len(names) in widths and all(map(is_text, names)) and not re.search(r"\d,\d", line):
                return ","

    def digits_in_numbers(separator: str) -> int:
        cells = (cell for _, line in lines for cell in _cells(line, separator) if is_number(cell))
        return sum(map(str.isdigit, "".join(cells)))

    return max(", ", key=digits_in_numbers)


def _one_column_or_more(
    lines: list[Line], whole: list[Line], doubtful: list[Line], separator: str
) -> str:
    """Decide whether lines such as "4,03" or "1 234" are one number or two cells.

    `whole` holds the lines that can be read as one number, and `doubtful` those of them that the
    separator can also split. Returns "" for one column, or else the separator.
    """
    above = _line_above(lines, whole[0][0])
    names = _cells(above, separator) if above else []
    rows = [_cells(line, separator) for _, line in doubtful]
    one_number = len(doubtful) < len(whole) or any(re.match(r"0\d", row[-1]) for row in rows)
    if len(names) >= max(map(len, rows)):
        # "Level, m" and "Sea level" may name a single column; "year,level" does not.
        if separator == "," and ", " not in above:
            return separator
        if one_number:
            return ""
        if separator == " " and len(names) == len(rows[0]):
            return separator
    elif one_number or (names and not _numbered(rows)):
        return ""
    if _numbered(rows) and len(names) == len(rows[0]):
        return separator
    number, line = doubtful[0]
    raise TableError(
        f"line {number}, {quote(line)}, could be one number or {len(rows[0])} cells parted by "
        f"{SEPARATORS[separator]}",
        "separator",
        ("", separator),
    )


def _numbered(rows: list[list[str]]) -> bool:
    """Whether the first cells count up for longer than chance would have them."""
    return len(rows) > 2 and counts_up([row[0] for row in rows[:10]])
