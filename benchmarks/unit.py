"""T, the unit of every time, and the timing of calls."""

from collections.abc import Callable
from statistics import median
from time import perf_counter

import numpy as np
from scipy.stats.sampling import RatioUniforms

REPEATS = 11


def seconds(job: Callable[[], object], repeats: int = REPEATS) -> list[float]:
    """The time of each of several calls, after one that is not counted."""
    job()
    times = []
    for _ in range(repeats):
        start = perf_counter()
        job()
        times.append(perf_counter() - start)
    return times


class Unit:
    """The time that SciPy's `RatioUniforms` takes for 10⁶ standard normals, from the exact box.

    It is timed again between jobs, so that its median has seen the same machine as they have.
    """

    def __init__(self) -> None:
        edge = np.sqrt(2 / np.e)
        self._sampler = RatioUniforms(
            lambda x: np.exp(-x * x / 2),
            umax=1,
            vmin=-edge,
            vmax=edge,
            random_state=np.random.default_rng(1),
        )
        self._times: list[float] = []

    def measure(self) -> None:
        self._times += seconds(lambda: self._sampler.rvs(10**6), 3)

    @property
    def seconds(self) -> float:
        return median(self._times)
