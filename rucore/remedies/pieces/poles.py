"""Locate poles inside the support to the last digit, so that each can bound two pieces."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product

import numpy as np

from rucore.arrays import Array
from rucore.density import KnownPoints, Target
from rucore.density.known import quantiles
from rucore.lines import local_maxima, roundest, summit, tidy
from rucore.remedies.pieces.density import PieceDensity
from rucore.survey import Survey, known_after_search
from rucore.survey.search.divergence import Divergence

MOST_PEAKS = 64
# To test a peak, f is evaluated at these multiples of the spacing of floats beside it. Any closer,
# rounding error would show.
STEPS = 2.0 ** np.array([6, 13, 20])
# At a pole, log f rises by at least this over each of those steps, and by equal amounts to within
# this factor.
LEAST_RISE, STEADY = 1e-3, 3.0
# With several variables, a pole is looked for along this many lines for each, of this many points.
LINES, LINE_POINTS = 4, 200
# The search places a pole to this share of a variable's width.
BLUR = 1e-9


def poles(log_f: Callable[[Array], Array], grid: Array, heights: Array) -> Array:
    """The poles that the peaks of `heights`, on a sorted grid of one variable, lead to."""
    tops = np.flatnonzero(local_maxima(heights)[1:-1]) + 1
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


def between_poles(survey: Survey, divergence: Divergence | None) -> list[PieceDensity]:
    """Cut a density of several variables so that its poles lie on the pieces' boundaries.

    Poles are sought along lines through the bulk. If most lines meet one at the same value of a
    variable, the cut is there. If they meet poles on a slanted plane, the cut is along that. A
    single pole at a point is put at the corner of the pieces around it.
    """
    target, known_points = survey.coordinates.target, known_after_search(survey)
    starts, summits = known_points.typical(LINES * target.d), _summits(survey, divergence)
    met, cuts = [], []
    for j, axis in enumerate(survey.coordinates.axes):
        spread = quantiles(
            known_points.points[j], known_points.weight, np.linspace(0, 1, LINE_POINTS)
        )
        grid = np.unique(np.concatenate([spread, summits[j]]))
        met.append([_on_line(target, start, j, grid) for start in starts.T])
        values, counts = np.unique(np.concatenate(met[j]), return_counts=True)
        inside = (axis.lower < values) & (values < axis.upper)
        cuts.append(values[inside & (2 * counts > len(met[j]))])
    if any(one.size for one in cuts):
        return _cells(target, known_points, cuts)
    width = known_points.bulk()[1]
    for j, places in enumerate(met):
        if (plane := _plane(starts, j, places, width)) is not None:
            bounds = np.array([target.lower, target.upper])
            return [
                PieceDensity(target, bounds, known_points, partial(_side, s * plane))
                for s in (-1, 1)
            ]
    if not summits.size:
        return []
    point = np.vectorize(roundest)(summits[:, 0] - BLUR * width, summits[:, 0] + BLUR * width)
    grids = point[:, None] + np.outer(width, [-1e-3, BLUR, 1e-3])
    return _cells(
        target, known_points, [_on_line(target, point, *line) for line in enumerate(grids)]
    )


def _cells(target: Target, known_points: KnownPoints, cuts: list[Array]) -> list[PieceDensity]:
    """A piece for each cell of the grid of `cuts` that holds a known point."""
    ends = zip(target.lower, cuts, target.upper, strict=True)
    cells = np.swapaxes(list(product(*(pairwise([a, *own, b]) for a, own, b in ends))), 1, 2)
    points = known_points.points.T
    held = [one for one in cells if ((one[0] < points) & (points < one[1])).all(axis=1).any()]
    return [PieceDensity(target, bounds, known_points) for bounds in held]


def _plane(starts: Array, j: int, places: list[Array], width: Array) -> Array | None:
    """The (a, c) in a · θ = c, if lines along variable j each meet one pole, all on that plane."""
    once = [i for i, found in enumerate(places) if found.size == 1]
    if len(once) < len(starts) + 2:
        return None
    design = np.vstack([starts[:, once], np.ones(len(once))])
    design[j], values = 0, np.concatenate([places[i] for i in once])
    units = np.append(width, 1)
    plane = np.linalg.lstsq(design.T / units, values)[0] / units
    if np.abs(plane @ design - values).max() > BLUR * width[j]:
        return None
    plane[j] = -1
    return np.append(plane[:-1], -plane[-1])


def _side(plane: Array, theta: Array) -> Array:
    """The log weight of the half-space a · θ > c."""
    return np.where(plane[:-1] @ theta > plane[-1], 0.0, -np.inf)


def _summits(survey: Survey, divergence: Divergence | None) -> Array:
    """The points that the search was closing in on when it saw f grow."""
    if divergence is None:
        return np.empty((survey.coordinates.d, 0))
    paths = divergence.paths
    rows = np.flatnonzero(divergence.growing.any(axis=0) & paths.converges)
    return survey.coordinates.to_theta(paths.z[:, rows, paths.last[rows]])


def _on_line(target: Target, start: Array, j: int, grid: Array) -> Array:
    """The poles on the line through `start` along variable j."""

    def log_f(positions: Array) -> Array:
        theta = np.repeat(start[:, None], positions.size, axis=1)
        theta[j] = positions.ravel()
        return target.evaluate(theta).reshape(positions.shape)

    return poles(log_f, grid, np.fmin(log_f(grid), np.finfo(float).max))
