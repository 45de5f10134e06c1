"""Remake the README's pictures: `make pictures`."""

import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page, sync_playwright

from benchmarks.page import settle, visit
from benchmarks.serving import CHROMIUM, served

FOLDER = Path(__file__).parent
PICTURES = {
    "dashboard": "target=gp&rotate=true&lam=auto",
    "diagnosis": "target=gamma&alpha=0.1",
    "pieces": "target=islands&split=true",
}
# The pointer crosses the histogram. Then r is dragged, with the wedge of the last bar still lit.
ANIMATED = "target=normal&r=1&mark_bar=0.9"
POINTED, DRAGGED = np.linspace(-2, 0.9, 13), np.linspace(1, 0.2, 9)
FRAME_MS, PAUSE_MS = 260, 1400
# Pillow's default gives a small mark the colour of a large area.
KEEP_HUES = Image.Quantize.FASTOCTREE
_PIXEL = """(element, x) => {
  const {frame} = [...Bokeh.index.all_views()].find((view) => view.el === element)
  return {x: frame.x_scale.compute(x), y: frame.bbox.bottom - 5}
}"""


def main() -> None:
    with served() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for name, query in PICTURES.items():
            with visit(browser, f"{server.url}?{query}") as page:
                _rest(page)
                page.screenshot(path=FOLDER / f"{name}.png")
        with visit(browser, f"{server.url}?{ANIMATED}") as page:
            _rest(page)
            pointed, dragged = list(_point(page)), list(_drag(page))
    first, *rest = *pointed, *dragged
    times = [ms for part in (pointed, dragged) for ms in [FRAME_MS] * (len(part) - 1) + [PAUSE_MS]]
    first.save(FOLDER / "wedge.gif", save_all=True, append_images=rest, duration=times, loop=0)


def _rest(page: Page) -> None:
    """The sliders are drawn a moment after the plots."""
    page.get_by_role("slider", name="r", exact=True).wait_for()
    page.wait_for_timeout(1000)


def _point(page: Page) -> Iterator[Image.Image]:
    plot = page.locator(".figure-theta .bk-Figure")
    for x in POINTED:
        plot.hover(position=plot.evaluate(_PIXEL, x))
        yield _frame(page)


def _drag(page: Page) -> Iterator[Image.Image]:
    track = page.locator(".r-row .MuiSlider-root").bounding_box()
    assert track is not None
    for r in DRAGGED:
        # The slider runs from 0 to 3.
        page.mouse.move(track["x"] + track["width"] * r / 3, track["y"] + track["height"] / 2)
        if r == DRAGGED[0]:
            page.mouse.down()
        yield _frame(page)


def _frame(page: Page) -> Image.Image:
    settle(page)
    frame = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    return frame.resize((1024, 576), Image.Resampling.LANCZOS).quantize(256, KEEP_HUES)


if __name__ == "__main__":
    main()
