"""Lay out and evaluate paths: rays from a mode, and approaches that close in on a point."""

from functools import cache
from itertools import product

import numpy as np

from rucore.arrays import Array
from rucore.survey.search.climb import EPS
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import FreeMode
from rucore.survey.search.paths import Paths, last_finite
from rucore.survey.search.resolution import MOST_NOISE

# Rays end this many frame units out, where x³ still fits in a float.
FARTHEST = 1e100
# A frame smaller than this may fit only the sharp tip of a wide hill, so its rays go farther.
TINY_FRAME = 1e-50
FAR_POINTS = 14
# With fewer points than this leaves, the rays could no longer show the tails.
MOST_THINNING = 10
# A ray on which f becomes zero before its end still shows the tail if it got to this log distance.
DEEP_ENOUGH = 60.0
# It also does if its last log f is in this range, where a density computed outside logs underflows.
UNDERFLOW = (-760.0, -450.0)
# A log-likelihood can be that low even in the bulk, so it must also have fallen by this much.
UNDERFLOW_FALL = 300.0
# The points of an approach, as shares of the distance that is left. Those within a thousand ulps of
# its end are not trusted.
APPROACH = np.concatenate([np.linspace(1, 0.1, 19), np.logspace(-2, -12, 11), [0.0]])
CLOSEST_ULPS = 1e3


def rays_around(coordinates: Coordinates, mode: FreeMode, log_total: float, *, main: bool) -> Paths:
    """Rays from a mode in many directions, the first 2d along the axes. `main` asks for more."""
    axes = np.diag(mode.axis_widths)
    spread = mode.frame @ directions(coordinates.d, main, _thinning(coordinates))
    return rays(coordinates, mode, np.hstack([axes, -axes, spread]), log_total, main=main)


def rays(
    coordinates: Coordinates,
    mode: FreeMode,
    headings: Array,
    log_total: float,
    *,
    main: bool = False,
) -> Paths:
    """Rays from a mode along the columns of `headings`, each of which is one frame unit long.

    `log_total` is the log probability of the main mode, against which `log_mass` is measured.
    """
    d, count = headings.shape
    reach = FARTHEST * np.maximum(1, TINY_FRAME / np.abs(headings).max(axis=0))
    for j in coordinates.bounded:
        room = coordinates.room(j, mode.z[j], headings[j])
        reach = np.minimum(reach, room / np.abs(headings[j]))
    near = _radii(d, main, _thinning(coordinates))
    # The points are dense out to the `knee`, and sparse from there to the `reach`. If a bound cuts
    # the reach short, the knee moves in, so that the far points stay well apart.
    knee = np.minimum(near[-1], reach / 4)[:, None]
    inner = near[1] * (knee / near[1]) ** (np.log(near[1:] / near[1]) / np.log(near[-1] / near[1]))
    outer = knee * (reach[:, None] / knee) ** (np.linspace(0, 1, FAR_POINTS + 1)[1:] ** 2)
    radius = np.hstack([np.zeros((count, 1)), inner, outer])

    offsets = headings[:, :, None] * radius
    z = mode.z[:, None, None] + offsets
    log_f = coordinates.log_f(z)
    travelled = np.abs(offsets)
    for j in set(range(d)) - set(coordinates.bounded):
        travelled[j] = np.log1p(travelled[j] / np.abs(mode.frame[j]).max())
    depth = travelled.max(axis=0)

    # Find the last point that can be trusted to show each ray's tail. It is set to 0 if the ray
    # simply leaves the support.
    last = last_finite(log_f)
    end = np.arange(count), last
    complete = last == radius.shape[1] - 1
    underflows = (UNDERFLOW[0] < log_f[end]) & (log_f[end] < UNDERFLOW[1])
    underflows &= log_f[end] < mode.height - UNDERFLOW_FALL
    # Before a real underflow, log f falls ever faster. Otherwise the ray is only passing another
    # mode.
    closing = log_f[end[0][:, None], last[:, None] + np.arange(-4, 1)]
    underflows &= (np.diff(closing, 2) < 0).all(axis=1) & (closing[:, 1] < closing[:, 0])
    onward = coordinates.to_theta(z[:, end[0], np.minimum(last + 1, radius.shape[1] - 1)]).T
    low, high = coordinates.target.horizon
    at_horizon = ((onward < low) | (onward > high)).any(axis=1)
    # The last value before an underflow may be a denormal, with few digits right.
    shows_tail = underflows | (depth[end] > DEEP_ENOUGH)
    last = np.where(complete | at_horizon, last, (last - 1) * shows_tail)
    # On a diagonal ray, a variable that has not gone far may still be moving towards its best
    # value. That would look like growth in the tail, so such a ray is not trusted.
    creeping = (headings != 0) & (travelled[:, *end] < DEEP_ENOUGH)
    last[creeping.any(axis=0) & (np.count_nonzero(headings, axis=0) > 1)] = 0
    log_volume = mode.log_volume + d * np.log(np.maximum(radius, 1))
    log_mass = np.fmax(log_f + coordinates.log_slope(z) + log_volume - log_total, -np.inf)
    frame = np.broadcast_to(mode.frame, (count, d, d))
    error = np.where(at_horizon, MOST_NOISE, 0.0)
    return Paths(
        z, log_f, log_mass, depth, radius, frame, last, error, converges=np.zeros(count, bool)
    )


def approaches(
    coordinates: Coordinates, mode: FreeMode, starts: Array, ends: Array, log_total: float
) -> Paths:
    """Lines from `starts` whose points crowd towards `ends`, to show whether a pole is there."""
    starts, ends = np.broadcast_arrays(starts, ends)
    d, count = ends.shape
    offsets = (starts - ends)[:, :, None] * APPROACH
    z = ends[:, :, None] + offsets
    log_f = coordinates.log_f(z)
    resolved = (np.abs(offsets) > CLOSEST_ULPS * EPS * np.abs(ends)[:, :, None]).any(axis=0)
    radius = mode.distance(z)
    left = np.log(mode.distance(mode.z[:, None] + starts - ends)[:, None] * APPROACH)
    log_volume = mode.log_volume + (d - 1) * np.log(np.maximum(radius, 1)) + left
    log_mass = np.fmax(log_f + coordinates.log_slope(z) + log_volume - log_total, -np.inf)
    depth = np.broadcast_to(-np.log(APPROACH), log_f.shape)
    last = last_finite(np.where(resolved, log_f, np.nan))
    frame = np.broadcast_to(mode.frame, (count, d, d))
    # To tell a pole from a slope, a line must get over e⁴ times as close as it started. A `last` of
    # 0 means that the line shows no limit.
    last[depth[0, last] <= 4] = 0
    error, converges = np.zeros(count), np.ones(count, bool)
    return Paths(z, log_f, log_mass, depth, radius, frame, last, error, converges)


def approaches_to(coordinates: Coordinates, mode: FreeMode, z: Array, log_total: float) -> Paths:
    """Approaches to the point z from both sides along each column of a mode's frame."""
    # The frame of a strong pole can be so small that lines of that length would show only rounding
    # error. They are then made longer.
    ulps = (np.abs(mode.frame).max(axis=1) / (EPS * np.abs(z))).min()
    starts = z[:, None] + np.hstack([mode.frame, -mode.frame]) * max(0.25, min(1e8 / ulps, 1e3))
    return approaches(coordinates, mode, starts, z[:, None], log_total)


def _thinning(coordinates: Coordinates) -> int:
    """By what factor a low effort thins the rays. A high one is spent on climbs, not on rays."""
    return min(max(round(1 / coordinates.target.effort), 1), MOST_THINNING)


@cache
def _radii(d: int, main: bool, thinning: int) -> Array:
    """Distances along a ray. One variable has only two rays, so they can be dense."""
    if d > 1:
        return np.concatenate([[0], np.geomspace(0.4, 3e3, 36)])
    close, far = np.power((1.01, 1.08) if main else (1.04, 1.3), thinning)
    bulk = np.exp(np.arange(np.log(0.1), np.log(300), np.log(close)))
    return np.concatenate([[0], bulk, np.exp(np.arange(np.log(300), np.log(1e9), np.log(far)))])


@cache
def directions(d: int, main: bool, thinning: int = 1) -> Array:
    """Unit vectors spread over the sphere, with the axes and diagonals among them."""
    if d == 1:
        return np.empty((1, 0))
    if d == 2:
        return sphere(d, 8 * max((8 if main else 4) // thinning, 1))
    diagonals = np.array(list(product((-1.0, 1.0), repeat=d))).T / np.sqrt(d)
    others = sphere(d, (24 if main else 10) * d // thinning)
    return np.hstack([np.eye(d), -np.eye(d), diagonals, others])


@cache
def sphere(d: int, count: int) -> Array:
    """Unit vectors: evenly spread for two or three variables, and at random for more."""
    steps = np.arange(count)
    if d == 2:
        return np.array([np.cos(2 * np.pi * steps / count), np.sin(2 * np.pi * steps / count)])
    if d == 3:
        height, around = (2 * steps + 1) / count - 1, steps * np.pi * (3 - np.sqrt(5))
        vectors = np.array([np.cos(around), np.sin(around), height / np.sqrt(1 - height**2)])
    else:
        vectors = np.random.default_rng(0).standard_normal((d, count))
    return vectors / np.linalg.norm(vectors, axis=0)
