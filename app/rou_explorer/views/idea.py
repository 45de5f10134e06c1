"""The strip above the plots that defines C(r), and offers the first lesson."""

from typing import Any

from markupsafe import Markup

from rou_explorer import lessons
from rou_explorer.compute.scene import Scene
from rou_explorer.settings import Settings
from rou_explorer.views import style
from rou_explorer.views.parts import Parts
from rou_explorer.views.text import render

WORDS = f"""
:host > div {{ display: flex; align-items: center; gap: 0.2em 1.4em; }}
.definition {{ flex: none; }}
math {{ {style.MATH_FONT} font-size: 1.12em; }}
.definition p, .gloss {{ font-size: calc(0.93 * var(--size)); line-height: 1.3; }}
.definition p {{ color: var(--muted); }}
.box {{ border-bottom: 2px solid var(--box); }}
.accepted {{ color: var(--sample); font-weight: 600; }}
.gloss {{ display: var(--gloss); }}
.definition {{ display: var(--definition); align-items: baseline; gap: 0 1.4em; flex-wrap: wrap; }}
mark {{ background: color-mix(in srgb, var(--marked) 55%, transparent); color: inherit; }}
{style.NARROW} {{ :host > div {{ flex-wrap: wrap; }} .definition {{ flex: 0 1 auto; }} }}
{style.PHONE} {{ math {{ font-size: 1em; }} }}
"""


def idea(ui: Parts) -> Any:
    settings = ui.store.scene.settings
    html = words(settings, ui.store.scene.value)
    first = {"lesson": next(iter(lessons.shipped()))}
    offer = None
    if not (settings.lesson or settings.present):
        offer = ui.button(
            "first-lesson", "New here? Take lesson 1", first, pressed=True, css="flex: none;"
        )
    strip = ui.row(
        "idea",
        ui.text("idea-words", html, "flex: 1 1 20em;", WORDS),
        ui.group("offer", offer),
        css=f"{style.CARD} {style.FADES} flex: none; padding: 0.1em 1em; gap: 0.3em 1em;"
        "min-height: calc(var(--idea) - var(--gap));",
        narrow="flex-wrap: wrap; padding-block: 0.4em;",
        phone="order: 2;",
    )
    return ui.isolated_layout("idea", strip)


def words(settings: Settings, scene: Scene | None) -> Markup:
    d = len(scene.variables) if scene else 0
    sampled = bool(scene and scene.rates and scene.rates.estimated is not None)
    return render("figure", "idea", r=settings.r, d=d or 1, sampled=sampled)
