"""Draw a sample in batches, within a budget of proposals."""

import warnings

import numpy as np

from rucore.box.result import LOW_PA, Boxes
from rucore.density.derived import is_mapped
from rucore.progress import announce
from rucore.sampling.proposals import propose
from rucore.sampling.sample import Sample
from rucore.text import number

# The most coordinates in a batch: a few arrays of this size stay in the processor's cache.
BATCH = 32_768
# The fewest in the first, so that even one draw gives the box a fair test.
FIRST_BATCH = 1024
# By this many proposals a very low pa is plain, and is worth an integral to be sure of.
JUDGE_AFTER = 16_000


class LowAcceptanceWarning(UserWarning):
    """pa is so low that the sample will be slow."""


class BudgetError(RuntimeError):
    """The sample would take more proposals than its budget allows."""


@np.errstate(all="ignore")
def draw(found: Boxes, rng: np.random.Generator, n: int, budget: int, *, tuned: bool) -> Sample:
    """n draws, or `BoxTooSmall` as soon as the box is seen to be wrong."""
    chain, d = found.lead.chain, found.survey.coordinates.d
    piece = np.empty(n, dtype=np.intp) if len(found.fits) > 1 else None
    linear = chain.scale.is_identity and not is_mapped(chain.scale.coordinates.target)
    kept = np.empty((1 if linear and piece is None else 2, d, n))
    done = proposed = 0
    most = BATCH // d
    size, judged = min(max(n, FIRST_BATCH), most), False
    while done < n:
        announce("Sampling", done / n)
        batch = propose(found, rng, size, test=found.options.search == "global")
        taken = batch.accepted.nonzero()[0][: n - done]
        for source, rows in zip((batch.theta, batch.rho), kept, strict=False):
            for j, row in enumerate(rows):
                source[j].take(taken, out=row[done : done + taken.size], mode="clip")
        if piece is not None and batch.piece is not None:
            piece[done : done + taken.size] = batch.piece[taken]
        done += taken.size
        proposed += size if done < n else int(taken[-1]) + 1
        if not judged and (proposed >= JUDGE_AFTER or done == n):
            judged = True
            _judge_cost(found, n, done, proposed, budget, tuned)
        if done < n and proposed >= budget:
            raise BudgetError(_over_budget(n, max(done, 1) / proposed, budget, tuned))
        left = n - done
        size = int(min(most, (left + 3 * left**0.5 + 10) * proposed / max(done, 1)))
    rho = kept[1].T if len(kept) > 1 else (chain.mode, chain.matrix)
    return Sample(kept[0].T, found.survey.target.names, proposed, 0, rho, piece)


def _judge_cost(found: Boxes, n: int, done: int, proposed: int, budget: int, tuned: bool) -> None:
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
        raise BudgetError(_over_budget(n, pa, budget, tuned))
    advice = (
        "These are the best settings found" if tuned else "rucore.tune may find better settings"
    )
    warnings.warn(
        f"pa is only {number(pa, 2)}, so a sample of {n:,} takes about {number(n / pa, 2)} "
        f"proposals. {advice}",
        LowAcceptanceWarning,
        stacklevel=6,
    )


def _over_budget(n: int, pa: float, budget: int, tuned: bool) -> str:
    return (
        f"pa is only {number(pa, 2)}, so a sample of {n:,} would take about "
        f"{number(n / max(pa, 1e-300), 2)} proposals, beyond the budget of {budget:,}. "
        f"Choose {'' if tuned else 'better settings or '}fewer draws"
    )
