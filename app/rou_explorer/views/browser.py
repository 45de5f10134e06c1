"""The few things that only the browser can do. `browser.js` is the other half."""

from functools import partial
from typing import Any

import param
from panel.custom import JSComponent

from rou_explorer.limits import MAX_UPLOAD_BYTES
from rou_explorer.state.intake import too_large
from rou_explorer.url import shorten
from rou_explorer.views.edits import VALUES
from rou_explorer.views.parts import Parts
from rou_explorer.views.style import DESIGN

# How often a page that has the window to itself is told that its server is still there.
BEAT_SECONDS = 4.0


class Browser(JSComponent):
    """History, the clipboard, scrolling, and the watch on the connection."""

    address = param.String(None, doc="The query for the address bar, or None to leave that alone.")
    served = param.Boolean(doc="Whether there is a server to watch.")
    largest = param.Integer(MAX_UPLOAD_BYTES, doc="A larger file is turned away before it is sent.")
    reveal = param.String(doc='"top" or "tab", to scroll there when the page opens.')
    page = param.String(doc="The address to share, without its query. The browser sets it.")
    workshop = param.Boolean(doc="Whether the page is served to a room. The browser sets it.")
    copied = param.Boolean(doc="Whether the link reached the clipboard. The browser sets it.")

    _esm = "browser.js"

    def __init__(self, ui: Parts) -> None:
        store = ui.store
        super().__init__(served=store.loop.served, reveal=store.reveal, margin=0, design=DESIGN)
        # This lets the notice of a lost connection be placed at the top of the explorer.
        self.styles = {"position": "static"}
        self._ui = ui
        self.param.watch(lambda _: store.redraw(), ["copied"])
        store.param.watch(self._scroll, "reveal", onlychanged=False)
        # In someone else's app, a silence may be only a long callback of theirs.
        if self.served and ui.whole_window:
            self._beat_later()

    def _scroll(self, event: Any) -> None:
        self._ui.store.loop.post(lambda: self._send_msg({"reveal": event.new}))

    def _beat(self) -> None:
        self._send_msg({})
        self._beat_later()

    def _beat_later(self) -> None:
        loop = self._ui.store.loop
        loop.soon(partial(loop.post, self._beat), BEAT_SECONDS)

    def _handle_msg(self, data: Any) -> None:
        store = self._ui.store
        if "wait" in data:
            store.when_idle(partial(self._send_msg, {"idle": data["wait"]}))
        elif "open" in data:
            store.open(str(data["open"]))
        elif data.get("resend") in VALUES:
            edit = data["id"], data["resend"], data.get("value")
            store.loop.post(partial(_resend, store.loop.document, *edit))
        elif "close" in data:
            self._ui.close_menus()
        elif "refuse" in data:
            store.notify([f"Could not read {shorten(data['refuse'])}: {too_large(data['size'])}"])


def _resend(document: Any, model_id: str, attribute: str, value: Any) -> None:
    """Send back a value that the browser gave a control and then lost, if it still holds here.

    Otherwise the browser already has a newer one, and a repeat could undo the next change.
    """
    model = document.get_model_by_id(model_id)
    if model is not None and getattr(model, attribute) == value:
        model.trigger(attribute, value, value)


def browser(ui: Parts) -> Browser:
    return ui.state("browser", lambda: Browser(ui))
