"""The "Compare" tab: the classic four panels, with and without rotation and Box-Cox, and more."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import rucore
from rou_explorer import url
from rou_explorer.compute import frames, line, pieces, plane, region, stages, strip
from rou_explorer.compute.original import require_proper, whole
from rou_explorer.compute.scene import pair_in_view
from rou_explorer.compute.stages import MENDS
from rou_explorer.drawing import Axis, Dots, Drawing, Line
from rou_explorer.settings import Settings
from rucore.arrays import Array, Index

# Each classic panel's title, and whether it has rotation and Box-Cox.
CLASSIC = {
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
    asinh: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Comparison:
    panels: tuple[Panel, ...]
    strip: dict[str, Drawing]


@np.errstate(all="ignore")
def compute(settings: Settings) -> Comparison:
    pair = pair_in_view(settings, stages.sampled(settings).report.target.d)
    require_proper(settings, "no transformation gives a box, and there is nothing to compare")
    unfocused = settings.replace(focus=0)
    classic = [_classic(unfocused, key, pair) for key in CLASSIC]
    further = [_panel(unfocused, *each, pair) for each in _further(settings)]
    # These take the places of panels that do not apply.
    classic = [panel for panel in classic if panel.drawing or not further]
    return Comparison((*classic, *further), strip.drawings(settings, pair))


def _classic(settings: Settings, key: str, pair: plane.Pair) -> Panel:
    title, rotate, box_cox = CLASSIC[key]
    d = stages.target(settings).d
    if rotate and d == 1:
        return Panel(key, title, NO_ROTATION)
    if box_cox and settings.lam is None and not any(stages.positive(settings.replace(**MENDS))):
        return Panel(key, title, NO_BOX_COX)

    changes: dict[str, Any] = {"angle": None} | ({"rotate": rotate} if d > 1 else {})
    changes |= {name: off for name, off in MENDS.items() if getattr(settings, name)}
    if not box_cox:
        changes |= {"lam": None, "gm": None, "transform": None}
        changes |= {"reblock": False} if settings.reblock else {}
    elif settings.lam is None or settings.straighten or settings.asinh:
        changes |= {"lam": "auto", "gm": None, "transform": None}
    return _panel(settings, key, title, changes, pair)


def _further(settings: Settings) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The key, title and changes of each further remedy that is in use, or may be needed."""
    scale = whole(settings)
    several = len(scale.modes) > 1
    beyond_box_cox = not several and not any(stages.positive(settings.replace(**MENDS)))
    if settings.asinh or (beyond_box_cox and scale.report.verdict == "heavy_tail"):
        changes = stages.straightening(settings, False) if settings.straighten else {}
        yield "asinh", "With asinh", {"split": False, "asinh": settings.asinh or "auto"} | changes
    if settings.straighten or (beyond_box_cox and scale.target.d > 1):
        changes = {} if settings.straighten else stages.straightening(settings, True)
        yield "straighten", "Straightened", {"split": False} | changes
    if settings.split or several:
        yield "split", "A box for each piece", {"split": True}


def _panel(
    settings: Settings, key: str, title: str, changes: dict[str, Any], pair: plane.Pair
) -> Panel:
    current = all(getattr(settings, name) == value for name, value in changes.items())
    try:
        # Sampling can widen a box, and the panel in use must agree with the read-out.
        run = stages.sampled(settings) if current else stages.boxed(settings.replace(**changes))
    except ValueError as error:
        return Panel(key, title, str(error))

    def drawn(report: rucore.Report, rho: Array) -> Drawing:
        flat = report.target.d == 1
        return _curve(settings, report, rho) if flat else _contours(settings, report, rho, pair)

    report, sampler, note = run.report.lead, run.sampler, ""
    if sampler is None:
        note = f"No box: {report.verdict.replace('_', ' ')}"
        drawing = drawn(report, np.empty((0, report.target.d)))
    else:
        note = f"Wrong: misses {100 * sampler.missed:.3g}%" if region.is_cut(sampler) else ""
        parts = pieces.parts(settings, stages.Run(run.report, sampler))
        rho, piece = _accepted(settings, sampler)
        drawing = pieces.tiled(parts, [drawn(p.report, rho[piece == p.index]) for p in parts])
    chosen = run.report.settings
    return Panel(
        key,
        title,
        note,
        replace(drawing, title=title, subject=settings.density),
        url.query(changes),
        current,
        sampler.pa if sampler else None,
        *(tuple(x for x in chosen.get(name) or () if x is not None) for name in ("lam", "asinh")),
    )


def _accepted(settings: Settings, sampler: rucore.RatioOfUniforms) -> tuple[Array, Index]:
    """The first points of the sample that these settings would draw, and their pieces."""
    n = min(settings.n, DRAWS if sampler.target.d == 1 else DOTS)
    m = min(MOST_PROPOSALS, 2 * (n + 10) / max(sampler.pa, 1 / MOST_PROPOSALS))
    proposals = sampler.propose(int(m), settings.seed)
    return proposals.rho[proposals.accepted][:n], proposals.piece[proposals.accepted][:n]


def _curve(settings: Settings, report: rucore.Report, rho: Array) -> Drawing:
    axis, x = line.rho_nodes(settings, report)
    y = strip.rho_density(report, x[:, None])
    bars = frames.histogram_under(rho[:, 0], axis, x, y > 0)
    marks = (
        frames.shaded(bars),
        Line(np.column_stack([x, y]), "density", "density"),
    )
    top = line.frame_top(axis, x, y, report.cloud.rho[:, 0], report.cloud.weight, 1.0)
    return Drawing("", axis, Axis("density", 0, max(top, bars[:, 1].max(initial=0))), marks)


def _contours(settings: Settings, report: rucore.Report, rho: Array, pair: plane.Pair) -> Drawing:
    lines = plane.contour_lines(plane.rho_contours(settings, report, pair))
    x, y = plane.rho_axes(settings, report, pair)
    marks = *lines, Dots(rho[:, pair], "sample", "sample")
    return Drawing("", x, y, marks, equal_scales=frames.alike(x, y))
