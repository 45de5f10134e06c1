"""Account for the probability at the tip of a pole, which no evaluation of f can reach.

If f ≈ c·g^(α−1) at a gap g from a pole, the probability within g of it is c·g^α/α. For a small α
that is nearly all of it, however small g is: gamma(1e-7) has 99.99% below the smallest float. So
what the search sees beside a pole says little until α has been measured.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rucore.arrays import Array
from rucore.density.known import cells
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import cached
from rucore.lines import tidy
from rucore.survey.search.coordinates import SMALLEST_GAP, Bound
from rucore.survey.search.divergence import POLE_SLOPE_ERROR, improper
from rucore.survey.search.resolution import PrecisionError
from rucore.survey.search.survey import Survey
from rucore.text import number

# The gaps at which f is evaluated, in spacings of floats. α is measured from each run of RUN.
GAPS, RUN = 2.0 ** np.arange(3, 40), 6
# Over this many of the smallest gaps, log f must rise by this much for there to be a pole.
NEAR, LEAST_RISE = 20, 1e-6
# No α is trusted to more than this.
LEAST_ERROR = 1e-11
# With a smaller α than this, the search does not follow a pole on a bound to its end.
LEAST_ON_BOUND = 1e-6
# With a smaller α than this, it may take a pole inside the support for an infinite integral.
LEAST_INSIDE = 1.1 * POLE_SLOPE_ERROR
# A pole on a bound is sampled by the bound's own power law, which may misplace this share.
MOST_MISPLACED = np.log(1e-3)
# The search sees about this many e-folds of the gap beside a pole.
SEEN_FOLDS = 10.0
MOST_PLACES = 64

# Where a pole may be: its variable and place, the side to look on, and its bound if any.
Candidate = tuple[int, float, int, Bound | None]


class Tip(NamedTuple):
    """One side of a pole: α, the error in it, and log c."""

    alpha: float
    error: float
    log_scale: float

    def log_mass_per_fold(self, gap: float) -> float:
        """The log of c·g^α, which is the probability for each unit of log g."""
        return self.log_scale + self.alpha * float(np.log(gap))


@cached()
def require_settled_poles(survey: Survey) -> None:
    """Refuse a target with a pole whose probability would be left out, or taken as infinite."""
    for (j, place, _, bound), tip in _tips(survey).items():
        pole = f"f has a pole at {survey.target.names[j]} = {number(place, 12)}"
        if tip.alpha > tip.error:
            # Inside the support, the search comes no nearer to 0 than to any other place.
            reach = 0.0 if bound else float(np.abs(survey.main.frame[j]).max())
            log_mass = tip.log_mass_per_fold(_gaps(max(abs(place), reach))[0])
            if _is_lost(tip, log_mass - _log_total_on_line(survey, j), bound):
                raise PrecisionError(
                    f"{pole}, with power −1 + {number(tip.alpha, 2)}. Its probability is finite, "
                    "but lies too near that point for floating-point numbers, so no sample could "
                    "be right. Sample that part alone, with the log of the distance to the pole "
                    "as the variable"
                )
        elif bound is None and improper(survey) is None:
            raise PrecisionError(
                f"{pole}, with power {number(tip.alpha - 1, 3)}. Its probability is infinite, or "
                "too near that point for floating-point numbers, so no sample could be right"
            )


def beyond_nodes(survey: Survey, x: Array) -> Iterator[tuple[int, float, Tip]]:
    """For one variable, each side of a pole inside the support, as seen from the points x.

    It yields the index of the nearest point, that point's gap, and the tip.
    """
    done: list[tuple[float, int]] = []
    for (_, place, side, bound), tip in sorted(_tips(survey).items(), key=lambda one: one[1].error):
        # One pole can be listed at two places that differ in their last digits.
        known = any(side == other and abs(place - at) < _gaps(place)[NEAR] for at, other in done)
        gaps = np.where(side * (x - place) > 0, np.abs(x - place), np.inf)
        if bound is None and not known and tip.alpha > tip.error and np.isfinite(gaps.min()):
            done.append((place, side))
            yield int(gaps.argmin()), float(gaps.min()), tip


@cached()
def _tips(survey: Survey) -> dict[Candidate, Tip]:
    if not (candidates := list(_candidates(survey))):
        return {}
    # A line through this point meets a pole that runs across the bulk, but not one at a point.
    aside = survey.interior + survey.main.frame.sum(axis=1) / 3
    through = survey.coordinates.to_theta(aside[:, None])
    return {each: tip for each in candidates if (tip := _tip(survey, through, *each[:3]))}


def _candidates(survey: Survey) -> Iterator[Candidate]:
    coordinates, paths = survey.coordinates, survey.paths
    for bound in coordinates.bounds:
        if bound.slow is None:
            yield bound.variable, bound.value, -bound.side, bound
    places = coordinates.to_theta(paths.z[:, (paths.depth == np.inf) & (coordinates.d == 1)])
    cover = cells(survey.target)
    if cover is not None and cover.shear is None:
        places = np.hstack([(cover.low + (cover.high - cover.low) / 2)[:, cover.poles], places])
    for j, axis in enumerate(coordinates.axes):
        finite = np.unique(places[j, np.isfinite(places[j])])[:MOST_PLACES]
        for place in {tidy(x, 1e-12 * abs(x) + SMALLEST_GAP) for x in finite.tolist()}:
            if axis.lower < place < axis.upper:
                yield from ((j, place, side, None) for side in (-1, 1))


def _tip(survey: Survey, through: Array, j: int, place: float, side: int) -> Tip | None:
    """The power law on one side of a place. None if f does not clearly follow that of a pole."""
    gaps = _gaps(place)
    theta = np.repeat(through, gaps.size, axis=1)
    theta[j] = place + side * gaps
    log_f = survey.coordinates.target.evaluate(theta)
    if not log_f[:NEAR].max() > log_f[NEAR] + LEAST_RISE:
        return None
    # Differences of f remove any smooth density that the pole stands on.
    log_falls = log_f[:-1] + np.log(-np.expm1(np.diff(log_f)))
    runs = np.lib.stride_tricks.sliding_window_view(1 + np.diff(log_falls) / np.log(2), RUN)
    errors = np.fmin(np.ptp(runs, axis=1), np.inf)
    # A smooth f falls in proportion to the gap, or faster, which gives α ≥ 2.
    errors[~(runs.max(axis=1) < 0.5)] = np.inf
    i = int(errors.argmin())
    if errors[i] > POLE_SLOPE_ERROR:
        return None
    alpha = float(runs[i].mean())
    log_mass = log_falls[i] - np.log1p(-(2 ** (alpha - 1))) + np.log(gaps[i])
    return Tip(alpha, 3 * errors[i] + LEAST_ERROR, log_mass - alpha * np.log(gaps[i]))


def _gaps(place: float) -> Array:
    return GAPS * max(float(np.spacing(abs(place))), SMALLEST_GAP)


def _is_lost(tip: Tip, per_fold: float, bound: Bound | None) -> bool:
    """Whether the search would misjudge the finite probability of this tip, so that it matters.

    `per_fold` is the log of its share for each unit of log g, at the least gap that is seen.
    """
    log_share = per_fold - np.log(tip.alpha)
    if bound is None:
        # A pole that the search finds to hold probability is made the bound of two pieces.
        overlooked = per_fold + np.log(SEEN_FOLDS) < NEGLIGIBLE
        return bool(log_share > NEGLIGIBLE and (overlooked or tip.alpha < LEAST_INSIDE))
    if tip.alpha < LEAST_ON_BOUND + tip.error:
        return bool(log_share > NEGLIGIBLE)
    misfit = abs(bound.exponent + 1 - tip.alpha) - tip.error
    return bool(misfit > 0 and min(log_share, 0) + np.log(misfit / tip.alpha) > MOST_MISPLACED)


def _log_total_on_line(survey: Survey, j: int) -> float:
    """Roughly, the log of the integral of f along variable j through the bulk."""
    main = survey.main
    reach = np.abs(main.frame).max(axis=1)
    spans = survey.coordinates.to_theta(main.z[:, None] + np.outer(reach, [-1, 1]))
    return main.log_mass - float(np.log(np.delete(np.abs(np.diff(spans)), j)).sum())
