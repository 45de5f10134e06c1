"""Fine-tune each λ and each scale s of asinh, one at a time, by their estimated pa."""

import numpy as np

from rucore.box import Options
from rucore.remedies.asinh import two_digits
from rucore.remedies.boxcox import LARGEST_LAMBDA
from rucore.remedies.estimate import Estimate, estimate_pa
from rucore.survey import Survey

# λ moves in steps of this, then of a third of it, and so on, this many times.
FIRST_STEP, REFINEMENTS = 0.27, 3
# pa is less sensitive to log s than to λ, so log s moves in steps this many times as long.
SCALE_STEP = 3.0
# The most estimates for each λ or s. pa is flat near its best, so more would gain little.
TRIALS = 16
# A step is taken only if it raises log pa by this much.
LEAST_STEP_GAIN = 5e-4


def refined(survey: Survey, start: Estimate) -> Estimate:
    """A compass search over λ and s, with r and the rotation at their best for each.

    Each number is moved up and down by a step, a move that gains is repeated, and then the step
    shrinks.
    """
    best, first = start, start.options
    free = [j for j, lam in enumerate(first.lam) if lam is not None or first.asinh[j]]
    seen = {(first.lam, first.asinh)}
    for step in FIRST_STEP / 3.0 ** np.arange(REFINEMENTS + 1):
        moves = [(j, sign * step) for j in free for sign in (1, -1)]
        while moves and len(seen) <= TRIALS * len(free):
            j, move = moves.pop(0)
            options = _moved(best.options, j, move)
            if (options.lam, options.asinh) in seen:
                continue
            seen.add((options.lam, options.asinh))
            found = estimate_pa(survey, options)
            if found.log_pa > best.log_pa + LEAST_STEP_GAIN:
                best = found
                moves.insert(0, (j, move))
        if best.log_pa == -np.inf:  # With no box in sight, smaller steps will not find one.
            break
    return best


def _moved(options: Options, j: int, move: float) -> Options:
    """`options` with variable j's λ or s moved, unless that is out of range or too small."""
    if scale := options.asinh[j]:
        coarse = abs(move) > FIRST_STEP / 4
        return options.with_asinh(j, two_digits(scale * np.exp(SCALE_STEP * move * coarse)))
    lam = round(float((options.lam[j] or 0.0) + move), 4)
    if abs(lam) > LARGEST_LAMBDA:
        return options
    return options.with_lambdas((*options.lam[:j], lam, *options.lam[j + 1 :]))
