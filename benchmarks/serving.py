"""A server of the benchmark's own, on loopback, and a browser to visit it."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

from benchmarks.release import ROOT, environment

START_SECONDS = 60
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)


@dataclass(frozen=True)
class Server:
    url: str
    process: psutil.Process
    log: Path

    @property
    def memory(self) -> int:
        return self.process.memory_info().rss

    @property
    def errors(self) -> list[str]:
        """All that it has logged, but for its address."""
        return self.log.read_text("utf-8").splitlines()[1:]


@contextmanager
def served(root: Path | None = None) -> Iterator[Server]:
    """Run `rou-explorer` on a free port of 127.0.0.1, from this tree or the one at `root`."""
    command = sys.executable, "-c", "from rou_explorer.cli import main; main()"
    options = "--address", "127.0.0.1", "--port", "0", "--no-browser"
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as output:
        env = environment(root or ROOT) | {"PYTHONUTF8": "1"}
        process = subprocess.Popen(
            command + options, stdout=output, stderr=output, env=env, cwd=root or ROOT
        )
        try:
            deadline = time.monotonic() + START_SECONDS
            while not (url := re.search(r"http://127\.0\.0\.1:\d+/", log.read_text("utf-8"))):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"the server did not start:\n{log.read_text('utf-8')}")
                time.sleep(0.05)
            yield Server(url[0], psutil.Process(process.pid), log)
        finally:
            process.kill()
            process.wait()
