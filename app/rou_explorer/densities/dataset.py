"""A table of data, with what the controls need to know of it worked out once."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from rucore.arrays import Array
from rucore.posteriors.records import Record


@dataclass(frozen=True, eq=False)
class Column:
    """A column, which is `numeric` if it holds any numbers."""

    name: str
    cells: pd.Series
    numeric: bool

    @property
    def values(self) -> Array:
        """Its numbers in the table's order, with NaN where one is missing."""
        return self.cells.to_numpy(float, na_value=float("nan"))


@dataclass(frozen=True, eq=False)
class Dataset:
    """Data that a model can be fitted to. Visitors and threads share it, so it never changes.

    Attributes
    ----------
    columns
        By position, counted from 1 as in the URL, which then holds no word of a visitor's file.
    record
        What the engine makes of the columns.
    file, options
        The name of the file, if there is one, and the keywords with which `read_table` read it.
    """

    columns: Mapping[int, Column]
    rows: int
    record: Record
    file: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def of(table: pd.DataFrame, **origin: Any) -> "Dataset":
        record = Record(table)
        columns = {
            position: Column(name, cells, name in record.numeric)
            for position, (name, cells) in enumerate(record.columns.items(), start=1)
        }
        return Dataset(columns, len(table), record, **origin)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns.values()]

    @property
    def numeric(self) -> dict[int, Column]:
        return {position: column for position, column in self.columns.items() if column.numeric}

    @property
    def elements(self) -> dict[int, str]:
        """The quantities or stations that its rows mix, if they do, by position from 1."""
        return dict(enumerate(self.record.elements.labels if self.record.elements else (), start=1))

    def position(self, name: str) -> int:
        return self.names.index(name) + 1
