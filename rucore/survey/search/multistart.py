"""Find the modes: the first by climbing from a few starts, the others by looking around those."""

from dataclasses import replace

import numpy as np

from rucore.arrays import Array
from rucore.formula.covering import NEGLIGIBLE
from rucore.lines import local_maxima
from rucore.survey.search.climb import Climbers, climb
from rucore.survey.search.coordinates import Coordinates
from rucore.survey.search.horizon import require_known
from rucore.survey.search.modes import FreeMode, new_modes, rough_mode
from rucore.survey.search.paths import Paths, last_finite
from rucore.survey.search.rays import rays_around, sphere
from rucore.survey.search.spikes import by_mass
from rucore.survey.search.starts import coordinate_ascent, first_frames, starting_points
from rucore.survey.search.uphill import modes_from

MOST_MODES = 32
# Each round sends rays from the modes that the last one found, and climbs the peaks on them.
ROUNDS, CLIMBS_A_ROUND = 8, 64
# A maximum this far below the highest, in log, would have to be 1e7 times as wide to matter.
MARGIN = 30.0
# Climbs also start at these distances along each axis of the main mode's frame. From so far out
# they lead to whichever mode has the heaviest tail in that direction.
FAR_RADII = np.array([30.0, 1000.0])
# A net is a polar grid of about 25,000 points around a mode. By dimension, these are its number of
# directions and the ratio between successive radii.
NETS = {2: (180, 1.036), 3: (600, 1.15), 4: (1200, 1.3)}
# A net covers these distances, in frame units, around each of the first few modes.
NEAREST, FARTHEST, NETTED_MODES = 2.0, 400.0, 6
# A smaller rise than this along a ray, in log, is rounding.
LOWEST_HILL = 1e-7
# Points for each variable that are scattered around several modes.
SCATTER = 2000
# A ray whose log probability ends above this has a power tail, no steeper than about x^−10.
POWER_TAIL = -2000.0
# A point suggests a new mode if log f there is higher than the known modes predict by this margin,
# plus this share of the predicted fall from the main mode, since real tails are seldom normal.
SURPRISE, TAIL_SLACK = 5.0, 0.1
# A larger width than these, for an unbounded and a bounded variable, means that f never falls off.
WIDEST_FREE, WIDEST_LOG = 1e30, 2.0

Start = tuple[float, Array, Array]  # Its priority, its point and its frame.


def first_modes(coordinates: Coordinates, starts: Array, given: Array) -> list[FreeMode]:
    """The modes reached from the best of `starts` and from each of the `given`, largest first."""
    climbers = _climb_from(coordinates, starts)
    # A rough result may be a climb that got stuck in a narrow, curved valley, so try another way
    # in.
    if coordinates.d > 1 and not climbers.smooth[climbers.best(0)]:
        more = [climbers.z[:, [climbers.best(0)]], coordinate_ascent(coordinates, starts[:, 0])]
        climbers = _climb_from(coordinates, np.hstack([*more, climbers.z[:, climbers.smooth]]))
    # With no maximum at all the target is improper, and the rays from any point will show it.
    modes = new_modes(coordinates, climbers, []) or [central_point(coordinates)]
    return with_modes(coordinates, [], modes + modes_from(coordinates, given, modes))


def all_modes(
    coordinates: Coordinates, modes: list[FreeMode], noise: float
) -> tuple[dict[FreeMode, Paths], list[FreeMode]]:
    """Send rays from each mode, and climb the hills that they cross, until no new mode appears.

    Returns the modes that hold probability, each with its rays and the largest first, and then the
    spikes: the modes whose probability is negligible.
    """
    first = modes[0]
    rays_of: dict[FreeMode, Paths] = {}
    starts = _far_starts(coordinates, first)
    # Climbs are the dearest part of the search, so a low effort cuts them twice over.
    climbs = coordinates.target.scaled(CLIMBS_A_ROUND * min(coordinates.target.effort, 1), least=2)
    rounds = ROUNDS if coordinates.target.inherited_modes is None else 0
    for rounds_left in range(rounds, -1, -1):
        explored = max(len(rays_of), 1)
        for mode in [mode for mode in _significant(modes) if mode not in rays_of]:
            rays_of[mode] = rays_around(coordinates, mode, first.log_mass, main=not rays_of)
            if len(rays_of) == 1:
                require_known(coordinates, _long_tails(coordinates, rays_of[mode]))
            starts += _on_rays(coordinates, rays_of[mode], noise)
            if rounds_left and len(rays_of) <= NETTED_MODES and not mode.level:
                starts += _in_net(coordinates, mode, noise)
        if rounds_left and len(rays_of) > explored:
            starts += _between(coordinates, list(rays_of), len(rays_of))
        starts = _unexplained(starts, modes)
        if not starts or not rounds_left:
            break
        chosen, starts = starts[:climbs], starts[climbs:]
        _, z, frames = map(np.array, zip(*chosen, strict=True))
        tops = np.column_stack([mode.z for mode in modes]), np.array([m.height for m in modes])
        # With one variable, every start is right beside a maximum, so a local climb is enough.
        local, height = coordinates.d == 1, coordinates.objective
        climbers = climb(height, z.T, frames, noise=noise, margin=MARGIN, local=local, known=tops)
        found = new_modes(coordinates, climbers, modes)
        modes = with_modes(coordinates, modes, found)
        if not found and len(rays_of) == 1:
            break

    significant = _significant(modes)
    shift = first.log_mass - significant[0].log_mass
    shares = {s: replace(rays_of[s], log_mass=rays_of[s].log_mass + shift) for s in significant}
    return shares, modes[len(significant) : 2 * MOST_MODES]


def with_modes(
    coordinates: Coordinates, known: list[FreeMode], found: list[FreeMode]
) -> list[FreeMode]:
    """The `known` and the newly `found` modes together, the largest first.

    It raises `BeyondHorizon` if a new mode may be nothing but rounding error.
    """
    modes = by_mass(coordinates, known + found)
    new = [mode for mode in _significant(modes) if mode not in known]
    # A peak made by rounding error is either rough, or very narrow compared with its distance from
    # 0.
    if doubtful := [m.z for m in new if not m.smooth or (m.axis_widths < 1e-4 * np.abs(m.z)).any()]:
        require_known(coordinates, np.column_stack(doubtful))
    return modes


def central_point(coordinates: Coordinates) -> FreeMode:
    """The simplest point of positive density, with its widths along the axes."""
    z = starting_points(coordinates)[:, :1]
    mode = rough_mode(coordinates, z[:, 0], float(coordinates.log_f_z(z)[0]))
    # Where f never falls off the measured width is meaningless, so use 1.
    limit = [WIDEST_LOG if axis.sides else WIDEST_FREE for axis in coordinates.axes]
    sizes = np.diag(mode.frame)
    return replace(mode, frame=np.diag(np.where(sizes > limit, 1, sizes)))


def _climb_from(coordinates: Coordinates, starts: Array) -> Climbers:
    return climb(coordinates.objective, starts, first_frames(coordinates, starts), margin=MARGIN)


def _significant(modes: list[FreeMode]) -> list[FreeMode]:
    """Those of the sorted `modes` that hold more than a negligible share of the probability."""
    # Subtract first: beside a huge height, such as rounding error gives, NEGLIGIBLE would be lost.
    return [s for s in modes[:MOST_MODES] if s.log_mass - modes[0].log_mass > NEGLIGIBLE]


def _long_tails(coordinates: Coordinates, rays: Paths) -> Array:
    """The far ends of rays with a power tail or real probability there, the most probable first.

    A verdict could rest on these, so log f must be checked for rounding error along them.
    """
    rows, last = np.arange(rays.last.size), last_finite(rays.log_f)
    z, log_mass = rays.z[:, rows, last], rays.log_mass[rows, last]
    unending = (np.abs(coordinates.to_theta(z)) > 1e16).any(axis=0) & (rows < 2 * coordinates.d)
    doubtful = (unending & (log_mass > POWER_TAIL)) | ((log_mass > NEGLIGIBLE) & (rays.last > 0))
    return z[:, doubtful][:, np.argsort(-log_mass[doubtful])]


def _far_starts(coordinates: Coordinates, mode: FreeMode) -> list[Start]:
    if mode.z.size == 1:
        return []
    steps = [r * column for r in FAR_RADII for column in (*mode.frame.T, *-mode.frame.T)]
    return [
        (np.inf, mode.z + step, mode.frame)
        for step in steps[: coordinates.target.scaled(len(steps))]
    ]


def _between(coordinates: Coordinates, modes: list[FreeMode], seed: int) -> list[Start]:
    """Starts from points scattered over the region of several modes, where there may well be more.

    A point is chosen if f is much higher there than normal approximations at the modes predict.
    """
    if coordinates.d == 1 or any(mode.level for mode in modes):
        return []
    z = np.column_stack([mode.z for mode in modes])
    unit = np.median([np.abs(mode.frame).max(axis=1) for mode in modes], axis=0)
    reach = unit * (np.ptp(z, axis=1) / unit).max() * 1.2
    count = coordinates.target.scaled(SCATTER * coordinates.d)
    steps = np.random.default_rng(seed).uniform(-1, 1, (coordinates.d, count))
    z = z.mean(axis=1, keepdims=True) + reach[:, None] * steps
    heights = coordinates.log_f_z(z)
    explained = np.max([mode.height - mode.distance(z) ** 2 / 2 for mode in modes], axis=0)
    odd = np.flatnonzero(
        heights > explained + SURPRISE + TAIL_SLACK * (modes[0].height - explained)
    )
    best = odd[np.argsort(-heights[odd])[: CLIMBS_A_ROUND // 2]]
    return [(heights[i], z[:, i], np.diag(unit)) for i in best]


def _on_rays(coordinates: Coordinates, rays: Paths, noise: float) -> list[Start]:
    """Starts at the places where a ray passes over a hill."""
    heights = np.fmax(rays.log_f + coordinates.log_slope(rays.z), -np.inf)
    found = local_maxima(heights, LOWEST_HILL + 10 * noise)
    found[:, [0, -1]] = False
    spacing = np.diff(rays.radius)
    places = np.argwhere(found)
    return [(heights[i, n], rays.z[:, i, n], rays.frame[i] * spacing[i, n]) for i, n in places]


def _in_net(coordinates: Coordinates, mode: FreeMode, noise: float) -> list[Start]:
    """Starts at the hills under a polar grid around a mode, which is much finer than its rays.

    A small mode shows only where it exceeds the main mode's tail, and that patch grows in
    proportion to its distance. So the grid's spacing grows with the distance too.
    """
    if coordinates.d == 1:
        return []
    count, ratio = NETS[min(coordinates.d, max(NETS))]
    # The effort sets the number of directions, and a low one spaces the radii more widely too.
    count = coordinates.target.scaled(count)
    ratio **= np.clip(coordinates.target.effort**-0.5, 1, 10)
    radii = NEAREST * ratio ** np.arange(np.log(FARTHEST / NEAREST) / np.log(ratio))
    z = mode.z[:, None, None] + (mode.frame @ sphere(coordinates.d, count))[:, :, None] * radii
    heights = coordinates.log_f_z(z)
    found = local_maxima(heights, LOWEST_HILL + 10 * noise)
    found[:, [0, -1]] = False
    # Ignore a rise that ends at the edge of the support, since the rays follow those up. An
    # isolated point of positive density is an island, and is kept.
    found[:, 1:-1] &= np.isfinite(heights[:, 2:]) | np.isinf(heights[:, :-2])
    places = np.argwhere(found)
    best = places[np.argsort(-heights[found])[: 4 * CLIMBS_A_ROUND]]
    return [(heights[i, n], z[:, i, n], mode.frame) for i, n in best]


def _unexplained(starts: list[Start], known: list[FreeMode]) -> list[Start]:
    """The starts that are not on the slopes of a known mode, the most promising first."""
    if not starts:
        return []
    heights, z = np.array([one[0] for one in starts]), np.array([one[1] for one in starts]).T
    new = np.ones(len(starts), dtype=bool)
    for mode in known:
        distance = mode.distance(z)
        normal = mode.height - distance**2 / 2
        on_hill = mode.smooth & (np.abs(heights - normal) < 0.01 * (mode.height - normal))
        new &= ((distance > 1) | (heights > mode.height + 1e-3)) & ~on_hill
    return [starts[i] for i in np.argsort(-heights, kind="stable") if new[i]]
