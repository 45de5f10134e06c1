"""The verdict, the fixes on offer and pa; and notices and progress."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from rou_explorer import url
from rou_explorer.compute.scene import Cost, Scene
from rou_explorer.densities import CATALOGUE
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.parts import Parts
from rou_explorer.views.text import render

VERDICT = f"""
.verdict {{ display: grid; gap: 0.1em; }}
strong {{ font-size: var(--headline); color: var(--wrong); }}
strong::after {{ content: var(--lost-note, none); font-size: 0.7em; color: var(--wrong); }}
:is([data-verdict="ok"], [data-verdict="waiting"]) strong {{ color: inherit; }}
[data-verdict="ok"] > span:not(.cost), .stale {{ color: var(--muted); }}
.lead small {{ margin-left: 0.6em; }}
.cost, .pieces {{ font-size: var(--prose); }}
/* It may run on above the one button that mends a cost. */
.lead:has(~ .cost) {{ white-space: nowrap; width: 0; }}
.pieces {{ display: flex; flex-wrap: wrap; gap: 0 1em; padding: 0; list-style: none; }}
{style.NARROW} {{ .lead:has(~ .cost) {{ white-space: normal; width: auto; }} }}
code {{ white-space: pre-wrap; }}
mark {{ background: var(--wrong); color: var(--card); }}
{style.PHONE} {{ strong {{ font-size: 1.15em; }} .routine {{ display: none; }} }}
"""
RATES = f"""
:host > div {{ display: grid; gap: 0.15em; font-variant-numeric: tabular-nums; }}
.figures {{ display: flex; flex-wrap: wrap; justify-content: space-between; column-gap: 1em; }}
.figures b {{ font-size: calc(1.38 * var(--headline)); line-height: 1.15; }}
.gauge {{ position: relative; height: 0.7em; background: var(--rule); border-radius: 0.2em; }}
.gauge i {{ display: block; height: 100%; background: var(--sample); border-radius: inherit; }}
u {{ position: absolute; top: -0.2em; height: 1.1em; border-left: 3px solid var(--text); }}
.under {{ display: flex; justify-content: space-between; color: var(--muted); font-size: 0.93em; }}
{style.host("flex: none; width: 30em;", "flex: 1 1 100%;")}
{style.PHONE} {{
  .under, u {{ display: none; }}
  .figures {{ font-size: 0.93em; }}
  .figures b {{ font-size: 1.4em; }}
}}
"""
_PLAIN = dict.fromkeys(
    ("lam", "gm", "transform", "angle", "asinh", "straighten", "split", "search", "init", "pair")
)


def readout(ui: Parts) -> Any:
    settings, scene = ui.store.scene.settings, ui.store.scene.value
    words: Any = "Finding the box…"
    offers, gauge, found = [], None, ui.store.cost
    cost = (
        found.value if found and scene and scene.verdict == "ok" and not scene.unfinished else None
    )
    if scene is not None:
        stale = found is not None and found.settings is not settings
        # While a lesson's question is open, the way to mend the density is its answer.
        asking = bool(settings.lesson) and not settings.answer
        words = verdict(scene, settings, cost, stale, advise=not asking)
        with ui.for_density(settings):
            offers = [
                ui.button(f"fix{i}", label, query, primary=not i)
                for i, (label, query) in enumerate(_offers(scene, settings))
                if not asking
            ]
            if cost and not offers:
                offers = [ui.button("mend", cost.fix.label, cost.fix.query, pressed=True)]
        if scene.rates:
            gauge = ui.text("rates", rates(scene), sheet=RATES)
    fixes = f"{style.WRAP} justify-content: end; max-width: 45%;"
    fixes += "align-self: end; margin-bottom: 0.3em;" * bool(cost and len(offers) == 1)
    return ui.row(
        "readout",
        ui.text("finding", words, "flex: 1 1 12em;", VERDICT),
        ui.row("fixes", *offers, css=fixes, narrow="max-width: none;") if offers else None,
        gauge,
        css=f"{style.CARD} {style.FADES} flex: none; gap: 0.3em 1.2em; padding: 0.3em 1em;"
        "min-height: var(--readout);",
        narrow="flex-wrap: wrap; min-height: 0;",
        styles=style.faded(ui.store.behind and not ui.store.moving),
    )


def verdict(
    scene: Scene,
    settings: Settings,
    cost: Cost | None = None,
    stale: bool = False,
    advise: bool = True,
) -> Markup:
    """A `cost` is `stale` if it was found before the slider moved. `advise` lets it name a fix."""
    # The menu's densities are known, so only a visitor's own can hide a mode.
    own = settings.target not in CATALOGUE or settings.prior == "formula"
    message = scene.message if advise else scene.finding or scene.message
    told = {"cost": cost, "stale": stale, "own": own, "message": message}
    return render("readout", "verdict", scene=scene, settings=settings, **told)


def rates(scene: Scene) -> Markup:
    if scene.rates is None:
        return Markup()
    return render("readout", "rates", rates=scene.rates, d=len(scene.variables))


def _offers(scene: Scene, settings: Settings) -> Iterator[tuple[str, str]]:
    """The label and query of each button beside the verdict."""
    for fix in scene.fixes:
        yield fix.label, fix.query
    if scene.verdict == "wrong":
        yield "Use global search", "search=global"
    elif scene.verdict == "stopped" and not scene.rates:
        yield "Try again", ""
    elif scene.verdict == "error" and _any_set(settings, *_PLAIN.keys() - {"gm", "init"}):
        yield "Use plain settings", url.query(_PLAIN)
    prior = ("prior", "min_xi", "max_xi")
    if scene.verdict in ("error", "improper") and settings.fitted and _any_set(settings, *prior):
        yield "Use the first prior", url.query(dict.fromkeys(prior))


def _any_set(settings: Settings, *keys: str) -> bool:
    return any(getattr(settings, key) != settings.param[key].default for key in keys)


def notices(ui: Parts) -> Any:
    if not ui.store.notices:
        return None
    return ui.row(
        "notices",
        ui.text("messages", render("readout", "notices", messages=ui.store.notices), style.GROW),
        ui.button("dismiss", "Dismiss", partial(ui.store.notify, [])),
        css=f"{style.ALERT} flex: none;",
    )


def progress(ui: Parts) -> Any:
    """A bar that floats over the top of the page while there is long work."""
    work, bar = ui.store.progress, None
    if work is not None:
        done = -1 if work.fraction is None else min(100, round(100 * work.fraction))
        bar = ui.row(
            "progress",
            ui.text("stage", render("readout", "progress", progress=work)),
            ui.component("bar", pn.indicators.Progress, value=done, width=140, height=14),
            ui.button("cancel", "Cancel", ui.store.cancel),
            css=f"{style.CARD} border-color: var(--sample); margin: 0.3em; padding: 0.2em 0.8em;",
        )
    floating = "position: sticky; top: 0; z-index: 20; height: 0; align-items: start;"
    return ui.row("floating", bar, css=f"{floating} justify-content: center;")
