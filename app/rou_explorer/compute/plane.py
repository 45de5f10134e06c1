"""The three plots for two variables, or for a pair out of more: contours over points."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, original, region, stages
from rou_explorer.compute.contours import Surface
from rou_explorer.compute.stages import Run
from rou_explorer.drawing import Area, Axis, Dots, Drawing, Line, Mark, indexed
from rou_explorer.settings import Settings
from rucore.arrays import Array

T = TypeVar("T")
Pair = tuple[int, int]
# A canvas draws a line of one pixel more than ten times as fast as a wider one.
CONTOUR_WIDTH = 1.0


def theta_plot(settings: Settings, run: Run, pair: Pair, over: tuple[Mark, ...] = ()) -> Drawing:
    """A pair of the original variables, with `over` drawn on top."""
    scale = original.original(settings)
    d = scale.target.d
    marks: list[Mark] = [contour_line(original.outlines(settings, pair), d), *over]
    if run.sample is not None:
        marks.append(Dots(run.sample.theta[: region.MAX_DOTS, pair], "sample", "sample"))
    marks.append(scale.mode_pins(scale.modes[:, pair]))
    caption = (
        _caption(d) if scale.proper else "Contours of f near the centre; its area is infinite."
    )
    x, y = (scale.axes[j] for j in pair)
    return Drawing(region.THETA_TITLE, x, y, tuple(marks), caption)


def plots(
    settings: Settings, run: Run, sampler: rucore.RatioOfUniforms, pair: Pair
) -> tuple[Drawing, Drawing, Drawing]:
    chain, box = sampler.chain, sampler.box
    d = sampler.target.d
    touches = region.touches(sampler, pair)
    if d == 2:
        on_theta, on_rho, on_region = _slices(settings, sampler, run.report)
        caption = "Seen from above: slices of C(r) at the contours' heights, and all proposals."
    else:
        on_theta, on_region = [], []
        rings = _whatever_r(settings, run.report, pair, partial(rho_contours, run.report, pair))
        on_rho = [contour_line(rings, d)]
        caption = (
            f"Two of the box's {d + 1} dimensions. The accepted points fill the shadow of C(r)."
        )

    on_theta.append(region.touch_pins(sampler, chain.to_theta(touches)[:, pair], pair))
    on_rho.append(region.touch_pins(sampler, touches[:, pair], pair))
    if run.sample is not None:
        on_rho.append(Dots(run.sample.rho[: region.MAX_DOTS, pair], "sample", "sample"))
    x, y = rho_axes(settings, run.report, pair)

    outline = frames.rectangle(box.b_minus[list(pair)], box.b_plus[list(pair)])
    on_edge = region.edge(touches, chain.log_f(touches), sampler.r)[1]
    on_region += [
        Line(outline, "box", "box", width=2.5),
        *region.proposal_dots(run, settings.seed, lambda proposals: proposals.v[:, pair]),
        region.touch_pins(sampler, on_edge[:, pair], pair),
    ]
    return (
        theta_plot(settings, run, pair, tuple(on_theta)),
        Drawing(region.RHO_TITLE, x, y, tuple(on_rho), _caption(d)),
        Drawing(region.REGION_TITLE, *_region_axes(on_region, pair, d), tuple(on_region), caption),
    )


def rho_axes(settings: Settings, report: rucore.Report, pair: Pair) -> tuple[Axis, Axis]:
    axis = partial(original.original(settings).rho_axis, report)
    return _whatever_r(settings, report, ("axes", pair), lambda: (axis(pair[0]), axis(pair[1])))


def rho_contours(report: rucore.Report, pair: Pair) -> list[Array]:
    """The contours of ρ: exact for d = 2, and marginal above."""
    cloud = report.cloud
    if cloud.rho.shape[1] > 2:
        return contours.marginal(cloud.rho[:, pair], cloud.weight)
    return _rho_rings(report)[2]


def _rho_rings(report: rucore.Report) -> tuple[Surface, Array, list[Array]]:
    """log f_ρ on a grid, the contours' levels, and the contours."""
    cloud = report.cloud
    surface = Surface.over(contours.grid(cloud.rho, cloud.weight), report.chain.log_f)
    levels = contours.levels(cloud.log_f_rho, cloud.weight)
    return surface, levels, [surface.outline(level) for level in levels]


def _whatever_r(
    settings: Settings, report: rucore.Report, key: Hashable, make: Callable[[], T]
) -> T:
    """A result that depends on the density of ρ alone, and so lasts through a drag of r or u."""
    chain = report.chain
    scale = chain.maps, chain.lam, chain.gm, chain.mode.tobytes(), chain.matrix.tobytes()
    return stages.cached(settings, ("rho", *scale, chain.log_top, report.log_integral, key), make)


def _slices(
    settings: Settings, sampler: rucore.RatioOfUniforms, report: rucore.Report
) -> tuple[list[Mark], list[Mark], list[Mark]]:
    """Level sets of f_ρ, which are the contours of ρ and, scaled by uʳ, the slices of C(r)."""
    chain, r, u = sampler.chain, sampler.r, settings.u
    k = 2 * r + 1
    surface, levels, rings = _whatever_r(settings, report, "rings", partial(_rho_rings, report))
    shrink = np.exp(levels * r / k)

    low, high = sampler.box.slice(u)
    proposed = frames.rectangle(low, high, steps=32)
    level, near = k * np.log(u), surface
    if level < levels[-1] and not region.is_cut(sampler):
        # So low a slice can outgrow the grid, but not the rectangle that the box proposes.
        spread = frames.spreads(report.cloud.rho, report.cloud.weight)
        near = Surface.over(contours.graded(low, high, spread), chain.log_f)
    kept = near.outline(level)

    kept_label, proposed_label = "C(r) at height u", "box at height u"
    on_theta: list[Mark] = [
        Area(chain.to_theta(kept), "box", kept_label),
        Line(chain.to_theta(proposed), "box", proposed_label),
    ]
    on_rho: list[Mark] = [
        contour_line(rings, 2),
        Area(kept, "box", kept_label),
        Line(proposed, "box", proposed_label),
    ]
    slices = [ring * factor for ring, factor in zip(rings, shrink, strict=True)]
    on_region: list[Mark] = [
        replace(contour_line(slices, 2), label="slices of C(r)"),
        Area(kept * u**r, "box", kept_label),
    ]
    if region.is_cut(sampler):
        hat = Surface.over(surface.points, sampler.box.log_hat).z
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


def _caption(d: int) -> str:
    kind = "Contours" if d == 2 else "Smoothed marginal contours"
    return f"{kind} hold {contours.SHARES_IN_WORDS} of the probability."
