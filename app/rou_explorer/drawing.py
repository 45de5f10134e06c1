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
    dotted: bool = False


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


@dataclass(frozen=True, eq=False)
class Link(Mark):
    """Unseen points, from which the browser draws a mark when a visitor points at something.

    The plots in a row have the same links, in the same order. The `facts` are numbers, and fill
    the blanks in the `sentences`. For one variable each point stands on a ray, which starts at
    x = `foot` on the x axis and moves sideways as the height to some `power`.
    """

    sentences: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Spots(Link):
    """Proposals. The first sentence is for one that is accepted, and the second for one rejected.

    Its facts are each proposal's `number`, whether it is `accepted`, whether it is `dotted` on
    this plot, and `value0` onwards for the sentence. Its ray is in C(r) up to the height `inside`,
    and in the box up to the height `reach`.
    """


@dataclass(frozen=True, eq=False)
class Rim(Link):
    """For one variable, the density's curve or the edge of C(r), in order of ρ.

    Its facts are of the stretch from each point to the next. A histogram gives the stretch's `bar`,
    and that bar's share of the `draws`. The region gives the stretch's `probability`.
    """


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

    @property
    def width(self) -> float:
        return self.high - self.low


@dataclass(frozen=True, eq=False)
class Drawing:
    """One plot. A visitor's zoom lasts for as long as the `subject` and the axes' labels do.

    Attributes
    ----------
    subtitle
        What it shows now. Unlike the `caption`, this is always in view.
    dot_size
        A factor on the usual size of dots.
    equal_scales
        Whether a unit is as long on one axis as on the other, so that a circle is round.
    marked
        What is marked until a visitor points at something: the number of a "proposal", or a value
        of θ in a "bar".
    """

    title: str
    x: Axis
    y: Axis
    marks: tuple[Mark, ...]
    caption: str = ""
    subject: Hashable = None
    dot_size: float = 1.0
    subtitle: str = ""
    equal_scales: bool = False
    marked: Mapping[str, float] = field(default_factory=dict)

    def at(self, time: float) -> "Drawing":
        """The drawing as it stands at one moment."""
        marks = tuple(
            m if m.times is None else m.only((m.times[:, 0] <= time) & (time < m.times[:, 1]))
            for m in self.marks
        )
        return replace(self, marks=marks)

    def lightened(self, share: float) -> "Drawing":
        """For a moving frame: the first part of each crowd, and no facts but those of pins.

        Nobody points during a drag, so the links are emptied unless something is `marked`.
        """

        def light(mark: Mark) -> Mark:
            if isinstance(mark, Link):
                return mark if self.marked else mark.only(slice(0))
            if mark.facts and not isinstance(mark, Pins):
                mark = replace(mark, facts={})
            crowd = isinstance(mark, Dots)
            return mark.only(slice(round(share * len(mark.points)))) if crowd else mark

        return replace(self, marks=tuple(map(light, self.marks)))


def equalised(x: Axis, y: Axis, aspect: float = 1.0) -> tuple[Axis, Axis]:
    """The axes with one widened, to give equal scales in a frame `aspect` times as wide as high."""

    def widened(axis: Axis, width: float) -> Axis:
        extra = max(width - axis.width, 0) / 2
        return replace(axis, low=axis.low - extra, high=axis.high + extra)

    return widened(x, y.width * aspect), widened(y, x.width / aspect)


def indexed(symbol: str, j: int, d: int) -> str:
    """The name of the symbol's component j, as in ρ₂. With one variable it needs no subscript."""
    return symbol + "₁₂₃₄₅₆"[j] * (d > 1)
