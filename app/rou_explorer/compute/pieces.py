"""Each box is drawn by itself, and the drawings of a split density's pieces are put together."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

import rucore
from rou_explorer.compute.original import in_order
from rou_explorer.compute.stages import Run
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark
from rou_explorer.settings import Settings
from rucore.arrays import Array, Mask

Plots = tuple[Drawing, Drawing, Drawing]

# More points than this hide the contours and slow the browser, and show nothing new.
MAX_DOTS = 1200
# A close-up of a rare piece looks no further than this for its proposals.
MOST_PROPOSALS = 50_000
# The share of a tile that is left blank at each side.
MARGIN = 0.02
# Marks with these roles take their piece's colour, and on the θ scale the others are common to all.
OWN_ROLES, COMMON_ROLES = ("sample", "box"), ("density", "mode")


@dataclass(frozen=True, eq=False)
class Part:
    """One box, with the draws and the first proposals that came from it.

    Attributes
    ----------
    index, place
        Its position in `sampler.pieces`, and on the page. `place` is None if there is one box.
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
    portion: float = 1.0
    dots: int = MAX_DOTS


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
    wanted = round(MAX_DOTS / max(sum(p.piece.chance for p in found), MAX_DOTS / MOST_PROPOSALS))
    proposals = sampler.propose(min(wanted, sample.proposals), settings.seed)

    def filled(part: Part) -> Part:
        if part.place is None:
            return replace(part, theta=sample.theta, rho=sample.rho, proposals=proposals)
        own = sample.piece == part.index
        return replace(
            part,
            theta=sample.theta[own],
            rho=sample.rho[own],
            proposals=among(proposals, proposals.piece == part.index),
            portion=own.mean(),
            dots=math.ceil(MAX_DOTS * own.mean()) if len(found) > 1 else MAX_DOTS,
        )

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
        tiled(parts, rho, "Each piece is on a scale of its own."),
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
    caption: str = "",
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
    moved = (
        [_moved(mark, (drawing.x, drawing.y), tile) for mark in _painted(part, drawing)]
        for part, drawing, tile in zip(parts, drawings, tiles, strict=True)
    )
    marks = tuple(map(_merged, zip(*moved, strict=True)))
    return replace(first, x=x, y=y, marks=marks, caption=caption)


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
            if facts and not isinstance(mark, Line):
                facts.setdefault(axis.label, values.copy())
            beyond = (None, None) if isinstance(mark, Area) else (np.nan, np.nan)
            values[:] = np.interp(values, (axis.low, axis.high), (room.low, room.high), *beyond)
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
    if not isinstance(first, Line | Area):
        # The pieces take turns, so that the first part of a crowd is a fair share of each.
        return whole.only(np.argsort(np.concatenate([np.linspace(0, 1, m) for m in sizes])))
    ends = np.cumsum([m for m in sizes if m], dtype=int)[:-1]
    whole = whole.only(np.insert(np.arange(sum(sizes)), ends, ends - 1))
    whole.points[ends + np.arange(ends.size)] = np.nan
    return whole
