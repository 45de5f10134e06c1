"""The "pa curves" tab: computed pa against r, each λ and s, the angle and the dimension."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

import rucore
from rou_explorer.compute import frames, stages
from rou_explorer.compute.compare import NO_BOX_COX
from rou_explorer.compute.original import whole
from rou_explorer.compute.sweep import DECIMALS, DRAWN_NODES, Sweep, sketch, sweep
from rou_explorer.drawing import Area, Axis, Drawing, Line, Mark, Pins, indexed
from rou_explorer.settings import Settings
from rucore.progress import announce

# Most densities have no box at r = 0 and have one just above, which saves a bisection.
R_NODES = (0, 10.0**-DECIMALS, 0.1, 0.3, 0.6, 1, 1.8, 3)
# Boxes nearer to r = 0 take longest to find, so a sketch skips them.
SKETCH_FROM = 0.3
LAM_NODES = (-1, -0.4, 0, 0.4, 1, 2)
S_NODES = (0.05, 0.2, 0.5, 1, 2, 4)
# A quarter turn only swaps the box's sides, so pa repeats.
PERIOD = 90
ANGLE_NODES = (0, 15, 30, 45, 60, 75, PERIOD)
DIMENSIONS = range(1, 9)
CORRELATION = 0.9
# A frame reaches no further beyond the range with a box than this many times its width.
CLOSE_UP = 1.5
# The room in a cache that one value of pa takes.
NUMBER = 0.01

Sets = Callable[[Any], dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Curve:
    """pa against one setting, with the others as they are.

    Attributes
    ----------
    key
        "r", "angle", or "lam" or "asinh" and the variable's number. It names the slider too.
    span
        The range that was traced.
    sets
        From a value to the changes of settings that give it.
    value, pa
        Where the setting is now: None if it is not in use, and a pa of NaN with no box.
    cholesky
        The pa that an angle is tried against.
    """

    key: str
    symbol: str
    span: tuple[float, float]
    sets: Sets
    sweep: Sweep
    value: float | None
    pa: float
    drawing: Drawing
    cholesky: float = math.nan


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves so far, of as many as are `expected`. `notes` say why one is missing."""

    curves: tuple[Curve, ...]
    dimension: Drawing
    notes: tuple[str, ...]
    expected: int = 0


def compute(settings: Settings) -> Iterator[Curves]:
    """Ever more of the curves, so that the first is shown while the others are being traced."""
    stages.boxed(settings)
    local = "The curves are for the true box, which local search may not find."
    notes: tuple[str, ...] = (local,) if settings.search == "local" else ()
    settings = settings.replace(search="global")
    target = stages.target(settings)
    found = Curves((), _dimension_plot(target.d, _pa(settings)), notes)
    if not whole(settings).proper:
        yield replace(found, notes=("This density is improper: no setting gives it a box.",))
        return

    options = stages.boxed(settings).report.settings
    scales = [j for j, s in enumerate(options.get("asinh") or ()) if s is not None]
    expected = 1 + len(_powered(target, options)) + len(scales) + (target.d == 2)
    for curve in _r_curves(settings, options):
        yield (found := replace(found, curves=(curve,), expected=expected))
    for j in scales:
        yield (found := replace(found, curves=(*found.curves, _asinh_curve(settings, options, j))))
    try:
        for curve in _lambda_curves(settings):
            yield (found := replace(found, curves=(*found.curves, curve)))
    except ValueError as error:
        notes = (*notes, f"There is no curve against λ. {error}")
        yield (found := replace(found, notes=notes, expected=len(found.curves) + (target.d == 2)))
    if target.d == 2:
        yield replace(found, curves=(*found.curves, _angle_curve(settings, options)))


def _pa(settings: Settings) -> float:
    sampler = stages.boxed(settings).sampler
    return sampler.pa if sampler else math.nan


def _reaching(nodes: Sequence[float], value: float | None) -> tuple[float, ...]:
    """Nodes that go on to a power of ten, if a typed value lies beyond them."""
    if value is None or nodes[0] <= value <= nodes[-1]:
        return tuple(nodes)
    far = math.copysign(10.0 ** math.ceil(math.log10(abs(value))), value)
    return tuple(sorted({*nodes, far / 2, far}))


def _pa_at(settings: Settings, along: Any, fixed: dict[str, Any], value: float) -> float:
    def search() -> float:
        announce(f"Tracing pa against {along if isinstance(along, str) else 'λ'}")
        return float(rucore.pa_curve(stages.target(settings), along, [value], **fixed)[0])

    return stages.cached(settings, ("pa", along, value, *sorted(fixed.items())), search, NUMBER)


def _r_curves(settings: Settings, options: dict[str, Any]) -> Iterator[Curve]:
    """A sketch, and then the curve."""
    fixed = options | {"r": 0.5}
    caption = "Heavier tails need a larger r. For normals the best is 1/2."

    def curve(found: Sweep) -> Curve:
        return _curve(settings, "r", "r", lambda r: {"r": r}, found, settings.r, caption)

    nodes = _reaching(R_NODES, settings.r)
    known = {r: _pa_at(settings, "r", fixed, r) if r >= SKETCH_FROM else math.nan for r in nodes}
    yield curve(sketch(known))
    yield curve(_sweep(settings, "r", R_NODES, fixed, settings.r))


def _sweep(
    settings: Settings,
    along: Any,
    nodes: Sequence[float],
    fixed: dict[str, Any],
    value: float | None = None,
) -> Sweep:
    """`fixed` must not follow the swept setting, so that a drag of it finds the curve cached."""
    pa_at = partial(_pa_at, settings, along, fixed)

    def through(points: Sequence[float]) -> Sweep:
        key = "sweep", along, points, tuple(sorted(fixed.items()))
        return stages.cached(settings, key, lambda: sweep(pa_at, points))

    found = through(_reaching(nodes, value))
    if (
        value is not None
        and any(low < value < high for low, high in found.gaps)
        and _pa(settings) > 0
    ):
        # A narrow range with a box lies between the nodes.
        return through(tuple(sorted({*_reaching(nodes, value), value})))
    return found


def _powered(target: rucore.Target, options: dict[str, Any]) -> list[int]:
    """The variables that can take Box-Cox, and do not have asinh."""
    straighten, scales = "straighten" in options, options.get("asinh") or [None] * target.d
    positive = rucore.positive_variables(target, options["transform"], straighten=straighten)
    return [j for j, s in enumerate(scales) if positive[j] and s is None]


def _asinh_curve(settings: Settings, options: dict[str, Any], j: int) -> Curve:
    scales, target = options["asinh"], stages.target(settings)

    def sets(value: Any) -> dict[str, Any]:
        return {"asinh": (*scales[:j], value, *scales[j + 1 :])}

    # A sweep tries three decimals, so it runs in units of the scale's power of ten.
    unit = 10.0 ** math.floor(math.log10(scales[j]) + 0.5)

    def pa_at(value: float) -> float:
        announce("Tracing pa against s")
        return float(rucore.pa_curve(target, "r", [settings.r], **options | sets(unit * value))[0])

    key = "sweep", j, unit, tuple(sorted((options | sets(None)).items()))
    found = stages.cached(settings, key, lambda: sweep(pa_at, S_NODES).scaled(unit))
    caption = "Tails are lightened beyond about s. A small s makes the centre too flat."
    return _curve(
        settings, f"asinh{j + 1}", indexed("s", j, target.d), sets, found, scales[j], caption
    )


def _lambda_curves(settings: Settings) -> Iterator[Curve]:
    """With Box-Cox off, these show what switching it on would give."""
    target, in_use = stages.target(settings), settings.lam is not None
    report = stages.boxed(settings).report
    if report.lead is not report:
        raise ValueError("Each piece chooses its own transformations.")
    if not in_use and not any(stages.positive(settings)):
        raise ValueError(NO_BOX_COX)
    if not _powered(target, report.settings):
        raise ValueError("asinh has taken the place of Box-Cox.")
    if not in_use and report.settings.get("asinh"):
        raise ValueError("Box-Cox is off.")
    base = settings if in_use else settings.replace(lam="auto", gm=None)
    options = stages.boxed(base).report.settings
    lam, gm = options["lam"], options["gm"]
    for j in _powered(target, options):
        fixed = options | {"lam": (*lam[:j], 1.0, *lam[j + 1 :])}
        found = _sweep(base, j, LAM_NODES, fixed, lam[j])
        symbol = indexed("λ", j, target.d)

        def sets(value: Any, j: int = j) -> dict[str, Any]:
            return {"lam": (*lam[:j], value, *lam[j + 1 :]), "gm": gm}

        caption = (
            "The peak is near the λ that takes the skewness away."
            if in_use
            else "Box-Cox is off. Choosing a λ here switches it on."
        )
        value = lam[j] if in_use else None
        yield _curve(settings, f"lam{j + 1}", symbol, sets, found, value, caption)


def _angle_curve(settings: Settings, options: dict[str, Any]) -> Curve:
    cholesky = _pa(settings.replace(rotate=True, angle=None))
    quarter = _sweep(settings, "angle", ANGLE_NODES, options | {"angle": 0.0, "rotate": False})
    reach = PERIOD if abs(settings.angle or 0) <= PERIOD else 2 * PERIOD
    shifts = range(-reach, reach, PERIOD)
    turn = Sweep(
        np.concatenate([quarter.points + np.array([shift, 0]) for shift in shifts]),
        quarter.best,
        tuple((low + shift, high + shift) for shift in shifts for low, high in quarter.gaps)
        if quarter.best
        else ((-reach, reach),),
    )
    value = 0.0 if settings.angle is None and not settings.rotate else settings.angle
    level = np.array([[-reach, cholesky], [reach, cholesky]])
    rival = Line(level[np.isfinite(level[:, 1])], "density", "Cholesky", width=1.5, dashed=True)
    caption = "An angle only turns the axes. The Rotation switch (Cholesky) also shears them."
    curve = _curve(settings, "angle", "angle", lambda x: {"angle": x}, turn, value, caption, rival)
    return replace(curve, cholesky=cholesky)


def _curve(
    settings: Settings,
    key: str,
    symbol: str,
    sets: Sets,
    found: Sweep,
    value: float | None,
    caption: str,
    *others: Mark,
) -> Curve:
    ends = np.append(found.points[:, 0], found.gaps)
    span = float(ends.min()), float(ends.max())
    heights = np.concatenate([found.points[:, 1], *(mark.points[:, 1] for mark in others)])
    top = frames.HEADROOM * float(np.nanmax(heights, initial=0)) or 1.0
    # The shading runs on above the frame, which may be taller than this curve needs.
    shades = [frames.rectangle([low, 0], [high, 2]) for low, high in found.gaps if _wide(low, high)]
    marks = [
        Area(frames.joined(shades), "wrong", "no box"),
        *others,
        Line(found.points, "density", width=2.5, dashed=found.rough),
        Pins(np.reshape(found.best or (), (-1, 2)), "mode", "best", "triangle"),
    ]
    pa = math.nan if value is None else _pa(settings)
    if value is not None:
        marks.append(_marker(found, span, value, pa))
    label = "angle, in degrees" if key == "angle" else symbol
    axis = Axis(label, *_frame(found, span, value))
    drawing = Drawing(
        f"pa against {'the angle' if key == 'angle' else symbol}",
        axis,
        Axis("pa", 0, top),
        tuple(marks),
        caption,
        (settings.density, axis),
    )
    return Curve(key, symbol, span, sets, found, value, pa, drawing)


def _frame(found: Sweep, span: tuple[float, float], value: float | None) -> tuple[float, float]:
    """The whole span, or a close-up of a narrow range with a box if the setting is near it."""
    x = found.points[np.isfinite(found.points[:, 1]), 0]
    room = CLOSE_UP * float(np.ptp(x)) if x.size else 0.0
    if not room:
        return span
    low, high = max(span[0], float(x[0]) - room), min(span[1], float(x[-1]) + room)
    return (low, high) if value is None or low <= value <= high else span


def _wide(low: float, high: float) -> bool:
    return round(high - low, DECIMALS) > 10.0**-DECIMALS


def _marker(found: Sweep, span: tuple[float, float], value: float, pa: float) -> Pins:
    """The current point, at every place on the curve, with the setting as its time."""
    grid = np.linspace(*span, DRAWN_NODES)
    points = found.points if found.points.size else np.column_stack([grid, np.zeros_like(grid)])
    points = np.nan_to_num(np.vstack([[value, pa], points]))
    points = points[np.unique(points[:, 0], return_index=True)[1]]
    walls = np.concatenate([[-np.inf], (points[1:, 0] + points[:-1, 0]) / 2, [np.inf]])
    return Pins(points, "sample", "now", times=np.column_stack([walls[:-1], walls[1:]]))


def _dimension_plot(d: int, pa: float) -> Drawing:
    def normals(correlation: float, label: str) -> Line:
        log_pa = np.log10([rucore.normal_pa(k, correlation=correlation) for k in DIMENSIONS])
        return Line(np.column_stack([DIMENSIONS, log_pa]), "density", label, 2.5)

    here = np.array([[d, np.log10(pa)]])
    marks = (
        normals(0.0, "independent"),
        replace(normals(CORRELATION, f"correlation {CORRELATION}"), dashed=True),
        Pins(here[np.isfinite(here[:, 1])], "sample", "this density"),
    )
    x, y = np.concatenate([mark.points for mark in marks]).T
    return Drawing(
        "pa against d, for normals",
        frames.around("number of variables d", x),
        frames.around("pa", np.append(y, 0), log=True),
        marks,
        "At r = 1/2, each variable about halves pa. Correlation costs far more, until rotation "
        "removes it.",
        (d,),
    )
