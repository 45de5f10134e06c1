"""The stopping rule: climb from all over the range, and go on while new hills keep appearing.

If m of n climbs from independent starts end on a hill that no other reached, then m/n estimates the
share of the range that drains to hills not yet seen (Good 1953). Low hills count too. They hold no
probability, but they show that the density is rugged, so that a high one may still be hidden.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from rucore.arrays import Array, Index, Mask
from rucore.lines import CLEAR_VALLEY, local_maxima, valley_between
from rucore.progress import announce
from rucore.survey.search.climb import Climbers
from rucore.survey.search.climb.newton import newton
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.modes import FreeMode
from rucore.survey.search.multistart import MARGIN
from rucore.survey.search.paths import Paths

# The search is finished when the share of the range that drains to unseen hills is no more than
# the first of these, or than the second times what the average hill drains.
UNSEEN, UNSEEN_OF_A_HILL = 1e-3, 0.04
# The starts of the first round. Each later round doubles the total.
FIRST_STARTS = 48
# The evaluations allowed at an effort of 1, if logf takes batches and if it does not.
BUDGET, BUDGET_ONE_BY_ONE = 2_000_000, 250_000
# A climb that is still rising after this many steps has not ended on a hill, and is not counted.
STEPS = 30
# A valley under this depth, in log, is a ripple on one hill: proposals cross it, and test the box.
RIPPLE = 4.0
# A positive variable may act through its order of magnitude, as a period does. So half of its
# starts are uniform in the log, over as much of its range as lies within this factor of the top.
LOG_RANGE = 1e4
# The number of points on a line along one variable. With this many hills on it, f is rugged.
GRID, RUGGED_LINE = 256, 4
# A variable with an open end gets starts only if its rays are rugged within the first of these
# distances, in frame units. They are then spread evenly in log distance, as far as the second.
REACH, FARTHEST = 3e3, 1e7
# Two climbs that end within this many frame units have reached the same point.
SAME_PLACE = 0.01
# No more of the highest hills than this are passed on, for the boxes to hold.
MOST_TOPS = 500
# Climbs are made this many at a time, which limits the memory used.
BATCH = 512
PROBES = np.linspace(0, 1, 18)[1:-1]


@dataclass(frozen=True, eq=False)
class Hills:
    """What the climbs from all over the range found.

    Attributes
    ----------
    tops
        The tops θ (d, m) of the hills that are high enough to matter, the highest first.
    seen
        The number of different hills, low ones included.
    finished
        Whether new hills had stopped appearing before the budget ran out.
    rugged
        The names of the variables along which the hills lie.
    """

    tops: Array
    seen: int
    finished: bool
    rugged: tuple[str, ...]


def find_hills(coordinates: Coordinates, modes: tuple[FreeMode, ...], paths: Paths) -> Hills | None:
    """Climb from more and more starts, until few reach a new hill or the budget is spent.

    It gives None if a first look shows no sign of any hill but those of the known `modes`.
    """
    target, main, rng = coordinates.target, modes[0], np.random.default_rng(0)
    if not (grids := _grids(coordinates, main, paths)):
        return None
    scatter = partial(_scatter, coordinates, main, grids, rng)
    count = target.scaled(FIRST_STARTS, least=8)
    if not (starts := _unexplained(coordinates, scatter(count), modes)).size:
        return None
    announce("Counting hills")
    along = {target.names[j]: _hills_along(coordinates, main, j, grids[j]) for j in grids}
    most = max(along.values())
    budget = target.effort * (BUDGET if target.function.vectorized else BUDGET_ONE_BY_ONE)
    z = np.column_stack([mode.z for mode in modes])
    heights, spent = np.array([mode.height for mode in modes]), 0
    while True:
        for batch in np.array_split(starts, 1 + starts.shape[1] // BATCH, axis=1):
            ends, levels, cost = _climb(coordinates, batch, main, most >= RUGGED_LINE)
            z, heights, spent = np.hstack([z, ends]), np.append(heights, levels), spent + cost
        order = np.argsort(-heights, kind="stable")
        hill = _hill_of_each(coordinates, z[:, order], heights[order], main)
        tops, visits = np.unique(order[hill], return_counts=True)
        # The modes that were known already are no discovery of these climbs.
        lone = np.count_nonzero((visits == 1) & (tops >= len(modes)))
        finished = bool(lone <= heights.size * max(UNSEEN, UNSEEN_OF_A_HILL / tops.size))
        more = int(count * min(1, budget / max(spent, 1) - 1))
        if finished or more < count / 4:
            break
        starts, count = scatter(more), count + more
    tops = tops[np.argsort(-heights[tops], kind="stable")]
    high = tops[heights[tops] > heights[tops[0]] - MARGIN][:MOST_TOPS]
    rugged = tuple(name for name in along if 2 * along[name] >= most)
    return Hills(coordinates.to_theta(z[:, high]), tops.size, finished, rugged)


def _grids(coordinates: Coordinates, main: FreeMode, paths: Paths) -> dict[int, Array]:
    """For each variable that has a range to search, rising values of θ that cover it."""
    target, grids = coordinates.target, {}
    for j, axis in enumerate(coordinates.axes):
        low, high = max(axis.lower, target.lower[j]), min(axis.upper, target.upper[j])
        if np.isfinite(high - low):
            grids[j] = np.linspace(low, high, GRID)
            if low >= 0:
                logs = np.linspace(np.log(max(low, high / LOG_RANGE)), np.log(high), GRID)
                grids[j] = np.sort(np.append(grids[j], np.exp(logs)))
        # With one unbounded variable, the rays are themselves a fine search of the whole line.
        elif (axis.sides or target.d > 1) and (z := _among_hills(coordinates, main, paths, j)).size:
            grids[j] = np.sort(axis.to_theta(z))
    return grids


def _among_hills(coordinates: Coordinates, main: FreeMode, paths: Paths, j: int) -> Array:
    """Values of z among the hills along variable j, if its two rays cross many. Otherwise none."""
    rows = [j, j + coordinates.d]
    radius = paths.radius[rows]
    heights = np.fmax(paths.log_f[rows] + coordinates.log_slope(paths.z[:, rows]), -np.inf)
    floors = local_maxima(-heights, CLEAR_VALLEY)[:, 1:-1] & np.isfinite(heights[:, 2:])
    floors &= radius[:, 1:-1] < REACH
    if np.count_nonzero(floors) < RUGGED_LINE:
        return np.empty(0)
    # A hill could rise from its surroundings by as much as the mode does from the nearest valleys.
    nearest = floors & (np.cumsum(floors, axis=1) <= RUGGED_LINE // 2)
    least = main.height - 2 * (main.height - heights[:, 1:-1][nearest].min()) - MARGIN
    steps = np.geomspace(1, FARTHEST, GRID) * main.axis_widths[j]
    line = _along(main, j, main.z[j] + np.append(-steps, steps))
    return line[j, coordinates.log_f_z(line) > least]


def _along(main: FreeMode, j: int, values: Array) -> Array:
    """The main mode's z, with each of these values for variable j."""
    return np.where(np.arange(main.z.size)[:, None] == j, values, main.z[:, None])


def _scatter(
    coordinates: Coordinates,
    main: FreeMode,
    grids: dict[int, Array],
    rng: np.random.Generator,
    count: int,
) -> Array:
    """Independent starts z, spread as the `grids` are. Other variables are as at the main mode."""
    z = np.repeat(main.z[:, None], count, axis=1)
    for j, grid in grids.items():
        theta = np.interp(rng.uniform(0, grid.size - 1, count), np.arange(grid.size), grid)
        z[j] = coordinates.axes[j].to_free(theta)
    return z


def _hills_along(coordinates: Coordinates, main: FreeMode, j: int, grid: Array) -> int:
    """The number of hills on the line through the main mode along variable j."""
    theta = np.unique(grid)[:: max(GRID // coordinates.target.scaled(GRID, least=32), 1)]
    line = coordinates.log_f_z(_along(main, j, coordinates.axes[j].to_free(theta)))
    return int(np.count_nonzero(local_maxima(line, CLEAR_VALLEY / 10)))


def _unexplained(coordinates: Coordinates, z: Array, modes: tuple[FreeMode, ...]) -> Array:
    """The starts from which no line leads uphill to a known mode. A plain hill leaves none."""
    here = coordinates.log_f_z(z)
    left = np.flatnonzero(np.isfinite(here))
    for mode in modes:
        ends, heights = (z[:, left], mode.z[:, None]), (here[left], np.full(left.size, np.inf))
        left = left[_parted(coordinates, ends, heights, CLEAR_VALLEY) | (here[left] > mode.height)]
    return z[:, left]


def _parted(
    coordinates: Coordinates, ends: tuple[Array, Array], heights: tuple[Array, Array], depth: float
) -> Mask:
    """Whether a valley lies between each pair of points z, on the straight lines in θ and in z."""

    def log_f_z(theta: Array) -> Array:
        flat = coordinates.to_free(theta.reshape(coordinates.d, -1))
        return coordinates.log_f_z(flat).reshape(theta.shape[1:])

    start, end = np.broadcast_arrays(*ends)
    in_theta = coordinates.to_theta(start), coordinates.to_theta(end)
    parted = valley_between(log_f_z, in_theta, heights, depth, PROBES)
    if coordinates.d > 1 and coordinates.bounded and parted.any():
        rest = (start[:, parted], end[:, parted]), (heights[0][parted], heights[1][parted])
        parted[parted] = valley_between(coordinates.log_f_z, *rest, depth, PROBES)
    return parted


def _climb(
    coordinates: Coordinates, z: Array, main: FreeMode, rugged: bool
) -> tuple[Array, Array, int]:
    """Where climbs from these starts end, their heights, and the evaluations that they took.

    They need only show which hill each start is on, so they use Newton's method alone.
    """
    cost = 0

    def height(points: Array, goals: Index) -> Array:
        nonlocal cost
        cost += points[0].size
        return coordinates.log_f_z(points)

    count = z.shape[1]
    frames = np.tile(np.diag(main.axis_widths), (count, 1, 1))
    climbers = Climbers.at(z, frames, np.arange(count))
    no_cutoff = np.full(count, -np.inf)
    _, rising = newton(height, climbers, 0.0, lambda: no_cutoff, STEPS, local=True)
    ended = np.isfinite(climbers.height) & ~climbers.dropped
    ended[rising] = False
    # Unless f is known to be rugged, a climb that stops short of a smooth maximum is taken to have
    # stalled on a flat or a crease.
    if not rugged:
        ended &= climbers.smooth | (climbers.height > main.height)
    return climbers.z[:, ended], climbers.height[ended], cost


def _hill_of_each(coordinates: Coordinates, z: Array, heights: Array, main: FreeMode) -> Index:
    """For points in order of falling height, the index of the highest one on the same hill.

    A point is on the hill of the nearest higher point, unless a valley parts them. That also joins
    the climbs that have stopped at different places on one ridge or plateau.
    """
    # Most climbs end at the same few places, so each place is tested only once.
    rounded = np.round(main.whitener @ (z - main.z[:, None]) / SAME_PLACE)
    _, first, place = np.unique(rounded, axis=1, return_index=True, return_inverse=True)
    hill, kept = first[place.ravel()], np.sort(first)
    spread = np.ptp(np.quantile(z, [0.25, 0.75], axis=1), axis=0)
    x = z[:, kept] / np.maximum(spread, np.abs(main.frame).max(axis=1))[:, None]
    lower = kept[1:]
    higher = kept[[((x[:, :i] - x[:, [i]]) ** 2).sum(axis=0).argmin() for i in range(1, kept.size)]]
    ends = z[:, lower], z[:, higher]
    parted = _parted(coordinates, ends, (heights[lower], heights[higher]), RIPPLE)
    hill[lower] = np.where(parted, lower, higher)
    while (hill != hill[hill]).any():
        hill = hill[hill]
    return hill
