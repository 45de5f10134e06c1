"""`python -m benchmarks.proxy` tries the nginx configuration in docs/workshop.md, on loopback.

A visitor sets up a view through the proxy. The proxy stalls and resumes, and then the visitor's
server is killed. Each time the page must say so, and come back with the same view.
"""

import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks import page
from benchmarks.release import ROOT
from benchmarks.serving import CHROMIUM, Server, served

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
# Longer than the 8 kB that nginx allows by default.
LINK = "formula=exp(-x^2)&lower=-3&padding=" + "x" * 10_000
NOTICE_MILLISECONDS, PATIENCE_MILLISECONDS = 10_000, 60_000
_AROUND = """
daemon off;
master_process off;
pid nginx.pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; scgi_temp_path .; uwsgi_temp_path .;
    {}
}}
"""


def main() -> None:
    if NGINX is None or CHROMIUM is None:
        sys.exit("This needs nginx and Chromium.")
    with socket.create_server(("127.0.0.1", 0)) as trial:
        host = f"127.0.0.1:{trial.getsockname()[1]}"
    with ExitStack() as stack:
        options = "--allow-websocket-origin", host
        servers = [stack.enter_context(served(options=options)) for _ in range(2)]
        proxy = stack.enter_context(_nginx(host, servers))
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=CHROMIUM)
        tab = stack.enter_context(page.visit(browser, f"http://{host}/?{LINK}"))
        tab.set_default_timeout(PATIENCE_MILLISECONDS)
        page.slide(tab, "r")
        view = _view(tab)

        proxy.suspend()
        _notices(tab, "the proxy stalled")
        proxy.resume()
        _recovers(tab, view)

        (own,) = filter(_has_visitor, servers)
        own.process.kill()
        _notices(tab, "the visitor's server stopped")
        _recovers(tab, view)
        page.slide(tab, "r")
        assert _view(tab) != view, "the slider does nothing"
        assert not [line for server in servers for line in server.errors]


@contextmanager
def _nginx(host: str, servers: list[Server]) -> Iterator[psutil.Process]:
    """Only the ports differ from the document's."""
    document = (ROOT / "docs" / "workshop.md").read_text("utf-8")
    (text,) = re.findall(r"```nginx\n(.*?)```", document, re.DOTALL)
    text, listens = re.subn(r"listen \d+;", f"listen {host};", text)
    assert listens == 1
    for old, server in zip(re.findall(r"server (\S+:\d+);", text), servers, strict=True):
        text = text.replace(f"server {old};", f"server {urlsplit(server.url).netloc};")
    with TemporaryDirectory() as folder:
        Path(folder, "nginx.conf").write_text(_AROUND.format(text), "utf-8")
        flags = "-p", folder, "-c", "nginx.conf", "-e", "error.log"
        with subprocess.Popen([str(NGINX), *flags]) as process:
            try:
                while not Path(folder, "nginx.pid").exists():
                    assert process.poll() is None, "nginx did not start"
                    sleep(0.05)
                yield psutil.Process(process.pid)
            finally:
                process.kill()


def _has_visitor(server: Server) -> bool:
    states = [each.status for each in server.process.net_connections("tcp")]
    return psutil.CONN_ESTABLISHED in states


def _view(tab: Page) -> tuple[str, str]:
    tab.wait_for_function("window.rouExplorer?.settled().then(() => true)")
    return tab.evaluate("location.search"), tab.locator(".pa-estimated").inner_text()


def _notices(tab: Page, event: str) -> None:
    start = monotonic()
    tab.locator(".connection-lost").wait_for(timeout=NOTICE_MILLISECONDS)
    print(f"The notice came {monotonic() - start:.1f} s after {event},", end=" ")


def _recovers(tab: Page, view: tuple[str, str]) -> None:
    start = monotonic()
    tab.locator(".connection-lost").wait_for(state="detached")
    assert _view(tab) == view, "the view came back changed"
    print(f"and the view was back in {monotonic() - start:.1f} s.")


if __name__ == "__main__":
    main()
