"""For two variables, the solid C(r) in its box, seen from the side."""

from collections.abc import Sequence

import numpy as np

import rucore
from rou_explorer.compute import frames, region
from rou_explorer.compute.pieces import Part
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark
from rucore.arrays import Array

HEIGHTS = np.linspace(0.04, 0.96, 13)
# The eye is a little above the box, so that a slice is no mere line: the far side is drawn this
# much higher than the near.
TILT = 0.3
# The box is drawn as a unit cube. These frames hold it at every turn, so they keep still.
ACROSS = Axis("v₁ and v₂, turned", -0.74, 0.74, bare=True)
UP = Axis("u", -0.74 * TILT, 1 + 0.74 * TILT)
SUBTITLE = "C(r) is a solid in (u, v₁, v₂), seen here from the side as a stack of slices."
CAPTION = "The share of the box that it fills is pa."


def projected(box: rucore.Box, turn: float, v: Array, u: Array | float) -> Array:
    """Where points appear when the box is turned by so many degrees. At 0, v₁ runs across."""
    cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
    centred = (v - box.b_minus) / (box.b_plus - box.b_minus) - 0.5
    return np.column_stack([centred @ [cos, -sin], u + TILT * centred @ [sin, cos]])


def side_plot(part: Part, turn: float, slices: Sequence[Array], u: float, kept: Array) -> Drawing:
    """`slices` are outlines in v at the `HEIGHTS`, and `kept` is the one at height u."""
    box = part.piece.box
    base = frames.rectangle(box.b_minus, box.b_plus)
    edges = [projected(box, turn, base, height) for height in (0, box.a)]
    edges += list(np.stack(edges, axis=1)[:4])
    stack = [projected(box, turn, v, height) for v, height in zip(slices, HEIGHTS, strict=True)]
    dots = region.proposal_dots(part, lambda made: projected(box, turn, made.v, made.u))
    marks: list[Mark] = [
        *((dots[0], *region.by_height(dots[1], u)) if dots else ()),
        Area(projected(box, turn, base, u), "box", "slice at height u", alpha=0.2),
        Area(projected(box, turn, kept, u), "box", alpha=0.45),
        Line(frames.joined(stack), "density", "slices of C(r)", width=1),
        Line(frames.joined(edges), "box", "box", width=1),
        Line(projected(box, turn, base, u), "box"),
    ]
    return Drawing(region.REGION_TITLE, ACROSS, UP, tuple(marks), CAPTION, subtitle=SUBTITLE)
