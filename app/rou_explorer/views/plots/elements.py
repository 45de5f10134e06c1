"""A drawing as a HoloViews overlay, with an element for each mark."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial
from importlib.resources import files
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.models import CustomJSTickFormatter, HoverTool, NoOverlap, WheelZoomTool

from rou_explorer import palette
from rou_explorer.drawing import Area, Axis, Dots, Drawing, Line, Mark, Pins
from rou_explorer.palette import Look
from rou_explorer.views.plots import columns

_TICK_LABEL = (files(__package__) / "ticks.js").read_text("utf-8")


def overlay(drawing: Drawing, look: Look, *hooks: Callable, **options: Any) -> hv.Overlay:
    """The drawing's data and style. `options` are for the plot as a whole."""
    drawing = drawable(drawing)
    x, y = drawing.x, drawing.y
    legend = options.get("show_legend", True)
    layers = [_element(mark, drawing, look, legend) for mark in drawing.marks]
    return hv.Overlay(layers).opts(
        backend="bokeh",
        **{
            "logx": x.log,
            "logy": y.log,
            "show_grid": True,
            # The scales of two plots have nothing to do with each other.
            "shared_axes": False,
            "default_tools": [],
            "active_tools": [],
            "hooks": [partial(_dress, drawing, look), *hooks],
        }
        | options,
    )


def drawable(drawing: Drawing) -> Drawing:
    """The drawing, with a log axis that outruns the floats shown as the logs themselves."""

    def within(axis: Axis) -> Axis:
        if axis.log and max(-axis.low, axis.high) > columns.DECADES:
            return replace(axis, label=f"log₁₀ of {axis.label}", log=False)
        return axis

    return replace(drawing, x=within(drawing.x), y=within(drawing.y))


def makeup(drawing: Drawing, look: Look) -> Hashable:
    """All that `overlay` makes of a drawing, but for its numbers."""
    marks = [(type(m), *_style(m, look).items(), *_tooltips(m, drawing)) for m in drawing.marks]
    return look, *((axis.label, axis.log, axis.bare) for axis in (drawing.x, drawing.y)), *marks


def _element(mark: Mark, drawing: Drawing, look: Look, legend: bool) -> hv.Element:
    parts = columns.shapes(mark, drawing.x, drawing.y)
    kdims = [
        # With a range, HoloViews does not search the data for one.
        hv.Dimension(
            name, label=_plain(axis.label), range=tuple(columns.real([axis.low, axis.high], axis))
        )
        for name, axis in (("x", drawing.x), ("y", drawing.y))
    ]
    vdims = list(columns.values(mark))
    if isinstance(mark, Area):
        element = hv.Polygons(parts, kdims, vdims, label=mark.label)
    elif isinstance(mark, Line):
        element = (hv.Contours if vdims else hv.Path)(parts, kdims, vdims, label=mark.label)
    else:
        element = hv.Points(parts[0], kdims, vdims, label=mark.label)
    tooltips = _tooltips(mark, drawing)
    hover = HoverTool(tooltips=tooltips, limit=1, visible=False, line_policy="interp")
    return element.opts(
        backend="bokeh",
        tools=[hover] if tooltips else [],
        default_tools=[],
        show_legend=legend and bool(mark.label),
        **_style(mark, look),
    )


def _style(mark: Mark, look: Look) -> dict[str, Any]:
    paint: dict[str, Any] = {"color": look.colour(mark.role)}
    if mark.piece is not None:
        # One layer serves any number of pieces.
        cmap = [look.colour(name) for name in palette.PIECES]
        paint = {"color": columns.COLOUR, "cmap": cmap, "clim": (-0.5, len(cmap) - 0.5)}
    if isinstance(mark, Area):
        return paint | {"fill_alpha": mark.alpha, "line_color": None}
    if isinstance(mark, Line):
        return paint | {
            "line_width": mark.width * look.scale,
            "line_dash": "dashed" if mark.dashed else "solid",
            "line_join": "round",
        }
    if isinstance(mark, Pins):
        size, edge = palette.PIN_PX * look.scale, look.colour("card")
        return paint | {"line_color": edge, "size": size, "marker": mark.shape}
    assert isinstance(mark, Dots)
    size = palette.DOT_PX * mark.size * look.scale
    return paint | {"fill_alpha": 0.55, "line_color": None, "size": size}


def _tooltips(mark: Mark, drawing: Drawing) -> list[tuple[str, str]]:
    """Bokeh shows the names in such pairs as text, whatever they hold."""
    rows = [
        (name, value if isinstance(value, str) else f"@{columns.name_of(name)}")
        for name, value in mark.facts.items()
    ]
    if isinstance(mark, Pins) or (isinstance(mark, Dots) and rows):
        place = (drawing.x.label, "@x"), (drawing.y.label, "@y")
        rows += [row for row in place if row[0] not in mark.facts]
    return rows


def _plain(label: str) -> str:
    """Bokeh would take a label between such delimiters for TeX."""
    return label.replace("$$", "$ $").replace("\\", "⧵")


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
        min_border_right=14,
        min_border_bottom=0,
        # Room for the usual tick labels, so that new ones do not move the frame.
        min_border_left=round(62 * look.scale),
        toolbar_inner=True,
    )
    if not (figure.title and figure.title.text):
        figure.title = None
    if not any(isinstance(tool, WheelZoomTool) for tool in figure.tools):
        # No drag tool is active, so that the wheel and one finger scroll the page. Two zoom.
        zoom = WheelZoomTool(modifiers="ctrl", visible=False)
        figure.add_tools("box_zoom", "pan", zoom, "reset", "save")
        figure.toolbar.update(active_drag=None, active_scroll=zoom, autohide=True, logo=None)
    figure.grid.grid_line_color = look.colour("grid")
    for model, axis in ((figure.xaxis[0], drawing.x), (figure.yaxis[0], drawing.y)):
        model.ticker.update(desired_num_ticks=5, num_minor_ticks=0)
        model.update(
            formatter=CustomJSTickFormatter(code=_TICK_LABEL, args={"log": axis.log}),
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
            model.ticker = []
    figure.xaxis.major_label_policy = NoOverlap(min_distance=8)
    # A lone symbol on its side is hard to recognise.
    if len(drawing.y.label) <= 3:
        figure.yaxis.axis_label_orientation = "horizontal"
    for layer in figure.renderers:
        layer.update(selection_glyph=None, nonselection_glyph=None, hover_glyph=None)
        if not figure.legend:
            layer.muted_glyph = None
