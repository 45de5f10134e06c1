"""Find the quantities or stations that the rows of a long table mix."""

import unicodedata
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rucore.arrays import Index
from rucore.posteriors.records import names
from rucore.posteriors.records.times import Columns, Times, numbers
from rucore.posteriors.records.units import to_years

# Up to this share of rows may repeat a time, or lack a label, by mistake.
STRAY = 0.05
# On average, an element has at least this many rows; and nobody chooses among more than this many.
FEWEST_ROWS, MOST_ELEMENTS = 3, 2000


@dataclass(frozen=True, eq=False)
class Elements:
    """The elements of a long table: the quantities or stations that its rows belong to.

    `columns` tell them apart, `labels` are their names, and `codes` has each row's index in
    `labels`.
    """

    columns: tuple[str, ...]
    labels: tuple[str, ...]
    codes: Index


def find_elements(columns: Columns, times: Times | None) -> Elements | None:
    """The quantities or stations that the rows mix, or None if they are all of one.

    A column tells them apart if its name says so, as "element" and "station" do, or if times would
    repeat without it.
    """
    columns = {name: cells for name, cells in columns.items() if not names.says(names.FLAG, name)}
    if not columns:
        return None
    days = np.zeros(0) if times is None else times.days[np.isfinite(times.days)]
    # With one row a year, a station's name only tells where that year's extreme was.
    placed = pd.unique(to_years(days)).size < (1 - STRAY) * days.size
    chosen: list[str] = []
    codes = np.zeros(len(next(iter(columns.values()))), dtype=np.intp)
    for name, cells in columns.items():
        place = names.PLACE_IN_WORDS if numbers(cells) is None else names.PLACE
        patterns = (names.ELEMENT, names.PLACE, place) if placed else (names.ELEMENT,)
        if (
            any(names.says(x, name) for x in patterns)
            and (finer := _split(codes, cells)) is not None
        ):
            chosen, codes = [*chosen, name], finer
    if times is not None:
        needed, codes = _split_until_unique(columns, times, codes)
        chosen += needed
    if not chosen:
        return None
    firsts = np.unique(codes, return_index=True)[1]
    words = [columns[name].iloc[firsts].map(_label) for name in chosen]
    return Elements(tuple(chosen), tuple(map(" ".join, zip(*words, strict=True))), codes)


def _split_until_unique(columns: Columns, times: Times, given: Index) -> tuple[list[str], Index]:
    """Find the columns that split the `given` elements until none has a time twice.

    Returns their names and each row's new element. If no columns achieve that, the elements are
    returned as they were given.
    """
    stamps = pd.factorize(times.days)[0]
    dated = stamps >= 0

    def repeats(codes: Index) -> int:
        return int(dated.sum() - _crossed(stamps[dated], codes[dated]).max() - 1)

    needed, codes = [], given
    before = left = repeats(given)
    if before <= STRAY * stamps.size:
        return [], given
    for name, cells in columns.items():
        finer = _split(codes, cells)
        if finer is not None and (fewer := repeats(finer)) < (1 - STRAY) * left:
            needed.append(name)
            codes, left = finer, fewer
    return (needed, codes) if left <= STRAY * before else ([], given)


def _split(codes: Index, cells: pd.Series) -> Index | None:
    """Each row's element, after splitting the elements in `codes` by this column's labels.

    Returns None if the column splits none, or has too many gaps or distinct values to be a label.
    """
    labels, words = pd.factorize(cells)
    # "TMAX" and "tmax." are one element.
    plain = [_label(word).casefold().rstrip(".") for word in words]
    labels = np.append(pd.factorize(np.array(plain, dtype=object))[0], -1)[labels]
    finer = _crossed(codes, labels)
    # One label and a few empty cells are one element.
    filled = (labels < 0).mean() < STRAY and labels.max() > 0
    most = min(codes.size / FEWEST_ROWS, MOST_ELEMENTS)
    return finer if filled and codes.max() < finer.max() < most else None


def _crossed(first: Index, second: Index) -> Index:
    """A number for each pair of labels, in order of appearance."""
    return pd.factorize(first * (int(second.max()) + 2) + second)[0]


def _label(cell: Any) -> str:
    if pd.isna(cell):
        return "unnamed"
    return f"{cell:.15g}" if isinstance(cell, float) else unicodedata.normalize("NFKC", str(cell))
