"""Modes: the places where probability gathers, each with its own scale."""

from dataclasses import dataclass, replace

import numpy as np

from rucore.arrays import Array
from rucore.lazy import lazy
from rucore.lines import SHALLOW_VALLEY, beyond_valley, valley_between
from rucore.survey.search.climb import EPS, Climbers, log_volume
from rucore.survey.search.coordinates import Coordinates

# The distances at which `widths` evaluates the density: every power of 2 in the usual range.
WIDTH_LADDER = 2.0 ** np.concatenate(
    [np.arange(-400, -64, 16), np.arange(-64, 65), np.arange(80, 321, 16)]
)
# A width under this many ulps (spacings of floats) shows only rounding error or the tip of a pole.
NARROWEST_ULPS = 1e5
# The exception is where log f falls by this much over that width. No pole is so steep, so the peak
# really is that narrow.
STEEPER_THAN_A_POLE = 60.0
# A maximum with a frame under this many ulps is not trusted as smooth: at that scale the tip of a
# pole can look like a parabola.
SMOOTH_ULPS = 64.0
# Two maxima are the same mode if each is within this many frame units of the other.
SAME_MODE = 0.3
SAME_HEIGHT = 1e-5
# A ring has a maximum at every point. More rough maxima of one height than this are taken for
# such a continuum, and a few stand for them all.
MOST_EQUAL_PEAKS, LEVEL_MODES = 10, 2
# A rough maximum that stands this far, in log, above the density half a frame away is taken for a
# pole. For a cusp that figure is about 1.
SINGULAR_EXCESS = 5.0
# The width of a rough mode is measured on both sides, but a side is ignored if its probability is
# this much less than the other's, in log.
LIGHTER_SIDE = 4.0
# A climb that ends on a rough maximum beyond this z, for an unbounded and a bounded variable, has
# run to the end of the floats and found no mode.
ESCAPED_FREE, ESCAPED_LOG = 1e30, 600.0
# A climb that ends above this height has found only the place where log f overflows.
OVERFLOWING = 1e300
# A frame with a larger condition number has lost its shortest direction to rounding.
MOST_STRETCH = 1e11
# How many times the width of a mode in a corner of the support is measured again from farther in.
INWARD_STEPS = 3
_SCATTER = np.random.default_rng(0).uniform(-1, 1, (6, 200))
_DENSE_SCATTER = np.random.default_rng(1).uniform(-1, 1, (6, 10_000))


@dataclass(frozen=True, eq=False)
class FreeMode:
    """A local maximum of the density of z, with a frame of about one standard deviation.

    `height` is the log-density of z there. It is `smooth` if it has a Hessian, which then gives the
    frame.
    """

    z: Array
    frame: Array
    height: float
    smooth: bool
    excess: float = 0.0  # How far a rough maximum, such as a pole, stands above the bulk beside it.
    level: bool = False  # Whether it is one of a continuum of equal maxima.
    integrated: bool = False  # Whether `log_mass` has been checked by integration.

    @property
    def singular(self) -> bool:
        """Whether it is a point on a line of poles, or on a ridge too thin to climb."""
        return self.z.size > 1 and self.excess > SINGULAR_EXCESS

    @lazy
    def log_volume(self) -> float:
        return float(log_volume(self.frame))

    @lazy
    def log_mass(self) -> float:
        """Laplace's estimate of the probability around it, unnormalised."""
        return self.height - self.excess + self.log_volume + self.z.size / 2 * np.log(2 * np.pi)

    @lazy
    def whitener(self) -> Array:
        return np.linalg.inv(self.frame)

    @property
    def axis_widths(self) -> Array:
        """One frame unit along each axis, with the other variables held still."""
        return 1 / np.linalg.norm(self.whitener, axis=0)

    def distance(self, z: Array) -> Array:
        """How far points (d, ...) lie from here, in frame units."""
        steps = self.whitener @ (z.reshape(self.z.size, -1) - self.z[:, None])
        return np.sqrt((steps * steps).sum(axis=0)).reshape(z.shape[1:])


def new_modes(
    coordinates: Coordinates, climbers: Climbers, known: list[FreeMode]
) -> list[FreeMode]:
    """The maxima that `climbers` reached and that are not `known` yet, highest first."""
    modes: list[FreeMode] = []
    for i in np.argsort(-climbers.height):
        z, height, frame = climbers.z[:, i], float(climbers.height[i]), climbers.frame[i]
        resolved = (np.abs(frame).max(axis=1) > SMOOTH_ULPS * EPS * np.abs(z)).all()
        smooth = bool(climbers.smooth[i] and resolved) and _sound(frame)
        if climbers.dropped[i] or height > OVERFLOWING or (not smooth and _escaped(coordinates, z)):
            continue
        # Skip it if it is a mode already found, or is on the same plateau as one.
        near = [mode for mode in known + modes if mode.distance(z) < SAME_MODE]
        if any(abs(mode.height - height) < 1e-3 or not (smooth or mode.smooth) for mode in near):
            continue
        peers = [mode for mode in known + modes if abs(mode.height - height) < SAME_HEIGHT]
        if peers and not smooth and _joined(coordinates, z, height, peers):
            continue
        # A ring, or a line of poles, has endless maxima. Only the first few are kept.
        level = bool(peers) and _is_level(climbers, peers)
        if level and sum(mode.level for mode in peers) >= LEVEL_MODES:
            continue
        mode = FreeMode(z, frame, height, True)
        mode = mode if smooth else rough_mode(coordinates, z, height, frame)
        if mode.singular and sum(other.singular for other in known + modes) >= LEVEL_MODES:
            continue
        if not any(mode.distance(other.z) < SAME_MODE for other in near):
            modes.append(replace(mode, level=level))
    return modes


def rough_mode(
    coordinates: Coordinates, z: Array, height: float, last_frame: Array | None = None
) -> FreeMode:
    """A mode with no Hessian, whose frame must be measured by evaluating the density around it.

    The widths are measured along the axes and along the columns of `last_frame`, which the climb
    ended with. The larger of the two frames is used.
    """
    frames = [np.eye(z.size)]
    if last_frame is not None and z.size > 1 and _sound(last_frame):
        frames.append(last_frame / np.abs(last_frame).max(axis=0))
    measured = [frame * widths(coordinates, z, frame, height) for frame in frames]
    frame: Array = max(filter(_sound, measured), key=lambda frame: float(log_volume(frame)))
    # At a corner of the support, an axis can leave the support in both directions and show no
    # width. So step inwards, and measure again from there.
    centre = z
    for _ in range(INWARD_STEPS if z.size > 1 else 0):
        around = centre[:, None] + frame @ _SCATTER[: z.size]
        inside = np.isfinite(coordinates.log_f_z(around))
        if not inside.any():
            around = centre[:, None] + frame @ _DENSE_SCATTER[: z.size]
            inside = np.isfinite(coordinates.log_f_z(around))
        if inside.all() or not inside.any():
            break
        inward = around[:, inside].mean(axis=1) - z
        size = np.abs(inward).max()
        # Near the tip of a wedge the first step may be far too short. If the probability reaches
        # much farther in that direction, go halfway there.
        reach = widths(coordinates, z, inward[:, None] / size, height)[0] / 2
        centre = z + inward * (reach / size if reach > 1e3 * size else 1)
        wider = np.diag(widths(coordinates, centre, np.eye(z.size)))
        if log_volume(wider) > log_volume(frame) + np.log(2):
            frame = wider
    return FreeMode(z, frame, height, False, excess(coordinates, z, height, frame))


def excess(coordinates: Coordinates, z: Array, height: float, frame: Array) -> float:
    """How far a maximum stands, in log, above the density half a frame unit away."""
    q = frame.shape[1]
    steps = np.hstack([np.eye(q), _SCATTER[:q, :8]])
    beside = coordinates.log_f_z(z[:, None] + frame @ np.hstack([steps, -steps]) / 2)
    # Take the higher of each opposite pair, since one may be outside the support. Then take the
    # median, since a few of the steps may run along a line of poles.
    beside = beside.reshape(2, -1).max(axis=0)
    beside = beside[np.isfinite(beside)]
    return max(0.0, height - float(np.median(beside))) if beside.size else 0.0


def widths(coordinates: Coordinates, z: Array, directions: Array, height: float = -np.inf) -> Array:
    """How far the probability reaches from z along each column of `directions`, on the wider side.

    That is the distance at which the probability per unit of log distance first peaks. It is one
    standard deviation for a normal, and still makes sense at a pole, a cusp or a flat top.
    """
    offsets = directions[:, :, None, None] * np.array([-1, 1])[:, None] * WIDTH_LADDER
    ulps = np.fmax.reduce(np.abs(offsets) / (EPS * np.abs(z))[:, None, None, None])
    log_f_z = coordinates.log_f_z(z[:, None, None, None] + offsets)
    # What lies beyond a valley belongs to another mode.
    log_f_z[beyond_valley(log_f_z, 1.0, top=height)] = -np.inf
    resolved = ulps > NARROWEST_ULPS
    beside = np.where(resolved, log_f_z, -np.inf).max(axis=(1, 2))
    resolved |= (ulps > 1) & (beside < height - STEEPER_THAN_A_POLE)[:, None, None]
    # The probability per unit of log distance. Beside a pole like 1/x it is constant, and the
    # factor 1.01 then picks the far end of that stretch.
    mass = log_f_z + 1.01 * np.log(WIDTH_LADDER)
    mass[~resolved] = -np.inf
    fallen = np.logical_or.accumulate(mass < np.maximum.accumulate(mass, axis=2) - 0.3, axis=2)
    rising = np.where(fallen, -np.inf, mass)
    peak, most = WIDTH_LADDER[rising.argmax(axis=2)], rising.max(axis=2)
    # On a side where it never peaks, the density does not fall off, so that side gives no width.
    most[~fallen[:, :, -1]] = -np.inf
    counts = np.isfinite(most) & (most > most.max(axis=1, keepdims=True) - LIGHTER_SIDE)
    reach = np.where(counts, peak, 0.0).max(axis=1)
    unseen = ~np.isfinite(mass).any(axis=(1, 2))
    reach[unseen] = WIDTH_LADDER[resolved[unseen, 0].argmax(axis=1)]
    return np.where(reach > 0, reach, max(1.0, 1e-3 * float(np.abs(z).max())))


def _sound(frame: Array) -> bool:
    """Whether a frame can be inverted, once its variables are brought to one size."""
    even = frame / np.abs(frame).max(axis=1, keepdims=True)
    return bool(np.isfinite(even).all() and np.linalg.cond(even) < MOST_STRETCH)


def _escaped(coordinates: Coordinates, z: Array) -> bool:
    """Whether a climb has run to the end of the floats."""
    limits = [ESCAPED_LOG if axis.sides else ESCAPED_FREE for axis in coordinates.axes]
    return bool((np.abs(z) > limits).any())


def _joined(coordinates: Coordinates, z: Array, height: float, peers: list[FreeMode]) -> bool:
    """Whether a straight line with no valley leads from z to one of `peers`, as on a plateau."""
    ends = z[:, None], np.column_stack([mode.z for mode in peers])
    heights = height, np.array([mode.height for mode in peers])
    return not valley_between(coordinates.log_f_z, ends, heights, SHALLOW_VALLEY).all()


def _is_level(climbers: Climbers, peers: list[FreeMode]) -> bool:
    """Whether climbers stopped at many different places at the height of `peers`, as on a ring."""
    same = (np.abs(climbers.height - peers[0].height) < SAME_HEIGHT) & ~climbers.smooth
    places = np.unique(np.round(20 * peers[0].whitener @ climbers.z[:, same]), axis=1)
    return any(mode.level for mode in peers) or places.shape[1] > MOST_EQUAL_PEAKS
