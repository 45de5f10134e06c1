"""Files for the visitor to keep. Each is a pure function of the settings, so none can be stale."""

from collections.abc import Callable
from dataclasses import dataclass

from rou_explorer.export.script import script
from rou_explorer.export.table import table
from rou_explorer.settings import Settings


@dataclass(frozen=True)
class Export:
    """A file's name, and the function that gives its text."""

    name: str
    write: Callable[[Settings], str]


EXPORTS = {
    "sample": Export("sample.csv", table),
    "script": Export("draw_sample.py", script),
}
