"""A visitor's own data, from the upload to the export."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rou_explorer.densities.model import KINDS

ROOT = Path(__file__).parents[2]
CLEAN = ROOT / "app" / "rou_explorer" / "data" / "portpirie.csv"
AS_SAVED = ROOT / "assets" / "examples" / "portpirie_semicolons.csv"
MARKUP = "<img src=x onerror=alert(1)>"

# Reads until it is cancelled, and says when the server has let go of a visitor's data.
WATCHED_SERVER = """
import time, weakref, rucore.progress
from bokeh.server.session import ServerSession
from functools import partialmethod
from bokeh.server.tornado import BokehTornado
from rou_explorer import cli
from rou_explorer.densities import uploaded

# Bokeh would keep a closed page's session for half a minute.
leave = ServerSession.unsubscribe
BokehTornado.__init__ = partialmethod(BokehTornado.__init__, check_unused_sessions_milliseconds=100)
ServerSession.unsubscribe = lambda self, page: (leave(self, page), self.request_expiration())
read = uploaded.read

def watched(source):
    while source.file == "endless.csv":
        rucore.progress.announce(uploaded.READING)
        time.sleep(0.01)
    upload = read(source)
    weakref.finalize(upload.data, print, "freed", flush=True)
    return upload

uploaded.read = watched
cli.main(["--port", "0", "--no-browser"])
"""


@pytest.mark.long
def test_a_file_as_saved_gives_the_clean_summary_and_its_script_gives_the_export(
    visit, tmp_path, monkeypatch
):
    visitor = visit("target=data").upload(CLEAN)
    clean = visitor.text(".open-tab")
    assert visitor.upload(AS_SAVED).text(".open-tab") == clean
    assert "Skipped 1 title line" in visitor.text(".reading")
    # Coles (2001) has 4.69 m at the mode.
    assert visitor.number(".return-level") == pytest.approx(4.7, abs=0.03)
    assert visitor.page.locator(".levels .picked").bounding_box()["y"] < 768

    # The seed is typed and never entered, so that the export comes on the heels of the change.
    visitor.box("Seed").fill("5")
    exported = pd.read_csv(visitor.export("Sample (CSV)"), dtype=str).map(float)
    monkeypatch.chdir(tmp_path)
    script = visitor.export("Python script")
    assert "rng=5" in script.read_text("utf-8")
    assert np.array_equal(runpy.run_path(script)["sample"].theta, exported)
    assert list(exported) == ["μ", "σ", "ξ"]

    image = visitor.export("Return levels (PNG)").read_bytes()
    assert image.startswith(b"\x89PNG")
    assert len(image) > 10_000


@pytest.mark.long
def test_an_upload_is_private_stays_text_and_survives_mistakes(visit):
    content = CLEAN.read_text().replace("sea_level_m", f"=$${MARKUP}$$") + f"1988,{MARKUP}\n"
    visitor = visit("target=data").upload(content, f"{MARKUP}.csv")
    assert visitor.text(".source-name") == f"{MARKUP}.csv"
    assert MARKUP in visitor.text(".reading .warning")
    assert MARKUP in visitor.text(".column")
    assert not visitor.page.locator("img").count()

    visitor.choose("Model", KINDS["gp"].label).type("Threshold", 9)
    assert "no exceedances" in visitor.text(".verdict")
    assert not visitor.page.locator(".return-level").count()
    levels = pd.read_csv(CLEAN)["sea_level_m"]
    count = (levels > levels.quantile(0.4)).sum()
    assert (
        visitor.type("Quantile", 0.4).text(".exceedances")
        == f"{count} of 65 values exceed the threshold."
    )
    level = visitor.text(".return-level")
    assert "earlier data are still in use" in visitor.upload(b"\0\1\2" * 9).text(".unread")
    assert visitor.text(".return-level") == level

    link = visitor.page.evaluate("location.search.slice(1)")
    other = visit(link)
    assert "does not carry the file" in other.text(".notice")
    assert (other.verdict, "img" in link + other.text("body")) == ("waiting", False)
    assert other.upload(CLEAN).text(".return-level") == level

    other.upload("x;y\n" + "".join(f"a;1,{i * i + 100}\n" for i in range(30)))
    assert "could be decimal" in other.text(".unread")
    assert other.click("The comma is decimal").number(".return-level") < 10

    assert visitor.choose("Density", "normal").plot("region", "plot.below[0].axis_label") == "v"
    assert visitor.choose("Density", "data").verdict == "ok"
    assert visitor.text(".source-name") == f"{MARKUP}.csv"


@pytest.mark.long
def test_long_reading_can_be_cancelled_and_data_go_with_their_visitor(serve, visit, tmp_path):
    with serve(sys.executable, "-c", WATCHED_SERVER) as server:
        visitor = visit("target=data", at=server)
        page = visitor.page
        visitor.box("Numbers to read").fill(pd.read_csv(CLEAN).to_csv(sep="\t", index=False))
        level = visitor.click("Use these numbers").text(".return-level")

        endless = tmp_path / "endless.csv"
        endless.write_bytes(b"1.5\n" * 700_000)
        page.locator(".another-file input").set_input_files(endless)
        page.get_by_text("Reading the data").wait_for()
        assert "cancelled" in visitor.click("Cancel").text(".unread")

        with endless.open("wb") as file:
            file.truncate(60_000_000)
        assert "60.0 MB, and the limit is 50 MB" in visitor.upload(endless).text(".notice")
        assert visitor.text(".return-level") == level

        page.close()
        server.wait_for("freed")
