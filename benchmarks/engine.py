"""The engine's jobs beside other samplers, and beside the release.

`python -m benchmarks.engine` makes the second comparison.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import engine_jobs, peers, release
from benchmarks.engine_jobs import WAVES_JOB, Build
from benchmarks.tables import Timing, milliseconds, table
from benchmarks.unit import seconds
from rucore import RatioOfUniforms, Target
from rucore.sampling.rejection import BATCH

# This commit and the release take turns at each job, so that both see the same machine.
TURNS = 21


def jobs() -> Iterator[Timing]:
    for job, (build, n) in engine_jobs.sampling().items():
        yield _sampling(job, build, n)
        yield from peers.jobs(job, build(), n)
    if not engine_jobs.WAVES.exists():
        yield Timing(WAVES_JOB, None, "gom.csv may not be redistributed")
    for job, build in engine_jobs.tuning().items():
        yield Timing(job, median(seconds(partial(engine_jobs.tune, build), 5)))


def against_release() -> str:
    """Each job's processor time at this commit and at the release."""
    rows = []
    with release.released() as old, ExitStack() as stack:
        workers = [stack.enter_context(_worker(root)) for root in (release.ROOT, old)]
        for job in [*engine_jobs.sampling(), *engine_jobs.tuning()]:
            times = np.array([[_time(worker, job) for worker in workers] for _ in range(TURNS)])
            now, then = np.median(times, axis=0)
            ratio = np.median(times[:, 0] / times[:, 1])
            rows.append((job, milliseconds(now), milliseconds(then), f"{ratio:.2f}"))
    return table(("job", "now", f"at {release.COMMIT}", "median ratio"), rows)


def _worker(root: Path) -> "subprocess.Popen[str]":
    command = [sys.executable, engine_jobs.__file__]
    pipe, variables = subprocess.PIPE, release.environment(root) | {"PYTHONUTF8": "1"}
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, encoding="utf-8", env=variables)


def _time(worker: "subprocess.Popen[str]", job: str) -> float:
    assert worker.stdin is not None and worker.stdout is not None
    print(job, file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _sampling(job: str, build: Build, n: int) -> Timing:
    whole = median(seconds(partial(engine_jobs.draw, build, n)))
    set_up = median(seconds(lambda: RatioOfUniforms(build())))
    note = f"{whole / _floor(build(), n):.1f} × floor; set-up is {set_up / whole:.0%}"
    return Timing(job, whole, note)


def _floor(target: Target, n: int) -> float:
    """The time for the random numbers and the `logf` calls of a sample's proposals, and no more."""
    sampler = RatioOfUniforms(target)
    theta = sampler.propose(sampler.sample(n, rng=1).proposals, rng=1).theta
    batches = [theta[start : start + BATCH].T.copy() for start in range(0, len(theta), BATCH)]

    def bare() -> None:
        rng = np.random.default_rng(1)
        for batch in batches:
            rng.random((batch.shape[1], target.d + 1))
            target.logf(batch if target.d > 1 else batch[0])

    return median(seconds(bare))


if __name__ == "__main__":
    print(against_release())
