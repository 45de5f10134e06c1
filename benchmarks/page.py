"""The page's jobs, timed inside Chromium from the visitor's act until the plots are painted.

The release's page is timed in the same way, turn and turn about, so that both see the same machine.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.release import COMMIT, released
from benchmarks.serving import CHROMIUM, served
from benchmarks.tables import Timing, milliseconds

CHANGES = 30
VISITS = 5
GP = "target=gp&rotate=true&lam=0.16,0.37&r=0.6"
# Name, query and slider.
SLID = (
    ("r: GP posterior", GP, "r"),
    ("r: normal", "target=normal&r=0.6", "r"),
    ("λ: gamma", "target=gamma&alpha=2&lam=0.1", "λ"),
    ("r: banana", "target=banana&r=0.6", "r"),
    ("r: Port Pirie (3-D)", "target=portpirie&rotate=true&lam=auto&r=0.6", "r"),
    ("a of a typed formula", "formula=x^(a-1)*exp(-x)&lower=0&p.a=2", "a"),
    ("r: two pieces", "target=islands&split=true", "r"),
)
TUNED = ("lognormal", "gp", "mixture", "spike", "islands", "banana", "funnel")

# Runs before the page's scripts. It notes each act, and the end of each frame that paints a plot,
# whose canvases share a shadow root.
STOPWATCH = """
window.stopwatch = {act: 0, paints: []}
for (const type of ["keydown", "click"]) addEventListener(type, (event) => {
  Object.assign(stopwatch, {act: event.timeStamp, paints: []})
}, true)
const {stroke} = CanvasRenderingContext2D.prototype, afterFrame = new MessageChannel()
let painted = new Set()
CanvasRenderingContext2D.prototype.stroke = function (...args) {
  if (!painted.size) afterFrame.port1.postMessage(0)
  painted.add(this.canvas.getRootNode())
  return stroke.apply(this, args)
}
afterFrame.port2.onmessage = () => {
  stopwatch.paints.push({time: performance.now(), canvases: painted})
  painted = new Set()
}
"""
# The time until this many plots have each been painted once since the act, or all that will be.
_UNTIL = """(wanted) => {
  const seen = new Set()
  let end = NaN
  for (const {time, canvases} of stopwatch.paints) {
    const before = seen.size
    canvases.forEach((canvas) => canvas.isConnected && seen.add(canvas))
    if (seen.size > before && before < wanted) end = time
  }
  return (end - stopwatch.act) / 1000
}"""
_SETTLED = """window.rouExplorer ? rouExplorer.settled().then(() => true)
    : document.documentElement.dataset.busy === "false" """


def jobs() -> Iterator[Timing]:
    if CHROMIUM is None:
        yield Timing("The page", None, note="there is no Chromium on PATH")
        return
    with ExitStack() as stack:
        servers = [
            stack.enter_context(served(root)) for root in (None, stack.enter_context(released()))
        ]
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=CHROMIUM)
        url, urls = servers[0].url, [server.url for server in servers]

        first = [[_first_visit(browser, each) for each in urls] for _ in range(VISITS)]
        yield _beside("A first visit, to paint", first)
        for name, query, slider in SLID:
            both = [f"{each}?{query}" for each in urls]
            yield _beside(f"A change of {name}", _changes(browser, both, slider))
        for key in TUNED:
            time = _click(browser, f"{url}?target={key}", "button", "Best settings", plots=3)
            yield Timing(f"Best settings: {key}", time)
        # Each has another λ, so that no curve is in the server's cache.
        links = (f"{url}?{GP}&lam=0.16,0.3{k}" for k in range(VISITS))
        time = median(_click(browser, link, "tab", "pa curves", plots=1) for link in links)
        yield Timing("The first pa curve: GP posterior", time)
        if servers[0].errors:
            raise RuntimeError("\n".join(servers[0].errors))


@contextmanager
def visit(browser: Browser, url: str) -> Iterator[Page]:
    """A page with nothing cached, on a projector's screen, once all of it is painted."""
    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.add_init_script(STOPWATCH)
        page = context.new_page()
        page.goto(url)
        settle(page)
        yield page


def settle(page: Page) -> None:
    page.wait_for_function(_SETTLED)


def slide(page: Page, slider: str) -> float:
    """Move a slider one step, and return the seconds until the first screen showed the change."""
    control = page.get_by_role("slider", name=slider, exact=True)
    return _timed(page, lambda: control.press("ArrowRight"), plots=3)


def _timed(page: Page, act: Callable[[], None], plots: int) -> float:
    act()
    # Asking the page how far it is would compete with the work that is being timed.
    page.wait_for_timeout(250)
    settle(page)
    return painted_after(page, plots)


def painted_after(page: Page, plots: int) -> float:
    """The seconds from the visitor's last act until this many plots had been painted."""
    return page.evaluate(_UNTIL, plots)


def _click(browser: Browser, url: str, role: str, name: str, plots: int) -> float:
    with visit(browser, url) as page:
        return _timed(page, page.get_by_role(role, name=name).click, plots)  # type: ignore[arg-type]


def _first_visit(browser: Browser, url: str) -> float:
    with visit(browser, url) as page:
        return page.evaluate(_UNTIL, 3)


def _changes(browser: Browser, urls: list[str], slider: str) -> list[list[float]]:
    """Many steps on each page in turn. No value comes twice, so none is in a server's cache."""
    with ExitStack() as stack:
        pages = [stack.enter_context(visit(browser, url)) for url in urls]
        return [[slide(page, slider) for page in pages] for _ in range(CHANGES)]


def _beside(job: str, pairs: list[list[float]]) -> Timing:
    ours, theirs = map(median, zip(*pairs, strict=True))
    return Timing(job, ours, f"{ours / theirs:.2f} × the {milliseconds(theirs)} of {COMMIT}")
