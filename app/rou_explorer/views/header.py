"""The page's title, the switches for its look, and the menus."""

import asyncio
import io
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from rou_explorer import lessons, url
from rou_explorer.export import EXPORTS
from rou_explorer.export.sweeps import Sweep, sweeps
from rou_explorer.settings import DISPLAY, Settings
from rou_explorer.state.course import OWN
from rou_explorer.views import lesson, share, style
from rou_explorer.views.controls import Controls
from rou_explorer.views.material import pmui
from rou_explorer.views.offline import interactive_page
from rou_explorer.views.snapshot import snapshot

_TITLE = Markup("<h1>RoU Explorer</h1><p>The ratio-of-uniforms method, live</p>")
_TITLE_STYLE = f"""
:host > div {{ display: flex; align-items: baseline; gap: 1em; white-space: nowrap; }}
h1 {{ font-size: 1.35em; }}
p {{ color: var(--muted); overflow: hidden; text-overflow: ellipsis; }}
{style.NARROW} {{ p {{ display: none; }} }}
{style.PHONE} {{ h1 {{ font-size: 1.1em; }} }}
"""
_ITEM = ":host(div.solid) .bk-btn-group .bk-btn { border-color: transparent; text-align: left; }"


def header(ui: Controls) -> Any:
    settings = ui.store.settings
    start = url.query({key: getattr(settings, key) for key in DISPLAY})
    menus = (
        ui.menu("lessons", "Lessons", _lessons),
        share.menu(ui),
        ui.menu("export", "Export", _export),
        ui.button("restart", "Start over", partial(ui.store.open, start)),
    )
    # It is built when the menu is first opened, and must outlast the menu.
    wanted = ui.state("snapshot-wanted", set)
    wanted |= ui.opened & {"export-menu"}
    return ui.row(
        "header",
        ui.text("title", _TITLE, "flex: 1 1 9em;", _TITLE_STYLE),
        ui.switch("present", "Presenter", settings.present),
        ui.switch(
            "theme",
            "Dark",
            settings.theme == "dark",
            sets=lambda dark: {"theme": "dark" if dark else "light"},
        ),
        ui.row(
            "menus",
            *menus,
            css="gap: 0.4em;",
            phone="flex: 1 0 100%; justify-content: space-between;",
        ),
        ui.group("saver", snapshot(ui) if wanted else None),
        css="flex-wrap: wrap; gap: 0.3em 0.9em; min-height: var(--header); padding: 0.2em 1em;"
        "background: var(--card); border-bottom: 1px solid var(--rule);",
        phone="padding: 0.3em var(--gap); gap: 0.3em 0.5em;",
    )


def _item(ui: Controls, name: str, label: str, action: Callable, **params: Any) -> Any:
    def chosen() -> None:
        ui.close_menus()
        action()

    return ui.button(name, label, chosen, sheet=_ITEM, **params)


def _lessons(ui: Controls) -> Iterator[Any]:
    for i, (key, each) in enumerate(ui.store.course.offered.items(), 1):
        label = f"{'Yours:' if key == OWN else f'{i}.'} {each.title}"
        begin = partial(ui.store.apply, url.query({"lesson": key}))
        current = key == ui.store.settings.lesson
        yield _item(ui, f"lesson-{key}", label, begin, pressed=current)
    yield lesson.loader(ui, "own-lesson", "Load your own lesson…")
    yield _download(ui, "lesson.toml", "Download a template", lambda _: lessons.template())
    yield ui.hint(
        "own-lesson-help", "A lesson is a short text file. Only you see one that you load."
    )


def _export(ui: Controls) -> Iterator[Any]:
    for key, label in (("sample", "Sample (CSV)"), ("script", "Python script")):
        yield _download(ui, EXPORTS[key].name, label, EXPORTS[key].write)
    yield ui.hint("export-help", "The script draws the very same sample with rucore.")
    if (scene := ui.store.scene.value) is not None and scene.drawings:
        yield from _page(ui, sweeps(ui.store.scene.settings, scene))
    if not ui.figures:
        return

    def image(name: str, label: str, file: str, figures: list[str]) -> Any:
        return _item(ui, name, label, partial(snapshot(ui).download, file, figures))

    for kind in ("png", "svg"):
        yield image(f"all-{kind}", f"All plots ({kind.upper()})", f"plots.{kind}", [*ui.figures])
    for name, title in ui.figures.items():
        png = image(f"png-{name}", f"{title} (PNG)", f"{name}.png", [name])
        svg = image(f"svg-{name}", "SVG", f"{name}.svg", [name])
        yield ui.row(f"image-{name}", png, svg, css="justify-content: space-between;")


def _page(ui: Controls, offered: Mapping[str, Sweep]) -> Iterator[Any]:
    """The button that saves a page with no server, and the choice of its slider."""
    options = {sweep.label: key for key, sweep in offered.items()}
    sheets = [style.BASE + style.FIELD]
    slider = ui.component(
        "sweep", pn.widgets.Select, label="Its slider", options=options, stylesheets=sheets
    )

    def write(settings: Settings) -> str:
        return interactive_page(settings, slider.value)

    yield _download(ui, "explorer.html", "Interactive page", write)
    yield slider
    yield ui.hint("page-help", "One file that needs no server, and holds no uploaded table.")


def _download(ui: Controls, file: str, label: str, write: Callable) -> Any:
    """A button that saves what `write` makes of the settings, off the event loop."""

    async def content() -> io.StringIO:
        # The browser saves only data that have changed.
        button.data = None
        text = await ui.store.result(partial(write, ui.store.settings))
        if text is None:
            # The store has shown why. Panel has no other way to give up a download.
            ui.close_menus()
            raise asyncio.CancelledError
        return io.StringIO(text)

    button = ui.component(
        file,
        pmui.FileDownload,
        lambda made: made.param.update(callback=content),
        filename=file,
        label=label,
        stylesheets=[style.BASE + style.MATERIAL],
    )
    return button
