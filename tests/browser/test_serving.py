"""The ways to serve the page, and what a visitor sees when its server goes."""

import gzip
import signal
import socket
import sys
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
import segno

APP = Path(__file__).parents[2] / "app"
COMMAND = sys.executable, "-c", "from rou_explorer.cli import main; main()", "--no-browser"
NOTICE_MILLISECONDS = 10_000
CLIPBOARD = ["clipboard-read", "clipboard-write"]
pytestmark = pytest.mark.long
forks = pytest.mark.skipif(sys.platform == "win32", reason="Windows has one process")

SCRIPT = """
import time, panel, rucore, rou_explorer

# As in someone else's app, where Panel may call the page from any thread.
panel.config.nthreads = 2

def logf(x):
    if x.size > 5000:
        time.sleep(0.05)
    return -x * x / 2

rou_explorer.explore(rucore.Target(logf, names=["<b>x</b>"], vectorized=True), show=False)
"""


def free_port():
    with socket.create_server(("localhost", 0)) as trial:
        return str(trial.getsockname()[1])


def panel_serve(*flags):
    where = "--address", "localhost", "--port", free_port()
    return sys.executable, "-m", "panel", "serve", APP, *where, *flags


def slides(visitor):
    """From r = 1, where the Cauchy's region is a half disc, one step along the slider."""
    assert visitor.number(".pa-computed") == pytest.approx(np.pi / 4, abs=0.001)
    visitor.control("slider", "r").press("ArrowRight")
    assert visitor.settle().number(".pa-computed") > np.pi / 4 + 0.002
    assert visitor.query["r"] == "1.01"


def stops_whole(server, by):
    children = psutil.Process(server.process.pid).children()
    assert len(children) >= 2
    server.process.send_signal(by)
    server.process.wait(timeout=10)
    _, left = psutil.wait_procs(children, timeout=5)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


def test_panel_serve_works_with_threads_and_takes_a_large_file(serve, visit, tmp_path):
    with serve(*panel_serve("--num-threads", "2", "--warm")) as server:
        visitor = visit("target=cauchy&r=1", at=server)
        slides(visitor)

        # Larger than the 20 MiB that Bokeh allows one message.
        large, values = tmp_path / "large.csv", np.random.default_rng(1).exponential(size=50_000)
        large.write_text("x,remark\n" + "".join(f"{x:.6f},{'a' * 430}\n" for x in values))
        assert "50,000" in visitor.upload(large).text(".explorer")
        visitor.page.close()


@forks
def test_panel_serve_works_on_two_processes_under_a_prefix(serve, visit):
    with serve(*panel_serve("--num-procs", "2", "--prefix", "class")) as server:
        server.url = server.wait_for(r"http://localhost:\d+/class/app")
        visitor = visit("target=cauchy&r=1", at=server)
        slides(visitor)
        visitor.page.close()
        stops_whole(server, signal.SIGTERM)


def test_a_script_opens_the_page_on_its_own_target_and_long_work_can_be_cancelled(serve, visit):
    with serve(sys.executable, "-c", SCRIPT) as server:
        visitor = visit(at=server)
        assert visitor.number(".pa-computed") == pytest.approx(0.795, abs=0.001)
        assert "<b>x</b>" in visitor.text(".explorer")

        box = visitor.box("n")
        box.fill("1000000")
        box.press("Enter")
        # With threads, the question whether the server is busy can overtake a change.
        visitor.click("Cancel").page.locator(".verdict[data-verdict=stopped]").wait_for()
        assert not visitor.page.locator(".pa-estimated").count()
        visitor.type("n", 100).page.locator(".verdict[data-verdict=ok]").wait_for()
        assert visitor.number(".pa-computed") == pytest.approx(0.795, abs=0.001)
        visitor.page.close()


@forks
def test_a_workshop_shares_its_address_and_spreads_its_visitors(serve, visit):
    flags = "--workshop", "--address", "localhost", "--port", "0", "--num-procs", "2"
    with serve(*COMMAND, *flags, "--allow-websocket-origin", "lectern.example:5006") as server:
        server.wait_for(r"(?s)Hand out http://lectern.example:5006/ .* no log-in")
        lecturer = visit("target=cauchy&r=1", at=server, permissions=CLIPBOARD)
        slides(lecturer)
        link = lecturer.click("Share").page.evaluate("navigator.clipboard.readText()")
        assert link == f"http://lectern.example:5006/{lecturer.page.evaluate('location.search')}"
        code = lecturer.control("img", "QR code of the link to this view")
        assert code.get_attribute("src") == segno.make_qr(link).png_data_uri()
        assert code.bounding_box()["height"] > 768 * 2 / 3
        assert lecturer.shows(".share-code")

        student = visit("formula=exp(-x^2)" + "%2B0.00000000000*x" * 70, at=server).click("Share")
        assert "too long for a QR code" in student.text(".share-menu")
        assert not student.page.locator(".share-code").count()

        _, *workers = psutil.Process(server.process.pid).children()
        states = [[each.status for each in worker.net_connections("tcp")] for worker in workers]
        assert [each.count(psutil.CONN_ESTABLISHED) for each in states] == [1, 1]
        lecturer.page.close()
        student.page.close()
        stops_whole(server, signal.SIGINT)


def test_scripts_are_compressed_for_those_who_ask(server):
    def fetch(**headers):
        connection = HTTPConnection(urlsplit(server.url).netloc)
        connection.request("GET", "/static/extensions/panel/panel.min.js", headers=headers)
        return connection.getresponse().read()

    assert gzip.decompress(fetch(**{"Accept-Encoding": "gzip"})) == fetch()


@forks
def test_a_lost_connection_is_shown_and_the_view_comes_back(serve, visit):
    def is_stale():
        faded = "(element) => getComputedStyle(element).opacity < 0.4"
        visitor.page.wait_for_function(faded, arg=readout)
        note = "(element) => getComputedStyle(element, '::after').content"
        return "stale" in visitor.page.locator(".verdict strong").evaluate(note)

    command = *COMMAND, "--port", free_port()
    with serve(*command) as server:
        visitor = visit("target=cauchy&r=1", at=server, excused="net::ERR_CONNECTION")
        slides(visitor)
        notice = visitor.page.locator(".connection-lost")
        readout = visitor.page.locator(".readout").element_handle()

        # A stopped process closes nothing, like a network that has gone.
        server.process.send_signal(signal.SIGSTOP)
        notice.wait_for(timeout=NOTICE_MILLISECONDS)
        assert is_stale()
        server.process.send_signal(signal.SIGCONT)
        notice.wait_for(state="detached")
        assert readout.evaluate("(element) => element.isConnected")
    notice.wait_for(timeout=NOTICE_MILLISECONDS)
    assert is_stale()
    with serve(*command):
        notice.wait_for(state="detached")
        assert visitor.settle().query["r"] == "1.01"
        assert visitor.verdict == "ok"
        visitor.page.close()
