"""The "Compare" tab: the classic four panels, with and without rotation and Box-Cox."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rucore
from rou_explorer import url
from rou_explorer.compute import frames, line, plane, region, stages, strip
from rou_explorer.compute.original import original, require_proper
from rou_explorer.compute.scene import pair_in_view
from rou_explorer.drawing import Axis, Dots, Drawing, Line
from rou_explorer.settings import Settings
from rucore.arrays import Array

# Each panel's title, and whether it has rotation and Box-Cox.
PANELS = {
    "plain": ("Relocation only", False, False),
    "rotation": ("With rotation", True, False),
    "box-cox": ("With Box-Cox", False, True),
    "both": ("With both", True, True),
}
# A panel is small: more points than this would hide its contours.
DOTS = 500
# Enough for a steady histogram, and a bound on the work where pa is tiny.
DRAWS, MOST_PROPOSALS = 5000, 50_000
NO_ROTATION = "Rotation removes the correlation between variables, and this density has only one."
NO_BOX_COX = "Box-Cox needs a variable that is bounded on at least one side, and there is none."


@dataclass(frozen=True, eq=False)
class Panel:
    """One choice of transformations. With no `drawing` it does not apply, and `note` says why."""

    key: str
    title: str
    note: str = ""
    drawing: Drawing | None = None
    query: str = ""
    current: bool = False
    pa: float | None = None
    lam: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Comparison:
    panels: tuple[Panel, ...]
    strip: dict[str, Drawing]


@np.errstate(all="ignore")
def compute(settings: Settings) -> Comparison:
    d = stages.sampled(settings).report.cloud.theta.shape[1]
    pair = pair_in_view(settings, d)
    require_proper(settings, "no transformation gives a box, and there is nothing to compare")
    panels = tuple(_panel(settings, key, pair) for key in PANELS)
    return Comparison(panels, strip.drawings(settings, pair))


def _panel(settings: Settings, key: str, pair: plane.Pair) -> Panel:
    title, rotate, box_cox = PANELS[key]
    target = stages.target(settings)
    if rotate and target.d == 1:
        return Panel(key, title, NO_ROTATION)
    if box_cox and settings.lam is None and not any(rucore.positive_variables(target)):
        return Panel(key, title, NO_BOX_COX)

    changes: dict[str, Any] = {"angle": None} | ({"rotate": rotate} if target.d > 1 else {})
    if not box_cox:
        changes |= {"lam": None, "gm": None, "transform": None}
        changes |= {"reblock": False} if settings.reblock else {}
    elif settings.lam is None:
        changes |= {"lam": "auto", "gm": None, "transform": None}
    current = all(getattr(settings, name) == value for name, value in changes.items())
    try:
        # Sampling can widen a box, and the panel in use must agree with the read-out.
        run = stages.sampled(settings) if current else stages.boxed(settings.replace(**changes))
    except ValueError as error:
        return Panel(key, title, str(error))

    report, sampler = run.report, run.sampler
    note = ""
    if sampler is None:
        note = f"No box: {report.verdict.replace('_', ' ')}"
    elif region.is_cut(sampler):
        note = f"Wrong: misses {100 * sampler.missed:.3g}%"
    rho = _accepted(settings, sampler) if sampler else np.empty((0, target.d))
    drawing = (
        _curve(settings, report, rho) if target.d == 1 else _contours(settings, report, rho, pair)
    )
    return Panel(
        key,
        title,
        note,
        replace(drawing, title=title, subject=settings.density),
        url.query(changes),
        current,
        sampler.pa if sampler else None,
        tuple(lam for lam in report.chain.lam if lam is not None),
    )


def _accepted(settings: Settings, sampler: rucore.RatioOfUniforms) -> Array:
    """The first points of the sample that these settings would draw."""
    n = min(settings.n, DRAWS if sampler.target.d == 1 else DOTS)
    m = min(MOST_PROPOSALS, 2 * (n + 10) / max(sampler.pa, 1 / MOST_PROPOSALS))
    proposals = sampler.propose(int(m), settings.seed)
    return proposals.rho[proposals.accepted][:n]


def _curve(settings: Settings, report: rucore.Report, rho: Array) -> Drawing:
    axis, x = line.rho_nodes(original(settings), report)
    y = strip.rho_density(report, x[:, None])
    bars = line.rho_histogram(report, rho, axis) if len(rho) else np.empty((0, 2))
    marks = (
        frames.shaded(bars),
        Line(np.column_stack([x, y]), "density", "density"),
    )
    top = line.frame_top(axis, x, y, report.cloud.rho[:, 0], report.cloud.weight, 1.0)
    return Drawing("", axis, Axis("density", 0, max(top, bars[:, 1].max(initial=0))), marks)


def _contours(settings: Settings, report: rucore.Report, rho: Array, pair: plane.Pair) -> Drawing:
    outline = plane.contour_line(plane.rho_contours(report, pair), rho.shape[1])
    marks = outline, Dots(rho[:, pair], "sample", "sample")
    return Drawing("", *plane.rho_axes(settings, report, pair), marks)
