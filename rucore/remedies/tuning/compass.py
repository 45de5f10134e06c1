"""Improve settings one variable at a time, by their estimated pa."""

from dataclasses import replace

import numpy as np

from rucore.box.options import Lambdas, Options
from rucore.remedies.tuning.estimate import Estimate, estimate_pa
from rucore.remedies.tuning.normality import LARGEST_LAMBDA, most_normal
from rucore.remedies.tuning.tails import two_digits
from rucore.survey.search.survey import Survey

# λ moves in steps of this, then of a third of it, and so on, this many times.
FIRST_STEP, REFINEMENTS = 0.27, 3
# pa depends on log s this many times more weakly than on λ.
SCALE_STEP = 3.0
# Estimates for each λ or s. The pa is flat near its best, so more would gain little.
TRIALS = 16
# A step must gain this much in log pa, and a transformation that is kept must be worth this much.
LEAST_STEP_GAIN, LEAST_WORTH = 5e-4, 0.01


def best_maps(survey: Survey, plain: Options) -> Estimate:
    """Try each map for each variable with two bounds in turn, at its most normal λ."""

    def trial(options: Options) -> Estimate:
        normal = most_normal(survey, options)
        found = estimate_pa(survey, normal)
        return found if found.log_pa > -np.inf else estimate_pa(survey, normal.with_logs())

    best = trial(plain)
    if survey.coordinates.target.transform is not None:
        return best
    maps: list[str | None] = [None] * survey.coordinates.d
    for j, axis in enumerate(survey.coordinates.axes):
        for name in ("shift", "reflect") if len(axis.sides) == 2 and not plain.asinh[j] else ():
            tried = (*maps[:j], name, *maps[j + 1 :])
            found = trial(replace(plain, transform=tried))
            if found.log_pa > best.log_pa:
                best, maps = found, list(tried)
    return best


def best_margins(survey: Survey, start: Estimate, scales: Lambdas) -> Estimate:
    """Try each variable in turn with asinh of its scale, and with no transformation."""
    best = start
    for j, scale in enumerate(scales):
        for s in dict.fromkeys([scale, None]):
            options = best.options.with_asinh(j, s)
            found = best if options == best.options else estimate_pa(survey, options)
            if found.log_pa > best.log_pa - LEAST_WORTH * (s is None):
                best = found
    return best


def refined(survey: Survey, start: Estimate) -> Estimate:
    """A compass search over λ and s, with r and the rotation at their best for each."""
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
    """The same options where the move would be out of range, or too small to matter."""
    if scale := options.asinh[j]:
        coarse = abs(move) > FIRST_STEP / 4
        return options.with_asinh(j, two_digits(scale * np.exp(SCALE_STEP * move * coarse)))
    lam = round(float((options.lam[j] or 0.0) + move), 4)
    if abs(lam) > LARGEST_LAMBDA:
        return options
    return options.with_lambdas((*options.lam[:j], lam, *options.lam[j + 1 :]))
