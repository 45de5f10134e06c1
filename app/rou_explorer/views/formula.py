"""The sidebar's controls for a typed density."""

from collections.abc import Iterator
from typing import Any

from rou_explorer.densities import typed
from rou_explorer.views import style
from rou_explorer.views.controls import Controls

# What was found for one formula does not suit the next.
AFRESH = ("lam", "gm", "transform", "init", "angle")


def controls(ui: Controls) -> Iterator[Any]:
    settings = ui.store.settings
    label = f"Formula for {'log f' if settings.log else 'f'}"
    yield ui.entry("formula", label, settings.formula, also=AFRESH, rows=3, form="stacked one-line")
    yield ui.switch("log", "It is the log-density", settings.log)
    if typed.looks_switched(settings.formula, settings.log):
        like, turn = ("f itself", "off") if settings.log else ("log f", "on")
        yield ui.hint("switched", f"⚠ This looks like {like}. If it is, switch that {turn}.")
    found = ",".join(variable.name for variable in ui.store.variables)
    entries = (
        ui.entry(key, key.title(), value, placeholder=empty, form="stacked", css=style.GROW)
        for key, value, empty in (
            ("variables", settings.variables, found),
            ("lower", settings.lower, "none"),
            ("upper", settings.upper, "none"),
        )
    )
    yield ui.row("support", *entries)
