"""Marks of one kind as a table: the data that a HoloViews element holds, and its glyph reads.

Colours, widths and what hover tells are columns, so one layer serves any number of marks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from rou_explorer import palette
from rou_explorer.drawing import Area, Axis, Dots, Drawing, Line, Mark, Pins
from rou_explorer.palette import Look
from rou_explorer.views.plots.rings import polygons
from rucore.arrays import Array

# From the bottom up, each with the styles that are its columns, under Bokeh's names.
KINDS: dict[type, tuple[str, ...]] = {
    Area: ("fill_color", "fill_alpha"),
    Dots: ("fill_color",),
    Line: ("line_color", "line_width", "line_dash"),
    Pins: ("fill_color", "size", "marker"),
}
# A canvas cannot draw to points too far outside it. They are brought in to this many frames.
FAR = 1e3
# In single precision, a frame this far from zero, in its own widths, still resolves its pixels.
SINGLE_REACH = 100
# Powers of ten up to this are floats.
DECADES = 300
# Each array travels as two messages of its own. Up to this size, a list is quicker.
SHORT = 24
# BokehJS fails if the page is laid out just as the number of polygons changes. So there are always
# a multiple of this many, the last of them empty.
POLYGONS = 32


@dataclass(frozen=True)
class Layer:
    kind: type
    marks: Sequence[Mark]

    def table(self, drawing: Drawing, look: Look, hover: bool = True) -> dict[str, Any]:
        """A row for each point, path or polygon. A polygon's x is [[outer edge, hole, ...]]."""
        told = ("about",) * (hover and self.kind is not Area)
        table: dict[str, Any] = {name: [] for name in ("x", "y", *KINDS[self.kind], *told)}
        for mark in self.marks:
            mark = mark if told else replace(mark, facts={})
            x, y, rows = _places(mark, drawing)
            colours = _colours(mark, rows, look)
            styles = ([style] * len(rows) for style in _styles(mark, look))
            about = [list(_about(mark, rows, drawing)) for _ in told]
            for column, values in zip(
                table.values(), (x, y, colours, *styles, *about), strict=True
            ):
                column.extend(values)
        if self.kind in (Dots, Pins):
            table |= {name: np.array(table[name], float) for name in "xy"}
        return table

    def for_glyph(self, drawing: Drawing, look: Look) -> dict[str, Any]:
        """The table as a data source holds it, in as few bytes as will do."""
        hover = self.kind is not Dots or any(mark.facts for mark in self.marks)
        table = self.table(drawing, look, hover)
        for name, axis in (("x", drawing.x), ("y", drawing.y)):
            key = name if self.kind in (Dots, Pins) else f"{name}s"
            table[key] = _packed(table.pop(name), precision(axis))
        if self.kind is Area:
            spare = POLYGONS - len(table["xs"]) % POLYGONS
            blanks: dict = {"xs": [], "ys": [], "fill_color": None, "fill_alpha": 0}
            return {name: column + [blanks[name]] * spare for name, column in table.items()}
        # Bokeh encodes and parses each item of a list by itself, and an array in one go.
        if self.kind is Dots:
            table |= {"about": np.array(table["about"], str)} if hover else {}
            codes = {colour: int(f"{colour[1:]}ff", 16) for colour in set(table["fill_color"])}
            table["fill_color"] = np.array([codes[each] for each in table["fill_color"]], np.uint32)
        return table

    def or_placeholder(self, drawing: Drawing) -> "Layer":
        """HoloViews maps no column of an empty element to a style, so this has an unseen row."""
        if any(_places(mark, drawing)[2].size for mark in self.marks):
            return self
        nowhere = np.full((3, 2), -np.inf) if self.kind in (Area, Line) else np.full((1, 2), np.nan)
        like = self.marks[0] if self.marks else self.kind(nowhere, "density")
        return replace(self, marks=[replace(like, points=nowhere, facts={}, piece=None)])


def by_kind(drawing: Drawing, kinds: Sequence[type]) -> list[Layer]:
    return [Layer(kind, [mark for mark in drawing.marks if type(mark) is kind]) for kind in kinds]


def one_each(drawing: Drawing) -> list[Layer]:
    """A layer for each mark, so that each has its own label. Empty pins are only a key."""
    seen = (mark for mark in drawing.marks if type(mark) in KINDS)
    marks = (mark for mark in seen if mark.points.size or isinstance(mark, Pins))
    return [Layer(type(m), [m]) for m in sorted(marks, key=lambda m: list(KINDS).index(type(m)))]


def real(values: Any, axis: Axis) -> Any:
    """Coordinates in the axis's own units."""
    return 10.0 ** np.clip(values, -DECADES, DECADES) if axis.log else values


def dashes(line: Line) -> str:
    return "dashed" if line.dashed else "dotted" if line.dotted else "solid"


def _places(mark: Mark, drawing: Drawing) -> tuple[Any, Any, Any]:
    """The x and y of each of a mark's rows, and the number of a point that belongs to it."""
    x, y = near(mark.points[:, 0], drawing.x), near(mark.points[:, 1], drawing.y)
    if isinstance(mark, Dots | Pins):
        return x.tolist(), y.tolist(), np.arange(len(x))
    # Each run of points of one piece, with the same facts, is drawn apart.
    keys = (key for key in (mark.piece, *mark.facts.values()) if isinstance(key, np.ndarray))
    cuts = {0, len(x)}.union(*(np.flatnonzero(key[1:] != key[:-1]) + 1 for key in keys))
    gaps = np.isnan(x + y)
    runs = [(a, b) for a, b in pairwise(sorted(cuts)) if not gaps[a:b].all()]
    if isinstance(mark, Line):
        firsts = np.array([a for a, _ in runs], int)
        return [x[a:b] for a, b in runs], [y[a:b] for a, b in runs], firsts
    points = np.array([x, y]).T
    found = [(a, [outer, *holes]) for a, b in runs for outer, holes in polygons(points[a:b])]
    xs, ys = ([[[ring[:, j] for ring in rings]] for _, rings in found] for j in (0, 1))
    return xs, ys, np.array([a for a, _ in found], int)


def _colours(mark: Mark, rows: Any, look: Look) -> list[str]:
    if mark.piece is None:
        return [look.colour(mark.role)] * len(rows)
    shade = look.pale if mark.role == "lower" else look.colour
    return [shade(palette.piece_colour(piece)) for piece in mark.piece[rows].tolist()]


def _styles(mark: Mark, look: Look) -> tuple[Any, ...]:
    """Its values in the columns of `KINDS`, but for the colour."""
    if isinstance(mark, Area):
        return (mark.alpha,)
    if isinstance(mark, Line):
        return mark.width * look.scale, dashes(mark)
    if isinstance(mark, Pins):
        return palette.PIN_PX * look.scale, mark.shape
    return ()


def _about(mark: Mark, rows: Any, drawing: Drawing) -> Iterator[str]:
    """What hover tells of each row. Of a line or a crowd with no facts it tells nothing."""
    facts = dict(mark.facts)
    if isinstance(mark, Pins) or (isinstance(mark, Dots) and facts):
        for axis, values in zip((drawing.x, drawing.y), mark.points.T, strict=True):
            if not axis.bare:
                facts.setdefault(axis.label, real(values, axis))
    told = [[mark.label] * len(rows)] if mark.label and isinstance(mark, Pins) else []
    for name, fact in facts.items():
        if isinstance(fact, str):
            told.append([f"{name}: {fact}"] * len(rows))
        elif (values := np.asarray(fact)[rows]).dtype.kind == "f":
            told.append([f"{name} = {v:z.4g}" for v in values.tolist()])
        else:
            told.append([f"{name}: {v}" for v in values.tolist()])
    return map(" · ".join, zip(*told, strict=True)) if told else iter([""] * len(rows))


def _packed(column: Any, dtype: type) -> Any:
    if isinstance(column, list):
        return [_packed(item, dtype) for item in column]
    long = len(column) > SHORT or np.isnan(column).any()
    return column.astype(dtype) if long else column.tolist()


def near(values: Array, axis: Axis) -> Array:
    """Coordinates in the axis's own units, brought in to where a canvas can draw to them."""
    reach = FAR * axis.width
    return real(np.minimum(np.maximum(values, axis.low - reach), axis.high + reach), axis)


def precision(axis: Axis) -> type:
    """The smallest type of float that resolves this axis."""
    width = axis.width
    single = not axis.log and abs(axis.low) < SINGLE_REACH * width and 1e-30 < width < 1e30
    return np.float32 if single else np.float64
