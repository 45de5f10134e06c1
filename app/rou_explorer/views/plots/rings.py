"""The rings of a shaded set, sorted into polygons and their holes."""

from itertools import pairwise

import numpy as np

from rucore.arrays import Array

# A ring is inside another if any of this many of its points is. The two may share an edge.
PROBES = 12


def polygons(points: Array) -> list[tuple[Array, list[Array]]]:
    """Rings, parted by NaN, as outer edges with their holes. A ring in a hole is an island."""
    gaps = [-1, *np.flatnonzero(np.isnan(points).any(axis=1)), len(points)]
    rings = [points[a + 1 : b] for a, b in pairwise(gaps) if b - a > 3]
    if len(rings) == 1:
        return [(rings[0], [])]
    found: list[tuple[Array, list[Array]]] = []
    for ring in sorted(rings, key=_area, reverse=True):
        probes = ring[:: 1 + len(ring) // PROBES]
        for outer, holes in reversed(found):
            if _encloses(outer, probes) and not any(_encloses(hole, probes) for hole in holes):
                holes.append(ring)
                break
        else:
            found.append((ring, []))
    return found


def _area(ring: Array) -> float:
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))


def _encloses(ring: Array, points: Array) -> bool:
    """Whether a ray from any of the points crosses the ring an odd number of times."""
    (x0, y0), (x1, y1), (x, y) = ring.T, np.roll(ring, 1, axis=0).T, points.T[:, :, None]
    left = ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0) > 0) == (y1 > y0)
    return bool(((((y0 > y) != (y1 > y)) & left).sum(axis=1) % 2).any())
