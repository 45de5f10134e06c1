"""Test a box against points that took no part in making it, and widen it if one lies outside."""

from dataclasses import replace

import numpy as np

from rucore.arrays import Array, Index
from rucore.box.fitting import fit
from rucore.box.fitting.maximiser import is_remote
from rucore.box.options import Options
from rucore.box.result import Fit
from rucore.density import KnownPoints
from rucore.density.derived import known_before_search
from rucore.lazy import cached
from rucore.survey import Survey

# A point counts as outside the box only beyond this relative margin. The search is good to 1e-8.
TOLERANCE = 1e-6
# How many times a box may be searched again to take in the known points.
MOST_SEARCHES = 6


@np.errstate(all="ignore")
def checked_fit(survey: Survey, options: Options) -> Fit:
    """`fit`, widened until the box holds all points known from a formula's cells or a parent."""
    found = fit(survey, options)
    for searches in range(MOST_SEARCHES):
        if found.box is None or options.search == "local":
            return found
        if not (missed := missed_points(found, _to_hold(found.survey))).size:
            return found
        found = widen(found, missed, searches)
    raise ValueError("a box kept missing points of the density, which has too many narrow peaks")


def outside(found: Fit, theta: Array, reach: Array, log_f: Array) -> Array:
    """Of the points θ, those that put the edge of C(r) farthest outside each side of the box.

    `log_f` is log f_ρ at each, and `reach` is ρ f_ρ^(r/k), which must lie between b⁻ and b⁺. Points
    on a remote spike are not counted.
    """
    assert found.box is not None
    box, slack = found.box, TOLERANCE + 10 * found.survey.noise
    room = slack * (box.b_plus - box.b_minus)
    low, high = box.b_minus - room, box.b_plus + room
    within = (reach.min(axis=1) >= low).all() and (reach.max(axis=1) <= high).all()
    if within and log_f.max() <= slack:
        return theta[:, :0]
    # `fmax` ignores the NaN that comes of an infinite ρ times a zero density.
    excess = np.fmax(np.vstack([log_f - slack, low[:, None] - reach, reach - high[:, None]]), 0)
    worst: Index = np.unique(excess.argmax(axis=1)[excess.max(axis=1) > 0])
    if worst.size:
        z = found.survey.coordinates.to_free(theta[:, worst])
        worst = worst[~is_remote(found.survey, found.chain.scale, z)]
    return theta[:, worst]


@np.errstate(all="ignore")
def widen(found: Fit, missed: Array, restarts: int) -> Fit:
    """Search for the box again, now also from the points θ that it `missed`."""
    wider = fit(found.survey.including(missed), found.options)
    if wider.box is None or restarts < 2:
        return wider
    # Repeated misses mean that logf is noisy, or has more peaks than can be climbed: add a margin.
    margin = min(TOLERANCE * 8.0**restarts, 0.1)
    factor = np.exp(margin)
    box = replace(wider.box, b_minus=wider.box.b_minus * factor, b_plus=wider.box.b_plus * factor)
    return replace(wider, box=box, chain=replace(wider.chain, log_top=wider.chain.log_top + margin))


@cached()
def _to_hold(survey: Survey) -> KnownPoints:
    """The points known before the search, evaluated once for every box of this survey."""
    known = known_before_search(survey.coordinates.target)
    return replace(known, evaluated=_evaluated(survey, known.points))


def _evaluated(survey: Survey, theta: Array) -> tuple[Array, Array]:
    z = survey.coordinates.to_free(theta)
    return z, survey.coordinates.log_f(z)


def missed_points(found: Fit, known: KnownPoints) -> Array:
    """The known points θ, (d, m), that lie farthest beyond each side or the top of a box.

    Remote spikes are ignored. A point that disproves an inferred bound is returned alone.
    """
    assert found.box is not None
    survey, chain, theta = found.survey, found.chain, known.points
    if not theta.size:
        return theta
    z, log_f = known.evaluated or _evaluated(survey, theta)
    # A point with no free coordinates lies beyond a bound that the search inferred. If f is
    # positive there, that bound is wrong.
    beyond = theta[:, np.isnan(z).any(axis=0)]
    if beyond.size and (positive := survey.coordinates.target.evaluate(beyond) > -np.inf).any():
        return beyond[:, positive][:, :1]
    psi, log_density = chain.scale.at(z, log_f)
    log_density = log_density - chain.log_top
    weight = np.where(log_density > -np.inf, np.exp(log_density * (found.box.r / found.box.k)), 0)
    return outside(found, theta, chain.from_psi(psi) * weight, log_density)
