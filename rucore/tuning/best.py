"""Choose the maps, λ, r and rotation that maximise pa."""

from dataclasses import replace

import numpy as np

from rucore.fitting import Fit, fit
from rucore.options import Options
from rucore.progress import announce
from rucore.search.survey import Survey
from rucore.tuning.estimate import Estimate, estimate_pa
from rucore.tuning.normality import LARGEST_LAMBDA, map_under_boxcox, most_normal

# Plainer settings are kept unless others beat their pa by this factor.
WORTHWHILE = 1.001
# λ moves in steps of this, then of a third of it, and so on, this many times.
FIRST_STEP, REFINEMENTS = 0.27, 3
# Estimates for each λ. The pa is flat near its best, so more would gain little.
TRIALS = 16
# An estimate can miss a tail that only a climb follows. Then r is raised to these multiples.
LARGER_R = (1.0, 1.3, 2.0, 4.0)
LAST_DIGIT = 0.01


def best_fit(survey: Survey) -> Fit:
    """The best settings found, or the defaults with their verdict if none has a box."""
    plain = Options.plain(survey.coordinates.d)
    best = fit(survey, plain)
    if best.verdict == "improper":
        return best
    announce("Trying settings")
    rotations = (True, False) if survey.coordinates.d > 1 else (True,)
    estimates = [estimate_pa(survey, plain, rotations)]
    if map_under_boxcox(survey, plain).positive.any():
        start = _best_maps(survey, plain, rotations)
        estimates += [start, _refine(survey, start, rotations)]
    for options in dict.fromkeys(one.options for one in estimates if one.log_pa > -np.inf):
        found = confirmed(survey, options)
        if found.verdict == "ok" and not best.pa * WORTHWHILE > found.pa:
            best = found
    return best


def confirmed(survey: Survey, options: Options) -> Fit:
    """The real fit for estimated settings."""
    for factor in LARGER_R:
        r = options.r if factor == 1 else round(factor * max(options.r, 0.4), 2)
        found = fit(survey, replace(options, r=r))
        if found.verdict != "heavy_tail":
            break
    if found.verdict != "ok" or r < LAST_DIGIT:
        return found
    # The estimate can be out by one in the last digit.
    beside = [fit(survey, replace(options, r=round(r + s * LAST_DIGIT, 2))) for s in (-1, 1)]
    return max([found, *beside], key=lambda one: np.nan_to_num(one.pa))


def _best_maps(survey: Survey, plain: Options, rotations: tuple[bool, ...]) -> Estimate:
    """Try each map for each variable with two bounds in turn, at its most normal λ."""

    def trial(options: Options) -> Estimate:
        normal = most_normal(survey, options)
        found = estimate_pa(survey, normal, rotations)
        if found.log_pa > -np.inf:
            return found
        return estimate_pa(survey, normal.with_logs(), rotations)

    best = trial(plain)
    if survey.coordinates.target.transform is not None:
        return best
    maps: list[str | None] = [None] * survey.coordinates.d
    for j, axis in enumerate(survey.coordinates.axes):
        for name in ("shift", "reflect") if len(axis.sides) == 2 else ():
            tried = (*maps[:j], name, *maps[j + 1 :])
            found = trial(replace(plain, transform=tried))
            if found.log_pa > best.log_pa:
                best, maps = found, list(tried)
    return best


def _refine(survey: Survey, start: Estimate, rotations: tuple[bool, ...]) -> Estimate:
    """A compass search over λ, with r and the rotation at their best for each."""
    best = start
    free = [j for j, lam in enumerate(start.options.lam) if lam is not None]
    seen = {start.options.lam}
    for step in FIRST_STEP / 3.0 ** np.arange(REFINEMENTS + 1):
        moves = [(j, sign * step) for j in free for sign in (1, -1)]
        while moves and len(seen) <= TRIALS * len(free):
            j, move = moves.pop(0)
            lam = list(best.options.lam)
            lam[j] = moved = round(float((lam[j] or 0.0) + move), 4)
            if tuple(lam) in seen or abs(moved) > LARGEST_LAMBDA:
                continue
            seen.add(tuple(lam))
            found = estimate_pa(survey, best.options.with_lambdas(tuple(lam)), rotations)
            if found.log_pa > best.log_pa + np.log(WORTHWHILE) / 2:
                best = found
                moves.insert(0, (j, move))
        if best.log_pa == -np.inf:  # With no box in sight, smaller steps will not find one.
            break
    return best
