"""A HoloViews plot that follows a drag.

HoloViews builds the plot, and builds it again when its make-up changes. Updating a plot through
HoloViews takes about 10 ms a layer, so when only numbers change, this module assigns them to the
data sources and ranges that a plot hook is given.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn

from rou_explorer.drawing import Axis, Drawing
from rou_explorer.palette import Look
from rou_explorer.views.plots import columns, elements
from rou_explorer.views.style import DESIGN

# An axis keeps still while what it should show fills this much of it.
FILL = 0.6
# An axis that has to give way takes this much more than it needs, so that it seldom has to.
SLACK = 0.08


@dataclass(eq=False)
class _Rendering:
    """The Bokeh models of one showing of the plot, and the columns last given to each source."""

    figure: Any
    sources: list[Any]
    given: dict[int, Any] = field(default_factory=dict)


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
        self._built: Drawing | None = None
        self._makeup: Hashable = None
        self._renderings: list[_Rendering] = []
        self._on_tap = on_tap

    def show(self, drawing: Drawing, look: Look, hover: bool = True) -> None:
        """Without `hover`, what it would tell is left out of a frame, which halves its arrays."""
        drawing, last = elements.drawable(drawing), self._drawing
        makeup = elements.makeup(drawing, look)
        fresh = last is None or _subject(last) != _subject(drawing)
        if last is not None and not fresh:
            drawing = replace(
                drawing, x=_steadied(last.x, drawing.x), y=_steadied(last.y, drawing.y)
            )
        self._drawing = drawing
        if last is None or makeup != self._makeup or not self._reachable():
            self._makeup, self._renderings, self._built = makeup, [], drawing
            self._build(drawing, look)
            return
        for rendering in self._renderings:
            self._assign(rendering, last, fresh, hover)
        if pn.state.curdoc is None or pn.state.curdoc.session_context is None:
            pn.io.push_notebook(self.pane)

    def _build(self, drawing: Drawing, look: Look) -> None:
        options = {"responsive": True, "show_legend": False, "show_title": False}
        plot = elements.overlay(drawing, look, self._register, toolbar="above", **options)
        if on_tap := self._on_tap:
            self._tap = hv.streams.Tap(source=plot.get(0))
            self._tap.add_subscriber(lambda x, y: on_tap(x))
        self.pane.object = plot

    def _register(self, plot: Any, _: hv.Overlay) -> None:
        """A plot hook. The pane may be shown anew, long after its overlay was built."""
        sources = [layer.handles["source"] for layer in plot.subplots.values()]
        self._renderings.append(rendering := _Rendering(plot.state, sources))
        drawing = self._drawing
        if drawing is not None and drawing is not self._built:
            self._assign(rendering, drawing, fresh=True)

    def _reachable(self) -> bool:
        """Whether the plot is shown, and only where this thread may change Bokeh's models."""
        self._renderings = [each for each in self._renderings if each.figure.document is not None]
        documents = [each.figure.document for each in self._renderings]
        return bool(documents) and all(
            document is pn.state.curdoc or document.session_context is None
            for document in documents
        )

    def _assign(
        self, rendering: _Rendering, last: Drawing, fresh: bool, hover: bool = True
    ) -> None:
        drawing = self._drawing
        assert drawing is not None
        _frame(rendering.figure.x_range, last.x, drawing.x, fresh)
        _frame(rendering.figure.y_range, last.y, drawing.y, fresh)
        for i, (source, mark) in enumerate(zip(rendering.sources, drawing.marks, strict=True)):
            data = columns.for_glyph(
                mark if hover else replace(mark, facts={}), drawing.x, drawing.y
            )
            if not _same(rendering.given.get(i), list(data.values())):
                rendering.given[i], source.data = list(data.values()), data


def _subject(drawing: Drawing) -> Hashable:
    return drawing.subject, drawing.x.label, drawing.y.label


def _steadied(shown: Axis, wanted: Axis) -> Axis:
    """An axis keeps still during small changes."""
    width = wanted.high - wanted.low
    within = shown.low <= wanted.low and wanted.high <= shown.high
    if within and width >= FILL * (shown.high - shown.low):
        return shown
    # An axis that starts at zero, as a density's does, stays there.
    low = wanted.low - SLACK * width * bool(wanted.low)
    return replace(wanted, low=low, high=wanted.high + SLACK * width)


def _frame(span: Any, before: Axis, now: Axis, fresh: bool) -> None:
    """Move a Bokeh range, but leave a visitor's zoom alone."""
    if fresh or now != before:
        old, (start, end) = (columns.real([a.low, a.high], a) for a in (before, now))
        zoomed = not np.allclose([span.start, span.end], old, rtol=0, atol=1e-6 * np.ptp(old))
        span.update(reset_start=start, reset_end=end)
        if fresh or not zoomed:
            span.update(start=start, end=end)


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and old.tobytes() == new.tobytes()
    if isinstance(new, list):
        return isinstance(old, list) and len(old) == len(new) and all(map(_same, old, new))
    return bool(old == new)
