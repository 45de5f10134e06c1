"""The layouts that agencies publish are read whole, under their own names."""

import pytest

from rucore import read_table
from tests import layouts

NDBC = ["YY", "MM", "DD", "hh", "mm", "WDIR"]


@pytest.mark.parametrize(
    ("text", "rows", "names"),
    [
        (layouts.nrfa_maxima("1974,1975\n1990,1990"), 40, ["column 1"]),
        (layouts.nrfa_daily(), len(layouts.DAYS), ["column 1"]),
        (layouts.ndbc_joined(), len(layouts.HOURS), NDBC),
        (layouts.ndbc().replace("#", "# "), len(layouts.HOURS), NDBC),
        (layouts.knmi_hourly(), len(layouts.HOURS), ["STN", "YYYYMMDD"]),
        (layouts.bodc(), len(layouts.HOURS), ["Cycle", "Date", "Time"]),
        (layouts.grdc(), len(layouts.DAYS), ["YYYY-MM-DD"]),
        (layouts.ghcn_dly(), 2 * len(layouts.DAYS), ["column 1"]),
    ],
    ids=range(8),
)
@pytest.mark.filterwarnings("ignore::rucore.tables.TableWarning")
def test_the_table_is_found(text, rows, names):
    table = read_table(text.encode())
    assert (len(table), list(table)[: len(names)]) == (rows, names)


@pytest.mark.filterwarnings("error")
def test_remarks_and_explained_flags_lose_no_value_and_draw_no_warning():
    table = read_table(layouts.met_office().encode())
    assert list(table) == ["yyyy", "mm", "tmax", "tmin", "af", "rain", "sun"]
    assert table["tmax"].tolist() == layouts.WARMTH.tolist()
    assert table["sun"].count() == 300


@pytest.mark.filterwarnings("error")
def test_a_row_of_formats_is_no_data():
    assert read_table(layouts.usgs_peaks().encode())["peak_va"].tolist() == layouts.FLOODS.tolist()
