"""Locate a summit or a boundary on each of many lines, to the last digit."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array, Mask

# Each round cuts a bracket into eight, and these many rounds narrow it by 1e-17 or more.
SHARES = np.linspace(0, 1, 9)
BOUNDARY_ROUNDS, SUMMIT_ROUNDS = 19, 29
# A number that a person typed has no more significant digits than this.
TYPED_DIGITS = 6


def boundary(holds: Callable[[Array], Mask], inside: Array, outside: Array) -> Array:
    """On each of n lines, the last position where `holds`, which takes positions (n, m)."""
    rows = np.arange(inside.size)
    for _ in range(BOUNDARY_ROUNDS if rows.size else 0):
        tried = inside[:, None] + (outside - inside)[:, None] * SHARES
        tried[:, -1] = outside
        count = np.logical_and.accumulate(holds(tried[:, 1:-1]), axis=1).sum(axis=1)
        inside, outside = tried[rows, count], tried[rows, count + 1]
    return inside


def summit(height: Callable[[Array], Array], low: Array, best: Array, high: Array) -> Array:
    """On each of n lines, a local maximum of `height`, from a bracket around the `best` known."""
    rows, shares = np.arange(best.size), SHARES[::2]
    for _ in range(SUMMIT_ROUNDS if rows.size else 0):
        # The best point is kept, so that a spike narrower than the steps is never lost.
        below = best[:, None] + (low - best)[:, None] * shares[::-1]
        tried = np.hstack([below, best[:, None] + (high - best)[:, None] * shares[1:]])
        top = height(tried[:, 1:-1]).argmax(axis=1) + 1
        low, best, high = (tried[rows, top + step] for step in (-1, 0, 1))
    return best


def tidy(value: float, error: float) -> float:
    """The number that was typed, if one lies within `error`. Otherwise `value` is left as it is."""
    rounded = roundest(value - error, value + error)
    return rounded if float(f"{rounded:.{TYPED_DIGITS}g}") == rounded else float(value)


def roundest(low: float, high: float) -> float:
    """The number between two others that has the fewest significant digits."""
    if low <= 0 <= high:
        return 0.0
    candidates = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next(x for x in candidates if low <= x <= high)
