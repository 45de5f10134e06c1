"""The engine's jobs. Each builds a new `Target`, since a target remembers its search."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.resources import files
from pathlib import Path
from statistics import median
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.stats.sampling import TransformedDensityRejection

import rucore
from benchmarks.tables import Timing
from benchmarks.unit import seconds
from rucore import RatioOfUniforms, Target, posteriors, priors
from rucore.rejection import BATCH

WAVES = Path(__file__).parents[2] / "shared/data/gom.csv"
POSTERIOR_DRAWS = 10_000

Build = Callable[[], Target]


def normal() -> Target:
    return Target(lambda x: -x * x / 2)


def jobs() -> Iterator[Timing]:
    yield _sampling("10⁶ standard normals", normal, 10**6, 0.7)
    yield _rival(lambda x: np.exp(-x * x / 2), lambda x: -x * np.exp(-x * x / 2), -np.inf)
    yield _sampling(
        "10⁶ gamma(3) draws", lambda: Target(lambda x: 2 * np.log(x) - x, lower=0), 10**6
    )
    yield _rival(lambda x: x * x * np.exp(-x), lambda x: (2 - x) * x * np.exp(-x), 0)

    job = "Waves above 65%, GP, flat prior: 10,000 draws"
    if WAVES.exists():
        waves = pd.read_csv(WAVES)["wave_height_m"].to_numpy()
        gp = partial(posteriors.gp, waves, np.quantile(waves, 0.65), priors.flat(min_xi=-1))
        yield _sampling(job, gp, POSTERIOR_DRAWS, 1)
    else:
        yield Timing(job, None, 1, "gom.csv may not be redistributed, and is not in ../shared/data")

    vague = priors.normal(np.zeros(3), np.diag([1e4, 1e4, 100]))
    gev = partial(posteriors.gev, _shipped("portpirie")["sea_level_m"].to_numpy(), prior=vague)
    yield _sampling("Port Pirie, GEV: 10,000 draws", gev, POSTERIOR_DRAWS, 2)
    levels = _shipped("venice").filter(regex=r"^r\d").to_numpy()
    largest = partial(posteriors.order_statistics, levels, prior=vague)
    yield _sampling("Venice, r largest: 10,000 draws", largest, POSTERIOR_DRAWS, 4)

    excesses = _shipped("gp_simulated")["excess"].to_numpy()
    yield _tuning("log-normal", lambda: Target(lambda x: -np.log(x) * (np.log(x) / 2 + 1), lower=0))
    yield _tuning("GP posterior", partial(posteriors.gp, excesses, prior=priors.mdi()))


def _shipped(name: str) -> pd.DataFrame:
    return rucore.read_table((files("rou_explorer") / "data" / f"{name}.csv").read_bytes())


def _sampling(job: str, build: Build, n: int, target: float | None = None) -> Timing:
    whole = median(seconds(lambda: RatioOfUniforms(build()).sample(n, rng=1)))
    set_up = median(seconds(lambda: RatioOfUniforms(build())))
    note = f"{whole / _floor(build(), n):.1f} × floor; set-up is {set_up / whole:.0%}"
    return Timing(job, whole, target, note)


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


def _rival(pdf: Callable, dpdf: Callable, lower: float) -> Timing:
    def draw() -> None:
        density, rng = SimpleNamespace(pdf=pdf, dpdf=dpdf), np.random.default_rng(1)
        sampler = TransformedDensityRejection(
            density, center=1, domain=(lower, np.inf), random_state=rng
        )
        sampler.rvs(10**6)

    job = "The same by SciPy's `TransformedDensityRejection`"
    return Timing(job, median(seconds(draw)), note="compiled; needs f′ and a T-concave f")


def _tuning(name: str, build: Build) -> Timing:
    return Timing(f"`tune`, {name}", median(seconds(lambda: rucore.tune(build()), 5)), 20)
