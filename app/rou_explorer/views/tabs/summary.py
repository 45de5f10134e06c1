"""The "Box and summary" tab."""

from collections.abc import Iterator
from typing import Any

from rou_explorer.compute.summary import Summary
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure
from rou_explorer.views.text import render


def show(ui: Controls, settings: Settings, summary: Summary) -> Iterator[Any]:
    yield cards(ui, render("summary", "cards", summary=summary, n=settings.n))
    if summary.pairs:
        pairs = (figure(ui, f"pair{i}", each, thin=False) for i, each in enumerate(summary.pairs))
        yield ui.row("pairs", *pairs, css=style.grid())


def cards(ui: Controls, html: str) -> Any:
    return ui.text("summary", html, sheet=style.TABLES)
