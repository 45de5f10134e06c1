"""Other samplers on the engine's jobs, each with its set-up included."""

from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter
from types import SimpleNamespace

import emcee
import numpy as np
from scipy.stats.sampling import NumericalInversePolynomial, TransformedDensityRejection

from benchmarks.tables import Timing
from benchmarks.unit import seconds
from rucore import RatioOfUniforms, Target

# The density, its derivative and its lower bound, for the jobs of one variable.
DENSITIES: dict[str, tuple[Callable, Callable, float]] = {
    "10⁶ standard normals": (
        lambda x: np.exp(-x * x / 2),
        lambda x: -x * np.exp(-x * x / 2),
        -np.inf,
    ),
    "10⁶ gamma(3) draws": (lambda x: x * x * np.exp(-x), lambda x: (2 - x) * x * np.exp(-x), 0),
}
SCIPY = {
    TransformedDensityRejection: "compiled; needs f′ and a T-concave f",
    NumericalInversePolynomial: "compiled; an approximation, to 1e-10 in probability",
}
# emcee's docs ask for a chain of at least 50 autocorrelation times, and these have about 100.
WALKERS, STEPS, BURN_IN = 32, 4000, 200


def jobs(job: str, target: Target, n: int) -> Iterator[Timing]:
    """The times that the peers take over this job, which is n draws from the target."""
    if job in DENSITIES:
        for kind, note in SCIPY.items():
            time = median(seconds(lambda kind=kind: _scipy(kind, *DENSITIES[job], n)))  # type: ignore[misc]
            yield Timing(f"The same by SciPy's `{kind.__name__}`", time, note)
    else:
        yield _emcee(target, n)


# SciPy tries the density at infinity.
@np.errstate(invalid="ignore")
def _scipy(kind: Callable, pdf: Callable, dpdf: Callable, lower: float, n: int) -> None:
    density, rng = SimpleNamespace(pdf=pdf, dpdf=dpdf), np.random.default_rng(1)
    kind(density, center=1, domain=(lower, np.inf), random_state=rng).rvs(n)


def _emcee(target: Target, n: int) -> Timing:
    """It is given the same log f, in batches, and walkers that already follow the target."""
    walkers = RatioOfUniforms(target).sample(WALKERS, rng=1).theta
    state = emcee.State(walkers, random_state=np.random.RandomState(1).get_state())
    chain = emcee.EnsembleSampler(WALKERS, target.d, lambda x: target.logf(x.T), vectorize=True)
    start = perf_counter()
    chain.run_mcmc(state, STEPS)
    time = perf_counter() - start
    memory = chain.get_autocorr_time(discard=BURN_IN).max()
    effective = WALKERS * STEPS / memory
    note = f"autocorrelation time {memory:.0f}; scaled from {effective:,.0f} effective draws"
    return Timing("As many effective draws by emcee", time * n / effective, note)
