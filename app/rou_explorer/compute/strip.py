"""The chain θ → φ → ψ → ρ as four plots, with the same few points marked on each."""

from dataclasses import replace
from typing import Any

import numpy as np

import rucore
from rou_explorer.compute import contours, frames, line, pieces, plane, stages
from rou_explorer.compute.original import curve_nodes
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark, Pins, indexed
from rou_explorer.settings import Settings
from rucore.arrays import Array

STAGES = ("theta", "phi", "psi", "rho")
SYMBOLS = {"phi": "φ", "psi": "ψ", "rho": "ρ"}
SHAPES = ("square", "triangle", "circle", "inverted_triangle", "diamond")
MARKED_PROBS = (0.05, 0.25, 0.5, 0.75, 0.95)
# Where the points of a pair are sought, in standard deviations with the correlation taken out.
MARKED_OFFSETS = 1.5 * np.array([[-1, 0], [0, 1], [0, 0], [0, -1], [1, 0]])
TURNS = {
    "none": "",
    "hessian": ", and the axes are rotated",
    "covariance": ", and the axes are rotated",
    "angle": ", and the axes are turned by hand",
}


def drawings(settings: Settings, pair: plane.Pair) -> dict[str, Drawing]:
    """A plot for each stage, under the stage's name. Of several pieces it follows one."""
    run = stages.sampled(settings)
    parts = pieces.parts(settings, replace(run, sample=None))
    report = max(parts, key=lambda part: part.piece.share).report if parts else run.report.lead
    settings = settings.replace(focus=0)
    target, chain, weight = report.target, report.chain, report.cloud.weight
    shown = pair if target.d > 1 else (0,)
    source = stages.survey(settings) if run.report.lead is run.report else report
    theta = stages.cached(
        settings, ("marked", source.target, shown), lambda: _marked(source, shown)
    )
    marked, cloud = vars(chain.stages(theta)), vars(chain.stages(report.cloud.theta))
    cloud["rho"] = report.cloud.rho
    outlines: dict[str, Any] = (
        _curves(settings, report, theta)
        if len(shown) == 1
        else _rings(settings, report, cloud, pair)
    )
    captions = _captions(report, target.names)
    titles = _titles(report) | ({} if source is not report else {"theta": "θ: one piece"})

    plots = {}
    for stage, title in titles.items():
        outline, pins = outlines[stage], marked[stage][:, shown]
        axes = [
            frames.bulk(_label(target, stage, j), cloud[stage][:, j], weight, marked[stage][:, j])
            for j in shown
        ]
        marks: list[Mark]
        if len(shown) == 1:
            x, y = outline.T
            top = line.frame_top(axes[0], x, y, cloud[stage][:, 0], weight, 1.0)
            axes.append(Axis("density", 0, top))
            pins = np.column_stack([pins, np.fmin(np.interp(pins[:, 0], x, y), 0.95 * top)])
            under = np.concatenate([[[x[0], 0]], outline, [[x[-1], 0]]])
            marks = [Area(under, "density", alpha=0.06), Line(outline, "density", "density")]
        else:
            marks = [*plane.contour_lines(outline)]
        marks += [
            Pins(pin[None], "sample", shape=shape) for pin, shape in zip(pins, SHAPES, strict=True)
        ]
        plots[stage] = Drawing(
            title,
            axes[0],
            axes[1],
            tuple(marks),
            captions[stage],
            settings.density,
            equal_scales=len(shown) > 1 and frames.alike(*axes),
        )
    return plots


def rho_density(report: rucore.Report, rho: Array) -> Array:
    """The normalised density of ρ, which is also that of ψ."""
    return np.exp(report.chain.log_f(rho) + report.chain.log_top - report.log_integral)


def _marked(report: rucore.Report, shown: tuple[int, ...]) -> Array:
    """Points θ spread over the bulk. They depend on the density alone, so no setting moves them."""
    cloud = report.cloud
    if len(shown) == 1:
        return frames.quantiles(cloud.theta[:, 0], cloud.weight, MARKED_PROBS)[:, None]
    # Only from inside the 90% contour, so that none is in a far tail.
    central = cloud.log_f_theta >= frames.quantiles(cloud.log_f_theta, cloud.weight, 0.1)
    theta, weight = cloud.theta[central], cloud.weight[central]
    centred = theta[:, shown] - np.average(theta[:, shown], axis=0, weights=weight)
    centred /= np.abs(centred).max(axis=0)
    variances, directions = np.linalg.eigh(np.cov(centred.T, aweights=weight, ddof=0))
    white = centred @ directions / np.sqrt(np.maximum(variances, np.finfo(float).eps))
    return theta[((white - MARKED_OFFSETS[:, None]) ** 2).sum(axis=2).argmin(axis=1)]


def _curves(settings: Settings, report: rucore.Report, marked: Array) -> dict[str, Array]:
    """The density of each stage's one variable, Jacobian and all."""
    target, chain, cloud = report.target, report.chain, report.cloud
    points = cloud.theta[:, 0]
    nodes = (
        curve_nodes(frames.bulk("", points, cloud.weight), points, cloud.weight),
        chain.to_theta(line.rho_nodes(settings, report)[1][:, None])[:, 0],
        marked[:, 0],
    )
    theta = np.unique(np.concatenate(nodes))
    theta = theta[(theta > target.lower[0]) & (theta < target.upper[0])]
    at = chain.stages(theta[:, None])
    (lam,), (gm,) = chain.lam, chain.gm
    f_psi = rho_density(report, at.rho)
    f_theta = np.exp(target.logf(theta) - report.log_integral)
    f_phi = f_psi if lam is None else f_psi * (at.phi[:, 0] / (gm or 1.0)) ** (lam - 1)
    heights = {
        "theta": f_theta,
        # No map comes before asinh.
        "phi": f_theta if any(chain.asinh) else f_phi,
        "psi": f_psi,
        "rho": f_psi,
    }
    curves = {}
    for stage, y in heights.items():
        points = np.column_stack([getattr(at, stage), y])
        points = points[np.isfinite(points).all(axis=1)]
        curves[stage] = points[np.argsort(points[:, 0])]
    return curves


def _rings(
    settings: Settings, report: rucore.Report, cloud: dict[str, Array], pair: plane.Pair
) -> dict[str, list[Array]]:
    """The contours of ρ carried back along the chain, or for d > 2 each stage's marginal ones."""
    chain, weight = report.chain, report.cloud.weight
    if len(chain.matrix) > 2:
        return {stage: contours.marginal(cloud[stage][:, pair], weight) for stage in STAGES}
    rings = plane.rho_contours(settings, report, pair)
    carried = [vars(chain.stages(chain.to_theta(rho))) | {"rho": rho} for rho in rings]
    return {stage: [ring[stage] for ring in carried] for stage in STAGES}


def _label(target: rucore.Target, stage: str, j: int) -> str:
    return target.names[j] if stage == "theta" else indexed(SYMBOLS[stage], j, target.d)


def _titles(report: rucore.Report) -> dict[str, str]:
    """Each title names what its stage does under these settings."""
    chain = report.chain
    powered = any(lam is not None for lam in chain.lam)
    mapped = "unchanged"
    if report.settings.get("straighten"):
        mapped = "straightened"
    elif tuple(chain.maps) != tuple(report.target.names):
        # A variable that takes no power may be left negative, beside one that is made positive.
        mapped = "made positive" if None not in chain.lam else "new variables"
    shaped = " and ".join(["Box-Cox"] * powered + ["asinh"] * any(chain.asinh)) or "unchanged"
    names = "θ: as given", f"→ φ: {mapped}", f"→ ψ: {shaped}", "→ ρ: sampled"
    return dict(zip(STAGES, names, strict=True))


def _captions(report: rucore.Report, names: tuple[str, ...]) -> dict[str, str]:
    chain, point = report.chain, "({})" if len(names) > 1 else "{}"
    powers = [
        f"{symbol} = " + point.format(", ".join("none" if x is None else f"{x:.3g}" for x in each))
        for symbol, each in (("λ", chain.lam), ("s", chain.asinh))
        if any(x is not None for x in each)
    ]
    mapped = tuple(chain.maps) != tuple(names)
    centre = "mode" if report.verdict == "ok" else "centre"
    unmapped = "No change: no map is needed." if powers else "No change, as Box-Cox is off."
    return {
        "theta": "The scale on which the sample is wanted.",
        "phi": "φ = " + point.format(", ".join(chain.maps)) if mapped else unmapped,
        "psi": ", ".join(powers).replace("-", "−") or "No change, as Box-Cox is off.",
        "rho": f"The {centre} moves to 0{TURNS[chain.rotation]}.",
    }
