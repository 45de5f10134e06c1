"""The two jobs of a plot that run in the browser: fitting its axes, and the linked marks.

Both read the plot's first tag, which `tag` makes.
"""

from importlib.resources import files
from typing import Any

import numpy as np
from bokeh.events import MouseLeave, MouseMove, Tap
from bokeh.models import ColumnDataSource, CustomJS, Patches, Scatter
from bokeh.models.renderers import GlyphRenderer

from rou_explorer.drawing import Drawing, Link, Rim, Spots
from rou_explorer.palette import Look
from rou_explorer.views.plots import layers

_RANGES = (files(__package__) / "ranges.js").read_text("utf-8")
_LINKED = (files(__package__) / "linked.js").read_text("utf-8")
# The kinds of link, under the names that the script has for their tables.
LINKS: dict[str, type[Link]] = {"spots": Spots, "rim": Rim}
_SHAPES = ("xs", "ys", "line_width", "fill_alpha", "line_alpha", "line_color")
_DOTS = ("x", "y", "size", "fill_color")
_SIZE = ("inner_width", "inner_height")


def is_linked(drawing: Drawing) -> bool:
    return any(isinstance(mark, Link) for mark in drawing.marks)


def tag(drawing: Drawing, subject: int | str) -> dict[str, Any]:
    """`subject` changes when a visitor's zoom and tap no longer apply."""
    x, y = (
        [float(end) for end in layers.real([axis.low, axis.high], axis)]
        for axis in (drawing.x, drawing.y)
    )
    links = {name: _link(drawing, name) for name in LINKS}
    return {
        "x": x,
        "y": y,
        "equal": bool(drawing.equal_scales),
        "subject": subject,
        "sentences": {name: list(link.sentences) for name, link in links.items() if link},
        "marked": dict(drawing.marked),
    }


# A value too large for single precision is far out of any frame, and may as well be infinite.
@np.errstate(over="ignore")
def table(drawing: Drawing, name: str) -> dict[str, Any]:
    """The columns of one of the `LINKS`."""
    link = _link(drawing, name)
    if link is None or not link.points.size:
        return {}
    # On an axis that is narrow and far from zero, single precision would merge the points.
    dtype = np.result_type(*map(layers.precision, (drawing.x, drawing.y)))
    x, y = (layers.near(link.points[:, j], axis) for j, axis in enumerate((drawing.x, drawing.y)))
    return {
        key: np.asarray(column, dtype) for key, column in {"x": x, "y": y, **link.facts}.items()
    }


def fit_axes(figure: Any) -> None:
    """Have the browser keep the figure's axes at the limits in its tag."""
    # Not a module: Bokeh would wait for its import, and paint a frame on the old axes meanwhile.
    script = CustomJS(code=_RANGES, args={"plot": figure}, module=False)
    for name in ("tags", *_SIZE):
        figure.js_on_change(name, script)


def link(figure: Any, look: Look) -> list[ColumnDataSource]:
    """Give the figure the linked marks. Returns the sources for the tables of the `LINKS`."""
    colours = {"ink": "density", "light": "marked", "kept": "sample", "lost": "rejected"}
    colours = {name: look.colour(role) for name, role in colours.items()}
    shapes = _filled_in_browser(
        "marked shapes", Patches, _SHAPES, fill_color=colours["light"], line_join="round"
    )
    dots = _filled_in_browser("marked dots", Scatter, _DOTS, line_color=colours["ink"])
    # A wedge lies over the shading and under the dots, which keep their colours.
    figure.renderers = [*figure.renderers[:1], shapes, *figure.renderers[1:], dots]
    tables = {name: ColumnDataSource() for name in LINKS}
    args = {"plot": figure, "shapes": shapes.data_source, "dots": dots.data_source}
    script = CustomJS(code=_LINKED, args=args | tables | colours, module=False)
    for event in (Tap, MouseMove, MouseLeave):
        figure.js_on_event(event, script)
    for name in ("tags", *_SIZE):
        figure.js_on_change(name, script)
    for source in tables.values():
        source.js_on_change("data", script)
    return list(tables.values())


def _filled_in_browser(name: str, glyph: type, columns: tuple[str, ...], **style: str) -> Any:
    """A layer whose `columns` are properties of its glyph. The server never hears of its data."""
    return GlyphRenderer(
        name=name,
        data_source=ColumnDataSource({column: [] for column in columns}, syncable=False),
        glyph=glyph(**{column: {"field": column} for column in columns}, **style),
        selection_glyph=None,
        nonselection_glyph=None,
        muted_glyph=None,
    )


def _link(drawing: Drawing, name: str) -> Link | None:
    return next((mark for mark in drawing.marks if isinstance(mark, LINKS[name])), None)
