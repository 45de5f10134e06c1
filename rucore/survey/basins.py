"""The modes of f on the original scale, and the share of probability around each."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index
from rucore.formula.covering import NEGLIGIBLE
from rucore.lazy import cached
from rucore.lines import (
    CLEAR_VALLEY,
    SHALLOW_VALLEY,
    beyond_valley,
    local_maxima,
    roundest,
    valley_between,
)
from rucore.survey.integration import integrate
from rucore.survey.integration.nodes import Nodes
from rucore.survey.search.climb import climb
from rucore.survey.search.coordinates import FARTHEST_LOG
from rucore.survey.search.survey import Survey
from rucore.survey.search.uphill import modes_from

MOST_STARTS = 64
# With several variables, each node of the integral is given to the mode whose t density is highest
# there. These are its degrees of freedom.
HILL_TAIL = 30.0
# A mode this close to a bound, as a share of the bulk's distance from it, is on it.
ON_BOUND = 1e-6
# This many typical nodes are tested for lying on a hill that is not listed. Each line from a node
# to its mode is probed at these shares of its length.
TESTED_NODES, PROBES = 128, np.linspace(0, 1, 14)[1:-1]


@dataclass(frozen=True, eq=False)
class Mode:
    """A local maximum of f, or a pole, and the share of the probability in its basin."""

    theta: Array
    share: float


@cached()
@np.errstate(all="ignore")
def modes(survey: Survey) -> tuple[Mode, ...]:
    """The modes of f on the θ scale, largest share first. A ring or a plateau counts as one.

    The search keeps only so many modes. The probability on any other hill is given to none of them.
    """
    z, heights = _maxima(survey)
    # Merge the maxima that are on one hill. `kept` has the highest of each, and `owner` says which
    # of those each maximum belongs to.
    singular = {i for i, mode in enumerate(survey.modes) if mode.singular}
    kept: list[int] = []
    owner = np.zeros(heights.size, dtype=int)
    for i in np.argsort(-heights, kind="stable"):
        same = (
            n
            for n, j in enumerate(kept)
            if {i, j} <= singular or _one_hill(survey, z[:, [i, j]], heights[[i, j]])
        )
        owner[i] = next(same, len(kept))
        if owner[i] == len(kept):
            kept.append(int(i))

    nodes = integrate(survey)
    if survey.coordinates.d == 1:
        shares = _between_valleys(z[0, kept], nodes)
    else:
        shares = np.zeros(len(kept))
        np.add.at(shares, owner[: len(survey.modes)], _around_modes(survey, nodes))
    theta = _snapped(survey, survey.coordinates.to_theta(z[:, kept]))
    found = (Mode(theta[:, n], float(shares[n])) for n in np.argsort(-shares))
    return tuple(mode for mode in found if mode.share > np.exp(NEGLIGIBLE))


def _maxima(survey: Survey) -> tuple[Array, Array]:
    """Local maxima of f itself, in free coordinates, and log f there.

    The survey's modes maximise the density of z, which includes a Jacobian, so with bounds they
    must be climbed again. The first results correspond to those modes, in order.
    """
    coordinates, paths = survey.coordinates, survey.paths
    z = np.column_stack([mode.z for mode in survey.modes])
    if not coordinates.bounded:
        return z, np.array([mode.height for mode in survey.modes])
    # The Jacobian can also hide a mode of f on a bound. With one variable, look for those on the
    # rays.
    frames = np.array([mode.frame for mode in survey.modes])
    if coordinates.d == 1:
        heights = np.where(paths.remote(paths.log_f), -np.inf, paths.log_f)[:2]
        found = local_maxima(heights, SHALLOW_VALLEY / 10 + survey.noise)
        found[:, 0] = False
        z = np.hstack([z, paths.z[:, :2][:, found][:, :MOST_STARTS]])
        frames = np.concatenate([frames, *[frames[:1] / 30] * (z.shape[1] - len(frames))])
    limit = np.array([FARTHEST_LOG if axis.sides else np.inf for axis in coordinates.axes])

    def within(points: Array) -> Array:
        return np.clip(points.T, -limit, limit).T

    def log_f(points: Array, goals: object) -> Array:
        return coordinates.log_f(within(points))

    climbers = climb(log_f, z, frames, noise=survey.noise, local=True)
    return within(climbers.z), climbers.height


def _one_hill(survey: Survey, ends: Array, heights: Array) -> bool:
    """Whether no valley lies between two maxima (d, 2), or they are on one level ridge."""
    if np.ptp(heights) < 1e-4 and any(mode.level for mode in survey.modes):
        return True
    coordinates, depth = survey.coordinates, SHALLOW_VALLEY + 10 * survey.noise
    # A line that is straight in z is curved in θ, so try both.
    lines = (
        (coordinates.log_f, ends),
        (lambda theta: coordinates.log_f(coordinates.to_free(theta)), coordinates.to_theta(ends)),
    )
    return not any(valley_between(f, tuple(x.T), tuple(heights), depth) for f, x in lines)


def _around_modes(survey: Survey, nodes: Nodes) -> Array:
    """For several variables, the share of the probability on each survey mode's own hill."""
    coordinates, known = survey.coordinates, list(survey.modes)

    def nearest(z: Array) -> Index:
        squares = np.array([mode.distance(z) ** 2 for mode in known])
        falls = (HILL_TAIL + len(z)) / 2 * np.log1p(squares / HILL_TAIL)
        return np.argmax([[mode.height] for mode in known] - falls, axis=0)

    # A valley between a node and its mode may only mean that the hill is bent. So such nodes are
    # left out only if climbs from some of them reach modes that are not listed.
    if len(known) > 1 and not any(mode.level or mode.singular for mode in known):
        typical = np.cumsum(nodes.weight).searchsorted(
            (np.arange(TESTED_NODES) + 0.5) / TESTED_NODES
        )
        if modes_from(coordinates, nodes.z[:, typical], known, survey.noise):
            z, own = nodes.thin.z, nearest(nodes.thin.z)
            ends = z, np.column_stack([mode.z for mode in known])[:, own]
            heights = coordinates.log_f_z(z), np.inf
            apart = valley_between(coordinates.log_f_z, ends, heights, CLEAR_VALLEY, PROBES)
            return np.bincount(own, nodes.thin.weight * ~apart, len(known)).astype(float)
    return np.bincount(nearest(nodes.z), nodes.weight, len(known)).astype(float)


def _between_valleys(maxima: Array, nodes: Nodes) -> Array:
    """For one variable, each maximum's share of the probability, cut at the valleys beside it."""
    order, along = np.argsort(maxima), np.argsort(nodes.z[0])
    z, log_f, weight = nodes.z[0, along], nodes.log_f[along], nodes.weight[along]
    cuts = []
    for left, right in zip(maxima[order[:-1]], maxima[order[1:]], strict=True):
        between = np.flatnonzero((left < z) & (z < right))
        cuts.append(z[between[log_f[between].argmin()]] if between.size else (left + right) / 2)
    owner, shares = order[np.searchsorted(cuts, z)], np.zeros(maxima.size)
    for n, top in enumerate(maxima):
        below, above = (np.flatnonzero((owner == n) & side) for side in (z < top, z >= top))
        for outward in (below[::-1], above):
            shares[n] += weight[outward] @ ~beyond_valley(log_f[outward], CLEAR_VALLEY)
    return shares


def _snapped(survey: Survey, theta: Array) -> Array:
    """The modes tidied for display: put exactly on a bound if they are at one, and else rounded."""
    centre = survey.coordinates.to_theta(survey.interior[:, None])[:, 0]
    for bound in survey.coordinates.bounds:
        row = theta[bound.variable]
        near = np.abs(row - bound.value) < ON_BOUND * abs(centre[bound.variable] - bound.value)
        row[near] = bound.value
    # The search is good to about a millionth of a width, so the digits beyond are noise.
    narrowest = np.min([np.abs(mode.frame).max(axis=1) for mode in survey.modes], axis=0)
    for j in set(range(len(theta))) - set(survey.coordinates.bounded):
        theta[j] = [roundest(x - 1e-6 * narrowest[j], x + 1e-6 * narrowest[j]) for x in theta[j]]
    return theta
