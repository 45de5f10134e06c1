"""Text files as people save them give the clean file's table, or a message."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rucore import read_table
from rucore.tables import MAX_BYTES, MAX_ROWS, TableError, TableWarning

NAN = np.nan
CLEAN = "year,höhe,site\n1923,1234.5,A\n1924,-0.25,B\n1925,,A\n1926,17.125,B\n"
TABLE = {
    "year": [1923, 1924, 1925, 1926],
    "höhe": [1234.5, -0.25, NAN, 17.125],
    "site": ["A", "B", "A", "B"],
}
HEAD, *BODY = CLEAN.splitlines(keepends=True)
CONTINENTAL = CLEAN.replace(",", ";").replace(".", ",")


def check(source, expected, **options):
    table = read_table(source.encode() if isinstance(source, str) else source, **options)
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected), check_exact=True)
    return table.attrs["reading"]


def numbered(*columns):
    return {f"column {j}": column for j, column in enumerate(columns, start=1)}


SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "decomposed accents": CLEAN.replace("ö", "o\u0308"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "decimal commas": CONTINENTAL,
    "thousands points": CONTINENTAL.replace("1234", "1.234"),
    "thousands no-break spaces": CONTINENTAL.replace("1234", "1\u00a0234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "minus sign": CLEAN.replace("-", "−"),
    "negative in brackets": CLEAN.replace("-0.25", "(0.25)"),
    "exponent": CLEAN.replace("1234.5", "1.2345E+03"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "title": "Sea levels, 1923 to 1926\n\n" + CLEAN,
    "a year for a title": "1923\n" + CLEAN,
    "padded title": "Levels;;\n;;\n" + CONTINENTAL,
    "export details": "Station,1234\nLatitude,51.7\n" + CLEAN,
    "comments": "# Source: a gauge\n" + HEAD + BODY[0] + "# moved\n" + "".join(BODY[1:]),
    "two-row header": "When,What,\n" + CLEAN,
    "units": HEAD + "-,(m),\n" + "".join(BODY),
    "blank rows": CLEAN.replace("B\n", "B\n\n,,\n  \n"),
    "repeated header": CLEAN.replace("1925", HEAD + "1925"),
    "footer": CLEAN + "Total,1251.375,\n\nSource: Coles (2001)\n",
    "declared separator": "sep=;\n" + CONTINENTAL,
    "write.csv": '"",' + HEAD + "".join(f'"{i + 1}",{row}' for i, row in enumerate(BODY)),
    "to_csv": pd.DataFrame(TABLE).to_csv(),
    "write.table": '"year" "höhe" "site"\n"1" 1923 1234.5 "A"\n"2" 1924 -0.25 "B"\n'
    '"3" 1925 NA "A"\n"4" 1926 17.125 "B"\n',
    "printed by R": pd.DataFrame(TABLE).to_string(),
    "aligned with a hole": "Gauge 7 sea levels\n"
    + pd.DataFrame(TABLE).to_string(index=False, na_rep=""),
    "aligned with decimal commas": CONTINENTAL.replace(";;", ";NA;").replace(";", "  "),
    "savetxt": "# " + CLEAN.replace(",,", ",nan,").replace(",", " "),
    "markdown": "".join(
        f"|{row.strip().replace(',', ' | ')}|\n" for row in [HEAD, "---,---,---", *BODY]
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_each_way_of_saving_gives_the_clean_table(name):
    check(SAME[name], TABLE)


@pytest.mark.parametrize(
    "text",
    [
        "4.03 3.8 4",
        "4.03, 3.8, 4",
        "4.03,3.8,4",
        "4.03\n3.8\n4\n",
        "4,03\n3,8\n4\n",
        "4,03 3,8 4",
        "4,03; 3,8; 4",
        "4.03\t3.8\t4",
        "4.03, 3.8,\n4",
        "4.03,\n3.8,\n4,",
        "c(4.03, 3.8, 4)",
        "x <- c(4.03,\n  3.8, 4)",
        "[4.03, 3.8, 4]",
        "array([4.03, 3.8 , 4.  ])",
        "[4.03 3.8  4.  ]",
        " [1] 4.03 3.80\n [3] 4.00",
        "```\n4.03\n3.8\n4\n```",
    ],
)
def test_pasted_numbers_are_one_column(text):
    check(text, numbered([4.03, 3.8, 4.0]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("level\n4,03\n3,83\n", {"level": [4.03, 3.83]}),
        ("Sea level, m\n4,03\n3,83\n", {"Sea level, m": [4.03, 3.83]}),
        ("Sea level, m\n4.03\n3.83\n", {"Sea level, m": [4.03, 3.83]}),
        ("Port Pirie 1923\nsea level\nNA\n4.03\n", {"sea level": [NAN, 4.03]}),
        ("flow\n1 234\n987\n", {"flow": [1234, 987]}),
        ("flow\n1,234.5\n987\n", {"flow": [1234.5, 987]}),
        ("x\n1.234\n5.678\n", {"x": [1.234, 5.678]}),
        ("x\n0,125\n5,678\n", {"x": [0.125, 5.678]}),
        ("a;b\n1.234;0,5\n5.678;2\n", {"a": [1234, 5678], "b": [0.5, 2]}),
        ("year,t\n1901,89\n1902,84\n", {"year": [1901, 1902], "t": [89, 84]}),
        ("Oxford\n1901,89.5\n1902,84\n", numbered([1901, 1902], [89.5, 84])),
        ("A,NA\nB,62\nA,60\n", numbered(["A", "B", "A"], [NAN, 62, 60])),
        ("diet,t\nA,62\nB,60\nB,\n", {"diet": ["A", "B", "B"], "t": [62, 60, NAN]}),
        ("9 8 7\n12 5\n11 4 2\n", numbered([9, 12, 11], [8, 5, 4], [7, NAN, 2])),
        ("a,b,c\n9\n8,5\n7,4,2\n", {"a": [9, 8, 7], "b": [NAN, 5, 4], "c": [NAN, NAN, 2]}),
        ("x,x,,x (2)\n1,5,3,7\n", {"x": [1], "x (3)": [5], "column 3": [3], "x (2)": [7]}),
        ("year,1,2\n1931,9,8\n1932,7,5\n", {"year": [1931, 1932], "1": [9, 7], "2": [8, 5]}),
        ("site,2019,2020\nA,9,4\nB,7,5\n", {"site": ["A", "B"], "2019": [9, 7], "2020": [4, 5]}),
        ('"x"\n"1" 4.5\n"2" 3.5\n', {"x": [4.5, 3.5]}),
        ("a b\n1 5 7\n2 4 9\n", {"a": [5, 4], "b": [7, 9]}),
        (",0\n0,4.5\n1,3.5\n", {"0": [4.5, 3.5]}),
        (
            "day,x\n31 Jan 2024,4\n1 Feb 2024,5\n",
            {"day": ["31 Jan 2024", "1 Feb 2024"], "x": [4, 5]},
        ),
        ("at\tx\nSite 1\t4\nSite 2\t5\n", {"at": ["Site 1", "Site 2"], "x": [4, 5]}),
        ('a,x\n"two\nlines",4\nb,5\n', {"a": ["two\nlines", "b"], "x": [4, 5]}),
        ("<b>=1+1</b>,y\n1,5\n", {"<b>=1+1</b>": [1], "y": [5]}),
        ("#n,y\n1,5\n2,7\n", {"#n": [1, 2], "y": [5, 7]}),
        ("#,y\n1,5\n2,7\n", {"#": [1, 2], "y": [5, 7]}),
        ("height\nm\n1.5\n2\n", {"height": [1.5, 2]}),
        ("x\n1.5\nInf\n", {"x": [1.5, np.inf]}),
        (
            "site      sea level\nNew York       4.03\nBern           3.83\nOslo           3.65\n"
            "Rome           3.88\n",
            {"site": ["New York", "Bern", "Oslo", "Rome"], "sea level": [4.03, 3.83, 3.65, 3.88]},
        ),
    ],
)
def test_the_evidence_in_a_file_settles_its_form(text, expected):
    check(text, expected)


def test_groups_named_by_numbers_and_words_stay_labels():
    groups = ["1", "2", "3", "none", "control"] * 3
    text = "dose,y\n" + "".join(f"{group},{i}.5\n" for i, group in enumerate(groups))
    check(text, {"dose": groups, "y": np.arange(15) + 0.5})


@pytest.mark.parametrize(
    ("source", "words", "option", "choice", "expected"),
    [
        ('a,x\nA,"1,234"\nB,5\n', "“1,234” on line 2", "decimal", ".", [1234, 5]),
        ("a;x\nA;1,234\nB;5\n", "“1,234” on line 2", "decimal", ",", [1.234, 5]),
        ("a;x\nA;5\nB;1.234\n", "“1.234” on line 3", "decimal", ",", [5, 1234]),
        ("x\n987\n1.234\n", "“1.234” on line 3", "decimal", ",", [987, 1234]),
        ("4,13\n3,83\n", "line 1, “4,13”", "separator", "", [4.13, 3.83]),
        ("4,13\n3,83\n", "line 1, “4,13”", "separator", ",", [13, 83]),
        ("Oxford\n1901,89\n1902,84\n1903,84\n", "line 2", "separator", ",", [89, 84, 84]),
        ("10, 12,15, 13", "“12,15”", "separator", ",", [10, 12, 15, 13]),
        ("10, 12,15, 13", "“12,15”", "separator", " ", [10, 12.15, 13]),
        ("103 101\n121 113\n", "line 1", "separator", " ", [101, 113]),
        ("0,1,2\n4.5,3.5,1\n", "line 1", "header", 1, [1]),
        ("year,x\n1923,4,03\n1924,3,83\n", "line 2.*3 cells", "header", False, [3, 83]),
        ("Уровень\n4.5\n".encode("cp1251"), "line 1.*Уровень", "encoding", "cp1251", [4.5]),
        ("Wysokość\n4.5\n".encode("cp1250"), "Wysokość", "encoding", "cp1250", [4.5]),
    ],
)
def test_an_ambiguity_is_named_with_the_option_that_settles_it(
    source, words, option, choice, expected
):
    data = source.encode() if isinstance(source, str) else source
    with pytest.raises(TableError, match=words) as caught:
        read_table(data)
    assert caught.value.option == option
    assert choice in caught.value.choices
    assert f"{option}={choice!r}" in str(caught.value)
    assert read_table(data, **{option: choice}).iloc[:, -1].tolist() == expected


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"\n \n", "no data"),
        (b"year,level\n", "no column of numbers"),
        (b"time,diet\n62 q,A\n60 q,B\n", "no column of numbers.*60 q"),
        (b"a;x\nA;1.5\nB;2,5\n", "both decimal marks: “1.5” on line 2 and “2,5” on line 3"),
        (b'a,x\nA,1\n"B,2\nC,3\nD,4\n', "stray quotation mark on line 3"),
        (np.random.default_rng(0).bytes(2000), "neither a text file nor a workbook"),
        (b"<html><td>1</td></html>", "web page"),
        ("x\n1\n", "taken as a path"),
        (12, "not int"),
    ],
)
def test_an_unreadable_file_is_told_why(data, words):
    with pytest.raises(ValueError, match=words):
        read_table(data)


@pytest.mark.parametrize(
    "option",
    [
        {"decimal": ";"},
        {"separator": "ab"},
        {"header": 0},
        {"header": 9},
        {"encoding": "x"},
        {"missing": "x"},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(TableError) as caught:
        read_table(CLEAN.encode(), **option)
    assert [caught.value.option] == list(option)


def test_the_record_accounts_for_every_line():
    text = "Levels\n\n" + SAME["write.csv"] + "\nSource: a gauge\n"
    reading = check(text.encode("utf-16"), TABLE)
    assert (reading.encoding, reading.separator, reading.decimal) == ("utf-16", ",", ".")
    assert dict(reading.skipped) == {"title": 1, "blank": 2, "footer": 1}
    assert (reading.header, reading.row_names, reading.missing) == (3, True, (("höhe", 1),))
    assert "Skipped 1 footer line: line 9 “Source: a gauge”." in reading.notes


@pytest.mark.parametrize("row", range(4))
def test_text_among_numbers_is_missing_and_reported_wherever_it_is(row):
    cells, values = ["62", "60", "63", "59"], [62, 60, 63, 59]
    cells[row], values[row] = ">70", NAN
    text = "t,diet\n" + "".join(f"{cell},A\n" for cell in cells)
    with pytest.warns(TableWarning, match=f"“>70” on line {row + 2}"):
        reading = check(text, {"t": values, "diet": ["A"] * 4})
    assert reading.not_numbers == (("t", 1),)


@pytest.mark.parametrize(
    "cells", [["about 4", "5", "6"], ["#DIV/0!", "5", "6"], ["5", "6", "4.03?"]]
)
def test_a_flawed_value_at_either_end_is_neither_header_nor_footer(cells):
    values = [float(cell) if cell.isdigit() else NAN for cell in cells]
    with pytest.warns(TableWarning, match="has text in 1 cell"):
        check("\n".join(["level", *cells]), {"level": values})


@pytest.mark.parametrize(("last", "words"), [(-999, "code for a missing"), (55, "sum of the rest")])
def test_a_likely_code_or_total_is_kept_with_a_warning(last, words):
    values = [*range(1, 11), last]
    with pytest.warns(TableWarning, match=words):
        check("x\n" + "\n".join(map(str, values)), {"x": values})


@pytest.mark.parametrize("cell", ["1442,5*", "1442,5 E", "1.442,5(e)", "1442,5†"])
def test_a_flagged_number_keeps_its_value(cell):
    with pytest.warns(TableWarning, match="flag on 1 number.* on line 4"):
        reading = check(f"g;q\na;3,5\nb;4,5\nc;{cell}\n", {"g": [*"abc"], "q": [3.5, 4.5, 1442.5]})
    assert reading.not_numbers == ()


def test_dates_with_dots_draw_no_warning():
    days = ["05.01.1971", "06.02.1972"]
    assert not check(f"t;q\n{days[0]};3\n{days[1]};4", {"t": days, "q": [3, 4]}).warnings


def test_a_code_can_be_read_as_missing():
    reading = check("x\n3\n-999\n5", {"x": [3, NAN, 5]}, missing=-999)
    assert (reading.missing, reading.codes) == ((("x", 1),), ())


@pytest.mark.parametrize(
    "text",
    [
        "year,x\n1923,4.03 m\n1924,3.8 m\n",
        "year;x\n1923;4,03°C\n1924;3,8°C\n",
        "year x\n1923 4.03 m\n1924 3.8 m\n",
        "year,x\n1923,4.03\n1924,3.8,Provisional\n",
        "year,x\n1923,4.03\n1924,3.8 (provisional)\n",
        "year     x\n1923  4.03#\n1924  3.80# Gauge moved 2 m\n",
        "A * marks an estimate\nyear,x\n1923,4.03*\n1924,3.8*\n",
    ],
)
def test_units_and_remarks_beside_numbers_are_read_with_a_note(text):
    reading = check(text, {"year": [1923, 1924], "x": [4.03, 3.8]})
    assert not reading.warnings
    assert re.search("unit|remark|flag", " ".join(reading.notes))


def test_flawed_rows_at_the_top_are_not_the_header():
    text = "day,q,h\nunknown,4.5,1\nlost,3.5,2\n" + "7,2.5,3\n8,1.5,4\n9,0.5,5\n"
    with pytest.warns(TableWarning, match="text in 2 cells"):
        assert read_table(text.encode())["q"].tolist() == [4.5, 3.5, 2.5, 1.5, 0.5]


def test_two_units_are_never_mixed():
    with pytest.warns(TableWarning, match="“410 cm” on line 4"):
        check("x,g\n4.03 m,a\n3.8 m,b\n410 cm,c\n", {"x": [4.03, 3.8, NAN], "g": [*"abc"]})


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_doses_that_name_groups_keep_their_units():
    doses = ["5 mg", "10 mg", "20 mg"] * 4
    check("dose,y\n" + "".join(f"{dose},1.5\n" for dose in doses), {"dose": doses, "y": [1.5] * 12})


def test_a_separator_inside_a_cell_is_no_remark():
    with pytest.raises(TableError, match="has 4 cells"):
        read_table(b"site,kind,x\nHarl,weir,4.5\nHarl, Upper,weir,none given\n")
    with pytest.raises(TableError, match="has 3 cells"):
        read_table(b"x site\n4.5 Bern\n13.25 Oslo\n3 New York\n")


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([0.5, 5.07, 99], (99,)),
        ([20, 90, 99], ()),
        ([3, 58, 99, 99, 99], (99,)),
        ([980, 1030, 999.9, 999.9, 999.9, 9999], (9999,)),
        ([80, 97, 99, 99, 99, 30], ()),
        ([-4, 12, -9.9], ()),
        ([*range(1, 30), 8888, 8888, 8888, -1, -1, -1], (-1, 8888)),
        ([*range(-1, 30), 29, 29, -1, -1], ()),
        ([0, 12, -9.999, -9.999, -9.999], (-9.999,)),
    ],
)
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_nines_are_a_code_only_where_they_stand_clear(values, codes):
    assert check("x\n" + "\n".join(map(str, values)), {"x": values}).codes == codes


def test_flatten_reads_wrapped_numbers_in_order():
    check("1.5 2 3\n4 5 6\n\n7", numbered([1.5, 2, 3, 4, 5, 6, 7]), flatten=True)


def test_a_path_an_open_file_and_bytes_read_alike(tmp_path):
    path = tmp_path / "data.csv"
    path.write_bytes(CLEAN.encode())
    for source in (path, io.BytesIO(CLEAN.encode()), io.StringIO(CLEAN)):
        check(source, TABLE)
    assert read_table(str(path)).shape == (4, 3)


@pytest.mark.parametrize(
    "name",
    ["gp_simulated", "rain", "portpirie", "oxford", "venice", "coagulation", "gom", "rainfall"],
)
def test_the_data_sets_read_as_pandas_reads_them(name, data_file):
    path = data_file(f"{name}.csv")
    pd.testing.assert_frame_equal(read_table(path), pd.read_csv(path), rtol=1e-14, atol=0)


def test_evidence_far_down_a_long_file_is_found():
    values = np.zeros(50_000)
    values[40_001] = 0.5
    check("rain\n" + "\n".join(f"{x:g}".replace(".", ",") for x in values), {"rain": values})


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: bytes(MAX_BYTES + 1), "limit of 50 MB"),
        (lambda: b"1\n" * (MAX_ROWS + 2), "rows or more"),
        (lambda: b"1.5," * 1999 + b"1\n" + b"1,2.5\n" * 10_000, "cells or more"),
    ],
)
def test_a_file_beyond_the_limits_is_refused(make, words):
    assert MAX_BYTES >= 20e6 and MAX_ROWS >= 1e6
    with pytest.raises(TableError, match=words):
        read_table(make())


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
@settings(max_examples=60)
@given(
    values=st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=6),
    form=st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", "."), ("|", ".")]),
    title=st.sampled_from(["", "A title\n", "Gauge 12, north side\n\n"]),
)
def test_any_floats_survive_the_round_trip(values, form, title):
    table = pd.DataFrame({"x": [0.5, *values], "y": [*values, 0.25]})
    check(title + table.to_csv(index=False, sep=form[0], decimal=form[1]), table)


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
@settings(max_examples=300)
@given(st.text('019,.;\t \n\n"#-a(c)[]\u00a0', max_size=30))
def test_any_text_gives_a_table_or_a_table_error(text):
    try:
        assert len(read_table(text.encode())) > 0
    except TableError as error:
        assert str(error)
