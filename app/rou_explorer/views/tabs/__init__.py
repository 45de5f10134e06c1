"""The row of tabs, and the view of the open one."""

from collections.abc import Callable, Iterator
from typing import Any

from rou_explorer.state.worker import explain
from rou_explorer.tabs import FIRST, TABS
from rou_explorer.views import style
from rou_explorer.views.controls import Controls
from rou_explorer.views.tabs import compare, curves, others, player, posterior, summary
from rou_explorer.views.text import render

# Each takes the controls, the settings behind a result and the result, and yields its rows.
VIEWS: dict[str, Callable[..., Iterator[Any]]] = {
    "box": summary.show,
    "posterior": posterior.show,
    "compare": compare.show,
    "curves": curves.show,
    "step": player.show,
    "others": others.show,
}


def strip(ui: Controls) -> Any:
    return ui.tabs({key: tab.label for key, tab in TABS.items() if tab.applies(ui.store.settings)})


def body(ui: Controls) -> Any:
    store = ui.store
    live = TABS[store.settings.tab].live
    # A curve's marker does not wait for a result.
    rows = ui.unless_dragging(_rows, store.tab, store.settings.tab == "curves" and store.settings)
    stale = store.tab is not None and store.tab.settings is not store.settings
    return ui.column(
        "open-tab",
        *rows,
        # A tab that was chosen can be scrolled to the top of the screen before it is filled.
        css=style.FADES + "min-height: var(--tab-height);",
        phone="order: 3;",
        styles=style.faded(stale and not (store.moving and live))
        | {"--tab-height": "0" if store.settings.tab == FIRST else "calc(var(--screen) - 4em)"},
    )


def _rows(ui: Controls) -> list[Any]:
    result, key = ui.store.tab, ui.store.settings.tab
    if result is None or result.settings.tab != key:
        # In the summary's own pane, since new text costs far less than a new layout.
        return [ui.column(f"tab-{FIRST}", summary.cards(ui, "Working…" * ui.store.busy))]
    if isinstance(result.value, Exception):
        why = render("readout", "notices", messages=[explain(result.value)])
        return [ui.text("tab-refused", why, style.ALERT)]
    with ui.for_density(result.settings):
        # See `Parts.group` for why these go in one layout of their own.
        return [ui.column(f"tab-{key}", *VIEWS[key](ui, result.settings, result.value))]
