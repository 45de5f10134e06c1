"""Locate poles inside the support to the last digit, so that each can bound two pieces."""

from collections.abc import Callable

import numpy as np

from rucore.arrays import Array
from rucore.derived import Evidence, quantiles
from rucore.fitting import Fit
from rucore.search.coordinates import roundest
from rucore.search.paths import peaks
from rucore.sections import summit, tidy

MOST_PEAKS = 64
# f is compared at these multiples of the finest step beside a peak. Rounding shows at fewer.
STEPS = 2.0 ** np.array([6, 13, 20])
# Beside a pole, log f gains about as much in each of those steps, and at least this.
LEAST_RISE, STEADY = 1e-3, 3.0
# With several variables, a pole is looked for along this many lines, each of this many points.
LINES, LINE_POINTS = 5, 200


def poles(log_f: Callable[[Array], Array], grid: Array, heights: Array) -> Array:
    """The poles that the peaks of `heights`, on a sorted grid of one variable, lead to."""
    tops = np.flatnonzero(peaks(heights)[1:-1]) + 1
    tops = tops[np.argsort(-heights[tops])[:MOST_PEAKS]]
    if not tops.size:
        return np.empty(0)
    places = summit(log_f, grid[tops - 1], grid[tops], grid[tops + 1])
    finest = np.fmax(np.spacing(np.abs(places)), 1e-16 * (grid[tops + 1] - grid[tops - 1]))
    places = np.vectorize(tidy)(places, 8 * finest)
    sides = [-np.diff(log_f(places[:, None] + np.outer(sign * finest, STEPS))) for sign in (-1, 1)]
    rises = np.array(sides)
    steady = (rises.min(axis=2) > LEAST_RISE) & (rises.max(axis=2) < STEADY * rises.min(axis=2))
    return np.unique(places[steady.any(axis=0)])


def planes(unbounded: Fit) -> list[Array]:
    """For each of several variables, the values at which to cut so that no pole is inside a piece.

    A pole along θⱼ = c is met by every line in direction j. One at a point is put in a corner.
    """
    survey, coordinates = unbounded.survey, unbounded.survey.coordinates
    evidence, summits = Evidence.of(survey), _summits(unbounded)
    cuts = []
    for j, axis in enumerate(coordinates.axes):
        spread = quantiles(evidence.points[j], evidence.weight, np.linspace(0, 1, LINE_POINTS))
        grid = np.unique(np.concatenate([spread, summits[j]]))
        found = [_on_line(unbounded, start, j, grid) for start in evidence.typical(LINES).T]
        values, counts = np.unique(np.concatenate(found), return_counts=True)
        cuts.append(values[(counts > 1) & (axis.lower < values) & (values < axis.upper)])
    if any(one.size for one in cuts) or not summits.size:
        return cuts
    blur = 1e-9 * evidence.bulk()[1]
    point = np.vectorize(roundest)(summits[:, 0] - blur, summits[:, 0] + blur)
    # A line through a point pole meets it again, and gives its place to the last digit.
    grids = point[:, None] + np.outer(blur, [-1e6, 1, 1e6])
    return [_on_line(unbounded, point, j, grid) for j, grid in enumerate(grids)]


def _summits(unbounded: Fit) -> Array:
    """The points that the search was closing in on when it saw f grow."""
    assert unbounded.divergence is not None
    paths = unbounded.divergence.paths
    rows = np.flatnonzero(unbounded.divergence.growing.any(axis=0) & paths.converges)
    return unbounded.survey.coordinates.to_theta(paths.z[:, rows, paths.last[rows]])


def _on_line(unbounded: Fit, start: Array, j: int, grid: Array) -> Array:
    def log_f(positions: Array) -> Array:
        theta = np.repeat(start[:, None], positions.size, axis=1)
        theta[j] = positions.ravel()
        return unbounded.survey.coordinates.target.evaluate(theta).reshape(positions.shape)

    return poles(log_f, grid, np.fmin(log_f(grid), np.finfo(float).max))
