"""A server, a browser, and pages that fail their test on any error or outside request."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pytest
from playwright.sync_api import Page, sync_playwright

from rou_explorer.densities import typed
from rou_explorer.settings import Settings

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
# Generous, because a busy machine must not fail a test. Nothing waits this long when all is well.
PATIENCE_SECONDS = 60
PROJECTOR = 1366, 768
COMMAND = (sys.executable, "-c", "from rou_explorer.cli import main; main()")
DENSITIES = {key: density.label for key, density in Settings().offered.items()} | {
    typed.KEY: typed.LABEL
}
DEEP_TEXT = """function text(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data
    if (node.nodeName === "STYLE" || !(node instanceof Element)) return ""
    if (node.matches(".bk-Figure")) return ""
    const inside = [...(node.shadowRoot ?? node).childNodes].map(text).join("")
    return getComputedStyle(node).display === "inline" ? inside : ` ${inside} `
}"""


@dataclass
class Server:
    url: str
    log: Path
    process: subprocess.Popen
    read_to: int = 0

    def wait_for(self, pattern):
        """The first match in the log, once there is one."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := re.search(pattern, log := self.log.read_text("utf-8"))):
            assert self.process.poll() is None, log
            assert time.monotonic() < deadline, f"the server never said {pattern}"
            time.sleep(0.05)
        return found[0]

    def complaints(self):
        """The errors and warnings in the log since the last call."""
        text = self.log.read_text(encoding="utf-8")
        news, self.read_to = text[self.read_to :], len(text)
        return [news] if re.search("Traceback|ERROR|Warning|WARNING", news) else []


@dataclass
class Visitor:
    """One browser with the explorer open. Each step returns when its result has been painted.

    Controls are found by role and name, and read-outs by the CSS class that is their part's name.
    """

    page: Page
    server: Server

    def open(self, query=""):
        self.page.goto(f"{self.server.url}?{query}" if query else self.server.url)
        return self.settle()

    def go(self, query):
        """Follow a link without a new visit, as Back and Forward do."""
        follow = """(query) => {
            history.pushState(null, "", `?${query}`)
            dispatchEvent(new PopStateEvent("popstate"))
            scrollTo(0, 0)
        }"""
        self.page.evaluate(follow, query)
        return self.settle()

    def settle(self):
        self.page.wait_for_function("window.rouExplorer?.settled().then(() => true)")
        return self

    def control(self, role, name):
        return self.page.get_by_role(role, name=name, exact=True)

    def click(self, name):
        """Press the button whose name has these words, or failing that is just them."""
        buttons = self.page.get_by_role("button", name=name)
        buttons.first.wait_for()
        (buttons if buttons.count() == 1 else self.control("button", name)).click()
        return self.settle()

    def switch(self, label, on=True):
        box = self.control("checkbox", label)
        # `set_checked` looks at the box again afterwards, and waits for ever if it has gone.
        if box.is_checked() != on:
            box.click()
        return self.settle()

    def choose(self, label, option):
        """Choose from a list, by the option's label. A density may be named by its key."""
        if label == "Density":
            option = DENSITIES.get(option, option)
        self.control("combobox", label).select_option(label=option)
        return self.settle()

    def tab(self, name):
        self.control("tab", name).click()
        return self.settle()

    def box(self, label):
        """A text box, or the box beside a slider."""
        return self.page.get_by_role(
            "textbox", name=re.compile(f"^(Typed value of )?{re.escape(label)}$")
        )

    def type(self, label, text):
        box = self.box(label)
        box.fill(str(text))
        box.press("Enter")
        return self.settle()

    def upload(self, source, name="data.csv", into=".dropped"):
        """Give the page a file, by its path or by its content."""
        if not isinstance(source, Path):
            content = source.encode() if isinstance(source, str) else source
            source = {"name": name, "mimeType": "text/csv", "buffer": content}
        chooser = self.page.locator(f"{into} input")
        chooser.set_input_files([])
        chooser.set_input_files(source)
        # Its spinner goes when the server has the last chunk.
        self.settle().page.locator(f"{into} [role=progressbar]").wait_for(state="detached")
        return self.settle()

    def export(self, item):
        """Choose from the Export menu, and return the path of the download."""
        if not self.page.locator(".export-menu.open").count():
            self.click("Export")
        with self.page.expect_download() as download:
            self.click(item)
        return download.value.path()

    def text(self, selector):
        """The text in an element and in all the shadow roots below it."""
        return " ".join(self.page.locator(selector).evaluate(DEEP_TEXT).split())

    def number(self, selector):
        return float(self.text(selector).replace("−", "-").removesuffix("%"))

    def shows(self, selector, below=None):
        """Whether these elements are wholly on the screen, and clear of the one they are below."""
        cover = self.page.locator(below).bounding_box() if below else {"y": 0, "height": 0}
        inside = """(elements, top) => elements.length > 0 && elements.every((element) => {
            const box = element.getBoundingClientRect()
            return box.height > 0 && box.top > top - 1 && box.bottom < innerHeight + 1
                && box.left > -1 && box.right < innerWidth + 1
        })"""
        return self.page.locator(selector).evaluate_all(inside, cover["y"] + cover["height"])

    @property
    def verdict(self):
        return self.page.locator(".verdict").get_attribute("data-verdict")

    @property
    def query(self):
        # `page.url` hears of a change to the history a moment after the page does.
        return dict(parse_qsl(self.page.evaluate("location.search.slice(1)")))

    def plot(self, name, expression="plot"):
        """Evaluate JavaScript on `plot`, the Bokeh model in this figure, or on its `view`."""
        find = "[...Bokeh.index.all_views()].find((view) => view.el === element)"
        script = f"(element) => ((view, plot = view.model) => {expression})({find})"
        return self.page.locator(f".figure-{name} .bk-Figure").evaluate(script)

    def pixel(self, name, x, y):
        """The place in a plot's element of these coordinates."""
        scaled = f"({{x: view.frame.x_scale.compute({x}), y: view.frame.y_scale.compute({y})}})"
        return self.plot(name, scaled)

    def point(self, name, x, y):
        self.page.mouse.move(0, 0)
        self.page.locator(f".figure-{name} .bk-Figure").hover(position=self.pixel(name, x, y))

    def marks(self, name):
        """The place of the linked mark's dot, or None, and the outlines of its shapes."""
        marked = "plot.renderers.filter((r) => r.name?.startsWith('marked'))"
        shapes, dots = self.plot(name, f"{marked}.map((r) => r.data_source.data)")
        outlines = [np.column_stack(each) for each in zip(shapes["xs"], shapes["ys"], strict=True)]
        return {"dot": (dots["x"][0], dots["y"][0]) if dots["x"] else None, "shapes": outlines}

    def points(self, name):
        """How many points, lines or polygons a plot has in each of its layers."""
        rows = "[...data.x ?? data.xs].filter((x) => x.length ?? !isNaN(x)).length"
        return self.plot(name, f"plot.renderers.map(({{data_source: {{data}}}}) => {rows})")


@pytest.fixture(scope="session")
def serve(tmp_path_factory):
    """A context manager that runs a command, and waits for it to print the page's address."""

    @contextmanager
    def running(*command):
        log = tmp_path_factory.mktemp("server") / "log"
        with log.open("w") as output:
            process = subprocess.Popen(
                command, stdout=output, stderr=output, env=os.environ | {"PYTHONUTF8": "1"}
            )
        try:
            started = Server("", log, process)
            started.url = started.wait_for(r"http://localhost:\d+/\w*")
            yield started
        finally:
            process.kill()
            process.wait()

    return running


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"browser tests need one of these on PATH: {', '.join(BROWSERS)}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def server(browser, serve):
    with serve(*COMMAND, "--port", "0", "--no-browser") as running:
        yield running


class Visits:
    """Opens pages, each in a browser context of its own, and notes their faults."""

    def __init__(self, browser, server):
        self.browser, self.servers, self.contexts, self.faults = browser, [server], [], []

    def __call__(self, query="", *, at=None, size=PROJECTOR, excused=None, **options):
        at, faults = at or self.servers[0], self.faults
        viewport = {"width": size[0], "height": size[1]}
        self.contexts.append(self.browser.new_context(viewport=viewport, **options))
        self.servers.append(at)
        page = self.contexts[-1].new_page()
        page.set_default_timeout(1000 * PATIENCE_SECONDS)

        def check_host(request):
            if urlsplit(request.url).netloc not in ("", urlsplit(at.url).netloc):
                faults.append(f"request to {request.url}")

        def check_console(line):
            if line.type == "error" and not (excused and re.search(excused, line.text)):
                faults.append(line.text)

        page.on("request", check_host)
        page.on("websocket", check_host)
        page.on("pageerror", lambda error: faults.append(f"{error}\n{error.stack}"))
        page.on("console", check_console)
        return Visitor(page, at).open(query)

    def check(self, close=True):
        # The logs are read first, since a message to a page that is closing draws a warning.
        faults = self.faults + [each for server in self.servers for each in server.complaints()]
        self.faults.clear()
        for context in self.contexts if close else ():
            context.close()
        assert not faults, "\n".join(faults)


@pytest.fixture
def visit(browser, server):
    """Open the page in a new browser context: `visit("target=gamma")` gives a `Visitor`."""
    yield (visits := Visits(browser, server))
    visits.check()


@pytest.fixture(scope="session")
def regular(browser, server):
    visits = Visits(browser, server)
    return visits, visits(permissions=["clipboard-read", "clipboard-write"])


@pytest.fixture
def follow(regular):
    """Follow a link in a page that the tests share, which takes far less time than a visit."""
    visits, visitor = regular
    yield visitor.go
    visitor.page.keyboard.press("Escape")
    visitor.page.set_viewport_size({"width": PROJECTOR[0], "height": PROJECTOR[1]})
    visits.check(close=False)
