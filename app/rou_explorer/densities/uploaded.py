"""A posterior of the visitor's own data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

import rucore
from rou_explorer.cache import Cache
from rou_explorer.densities.dataset import Dataset
from rou_explorer.densities.entry import OWN_BUDGET, Density, Study
from rou_explorer.densities.model import Model
from rucore.progress import announce
from rucore.tables import KEPT_CODE, Reading, TableError

KEY = "data"
READING, DATING, PREPARING = "reading the data", "reading the dates", "preparing the record"


def _no_data() -> NoReturn:
    raise ValueError("Upload a file or paste numbers to begin")


EMPTY = Density(KEY, "Your own data", "", (), _no_data)


@dataclass(frozen=True, eq=False)
class Source:
    """A file as it came, or pasted text if it has no name, and keywords for `read_table`."""

    content: bytes
    file: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def given(self, option: str, choice: Any) -> "Source":
        return replace(self, options={**self.options, option: choice})


@dataclass(frozen=True, eq=False)
class Upload:
    """Data that have been read, and their entry in one visitor's menu.

    `warnings` and `notes` are the reading's, but for those on codes, which a model leaves out.
    """

    source: Source
    reading: Reading
    data: Dataset
    density: Density
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    @property
    def alternatives(self) -> tuple[tuple[str, Any], ...]:
        """Other likely ways to read the same source, as keywords of `read_table` and values."""
        reading = self.reading
        if reading.sheet is not None:
            return tuple(("sheet", name) for name in reading.sheets if name != reading.sheet)
        if self.source.options.get("flatten"):
            return (("flatten", False),)
        bare = reading.header is None and 1 < len(self.data.numeric) == len(self.data.columns)
        return (("flatten", True),) if bare else ()


@dataclass(frozen=True, eq=False)
class Refusal:
    """Why a file was not read. An ambiguous `source` is kept, with the `choices` that settle it."""

    file: str | None
    message: str
    choices: tuple[tuple[str, Any], ...] = ()
    source: Source | None = None


def read(source: Source) -> Upload | Refusal:
    """Read a source, and guess at its model."""
    announce(READING)
    try:
        table = rucore.read_table(source.content, **source.options)
    except TableError as error:
        if not (error.option and error.choices):
            return Refusal(source.file, str(error))
        choices = tuple((error.option, choice) for choice in error.choices)
        return Refusal(source.file, error.cause, choices, source)
    announce(DATING)
    data = Dataset.of(table, file=source.file, options=source.options)
    if not data.numeric:
        return Refusal(source.file, "no column holds numbers")
    study = Study(data, {})
    # The first model's series is made here, off the event loop, and kept.
    announce(PREPARING)
    Model.of(data, {}, {})
    density = replace(EMPTY, build=Model.posterior, study=lambda: study, cache=Cache(OWN_BUDGET))
    reading = table.attrs["reading"]
    warnings, notes = (
        tuple(sentence for sentence in sentences if not sentence.endswith(KEPT_CODE))
        for sentences in (reading.warnings, reading.notes)
    )
    return Upload(source, reading, data, density, warnings, notes)
