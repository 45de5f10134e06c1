"""Find starts, the points from which climbs begin, and a first frame for each."""

from functools import cache

import numpy as np

from rucore.arrays import Array, Index
from rucore.density import Target
from rucore.density.known import cells
from rucore.lines import local_maxima
from rucore.survey.search.climb import EPS, climb
from rucore.survey.search.coordinates import Coordinates

# Of the trial points, this many of the highest become starts, and for one variable this many hills.
BEST_STARTS, MOST_HILLS = 2, 8
# Step lengths tried for a first frame: every decade in the usual range, and a few far beyond.
LADDER = 10.0 ** np.concatenate(
    [np.arange(-120, -16, 8), np.arange(-16, 17), np.arange(24, 121, 8)]
)
# With a low effort, every decade is tried only in the commonest range.
SHORT_LADDER = 10.0 ** np.array([-64, -32, -16, -12, -9, -6, *range(-4, 5), 6, 9, 12, 16, 32, 64])


class ZeroDensityError(ValueError):
    """No point of positive density could be found."""


def given_starts(target: Target) -> Array:
    """The starts θ that come with a target: its `init`, and each peak or term of its formula."""
    given = np.empty((target.d, 0)) if target.init is None else target.init[:, None]
    if target.inherited_modes is not None:
        return np.hstack([given, target.inherited_modes])
    if target.formula is None or (found := cells(target)) is None:
        return given
    tops = found.starts if found.exhaustive else np.hstack([target.formula.starts, found.starts])
    inside = ((target.lower < tops.T) & (target.upper > tops.T)).all(axis=1)
    return np.hstack([given, tops[:, inside]])


def starting_points(coordinates: Coordinates) -> Array:
    """A few starts of positive density, in free coordinates.

    The first is `init`, or else the roundest number that works. The others are the highest of many
    trial points, over every order of magnitude.
    """
    target = coordinates.target
    for thorough in (False, True):
        z = _candidates(target.d, thorough).copy()
        for j in coordinates.bounded:
            # A bounded variable's z is a log distance. asinh turns trial values from ±1e9 into
            # distances from about 1e-9 to 1e9.
            z[j] = np.arcsinh(z[j])
        origin = coordinates.to_free(np.zeros((target.d, 1)))
        given = coordinates.to_free(given_starts(target))
        first = int(target.init is not None)
        z = np.hstack([given[:, :first], z, origin, given[:, first:]])
        heights = coordinates.log_f_z(z)
        found = np.isfinite(heights).nonzero()[0]
        if found.size:
            best = found[np.argsort(-heights[found], kind="stable")[:BEST_STARTS]]
            hills = _hills(z[0], heights) if target.d == 1 else best
            return z[:, list(dict.fromkeys([found[0], *best, *hills]))]
    raise _nowhere(coordinates)


def _hills(z: Array, heights: Array) -> Index:
    """The highest few points that stand above both neighbours on the line."""
    order = np.argsort(z)
    tops = order[1:-1][local_maxima(heights[order], 1e-6)[1:-1]]
    return tops[np.argsort(-heights[tops])[:MOST_HILLS]]


def first_frames(coordinates: Coordinates, z: Array) -> Array:
    """For each point, the steps along the axes that change the log-density by about one half."""
    d = coordinates.d
    ladder = LADDER if coordinates.target.effort >= 1 else SHORT_LADDER
    offsets = np.eye(d)[:, None, :, None, None] * np.array([-1, 1])[:, None] * ladder
    here = coordinates.log_f_z(z)[:, None, None]
    there = coordinates.log_f_z(z[:, :, None, None, None] + offsets)
    change = np.abs(there - here[..., None]).min(axis=2)
    felt = change > 0.5 + 1e4 * EPS * np.abs(here)
    steps = np.where(felt.any(axis=2), ladder[felt.argmax(axis=2)] / 3, 1.0)
    return steps[:, None, :] * np.eye(d)


def coordinate_ascent(coordinates: Coordinates, start: Array) -> Array:
    """Climb along one axis at a time, in each of d orders, and give the d end points.

    From far away, Newton's method can land on a curved ridge at a point where it is too narrow for
    floats to follow. One of these orders usually reaches the ridge near the mode.
    """
    d = coordinates.d
    z, rows = np.tile(start[:, None], d), np.arange(d)
    for turn in range(d):
        axis = first_frames(coordinates, z)[rows, :, (rows + turn) % d, None]
        z = climb(coordinates.objective, z, axis).z
    return z


@cache
def _candidates(d: int, thorough: bool) -> Array:
    """Trial points over many orders of magnitude. Round numbers come first, as the likeliest."""
    digits = np.arange(1, 10, 0.01 if thorough else 1.0)
    decades = sorted(range(-30, 31) if thorough else range(-9, 10), key=lambda k: abs(k + 0.25))
    sizes = np.outer(10.0 ** np.array(decades), digits).ravel()
    line = np.concatenate([[0.0], np.outer(sizes, [1, -1]).ravel()])
    if d == 1:
        halves = np.arange(1.5, 100, 0.5)
        return np.concatenate([line, np.setdiff1d([halves, -halves], line)])[None]
    rng = np.random.default_rng(0)
    count = 50_000 if thorough else 60 * d
    scale = 10.0 ** (rng.laplace(0, 2, count) + rng.laplace(0, 0.5, (d, count)))
    scattered = rng.standard_normal((d, count)) * scale
    positive = np.abs(scattered[:, : count // 4])
    return np.hstack([np.tile(line[:: 1 if thorough else 3], (d, 1)), scattered, positive])


def _nowhere(coordinates: Coordinates) -> ValueError:
    """The error that best explains why no point of positive density was found."""
    target = coordinates.target
    if target.function.arithmetic_error:
        return ValueError(
            f"logf raised {target.function.arithmetic_error}, and gave no finite value anywhere"
        )
    if (target.evaluate(coordinates.to_theta(_candidates(target.d, False))) == np.inf).any():
        return ValueError("logf is +inf at some points and finite at none, so it is no density")
    if (found := cells(target)) is not None and found.exhaustive and not found.log_f.size:
        return ZeroDensityError("the density is zero or undefined everywhere within its bounds")
    return ZeroDensityError(
        "the density is zero (logf is −inf or NaN) at every point tried. If it is positive only "
        "in a small region, give bounds or an init inside that region"
    )
