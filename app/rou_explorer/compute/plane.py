"""The three plots for two variables, or for a pair out of more: contours over points."""

from dataclasses import replace
from functools import partial

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, region, solid
from rou_explorer.compute.contours import Surface
from rou_explorer.compute.original import Original, original, outlines, whatever_r
from rou_explorer.compute.pieces import Part, Plots
from rou_explorer.drawing import Area, Axis, Dots, Drawing, Line, Mark, indexed
from rou_explorer.settings import Settings
from rucore.arrays import Array

Pair = tuple[int, int]
# A canvas draws a line of one pixel more than ten times as fast as a wider one.
CONTOUR_WIDTH = 1.0


def theta_plot(
    settings: Settings, part: Part | None, pair: Pair, over: tuple[Mark, ...] = ()
) -> Drawing:
    """A pair of the original variables, with `over` drawn on top."""
    scale = original(settings)
    d = scale.target.d
    marks: list[Mark] = [contour_line(outlines(settings, pair), d), *over]
    if part is not None and part.theta is not None:
        marks.append(Dots(part.theta[: part.dots, pair], "sample", "sample"))
    marks.append(scale.mode_pins(scale.modes[:, pair]))
    caption = _caption(scale)
    if not scale.proper:
        caption = "Contours of f near the centre; its area is infinite."
    x, y = (scale.axes[j] for j in pair)
    return Drawing(region.THETA_TITLE, x, y, tuple(marks), caption)


def plots(settings: Settings, part: Part, pair: Pair) -> Plots:
    report, chain, box = part.report, part.piece.chain, part.piece.box
    d = report.target.d
    touches = region.touches(box, pair)
    if d == 2:
        kept = _slice(settings, part, settings.u)
        on_theta, on_rho, on_region = _slices(settings, part, kept)
        caption = "Seen from above: slices of C(r) at the contours' heights, and all proposals."
    else:
        on_theta, on_region = [], []
        on_rho = [contour_line(rho_contours(settings, report, pair), d)]
        caption = (
            f"Two of the box's {d + 1} dimensions. The accepted points fill the shadow of C(r)."
        )

    on_theta.append(region.touch_pins(box, chain.to_theta(touches)[:, pair], pair))
    on_rho.append(region.touch_pins(box, touches[:, pair], pair))
    if part.rho is not None:
        on_rho.append(Dots(part.rho[: part.dots, pair], "sample", "sample"))
    x, y = rho_axes(settings, report, pair)
    theta = theta_plot(settings, part, pair, tuple(on_theta))
    rho = Drawing(region.RHO_TITLE, x, y, tuple(on_rho), _caption(original(settings)))

    if d == 2 and settings.turn is not None:
        return theta, rho, _side_plot(settings, part, settings.turn, kept)
    outline = frames.rectangle(box.b_minus[list(pair)], box.b_plus[list(pair)])
    on_edge = region.edge(touches, chain.log_f(touches), box.r)[1]
    on_region += [
        Line(outline, "box", "box", width=2.5),
        *region.proposal_dots(part, lambda proposals: proposals.v[:, pair]),
        region.touch_pins(box, on_edge[:, pair], pair),
    ]
    axes = _region_axes(on_region, pair, d)
    return theta, rho, Drawing(region.REGION_TITLE, *axes, tuple(on_region), caption)


def rho_axes(settings: Settings, report: rucore.Report, pair: Pair) -> tuple[Axis, Axis]:
    axis = partial(original(settings).rho_axis, report)
    return whatever_r(settings, report, ("axes", pair), lambda: (axis(pair[0]), axis(pair[1])), 0.1)


def rho_contours(settings: Settings, report: rucore.Report, pair: Pair) -> list[Array]:
    """The contours of ρ: exact for d = 2, and marginal above."""
    if report.target.d == 2:
        return _rings(settings, report)[2]

    def make() -> list[Array]:
        cloud = original(settings).rho_cloud(report)
        return contours.marginal(cloud.rho[:, pair], cloud.weight)

    return whatever_r(settings, report, pair, make)


def _rings(settings: Settings, report: rucore.Report) -> tuple[Surface, Array, list[Array]]:
    """log f_ρ on a grid, the contours' levels, and the contours."""

    def make() -> tuple[Surface, Array, list[Array]]:
        cloud = original(settings).rho_cloud(report)
        surface = Surface.over(contours.grid(cloud.rho, cloud.weight), report.chain.log_f)
        levels = contours.levels(cloud.log_f_rho, cloud.weight)
        return surface, levels, [surface.outline(level) for level in levels]

    return whatever_r(settings, report, "rings", make)


def _slice(settings: Settings, part: Part, u: float) -> Array:
    """The edge of the set of ρ that is accepted at height u."""
    box, report = part.piece.box, part.report
    surface, levels, _ = _rings(settings, report)
    level = box.k * np.log(u)
    if level < levels[-1] and not (region.is_cut(part) or original(settings).narrows(report)):
        # So low a slice can outgrow the grid, but not the rectangle that the box proposes.
        spread = frames.spreads(report.cloud.rho, report.cloud.weight)
        surface = Surface.over(contours.graded(*box.slice(u), spread), report.chain.log_f)
    return surface.outline(level)


def _side_plot(settings: Settings, part: Part, turn: float, kept: Array) -> Drawing:
    r, u = part.piece.r, settings.u
    slices = whatever_r(
        settings,
        part.report,
        ("stack", r),
        lambda: [_slice(settings, part, height) * height**r for height in solid.HEIGHTS],
    )
    return solid.side_plot(part, turn, slices, u, kept * u**r)


def _slices(
    settings: Settings, part: Part, kept: Array
) -> tuple[list[Mark], list[Mark], list[Mark]]:
    """Level sets of f_ρ, which are the contours of ρ and, scaled by uʳ, the slices of C(r)."""
    box, chain, u = part.piece.box, part.piece.chain, settings.u
    surface, levels, rings = _rings(settings, part.report)
    proposed = frames.rectangle(*box.slice(u))
    # Box-Cox bends its sides.
    bent = chain.to_theta(frames.rectangle(*box.slice(u), steps=32))
    kept_label, proposed_label = "C(r) at height u", "box at height u"
    on_theta: list[Mark] = [
        Area(chain.to_theta(kept), "box", kept_label),
        Line(bent, "box", proposed_label),
    ]
    on_rho: list[Mark] = [
        contour_line(rings, 2),
        Area(kept, "box", kept_label),
        Line(proposed, "box", proposed_label),
    ]
    shrink = np.exp(levels * box.r / box.k)
    slices = [ring * factor for ring, factor in zip(rings, shrink, strict=True)]
    on_region: list[Mark] = [
        replace(contour_line(slices, 2), label="slices of C(r)"),
        Area(kept * u**box.r, "box", kept_label),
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


def _region_axes(marks: list[Mark], pair: Pair, d: int) -> tuple[Axis, Axis]:
    seen = np.concatenate([mark.points for mark in marks if isinstance(mark, Line)])
    x, y = (frames.around(indexed("v", j, d), v) for j, v in zip(pair, seen.T, strict=True))
    return x, y


def contour_line(rings: list[Array], d: int) -> Line:
    """One mark for the contours that hold each of `contours.SHARES`."""
    label = "contours" if d == 2 else "marginal contours"
    held = np.repeat([f"{s:.0%}" for s in contours.SHARES], [len(ring) + 1 for ring in rings])
    facts = {"probability inside": held[:-1]}
    return Line(frames.joined(rings), "density", label, width=CONTOUR_WIDTH, facts=facts)


def _caption(scale: Original) -> str:
    kind = "Contours" if scale.target.d == 2 else "Smoothed marginal contours"
    return f"{kind} hold {contours.SHARES_IN_WORDS} of the probability{' here' * bool(scale.near)}."
