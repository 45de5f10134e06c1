"""The "Compare" tab."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from rou_explorer.compute.compare import Comparison, Panel
from rou_explorer.drawing import Drawing
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure, legend
from rou_explorer.views.text import render

_HEIGHT = "clamp(20em, (var(--screen) - var(--lesson)) / 2 - 5.2em, 30em)"
_PA = ".panel-pa { font-size: 1.6em; font-variant-numeric: tabular-nums; }"


def show(ui: Controls, settings: Settings, result: Comparison) -> Iterator[Any]:
    drawn = [panel.drawing for panel in result.panels if panel.drawing]
    lead = (
        "The closer the density of ρ is to a round normal, the higher pa. Click a panel to use it."
    )
    yield _lead(ui, "panels", lead, drawn)
    yield ui.row("panels", *(_panel(ui, each) for each in result.panels), css=style.grid("13.5em"))
    lead = (
        "Follow the same five points from θ to ρ, under the settings in use. "
        "The sampler goes the other way."
    )
    yield _lead(ui, "stages", lead, list(result.strip.values()))
    stages = (
        figure(
            ui,
            f"stage-{stage}",
            drawing,
            ui.hint(
                f"stage-{stage}-caption", drawing.caption, css="height: 2.8em; padding: 0 0.6em;"
            ),
            height=_HEIGHT,
            caption=None,
        )
        for stage, drawing in result.strip.items()
    )
    yield ui.row("stages", *stages, css=style.grid("13.5em"))


def _lead(ui: Controls, name: str, text: str, drawings: list[Drawing]) -> Any:
    """A sentence, and one legend for several plots."""
    keys = None
    if drawings:
        marks = tuple(mark for drawing in drawings for mark in drawing.marks)
        keys = legend(ui, name, replace(drawings[0], marks=marks, caption=""))
    words = ui.text(f"{name}-text", text, "flex: 1 1 auto;")
    return ui.row(f"{name}-lead", words, keys, css=style.WRAP)


def _panel(ui: Controls, panel: Panel) -> Any:
    name = f"panel-{panel.key}"
    if panel.drawing is None:
        css = f"{style.CARD} background: none; border-style: dashed; padding: 0.5em 0.8em;"
        why = render("teaching", "absent", panel=panel)
        return ui.text(f"absent-{panel.key}", why, f"{css} color: var(--muted);")
    label = "In use" if panel.current else "Use"
    use = partial(ui.apply, panel.query)
    foot = ui.row(
        f"{name}-foot",
        ui.text(f"{name}-pa", render("teaching", "panel_pa", panel=panel), style.GROW, _PA),
        ui.button(
            f"{name}-use",
            label,
            use,
            pressed=panel.current,
            css="flex: none;",
        ),
        css="flex: none; min-height: 2.4em; padding: 0 0.6em;",
    )
    return figure(
        ui,
        name,
        panel.drawing,
        foot,
        height=_HEIGHT,
        caption=None,
        title=render("teaching", "panel_title", panel=panel),
        on_tap=lambda _: use(),
        css="border-color: var(--sample); box-shadow: 0 0 0 2px var(--sample);" * panel.current,
    )
