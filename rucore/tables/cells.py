"""What one cell holds: a number in some spelling, a mark for a missing value, or text."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rucore.tables.grid import Cell, Row

# The marks for a missing value in a column of text. They are fewer than in a column of numbers,
# since "none" or "-" may well be the name of a group.
MISSING_LABELS = frozenset({"", "NA", "N/A", "n/a", "#N/A", "NaN", "nan", "<NA>", "NULL"})
MISSING_NUMBERS = frozenset(
    {label.lower() for label in MISSING_LABELS}
    | {"n.a.", "nd", "n.d.", "none", "missing", "-", "--", "---", "—", ".", "..", "?", "*", "-nan"}
)

_PLAIN = str.maketrans(
    dict(zip("０１２３４５６７８９．，＋’", "0123456789.,+'", strict=True))
    | dict.fromkeys("−–‐‑‒－", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    """The pattern of a number with this decimal mark, and this mark between thousands."""
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?: \d{{3}})+|(?:'\d{{3}})+)"
    fixed = rf"(?:{whole})(?:{decimal}\d+)?|{decimal}\d+"
    if group == ",":
        # India's lakhs and crores, and NumPy's "12." for a whole number.
        fixed += r"|[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d+)?|\d+\."
    size = rf"(?:{fixed}|(?:\d+{decimal}?\d*|{decimal}\d+)e[-+]?\d+|inf|infinity)"
    return re.compile(rf"[-+]?{size}|\({size}\)|{size}-", re.ASCII | re.IGNORECASE)


# Thousands may be grouped by the other mark, by spaces or by apostrophes. Accounts write a negative
# number in brackets, or with its sign last.
GRAMMARS = {".": _grammar(r"\.", ","), ",": _grammar(",", r"\.")}
# Longer cells are text. Skipping them keeps the patterns quick.
LONGEST_NUMBER = 100
# A cell that was meant as a value but is not a plain number: ">70", "about 4", "4.03 m", or a
# spreadsheet's "#DIV/0!".
NEARLY_NUMBER = re.compile(
    r"([<>~≈≤≥=$€£]+|about|approx\.?|ca?\.)? ?-?\d[\d.,]* ?[^\s\d]{0,4}|#[A-Z/0]+[!?]"
)
# A flag after a number: a footnote's mark, or E for estimated. Such numbers must be kept, because
# the largest values are the likeliest to be flagged.
FLAG = re.compile(
    r"(?<=\d)(?: ?[*†‡#]{1,3}| ?E| ?\([Ee]\)|[*†‡#]* *\(?(?i:provisional|estimated?)\)?)$"
)
UNIT = re.compile(
    r"%|[°º] ?[CFK]?|deg(?:rees)? ?[CFT]?|[^\W\d]\w{0,2}/\w{1,3}|[kcmµ]?[mgsl][²³23]?|m[³3] ?s-1"
    r"|[CFKh]|ft|feet|in|inch(?:es)?|(?:milli|centi)?met(?:re|er)s|nmi|[hk]?Pa|mb(?:ar)?"
    r"|cfs|cumecs|kts?|kn|knots|mph|kph|sec|hr|hours|days|yr"
)
_WITH_UNIT = re.compile(rf"(.*?\d) ?({UNIT.pattern})")


def plain(text: str) -> str:
    """Typographic digits, signs and spaces as their ASCII forms."""
    return text if text.isascii() else text.translate(_PLAIN)


def marks(text: str) -> str:
    """The decimal marks under which plain, stripped text is a number: "", ".", "," or ".,"."""
    if len(text) > LONGEST_NUMBER:
        return ""
    return "".join([mark for mark, grammar in GRAMMARS.items() if grammar.fullmatch(text)])


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, with either a decimal point or a decimal comma."""
    return not isinstance(cell, str) or bool(marks(plain(cell).strip()))


def unflagged(cell: Cell) -> Cell:
    """The cell without a flag after its last digit."""
    return FLAG.sub("", cell.strip()) if isinstance(cell, str) else cell


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit of a cell such as "4.03 m". Any other has "" for its unit."""
    if isinstance(cell, str) and len(cell) <= LONGEST_NUMBER:
        match = _WITH_UNIT.fullmatch(plain(cell).strip())
        if match and marks(match[1]):
            return match[1], match[2]
    return cell, ""


def is_nearly_number(cell: Cell) -> bool:
    """Whether the cell was meant as a value, and so is neither header nor footer."""
    return bool(NEARLY_NUMBER.fullmatch(label(cell)[:LONGEST_NUMBER]))


def is_blank(cell: Cell) -> bool:
    """Whether there is nothing but space."""
    return isinstance(cell, str) and not cell.strip()


def is_text(cell: Cell) -> bool:
    """Whether the cell is neither a number nor a mark for a missing value."""
    return not is_number(cell) and plain(str(cell)).strip().lower() not in MISSING_NUMBERS


def label(cell: Cell) -> str:
    """The cell as text."""
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def extent(row: Row) -> int:
    """The length of a row without its trailing blanks."""
    end = len(row)
    while end and is_blank(row[end - 1]):
        end -= 1
    return end


def whole_numbers(cells: Sequence[Cell]) -> list[int] | None:
    """The cells as integers, if all are bare digits."""
    labels = list(map(label, cells))
    bare = all(text.isdecimal() and len(text) < LONGEST_NUMBER for text in labels)
    return list(map(int, labels)) if bare else None


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether two or more cells run 1, 2, 3 or 1931, 1932, 1933."""
    values = whole_numbers(cells) or []
    return len(values) > 1 and all(b - a == 1 for a, b in pairwise(values))
