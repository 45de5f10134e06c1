"""Place the cells of text that stands in columns by their position on the line.

Split at its spaces alone, a line with an empty cell would shift the cells after it, and a label of
two words would be two cells.
"""

import re
from collections import Counter

import numpy as np

from rucore.progress import pulse
from rucore.tables.cells import is_number, unflagged
from rucore.tables.grid import SAMPLE, Row, sample
from rucore.tables.header import UNDER_NAME

# The characters of a line that a column occupies: the first, and the one after the last.
Span = tuple[int, int]

PADDING = re.compile(r"^ |  |\t")
WORD = re.compile(r"\S+")
# Words that are one space apart, and so may share a cell.
PHRASE = re.compile(r"\S+(?: \S+)*")


def align(rows: list[Row], lines: list[str]) -> None:
    """Replace each row that has too few or too many cells, if its line fits the columns."""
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
    full = [i for i in sample(range(len(rows))) if len(rows[i]) == width]
    full = [i for i in full if is_number(rows[i][-1])] or full
    spans = _spans([lines[i].expandtabs() for i in full])
    if len(spans) < width:
        return
    named = _under_header(_header_line(rows, lines, min(full, default=0)), spans)
    if len(named) > width:
        # The header has more columns than the usual row has cells, so every row must be placed.
        spans, odd = named, [i for i, row in enumerate(rows) if row]
    elif len(spans) != width:
        return
    for count, i in enumerate(odd):
        rows[i] = _by_position(lines[i].expandtabs(), spans) or rows[i]
        if count % SAMPLE == 0:
            pulse()


def _spans(lines: list[str]) -> list[Span]:
    """The runs of character positions at which any of the lines has something."""
    used = np.zeros(max(map(len, lines), default=0) + 1, dtype=bool)
    for line in lines:
        for word in WORD.finditer(line):
            used[word.start() : word.end()] = True
    edges = np.flatnonzero(np.diff(used, prepend=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _header_line(rows: list[Row], lines: list[str], first: int) -> str:
    """The nearest line above row `first` that is not blank, a rule, a row of units or data."""
    for i in range(first - 1, -1, -1):
        words = [word for cell in rows[i] if (word := str(cell).strip("#-="))]
        units = sum(bool(UNDER_NAME.fullmatch(word)) for word in words)
        if words and not is_number(words[-1]) and 2 * units <= len(words):
            return lines[i].expandtabs()
    return ""


def _under_header(line: str, spans: list[Span]) -> list[Span]:
    """The data's spans, and one for each name in this header that has nothing below it.

    Returns no spans if the line is not a header with its own name over each of the data's.
    """
    line = re.sub("^[#%/]+", lambda mark: " " * len(mark[0]), line)
    names: list[Span] = []
    for phrase in PHRASE.finditer(line):
        several = len(_overlapped(phrase.span(), spans)) > 1
        found = WORD.finditer(line, *phrase.span()) if several else [phrase]
        names += [name.span() for name in found]
    below = [_overlapped(name, spans) for name in names]
    one_each = [each for each in below if each] == [[j] for j in range(len(spans))]
    if not one_each or any(is_number(line[start:end]) for start, end in names):
        return []
    return [spans[each[0]] if each else name for name, each in zip(names, below, strict=True)]


def _overlapped(text: Span, spans: list[Span]) -> list[int]:
    """The indices of the spans that some text overlaps."""
    return [j for j, (start, end) in enumerate(spans) if start < text[1] and text[0] < end]


def _by_position(line: str, spans: list[Span]) -> Row | None:
    """The cells of a line, each in the column that it overlaps, or None if they do not fit."""
    cells, taken = [""] * len(spans), -1
    for phrase in PHRASE.finditer(line):
        words, under = phrase[0].split(), _overlapped(phrase.span(), spans)
        remark = under == [len(spans) - 1] and is_number(unflagged(words[0]))
        if len(under) == 1 and sum(map(is_number, words)) < 2 and not remark:
            words = [phrase[0]]
        if len(under) != len(words) or under[0] <= taken:
            return None
        for taken, word in zip(under, words, strict=True):
            cells[taken] = word.strip('"')
    return tuple(cells)
