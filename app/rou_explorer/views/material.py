"""Imports Material UI's widgets, and puts back the Panel settings that the import changes.

Otherwise it would restyle the user's own components, and turn the widgets that `pn.Param` and
HoloViews make for them into Material's.
"""

from contextvars import Context
from importlib import import_module
from typing import TYPE_CHECKING, Any

import panel as pn
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

__all__ = ["pmui"]


def _import_and_restore() -> Any:
    design, holoviews_widgets = pn.config.design, pn.pane.HoloViews.default_widgets
    tables = [(table, dict(table)) for table in (pn.Param.mapping, pn.Param.input_widgets)]
    module = import_module("panel_material_ui")
    pn.config.design, pn.pane.HoloViews.default_widgets = design, holoviews_widgets
    for table, before in tables:
        table.clear()
        table.update(before)
    return module


if TYPE_CHECKING:
    import panel_material_ui as pmui
else:
    # Under `panel serve` the import happens during a visit, when `pn.config` would restore the
    # design for that visit alone. An empty context and a blank document are outside any visit.
    with patch_curdoc(Document()):
        pmui = Context().run(_import_and_restore)
