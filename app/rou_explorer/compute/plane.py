"""The three plots for two variables, or for a pair out of more: contours over points."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, region, slices, solid, words
from rou_explorer.compute.contours import Surface
from rou_explorer.compute.original import Original, original, outlines, whatever_r
from rou_explorer.compute.pieces import Part, Plots
from rou_explorer.compute.slices import Slice
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark, indexed
from rou_explorer.settings import Settings
from rucore.arrays import Array

Pair = tuple[int, int]
# The width and dashes of the contour for each of `contours.SHARES`. A canvas draws a line of one
# pixel more than ten times as fast as a wider one, so only the shortest is wider.
CONTOUR_STYLES: tuple[dict, ...] = (
    {"width": 2},
    {"width": 1},
    {"width": 1, "dashed": True},
    {"width": 1, "dotted": True},
)
KEPT, PROPOSED = "slice of C(r)", "box, sliced at height u"
WHY_OUTSIDE = (
    "A box's slice holds every draw from above it. Faint draws had a smaller u, so their "
    "ρ = v/uʳ can fall outside."
)


def theta_plot(
    settings: Settings, part: Part | None, pair: Pair, cut: Slice | None = None, *over: Mark
) -> Drawing:
    """A pair of the original variables, with the slice `cut` in view and `over` drawn on top."""
    scale = original(settings)
    rings = outlines(settings, pair)
    marks: list[Mark] = [*contour_lines(rings), *over]
    if part is not None and part.proposals is not None:
        marks += region.draw_dots(part, part.proposals.theta[:, pair], cut.u if cut else None)
    marks.append(scale.mode_pins(_modes(scale, part)[:, pair]))
    x, y = frames.with_contour([scale.axes[j] for j in pair], rings[-1])
    return Drawing(
        region.THETA_TITLE,
        *frames.holding((x, y), cut.theta) if cut else (x, y),
        tuple(marks),
        _caption(scale),
        subtitle=words.theta(scale.target, part is not None and part.theta is not None),
        equal_scales=frames.alike(x, y) and not settings.fitted,
    )


def _modes(scale: Original, part: Part | None) -> Array:
    """The modes. Of a ridge of equally high points, as on a ring, it is the one at ρ = 0."""
    if part is None or len(scale.modes) != 1 or part.place is not None:
        return scale.modes
    origin = part.piece.chain.to_theta(np.zeros_like(scale.modes))
    level = np.isclose(scale.target.logf(origin.T), scale.target.logf(scale.modes.T), rtol=1e-9)
    return origin if level.all() else scale.modes


def plots(settings: Settings, part: Part, pair: Pair) -> Plots:
    report, chain, box = part.report, part.piece.chain, part.piece.box
    d, scale = report.target.d, original(settings)
    x, y = rho_axes(settings, report, pair)
    rho = Drawing(
        region.RHO_TITLE,
        x,
        y,
        contour_lines(rho_contours(settings, report, pair)),
        _caption(scale),
        subtitle=words.rho(report),
        # A posterior's parameters have units of their own, until rotation mixes them.
        equal_scales=frames.alike(x, y) and (chain.rotation != "none" or not settings.fitted),
    )
    touches = region.touches(box, pair)
    on_edge = region.edge(touches, chain.log_f(touches), box.r)[1][:, pair]
    # A close-up of one mode has no room for the box around them all.
    cut = slices.chosen(settings, part) if d == 2 and not scale.narrows(report) else None
    if cut is None:
        theta = theta_plot(settings, part, pair)
        on_region: list[Mark] = [*_shadow(part, pair, on_edge)] if d > 2 else []
        seen = f"Two of the box's {d + 1} dimensions, with the outline of C(r) from this side."
        caption = "A proposal inside the outline is still rejected if it misses C(r) in the others."
    else:
        kept = _accepted_at(settings, part, cut.level)
        on_theta, on_rho, on_region = _sliced(settings, part, cut, kept)
        theta = theta_plot(settings, part, pair, cut, *on_theta)
        x, y = frames.holding((x, y), cut.rho)
        rho = replace(rho, x=x, y=y, marks=(*rho.marks, *on_rho), caption=WHY_OUTSIDE)
        seen = "The solid C(r) from above. A grey dot that seems inside is over or under it."
        caption = "pa is a share of the box's volume, not of this square."
    if part.proposals is not None:
        dots = region.draw_dots(part, part.proposals.rho[:, pair], cut.u if cut else None)
        rho = replace(rho, marks=(*rho.marks, *dots))
    if cut is not None and settings.turn is not None:
        return theta, rho, _side_plot(settings, part, settings.turn, cut, kept)

    outline = frames.rectangle(box.b_minus[list(pair)], box.b_plus[list(pair)])
    on_region += [
        Line(outline, "box", "box", width=2.5),
        *region.proposal_dots(part, lambda proposals: proposals.v[:, pair]),
        region.touch_pins(box, on_edge, pair),
    ]
    lines = np.concatenate([mark.points for mark in on_region if isinstance(mark, Line)])
    x, y = (frames.around(indexed("v", j, d), v) for j, v in zip(pair, lines.T, strict=True))
    whole = Drawing(region.REGION_TITLE, x, y, tuple(on_region), caption, subtitle=seen)
    return theta, rho, replace(whole, equal_scales=rho.equal_scales)


def rho_axes(settings: Settings, report: rucore.Report, pair: Pair) -> tuple[Axis, Axis]:
    def make() -> tuple[Axis, Axis]:
        axes = list(map(partial(original(settings).rho_axis, report), pair))
        return frames.with_contour(axes, rho_contours(settings, report, pair)[-1])

    return whatever_r(settings, report, ("axes", pair), make, 0.1)


def rho_contours(settings: Settings, report: rucore.Report, pair: Pair) -> list[Array]:
    """The contours of ρ: exact for d = 2, and marginal above."""
    if report.target.d == 2:
        return _rings(settings, report)[2]

    def make() -> list[Array]:
        cloud = original(settings).rho_cloud(report)
        return contours.marginal(cloud.rho[:, pair], cloud.weight)

    return whatever_r(settings, report, pair, make)


def contour_lines(rings: Sequence[Array]) -> tuple[Line, ...]:
    """A mark for the contour that holds each of `contours.SHARES`."""
    shares = (f"{share:.0%}" for share in contours.SHARES)
    return tuple(
        Line(ring, "density", f"{share} contour", facts={"probability inside": share}, **style)
        for ring, share, style in zip(rings, shares, CONTOUR_STYLES, strict=True)
    )


def _rings(settings: Settings, report: rucore.Report) -> tuple[Surface, Array, list[Array]]:
    """log f_ρ on a grid, the contours' levels, and the contours."""

    def make() -> tuple[Surface, Array, list[Array]]:
        cloud = original(settings).rho_cloud(report)
        levels = contours.levels(cloud.log_f_rho, cloud.weight)
        surface, rings = contours.traced(cloud.rho, cloud.weight, report.chain.log_f, levels)
        return surface, levels, rings

    return whatever_r(settings, report, "rings", make)


def _accepted_at(settings: Settings, part: Part, level: float) -> Array:
    """The edge of the set of ρ where log f ≥ level, which is accepted where uᵏ is at that level."""
    box, report = part.piece.box, part.report
    surface, levels, _ = _rings(settings, report)
    if level >= levels[-1] or region.is_cut(part):
        return whatever_r(settings, report, ("kept", level), lambda: surface.outline(level), 0.1)
    # So low a slice can outgrow the grid, but not the rectangle that the box proposes.
    spread = frames.spreads(report.cloud.rho, report.cloud.weight)
    nodes = contours.graded(*box.slice(np.exp(level / box.k)), spread)
    return Surface.over(nodes, report.chain.log_f).outline(level)


def _side_plot(settings: Settings, part: Part, turn: float, cut: Slice, kept: Array) -> Drawing:
    r, k = part.piece.r, part.piece.box.k
    stack = whatever_r(
        settings,
        part.report,
        ("stack", r),
        lambda: [_accepted_at(settings, part, k * np.log(u)) * u**r for u in solid.HEIGHTS],
    )
    return solid.side_plot(part, turn, stack, cut.u, kept * cut.u**r)


def _sliced(
    settings: Settings, part: Part, cut: Slice, kept: Array
) -> tuple[list[Mark], list[Mark], list[Mark]]:
    """The slice on each plot. Level sets of f_ρ, scaled by uʳ, are the slices of C(r)."""
    box, chain = part.piece.box, part.piece.chain
    surface, levels, rings = _rings(settings, part.report)
    on_theta: list[Mark] = [
        Area(chain.to_theta(kept), "box", KEPT),
        Line(cut.theta, "box", PROPOSED),
    ]
    on_rho: list[Mark] = [Area(kept, "box", KEPT), Line(cut.rho, "box", PROPOSED)]
    shrink = np.exp(levels * box.r / box.k)
    others = frames.joined([ring * factor for ring, factor in zip(rings, shrink, strict=True)])
    on_region: list[Mark] = [
        Area(kept * cut.u**box.r, "box", KEPT),
        Line(others, "density", "other slices", width=1),
    ]
    if region.is_cut(part):
        hat = Surface.over(surface.points, box.log_hat).z
        over = Surface(surface.points, np.minimum(surface.z - levels[-1], surface.z - hat))
        short = over.outline(region.MISSED_FLOOR)
        on_theta.append(Area(chain.to_theta(short), "wrong", "under-sampled", alpha=0.35))
        on_rho.append(Area(short, "wrong", "under-sampled", alpha=0.35))
        for z, factor in zip(levels, shrink, strict=True):
            outside = Surface(surface.points, np.minimum(surface.z - z, z - hat)).outline(0)
            on_region.append(Area(outside * factor, "wrong", "cut off"))
    return on_theta, on_rho, on_region


def _shadow(part: Part, pair: Pair, touches: Array) -> tuple[Mark, Mark]:
    """The outline of C(r) on a pair of v's, from points that are known to be in it."""
    cloud, chain = part.report.cloud, part.piece.chain

    def on_edge(rho: Array, log_f: Array) -> Array:
        return region.edge(rho, log_f, part.piece.r)[1][:, pair]

    ring = cloud.rho[contours.farthest(on_edge(cloud.rho, cloud.log_f_rho))]
    # Each of these falls a little short of the edge. Points near them fill the dents.
    between = (ring + np.roll(ring, 1, axis=0)) / 2
    tried = np.concatenate([each * factor for each in (ring, between) for factor in (0.9, 1, 1.1)])
    points = np.concatenate([on_edge(tried, chain.log_f(tried)), touches])
    ring = points[contours.farthest(points)]
    outline = np.concatenate([ring, ring[:1]])
    return Area(outline, "density", alpha=0.06), Line(
        outline, "density", "outline of C(r)", width=1
    )


def _caption(scale: Original) -> str:
    if not scale.proper:
        return "Contours of f near the centre; its area is infinite."
    kind = "Each contour" if scale.target.d == 2 else "Each smoothed contour of this pair"
    return f"{kind} holds its share of the probability{' here' * bool(scale.near)}."
