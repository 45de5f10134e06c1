"""`rou-explorer --workshop` on loopback: a rush, a full room, and many short visits."""

import asyncio
import math
import re
import time
from collections.abc import AsyncIterator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack, ExitStack, contextmanager, suppress
from dataclasses import dataclass
from statistics import median

import numpy as np
from playwright.sync_api import TimeoutError as BrowserTimeout
from playwright.sync_api import sync_playwright

from benchmarks import page
from benchmarks.client import Client, connected
from benchmarks.serving import CHROMIUM, Server, served
from benchmarks.tables import Timing, megabytes, milliseconds, table
from rou_explorer import url
from rou_explorer.compute import scene
from rou_explorer.limits import MAX_N
from rou_explorer.settings import Settings
from rou_explorer.views.text import probability

RUSH, VISITORS, PAUSE = 30, 100, 5.0
CHANGES, CHANGES_BESIDE_HEAVY = 12, 6
HEAVY_VISITORS, HEAVY_REQUESTS = 5, 20
SHORT_VISITS, SHORT_READINGS = 400, 8
# How many visitors are let in at a time, where their wait is not what is measured.
ABREAST = 4
LINKS = (
    page.GP,
    "target=normal",
    "target=gamma&alpha=2&lam=0.3",
    "target=banana",
    "target=portpirie&rotate=true&tab=posterior",
    "target=rain&rotate=true&tab=posterior",
    "target=normal2&tab=step",
    "target=mixture",
)


@dataclass(frozen=True)
class Update:
    """What a visitor asked for, what they were shown, and their wait for the plots and for all.

    `address` and `rates` are None if they had not been read when the visitor moved on.
    """

    asked: str
    address: str | None
    rates: str | None
    seconds: float
    settled: float

    @property
    def crossed(self) -> bool:
        """Whether it differs from the same settings worked out here, far from other visitors."""
        if self.rates is None:
            return False
        settings, _ = url.read(self.asked, Settings())
        rates = scene.compute(settings).rates
        assert rates is not None and rates.estimated is not None
        shown = re.findall(r'class="pa-\w+">([^<]+)', self.rates)
        right = [probability(rates.estimated), probability(rates.computed)]
        return shown != right or self.address not in (None, url.write(settings))


def crowd() -> Iterator[Timing]:
    yield _rush(f"{RUSH} open one link within {PAUSE:g} s: longest wait", [page.GP] * RUSH)
    yield _rush("The same, on eight densities and three tabs", list(map(_link, range(RUSH))))
    with _workshop() as server:
        calm, loaded, heavy_times, cpu = asyncio.run(_full_room(server))
    if crossed := [update for update in calm + loaded if update.crossed]:
        raise RuntimeError(f"{len(crossed)} updates were crossed, such as {crossed[0]}")
    yield from _latency(
        f"{VISITORS} change r every {PAUSE:g} s",
        calm,
        f"{milliseconds(cpu / len(calm))} of the server's CPU for each",
    )
    yield from _latency(
        f"The same beside {HEAVY_VISITORS} who ask for 10⁶ draws",
        loaded,
        f"a heavy request took {median(heavy_times):.0f} s",
    )


def turnover() -> str:
    with _workshop() as server:
        readings = [server.memory, *asyncio.run(_short_visits(server))]
    visits = np.linspace(0, SHORT_VISITS, SHORT_READINGS + 1).astype(int)
    return table(("visits", *map(str, visits)), [("server's memory", *map(megabytes, readings))])


@contextmanager
def _workshop() -> Iterator[Server]:
    """A new server. Any line in its log fails the run."""
    with served(options=["--workshop"]) as server:
        yield server
        if server.errors:
            raise RuntimeError("\n".join(server.errors))


def _link(seed: int) -> str:
    """Each visitor has a seed of their own, so no sample serves two of them."""
    return f"{LINKS[seed % len(LINKS)]}&seed={seed}"


def _rush(job: str, links: Sequence[str]) -> Timing:
    async def arrive(stack: AsyncExitStack, link: str, delay: float) -> tuple[Client, float]:
        await asyncio.sleep(delay)
        start = time.monotonic()
        client = await stack.enter_async_context(connected(server.url, link))
        wait = time.monotonic() - start
        await client.settle()
        return client, wait

    async def everyone() -> list[tuple[Client, float]]:
        delays = np.random.default_rng(1).uniform(0, PAUSE, len(links))
        async with AsyncExitStack() as stack:
            return await asyncio.gather(*map(arrive, [stack] * len(links), links, delays))

    with _workshop() as server:
        before = server.cpu_seconds
        clients, waits = zip(*asyncio.run(everyone()), strict=True)
        cpu = (server.cpu_seconds - before) / len(links)
    note = (
        f"median {milliseconds(median(waits))}; {milliseconds(cpu)} of the server's CPU for each; "
        f"silent for {milliseconds(max(client.silence for client in clients))} at most"
    )
    return Timing(job, max(waits), note=note)


def _latency(job: str, updates: Sequence[Update], more: str) -> Iterator[Timing]:
    times = [update.seconds for update in updates]
    spread = f"median {milliseconds(median(times))}"
    settled = [update.settled for update in updates if update.settled < PAUSE]
    rest = f"{len(settled) / len(times):.0%} were complete before the next"
    rest += f", in a median {milliseconds(median(settled))}" if settled else ""
    note = f"{len(times):,} updates, no errors, none crossed; {spread}; {rest}; {more}"
    yield Timing(f"{job}: 95% of updates", float(np.quantile(times, 0.95)), note=note)
    slowest = max(updates, key=lambda update: update.seconds)
    yield Timing(f"{job}: the slowest", slowest.seconds, note=slowest.asked)


async def _full_room(server: Server) -> tuple[list[Update], list[Update], list[float], float]:
    """Updates without and with heavy visitors, the heavy ones' times, and CPU for the first lot."""
    door = asyncio.Semaphore(ABREAST)

    async def seat(link: str) -> Client:
        async with door:
            client = await stack.enter_async_context(connected(server.url, link))
            await client.settle()
            return client

    async def all_slide(steps: range) -> list[Update]:
        sliding = [_slide(client, seed, steps) for seed, client in enumerate(clients)]
        if chromium is not None:
            sliding.append(chromium.slide(steps))
        return [update for updates in await asyncio.gather(*sliding) for update in updates]

    async with AsyncExitStack() as stack:
        chromium = _Chromium(server, VISITORS - 1) if CHROMIUM else None
        seeds = range(VISITORS - (chromium is not None))
        clients = await asyncio.gather(*(seat(_link(seed)) for seed in seeds))
        if chromium is not None:
            await stack.enter_async_context(chromium)
        before = server.cpu_seconds
        calm = await all_slide(range(CHANGES))
        cpu = server.cpu_seconds - before

        heavy = [await seat("target=venice&tab=posterior") for _ in range(HEAVY_VISITORS)]
        loaded, heavy_times = await asyncio.gather(
            all_slide(range(CHANGES, CHANGES + CHANGES_BESIDE_HEAVY)),
            asyncio.gather(*(_ask_much(client, number) for number, client in enumerate(heavy))),
        )
    return calm, loaded, [seconds for times in heavy_times for seconds in times], cpu


async def _on_the_beat(seed: int, steps: range) -> AsyncIterator[tuple[int, float]]:
    """Each step, and when it is due. A wait is counted from then, even if it began late."""
    start = time.monotonic() + np.random.default_rng(seed).uniform(0, PAUSE)
    for step in steps:
        due = start + (step - steps.start) * PAUSE
        await asyncio.sleep(due - time.monotonic())
        yield step, due


async def _slide(client: Client, seed: int, steps: range) -> list[Update]:
    updates = []
    async for step, due in _on_the_beat(seed, steps):
        r = round(np.random.default_rng([seed, step]).uniform(0.55, 1.5), 6)
        await client.slide_r(r)
        seconds = time.monotonic() - due
        rates, address, settled = client.rates, None, math.inf
        # A visitor moves on after the pause, whether or not all the rest has come.
        with suppress(TimeoutError):
            await asyncio.wait_for(client.settle(), due + PAUSE - time.monotonic())
            address, settled = client.address, time.monotonic() - due
        updates.append(Update(f"{_link(seed)}&r={r}", address, rates, seconds, settled))
    return updates


class _Chromium:
    """One visitor with a real browser, timed to paint. Playwright must keep to one thread."""

    def __init__(self, server: Server, seed: int) -> None:
        self._address, self._seed = f"{server.url}?{_link(seed)}&r=0.5", seed
        self._thread, self._stack = ThreadPoolExecutor(1), ExitStack()

    async def __aenter__(self) -> None:
        await asyncio.wrap_future(self._thread.submit(self._open))

    async def __aexit__(self, *_: object) -> None:
        await asyncio.wrap_future(self._thread.submit(self._stack.close))

    async def slide(self, steps: range) -> list[Update]:
        return [
            await asyncio.wrap_future(self._thread.submit(self._press, step, due))
            async for step, due in _on_the_beat(self._seed, steps)
        ]

    def _open(self) -> None:
        playwright = self._stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        self._tab = self._stack.enter_context(page.visit(browser, self._address))

    def _press(self, step: int, due: float) -> Update:
        tab, late = self._tab, time.monotonic() - due
        tab.get_by_role("slider", name="r", exact=True).press("ArrowRight")
        tab.wait_for_function("stopwatch.paints.length", polling=250)
        address, rates, settled = None, None, math.inf
        # Like the others, it moves on after the pause. A full server can put off the advice on pa
        # for as long as it is full, and waiting for that would make every later update late.
        with suppress(BrowserTimeout):
            left = max(1, 1000 * (due + PAUSE - time.monotonic()))
            tab.wait_for_function("rouExplorer.settled().then(() => true)", timeout=left)
            settled = time.monotonic() - due
            address = tab.evaluate("location.search.slice(1)")
            rates = tab.locator(".rates .figures").inner_html()
        seconds = late + page.painted_after(tab, plots=3)
        asked = f"{_link(self._seed)}&r={0.51 + step / 100:.2f}"
        return Update(asked, address, rates, seconds, settled)


async def _ask_much(client: Client, number: int) -> list[float]:
    """Asks for the largest sample of a 3-D posterior with no rotation, again and again."""
    times, until = [], time.monotonic() + PAUSE * CHANGES_BESIDE_HEAVY
    seeds = range(number * HEAVY_REQUESTS + 2, (number + 1) * HEAVY_REQUESTS + 2)
    for change in [("n", MAX_N), *(("Seed", seed) for seed in seeds)]:
        start = time.monotonic()
        await client.fill(*change)
        await client.settle()
        times.append(time.monotonic() - start)
        if time.monotonic() > until:
            break
    return times


async def _short_visits(server: Server) -> list[int]:
    """Each opens the page, makes three changes and leaves."""
    door = asyncio.Semaphore(ABREAST)

    async def visit(seed: int) -> None:
        async with door, connected(server.url, _link(seed)) as client:
            for r in np.random.default_rng(seed).uniform(0.55, 1.5, 3):
                await client.settle()
                await client.slide_r(r)
            await client.settle()

    readings = []
    for seeds in np.array_split(range(SHORT_VISITS), SHORT_READINGS):
        await asyncio.gather(*map(visit, seeds))
        readings.append(server.memory)
    return readings
