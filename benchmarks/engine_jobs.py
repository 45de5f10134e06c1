"""The engine's jobs. Each builds a new `Target`, since a target remembers its search.

Run as a script, it times the job named on each line of its input. It imports nothing from
`benchmarks`, so that another commit's `rucore` can be put first on the path.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

import rucore
from rucore import RatioOfUniforms, Target, posteriors, priors

WAVES = Path(__file__).parents[2] / "shared/data/gom.csv"
WAVES_JOB = "Waves above 65%, GP, flat prior: 10,000 draws"
POSTERIOR_DRAWS = 10_000

Build = Callable[[], Target]


def normal() -> Target:
    return Target(lambda x: -x * x / 2)


def sampling() -> dict[str, tuple[Build, int]]:
    """For each job, its target and the number of draws."""
    jobs: dict[str, tuple[Build, int]] = {
        "10⁶ standard normals": (normal, 10**6),
        "10⁶ gamma(3) draws": (lambda: Target(lambda x: 2 * np.log(x) - x, lower=0), 10**6),
    }
    if WAVES.exists():
        waves = pd.read_csv(WAVES)["wave_height_m"].to_numpy()
        gp = partial(posteriors.gp, waves, np.quantile(waves, 0.65), priors.flat(min_xi=-1))
        jobs[WAVES_JOB] = gp, POSTERIOR_DRAWS
    vague = priors.normal(np.zeros(3), np.diag([1e4, 1e4, 100]))
    gev = partial(posteriors.gev, _shipped("portpirie")["sea_level_m"].to_numpy(), prior=vague)
    levels = _shipped("venice").filter(regex=r"^r\d").to_numpy()
    largest = partial(posteriors.order_statistics, levels, prior=vague)
    return jobs | {
        "Port Pirie, GEV: 10,000 draws": (gev, POSTERIOR_DRAWS),
        "Venice, r largest: 10,000 draws": (largest, POSTERIOR_DRAWS),
    }


def tuning() -> dict[str, Build]:
    excesses = _shipped("gp_simulated")["excess"].to_numpy()
    return {
        "`tune`, log-normal": lambda: Target(lambda x: -np.log(x) * (np.log(x) / 2 + 1), lower=0),
        "`tune`, GP posterior": partial(posteriors.gp, excesses, prior=priors.mdi()),
    }


def draw(build: Build, n: int) -> None:
    RatioOfUniforms(build()).sample(n, rng=1)


def tune(build: Build) -> None:
    rucore.tune(build())


def _shipped(name: str) -> pd.DataFrame:
    return rucore.read_table((files("rou_explorer") / "data" / f"{name}.csv").read_bytes())


def serve() -> None:
    jobs = {name: partial(draw, *job) for name, job in sampling().items()}
    jobs |= {name: partial(tune, build) for name, build in tuning().items()}
    for line in sys.stdin:
        start = time.process_time()
        jobs[line.strip()]()
        print(time.process_time() - start, flush=True)


if __name__ == "__main__":
    serve()
