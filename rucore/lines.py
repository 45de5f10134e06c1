"""Read a function along lines: its valleys, its local maxima, and where a condition ends.

Every function here works on many lines at once, with positions along the last axis.
"""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array, Mask

# The three depths of valley that the engine asks about, as falls in log f.
# Between two maxima, any dip counts that is larger than the error left by climbing to them.
SHALLOW_VALLEY = 1e-5
# Between points that are only near maxima, a straight line can dip a little on a single hill.
CLEAR_VALLEY = 0.1
# A spike may be left out of the box only beyond a valley this deep, where f is 400 times lower.
DEEP_VALLEY = 6.0
# Where a line is probed for a valley, as shares of its length. They crowd towards the start, whose
# hill may be many orders of magnitude narrower than the line is long.
PROBES = np.concatenate([np.logspace(-9, -2, 8), np.linspace(0.04, 0.96, 24)])

# Each round cuts a bracket into eight, so that these many rounds narrow it by 1e-17 or more.
SHARES = np.linspace(0, 1, 9)
BOUNDARY_ROUNDS, SUMMIT_ROUNDS = 19, 29
# A number that a person typed is assumed to have no more significant digits than this.
TYPED_DIGITS = 6


def beyond_valley(heights: Array, depth: float, top: float = -np.inf) -> Mask:
    """Which points of each line lie beyond a valley, as seen from the start of the line.

    A valley is a fall of over `depth` from the highest point so far, or from `top` if that is
    higher, followed by a rise of as much. For a depth over 1, a rise of 1 is enough.

    Examples
    --------
    >>> beyond_valley(np.array([0.0, -3.0, -1.0, -5.0]), 2.0).tolist()
    [False, False, True, True]
    """
    low = heights < np.maximum(np.maximum.accumulate(heights, axis=-1), top) - depth
    floor = np.minimum.accumulate(np.where(low, heights, np.inf), axis=-1)
    return np.logical_or.accumulate(heights > floor + min(depth, 1.0), axis=-1)


def valley_between(
    log_density: Callable[[Array], Array],
    ends: tuple[Array, Array],
    heights: tuple[Array | float, Array | float],
    depth: float,
    probes: Array = PROBES,
) -> Mask:
    """Whether the straight line between each pair of `ends` (d, ...) crosses a valley.

    The caller gives the `heights` at the ends, because an end may be a pole or lie on the edge of
    the support, where evaluating it again could give zero density.
    """
    start, end = (point[..., None] for point in ends)
    between = log_density(start + (end - start) * probes)
    first, last = (np.broadcast_to(h, between.shape[:-1])[..., None] for h in heights)
    return beyond_valley(np.concatenate([first, between, last], axis=-1), depth)[..., -1]


def local_maxima(heights: Array, prominence: float = 0.0) -> Mask:
    """The local maxima along the last axis. An end counts if it is above its one neighbour."""
    found = np.isfinite(heights)
    found[..., 1:] &= heights[..., 1:] > heights[..., :-1] + prominence
    found[..., :-1] &= heights[..., :-1] >= heights[..., 1:] - prominence
    return found


def boundary(holds: Callable[[Array], Mask], inside: Array, outside: Array) -> tuple[Array, Array]:
    """Bisect n lines, for the last point on each where a condition holds and the first after it.

    `inside` and `outside` are n positions, or n points (d, n). `holds` is given m of them for each
    line, along a new last axis, and returns (n, m).
    """
    rows = np.arange(inside.shape[-1])
    for _ in range(BOUNDARY_ROUNDS if rows.size else 0):
        tried = inside[..., None] + (outside - inside)[..., None] * SHARES
        tried[..., -1] = outside
        count = np.logical_and.accumulate(holds(tried[..., 1:-1]), axis=1).sum(axis=1)
        inside, outside = tried[..., rows, count], tried[..., rows, count + 1]
    return inside, outside


def summit(height: Callable[[Array], Array], low: Array, best: Array, high: Array) -> Array:
    """On each of n lines, the position of a local maximum of `height` between `low` and `high`."""
    rows, shares = np.arange(best.size), SHARES[::2]
    for _ in range(SUMMIT_ROUNDS if rows.size else 0):
        # The best point is tried again each round, so a spike narrower than the steps is not lost.
        below = best[:, None] + (low - best)[:, None] * shares[::-1]
        tried = np.hstack([below, best[:, None] + (high - best)[:, None] * shares[1:]])
        top = height(tried[:, 1:-1]).argmax(axis=1) + 1
        low, best, high = (tried[rows, top + step] for step in (-1, 0, 1))
    return best


def roundest(low: float, high: float) -> float:
    """The number between two others that has the fewest significant digits."""
    if low <= 0 <= high:
        return 0.0
    rounded = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next(x for x in rounded if low <= x <= high)


def tidy(value: float, error: float) -> float:
    """A short number within `error` of `value`, as a user might have typed, or else `value`."""
    rounded = roundest(value - error, value + error)
    return rounded if float(f"{rounded:.{TYPED_DIGITS}g}") == rounded else float(value)
