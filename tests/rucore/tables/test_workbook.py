"""Workbooks give the same table as the clean text file."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rucore import read_table
from rucore.tables import TableError, workbook

ROWS = [["year", "level"], [1923, 1.234], [1924, None], [1925, 0.1 + 0.7]]
TABLE = pd.DataFrame({"year": [1923, 1924, 1925], "level": [1.234, np.nan, 0.1 + 0.7]})


def saved(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rewritten(data, change, **extra):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name, part in (
            {name: change(old.read(name)) for name in old.namelist()} | extra
        ).items():
            new.writestr(name, part)
    return file.getvalue()


def test_a_table_under_a_title_and_off_the_corner_is_found():
    table = read_table(saved(data=[[], [None, "Levels"], [], *([None, *row] for row in ROWS)]))
    pd.testing.assert_frame_equal(table, TABLE, check_exact=True)
    assert table.attrs["reading"].header == 4


def test_numbers_stored_as_text_join_the_true_ones():
    rows = [["x", "day"], [1.234, datetime.date(2024, 1, 31)], ["2,5", None], ["NA", None]]
    table = read_table(saved(data=rows))
    np.testing.assert_array_equal(table["x"], [1.234, 2.5, np.nan])
    assert table["day"][0] == "2024-01-31"


def test_a_sheet_of_notes_is_passed_over():
    table = read_table(saved(notes=[["Read me"], ["Version", 2]], empty=[], data=ROWS))
    pd.testing.assert_frame_equal(table, TABLE)
    assert table.attrs["reading"].sheet == "data"


def test_two_sheets_of_data_need_a_choice():
    data = saved(north=[["x"], [1], [5], [3]], south=ROWS)
    with pytest.raises(TableError) as caught:
        read_table(data)
    assert (caught.value.option, caught.value.choices) == ("sheet", ("north", "south"))
    pd.testing.assert_frame_equal(read_table(data, sheet="south"), TABLE)
    with pytest.raises(TableError, match="no sheet “east”"):
        read_table(data, sheet="east")


def test_a_stray_cell_in_the_far_corner_is_refused_before_memory_is_allotted():
    data = rewritten(saved(data=ROWS), lambda part: part.replace(b'r="B4"', b'r="ZZ1048576"'))
    with pytest.raises(TableError, match="cells or more"):
        read_table(data)


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(TableError, match="unpacks to"):
        read_table(rewritten(saved(data=ROWS), bytes, padding=bytes(100_000)))


def test_a_long_shared_string_counts_once_for_each_cell(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    strings = {"xl/sharedStrings.xml": b"<sst><si><t>" + b"a" * 30_000 + b"</t></si></sst>"}
    data = saved(data=[[0]] * 5)
    data = rewritten(data, lambda part: part.replace(b't="n"', b't="s"'), **strings)
    with pytest.raises(TableError, match="unpacks to"):
        read_table(data)


@pytest.mark.parametrize("data", [saved(data=ROWS)[:900], workbook.OLD_EXCEL + bytes(900)], ids=len)
def test_a_damaged_workbook_is_told_so(data):
    with pytest.raises(TableError, match="damaged"):
        read_table(data)


def test_a_date_cell_beyond_the_calendar_is_read_as_its_number():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["day", "x"], [20240131, 1.5], [20240201, 2.5]]:
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = "yyyy-mm-dd"
    book.save(file)
    assert read_table(file.getvalue())["day"].tolist() == [20240131, 20240201]


@pytest.mark.parametrize(
    ("name", "expected"), [("PanicException", TableError), ("Other", BaseException)]
)
def test_a_panic_in_the_reader_becomes_an_error(name, expected, monkeypatch):
    def load_workbook(file):
        raise type(name, (BaseException,), {})("year is out of range")

    monkeypatch.setattr("python_calamine.load_workbook", load_workbook)
    with pytest.raises(expected, match="year is out of range") as caught:
        read_table(saved(data=ROWS))
    assert isinstance(caught.value, Exception) == (expected is TableError)
