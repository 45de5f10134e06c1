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
    result, key = store.tab, store.settings.tab
    rows: list[Any] = []
    if result is None or result.settings.tab != key:
        rows = [ui.hint("working", "Working…")] if store.busy else []
    elif isinstance(result.value, Exception):
        why = render("readout", "notices", messages=[explain(result.value)])
        rows = [ui.text("tab-refused", why, style.ALERT)]
    else:
        rows = list(VIEWS[key](ui, result.settings, result.value))
    stale = result is not None and result.settings is not store.settings
    return ui.column(
        "open-tab",
        *rows,
        # A tab that was chosen can be scrolled to the top of the screen before it is filled.
        css=style.FADES + "min-height: calc(var(--screen) - 4em);" * (key != FIRST),
        phone="order: 3;",
        styles=style.faded(stale and not (store.moving and TABS[key].live)),
    )
