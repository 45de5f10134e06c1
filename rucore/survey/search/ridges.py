"""Follow the crest of the density along each variable, where straight rays would fall off it."""

from dataclasses import replace
from functools import cache

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.formula.covering import NEGLIGIBLE
from rucore.survey.search.climb import EPS, Climbers, climb, log_volume
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import NARROWEST_ULPS, WIDTH_LADDER, FreeMode, excess, widths
from rucore.survey.search.paths import Paths, last_finite

LEVELS = 12
# A ridge is followed outwards in this many levels, each this many times as far as the last. For a
# bounded variable the ratio is chosen so that the levels reach its bound.
RATIO = 10.0
# A step that lands outside the support is halved. If even this share of a level does, the support
# is taken to end there.
SHORTEST_STEP, MOST_STEPS = 1 / 16, 40
# A ridge can show a tail only if it was followed for this many levels. If it ends within this log
# distance while still holding probability, the support ends there and it has no tail.
ENOUGH_LEVELS, REAL_END = 4, 20.0
# Where every guess is outside the support, this many points are scattered around each, up to this
# many of the ridge's widths away.
SCATTERED, WIDEST_SCATTER = 400, 100.0
# A ridge is followed until its log probability falls below this.
SPENT = -600.0
# It is also given up once it is this few ulps wide, which is about the least that can be measured.
BLURRED_ULPS = 8 * NARROWEST_ULPS
# If a ridge holds most probability beyond this many frame units, the mode's frame is too short.
LONG_RIDGE = 6.0
# The crest is found only roughly, so a smaller rise than this along it means nothing.
CREST_ERROR = 0.05


def ridges(coordinates: Coordinates, mode: FreeMode) -> Paths:
    """A path for each variable and direction, with the other variables at their most likely.

    Its `log_mass` is that variable's marginal probability per unit of log distance in z.
    """
    d = coordinates.d
    rows = np.arange(2 * d)
    variable, sign = rows % d, np.where(rows < d, 1.0, -1.0)
    # The first step along each variable. At the tip of a wedge the measured width is nearly zero,
    # since the axis leaves the support at once, so the frame's width is the minimum.
    unit = np.fmax(widths(coordinates, mode.z, np.eye(d)), mode.axis_widths)
    logged = np.isin(variable, coordinates.bounded)
    room = np.array([coordinates.room(int(j), mode.z[j], sign[i]) for i, j in enumerate(variable)])
    # Keep a bounded variable's first step short, so that its levels are spread over the way to the
    # bound.
    unit = np.where(logged[:d], np.minimum(unit, room.reshape(2, d).min(axis=0) / 100), unit)
    ratio = np.where(logged, (room / unit[variable]) ** (1 / LEVELS), RATIO)
    log_total = mode.height + np.log(unit).sum()

    # Each path has `count` points so far, and the last of them is at `level`.
    z = np.tile(mode.z[:, None, None], (1, 2 * d, MOST_STEPS + 1))
    offset, log_mass = np.zeros(z.shape[1:]), np.full(z.shape[1:], -np.inf)
    log_mass[:, 0] = 0
    count, level, step = np.ones(2 * d, dtype=np.intp), np.zeros(2 * d), np.ones(2 * d)
    frame = np.array([np.delete(np.diag(unit), j, axis=1) for j in variable])
    alive = np.ones(2 * d, dtype=bool)
    for _ in range(MOST_STEPS):
        going = np.flatnonzero(alive & (step >= SHORTEST_STEP) & (level < LEVELS))
        if not going.size:
            break
        ahead = unit[variable] * ratio ** np.minimum(level + step, LEVELS)
        position = mode.z[variable] + sign * ahead
        starts = [
            _next_start(coordinates, z[:, i, : count[i]], variable[i], position[i], frame[i])
            for i in going
        ]
        lost = np.array([start is None for start in starts])
        step[going[lost]] /= 2
        going = going[~lost]
        if not going.size:
            continue
        found = np.column_stack([start for start in starts if start is not None])
        crest = _crest(coordinates, found, frame[going], variable[going])
        mass = crest.height + log_volume(crest.frame) + np.log(ahead[going]) - log_total
        at = going, count[going]
        z[:, *at], offset[at], frame[going] = crest.z, ahead[going], crest.frame
        log_mass[at] = np.where(_blurred(crest) | crest.dropped, -np.inf, mass)
        alive[going] = log_mass[at] > SPENT
        count[going] += 1
        level[going] += step[going] * np.isfinite(log_mass[at])

    used = max(count.max(), 3)
    z, offset, log_mass = z[..., :used], offset[:, :used], log_mass[:, :used]
    depth = np.where(logged[:, None], offset, np.log1p(offset / unit[variable, None]))
    log_f = np.where(np.isfinite(log_mass), coordinates.log_f(z), -np.inf)
    last = last_finite(log_f)
    ends = (step < SHORTEST_STEP) & (depth[rows, last] < REAL_END)
    last[(level < ENOUGH_LEVELS) | (ends & (log_mass[rows, last] > NEGLIGIBLE))] = 0
    # A variable with no measurable width has taken no real steps, so its path shows no tail.
    last[unit[variable] <= WIDTH_LADDER[0]] = 0
    frames = np.broadcast_to(mode.frame, (2 * d, d, d))
    error = np.full(2 * d, CREST_ERROR)
    return Paths(z, log_f, log_mass, depth, mode.distance(z), frames, last, error, error == 0)


def aligned(coordinates: Coordinates, mode: FreeMode, crests: Paths) -> FreeMode:
    """A rough mode, with its frame stretched along any straight ridge much longer than it."""
    rows, heaviest = np.arange(crests.last.size), crests.log_mass.argmax(axis=1)
    chords = crests.z[:, rows, heaviest] - mode.z[:, None]
    between = coordinates.log_f_z(mode.z[:, None, None] + chords[:, :, None] * np.arange(1, 9) / 8)
    straight = between.min(axis=1) > between[:, -1] - 1
    # If a ridge's probability is still growing at its far end, f is improper and the ridge has no
    # length.
    long = (crests.radius[rows, heaviest] > LONG_RIDGE) & (heaviest != crests.last)
    if not (straight & long).any():
        return mode
    spans = np.hstack([mode.frame, chords[:, straight & long] / 2])
    return replace(mode, frame=np.linalg.qr(spans.T).R.T)


def _next_start(
    coordinates: Coordinates, trail: Array, j: int, position: float, frame: Array
) -> Array | None:
    """A start near the ridge where variable j is at `position`, or None if none is found.

    The guesses are extrapolated from the `trail` (d, n) of the ridge's points so far.
    """
    guesses = [trail[:, -1]]
    theta = coordinates.to_theta(trail)
    for known in range(2, min(trail.shape[1], 3) + 1):
        # A ridge may be straight or a parabola, in free coordinates or in θ.
        guesses.append(_extrapolated(trail[:, -known:], j, position))
        if coordinates.bounded:
            value = float(coordinates.axes[j].to_theta(np.array(position)))
            guesses.append(coordinates.to_free(_extrapolated(theta[:, -known:], j, value)[:, None]))
    z = np.column_stack(guesses)
    z[j] = position
    heights = coordinates.log_f_z(z)
    if not np.isfinite(heights).any():
        z = (z[:, :, None] + (frame @ _scatter(frame.shape[1]))[:, None]).reshape(len(z), -1)
        heights = coordinates.log_f_z(z)
    return z[:, heights.argmax()] if np.isfinite(heights).any() else None


def _extrapolated(points: Array, j: int, value: float) -> Array:
    """The point where row j has this value, on the polynomial through `points` (d, n)."""
    x = points[j]
    others = [np.delete(x, i) for i in range(x.size)]
    return points @ [np.prod((value - rest) / (x[i] - rest)) for i, rest in enumerate(others)]


def _crest(coordinates: Coordinates, starts: Array, frames: Array, variable: Index) -> Climbers:
    """Climb to the crest of each ridge, with its `variable` held fixed.

    The height times the volume of the frame then estimates the probability of that cross-section.
    """
    each, tolerance = np.arange(variable.size), CREST_ERROR / 50
    crest = climb(coordinates.objective, starts, frames, each, tolerance=tolerance)
    for i in np.flatnonzero(~crest.smooth & np.isfinite(crest.height)):
        across = np.delete(np.eye(coordinates.d), variable[i], axis=1)
        crest.frame[i] = across * widths(coordinates, crest.z[:, i], across)
        crest.height[i] -= excess(coordinates, crest.z[:, i], crest.height[i], crest.frame[i])
    return crest


def _blurred(crest: Climbers) -> Mask:
    """Which ridges have become too narrow, for their distance from 0, for floats to measure."""
    breadth = np.abs(crest.frame).sum(axis=2)
    return ((breadth > 0) & (breadth < BLURRED_ULPS * EPS * np.abs(crest.z.T))).any(axis=1)


@cache
def _scatter(q: int) -> Array:
    normal = np.random.default_rng(0).standard_normal((q, SCATTERED))
    return normal * np.geomspace(0.3, WIDEST_SCATTER, SCATTERED)
