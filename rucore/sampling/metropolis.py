"""Random-walk Metropolis, to set beside the ratio of uniforms."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from scipy import fft

from rucore.arrays import Array, Mask
from rucore.density import Target
from rucore.density.target import PerVariable, per_variable
from rucore.progress import announce, watch
from rucore.sampling.memory import require_room
from rucore.sampling.sample import count, generator
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.starts import given_starts, starting_points

# Divided by √d, this is the best step for normals (Roberts, Gelman and Gilks 1997).
BEST_STEP = 2.38
# Steps decided by one call of logf, on the 2⁵ − 1 points that they could propose.
PREFETCH = 5
# To find the bulk, f is evaluated along each axis: first at these distances, and in later sweeps at
# these multiples of the scale.
WIDE_LOOK = np.geomspace(1e-10, 1e10, 41)
CLOSE_LOOK = np.geomspace(1 / 8, 128, 16)
# Each sweep cuts the distance to the bulk about fourfold, so this many are always enough.
MAX_SWEEPS = 40
# The start is settled when a sweep changes it, and the scale, by less than this share of the scale.
SETTLED = 0.25
# The floats needed for each step and variable: the chain, its increments, and the FFTs.
FLOATS_A_STEP = 12


@dataclass(frozen=True)
class MetropolisSample:
    """A Markov chain, and what it is worth.

    Attributes
    ----------
    chain
        The state after each step, burn-in included, of shape (burn_in + n, d).
    burn_in
        The number of steps left out of `theta` and of the figures computed from it.
    acceptance
        The share of proposals accepted after burn-in.
    evaluations
        Evaluations of f that the plain algorithm needs: one for the start, and one for each
        proposal within the bounds, burn-in included.
    setup_evaluations
        Evaluations of f spent on choosing a start and a scale.
    autocorrelation
        Of `theta`, at lags 0 to n − 1, of shape (n, d).
    ess
        Each variable's effective sample size. It cannot know of a mode that the chain never met.
    """

    chain: Array
    burn_in: int
    acceptance: float
    evaluations: int
    setup_evaluations: int
    autocorrelation: Array
    ess: Array

    @property
    def theta(self) -> Array:
        """The n draws after burn-in."""
        return self.chain[self.burn_in :]


class Metropolis:
    """Random-walk Metropolis on θ, with independent normal increments.

    Parameters
    ----------
    target
        The density. Nothing here checks that it is proper.
    step
        The increments' standard deviation in units of `scale`. By default 2.38/√d.
    scale
        A length for each variable. By default its spread with the others held at `start`.
    start
        A point where f is positive. By default one in the bulk, reached from `target.init`.

    Examples
    --------
    >>> run = Metropolis(Target(lambda x: -x**2 / 2)).sample(5000, rng=1)
    >>> run.theta.shape, round(run.acceptance, 1)
    ((5000, 1), 0.4)
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        target: Target,
        step: float | None = None,
        *,
        scale: PerVariable = None,
        start: PerVariable = None,
    ) -> None:
        if step is not None and not (isinstance(step, Real) and 0 < step < np.inf):
            raise ValueError(f"step must be a positive number, not {step!r}")
        self.target = target
        self.step = float(BEST_STEP / np.sqrt(target.d) if step is None else step)
        self.start = per_variable("start", start, target.d, missing=np.nan)
        self.scale = per_variable("scale", scale, target.d, missing=np.nan)
        if scale is not None and not np.all((self.scale > 0) & (self.scale < np.inf)):
            raise ValueError(f"scale must be positive for every variable, not {scale!r}")
        if start is not None and np.isinf(target.evaluate(self.start[:, None])):
            raise ValueError(f"start must be a point where f is positive and finite, not {start!r}")
        with watch() as progress:
            if start is None or scale is None:
                first = _find_support(target) if start is None else self.start
                centre, spread = _find_bulk(target, first)
                self.start = centre if start is None else self.start
                self.scale = spread if scale is None else self.scale
        self.setup_evaluations = progress.evaluations

    @np.errstate(all="ignore")
    def sample(
        self, n: int, rng: int | np.random.Generator | None = None, *, burn_in: int = 500
    ) -> MetropolisSample:
        """Run for `burn_in` steps, and then for n more."""
        n, burn_in = count("n", n), 0 if burn_in == 0 else count("burn_in, unless 0,", burn_in)
        stream, total = generator(rng), burn_in + n
        require_room("n + burn_in", total, FLOATS_A_STEP * self.target.d)
        increments = stream.standard_normal((total, self.target.d)) * (self.step * self.scale)
        chain, accepted = self._walk(increments, -stream.standard_exponential(total))
        proposals = np.vstack([self.start, chain[:-1]]) + increments
        inside = ((proposals >= self.target.lower) & (proposals <= self.target.upper)).all(axis=1)
        correlation = autocorrelation(chain[burn_in:])
        return MetropolisSample(
            chain=chain,
            burn_in=burn_in,
            acceptance=float(accepted[burn_in:].mean()),
            evaluations=1 + int(inside.sum()),
            setup_evaluations=self.setup_evaluations,
            autocorrelation=correlation,
            ess=effective_size(correlation),
        )

    def _walk(self, increments: Array, log_w: Array) -> tuple[Array, Mask]:
        """The plain algorithm's chain, with several steps to a call of logf (Brockwell 2006).

        Within a block, the bits of a state's number say which increments have been accepted.
        """
        block = PREFETCH if self.target.function.vectorized else 1
        bits = (np.arange(2**block) >> np.arange(block)[:, None] & 1).astype(np.float64)
        chain, accepted = np.empty_like(increments), np.zeros(len(log_w), dtype=bool)
        here, log_here = self.start, float(self.target.evaluate(self.start[:, None])[0])
        for first in range(0, len(log_w), block):
            if first % (100 * block) == 0:
                announce("Running Metropolis", first / len(log_w))
            moves = increments[first : first + block]
            states = here[:, None] + moves.T @ bits[: len(moves), : 2 ** len(moves)]
            logs = [log_here, *self.target.evaluate(states[:, 1:]).tolist()]
            state, visited = 0, []
            for j, threshold in enumerate(log_w[first : first + block].tolist()):
                proposal = state | 1 << j
                # Never move to a point where f is infinite: it holds no probability, and the chain
                # could not leave it.
                if threshold < logs[proposal] - logs[state] < np.inf:
                    state, accepted[first + j] = proposal, True
                visited.append(state)
            chain[first : first + block] = states.T[visited]
            here, log_here = states[:, state], logs[state]
        return chain, accepted


def autocorrelation(chain: Array) -> Array:
    """Each column's autocorrelation at lags 0 to n − 1. It is 1 for a column that never moves."""
    n, shifted = len(chain), chain - chain[0]
    reach = np.abs(shifted).max(axis=0)
    scaled = shifted / np.where(reach > 0, reach, 1.0)
    length = fft.next_fast_len(2 * n, real=True)
    power = np.abs(fft.rfft(scaled - scaled.mean(axis=0), length, axis=0)) ** 2
    covariance = fft.irfft(power, length, axis=0)[:n]
    return np.divide(covariance, covariance[0], out=np.ones_like(covariance), where=reach > 0)


def effective_size(correlation: Array) -> Array:
    """Effective sample sizes, 1 to n, by Geyer's (1992) initial monotone sequence."""
    n = len(correlation)
    pairs = correlation[0 : n - 1 : 2] + correlation[1::2]
    time = 2 * np.maximum(np.minimum.accumulate(pairs, axis=0), 0).sum(axis=0) - 1
    return n / np.clip(time, 1, n)


def _find_support(target: Target) -> Array:
    """A point of positive density: the first given start, or else the survey's highest start."""
    given, free = given_starts(target), Coordinates.declared(target)
    if (positive := np.isfinite(target.evaluate(given))).any():
        return given[:, positive.argmax()]
    z = starting_points(free)
    return free.to_theta(z)[:, free.log_f_z(z).argmax()]


def _find_bulk(target: Target, point: Array) -> tuple[Array, Array]:
    """A central point and each variable's spread there.

    Each variable is moved in turn to its conditional median, which unlike a mode is never a pole.
    """
    centre, spread = point.copy(), np.ones(target.d)
    for sweep in range(MAX_SWEEPS):
        before = np.array([centre, spread])
        for j in range(target.d):
            look = CLOSE_LOOK * spread[j] if sweep else WIDE_LOOK
            line = np.unique(centre[j] + np.concatenate([-look, [0.0], look]))
            points = np.where(np.arange(target.d)[:, None] == j, line, centre[:, None])
            log_f = np.nan_to_num(target.evaluate(points), posinf=-np.inf, neginf=-np.inf)
            if line.size < 3:
                continue
            walls = np.concatenate([line[:1], (line[:-1] + line[1:]) / 2, line[-1:]])
            mass = np.cumsum(np.exp(log_f - log_f.max()) * np.diff(walls))
            low, high = np.interp([0.16, 0.84], np.append(0, mass / mass[-1]), walls)
            centre[j], spread[j] = line[np.searchsorted(mass, mass[-1] / 2)], (high - low) / 2
        if sweep and np.all(np.abs([centre, spread] - before) <= SETTLED * spread):
            break
    return centre, spread
