"""Material UI's widgets, without its change to Panel's default design.

That would restyle all of a user's own components, and make a saved plot fetch its scripts.
"""

import panel as pn

_chosen = pn.config.design

import panel_material_ui as pmui  # noqa: E402

# During a visit this would hold for that visit alone, and later ones would look different.
if pn.state.curdoc is None:
    pn.config.design = _chosen

__all__ = ["pmui"]
