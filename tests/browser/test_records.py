"""Records that need preparing, from the upload to the levels."""

import lzma
import re
from pathlib import Path

import pandas as pd
import pytest

RECORDS = Path(__file__).parents[1] / "reference" / "records"


def packed(name):
    return lzma.decompress((RECORDS / f"{name}.xz").read_bytes())


@pytest.mark.long
def test_storms_minima_and_a_long_table_are_prepared(visit):
    visitor = visit("target=data&period=2").upload(packed("storms.csv"))
    assert 4.5 < visitor.number(".return-level") < 5.3
    visitor.type("Threshold", 2.5).type("Run length, days", 3)
    waves = pd.read_csv(RECORDS / "storms.csv.xz", parse_dates=["time"]).query(
        "wave_height_m > 2.5"
    )
    storms = 1 + (waves["time"].diff() >= pd.Timedelta(days=3)).sum()
    assert f"{storms} storm peaks above 2.5 m in 12 years" in visitor.text(".description")
    assert storms in visitor.points("data")
    assert "too narrow" in visitor.type("Run length, days", 0).text(".posterior-fitted")
    visitor.choose("Model", "Annual maxima (GEV)").choose("Years start in", "July")
    assert "11 annual maxima, in years from July" in visitor.text(".description")

    visitor.upload(RECORDS / "minima.csv").type("Return period, years", 100)
    assert "50 annual minima: the lowest values" in visitor.text(".description")
    assert 1.2 < visitor.number(".return-level") < 2.5
    assert visitor.switch("Fit the minima", False).number(".return-level") > 4.5
    assert re.search("the highest values .* Fit the minima", visitor.text(".sentence"))

    visitor.upload(packed("one_freshet.csv"))
    assert "40 annual maxima" in visitor.text(".description")
    visitor.choose("Model", "Over a threshold (GP)")
    assert "annual maxima contradict this fit" in visitor.text(".posterior-fitted")

    visitor.upload(packed("long_format.csv"))
    assert "TMAX" in visitor.text(".description")
    assert "troughs below" in visitor.choose("Element", "TMIN").text(".description")
    assert "PRCP" in visitor.choose("Element", "PRCP").text(".description")
    assert visitor.query["element"] == "3"
