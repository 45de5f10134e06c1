"""A HoloViews plot that follows a drag.

HoloViews builds the plot, and builds it again when its make-up changes: the kinds of its marks,
its scales or its look. That takes ten times as long as a frame may, and an update through HoloViews
nearly as long. So otherwise this module assigns the new columns, limits and labels to the models
that a plot hook is given.
"""

import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.embed import json_item

from rou_explorer.drawing import Axis, Drawing
from rou_explorer.palette import Look
from rou_explorer.views.plots import elements, scripts
from rou_explorer.views.plots.makeup import Makeup
from rou_explorer.views.style import DESIGN
from rou_explorer.weak import weakly

# An axis keeps still while what it should show fills this much of it.
FILL = 0.6
# An axis that has to give way takes this much more than it needs, so that it seldom has to.
SLACK = 0.08


@dataclass(eq=False)
class _Rendering:
    """The Bokeh models of one showing of the plot, and the columns last given to each source."""

    plot: Any
    figure: Any
    sources: list[Any]
    given: dict[int, dict[str, Any]] = field(default_factory=dict)


class LivePlot:
    """`on_tap` gets the x of a click on the plot."""

    def __init__(self, on_tap: Callable[[float], None] | None = None) -> None:
        self.pane = pn.pane.HoloViews(
            backend="bokeh",
            sizing_mode="stretch_both",
            linked_axes=False,
            # Bokeh leaves stray paint in a canvas's first row and column, which this hides.
            margin=(-1, 0, 0, -1),
            design=DESIGN,
        )
        self._drawing: Drawing | None = None
        self._makeup: Makeup | None = None
        # How many subjects it has shown. The browser drops a zoom when this changes.
        self._subjects = 0
        self._renderings: list[_Rendering] = []
        self._on_tap = on_tap
        self._tap: hv.streams.Tap | None = None
        if (document := pn.state.curdoc) is not None and document.session_context:
            # Weakly, since the document can outlive an explorer that was in it.
            close = weakly(self._close)
            document.on_session_destroyed(lambda context: close(context))

    def show(self, drawing: Drawing, look: Look) -> None:
        drawing, last = elements.drawable(drawing), self._drawing
        if last is not None and _subject(last) == _subject(drawing):
            drawing = steadied(last, drawing)
        else:
            self._subjects, last = self._subjects + 1, None
        self._drawing, makeup = drawing, Makeup.of([drawing], look)
        if self._makeup is None or not (self._makeup.covers(makeup) and self._reachable()):
            self._makeup, self._renderings = makeup, []
            # HoloViews keeps a hook as long as its overlay, so it must not keep the overlay.
            self._build(makeup.overlay(drawing, weakly(self._register)))
            return
        for rendering in self._renderings:
            self._assign(rendering, last)
        if pn.state.curdoc is None or pn.state.curdoc.session_context is None:
            pn.io.push_notebook(self.pane)

    def vector_copy(self) -> str:
        """The plot as it stands, as JSON from which BokehJS draws it in SVG."""
        assert self._makeup is not None and self._drawing is not None
        figure, sources = self._makeup.figure(self._drawing)
        for i, table in self._makeup.tables(self._drawing).items():
            sources[i].data = table
        figure.update(output_backend="svg", toolbar_location=None)
        return json.dumps(json_item(figure))

    def _build(self, plot: hv.Overlay) -> None:
        if self._on_tap:
            self._tap = hv.streams.Tap(source=plot.get(0))
            tapped = weakly(self._tapped)
            self._tap.add_subscriber(lambda x, y: tapped(x))
        self.pane.object = plot

    def _register(self, plot: Any, _: hv.Overlay) -> None:
        """A plot hook. The pane may be shown anew, long after its overlay was built."""
        assert self._makeup is not None
        self._renderings.append(rendering := _Rendering(plot, plot.state, self._makeup.wire(plot)))
        self._assign(rendering, None)

    def _close(self, _: Any) -> None:
        """Panel misses a pane inside a custom component, and a stream would keep its visit."""
        for rendering in self._renderings:
            rendering.plot.cleanup()

    def _tapped(self, x: float) -> None:
        if self._on_tap is not None:
            self._on_tap(x)

    def _reachable(self) -> bool:
        """Whether the plot is shown, and only where this thread may change Bokeh's models."""
        self._renderings = [each for each in self._renderings if each.figure.document is not None]
        documents = [each.figure.document for each in self._renderings]
        return bool(documents) and all(
            document is pn.state.curdoc or document.session_context is None
            for document in documents
        )

    def _assign(self, rendering: _Rendering, last: Drawing | None) -> None:
        """Send what differs from the `last` drawing, which is None if that had another subject."""
        drawing, makeup = self._drawing, self._makeup
        assert drawing is not None and makeup is not None
        rendering.figure.tags = [scripts.tag(drawing, self._subjects)]
        if last is None:
            elements.label_axes(rendering.figure, drawing)
        for i, data in makeup.tables(drawing, last).items():
            source, given = rendering.sources[i], rendering.given.get(i, {})
            rendering.given[i] = data
            if data.keys() != given.keys():
                source.data = dict(data)
            elif changed := {k: new for k, new in data.items() if not _same(given[k], new)}:
                source.data.update(changed)


def steadied(last: Drawing, drawing: Drawing) -> Drawing:
    """The drawing on the last one's axes, if they still suit it, so that they keep still."""
    return replace(drawing, x=_steadied(last.x, drawing.x), y=_steadied(last.y, drawing.y))


def _subject(drawing: Drawing) -> Hashable:
    return drawing.subject, drawing.x.label, drawing.y.label


def _steadied(shown: Axis, wanted: Axis) -> Axis:
    within = shown.low <= wanted.low and wanted.high <= shown.high
    if within and wanted.width >= FILL * shown.width:
        return shown
    # An axis that starts at zero, as a density's does, stays there.
    low = wanted.low - SLACK * wanted.width * bool(wanted.low)
    return replace(wanted, low=low, high=wanted.high + SLACK * wanted.width)


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and old.tobytes() == new.tobytes()
    if isinstance(new, list):
        return isinstance(old, list) and len(old) == len(new) and all(map(_same, old, new))
    return bool(old == new)
