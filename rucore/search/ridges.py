"""Follow the crest of the density along each variable, where straight rays would fall off it."""

import numpy as np

from rucore.arrays import Array, Index
from rucore.search.climb import EPS, climb, log_volume
from rucore.search.coordinates import Coordinates
from rucore.search.modes import NARROWEST_ULPS, FreeMode, excess, widths
from rucore.search.paths import Paths, last_finite

LEVELS = 12
# Each level is this much farther out. A bounded variable's levels end at its farthest log gap.
RATIO = 10.0
# A ridge is left once the probability along it has fallen this far in log,
SPENT = -600.0
# or once it is about as narrow as a width can be measured.
BLURRED_ULPS = 8 * NARROWEST_ULPS
# The crest is found only roughly, so a smaller rise than this along it means nothing.
CREST_ERROR = 0.05


def ridges(coordinates: Coordinates, mode: FreeMode) -> Paths:
    """A path for each variable and direction, with the other variables at their most likely.

    Its `log_mass` is that variable's marginal probability per unit of log distance in z.
    """
    d = coordinates.d
    rows = np.arange(2 * d)
    variable, sign = rows % d, np.where(rows < d, 1.0, -1.0)
    unit = widths(coordinates, mode.z, np.eye(d))
    logged = np.isin(variable, coordinates.bounded)
    room = np.array(
        [coordinates.room(int(j), mode.z[j], s) for j, s in zip(variable, sign, strict=True)]
    )
    room = np.maximum(room, 2 * unit[variable])
    ratio = np.where(logged, (room / unit[variable]) ** (1 / LEVELS), RATIO)[:, None]
    offset = unit[variable, None] * ratio ** np.arange(LEVELS + 1)
    offset[:, 0] = 0
    depth = np.where(logged[:, None], offset, np.log1p(offset / unit[variable, None]))

    z = np.tile(mode.z[:, None, None], (1, 2 * d, LEVELS + 1))
    frame = np.array([np.delete(np.diag(unit), j, axis=1) for j in variable])
    log_mass = np.full(offset.shape, -np.inf)
    log_mass[:, 0] = 0
    log_total = mode.height + np.log(unit).sum()
    alive = rows
    for n in range(1, LEVELS + 1):
        position = mode.z[variable] + sign * offset[:, n]
        if not alive.size:
            break
        start = _next_start(
            coordinates, z[:, alive, :n], offset[alive], variable[alive], position[alive]
        )
        crest = climb(lambda points, _: coordinates.log_g(points), start, frame[alive], alive)
        for i in np.flatnonzero(~crest.smooth & np.isfinite(crest.height)):
            across = np.delete(np.eye(d), variable[alive[i]], axis=1)
            crest.frame[i] = across * widths(coordinates, crest.z[:, i], across)
            crest.height[i] -= excess(coordinates, crest.z[:, i], crest.height[i], crest.frame[i])
        z[:, alive, n], frame[alive] = crest.z, crest.frame
        along = np.log(offset[alive, n])
        breadth = np.abs(crest.frame).sum(axis=2)
        blurred = ((breadth > 0) & (breadth < BLURRED_ULPS * EPS * np.abs(crest.z.T))).any(axis=1)
        mass = crest.height + log_volume(crest.frame) + along - log_total
        log_mass[alive, n] = np.where(blurred | crest.dropped, -np.inf, mass)
        alive = alive[log_mass[alive, n] > SPENT]

    log_f = np.where(np.isfinite(log_mass), coordinates.log_f(z), -np.inf)
    last = last_finite(log_f)
    frames = np.broadcast_to(mode.frame, (2 * d, d, d))
    error = np.full(2 * d, CREST_ERROR)
    # Fewer levels than this may have met an edge of the support, and show no limit.
    return Paths(
        z, log_f, log_mass, depth, mode.distance(z), frames, last * (last >= 5), error, error == 0
    )


def _next_start(
    coordinates: Coordinates, trail: Array, offset: Array, variable: Index, position: Array
) -> Array:
    """The better of going straight along the variable, and carrying on as the ridge has gone."""
    n = trail.shape[2]
    guesses = np.stack([trail[:, :, -1]] * 2, axis=2)
    if n > 1:
        onward = (offset[:, n] - offset[:, n - 1]) / (offset[:, n - 1] - offset[:, n - 2])
        guesses[:, :, 1] += (trail[:, :, -1] - trail[:, :, -2]) * onward
    rows = np.arange(variable.size)
    guesses[variable, rows] = position[:, None]
    return guesses[:, rows, coordinates.log_g(guesses).argmax(axis=1)]
