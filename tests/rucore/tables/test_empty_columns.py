"""A column with nothing in it neither costs the table its names nor shifts them."""

import numpy as np
import pytest

from rucore import read_table

NAMES = ["STN", "DATE", "DD", "TX"]
ROWS = [[91, 20030101 + i, 37 * i % 360, 64 + 7 * i] for i in range(20)]
FORMS = {
    "commas": ",".join,
    "padded commas": lambda cells: ",".join(f"{cell:>5}" for cell in cells),
    "semicolons": ";".join,
    "tabs": "\t".join,
    "tabs, stripped": lambda cells: "\t".join(cells).rstrip(),
    "columns": lambda cells: "".join(f"{cell:>10}" for cell in cells),
    "columns, stripped": lambda cells: "".join(f"{cell:>10}" for cell in cells).rstrip(),
}
TOPS = {
    "plain": "{}\n",
    "commented": "# A station\n# {}\n",
    "under a legend": "A station\nTX = warmest hour, in 0.1 degrees\n\n# {}\n\n",
    "after a per cent sign": "% {}\n",
    "over a rule": "# {}\n#-----------\n",
}


@pytest.mark.parametrize("top", TOPS)
@pytest.mark.parametrize("form", FORMS)
def test_each_name_stays_over_its_own_values(form, top):
    for places, filled in [((4,), 0), ((4, 5, 6), 0), ((2,), 0), ((3, 5), 0), ((2,), 4), ((4,), 4)]:
        names, rows = list(NAMES), [list(map(str, row)) for row in ROWS]
        for j in places:
            names.insert(j, f"P{j}")
            for i, row in enumerate(rows):
                row.insert(j, "10132" if i >= len(rows) - filled else "")
        header = FORMS[form](names)
        header = header[2:] if form.startswith("columns") and top != "plain" else header
        text = TOPS[top].format(header) + "".join(FORMS[form](row) + "\n" for row in rows)
        table = read_table(text.encode())
        assert list(table) == names, text
        assert np.array_equal(table[NAMES], ROWS), text
        assert table[f"P{places[0]}"].count() == filled, text


def test_rows_that_lack_different_cells_are_each_placed_under_the_header():
    text = "year    flow   stage\n1990    12.5\n1991            0.75\n1992    14.0\n"
    table = read_table(text.encode())
    assert (table["flow"].count(), table["stage"][1]) == (2, 0.75)


@pytest.mark.parametrize(
    "text", ["# Wend at Harl, a weir, since 1974\n1,5.5\n3,2.5\n", "# an old gauge\n1 5.5\n3 2.5\n"]
)
def test_a_sentence_that_is_wider_than_the_table_is_no_header(text):
    assert list(read_table(text.encode())) == ["column 1", "column 2"]


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
@pytest.mark.parametrize(
    ("line", "rows"), [("about 91,20021231,5,60,", 21), ("-,-,deg,0.1C,hPa", 20)]
)
def test_a_flawed_row_or_units_below_a_commented_header_are_not_the_names(line, rows):
    body = "".join(",".join(map(str, row)) + ",\n" for row in ROWS)
    table = read_table(f"# STN,DATE,DD,TX,PG\n{line}\n{body}".encode())
    assert (list(table), len(table)) == ([*NAMES, "PG"], rows)
