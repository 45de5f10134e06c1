"""How the time and memory of a typed likelihood grow with its data."""

import tracemalloc
from time import process_time

import numpy as np

from benchmarks.tables import megabytes, milliseconds, table
from rucore import RatioOfUniforms, Target

DRAWS = 10_000
SIZES = (1000, 10_000, 100_000)
# The first three reduce to sufficient statistics, and the others visit every value.
MODELS = {
    "Poisson": ("sum(dpois(count, rate, log=TRUE))", ["rate"]),
    "binomial": ("sum(dbinom(wins, 10, p, log=TRUE))", ["p"]),
    "normal": ("sum(dnorm(obs, mu, s, log=TRUE)) - log(s)", ["mu", "s"]),
    "Poisson, written out": ("sum(count*log(rate) - rate)", ["rate"]),
    "linear regression": ("sum(dnorm(obs, a + b*dose, log=TRUE))", ["a", "b"]),
}


def with_data() -> str:
    rows = []
    for name, (text, names) in MODELS.items():
        times = [_seconds(text, names, size) for size in SIZES]
        tracemalloc.start()
        _seconds(text, names, SIZES[-1])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        growth = f"{times[-1] / times[-2]:.1f}"
        rows.append((name, *map(milliseconds, times), growth, megabytes(peak)))
    sizes = (f"{size:,} values" for size in SIZES)
    return table(("likelihood", *sizes, "growth, last tenfold", "peak memory"), rows)


def _seconds(text: str, names: list[str], size: int) -> float:
    rng = np.random.default_rng(1)
    dose = rng.normal(size=size)
    data = {
        "count": rng.poisson(3, size),
        "wins": rng.binomial(10, 0.3, size),
        "obs": rng.normal(2 + dose / 2),
        "dose": dose,
    }
    start = process_time()
    RatioOfUniforms(Target.from_formula(text, names, data=data)).sample(DRAWS, rng=1)
    return process_time() - start
