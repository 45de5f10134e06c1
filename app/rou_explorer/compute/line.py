"""The three plots for one variable: curves over histograms, and the region whole."""

import numpy as np

import rucore
from rou_explorer.compute import frames, region
from rou_explorer.compute.original import Original, curve_nodes
from rou_explorer.compute.stages import Run
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark
from rucore.arrays import Array

# A peak this many times the height of its histogram bar is a pole or a needle, and is cut off.
NEEDLE = 3.0


def theta_plot(scale: Original, run: Run) -> Drawing:
    target, axis, cloud = scale.target, scale.axes[0], scale.report.cloud
    log_area = scale.report.log_integral if scale.proper else cloud.log_f_theta.max()

    def f(x: Array) -> Array:
        return np.exp(target.logf(x) - log_area)

    x = curve_nodes(axis, cloud.theta[:, 0], cloud.weight)
    y = f(x)
    marks: list[Mark] = []
    if run.sample is not None:
        bars = frames.histogram(run.sample.theta[:, 0], axis, target.lower[0], target.upper[0])
        marks.append(frames.shaded(bars))
    marks.append(Line(np.column_stack([x, y]), "density", "density f"))
    if run.sampler is not None:
        chain = run.sampler.chain
        rho = chain.to_rho(x[:, None])
        # The Jacobian is common to f and its hat, so their ratio is the same on both scales.
        hat = y * np.exp(run.sampler.box.log_hat(rho) - chain.log_f(rho))
        marks += _hat(run.sampler, x, y, np.where(np.isfinite(hat), hat, np.nan))
        touches = chain.to_theta(region.touches(run.sampler))[:, 0]
        marks.append(region.touch_pins(run.sampler, np.column_stack([touches, f(touches)])))
    top = frame_top(axis, x, y, cloud.theta[:, 0], cloud.weight, 1.0 if scale.proper else np.inf)
    top = max(top, _sampled_top(marks))
    # A mode above the frame, such as a pole, is marked at the frame's top.
    modes = scale.modes[:, 0]
    marks.append(scale.mode_pins(np.column_stack([modes, np.fmin(f(modes), 0.98 * top)])))
    height = Axis("density" if scale.proper else "f, not normalised", 0, top)
    return Drawing(region.THETA_TITLE, axis, height, tuple(marks))


def rho_plot(scale: Original, run: Run, sampler: rucore.RatioOfUniforms) -> Drawing:
    chain, cloud = sampler.chain, run.report.cloud
    axis, x = rho_nodes(scale, run.report)
    touches = region.touches(sampler)
    x = np.union1d(x, touches[:, 0])
    y = np.exp(chain.log_f(x[:, None]))
    area = np.exp(run.report.log_integral - chain.log_top)
    marks: list[Mark] = []
    if run.sample is not None:
        bars = rho_histogram(run.report, run.sample.rho, axis) * [1, area]
        marks.append(frames.shaded(bars))
    marks.append(Line(np.column_stack([x, y]), "density", "density of ρ"))
    marks += _hat(sampler, x, y, np.exp(sampler.box.log_hat(x[:, None])))
    marks.append(
        region.touch_pins(sampler, np.column_stack([touches, np.exp(chain.log_f(touches))]))
    )
    top = frame_top(axis, x, y, cloud.rho[:, 0], cloud.weight, area)
    caption = "The box proposes points under the hat, and those under the density are kept."
    height = Axis("density, 1 at ρ = 0", 0, max(top, _sampled_top(marks)))
    return Drawing(region.RHO_TITLE, axis, height, tuple(marks), caption)


def region_plot(scale: Original, run: Run, sampler: rucore.RatioOfUniforms, seed: int) -> Drawing:
    box = sampler.box
    _, x = rho_nodes(scale, run.report)
    touches = region.touches(sampler)
    rho = np.union1d(np.append(x, touches), region.far_nodes(x))[:, None]
    log_f = sampler.chain.log_f(rho)
    edge = region.side_view(rho, log_f, sampler.r)
    u, v = region.edge(touches, sampler.chain.log_f(touches), sampler.r)
    outline = frames.rectangle([box.b_minus[0], 0], [box.b_plus[0], box.a])
    marks: list[Mark] = [
        Area(edge, "density", alpha=0.06),
        Line(edge, "density", "region C(r)"),
        Line(outline, "box", "box", width=2.5),
        *region.proposal_dots(run, seed, lambda p: np.column_stack([p.v[:, 0], p.u])),
        region.touch_pins(sampler, np.column_stack([v, u])),
    ]
    if region.is_cut(sampler):
        kept = region.side_view(rho, np.minimum(log_f, box.log_hat(rho)), sampler.r)
        marks.append(Area(frames.joined([edge, kept]), "wrong", "cut off", alpha=0.45))
    seen = np.concatenate([outline, edge])
    axes = frames.around("v", seen[:, 0]), frames.around("u", seen[:, 1])
    caption = "Each accepted point gives ρ = v/uʳ. The share of the box that C(r) fills is pa."
    return Drawing(region.REGION_TITLE, *axes, tuple(marks), caption)


def rho_nodes(scale: Original, report: rucore.Report) -> tuple[Axis, Array]:
    """The axis of ρ, and where to evaluate a curve along it."""
    cloud = report.cloud
    axis = scale.rho_axis(report, 0)
    return axis, curve_nodes(axis, cloud.rho[:, 0], cloud.weight)


def rho_histogram(report: rucore.Report, rho: Array, axis: Axis) -> Array:
    """A histogram of ρ whose bars end where the support does."""
    support = np.append(report.cloud.rho, rho)
    return frames.histogram(rho[:, 0], axis, support.min(), support.max())


def _hat(sampler: rucore.RatioOfUniforms, x: Array, y: Array, hat: Array) -> list[Mark]:
    marks: list[Mark] = [Line(np.column_stack([x, hat]), "box", "hat from the box")]
    if region.is_cut(sampler):
        sampled = np.fmin(y, hat) / (1 - sampler.missed)
        marks.append(Line(np.column_stack([x, sampled]), "wrong", "really sampled", dashed=True))
    return marks


def _sampled_top(marks: list[Mark]) -> float:
    """Room for the density really sampled, which piles the missed probability on to the rest."""
    peaks = (np.nanmax(mark.points[:, 1]) for mark in marks if mark.role == "wrong")
    return frames.HEADROOM * float(max(peaks, default=0.0))


def frame_top(axis: Axis, x: Array, y: Array, points: Array, weight: Array, area: float) -> float:
    """How high a frame must be for a curve, or for the part of it below a pole."""
    peak = y[(x >= axis.low) & (x <= axis.high)].max()
    edges = np.linspace(axis.low, axis.high, frames.BINS + 1)
    bar = area * np.histogram(points, edges, weights=weight)[0].max() / (edges[1] - edges[0])
    if not peak > NEEDLE * bar:
        return float(frames.HEADROOM * peak)
    shoulder = np.quantile(np.interp(edges, x, y), 0.9)
    return float(np.clip(5 * shoulder, bar / 10, NEEDLE * bar))
