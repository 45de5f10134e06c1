"""The "pa curves" tab."""

import math
from collections.abc import Iterator
from typing import Any

from rou_explorer import url
from rou_explorer.compute.curves import Curve, Curves
from rou_explorer.drawing import Drawing
from rou_explorer.settings import Settings
from rou_explorer.views import lesson, style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure
from rou_explorer.views.text import number, probability, render

# Against r, the angle, and a λ or an s for each of three variables.
USUAL_CURVES = 5


class _Shown:
    """A curve stays, faded, until its successor comes, since its slider may be in use."""

    def __init__(self) -> None:
        self._density: Any = None
        self._curves: dict[str, Curve] = {}

    def take(self, settings: Settings, result: Curves) -> list[Curve]:
        done = len(result.curves) >= result.expected and not any(
            curve.sweep.rough for curve in result.curves
        )
        if done or settings.density is not self._density:
            self._density, self._curves = settings.density, {}
        for curve in result.curves:
            if not (curve.sweep.rough and curve.key in self._curves):
                self._curves[curve.key] = curve
        return list(self._curves.values())


def show(ui: Controls, settings: Settings, result: Curves) -> Iterator[Any]:
    # They name controls that a lesson may not have come to.
    notes = () if settings.lesson else result.notes
    yield ui.text("curves-lead", render("teaching", "curves_lead", notes=notes))
    # The layout is that of the finished tab, so that curves do not move as more arrive.
    wide, tall = result.expected in (0, 1, 3), result.expected < 3
    height = "clamp(30em, var(--screen) - var(--lesson) - 14em, 42em)" if tall else "26em"
    shown = ui.state("curves-shown", _Shown).take(settings, result)
    curves = [_curve(ui, curve, result, height) for curve in shown]
    # The first plot comes alone, and so comes sooner.
    sketching = any(curve.sweep.rough for curve in shown)
    dimension = None
    if not sketching:
        order = _order(ui, result.dimension)
        dimension = figure(ui, "curve-d", result.dimension, height=height, narrow=order)
    waiting = (
        ui.hint(f"tracing{i}", "Tracing…", css=f"{style.CARD} padding: 0.8em; height: {height};")
        for i in range(len(curves), result.expected)
    )
    places = [*curves, *waiting]
    places += [None] * (USUAL_CURVES - len(places))
    yield ui.row(
        "curves",
        *(ui.group(f"curve-place{i}", each) for i, each in enumerate(places)),
        ui.group("curve-d-place", dimension),
        css=f"{style.grid()} grid-template-columns: repeat({3 - wide}, minmax(0, 1fr));",
        narrow=style.grid(),
    )


def _curve(ui: Controls, curve: Curve, result: Curves, height: str) -> Any:
    name, value = f"curve-{curve.key}", _value(curve, ui.store.settings)
    (step, decimals), apply = _notch(curve), ui.apply
    under = ui.column(
        f"{name}-under",
        *() if curve.sweep.rough else _controls(ui, curve, value),
        css="flex: none; gap: 0.2em; padding: 0.2em 0.6em 0; min-height: 4.3em;",
    )

    def choose(x: float) -> None:
        chosen = round(min(max(x, curve.span[0]), curve.span[1]) / step) * step
        apply(url.query(curve.sets(round(chosen, decimals))))

    return figure(
        ui,
        name,
        curve.drawing.at(value),
        under,
        height=height,
        on_tap=choose,
        css=style.FADES,
        narrow=_order(ui, curve.drawing),
        styles=style.faded(not curve.sweep.rough and curve not in result.curves),
    )


def _order(ui: Controls, drawing: Drawing) -> str:
    """Where the curves are stacked, the one that a lesson names comes first."""
    return "order: -1;" * lesson.names(ui, drawing.title)


def _notch(curve: Curve) -> tuple[float, int]:
    """The step of its slider, and the decimals of a setting."""
    if curve.key.startswith("asinh"):
        decimals = 2 - math.floor(math.log10(curve.span[1]))
        return 10.0**-decimals, decimals
    return (1, 1) if curve.key == "angle" else (0.01, 2)


def _controls(ui: Controls, curve: Curve, value: float) -> Iterator[Any]:
    name, angle, now = f"curve-{curve.key}", curve.key == "angle", ui.store.settings
    step, decimals = _notch(curve)
    label, tip = "Angle" if angle else f"Along {curve.symbol}", f"Set {curve.symbol}."
    yield ui.slider("angle" if angle else name, label, value, (*curve.span, step), tip, curve.sets)
    choices = []
    if curve.sweep.best:
        at, top = curve.sweep.best
        place = number(round(at, decimals))
        best = f"Best: {f'{place}°' if angle else f'{curve.symbol} = {place}'}, {_pa(top)}"
        choices.append(ui.button(f"{name}-best", best, curve.sets(at)))
    if angle:
        label, pressed = f"Cholesky: {_pa(curve.cholesky)}", now.rotate and now.angle is None
        changes = {"angle": None, "rotate": True}
        choices.append(ui.button("cholesky", label, changes, pressed=pressed))
    facts = render("teaching", "curve_facts", curve=curve)
    words = ui.text(f"{name}-facts", facts, "flex: 1 1 auto;")
    yield ui.row(f"{name}-choices", words, *choices, css=style.WRAP)


def _value(curve: Curve, now: Settings) -> float:
    """The setting as it is now, so that the marker follows a drag while curves are being traced."""
    if not curve.key[-1].isdigit():
        return getattr(now, curve.key) or 0.0
    chosen, j = getattr(now, curve.key[:-1]), int(curve.key[-1]) - 1
    typed = chosen[j] if isinstance(chosen, tuple) and j < len(chosen) else None
    return next(value for value in (typed, curve.value, 1.0) if value is not None)


def _pa(value: float) -> str:
    return "no box" if math.isnan(value) else f"pa {probability(value)}"
