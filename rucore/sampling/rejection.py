"""Draw a sample in batches, within a budget of proposals."""

import warnings

import numpy as np

from rucore.box import LOW_PA, Boxes
from rucore.density import is_mapped
from rucore.progress import announce
from rucore.sampling.proposals import propose
from rucore.sampling.sample import Sample
from rucore.text import number

# The most coordinates in a batch: a few arrays of this size stay in the processor's cache.
BATCH = 32_768
# The fewest proposals in the first batch, so that even a single draw tests the box well.
FIRST_BATCH = 1024
# After this many proposals the count shows whether pa is very low. Only then is the integral
# needed.
JUDGE_AFTER = 16_000


class LowAcceptanceWarning(UserWarning):
    """pa is so low that the sample will be slow."""


class BudgetError(RuntimeError):
    """The sample would take more proposals than its budget allows."""


@np.errstate(all="ignore")
def draw(found: Boxes, rng: np.random.Generator, n: int, budget: int, *, tuned: bool) -> Sample:
    """n draws, or `BoxTooSmall` as soon as a box is seen to be wrong.

    `tuned` says that `tune` chose the settings, so that no message advises it again.
    """
    chain, d = found.lead.chain, found.survey.coordinates.d
    piece = np.empty(n, dtype=np.intp) if len(found.fits) > 1 else None
    linear = chain.scale.is_identity and not is_mapped(chain.scale.coordinates.target)
    # If ρ is linear in θ, only θ is stored, and `Sample` works out ρ when it is asked for.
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
        # Size the next batch to finish the sample, with three standard deviations to spare.
        left = n - done
        size = int(min(most, (left + 3 * left**0.5 + 10) * proposed / max(done, 1)))
    rho = kept[1].T if len(kept) > 1 else (chain.mode, chain.matrix)
    return Sample(kept[0].T, found.survey.target.names, proposed, 0, rho, piece)


def _judge_cost(found: Boxes, n: int, done: int, proposed: int, budget: int, tuned: bool) -> None:
    """Warn if pa is very low, and raise at once if n draws would exceed the budget."""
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
    # With few or no acceptances only the integral can say how low pa is. If clearly more were
    # accepted than it predicts, trust the count.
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
        stacklevel=7,
    )


def _over_budget(n: int, pa: float, budget: int, tuned: bool) -> str:
    return (
        f"pa is only {number(pa, 2)}, so a sample of {n:,} would take about "
        f"{number(n / max(pa, 1e-300), 2)} proposals, beyond the budget of {budget:,}. "
        f"Choose {'' if tuned else 'better settings or '}fewer draws"
    )
