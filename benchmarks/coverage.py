"""How often the 95% bands of `from_table` hold the true levels of simulated clustered records.

`python -m benchmarks.coverage [RECORDS]` prints a table, from that many records of each kind.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter

import rucore
from benchmarks.tables import table
from rucore.arrays import Array

PERIODS = np.array([2, 10, 100])
# With no formula, the truth is from this many simulated years, to a few percent of a band.
TRUTH_YEARS, BATCH_YEARS = 20_000, 100
DRAWS = 1000
STORMS_A_YEAR = 15
FRESHET = stats.gumbel_r(80, 20)

Simulator = Callable[[np.random.Generator, int, int], Array]


def storms(random: np.random.Generator, n: int, a_day: int, xi: float) -> Array:
    """Storms of a day or two come at random, most in winter, with generalized Pareto peaks."""
    values = random.uniform(0.5, 1.2, n)
    chance = STORMS_A_YEAR / (365.25 * a_day) * (1 + 0.8 * _season(n, a_day))
    for at in np.flatnonzero(random.random(n) < chance).tolist():
        peak, width = 2 + 0.8 * np.expm1(xi * random.exponential()) / xi, random.uniform(0.4, 1.5)
        near = np.arange(max(at - 4 * a_day, 0), min(at + 4 * a_day + 1, n))
        shape = np.exp(-(((near - at) / (width * a_day)) ** 2))
        values[near] = np.maximum(values[near], peak * shape)
    return values


def storm_levels(xi: float) -> Array:
    return stats.genpareto(xi, 2, 0.8).isf(-np.log1p(-1 / PERIODS) / STORMS_A_YEAR)


def lognormal(random: np.random.Generator, n: int, a_day: int) -> Array:
    """The exponential of a Gaussian autoregression that forgets in three days."""
    return np.exp(0.5 * _autoregression(random, n, np.exp(-1 / (3 * a_day))))


def temperatures(random: np.random.Generator, n: int, a_day: int) -> Array:
    """Gaussian weather on a strong yearly cycle, so that all extremes fall in summer."""
    return 14 - 8 * _season(n, a_day) + 3 * _autoregression(random, n, np.exp(-1 / (3 * a_day)))


def river(random: np.random.Generator, n: int, a_day: int) -> Array:
    """Heavy-tailed pulses of rain, which add up and drain over five days."""
    rain = (random.random(n) < 0.08 / a_day) * (random.pareto(8, n) * 80)
    return 2 + lfilter([1], [1, -np.exp(-1 / (5 * a_day))], rain)


def snowmelt(random: np.random.Generator, n: int, a_day: int, day: float = 120) -> Array:
    """One flood a year with a Gumbel peak, around this day, and some much smaller storms."""
    days = np.arange(n) / a_day - day
    year = np.rint(days / 365.25).astype(int) + 1
    peaks, shifts = FRESHET.rvs(year[-1] + 1, random), random.normal(0, 10, year[-1] + 1)
    flood = peaks[year] * np.exp(-(((days - 365.25 * (year - 1) - shifts[year]) / 6) ** 2))
    rain = (random.random(n) < 10 / (365.25 * a_day)) * random.exponential(12, n)
    return np.maximum(flood, 3 + lfilter([1], [1, -np.exp(-1 / (3 * a_day))], rain))


def _season(n: int, a_day: int) -> Array:
    return np.cos(2 * np.pi * np.arange(n) / (365.25 * a_day))


def _autoregression(random: np.random.Generator, n: int, correlation: float) -> Array:
    noise = random.standard_normal(n) * np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], noise, zi=[correlation * random.standard_normal()])[0]


@cache
def simulated_levels(simulate: Simulator, a_day: int) -> Array:
    random, year = np.random.default_rng(0), round(365.25 * a_day)
    maxima = [
        simulate(random, BATCH_YEARS * year, a_day).reshape(BATCH_YEARS, year).max(axis=1)
        for _ in range(TRUTH_YEARS // BATCH_YEARS)
    ]
    return np.quantile(maxima, 1 - 1 / PERIODS)


@dataclass(frozen=True)
class Kind:
    """A way to simulate, values a day, years of record, and any exact true levels."""

    name: str
    simulate: Simulator
    a_day: int
    years: int
    levels: Array | None = None

    def record(self, seed: int) -> pd.DataFrame:
        n = round(self.years * 365.25 * self.a_day)
        times = pd.date_range("1980-01-01", periods=n, freq=f"{24 // self.a_day}h")
        values = self.simulate(np.random.default_rng([1, seed]), n, self.a_day)
        return pd.DataFrame({"time": times, "value": values.round(2)})

    def coverage(self, records: int) -> tuple[Array, int]:
        """The share of bands that hold each level, and how many records gave no band."""
        truth = simulated_levels(self.simulate, self.a_day) if self.levels is None else self.levels
        held, refused = np.zeros(PERIODS.size), 0
        for seed in range(records):
            try:
                posterior = rucore.posteriors.from_table(self.record(seed))
                sample = rucore.RatioOfUniforms(posterior).sample(DRAWS, seed)
            except ValueError:
                refused += 1
                continue
            band = posterior.return_levels(sample, PERIODS)
            held += (band.low <= truth) & (truth <= band.high)
        return held / records, refused


KINDS = (
    Kind("storms, ξ = 0.1", partial(storms, xi=0.1), 1, 30, storm_levels(0.1)),
    Kind("storms, ξ = −0.1", partial(storms, xi=-0.1), 24, 12, storm_levels(-0.1)),
    Kind("log-normal autoregression", lognormal, 1, 50),
    Kind("log-normal autoregression", lognormal, 24, 20),
    Kind("river", river, 1, 40),
    Kind("river", river, 24, 10),
    Kind("temperatures", temperatures, 1, 40),
    Kind("temperatures", temperatures, 24, 10),
    Kind("snowmelt", snowmelt, 1, 40),
    Kind("snowmelt", snowmelt, 1, 12),
)


def main(records: int = 200) -> None:
    rows = []
    for kind in KINDS:
        shares, refused = kind.coverage(records)
        step = "daily" if kind.a_day == 1 else "hourly"
        rows.append([kind.name, step, str(kind.years), *(f"{x:.1%}" for x in shares), str(refused)])
    print(table(["record", "step", "years", *(f"{p}-year" for p in PERIODS), "no band"], rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
