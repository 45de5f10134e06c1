"""Propose in the box and accept, testing the box with every value of f on the way."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array, Mask
from rucore.box import Box
from rucore.diagnosis.trouble import number
from rucore.diagnosis.wording import place
from rucore.fitting import LOW_PA, Fit, fit
from rucore.fitting.maximiser import is_remote
from rucore.progress import announce
from rucore.sample import Sample

# The most coordinates in a batch: a few arrays of this size stay in the processor's cache.
BATCH = 32_768
# The fewest in the first, so that even one draw gives the box a fair test.
FIRST_BATCH = 1024
# A point may lie this far outside the box, in log, before it counts: the search is good to 1e-8.
TOLERANCE = 1e-6
# Below this r, the power r rounds too many different heights to the same number.
SMALL_R = 1e-3
# By this many proposals a very low pa is plain, and is worth an integral to be sure of.
JUDGE_AFTER = 16_000


class LowAcceptanceWarning(UserWarning):
    """pa is so low that the sample will be slow."""


class BudgetError(RuntimeError):
    """The sample would take more proposals than its budget allows."""


class BoxTooSmall(Exception):
    """Proposals found points of C(r) outside the box. `theta` holds the worst."""

    def __init__(self, theta: Array) -> None:
        self.theta = theta


@dataclass(frozen=True, eq=False)
class Batch:
    """Proposals, as columns, with log f_ρ and f_ρ^(r/k) at each."""

    u: Array
    rho: Array
    theta: Array
    log_f: Array
    weight: Array
    accepted: Mask


def propose(found: Fit, box: Box, rng: np.random.Generator, m: int) -> Batch:
    """The next m proposals. Each takes d + 1 numbers in turn, so batch sizes change nothing."""
    uniform = rng.random((m, box.b_plus.size + 1)).T
    u, power = uniform[0], uniform[0] ** box.r
    rho = np.multiply(uniform[1:], (box.b_plus - box.b_minus)[:, None], order="C")
    rho += box.b_minus[:, None]
    rho /= power
    theta, log_f = found.chain.inverse(rho)
    log_f -= found.chain.log_top
    if box.r < SMALL_R:
        weight = np.where(log_f > -np.inf, np.exp(log_f * (box.r / box.k)), 0.0)
        return Batch(u, rho, theta, log_f, weight, u < np.exp(log_f / box.k))
    # Raising both sides of u < f^(1/k) to the power r reuses what the proposal and the test need.
    weight = log_f * (box.r / box.k)
    np.exp(weight, out=weight)
    return Batch(u, rho, theta, log_f, weight, power < weight)


@np.errstate(all="ignore")
def draw(found: Fit, box: Box, rng: np.random.Generator, n: int, budget: int) -> Sample:
    """n draws, or `BoxTooSmall` as soon as the box is seen to be wrong."""
    chain = found.chain
    kept = np.empty((1 if chain.scale.is_identity else 2, box.b_plus.size, n))
    done = proposed = 0
    most = BATCH // box.b_plus.size
    size, judged = min(max(n, FIRST_BATCH), most), False
    while done < n:
        announce("Sampling", done / n)
        batch = propose(found, box, rng, size)
        if found.options.search == "global":
            _test_box(found, box, batch)
        taken = batch.accepted.nonzero()[0][: n - done]
        for source, rows in zip((batch.theta, batch.rho), kept, strict=False):
            for j, row in enumerate(rows):
                source[j].take(taken, out=row[done : done + taken.size], mode="clip")
        done += taken.size
        proposed += size if done < n else int(taken[-1]) + 1
        if not judged and (proposed >= JUDGE_AFTER or done == n):
            judged = True
            _judge_cost(found, n, done, proposed, budget)
        if done < n and proposed >= budget:
            raise BudgetError(_over_budget(n, max(done, 1) / proposed, budget))
        left = n - done
        size = int(min(most, (left + 3 * left**0.5 + 10) * proposed / max(done, 1)))
    rho = kept[1].T if len(kept) > 1 else (chain.mode, chain.matrix)
    return Sample(kept[0].T, found.survey.coordinates.target.names, proposed, 0, rho)


def widen(found: Fit, outside: Array, restarts: int) -> Fit:
    """Search again, from points that were found outside the box as well."""
    with np.errstate(all="ignore"):
        wider = fit(found.survey.including(outside), found.options)
    if wider.box is None or restarts < 2:
        return wider
    # Repeated misses mean that logf is noisy, or has more peaks than can be climbed: add a margin.
    margin = min(TOLERANCE * 8.0**restarts, 0.1)
    box = replace(
        wider.box,
        b_minus=wider.box.b_minus * np.exp(margin),
        b_plus=wider.box.b_plus * np.exp(margin),
    )
    return replace(wider, box=box, chain=replace(wider.chain, log_top=wider.chain.log_top + margin))


def _test_box(found: Fit, box: Box, batch: Batch) -> None:
    """Each ρ gives a point (f^(1/k), ρ f^(r/k)) on the edge of C(r), which must be in the box."""
    slack = TOLERANCE + 10 * found.survey.noise
    reach = batch.rho * batch.weight
    room = slack * (box.b_plus - box.b_minus)
    low, high = box.b_minus - room, box.b_plus + room
    if (
        batch.log_f.max() <= slack
        and (reach.min(axis=1) >= low).all()
        and (reach.max(axis=1) <= high).all()
    ):
        return
    coordinates = found.survey.coordinates
    if (batch.log_f == np.inf).any():
        where = place(coordinates.target.names, batch.theta[:, batch.log_f.argmax()])
        raise ValueError(f"logf is +inf at {where} and around it, so it is no density")
    excess = np.vstack([batch.log_f - slack, low[:, None] - reach, reach - high[:, None]])
    excess = np.fmax(excess, 0)
    worst = np.unique(excess.argmax(axis=1)[excess.max(axis=1) > 0])
    if not worst.size:  # Only an infinite ρ, times a zero density.
        return
    z = coordinates.to_free(batch.theta[:, worst])
    remote = is_remote(found.survey, found.chain.scale, z)
    if not remote.all():
        raise BoxTooSmall(batch.theta[:, worst[~remote]])


def _judge_cost(found: Fit, n: int, done: int, proposed: int, budget: int) -> None:
    if done >= LOW_PA * proposed:
        return
    if found.pa >= 2 * LOW_PA:
        if found.pa * proposed > 10 * (done + 10):
            raise ValueError(
                f"{done:,} of {proposed:,} proposals were accepted, but the integral promised a "
                f"share of {number(found.pa, 2)}. Rounding error is to blame, or logf is not "
                "the same function on every call"
            )
        return
    # The integral can tell 1e-6 from 1e-12, which no count can, but it must agree with the count.
    pa = found.pa if done <= 3 * found.pa * proposed + 5 else done / proposed
    if done < n and n > pa * budget:
        raise BudgetError(_over_budget(n, pa, budget))
    warnings.warn(
        f"pa is only {number(pa, 2)}, so a sample of {n:,} takes about {number(n / pa, 2)} "
        "proposals. "
        "rucore.tune may find better settings",
        LowAcceptanceWarning,
        stacklevel=5,
    )


def _over_budget(n: int, pa: float, budget: int) -> str:
    return (
        f"pa is only {number(pa, 2)}, so a sample of {n:,} would take about "
        f"{number(n / max(pa, 1e-300), 2)} proposals, beyond the budget of {budget:,}. "
        "Choose better settings or fewer draws"
    )
