"""The documented example of an explorer inside someone else's app."""

import re
import socket
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

DOC = Path(__file__).parents[2] / "docs/notebooks.md"
BARS = """() => [...Bokeh.index.all_views()].find(({model}) => model.glyph?.type === "Quad")
    ?.model.data_source.data.right"""


@pytest.mark.long
def test_a_users_widget_and_plot_follow_the_explorer_beside_them(serve, visit, tmp_path):
    (example,) = re.findall(r"```python\n([^`]*servable[^`]*)```", DOC.read_text("utf-8"))
    assert len(example.splitlines()) < 25
    (script := tmp_path / "mine.py").write_text(example, "utf-8")
    with socket.create_server(("localhost", 0)) as trial:
        port = str(trial.getsockname()[1])
    options = "--address", "localhost", "--port", port
    with serve(sys.executable, "-m", "panel", "serve", script, *options) as server:
        visitor = visit(at=server)
        visitor.type("Shape α", 50)
        visitor.page.wait_for_function(f"({BARS})()?.[0] > 20")
        visitor.page.locator(".noUi-handle").press("ArrowRight")
        visitor.page.wait_for_function(f"({BARS})()?.length === 31")
        expect(visitor.page.locator(".verdict")).to_contain_text("Box found")
        assert visitor.query == {}
        visitor.page.close()
