"""How time and memory grow with the number of draws, and with the number of data."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median

from scipy import stats

from benchmarks.engine_jobs import POSTERIOR_DRAWS, normal
from benchmarks.tables import megabytes, milliseconds, table
from benchmarks.unit import seconds
from rucore import RatioOfUniforms, Sample, posteriors, priors
from rucore.arrays import Array


def with_draws() -> str:
    rows = []
    for n in (10**5, 10**6, 10**7):
        time, peak, sample = _measure(partial(_normals, n), 5)
        memory = megabytes(peak), f"{peak / sample.theta.nbytes:.2f}"
        rows.append((f"{n:,}", milliseconds(time), f"{1e9 * time / n:.0f} ns", *memory))
    return table(("normal draws", "time", "per draw", "peak memory", "peak ÷ size of θ"), rows)


def with_excesses() -> str:
    rows = []
    for m in (1000, 10_000, 100_000):
        excesses = stats.genpareto(0.1).rvs(m, random_state=1)
        time, peak, _ = _measure(partial(_posterior, excesses), 1)
        rows.append((f"{m:,}", milliseconds(time), f"{1e6 * time / m:.1f} µs", megabytes(peak)))
    return table(("excesses, for 10,000 GP draws", "time", "per excess", "peak memory"), rows)


def _normals(n: int) -> Sample:
    return RatioOfUniforms(normal()).sample(n, rng=1)


def _posterior(excesses: Array) -> Sample:
    target = posteriors.gp(excesses, prior=priors.flat(min_xi=-1))
    return RatioOfUniforms(target).sample(POSTERIOR_DRAWS, rng=1)


def _measure(job: Callable[[], Sample], repeats: int) -> tuple[float, int, Sample]:
    """Memory is measured in a call of its own, since tracing slows the work."""
    time = median(seconds(job, repeats))
    tracemalloc.start()
    sample = job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return time, peak, sample
