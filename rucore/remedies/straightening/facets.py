"""Find the flat sides of a support, such as x + y < 1, by evaluating the density alone."""

from dataclasses import dataclass

import numpy as np

from rucore.arrays import Array, Index
from rucore.density import Target
from rucore.lines import boundary

# Distances tried along a ray, in units of the bulk. A side farther off than this costs no pa.
LADDER = np.concatenate([[0], np.geomspace(0.1, 30, 12)])
# Rays go in bundles of d, this far apart in angle. Most bundles then meet a single side, and their
# d points define its plane.
FAN = 0.05
# A point is on a plane if it is this close, in units of the bulk: far more than rounding error,
# and far less than any curve that could be told from a line.
ON_PLANE = 1e-9
# Points that span less than this in some direction along the plane could just as well be on a
# curved side, so they are not trusted.
LEAST_EXTENT = 1e-2


@dataclass(frozen=True, eq=False)
class Facet:
    """The support lies in normal · θ ≥ offset."""

    normal: Array
    offset: float


def facets(target: Target, points: Array, frame: Array) -> list[Facet]:
    """The flat sides met by rays from `points`, those beside the highest density first."""
    d, centre = target.d, points[:, :1]
    hits, log_f = _edge_points(target, points, frame)
    whitener = np.linalg.inv(frame)
    white, bulk = whitener @ (hits - centre), whitener @ (points - centre)
    free = np.isfinite(white.sum(axis=0))
    slack = ON_PLANE + 1e3 * np.abs(whitener @ np.spacing(centre)).max()
    found = []
    for bundle in np.arange(free.size).reshape(-1, d):
        if not free[bundle].all():
            continue
        normal, offset = _plane(white[:, bundle])
        on = free & (np.abs(normal @ white - offset) < slack)
        if on.sum() < 2 * d or _extents(white[:, on])[-2] < LEAST_EXTENT:
            continue
        free &= ~on
        normal, offset = _plane(white[:, on])
        if np.median(normal @ bulk) < offset:
            normal, offset = -normal, -offset
        # A side is a bound only if all the points seen are on one side of its plane. That can fail
        # if the support is not convex.
        if not (normal @ np.hstack([white, bulk]) < offset - slack).any():
            normal = normal @ whitener
            facet = Facet(normal, float(np.median(normal @ hits[:, on])))
            found.append((float(np.median(log_f[on])), facet))
    return [facet for _, facet in sorted(found, key=lambda one: -one[0])]


def _edge_points(target: Target, points: Array, frame: Array) -> tuple[Array, Array]:
    """Where d rays from each point leave the support, or NaN, and log f just inside."""
    d, rng = target.d, np.random.default_rng(0)
    aim = rng.standard_normal(points.shape)
    aim = np.repeat(aim / np.linalg.norm(aim, axis=0), d, axis=1)
    starts = np.repeat(points, d, axis=1)
    steps = frame @ (aim + FAN * rng.standard_normal(aim.shape))

    def log_f(distance: Array, rays: Index | slice) -> Array:
        theta = starts[:, rays, None] + steps[:, rays, None] * distance
        return target.evaluate(theta.reshape(d, -1)).reshape(theta.shape[1:])

    first = (log_f(LADDER, slice(None)) == -np.inf).argmax(axis=1)
    rays = np.flatnonzero(first)
    distance, beside = np.full((2, first.size), np.nan)
    if rays.size:
        distance[rays] = boundary(
            lambda tried: log_f(tried, rays) > -np.inf, LADDER[first[rays] - 1], LADDER[first[rays]]
        )[0]
        beside[rays] = log_f(0.999 * distance[rays, None], rays)[:, 0]
    return starts + steps * distance, beside


def _extents(points: Array) -> Array:
    """How far the points spread in each principal direction, the largest first."""
    return np.linalg.svd(points - points[:, :1], compute_uv=False)


def _plane(points: Array) -> tuple[Array, float]:
    """The unit normal and the offset of the plane that best fits these points."""
    middle = points.mean(axis=1)
    normal = np.linalg.svd(points - middle[:, None], full_matrices=False)[0][:, -1]
    return normal, float(normal @ middle)
