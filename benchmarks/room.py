"""A workshop on one server process: thirty visitors, some heavy requests, and many short visits."""

import asyncio
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from statistics import median
from threading import Barrier

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks import page
from benchmarks.client import connected
from benchmarks.serving import CHROMIUM, Server, served
from benchmarks.tables import Timing, megabytes, milliseconds, table
from rou_explorer import url
from rou_explorer.compute import scene
from rou_explorer.limits import MAX_N, MAX_SECONDS
from rou_explorer.settings import Settings
from rou_explorer.views.text import probability

VISITORS, BROWSERS, PAUSE = 30, 2 if CHROMIUM else 0, 5.0
CHANGES, CHANGES_BESIDE_HEAVY = 24, 6
HEAVY_VISITORS, HEAVY_REQUESTS = 5, 20
SHORT_VISITS, SHORT_PAUSE, SHORT_READINGS = 200, 0.5, 5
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
    """What a visitor asked for, and what they were shown."""

    asked: str
    address: str
    readout: str
    seconds: float

    @property
    def crossed(self) -> bool:
        """Whether it differs from the same settings worked out here, far from other visitors."""
        settings, _ = url.read(self.asked, Settings())
        rates = scene.compute(settings).rates
        assert rates is not None and rates.estimated is not None
        shown = re.findall(r'class="pa-\w+">([^<]+)', self.readout)
        right = [probability(rates.estimated), probability(rates.computed)]
        return shown != right or self.address != url.write(settings)


@dataclass
class Room:
    """What a run has seen. No one makes a change until `seated` says that all have arrived."""

    server: Server
    changes: int
    seated: Barrier
    arrivals: list[float] = field(default_factory=list)
    updates: list[Update] = field(default_factory=list)
    heavy_times: list[float] = field(default_factory=list)


def crowd() -> list[Timing]:
    with served() as server:
        calm, loaded = _run(server, CHANGES, 0), _run(server, CHANGES_BESIDE_HEAVY, HEAVY_VISITORS)
        crossed = sum(update.crossed for update in calm.updates + loaded.updates)
        if crossed or server.errors:
            raise RuntimeError("\n".join([f"{crossed} updates were crossed", *server.errors]))
    heavy = f"; a heavy request took {median(loaded.heavy_times):.0f} s"
    return [
        Timing(
            f"A room of {VISITORS} arrives within {PAUSE:g} s: longest wait", max(calm.arrivals)
        ),
        _latency("95% of their updates, over two minutes", calm),
        _latency(f"The same beside {HEAVY_VISITORS} visitors who ask for 10⁶ draws", loaded, heavy),
    ]


def turnover() -> str:
    with served() as server:
        readings = [server.memory, *asyncio.run(_short_visits(server))]
        if server.errors:
            raise RuntimeError("\n".join(server.errors))
    visits = np.linspace(0, SHORT_VISITS, SHORT_READINGS + 1).astype(int)
    return table(("visits", *map(str, visits)), [("server's memory", *map(megabytes, readings))])


def _latency(job: str, room: Room, more: str = "") -> Timing:
    times = [update.seconds for update in room.updates]
    spread = f"median {milliseconds(median(times))}, worst {milliseconds(max(times))}"
    note = f"{len(times)} updates, no errors, none crossed; {spread}{more}"
    return Timing(job, float(np.quantile(times, 0.95)), 20, note)


def _run(server: Server, changes: int, heavy: int) -> Room:
    """Each visitor has a seed of their own, so no sample serves two of them."""
    room = Room(server, changes, Barrier(VISITORS + heavy, timeout=2 * MAX_SECONDS))
    seeds = range(100 * heavy, 100 * heavy + VISITORS)

    async def everyone() -> None:
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(2 * VISITORS))
        try:
            await asyncio.gather(
                *(asyncio.to_thread(_browser, room, seed) for seed in seeds[:BROWSERS]),
                *(_visitor(room, seed) for seed in seeds[BROWSERS:]),
                *(_heavy(room, number) for number in range(heavy)),
            )
        finally:
            # After a failure, the others must not wait for whoever failed.
            room.seated.abort()

    asyncio.run(everyone())
    return room


def _link(seed: int) -> str:
    return f"{LINKS[seed % len(LINKS)]}&seed={seed}"


async def _visitor(room: Room, seed: int) -> None:
    rng = np.random.default_rng(seed)
    await asyncio.sleep(rng.uniform(0, PAUSE))
    start = time.monotonic()
    async with connected(room.server.url, _link(seed)) as client:
        room.arrivals.append(time.monotonic() - start)
        await asyncio.to_thread(room.seated.wait)
        start = time.monotonic() + rng.uniform(0, PAUSE)
        for step, r in enumerate(rng.uniform(0.5, 1.5, room.changes)):
            await asyncio.sleep(start + step * PAUSE - time.monotonic())
            seconds = await client.request(set=f"r={r}", drag="r")
            shown = client.query, client.slots["readout"]
            room.updates.append(Update(f"{_link(seed)}&r={r}", *shown, seconds))


def _browser(room: Room, seed: int) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        with page.visit(browser, f"{room.server.url}?{_link(seed)}") as tab:
            room.seated.wait()
            start = time.monotonic() + np.random.default_rng(seed).uniform(0, PAUSE)
            for step in range(room.changes):
                time.sleep(max(0, start + step * PAUSE - time.monotonic()))
                r = round(0.6 + 0.03 * step, 2)
                seconds = page.slide(tab, "r", r)
                shown = tab.evaluate("location.search.slice(1)"), tab.inner_html("#readout")
                room.updates.append(Update(f"{_link(seed)}&r={r}", *shown, seconds))


async def _heavy(room: Room, number: int) -> None:
    """Asks for the largest sample of a 3-D posterior with no rotation, again and again."""
    async with connected(room.server.url, "target=venice&tab=posterior") as client:
        await asyncio.to_thread(room.seated.wait)
        until = time.monotonic() + PAUSE * room.changes
        for seed in range(number * HEAVY_REQUESTS, (number + 1) * HEAVY_REQUESTS):
            room.heavy_times.append(await client.request(set=f"n={MAX_N}&seed={seed}"))
            if time.monotonic() > until:
                return


async def _short_visit(server: Server, seed: int) -> None:
    async with connected(server.url, _link(seed)) as client:
        for r in np.random.default_rng(seed).uniform(0.5, 1.5, 3):
            await client.request(set=f"r={r}")


async def _short_visits(server: Server) -> list[int]:
    """Each opens the page, makes three changes and leaves."""
    readings = []
    for seed in range(1, SHORT_VISITS + 1):
        await asyncio.gather(_short_visit(server, seed), asyncio.sleep(SHORT_PAUSE))
        if seed % (SHORT_VISITS // SHORT_READINGS) == 0:
            readings.append(server.memory)
    return readings
