"""Quasi-Monte Carlo integration, by importance sampling from a mixture fitted to the target."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import gamma, ndtri

from rucore.arrays import Array
from rucore.survey.integration.nodes import Nodes, covariance_root, trimmed
from rucore.survey.search.climb import log_volume
from rucore.survey.search.survey import Survey

# Numbers of points, as powers of two: for a first run (plus d), for each pilot run that refits the
# mixture if the first was poor, and for the last.
FIRST_POWER, PILOT_POWER, LAST_POWER = 11, 12, 17
# A low effort halves all of those, up to this many times.
MOST_HALVINGS = 4
# So does a piece that holds less than this share of the probability.
LARGE_SHARE = 0.25
PILOTS, COMPONENTS = 5, 16
# The first run is accepted if its effective sample size is this share of its points, to the power
# d. For a normal the figure is 0.85.
GOOD_EFFICIENCY = 0.75
# One point in this many comes from a kernel with very heavy tails, which bounds the weights.
DEFENSIVE = 8
# In fitting a component, a point's weight is halved at this many times the mean squared distance.
TAIL = 10.0


@dataclass(frozen=True, eq=False)
class Component:
    """One kernel of the importance sampler's mixture."""

    share: float
    centre: Array
    frame: Array

    def points(self, power: int) -> Array:
        """2^`power` quasi-random points from this kernel."""
        return self.centre[:, None] + self.frame @ _kernel_points(self.centre.size, power)

    def density(self, z: Array, log_unit: float) -> Array:
        """Its term of the mixture's density at z, times a volume that keeps the result in range."""
        x = np.linalg.inv(self.frame) @ (z - self.centre[:, None])
        return self.share * _kernel(x) * np.exp(log_unit - log_volume(self.frame))


def importance(survey: Survey) -> Nodes:
    """Integrate, starting from a component at each mode."""
    d = survey.coordinates.d
    shares = np.exp([mode.log_mass - survey.main.log_mass for mode in survey.modes]) + 0.02
    mixture = [
        Component(share, mode.z, mode.frame)
        for share, mode in zip(shares / shares.sum(), survey.modes, strict=True)
    ]
    effort = survey.target.effort * min(survey.target.share / LARGE_SHARE, 1)
    fewer = int(np.clip(np.ceil(-np.log2(effort)), 0, MOST_HALVINGS))
    nodes = _run(survey, mixture, d + FIRST_POWER - fewer)
    if 1 / nodes.error**2 > GOOD_EFFICIENCY**d * 2 ** (d + FIRST_POWER - fewer):
        return nodes
    # Fitted components spread out to cover a heavy tail, so the first ones stay to cover the peaks.
    kept = [replace(part, share=part.share / 4) for part in mixture]
    for _ in range(PILOTS):
        mixture = _refit(mixture, nodes)
        nodes = _run(survey, mixture + kept, PILOT_POWER + d // 2 - fewer)
    return _run(survey, _refit(mixture, nodes) + kept, LAST_POWER + d // 5 - fewer)


def _run(survey: Survey, mixture: list[Component], power: int) -> Nodes:
    """Integrate with about 2^`power` points from this mixture."""
    coordinates = survey.coordinates
    # Sobol' points balance in powers of two, so each component's share is rounded to one.
    powers = {part: max(4, round(power + np.log2(part.share))) for part in mixture}
    z = np.hstack([part.points(own) for part, own in powers.items()])
    counted = [replace(part, share=2.0**own) for part, own in powers.items()]
    unit = survey.main.log_volume
    log_q = np.log(sum(part.density(z, unit) for part in counted)) - unit
    log_f = coordinates.log_f(z)
    return Nodes.of(z, log_f, np.fmax(log_f + coordinates.log_slope(z) - log_q, -np.inf))


def _refit(mixture: list[Component], nodes: Nodes) -> list[Component]:
    """One step of expectation-maximisation, which also splits the larger components in two."""
    z, d = nodes.z, len(nodes.z)
    # A heavy tail has no covariance, so the extremes of each variable are trimmed off first.
    weight = trimmed(z, nodes.weight)
    # Capping the weights keeps one lucky point from drawing a whole component to itself.
    weight = np.minimum(weight, np.sort(weight[weight > 0])[-10 * d :][0])
    unit = float(log_volume(mixture[0].frame))
    claims = np.array([part.density(z, unit) for part in mixture])
    claims *= weight / weight.sum() / claims.sum(axis=0)
    room = COMPONENTS - len(mixture)
    refitted = []
    for i in np.argsort(-claims.sum(axis=1)):
        claim = claims[i]
        if claim.sum() ** 2 < 3 * d * (claim @ claim) or not claim.any():
            refitted.append(Component(claim.sum(), mixture[i].centre, mixture[i].frame))
            continue
        # As in fitting a t distribution, points count for less the farther out they are.
        steps = np.linalg.inv(mixture[i].frame) @ (z - mixture[i].centre[:, None])
        claim = claim / (1 + (steps * steps).sum(axis=0) / (TAIL * d))
        claim *= claims[i].sum() / claim.sum()
        mean, root = covariance_root(z, claim / claim.sum())
        halves = [claim]
        if room > 0 and claim.sum() ** 2 > 12 * d * (claim @ claim):
            room -= 1
            side = _most_skewed(np.linalg.solve(root, z - mean[:, None]), claim / claim.sum()) > 0
            halves = [claim * side, claim * ~side]
        for half in filter(np.any, halves):
            refitted.append(Component(half.sum(), *covariance_root(z, half / half.sum())))
    usable = [p for p in refitted if p.frame.shape == (d, d) and np.isfinite(log_volume(p.frame))]
    total = sum(part.share + 0.01 for part in usable)
    return [Component((p.share + 0.01) / total, p.centre, p.frame) for p in usable] or mixture


def _most_skewed(white: Array, weight: Array) -> Array:
    """The coordinate along which the spread changes most, as it does along a funnel or a bend."""
    clipped = np.clip(white, -4, 4)
    third = np.einsum("im,jm,km->ijk", clipped * weight, clipped, clipped, optimize=True)
    return np.linalg.svd(third.reshape(len(white), -1))[0][:, 0] @ white


def _kernel(x: Array) -> Array:
    """The standard component's density: mostly independent t₂, plus a very heavy radial tail."""
    d, squares = len(x), x * x
    body = np.prod(2 + squares, axis=0)
    radius = np.sqrt(squares.sum(axis=0))
    sphere, root = 2 * np.pi ** (d / 2) / gamma(d / 2), np.sqrt(radius)
    tail = root / (2 * sphere * (1 + root) ** 2 * radius**d)
    return ((DEFENSIVE - 1) / (body * np.sqrt(body)) + tail) / DEFENSIVE


@cache
def _kernel_points(d: int, power: int) -> Array:
    """2^`power` Sobol' points with the density `_kernel`."""
    from scipy.stats import qmc  # Slow to import, and not needed for d ≤ 2.

    u = qmc.Sobol(d + 1, seed=0).random_base2(power).T.clip(1e-12, 1 - 1e-12)
    x = (2 * u[:d] - 1) / np.sqrt(2 * u[:d] * (1 - u[:d]))
    heavy = u[d] < 1 / DEFENSIVE
    direction, share = ndtri(u[:d, heavy]), u[d, heavy] * DEFENSIVE
    x[:, heavy] = direction / np.linalg.norm(direction, axis=0) * (share / (1 - share)) ** 2
    return x
