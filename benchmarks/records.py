"""Thirty years of hourly values, from the choice of the file to the levels in Chromium."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter

from playwright.sync_api import Browser, sync_playwright

import rucore
from benchmarks.coverage import Kind, lognormal
from benchmarks.page import visit
from benchmarks.serving import CHROMIUM, served
from benchmarks.tables import Timing
from benchmarks.unit import seconds

HOURLY = Kind("", lognormal, 24, 30)
UPLOADS, PATIENCE_MS = 3, 120_000
JOB = "30 years of hourly values"


def jobs() -> Iterator[Timing]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hourly.csv")
        HOURLY.record(1).to_csv(path, index=False, date_format="%Y-%m-%d %H:%M")
        size = f"{path.stat().st_size / 1e6:.1f} MB"
        time = median(seconds(lambda: _levels(path), UPLOADS))
        yield Timing(f"{JOB}, from the file to levels in Python", time, note=size)
        job = f"{JOB}, from upload to painted levels"
        if CHROMIUM is None:
            yield Timing(job, None, "there is no Chromium on PATH")
            return
        with served() as server, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)
            times = [_upload(browser, server.url, path) for _ in range(UPLOADS)]
        yield Timing(job, median(times), "with progress shown")


def _levels(path: Path) -> None:
    posterior = rucore.posteriors.from_table(rucore.read_table(path))
    posterior.return_levels(rucore.RatioOfUniforms(posterior).sample(5000, rng=1))


def _upload(browser: Browser, url: str, path: Path) -> float:
    with visit(browser, f"{url}?target=data") as page:
        start = perf_counter()
        page.locator(".first-file input").set_input_files(path)
        page.locator(".progress").wait_for(timeout=PATIENCE_MS)
        page.locator(".return-level").wait_for(timeout=PATIENCE_MS)
        return perf_counter() - start
