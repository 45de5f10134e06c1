"""The "Others" tab."""

from collections.abc import Iterator
from typing import Any

from rou_explorer.compute.adaptive import Refusal
from rou_explorer.compute.others import Others
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure
from rou_explorer.views.tabs.player import refusal
from rou_explorer.views.text import number, render

_SHEET = (
    f"{style.CARD} {style.grid('24em')} align-items: start; gap: 0.6em 2em; padding: 0.6em 0.9em;"
)
_COSTS = """
table { width: 100%; }
tbody th { padding-left: 0; font-weight: 400; text-align: left; }
.total > * { font-weight: 600; }
"""


def show(ui: Controls, settings: Settings, result: Others) -> Iterator[Any]:
    def words(part: str) -> Any:
        html = render("others", part, result=result, n=settings.n)
        return ui.text(f"others-{part}", html, sheet=style.TABLES + _COSTS)

    if result.cut:
        cut = "Local search has left RoU with a wrong sample, so its figures here flatter it."
        yield ui.text("others-cut", cut, style.ALERT)
    if isinstance(result.adaptive, Refusal):
        watch, costs = None, ui.column("no-adaptive", *refusal(ui, result.adaptive, "17em"))
    else:
        changes = {"tab": "step", "sampler": "adaptive"}
        watch = ui.button("watch", "Watch the hull tighten", changes, css="align-self: start;")
        costs = words("adaptive_costs")
    about = ui.column("about-adaptive", words("adaptive"), watch)
    yield ui.row("against-adaptive", about, costs, css=_SHEET)

    now, astray = ui.store.settings, None
    if result.astray:
        off = f"a probability from it is off by {number(result.astray, 2)}"
        text = (
            f"The chain has not found the whole density: {off}. Do not trust its effective draws."
        )
        astray = ui.hint("astray", text, warning=True)
    usual = ui.button(
        "usual-step",
        "Default step",
        {"step": None},
        pressed=now.step is None,
        css="align-self: start;",
    )
    about = ui.column(
        "about-metropolis",
        words("metropolis"),
        ui.slider("step", "Step size", now.step or result.step, (0.01, 10, 0.01)),
        ui.slider("burn_in", "Burn-in", now.burn_in, (0, 5000, 50)),
        usual,
        astray,
        css="gap: 0.3em;",
    )
    yield ui.row("against-metropolis", about, words("metropolis_costs"), css=_SHEET)
    for i, row in enumerate(result.rows, 1):
        plots = (figure(ui, f"chain{i}-{name}", each, height="19em") for name, each in row.items())
        yield ui.row(f"chain{i}", *plots, css=style.grid("19em"))
