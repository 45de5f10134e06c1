"""The text around a table settles a mark such as that in 11.514, but only if it is evidence."""

import pytest

from rucore import read_table
from rucore.tables import TableError

POINTS = "day;flow\n1988-01-01; 11.514\n1988-01-02; 9.911\n"
COMMAS = POINTS.replace(".", ",")


@pytest.mark.parametrize(
    "text",
    [
        "# Latitude: 47.31562\n" + POINTS,
        "# Gaps are written as -999.000\n" + POINTS,
        "Gauge zero 1.2 m\n\n" + POINTS,
        "Wend at Harl (47.3, -1.25)\n" + POINTS,
        POINTS + "Accurate to 0.01.\n",
        "# Breite: 47,31562\n" + COMMAS,
        "# Pegelnull 312,5 m\n" + COMMAS.replace(";", "\t"),
    ],
)
def test_a_decimal_in_the_text_settles_the_mark(text):
    table = read_table(text.encode())
    assert table["flow"].tolist() == [11.514, 9.911]
    assert "was taken as a decimal" in " ".join(table.attrs["reading"].notes)


@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_a_bare_code_is_no_sign_of_thousands():
    table = read_table(f"# Latitude 47.3\n{POINTS}1988-01-03; -999\n".encode())
    assert table["flow"].tolist() == [11.514, 9.911, -999]


@pytest.mark.parametrize(
    "text",
    [
        "# Stand 31.12.2020 10:15:03.25, 03.2020, 12.2020\n" + POINTS,
        "# Version 2.15, CC BY 4.0, doi:10.5194/x, 10.0.0.1\n" + POINTS,
        "# 1.250 Einwohner\n" + POINTS,
        "# Breite 47.31562, Fläche 812,5\n" + POINTS,
        "# Breite 47,31562\n" + POINTS.replace(";", "\t"),
        "# Latitude 47.31562\n" + COMMAS,
        "# Latitude 47.31562\n" + POINTS + "1988-01-03; 987\n",
    ],
)
def test_text_that_is_no_evidence_or_is_contradicted_leaves_the_question(text):
    with pytest.raises(TableError, match="could be decimal or could group thousands"):
        read_table(text.encode())
