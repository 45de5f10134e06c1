"""A drawing as a HoloViews overlay, with its styles and hover."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.models import (
    CustomJS,
    CustomJSTickFormatter,
    CustomLabelingPolicy,
    FixedTicker,
    HoverTool,
    MultiPolygons,
    WheelZoomTool,
)

from rou_explorer import palette
from rou_explorer.drawing import Area, Axis, Dots, Drawing, Line, Pins, equalised
from rou_explorer.palette import Look
from rou_explorer.views.plots.layers import DECADES, KINDS, Layer, one_each, real

# The side of a plot's square frame, where there is no page to size it. Three with their axes
# fit JupyterLab's output, which is 934 pixels wide on a 1366×768 screen.
FRAME_PX = 215
_TICK_LABEL = (files(__package__) / "ticks.js").read_text("utf-8")
_EVEN_LABELS = (files(__package__) / "labels.js").read_text("utf-8")
# Bokeh escapes a column's text as it fills this in.
_TOOLTIP = "@about"
# Not a module: Bokeh would wait for its import, and might measure a half-built plot meanwhile.
_HAS_TEXT = "return Boolean(cb_data.value)"
# Options that spare HoloViews work on a layer whose overlay has the tools and the limits. Nothing
# is ever selected, but with no style for that, it would copy every property of the glyph.
_UNADORNED = {"default_tools": [], "apply_ranges": False, "normalize": False, "selection_alpha": 1}


def standalone(drawing: Drawing, look: Look) -> hv.Overlay:
    """A plot with its own title and legend, and an element for each mark."""
    drawing = drawable(drawing)
    if drawing.equal_scales:
        x, y = equalised(drawing.x, drawing.y)
        drawing = replace(drawing, x=x, y=y)
    parts = [_element(layer, drawing, look, whole=True) for layer in one_each(drawing)]
    options = {"title": drawing.title, "frame_width": FRAME_PX, "frame_height": FRAME_PX}
    options |= {"legend_position": "bottom", "legend_cols": 2} | _options(drawing, look)
    # An overlay's own options are lost when it is composed with `*`, and its elements' are not.
    parts[0].opts(backend="bokeh", **options)
    return hv.Overlay(parts).opts(backend="bokeh", **options)


def framed(drawing: Drawing, look: Look, layers: Sequence[Layer], bind: Callable) -> hv.Overlay:
    """A plot that fills its place. The hook `bind` gives it the columns of style and hover."""
    parts = [_element(layer, drawing, look, whole=False) for layer in layers]
    bare = {"show_legend": False, "show_title": False, "default_tools": [], "toolbar": "above"}
    # Given the limits, HoloViews need not work out each layer's.
    limits = {"xlim": _limits(drawing.x), "ylim": _limits(drawing.y), "normalize": False}
    options = _options(drawing, look, bind) | bare | limits
    return hv.Overlay(parts).opts(backend="bokeh", responsive=True, **options)


def _options(drawing: Drawing, look: Look, *hooks: Callable) -> dict[str, Any]:
    return {
        "logx": drawing.x.log,
        "logy": drawing.y.log,
        "show_grid": True,
        # The scales of two plots have nothing to do with each other.
        "shared_axes": False,
        "active_tools": [],
        # HoloViews keeps options after their plot has gone, so these hold none of its data.
        "hooks": [partial(_dress, replace(drawing, marks=(), subject=None), look), *hooks],
    }


def drawable(drawing: Drawing) -> Drawing:
    """The drawing, with a log axis that outruns the floats shown as the logs themselves."""

    def within(axis: Axis) -> Axis:
        if axis.log and max(-axis.low, axis.high) > DECADES:
            return replace(axis, label=f"log₁₀ of {axis.label}", log=False)
        return axis

    return replace(drawing, x=within(drawing.x), y=within(drawing.y))


def axis_labels(drawing: Drawing) -> list[dict[str, str]]:
    """Bokeh's properties for the labels of the x axis and the y axis."""
    # A lone symbol on its side is hard to recognise.
    turned = "horizontal" if len(drawing.y.label) <= 3 else "parallel"
    return [
        {"axis_label": _plain(drawing.x.label)},
        {"axis_label": _plain(drawing.y.label), "axis_label_orientation": turned},
    ]


def label_axes(figure: Any, drawing: Drawing) -> None:
    for axis, label in zip((figure.xaxis[0], figure.yaxis[0]), axis_labels(drawing), strict=True):
        axis.update(**label)


def _element(layer: Layer, drawing: Drawing, look: Look, whole: bool) -> hv.Element:
    """A layer's shapes and, if `whole`, its label, colours and hover text, which take long."""
    kdims = [
        # With a range, HoloViews does not search the data for one.
        hv.Dimension(name, label=_plain(axis.label), range=_limits(axis))
        for name, axis in (("x", drawing.x), ("y", drawing.y))
    ]
    table = layer.or_placeholder(drawing).table(drawing, look, hover=whole)
    colour, legend = KINDS[layer.kind][0], whole
    # Without `color`, HoloViews would colour each line by its hover text.
    style: dict[str, Any] = {name: table[name][0] for name in KINDS[layer.kind][1:]}
    style["color"] = table[colour][0]
    vdims = ["about"] * ("about" in table)
    if whole and len(colours := set(table[colour])) > 1:
        style |= {"color": hv.dim(colour), "cmap": {each: each for each in colours}}
        # A legend would list the colours themselves.
        legend = False
        vdims.append(colour)
    table = {name: table[name] for name in ("x", "y", *vdims)}
    label = layer.marks[0].label if legend else ""
    if layer.kind in (Dots, Pins):
        element = hv.Points(table, kdims, vdims, label=label)
        size = palette.DOT_PX * drawing.dot_size * look.scale
        faint = {"fill_alpha": 0.7, "line_color": None, "size": size}
        style |= faint if layer.kind is Dots else {"line_color": look.colour("card")}
    else:
        rows = [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        if layer.kind is Line:
            element = hv.Contours(rows, kdims, vdims, label=label)
            style |= {"line_join": "round"}
        else:
            for row in rows:
                (row["x"], *xs), (row["y"], *ys) = row["x"][0], row["y"][0]
                row["holes"] = [[np.column_stack(hole) for hole in zip(xs, ys, strict=True)]]
            element = hv.Polygons(rows, kdims, vdims, label=label)
            style |= {"line_color": None}
    style |= {} if whole else _UNADORNED
    hover = [_hover()] if whole and layer.kind is not Area else []
    return element.opts(backend="bokeh", tools=hover, show_legend=bool(label), **style)


def _limits(axis: Axis) -> tuple[float, ...]:
    return tuple(real([axis.low, axis.high], axis))


def _hover() -> HoverTool:
    told: dict = {_TOOLTIP: CustomJS(code=_HAS_TEXT, module=False)}
    return HoverTool(tooltips=_TOOLTIP, filters=told, line_policy="interp", limit=1, visible=False)


def _plain(label: str) -> str:
    """Bokeh would take a label between such delimiters for TeX."""
    return re.sub(r"\$(?=\$)", "$ ", label).replace("\\", "⧵")


def _dress(drawing: Drawing, look: Look, plot: Any, _: hv.Element) -> None:
    """A plot hook, for the styles that HoloViews has no option for."""
    figure, card = plot.state, look.colour("card")
    figure.update(
        # A page has few WebGL contexts, and with no GPU they are slower.
        output_backend="canvas",
        background_fill_color=card,
        border_fill_color=card,
        outline_line_color=look.colour("rule"),
        outline_line_alpha=1,
        min_border_top=6,
        min_border_right=10,
        min_border_bottom=0,
        # Room for the usual tick labels, so that new ones do not move the frame.
        min_border_left=round(58 * look.scale),
        toolbar_inner=True,
    )
    if not (figure.title and figure.title.text):
        figure.title = None
    if not any(isinstance(tool, WheelZoomTool) for tool in figure.tools):
        # No drag tool is active, so that the wheel and one finger scroll the page. Two zoom.
        zoom = WheelZoomTool(modifiers={"ctrl": True}, visible=False)
        figure.add_tools(_hover(), "box_zoom", "pan", zoom, "reset", "save")
        figure.toolbar.update(active_drag=None, active_scroll=zoom, autohide=True, logo=None)
        # The tools appear when a visitor points at the plot, and must not hide what is under them.
        figure.toolbar.stylesheets = [":host(.bk-inner) { background-color: transparent; }"]
    for tool in figure.tools:
        if isinstance(tool, HoverTool) and tool.tooltips == _TOOLTIP:
            tool.renderers = [
                each for each in figure.renderers if not isinstance(each.glyph, MultiPolygons)
            ]
    for legend in figure.legend:
        legend.update(
            border_line_color=None, label_text_font_size="11px", location="top_left", margin=0
        )
        legend.update(glyph_width=14, glyph_height=16, label_height=16, label_standoff=3, padding=0)
    # On the overlay's canvas, the axes and the grid need no painting when only the marks change.
    for grid in figure.grid:
        grid.update(level="overlay", grid_line_color=look.colour("text"), grid_line_alpha=0.07)
    for model, axis in ((figure.xaxis[0], drawing.x), (figure.yaxis[0], drawing.y)):
        model.ticker.update(desired_num_ticks=5, num_minor_ticks=0)
        model.update(
            formatter=CustomJSTickFormatter(code=_TICK_LABEL, args={"log": axis.log}),
            level="overlay",
            axis_line_color=None,
            axis_label_standoff=2,
            minor_tick_line_color=None,
            major_tick_line_color=look.colour("rule"),
            major_label_text_color=look.colour("muted"),
            major_label_text_font=palette.FONT,
            major_label_text_font_size=look.px(palette.TICK_PX),
            axis_label_text_color=look.colour("text"),
            axis_label_text_font=palette.FONT,
            axis_label_text_font_size=look.px(palette.AXIS_LABEL_PX),
            axis_label_text_font_style="normal",
        )
        if axis.bare:
            model.ticker = FixedTicker(ticks=[])
    figure.xaxis.major_label_policy = CustomLabelingPolicy(code=_EVEN_LABELS)
    label_axes(figure, drawing)
    for layer in figure.renderers:
        layer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None)
        if not figure.legend:
            layer.muted_glyph = None
