"""Build the DataFrame from the rows that hold data, with the `Reading` that says how."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from rucore.arrays import Array
from rucore.progress import pulse
from rucore.tables.annotations import without_remarks
from rucore.tables.cells import FLAG, extent, is_nearly_number, is_number, label, whole_numbers
from rucore.tables.codes import find_codes
from rucore.tables.columns import Column
from rucore.tables.decimals import decimal_marks, marks_in_text
from rucore.tables.grid import SAMPLE, Cell, Grid, Row, sample
from rucore.tables.header import uncommented
from rucore.tables.layout import Layout
from rucore.tables.pattern import show
from rucore.tables.reading import (
    DECIMALS,
    EXAMPLES,
    KEPT_CODE,
    SEPARATORS,
    Reading,
    TableError,
    counted,
    listed,
    quote,
)

# What R and pandas call a column of row names.
ROW_NAMES = ("", "Unnamed: 0", "rownames", "row.names")
# Dates, times of day and numbered lines, which nobody meant as values.
NO_VALUE = re.compile(r"\d+\.\d\d?\.\d+|\d+[-/:]\d\d|\d+\)")
# A last value is reported as a possible total if it equals the sum of at least this many others, to
# this relative accuracy.
TOTAL_OF, TOTAL_ACCURACY = 8, 1e-9
# Whole numbers up to here are exact as floats.
LARGEST_INTEGER = 2**53


@dataclass
class Findings:
    """The notes and counts that are collected as the columns are converted.

    `preamble` is the text above the table, which may explain the flags on its numbers.
    """

    preamble: tuple[str, ...]
    notes: list[str] = field(default_factory=list)
    missing: dict[str, int] = field(default_factory=dict)
    not_numbers: dict[str, int] = field(default_factory=dict)
    codes: set[float] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)


def build_frame(
    grid: Grid, layout: Layout, decimal: str | None, codes: Sequence[float]
) -> pd.DataFrame:
    """The table, with its `Reading` in `attrs`. The `codes` stand for missing values."""
    rows = [grid.rows[i] for i in layout.data]
    lines = [grid.lines[i] for i in layout.data]
    heading = None
    remarks: list[str] = []
    if layout.header is not None:
        names = uncommented(grid, layout.header)
        rows, remarks = without_remarks(rows, lines, len(names), grid.separator)
        heading = _heading(grid, layout.header, rows, lines)
    width = max(max(map(len, rows)), len(heading or ()))
    notes = _short_rows(rows, lines, heading)
    named = list(heading or ()) + [""] * (width - len(heading or ()))
    if min(map(len, rows)) < width:
        rows = [row + ("",) * (width - len(row)) for row in rows]
    found = []
    for j, name in enumerate(named):
        column = Column([row[j] for row in rows], lines)
        if name or not column.blank:
            found.append((name, column))
        pulse()
    row_names = heading is not None and len(found) > 1 and _are_row_names(*found[0], grid.quoted)
    columns = dict(
        zip(_unique([name for name, _ in found[row_names:]]), found[row_names:], strict=True)
    )
    numeric = {name: column for name, (_, column) in columns.items() if column.numeric}
    chosen, assumed = [decimal or "."] * len(numeric), None
    if decimal is None:
        in_text = marks_in_text(grid, layout)
        chosen, assumed = decimal_marks(list(numeric.values()), grid.separator, in_text)
    marks = dict(zip(numeric, chosen, strict=True))
    findings = Findings(_preamble(grid, layout))
    table = pd.DataFrame(
        {
            name: _convert(name, column, marks.get(name), codes, findings)
            for name, (_, column) in columns.items()
        }
    )
    mark = "," if "," in chosen else "."
    notes = [
        _summary(grid, table, mark),
        *grid.notes,
        *_layout_notes(grid, layout),
        *["Dropped the first column, which holds row names."] * row_names,
        *filter(None, [assumed]),
        *notes,
        *remarks,
        *findings.notes,
        *(
            f"Column {quote(name)} has {counted(n, 'missing value')}."
            for name, n in findings.missing.items()
        ),
        *findings.warnings,
    ]
    table.attrs["reading"] = Reading(
        encoding=grid.encoding,
        separator=grid.separator,
        decimal=mark,
        sheet=grid.sheet,
        sheets=grid.sheets,
        header=None if layout.header is None else grid.lines[layout.header],
        skipped=tuple((kind, len(found)) for kind, found in layout.skipped.items()),
        row_names=row_names,
        missing=tuple(findings.missing.items()),
        not_numbers=tuple(findings.not_numbers.items()),
        codes=tuple(sorted(findings.codes)),
        notes=tuple(notes),
        warnings=tuple(findings.warnings),
        preamble=findings.preamble,
    )
    return table


def _preamble(grid: Grid, layout: Layout) -> tuple[str, ...]:
    """The titles and comments above the data, a line each."""
    above = sorted(layout.skipped.get("title", []) + layout.skipped.get("comment", []))
    separator = grid.separator or ","
    rows = (grid.rows[i] for i in above[:SAMPLE] if i < layout.data[0])
    return tuple(separator.join(map(label, row[: extent(row)])) for row in rows)


def _heading(grid: Grid, header: int, rows: list[Row], lines: list[int]) -> list[str]:
    """The header's names, one for each column. A row that is too long raises a TableError."""
    row = uncommented(grid, header)
    names = [unicodedata.normalize("NFC", " ".join(label(cell).split())) for cell in row]
    long = [i for i, row in enumerate(rows) if len(row) > len(names) and extent(row) > len(names)]
    if not long:
        return names
    # R's write.table writes row names with no name in the header, so each row has one cell more.
    # Decimal commas in a comma-separated file do that too, so row names are accepted only if they
    # are quoted, or the separator is another.
    firsts = [row[0] for row in rows]
    plausible = grid.quoted or (
        grid.separator != "," and (label(firsts[0]) in ("0", "1") or not is_number(firsts[0]))
    )
    if (
        plausible
        and {len(row) for row in rows} == {len(names) + 1}
        and len(set(firsts)) == len(rows)
    ):
        return ["", *names]
    raise TableError(
        f"line {lines[long[0]]}, {show(rows[long[0]])}, has {extent(rows[long[0]])} cells, but the "
        f"header on line {grid.lines[header]} names {len(names)}. If a cell holds the separator, "
        "put it in quotation marks; otherwise do without the header",
        "header",
        (False,),
    )


def _short_rows(rows: list[Row], lines: list[int], heading: list[str] | None) -> list[str]:
    """A note on the rows that have fewer cells than the table has columns, if there are any."""
    width = extent(tuple(heading)) if heading else max(map(extent, sample(rows)))
    short = [line for row, line in zip(rows, lines, strict=True) if len(row) < width]
    if not short:
        return []
    where = listed([f"line {line}" for line in short[:EXAMPLES]], len(short))
    return [f"Took the last cells of {counted(len(short), 'short row')} as missing: {where}."]


def _are_row_names(name: str, column: Column, quoted: bool) -> bool:
    """Whether the first column only labels the rows, as R and pandas write it."""
    if name not in ROW_NAMES or len(set(column.cells)) < len(column.cells):
        return False
    if quoted or not column.numeric:
        return True
    numbers = whole_numbers(column.cells)
    return numbers is not None and all(a < b for a, b in pairwise(numbers))


def _unique(names: list[str]) -> list[str]:
    """The names, with "column 3" for an empty one and " (2)" after a repeated one."""
    taken: list[str] = []
    for j, given in enumerate(names, start=1):
        stem = name = given or f"column {j}"
        copy = 1
        while name in taken or (name != given and name in names):
            copy += 1
            name = f"{stem} ({copy})"
        taken.append(name)
    return taken


def _convert(
    name: str, column: Column, mark: str | None, codes: Sequence[float], findings: Findings
) -> pd.Series:
    """The column as numbers with this decimal `mark`, or as text if that is None.

    Anything worth telling the user is added to `findings`.
    """
    pulse()
    if mark is None:
        series = pd.Series(column.labels())
        missing = int(series.isna().sum())
        probe = sample(column.cells)
        dates = NO_VALUE.fullmatch(label(probe[0]))
        if all(map(is_nearly_number, probe)) and not (dates or any(map(is_number, probe))):
            findings.warnings.append(
                f"Column {quote(name)} was read as text, since it has more than a number in each "
                f"cell, as in {column.place(0)}."
            )
    else:
        values, unread = column.numbers(mark)
        strays, flagged = np.flatnonzero(unread), np.flatnonzero(column.flagged & ~unread)
        coded = np.isin(values, codes)
        values[coded] = np.nan
        missing = int(column.missing.sum() + coded.sum())
        if flagged.size:
            known = _are_explained({column.cells[i] for i in flagged.tolist()}, findings.preamble)
            (findings.notes if known else findings.warnings).append(
                f"Column {quote(name)} has a flag on {counted(flagged.size, 'number')}, kept "
                f"without it: {column.places(flagged)}."
            )
        if strays.size:
            findings.not_numbers[name] = strays.size
            findings.warnings.append(
                f"Column {quote(name)} has text in {counted(strays.size, 'cell')}, taken as "
                f"missing: {column.places(strays)}."
            )
        _suspect(name, column, values, findings)
        whole = (np.abs(values) <= LARGEST_INTEGER).all() and (values == np.rint(values)).all()
        series = pd.Series(values.astype(np.int64) if whole else values)
    if missing:
        findings.missing[name] = missing
    return series


def _are_explained(flagged: set[Cell], preamble: tuple[str, ...]) -> bool:
    """Whether no flag needs a warning: each is "#", a word, or a mark in the preamble."""
    marks = {mark for cell in flagged for mark in FLAG.findall(label(cell))}
    text = " ".join(preamble)
    return all(
        mark == "#" or len(mark) > len("***") or (not mark.isalpha() and mark in text)
        for mark in map(str.strip, marks)
    )


def _suspect(name: str, column: Column, values: Array, findings: Findings) -> None:
    """Warn of numbers that were kept, but may not be data."""
    finite = values[np.isfinite(values)]
    if codes := find_codes(finite):
        findings.codes.update(codes)
        first = int(np.isin(values, codes).argmax())
        findings.warnings.append(f"Column {quote(name)} has {column.place(first)}, {KEPT_CODE}")
    with np.errstate(over="ignore", invalid="ignore"):
        summed = np.isclose(values[-1], finite[:-1].sum(), rtol=TOTAL_ACCURACY, atol=0)
    if summed and np.count_nonzero(finite[:-1] > 0) >= TOTAL_OF and finite.min() >= 0:
        findings.warnings.append(
            f"Column {quote(name)} ends with {column.place(-1)}, the sum of the rest, which was "
            "kept. If it is a total, remove it."
        )


def _summary(grid: Grid, table: pd.DataFrame, mark: str) -> str:
    size = f"{counted(len(table), 'row')} and {counted(table.shape[1], 'column')}"
    if grid.sheet is not None:
        others = f", one of {len(grid.sheets)}" * (len(grid.sheets) > 1)
        return f"Read {size} from the sheet {quote(grid.sheet)}{others}."
    separator = grid.separator or ""
    parted = f" parted by {SEPARATORS.get(separator, quote(separator))}" * bool(separator)
    return f"Read {size}{parted}, with a decimal {DECIMALS[mark]}, from {grid.encoding} text."


def _layout_notes(grid: Grid, layout: Layout) -> list[str]:
    notes = []
    if layout.header is not None:
        notes.append(f"Took the names from line {grid.lines[layout.header]}.")
    elif not grid.listed:
        notes.append("Found no header, so the columns are numbered.")
    for kind, found in layout.skipped.items():
        examples = [
            f"line {grid.lines[i]}" + f" {show(grid.rows[i])}" * (kind != "blank")
            for i in found[:EXAMPLES]
        ]
        notes.append(
            f"Skipped {counted(len(found), f'{kind} line')}: {listed(examples, len(found))}."
        )
    return notes
