"""The columns of an upload as a formula's data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rou_explorer.densities.dataset import Column, Dataset
from rucore.arrays import Array
from rucore.formula import as_names
from rucore.tables import find_codes


@dataclass(frozen=True, eq=False)
class Columns:
    """The columns that a formula uses, each under its name in the formula.

    Attributes
    ----------
    labels
        Their names in the file.
    values
        Their values, in the rows that have them all.
    codes
        The numbers that look like codes for a missing value, which are left out unless `kept`.
    """

    source: Dataset
    labels: Mapping[str, str]
    values: Mapping[str, Array]
    codes: Mapping[str, Sequence[float]]
    kept: bool

    @property
    def rows(self) -> int:
        return next(iter(self.values.values())).size

    @property
    def size(self) -> int:
        return self.rows * len(self.values)

    @property
    def summary(self) -> str:
        lost = self.source.rows - self.rows
        gaps = f", leaving out {lost:,} with a missing value" * bool(lost)
        return f"Using {self.rows:,} row{'s' * (self.rows > 1)} of {', '.join(self.values)}{gaps}."

    @property
    def cautions(self) -> list[str]:
        taken = "is kept as data, but looks like" if self.kept else "is taken as"
        cautions = [
            f"In {name}, {code:g} {taken} a code for a missing value."
            for name, codes in self.codes.items()
            for code in codes
        ]
        if elements := self.source.elements:
            cautions.append(
                f"The rows are of {len(elements)} quantities or places, and are pooled."
            )
        return cautions


def named(data: Dataset) -> dict[str, Column]:
    """Every column, under a name that a formula can hold."""
    return dict(zip(as_names(data.names), data.columns.values(), strict=True))


def pick(data: Dataset, names: Sequence[str], keep_codes: bool) -> Columns:
    """These columns, in the rows where none is missing."""
    chosen = {name: column for name, column in named(data).items() if name in names}
    if text := [name for name, column in chosen.items() if not column.numeric]:
        raise ValueError(f"the column {text[0]} does not hold numbers")
    values = {name: column.values for name, column in chosen.items()}
    codes = {name: found for name in values if (found := find_codes(values[name]))}
    complete = np.ones(data.rows, dtype=bool)
    for name, cells in values.items():
        complete &= ~np.isnan(cells) & (keep_codes | ~np.isin(cells, codes.get(name, ())))
    if not complete.any():
        raise ValueError(f"no row has a value in each of {', '.join(chosen)}")
    labels = {name: column.name for name, column in chosen.items()}
    return Columns(data, labels, {n: x[complete] for n, x in values.items()}, codes, keep_codes)
