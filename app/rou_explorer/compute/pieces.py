"""Each box is drawn by itself, and the drawings of a split density's pieces are put together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

import rucore
from rou_explorer.compute.original import in_order
from rou_explorer.compute.stages import Run
from rou_explorer.drawing import Area, Axis, Drawing, Line, Link, Mark, Rim, equalised
from rou_explorer.settings import Settings
from rucore.arrays import Array, Index, Mask

Plots = tuple[Drawing, Drawing, Drawing]

# More dots than this hide the contours and slow the browser, and show nothing new.
PROPOSAL_DOTS, DRAW_DOTS = 1200, 600
# Where pa is tiny, or a piece is rare, no more proposals than this are made for the dots' sake.
MOST_PROPOSALS = 200_000
# The share of a tile that is left blank at each side.
MARGIN = 0.02
# Marks with these roles take their piece's colour, and on the θ scale the others are common to all.
OWN_ROLES, COMMON_ROLES = ("sample", "lower", "box"), ("density", "mode")


@dataclass(frozen=True, eq=False)
class Part:
    """One box, with the draws and the first proposals that came from it.

    Attributes
    ----------
    index, place
        Its position in `sampler.pieces`, and on the page. `place` is None if there is one box.
    theta, rho
        All its draws.
    proposals, numbers
        The proposals that have a dot on some plot, and their places among all proposals, from 1.
    scattered
        Which of them are drawn in the box. The others are later draws, for the other two plots.
    portion
        Its share of the draws that were made.
    """

    piece: rucore.Piece
    report: rucore.Report
    missed: float
    index: int
    place: int | None
    theta: Array | None = None
    rho: Array | None = None
    proposals: rucore.Proposals | None = None
    numbers: Index = field(default_factory=lambda: np.empty(0, int))
    scattered: Mask = field(default_factory=lambda: np.empty(0, bool))
    portion: float = 1.0


def parts(settings: Settings, run: Run) -> list[Part]:
    """The pieces in view, in the page's order. There are none if there is no box."""
    sampler, sample = run.sampler, run.sample
    if sampler is None:
        return []
    found = [
        Part(piece, piece.report, 0.0, sampler.pieces.index(piece), place)
        for place, piece in enumerate(in_order(sampler.pieces))
    ]
    if len(found) == 1:
        found = [replace(found[0], report=run.report, missed=sampler.missed, place=None)]
    elif 0 < settings.focus <= len(found):
        found = [found[settings.focus - 1]]
    if sample is None:
        return found
    chance = max(sum(part.piece.chance for part in found), 1 / MOST_PROPOSALS)
    scattered = wanted = PROPOSAL_DOTS / chance
    if sampler.target.d > 1:
        draws = sum(part.piece.chance * part.piece.pa for part in found)
        wanted = max(wanted, DRAW_DOTS / max(draws, 1 / MOST_PROPOSALS))
    made = sampler.propose(round(min(wanted, MOST_PROPOSALS, sample.proposals)), settings.seed)
    numbers = np.arange(1, len(made.u) + 1)
    early = numbers <= scattered

    def filled(part: Part) -> Part:
        rows = (made.piece == part.index) & (early | made.accepted)
        part = replace(
            part, proposals=among(made, rows), numbers=numbers[rows], scattered=early[rows]
        )
        if part.place is None:
            return replace(part, theta=sample.theta, rho=sample.rho)
        own = sample.piece == part.index
        return replace(part, theta=sample.theta[own], rho=sample.rho[own], portion=own.mean())

    return [filled(part) for part in found]


def among(proposals: rucore.Proposals, rows: Mask) -> rucore.Proposals:
    return rucore.Proposals(**{name: values[rows] for name, values in vars(proposals).items()})


def together(parts: Sequence[Part], plots: Sequence[Plots]) -> Plots:
    """The three plots of each part as three plots of all."""
    theta, rho, region = zip(*plots, strict=True)
    flat = parts[0].report.target.d == 1
    # Proposals are then as dense in one box as in another, and the filled share of all is pa.
    widths = [part.piece.chance for part in parts] if flat else None
    sized = "Each box is as wide as its share of the proposals, so the filled share of all is pa."
    return (
        overlaid(parts, theta),
        tiled(parts, rho, "Each piece has a ρ of its own, with its own mode at 0."),
        tiled(parts, region, sized if flat else "Each piece has a box of its own.", widths),
    )


def overlaid(parts: Sequence[Part], drawings: Sequence[Drawing]) -> Drawing:
    """Drawings on the original scale, as one."""
    layers = zip(*map(_painted, parts, drawings), strict=True)
    marks = tuple(each[0] if each[0].role in COMMON_ROLES else _merged(each) for each in layers)
    return replace(drawings[0], marks=marks)


def tiled(
    parts: Sequence[Part],
    drawings: Sequence[Drawing],
    subtitle: str = "",
    widths: Sequence[float] | None = None,
) -> Drawing:
    """Drawings on scales of their own, as one: in a row for one variable, or else in a grid."""
    first, count = drawings[0], len(drawings)
    if count == 1:
        return replace(first, marks=_painted(parts[0], first))
    x, y = (Axis(f"{axis.label}, for each piece", 0, 1, bare=True) for axis in (first.x, first.y))
    tiles: list[tuple[Axis, Axis | None]]
    if parts[0].report.target.d == 1:
        tiles = [(tile, None) for tile in _shared_out(widths or [1] * count)]
        y = max((drawing.y for drawing in drawings), key=lambda axis: axis.high)
    else:
        columns = math.isqrt(count)
        across, up = _shared_out([1] * columns), _shared_out([1] * math.ceil(count / columns))
        tiles = [(across[k % columns], up[-1 - k // columns]) for k in range(count)]
        drawings = [_fitted(drawing, across[0].width / up[0].width) for drawing in drawings]
    moved = (
        [_moved(mark, (drawing.x, drawing.y), tile) for mark in _painted(part, drawing)]
        for part, drawing, tile in zip(parts, drawings, tiles, strict=True)
    )
    marks = tuple(map(_merged, zip(*moved, strict=True)))
    square = any(drawing.equal_scales for drawing in drawings) and y.bare
    return replace(first, x=x, y=y, marks=marks, equal_scales=square, subtitle=subtitle)


def _fitted(drawing: Drawing, aspect: float) -> Drawing:
    """The drawing with axes that keep its true shape, in a tile of this width over height."""
    x, y = equalised(drawing.x, drawing.y, aspect)
    return replace(drawing, x=x, y=y) if drawing.equal_scales else drawing


def _shared_out(widths: Sequence[float]) -> list[Axis]:
    walls = np.append(0, np.cumsum(widths)) / sum(widths)
    return [Axis("", a + MARGIN * (b - a), b - MARGIN * (b - a)) for a, b in pairwise(walls)]


def _painted(part: Part, drawing: Drawing) -> tuple[Mark, ...]:
    """The marks in the piece's colour. Hover on its box tells of it."""
    if (place := part.place) is None:
        return drawing.marks

    def painted(mark: Mark) -> Mark:
        m, facts = len(mark.points), mark.facts
        if isinstance(mark, Line):
            told = {"piece": place + 1, "share": part.piece.share, "pa": part.piece.pa}
            facts = {name: np.full(m, float(value)) for name, value in told.items()}
        return replace(mark, piece=np.full(m, place), facts=facts)

    return tuple(painted(mark) if mark.role in OWN_ROLES else mark for mark in drawing.marks)


def _moved(mark: Mark, axes: tuple[Axis, Axis], tile: tuple[Axis, Axis | None]) -> Mark:
    """The mark within its tile. Its coordinates mean nothing there, so hover is given the old."""
    points, facts = mark.points.copy(), dict(mark.facts)
    for values, axis, room in zip(points.T, axes, tile, strict=True):
        if room is not None:
            if facts and not isinstance(mark, Line | Link):
                facts.setdefault(axis.label, values.copy())
            beyond = (None, None) if isinstance(mark, Area) else (np.nan, np.nan)
            values[:] = np.interp(values, (axis.low, axis.high), (room.low, room.high), *beyond)
    if "foot" in facts:
        facts["foot"] = tile[0].low + (facts["foot"] - axes[0].low) * tile[0].width / axes[0].width
    return replace(mark, points=points, facts=facts)


def _merged(marks: Sequence[Mark]) -> Mark:
    """The same mark of each piece, as one."""
    first, sizes = marks[0], [len(mark.points) for mark in marks]
    if len(marks) == 1:
        return first
    columns = {
        name: np.concatenate([getattr(mark, name) for mark in marks])
        for name in ("points", "times", "piece")
        if getattr(first, name) is not None
    }
    facts = {
        name: told if isinstance(told, str) else np.concatenate([m.facts[name] for m in marks])
        for name, told in first.facts.items()
    }
    whole = replace(first, facts=facts, **columns)  # type: ignore[arg-type]
    if not isinstance(first, Line | Area | Rim):
        # The pieces take turns, so that the first part of a crowd is a fair share of each.
        return whole.only(np.argsort(np.concatenate([np.linspace(0, 1, m) for m in sizes])))
    ends = np.cumsum([m for m in sizes if m], dtype=int)[:-1]
    whole = whole.only(np.insert(np.arange(sum(sizes)), ends, ends - 1))
    whole.points[ends + np.arange(ends.size)] = np.nan
    return whole
