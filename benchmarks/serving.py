"""A server of the benchmark's own, on loopback, and a browser to visit it."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.release import ROOT, environment

START_SECONDS = 60
_GREETING = r"(?s)RoU Explorer is at (http://127\.0\.0\.1:\d+/).*"
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process
    log: Path
    greeting: str

    @property
    def processes(self) -> list[psutil.Process]:
        return [self.process, *self.process.children()]

    @property
    def memory(self) -> int:
        """Of all its processes. Where the system can tell, what they share is counted once."""
        sizes = [process.memory_full_info() for process in self.processes]
        return sum(getattr(size, "pss", size.rss) for size in sizes)

    @property
    def cpu_seconds(self) -> float:
        return sum(sum(process.cpu_times()[:2]) for process in self.processes)

    @property
    def errors(self) -> list[str]:
        """All that it has logged since its greeting."""
        return self.log.read_text("utf-8").removeprefix(self.greeting).splitlines()


@contextmanager
def served(root: Path | None = None, options: Sequence[str] = ()) -> Iterator[Server]:
    """Run `rou-explorer` on a free port of 127.0.0.1, from this tree or the one at `root`."""
    program = sys.executable, "-c", "from rou_explorer.cli import main; main()"
    command = [*program, "--port", "0", *options, "--address", "127.0.0.1", "--no-browser"]
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        env = environment(root or ROOT) | {"PYTHONUTF8": "1"}
        process = subprocess.Popen(command, stdout=output, stderr=output, env=env, cwd=root or ROOT)
        try:
            deadline = time.monotonic() + START_SECONDS
            while not (greeting := re.search(_GREETING, text := log.read_text("utf-8"))):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the server did not start:\n{text}")
                time.sleep(0.05)
            yield Server(greeting[1], psutil.Process(process.pid), log, greeting[0])
        finally:
            process.kill()
            process.wait()
