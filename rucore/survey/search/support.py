"""Find the edges of a support that `logf` leaves to NaN or −inf."""

import numpy as np

from rucore.arrays import Array
from rucore.density.known import cell_points
from rucore.lines import boundary, roundest
from rucore.survey.search.climb import EPS
from rucore.survey.search.coordinates import Axis, Coordinates
from rucore.survey.search.paths import Paths, last_finite

# An edge of the support is located only if at least this share of the probability lies beside it.
WORTH_FOLLOWING = np.log(1e-9)
# Where log f has fallen this far, an edge is more likely underflow than a bound.
UNDERFLOWED = 300.0
# An edge this many times the bulk's extent away is also taken for underflow.
FARTHEST_BOUND = 1e3


def edge_points(coordinates: Coordinates, rays: Paths) -> Array:
    """The last points inside the support, on the rays that leave it near the bulk."""
    inside = np.isfinite(rays.log_f)
    leaves = inside[:, :-1] & ~inside[:, 1:] & (rays.log_mass[:, :-1] > WORTH_FOLLOWING)
    rows = (leaves.any(axis=1) & (rays.last == 0)).nonzero()[0]
    columns = leaves[rows].argmax(axis=1)
    return _edges(coordinates, rays.z[:, rows, columns], rays.z[:, rows, columns + 1])[0]


def hidden_bounds(coordinates: Coordinates, paths: Paths) -> tuple[Axis, ...]:
    """The axes, with a bound added wherever f is zero beyond some value of a single variable."""
    d = coordinates.d
    axes = list(coordinates.axes)
    last = last_finite(paths.log_f[: 2 * d])
    # The first 2d paths run along the axes. Look at each on which f becomes zero before the end.
    for row in np.flatnonzero(last < last_finite(paths.radius[: 2 * d])):
        j = int(row % d)
        inside, outside = paths.z[:, row, last[row]], paths.z[:, row, last[row] + 1, None]
        outward = np.sign(outside[j, 0] - inside[j])
        beyond = outward * (paths.z[j] - outside[j, 0]) >= 0
        if np.isfinite(paths.log_f[beyond]).any():
            continue
        pair = coordinates.to_theta(np.hstack(_edges(coordinates, inside[:, None], outside)))
        ends = coordinates.to_theta(np.column_stack([inside, outside]))[j]
        side = 1 if ends[1] > ends[0] else -1
        at_horizon = np.isfinite(coordinates.target.horizon[int(side > 0), j])
        if side in axes[j].sides or at_horizon or not np.isfinite(ends).all():
            continue
        slack = 4 * EPS * np.abs(ends).max()
        value = roundest(pair[j].min() - slack, pair[j].max() + slack)
        if _is_bound(coordinates, paths, j, value, side):
            axes[j] = Axis(value, axes[j].upper) if side < 0 else Axis(axes[j].lower, value)
    return tuple(axes)


def _is_bound(coordinates: Coordinates, paths: Paths, j: int, value: float, side: int) -> bool:
    """Whether the support ends at this value of variable j wherever the others are."""
    bulk = np.isfinite(paths.log_f) & (paths.radius > 0) & (paths.radius < 3)
    bulk &= ~paths.converges[:, None]
    # To show whether the edge is slanted, the test points must differ from the mode in the other
    # variables.
    if coordinates.d > 1:
        bulk &= np.delete(paths.z != paths.z[:, :1, :1], j, axis=0).all(axis=0)
    theta = coordinates.to_theta(paths.z[:, bulk])
    if not theta.size:
        return False
    if value != 0 and np.abs(theta[j] - value).min() > FARTHEST_BOUND * np.ptp(theta[j]):
        return False
    if (side * (cell_points(coordinates.target)[j] - value) > 8 * EPS * abs(value)).any():
        return False
    theta = theta[:, :: max(1, theta.shape[1] // 64)]
    nudge = side * max(1e-6 * np.abs(theta[j] - value).max(), 8 * EPS * abs(value))
    inner, outer = theta.copy(), theta.copy()
    inner[j], outer[j] = value - nudge, value + nudge
    within, without = np.split(coordinates.target.evaluate(np.hstack([inner, outer])), 2)
    sharp = within > (-np.inf if value == 0 else paths.log_f[0, 0] - UNDERFLOWED)
    return bool(sharp.mean() > 0.3 and not np.isfinite(without).any())


def _edges(coordinates: Coordinates, inside: Array, outside: Array) -> tuple[Array, Array]:
    """The points just inside and just outside the support, on the lines between these pairs."""
    return boundary(lambda z: np.isfinite(coordinates.log_f(z)), inside, outside)
