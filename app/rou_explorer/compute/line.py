"""The three plots for one variable: curves over histograms, and the region whole."""

import math
from dataclasses import replace

import numpy as np

import rucore
from rou_explorer.compute import frames, region, stages, words
from rou_explorer.compute.original import Original, curve_nodes, original, whatever_r
from rou_explorer.compute.pieces import Part, Plots
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark
from rou_explorer.settings import Settings
from rucore.arrays import Array

# A peak this many times the height of its histogram bar is a pole or a needle, and is cut off.
NEEDLE = 3.0
# Few enough that the wedge of C(r) for one bar is easy to see.
BARS = 28
# So little room over the bars leaves the frame as it is for all but a small sample.
BAR_HEADROOM = 1.02
# The room in a cache that a curve takes.
SMALL = 0.1


def plots(settings: Settings, part: Part) -> Plots:
    return theta_plot(settings, part), _rho_plot(settings, part), _region_plot(settings, part)


def theta_plot(settings: Settings, part: Part | None = None) -> Drawing:
    scale = original(settings)
    axis = scale.axes[0]
    x, y, top = stages.cached(settings, ("curve", scale.near), lambda: _curve(scale), SMALL)
    marks: list[Mark] = []
    if part is not None and part.theta is not None:
        own, bins = part.report.target, math.ceil(BARS * math.sqrt(part.portion))
        within = (y > 0) & (x >= own.lower[0]) & (x <= own.upper[0])
        bars = frames.histogram_under(part.theta[:, 0], axis, x, within, bins)
        marks.append(frames.shaded(bars * [1, part.portion]))
    marks.append(Line(np.column_stack([x, y]), "density", "density f"))
    if part is not None:
        box, chain = part.piece.box, part.piece.chain
        rho = chain.to_rho(x[:, None])
        # The Jacobian is common to f and its hat, so their ratio is the same on both scales.
        hat = y * np.exp(box.log_hat(rho) - chain.log_f(rho))
        marks += _hat(part, x, y, np.where(np.isfinite(hat), hat, np.nan))
        touches = chain.to_theta(region.touches(box))[:, 0]
        marks.append(region.touch_pins(box, np.column_stack([touches, density(scale, touches)])))
    top = _raised(top, axis, x, y, marks)
    # A mode above the frame, such as a pole, is marked at the frame's top.
    modes = scale.modes[:, 0]
    # At the very end of its support f itself may be 0, so the curve beside it counts too.
    after = np.clip(np.searchsorted(x, modes, side="right"), 2, len(x) - 1)
    beside = np.max([y[after - 2], y[after - 1], y[after]], axis=0)
    heights = np.where((own_height := density(scale, modes)) > 0, own_height, beside)
    marks.append(scale.mode_pins(np.column_stack([modes, np.fmin(heights, 0.98 * top)])))
    height = Axis("density" if scale.proper else "f, not normalised", 0, top)
    subtitle = words.theta(scale.target, part is not None and part.theta is not None)
    return Drawing(region.THETA_TITLE, axis, height, tuple(marks), subtitle=subtitle)


def density(scale: Original, x: Array) -> Array:
    """f on the θ scale, with area 1 if it is proper."""
    log_area = scale.report.log_integral if scale.proper else scale.cloud.log_f_theta.max()
    return np.exp(scale.target.logf(x) - log_area)


def _curve(scale: Original) -> tuple[Array, Array, float]:
    """The density's curve, and the top of its frame."""
    axis, points, weight = scale.axes[0], scale.cloud.theta[:, 0], scale.cloud.weight
    y = density(scale, x := curve_nodes(axis, points, weight))
    return x, y, frame_top(axis, x, y, points, weight, scale.share if scale.proper else np.inf)


def _rho_plot(settings: Settings, part: Part) -> Drawing:
    box, chain = part.piece.box, part.piece.chain
    axis, x = rho_nodes(settings, part.report)
    touches = region.touches(box)
    x = np.union1d(x, touches[:, 0])
    y = np.exp(chain.log_f(x[:, None]))
    area = np.exp(part.report.log_integral - chain.log_top)
    marks: list[Mark] = []
    if part.rho is not None:
        marks.append(
            frames.shaded(frames.histogram_under(part.rho[:, 0], axis, x, y > 0, BARS) * [1, area])
        )
    marks.append(Line(np.column_stack([x, y]), "density", "density of ρ"))
    marks += _hat(part, x, y, np.exp(box.log_hat(x[:, None])))
    marks.append(region.touch_pins(box, np.column_stack([touches, np.exp(chain.log_f(touches))])))

    def frame() -> float:
        cloud = original(settings).rho_cloud(part.report)
        return frame_top(axis, x, y, cloud.rho[:, 0], cloud.weight, area)

    top = whatever_r(settings, part.report, "top", frame, SMALL)
    caption = "The box proposes points under the hat, and those under the density are kept."
    height = Axis("density, 1 at ρ = 0", 0, _raised(top, axis, x, y, marks))
    subtitle = words.rho(part.report)
    return Drawing(region.RHO_TITLE, axis, height, tuple(marks), caption, subtitle=subtitle)


def _region_plot(settings: Settings, part: Part) -> Drawing:
    box, chain = part.piece.box, part.piece.chain
    _, x = rho_nodes(settings, part.report)
    touches = region.touches(box)
    rho = np.union1d(np.append(x, touches), region.far_nodes(x))[:, None]
    log_f = chain.log_f(rho)
    edge = region.side_view(rho, log_f, box.r)
    u, v = region.edge(touches, chain.log_f(touches), box.r)
    outline = frames.rectangle([box.b_minus[0], 0], [box.b_plus[0], box.a])
    marks: list[Mark] = [
        Area(edge, "density", alpha=0.06),
        Line(edge, "density", "region C(r)"),
        Line(outline, "box", "box", width=2.5),
        *region.proposal_dots(part, lambda p: np.column_stack([p.v[:, 0], p.u])),
        region.touch_pins(box, np.column_stack([v, u])),
    ]
    if region.is_cut(part):
        kept = region.side_view(rho, np.minimum(log_f, box.log_hat(rho)), box.r)
        marks.append(Area(frames.joined([edge, kept]), "wrong", "cut off", alpha=0.45))
    seen = np.concatenate([outline, edge])
    across, up = frames.around("v", seen[:, 0]), frames.around("u", seen[:, 1])
    # The Cauchy's region is a half-disc, and that of any heavy tail is drawn in its true shape. The
    # others have no shape to be recognised, and fill the frame.
    heavy = original(settings).report.verdict == "heavy_tail"
    true_shape = heavy and chain.lam == chain.asinh == (None,) and frames.alike(across, up)
    if true_shape:
        up = replace(up, high=max(up.high, up.low + across.width))
    return Drawing(
        region.REGION_TITLE,
        across,
        up,
        tuple(marks),
        "The share of the box that C(r) fills is pa.",
        subtitle="Proposals (u, v) fall evenly in the box. Each one in C(r) gives a draw ρ = v/uʳ.",
        equal_scales=true_shape,
    )


def rho_nodes(settings: Settings, report: rucore.Report) -> tuple[Axis, Array]:
    """The axis of ρ, and where to evaluate a curve along it."""

    def make() -> tuple[Axis, Array]:
        scale = original(settings)
        cloud, axis = scale.rho_cloud(report), scale.rho_axis(report, 0)
        return axis, curve_nodes(axis, cloud.rho[:, 0], cloud.weight)

    return whatever_r(settings, report, "nodes", make, SMALL)


def _hat(part: Part, x: Array, y: Array, hat: Array) -> list[Mark]:
    marks: list[Mark] = [Line(np.column_stack([x, hat]), "box", "box, as a hat")]
    if region.is_cut(part):
        sampled = np.fmin(y, hat) / (1 - part.missed)
        marks.append(Line(np.column_stack([x, sampled]), "wrong", "really sampled", dashed=True))
    return marks


def _raised(top: float, axis: Axis, x: Array, y: Array, marks: list[Mark]) -> float:
    """The top of the frame for the curve (x, y), with room for what was really sampled.

    That is the density that a wrong box gives, and the bars, unless the curve is cut off too.
    """
    whole = y[(x >= axis.low) & (x <= axis.high)].max() <= top
    room = {"wrong": frames.HEADROOM, "sample": BAR_HEADROOM * whole}
    peaks = (room[m.role] * np.nanmax(m.points[:, 1], initial=0) for m in marks if m.role in room)
    return float(max([top, *peaks]))


def frame_top(axis: Axis, x: Array, y: Array, points: Array, weight: Array, area: float) -> float:
    """How high a frame must be for a curve, or for the part of it below a pole."""
    peak = y[(x >= axis.low) & (x <= axis.high)].max()
    edges = np.linspace(axis.low, axis.high, frames.BINS + 1)
    bar = area * np.histogram(points, edges, weights=weight)[0].max() / (edges[1] - edges[0])
    if not peak > NEEDLE * bar:
        return float(frames.HEADROOM * peak)
    shoulder = np.quantile(np.interp(edges, x, y), 0.9)
    return float(np.clip(5 * shoulder, bar / 10, NEEDLE * bar))
