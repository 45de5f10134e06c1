"""The whole explorer, put together from the other views."""

import logging
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from rou_explorer import url
from rou_explorer.compute.scene import PLOTS, TITLES
from rou_explorer.densities import uploaded
from rou_explorer.state.store import Store
from rou_explorer.state.worker import explain
from rou_explorer.views import header, idea, lesson, readout, sidebar, source, style, tabs
from rou_explorer.views.browser import browser
from rou_explorer.views.controls import Controls
from rou_explorer.views.figure import figure

logger = logging.getLogger(__name__)

_SIZES = {
    "--gap": "calc(0.6 * var(--size))",
    "--header": "calc(3 * var(--size))",
    "--sidebar": "20em",
    "--readout": "6.3em",
    "--idea": "calc(4.9 * var(--size))",
    "--gloss": "block",
    "--definition": "block",
    "--subtitle": "2.5em",
    "--headline": "1.45em",
    "--legend": "7.6em",
    "--lesson": "0px",
    "--tabs": "2.4em",
    "--prose": "var(--size)",
    "--math": "0.93",
    "--captions": "block",
}
# The plots give up their captions to a lesson, and keep their legends.
_IN_LESSON = {
    "--lesson": "calc(9 * var(--size))",
    "--idea": "calc(2.7 * var(--size))",
    "--gloss": "none",
    "--definition": "flex",
    "--readout": "5em",
    "--legend": "3.9em",
    "--tabs": "0px",
    "--captions": "none",
}
# Larger type must still leave the verdict and the plots on a 1366×768 projector.
_PRESENTING = {
    "--gap": "calc(0.4 * var(--size))",
    "--header": "calc(2.6 * var(--size))",
    "--sidebar": "17em",
    "--idea": "calc(2.4 * var(--size))",
    "--gloss": "none",
    "--definition": "flex",
    "--readout": "5em",
    "--headline": "1.25em",
    "--prose": "calc(0.9 * var(--size))",
    "--math": "0.8",
}
# The height of the first screen in someone else's page, where they may have set `--height`.
_EMBEDDED_SCREEN = "var(--height, calc(52 * var(--size)))"
# Bokeh would not notice if a longer verdict took room from the plots, so theirs is worked out.
_PLOTS = (
    "clamp(18em, var(--screen) - var(--header) - var(--lesson) - var(--readout) - var(--idea)"
    " - var(--tabs) - 3 * var(--gap), (100vw - var(--sidebar)) / 3 + var(--legend) + 3em)"
)


class Page:
    """Shows a store, and follows it. One that has the window to itself keeps the URL in step."""

    def __init__(self, store: Store, whole_window: bool) -> None:
        self.ui = Controls(store, whole_window)
        store.start()
        # A server sends the controls first, and the browser builds them while it builds the plots.
        self._plotting = not store.loop.served
        self.layout = self._show()
        self._plotting = True
        store.param.watch(lambda _: self._follow(), "changed", onlychanged=False)
        store.param.watch(lambda _: self._follow(tabs.body), "tab")
        store.param.watch(lambda _: self._follow(readout.readout), "cost")
        store.param.watch(lambda _: readout.progress(self.ui), "progress")
        if store.loop.served:
            store.redraw()

    def _follow(self, view: Callable[[Controls], Any] | None = None) -> None:
        """Run one view, or all. An open menu may list the tab's plots."""
        part = None if self.ui.opened else view
        try:
            with self.ui.showing(whole=part is None):
                if part is None:
                    self._show()
                else:
                    part(self.ui)
        except Exception as error:
            logger.exception("A view failed")
            store = self.ui.store
            if store.notices != [explain(error)]:
                store.tab = None
                store.notify([explain(error)])

    def _show(self) -> Any:
        ui, settings = self.ui, self.ui.store.settings
        own_data = settings.target == uploaded.KEY
        plots, tab = self._plots(own_data), ui.isolated_layout("tab", tabs.body(ui))
        main = ui.column(
            "main",
            ui.group("course", ui.unless_dragging(lesson.lesson)),
            ui.group("top", readout.notices(ui)),
            ui.isolated_layout("readout", readout.readout(ui)),
            ui.group("given", ui.unless_dragging(source.source)),
            ui.group("way-in", None if own_data else ui.unless_dragging(idea.idea)),
            plots,
            *() if settings.awaits_data else (ui.unless_dragging(tabs.strip), tab),
            css=style.GROW,
            phone="display: contents;",
        )
        body = ui.row(
            "body",
            ui.isolated_layout("controls", sidebar.sidebar(ui)),
            main,
            css="align-items: start; gap: var(--gap); padding: var(--gap);",
            phone="flex-direction: column; align-items: stretch; padding-bottom: 4em;",
        )
        client = browser(ui)
        if self.ui.whole_window and not ui.store.moving:
            client.address = url.write(settings)
        ui.widgets.refresh()
        return ui.column(
            "explorer",
            ui.isolated_layout("progress", readout.progress(ui)),
            ui.unless_dragging(header.header),
            body,
            client,
            ui.unless_dragging(source.drop_target),
            css="gap: 0; width: 100%; background: var(--page);"
            + ("min-height: 100vh;" if ui.whole_window else "container-type: inline-size;"),
            sizing_mode="stretch_width",
            styles=self._variables(),
        )

    def _plots(self, own_data: bool) -> Any:
        scene = self.ui.store.scene.value
        # If the plots need several rows, the lesson's comes first, or else the one that r moves.
        # A marked bar is wanted beside its wedge.
        first = next((name for name in PLOTS if lesson.names(self.ui, TITLES[name])), "region")
        order = dict.fromkeys(PLOTS, 4 if own_data else 2)
        if not own_data:
            order |= {"theta": 1} if self.ui.store.settings.mark_bar is not None else {}
            order[first] = 0
        figures = (
            figure(
                self.ui,
                name,
                drawing,
                blank="Nothing to draw" if scene else "",
                height="32em" if own_data else "auto",
                caption="var(--legend)",
                css=style.FADES,
                narrow=f"height: calc(25em + var(--legend)); order: {order[name]};",
                phone=f"height: calc(25.5em + var(--legend)); order: {order[name]};",
            )
            for name, drawing in zip_longest(PLOTS, scene.drawings if scene else ())
            if self._plotting and (drawing is not None or not own_data)
        )
        return self.ui.row(
            "plots",
            *figures,
            css="display: grid; grid-template: minmax(0, 1fr) / repeat(3, minmax(0, 1fr));"
            + "align-items: stretch; gap: var(--gap);"
            # With one's own data the answer comes first, and the sampler's plots follow it.
            + ("order: 1;" if own_data else f"height: {_PLOTS};"),
            narrow=f"{style.grid('17em')} grid-template-rows: none; height: auto;",
            phone="display: contents;",
            css_classes=["plots", "linked"],
        )

    def _variables(self) -> dict[str, str]:
        settings = self.ui.store.settings
        return (
            settings.look.css()
            | _SIZES
            | {"--screen": "100vh" if self.ui.whole_window else _EMBEDDED_SCREEN}
            # In a notebook's cell the plots are narrower, and their legends take more lines.
            | ({} if self.ui.whole_window else {"--legend": "10em"})
            | (_IN_LESSON if settings.lesson else {})
            | (_PRESENTING if settings.present else {})
        )
