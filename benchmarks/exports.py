"""Pages with no server: how long they take to write, and how large they are."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.tables import Timing, megabytes
from rou_explorer import Explorer, lessons
from rou_explorer.views.offline import write_lessons

SWEEPS = ("gp", "r"), ("banana", "bend"), ("normal", "r")


def jobs() -> Iterator[Timing]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        for target, sweep in SWEEPS:
            start = perf_counter()
            size = Explorer(target).export(folder / "page.html", sweep).stat().st_size
            job = f"An interactive page: {target}, along {sweep}"
            yield Timing(job, perf_counter() - start, megabytes(size))
        start = perf_counter()
        site = write_lessons(folder / "site", lessons.shipped()).parent
        size = sum(file.stat().st_size for file in site.iterdir())
        yield Timing("The ten lessons as a site", perf_counter() - start, megabytes(size))
