"""The "Posterior" tab."""

from collections.abc import Iterator
from typing import Any

from rou_explorer.compute.posterior import Posterior
from rou_explorer.drawing import Drawing
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure
from rou_explorer.views.model import tail_switch
from rou_explorer.views.text import render

_CARD = f"{style.CARD} gap: 0.3em; padding: 0.5em 0.9em;"
_BESIDE = "flex-wrap: wrap; align-items: center; gap: 0 1.2em;"
_LEVELS = """
th, td { padding-block: 0.1em; }
.picked { font-weight: 700; color: var(--mode); }
.headline { display: flex; flex-wrap: wrap; align-items: center; gap: 0 0.9em; }
.headline b { font-size: 2.3em; line-height: 1.15; }
.headline strong { display: block; }
"""


def show(ui: Controls, settings: Settings, result: Posterior) -> Iterator[Any]:
    def plot(name: str, drawing: Drawing, **params: Any) -> Any:
        return figure(ui, name, drawing, subject=settings.density, thin=False, **params)

    def words(part: str, css: str = "", sheet: str = "") -> Any:
        html = render("posterior", part, result=result, settings=settings)
        return ui.text(f"posterior-{part}", html, css, style.TABLES + sheet)

    tall = {"height": "auto", "css": "min-height: 28em;", "caption": "5.2em"}
    if result.wrong:
        wrong = "All of this is wrong: local search left the box too small."
        yield ui.text("posterior-wrong", wrong, style.ALERT)
    # The switch stays when there is no fit, since the wrong tail may be the cause.
    switch = tail_switch(ui)
    if result.description or switch is not None:
        heading = ui.row("sentence", words("sentence", "flex: 0 1 auto;"), switch, css=_BESIDE)
        cautions = words("cautions") if result.cautions else None
        yield ui.column("posterior-fitted", heading, cautions, css=f"{_CARD} flex: none;")
    answer = []
    if result.levels:
        period = ui.entry("period", "Return period, years", ui.store.settings.period)
        parts = words("levels", sheet=_LEVELS), period, words("assumption")
        answer = [
            ui.column("levels", *parts, css=_CARD),
            plot("answer", result.levels.drawing, **tall),
        ]
    elif result.groups:
        means = words("means", f"{_CARD} max-height: 32em; overflow: auto;")
        answer = [means, plot("answer", result.groups.drawing, **tall)]
    elif result.table is None:
        answer = [words("missing", _CARD)]
    if result.data and not result.groups:
        answer.append(plot("data", result.data, **tall))
    yield ui.row("answers", *answer, css=style.grid())
    if result.marginals:
        marginals = (
            plot(f"marginal{i}", each, height="19em") for i, each in enumerate(result.marginals)
        )
        yield ui.row("marginals", *marginals, css=style.grid("17em"))
    yield words("cards")
