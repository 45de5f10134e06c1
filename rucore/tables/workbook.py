"""Read the cells of an Excel workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from rucore.progress import pulse
from rucore.tables.cells import is_number
from rucore.tables.grid import SAMPLE, Cell, Grid
from rucore.tables.limits import MAX_UNPACKED_BYTES, check_size
from rucore.tables.reading import TableError, quote

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# A sheet of notes may hold a date or a version number, but not this many rows with numbers.
DATA_ROWS = 3
# A sheet is measured this many bytes at a time.
BLOCK = 1 << 22

# The address of a cell that holds something. One that is only formatted ends in "/>".
ADDRESS = re.compile(rb"""r=["']([A-Za-z]+)(\d+)["'][^>/]*>""")
SHARED_STRING = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>(\d+)""")


def is_workbook(data: bytes) -> bool:
    """Whether the first bytes are those of an xlsx or xls file."""
    return data.startswith((ZIP, OLD_EXCEL))


def read_workbook(data: bytes, sheet: str | None) -> Grid:
    """The cells of the sheet named, or of the only one that holds data."""
    import python_calamine as calamine

    try:
        if data.startswith(ZIP):
            _check_unpacked(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.load_workbook(io.BytesIO(data))
        names = tuple(book.sheet_names)
        if sheet is None:
            visible = [
                about.name
                for about in book.sheets_metadata
                if about.visible == calamine.SheetVisibleEnum.Visible
                and about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            page = _sheet_with_data(map(book.get_sheet_by_name, visible))
        elif sheet in names:
            page = book.get_sheet_by_name(sheet)
        else:
            raise TableError(f"the workbook has no sheet {quote(sheet)}", "sheet", names)
        check_size(page.height, page.width)
        rows = [tuple(map(_cell, row)) for row in page.to_python()]
    except calamine.PasswordError:
        raise TableError("the workbook has a password: save a copy without one") from None
    except (
        calamine.CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        RuntimeError,
    ) as error:
        raise TableError(f"the workbook is damaged, or is no workbook ({error})") from None
    except BaseException as error:
        # A panic in calamine's Rust code is no `Exception`, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        message = f"the workbook's reader failed on it ({quote(error)}): save the sheet as CSV"
        raise TableError(message) from None
    top = page.start[0] if page.start else 0
    return Grid(rows, range(top + 1, top + len(rows) + 1), sheet=page.name, sheets=names)


def _cell(value: Any) -> Cell:
    kind = type(value)
    return value if kind is float or kind is str else float(value) if kind is int else str(value)


def _sheet_with_data(pages: Iterator[Any]) -> Any:
    """The sheet with the most rows of numbers. If several hold data, a TableError asks."""
    best, most, with_data = None, -1, []
    for page in pages:
        rows = page.to_python(nrows=SAMPLE)
        count = sum(any(is_number(_cell(value)) for value in row) for row in rows)
        if count >= DATA_ROWS:
            with_data.append(page.name)
        if count > most:
            best, most = page, count
    if len(with_data) > 1:
        raise TableError(f"{len(with_data)} sheets of the workbook hold data", "sheet", with_data)
    if best is None:
        raise TableError("the workbook has no visible sheet")
    return best


def _check_unpacked(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that would be too large in memory, before it is opened.

    The reader allocates every cell of the rectangle that a sheet's values span, so a small file
    with two distant cells could exhaust the memory.
    """
    parts = archive.namelist()
    if "xl/workbook.xml" not in parts:
        raise TableError("this is not an xlsx workbook: unpack it, or save it as CSV or xlsx")
    size = sum(entry.file_size for entry in archive.infolist())
    _check_bytes(size)
    lengths = [
        len(string)
        for part in parts
        if part.lower().endswith("sharedstrings.xml")
        for string in archive.read(part).split(b"si>")[1::2]
    ]
    for part in parts:
        rows, columns, row_tags = 0, 0, 0
        for block in _blocks(archive, part):
            addresses = ADDRESS.findall(block)
            if addresses:
                letters, digits = zip(*addresses, strict=True)
                rows = max(rows, *map(int, set(digits)))
                columns = max(columns, *map(_column_number, set(letters)))
            row_tags += block.count(b"</row>")
            # Addresses are optional; without them a cell follows the one before.
            if block.count(b"</c>") > len(addresses):
                rows = max(rows, row_tags)
                columns = max(columns, *(row.count(b"</c>") for row in block.split(b"</row>")))
            check_size(rows, columns)
            # A string is stored once, but copied into each cell that uses it.
            size += sum(
                lengths[i] for i in map(int, SHARED_STRING.findall(block)) if i < len(lengths)
            )
            _check_bytes(size)
            pulse()


def _blocks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """One file of the archive, in blocks that are cut only between cells."""
    rest = b""
    with archive.open(part) as stream:
        while block := stream.read(BLOCK):
            head, end, tail = block.rpartition(b"c>")
            yield rest + head + end if end else rest + block
            rest = tail if end else b""
    yield rest


def _column_number(letters: bytes) -> int:
    """The number of a column from its letters: 1 for A, and 27 for AA."""
    return sum((letter - ord("A") + 1) * 26**k for k, letter in enumerate(letters.upper()[:-9:-1]))


def _check_bytes(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TableError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB or more, and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:.0f} MB: save the sheet as CSV"
        )
