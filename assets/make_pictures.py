"""Remake the README's pictures: `make pictures`."""

import io
from pathlib import Path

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
# λ is dragged from 1, where it does nothing, to 0, where a log-normal variable is normal.
DRAGGED, STEPS = "target=lognormal&lam=1", 16
FRAME_MS, PAUSE_MS = 140, 1400
# Pillow's default gives a small mark the colour of a large area.
KEEP_HUES = Image.Quantize.FASTOCTREE


def main() -> None:
    with served() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        for name, query in PICTURES.items():
            with visit(browser, f"{server.url}?{query}") as page:
                _rest(page)
                page.screenshot(path=FOLDER / f"{name}.png")
        with visit(browser, f"{server.url}?{DRAGGED}") as page:
            first, *rest = _drag(page)
    times = [PAUSE_MS, *[FRAME_MS] * (STEPS - 1), PAUSE_MS]
    first.save(FOLDER / "drag.gif", save_all=True, append_images=rest, duration=times, loop=0)


def _rest(page: Page) -> None:
    """The sliders are drawn a moment after the plots."""
    page.get_by_role("slider", name="r", exact=True).wait_for()
    page.wait_for_timeout(1000)


def _drag(page: Page) -> list[Image.Image]:
    """The slider runs from −1 to 2, so this is its middle third."""
    _rest(page)
    track = page.locator(".lam1-row .MuiSlider-root").bounding_box()
    assert track is not None
    frames = []
    for step in range(STEPS + 1):
        x = track["x"] + track["width"] * (2 - step / STEPS) / 3
        page.mouse.move(x, track["y"] + track["height"] / 2)
        if not step:
            page.mouse.down()
        settle(page)
        frame = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        frames.append(frame.resize((1024, 576), Image.Resampling.LANCZOS).quantize(256, KEEP_HUES))
    return frames


if __name__ == "__main__":
    main()
