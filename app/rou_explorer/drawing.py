"""A plot as plain arrays: what `compute` makes and a view draws.

Each mark has a role, which decides its colour, and a label if it belongs in the legend.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from rou_explorer.palette import Role, piece_colour
from rucore.arrays import Array, Index


@dataclass(frozen=True, eq=False)
class Mark:
    """Points of shape (m, 2). In a line or an area, a row of NaN starts a new part.

    Attributes
    ----------
    times
        Of shape (m, 2). In `Drawing.at`, a point shows from its first time until its second.
    facts
        What hover tells, by name: an array with a value for each point, or one word for all.
    piece
        For each point, the piece of a split density whose colour it takes, in place of the role's.
    """

    points: Array
    role: Role
    label: str = ""
    times: Array | None = field(default=None, kw_only=True)
    facts: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    piece: Index | None = field(default=None, kw_only=True)

    @property
    def colours(self) -> tuple[str, ...]:
        """The names of its colours, for a legend."""
        if self.piece is None or not self.piece.size:
            return (self.role,)
        return tuple(map(piece_colour, np.unique(self.piece)))

    def only(self, rows: Any) -> Self:
        """The mark with just these rows of its points."""
        facts = {k: v if isinstance(v, str) else np.asarray(v)[rows] for k, v in self.facts.items()}
        times = None if self.times is None else self.times[rows]
        piece = None if self.piece is None else self.piece[rows]
        return replace(self, points=self.points[rows], times=times, facts=facts, piece=piece)


@dataclass(frozen=True, eq=False)
class Line(Mark):
    width: float = 2.0
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Area(Mark):
    """A filled shape. A part inside another is a hole."""

    alpha: float = 0.2


@dataclass(frozen=True, eq=False)
class Dots(Mark):
    """A crowd of small points."""


@dataclass(frozen=True, eq=False)
class Pins(Mark):
    """A few points to be noticed, in one of Bokeh's marker shapes."""

    shape: str = "circle"


@dataclass(frozen=True)
class Axis:
    """The range that should be in view. On a `log` axis, it and the marks are base-10 logs.

    A `bare` axis has no numbers, as where it runs across several scales.
    """

    label: str
    low: float
    high: float
    log: bool = False
    bare: bool = False


@dataclass(frozen=True, eq=False)
class Drawing:
    """One plot. A visitor's zoom lasts for as long as the `subject` and the axes' labels do.

    `dot_size` is a factor on the usual size of dots.
    """

    title: str
    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    caption: str = ""
    subject: Hashable = None
    dot_size: float = 1.0

    def at(self, time: float) -> "Drawing":
        """The drawing as it stands at one moment."""
        marks = tuple(
            m if m.times is None else m.only((m.times[:, 0] <= time) & (time < m.times[:, 1]))
            for m in self.marks
        )
        return replace(self, marks=marks)

    def lightened(self, share: float) -> "Drawing":
        """For a moving frame: the first part of each crowd, and no facts but those of pins."""

        def light(mark: Mark) -> Mark:
            if mark.facts and not isinstance(mark, Pins):
                mark = replace(mark, facts={})
            crowd = isinstance(mark, Dots)
            return mark.only(slice(round(share * len(mark.points)))) if crowd else mark

        return replace(self, marks=tuple(map(light, self.marks)))


def indexed(symbol: str, j: int, d: int) -> str:
    """The name of the symbol's component j, as in ρ₂. With one variable it needs no subscript."""
    return symbol + "₁₂₃₄₅₆"[j] * (d > 1)
