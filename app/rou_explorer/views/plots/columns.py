"""A mark's data, in the columns that a HoloViews element holds and its Bokeh glyph reads."""

import re
import unicodedata
from itertools import pairwise
from typing import Any

import numpy as np

from rou_explorer.drawing import Area, Axis, Line, Mark
from rou_explorer.palette import PIECES
from rucore.arrays import Array

# A canvas cannot draw to points too far outside it. They are brought in to this many frames.
FAR = 1e3
# In single precision, a frame this far from zero, in its own widths, still resolves its pixels.
SINGLE_REACH = 100
# Powers of ten up to this are floats.
DECADES = 300
# Each array travels as two messages of its own. Up to this size, a list is quicker.
SHORT = 24
# A ring is inside another if any of this many of its points is. The two may share an edge.
PROBES = 12

# The column with the number of a piece's colour. HoloViews names it after the style that it sets.
COLOUR = "color"

Shape = dict[str, Any]


def name_of(fact: str) -> str:
    """The name of a fact's column."""
    return re.sub(r"\W", "_", unicodedata.normalize("NFKC", fact))


def values(mark: Mark) -> dict[str, Array]:
    """The columns beside x and y."""
    told = {name_of(k): np.asarray(v) for k, v in mark.facts.items() if not isinstance(v, str)}
    return told if mark.piece is None else told | {COLOUR: mark.piece % float(len(PIECES))}


def shapes(mark: Mark, x: Axis, y: Axis) -> list[Shape]:
    """A mark as HoloViews takes it: a dict for each polygon or path, or one for all points."""
    points = np.column_stack([_near(mark.points[:, 0], x), _near(mark.points[:, 1], y)])
    facts = values(mark)
    if not isinstance(mark, Line | Area):
        return [{"x": points[:, 0], "y": points[:, 1], **facts}]
    # Each run of points with the same values is a path, or a set of polygons, of its own.
    changes = (np.flatnonzero(fact[1:] != fact[:-1]) + 1 for fact in facts.values())
    cuts = sorted({0, len(points)}.union(*changes))
    runs = [(points[a:b], {k: v[a].item() for k, v in facts.items()}) for a, b in pairwise(cuts)]
    if isinstance(mark, Area):
        return [
            {"x": outer[:, 0], "y": outer[:, 1], "holes": [holes], **told}
            for run, told in runs
            for outer, holes in _polygons(run)
        ]
    return [
        {"x": run[:, 0], "y": run[:, 1], **told} for run, told in runs if np.isfinite(run).any()
    ]


def for_glyph(mark: Mark, x: Axis, y: Axis) -> dict[str, Any]:
    """The same shapes as a data source holds them, in as few bytes as will do."""
    parts, across, up = shapes(mark, x, y), _precision(x), _precision(y)
    if not isinstance(mark, Line | Area):
        types = {"x": across, "y": up}
        return {
            name: _packed(column, types.get(name, np.float32)) for name, column in parts[0].items()
        }
    data: dict[str, Any] = {}
    for j, (name, dtype) in enumerate((("x", across), ("y", up))):
        data[f"{name}s"] = [_packed(part[name], dtype) for part in parts]
        if isinstance(mark, Area):
            holes = ([_packed(hole[:, j], dtype) for hole in part["holes"][0]] for part in parts)
            data[f"{name}s"] = [[[a, *b]] for a, b in zip(data[f"{name}s"], holes, strict=True)]
    return data | {name: [part[name] for part in parts] for name in values(mark)}


def real(values: Any, axis: Axis) -> Any:
    """Coordinates in the axis's own units."""
    return 10.0 ** np.clip(values, -DECADES, DECADES) if axis.log else values


def _packed(column: Array, dtype: type) -> Any:
    long = column.dtype.kind == "f" and (len(column) > SHORT or np.isnan(column).any())
    return column.astype(dtype) if long else column.tolist()


def _near(values: Array, axis: Axis) -> Array:
    reach = FAR * (axis.high - axis.low)
    return real(np.clip(values, axis.low - reach, axis.high + reach), axis)


def _precision(axis: Axis) -> type:
    width = axis.high - axis.low
    single = not axis.log and abs(axis.low) < SINGLE_REACH * width and 1e-30 < width < 1e30
    return np.float32 if single else np.float64


def _polygons(points: Array) -> list[tuple[Array, list[Array]]]:
    """Rings, parted by NaN, as outer edges with their holes. A ring in a hole is an island."""
    pieces = np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))
    rings = [ring for ring in (pieces[0], *(rest[1:] for rest in pieces[1:])) if len(ring) > 2]
    polygons: list[tuple[Array, list[Array]]] = []
    for ring in sorted(rings, key=_area, reverse=True):
        probes = ring[:: 1 + len(ring) // PROBES]
        for outer, holes in reversed(polygons):
            if _encloses(outer, probes) and not any(_encloses(hole, probes) for hole in holes):
                holes.append(ring)
                break
        else:
            polygons.append((ring, []))
    return polygons


def _area(ring: Array) -> float:
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1))


def _encloses(ring: Array, points: Array) -> bool:
    """Whether a ray from any of the points crosses the ring an odd number of times."""
    (x0, y0), (x1, y1), (x, y) = ring.T, np.roll(ring, 1, axis=0).T, points.T[:, :, None]
    left = ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0) > 0) == (y1 > y0)
    return bool(((((y0 > y) != (y1 > y)) & left).sum(axis=1) % 2).any())
