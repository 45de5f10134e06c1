"""Adaptive rejection sampling, in batches or one proposal at a time."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rucore.adaptive.hull import Envelope, Hull
from rucore.adaptive.start import coarse, find_nodes
from rucore.arrays import Array, Mask
from rucore.density.target import Target
from rucore.progress import announce, watch
from rucore.sampling.memory import require_room
from rucore.sampling.sample import count, generator

# Small enough to stay in cache.
MAX_BATCH = 16_384
# A batch is sized to need about this many evaluations, so that the hull adapts between batches.
EVALUATIONS_PER_BATCH = 16
# The size of a `Step`, as a Python object.
FLOATS_A_STEP = 30


@dataclass(frozen=True)
class AdaptiveSample:
    """Independent draws, and what they cost.

    Attributes
    ----------
    theta
        The draws, of shape (n, 1).
    acceptance
        The share of proposals that were accepted.
    evaluations, setup_evaluations
        Evaluations of f for these draws, and on the set-up before them.
    """

    theta: Array
    acceptance: float
    evaluations: int
    setup_evaluations: int


@dataclass(frozen=True)
class Step:
    """One proposal and its fate. Heights are on the scale of log f − `log_top`.

    Attributes
    ----------
    x, log_height
        The proposal, and its height: the hull at x plus log w, for a uniform w.
    outcome
        "squeezed" if it was accepted under the squeeze, at no evaluation of f.
    log_f
        The value of log f at x, or None if it was not needed.
    before, after
        The envelope that made the proposal, and the one that makes the next.
    """

    x: float
    log_height: float
    outcome: Literal["squeezed", "accepted", "rejected"]
    log_f: float | None
    before: Envelope
    after: Envelope


@dataclass(frozen=True)
class _Batch:
    x: Array
    log_height: Array
    accepted: Mask
    evaluated: Array
    hull: Hull


class AdaptiveRejection:
    """Adaptive rejection sampling of a log-concave density in one variable.

    The method of Gilks and Wild (1992), with a hull made of chords so that it needs no derivative.
    Set-up finds the bulk, and tests concavity out to 10¹² standard deviations. Every later value
    of f is tested too. No finite test can rule out a feature that lies between its points.

    Parameters
    ----------
    target
        The density.
    points
        Starting points, where f is positive. They are never required.

    Attributes
    ----------
    setup_evaluations
        Evaluations of f on set-up.
    log_top
        The highest value of log f that set-up met.
    span
        An interval that holds 99.9% of the probability, for an axis.

    Raises
    ------
    NotLogConcaveError
        A ValueError that says where, from here or from drawing.

    Examples
    --------
    >>> sampler = AdaptiveRejection(Target(lambda x: -x**2 / 2))
    >>> sample = sampler.sample(10_000, rng=1)
    >>> sample.theta.shape, sample.evaluations < 100
    ((10000, 1), True)
    >>> sampler.steps(5, rng=1)[0].before.squeeze_x.size
    4
    """

    @np.errstate(all="ignore")
    def __init__(self, target: Target, points: ArrayLike | None = None) -> None:
        if target.d != 1:
            raise ValueError(f"adaptive rejection needs a target in one variable, not {target.d}")
        self.target, self._points = target, _starting_points(points)
        with watch() as progress:
            self._nodes = find_nodes(target, self._points)
        self.setup_evaluations = progress.evaluations
        self.log_top = float(self._nodes.h.max())
        self._hull = Hull(self._nodes.bulk())
        low, high = self._hull.quantile(np.array([0.0005, 0.9995]))[0]
        self.span = (float(low), float(high))

    @np.errstate(all="ignore")
    def sample(self, n: int, rng: int | np.random.Generator | None = None) -> AdaptiveSample:
        """Draw n values. Each call adapts afresh from the set-up's hull, so a seed repeats."""
        n, stream = count("n", n), generator(rng)
        require_room("n", n, 1)
        theta, hull = np.empty(n), self._hull
        drawn = proposals = evaluations = 0
        while drawn < n:
            announce("Drawing by adaptive rejection", drawn / n)
            chance = max(hull.evaluation_chance.sum(), EVALUATIONS_PER_BATCH / MAX_BATCH)
            batch = self._advance(hull, min(n - drawn, int(EVALUATIONS_PER_BATCH / chance)), stream)
            kept = batch.x[batch.accepted]
            theta[drawn : drawn + kept.size] = kept
            drawn += kept.size
            proposals += batch.x.size
            evaluations += batch.evaluated.size
            hull = batch.hull
        return AdaptiveSample(theta[:, None], n / proposals, evaluations, self.setup_evaluations)

    @np.errstate(all="ignore")
    def steps(self, m: int, rng: int | np.random.Generator | None = None) -> tuple[Step, ...]:
        """Make m proposals one at a time, from a hull on the given points or on a few of its own.

        With the same seed, a longer run starts with the steps of a shorter one.
        """
        m, stream = count("m", m), generator(rng)
        require_room("m", m, FLOATS_A_STEP)
        hull = Hull(coarse(self._nodes, self._points))
        before, steps = hull.envelope(self.log_top), []
        for _ in range(m):
            batch = self._advance(hull, 1, stream)
            x, height = float(batch.x[0]), float(batch.log_height[0] - self.log_top)
            if not batch.evaluated.size:
                steps.append(Step(x, height, "squeezed", None, before, before))
                continue
            hull, log_f = batch.hull, float(batch.evaluated[0] - self.log_top)
            after, accepted = hull.envelope(self.log_top), batch.accepted[0]
            steps.append(
                Step(x, height, "accepted" if accepted else "rejected", log_f, before, after)
            )
            before = after
        return tuple(steps)

    def _advance(self, hull: Hull, size: int, stream: np.random.Generator) -> _Batch:
        """Make `size` proposals from the hull, accept or reject each, and then tighten the hull.

        Rejection from any fixed hull is exact, so tightening it only after a whole batch costs
        extra evaluations but does not bias the draws.
        """
        x, ceiling = hull.quantile(stream.random(size))
        log_height = ceiling - stream.standard_exponential(size)
        accepted = log_height < hull.squeeze(x)
        doubtful = np.flatnonzero(~accepted)
        h = self.target.logf(x[doubtful])
        if doubtful.size:
            accepted[doubtful] = log_height[doubtful] < h
            hull = Hull(hull.nodes.including(x[doubtful], h))
        return _Batch(x, log_height, accepted, h, hull)


def _starting_points(points: ArrayLike | None) -> Array:
    try:
        given = np.unique(np.asarray([] if points is None else points, dtype=np.float64))
    except (TypeError, ValueError):
        given = np.array([np.nan])
    if not np.isfinite(given).all():
        raise ValueError(f"points must be finite numbers, not {points!r}")
    return given
