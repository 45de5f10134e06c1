"""Plots saved as an image, for a slide. `snapshot.js` is the other half."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from panel.custom import JSComponent

from rou_explorer.compute.scene import PLOTS
from rou_explorer.views import naming
from rou_explorer.views.figure import plot_of
from rou_explorer.views.parts import Parts
from rou_explorer.views.style import DESIGN


class Snapshot(JSComponent):
    """An unseen component that draws figures, with their titles and legends, into one file."""

    _esm = "snapshot.js"

    def __init__(self, ui: Parts) -> None:
        super().__init__(margin=0, design=DESIGN, styles={"display": "none"})
        self._ui = ui

    def download(self, file: str, figures: Sequence[str]) -> None:
        """Have the browser save these figures as a file whose name ends in .png or .svg."""
        store = self._ui.store
        file = f"{store.scene.settings.target}-{file}"
        caption = naming.caption(store.scene.settings, store.scene.value)
        # A tab's plots may be of other settings, each with a pa of its own.
        caption = "Settings in use: " * (not {*figures} <= {*PLOTS}) + caption

        def send(copies: Any) -> None:
            message = {"file": file, "figures": list(figures), "caption": caption, "copies": copies}
            store.loop.post(partial(self._send_msg, message))

        # The page's plots are painted on canvases. Each is built again, to draw it as vectors.
        plots = [plot_of(self._ui, name) for name in figures]
        store.run(lambda: [plot.vector_copy() for plot in plots], send)


def snapshot(ui: Parts) -> Snapshot:
    return ui.state("snapshot", lambda: Snapshot(ui))
