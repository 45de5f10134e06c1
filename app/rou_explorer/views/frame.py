"""The outermost layout of an explorer that is part of someone else's app or notebook."""

from copy import copy
from typing import Any

import panel as pn
import param

from rou_explorer.views.style import DESIGN

# The parameters that place any Panel component, with Panel's own defaults and checks. `Explorer`
# declares `width` itself, since some densities have a parameter of that name.
LAYOUT = (
    *("min_width", "max_width", "width_policy"),
    *("height", "min_height", "max_height", "height_policy"),
    *("sizing_mode", "aspect_ratio", "align", "margin"),
    *("css_classes", "styles", "stylesheets", "tags", "visible", "loading"),
)
Layout: Any = param.parameterized_class(
    "Layout", {name: copy(pn.Column.param[name]) for name in LAYOUT}
)


def column_parameters(layout: param.Parameterized, width: int | None) -> dict[str, Any]:
    """The parameters of a `pn.Column` that holds the page, and places it as the user has asked."""
    given = {name: getattr(layout, name) for name in LAYOUT}
    mode, styles = given["sizing_mode"], {"display": "block"}
    if mode is None and width is None:
        given["sizing_mode"] = "stretch_width"
    height = given["height"] or given["max_height"]
    if height:
        # The page fits its first screen to this.
        styles["--height"] = f"{height}px"
    if height or mode in ("stretch_height", "stretch_both"):
        styles["overflow"] = "auto"
    return given | {"width": width, "design": DESIGN, "styles": styles | given["styles"]}
