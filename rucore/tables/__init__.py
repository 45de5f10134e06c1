"""Read a table of numbers from a file as people save it."""

from rucore.tables.codes import find_codes
from rucore.tables.decoding import decode
from rucore.tables.limits import MAX_BYTES, MAX_ROWS
from rucore.tables.read import read_table
from rucore.tables.reading import KEPT_CODE, Reading, TableError, TableWarning

__all__ = [
    "KEPT_CODE",
    "MAX_BYTES",
    "MAX_ROWS",
    "Reading",
    "TableError",
    "TableWarning",
    "decode",
    "find_codes",
    "read_table",
]
