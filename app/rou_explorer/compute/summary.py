"""The "Box and summary" tab: the box's edges, the sample's quantiles, notes and pairs."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import rucore
from rou_explorer.compute import frames, original, pieces, plane, stages
from rou_explorer.drawing import Drawing, indexed
from rou_explorer.settings import Settings
from rucore import Mode
from rucore.arrays import Array


@dataclass(frozen=True, eq=False)
class Edge:
    """An edge of the box, and where it is attained. `theta` is None for a limit at infinity."""

    name: str
    value: float
    rho: Array
    theta: Array | None


@dataclass(frozen=True, eq=False)
class Row:
    """A piece, with its share of the draws and its `chance` of each proposal."""

    mode: Array
    share: float
    chance: float
    pa: float
    r: float
    transformations: str


@dataclass(frozen=True, eq=False)
class Summary:
    """`spreads` and `rho_spreads` are the variables' scales, which decide the digits to show.

    If there are `pieces`, the `edges` are those of the one in this `place`.
    """

    names: tuple[str, ...]
    spreads: Array
    rho_spreads: Array
    modes: tuple[Mode, ...]
    notes: tuple[str, ...]
    searched: str
    edges: tuple[Edge, ...] = ()
    place: int | None = None
    pieces: tuple[Row, ...] = ()
    table: pd.DataFrame | None = None
    proposals: int = 0
    restarts: int = 0
    pairs: tuple[Drawing, ...] = ()


@np.errstate(all="ignore")
def compute(settings: Settings) -> Summary:
    run, scale = stages.sampled(settings), original.whole(settings)
    names, d = scale.target.names, scale.target.d
    # Only the pairs have dots, for which the proposals are made again.
    parts = pieces.parts(settings, run if d > 2 else replace(run, sample=None))
    # The edges are those of one box: the largest in view.
    lead = max(parts, key=lambda part: part.piece.share, default=None)
    cloud = (lead or run).report.cloud
    spreads = frames.spreads(cloud.theta, cloud.weight), frames.spreads(cloud.rho, cloud.weight)
    notes = run.report.notes
    if (search := run.report.unfinished) is not None:
        # The engine's advice is for Python. The banner says what a visitor can do.
        notes = tuple(search.finding if note == search.message else note for note in notes)
    summary = Summary(names, *spreads, scale.report.modes, notes, run.report.searched)
    if lead is not None:
        summary = replace(summary, edges=_edges(lead.piece), place=lead.place)
    if run.sampler is not None and len(run.sampler.pieces) > 1:
        summary = replace(summary, pieces=tuple(map(_row, original.in_order(run.sampler.pieces))))
    if run.sample is None:
        return summary
    pairs = tuple(
        replace(
            pieces.overlaid(parts, [plane.theta_plot(settings, part, pair) for part in parts]),
            title="Pairs: " + " and ".join(names[j] for j in pair),
            subject=(settings.density, settings.focus),
        )
        for pair in (original.pairs(d) if d > 2 else ())
    )
    return replace(
        summary,
        table=run.sample.summary(),
        proposals=run.sample.proposals,
        restarts=run.sample.restarts,
        pairs=pairs,
    )


def _edges(piece: rucore.Piece) -> tuple[Edge, ...]:
    box, d = piece.box, piece.box.b_plus.size

    def edge(name: str, value: float, rho: Array) -> Edge:
        theta = piece.chain.to_theta(rho[None])[0] if np.isfinite(rho).all() else None
        return Edge(name, float(value), rho, theta)

    edges = [edge("a", box.a, np.zeros(d))]
    for j in range(d):
        b = indexed("b", j, d)
        edges.append(edge(f"{b}⁻", box.b_minus[j], box.at_minus[j]))
        edges.append(edge(f"{b}⁺", box.b_plus[j], box.at_plus[j]))
    return tuple(edges)


def _row(piece: rucore.Piece) -> Row:
    chain, steps = piece.chain, []
    for phi, name, lam, s in zip(
        chain.maps, piece.target.names, chain.lam, chain.asinh, strict=True
    ):
        if lam is not None or s is not None:
            steps.append(f"{f'asinh, s = {s:.3g},' if lam is None else f'λ = {lam:.3g}'} for {phi}")
        elif phi != name:
            steps.append(phi)
    steps += ["rotation"] * (chain.rotation != "none")
    # The places of the cuts have more digits than anyone would read.
    words = re.sub(r"(\.0*\d{4})\d+", r"\1", "; ".join(steps)).replace("= -", "= −") or "none"
    return Row(piece.mode, piece.share, piece.chance, piece.pa, piece.r, words)
