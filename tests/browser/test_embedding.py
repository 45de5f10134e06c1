"""An explorer inside someone else's app."""

import re
import socket
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect

DOC = Path(__file__).parents[2] / "docs/notebooks.md"
BARS = """() => [...Bokeh.index.all_views()].find(({model}) => model.glyph?.type === "Quad")
    ?.model.data_source.data.right"""


def panel_serve(script):
    with socket.create_server(("localhost", 0)) as trial:
        port = str(trial.getsockname()[1])
    return sys.executable, "-m", "panel", "serve", script, "--address", "localhost", "--port", port


@pytest.mark.long
def test_a_users_widget_and_plot_follow_the_explorer_beside_them(serve, visit, tmp_path):
    (example,) = re.findall(r"```python\n([^`]*servable[^`]*)```", DOC.read_text("utf-8"))
    assert len(example.splitlines()) < 25
    (script := tmp_path / "mine.py").write_text(example, "utf-8")
    with serve(*panel_serve(script)) as server:
        visitor = visit(at=server)
        visitor.type("Shape α", 50)
        visitor.page.wait_for_function(f"({BARS})()?.[0] > 20")
        visitor.page.locator(".noUi-handle").press("ArrowRight")
        visitor.page.wait_for_function(f"({BARS})()?.length === 31")
        expect(visitor.page.locator(".verdict")).to_contain_text("Box found")
        assert visitor.query == {}
        visitor.page.close()


HOST = """
import gc, time, warnings
import panel as pn, rucore
from rou_explorer import Explorer
from holoviews.plotting.bokeh import OverlayPlot
from rou_explorer.state.store import Store

# BokehJS describes a new button in full if a click on it is the next thing that it sends.
warnings.filterwarnings("ignore", message="reference already known")

def slow(x):
    if x.size > 5000:
        time.sleep(0.05)
    return -x * x / 2

def explorer(name):
    target = rucore.Target(slow, vectorized=True) if name == "slow" else name
    return Explorer(target, r=power, width=1150, height=600)

def count(_):
    gc.collect()
    kinds = [type(each) for each in gc.get_objects()]
    alive.object = f"alive: {kinds.count(Store)} with {kinds.count(OverlayPlot)} plots"

menu = pn.widgets.Select(label="Host menu", options=["normal", "gamma", "slow"], width=120)
power, alive = pn.widgets.FloatInput(label="Host r", value=1, width=120), pn.pane.Str()
buttons = (
    pn.widgets.Button(label="Count", on_click=count),
    pn.widgets.Button(label="Sleep", on_click=lambda _: time.sleep(10)),
)
pn.Row(pn.Column(menu, power, *buttons, alive), pn.bind(explorer, menu)).servable()
"""


@pytest.fixture
def host(serve, visit, tmp_path):
    """A context manager that serves `HOST` with some flags, and gives its visitor."""

    @contextmanager
    def visiting(*flags):
        (script := tmp_path / "host.py").write_text(HOST, "utf-8")
        with serve(*panel_serve(script), *flags) as server:
            visitor = visit(at=server)
            yield visitor
            visitor.page.close()

    return visiting


def replace(visitor, name, text):
    old = visitor.page.locator(".explorer").element_handle()
    visitor.control("combobox", "Host menu").select_option(name)
    visitor.page.wait_for_function("(old) => !old.isConnected", arg=old)
    visitor.page.locator(".controls").get_by_text(text).first.wait_for(state="attached")
    return visitor.settle()


@pytest.mark.long
def test_a_replaced_explorer_is_freed_and_only_a_closed_connection_counts_as_lost(host):
    with host() as visitor:
        page = visitor.page
        assert page.locator(".explorer").bounding_box()["width"] == pytest.approx(1150, abs=20)
        replace(visitor, "gamma", "Shape α").tab("pa curves").type("r", 0.7)
        replace(visitor, "normal", "Transform")
        page.get_by_label("Host r").fill("0.5")
        page.get_by_label("Host r").press("Enter")
        expect(page.locator(".pa-computed")).to_have_text("0.795")
        # One that was replaced may have a job to finish first.
        counts = (visitor.click("Count").page.get_by_text("alive").inner_text() for _ in range(8))
        assert "alive: 1 with 3 plots" in counts

        visitor.control("button", "Sleep").click()
        page.wait_for_timeout(9500)
        notice = page.locator(".connection-lost")
        assert not notice.count()
        visitor.settle().server.process.kill()
        notice.wait_for()
        assert notice.bounding_box() | {"height": 0} == pytest.approx(
            page.locator(".explorer").bounding_box() | {"height": 0}, abs=1
        )


@pytest.mark.long
def test_an_explorer_built_on_one_of_the_hosts_threads_can_be_cancelled(host):
    with host("--num-threads", "2") as visitor:
        box = replace(visitor, "slow", "Your target").box("n")
        box.fill("1000000")
        box.press("Enter")
        visitor.click("Cancel").page.locator(".verdict[data-verdict=stopped]").wait_for()


# What JupyterLab shows of a cell's output on a 1366×768 screen, beside its file browser.
CELL_WIDTH, CELL_HEIGHT = 934, 645
CELLS = f"""
import panel as pn
from rou_explorer import Explorer, plot

app = Explorer("gp", rotate=True, width={CELL_WIDTH})
plots = pn.pane.HoloViews(plot(app.sampler, app.sample), margin=0, css_classes=["cell"])
pn.Column(app, plots).servable()
"""


@pytest.mark.long
def test_the_region_and_r_are_seen_together_in_a_notebook_cell(serve, visit, tmp_path):
    (script := tmp_path / "cells.py").write_text(CELLS, "utf-8")
    with serve(*panel_serve(script)) as server:
        visitor = visit(at=server)
        region = visitor.page.locator(".figure-region").bounding_box()
        slider = visitor.control("slider", "r").bounding_box()
        top = min(region["y"], slider["y"])
        assert max(box["y"] + box["height"] for box in (region, slider)) - top < CELL_HEIGHT
        last = visitor.page.locator(".cell .bk-Figure").last.bounding_box()
        assert CELL_WIDTH / 2 < last["x"] + last["width"] < CELL_WIDTH
        visitor.page.close()
