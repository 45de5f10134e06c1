"""How much is read. Each limit keeps one file to seconds, and to about a gigabyte of memory."""

from rucore.tables.reading import TableError

MAX_BYTES = 50_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
# Rows times columns: one long row among many short ones makes a small file a large table.
MAX_CELLS = 15_000_000
# A workbook is compressed. A million rows of five numbers unpack to about this.
MAX_UNPACKED_BYTES = 300_000_000


def check_size(rows: int, columns: int = 1) -> None:
    """Refuse a table beyond the limits."""
    sizes = (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    )
    for size, limit, noun in sizes:
        if size > limit:
            raise TableError(f"the table spans {size:,} {noun} or more, and the limit is {limit:,}")
