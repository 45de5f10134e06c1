"""A HoloViews plot that follows a drag.

HoloViews builds the plot, and builds it again when its make-up changes: the kinds of its marks,
its scales or its look. That takes ten times as long as a frame may, and an update through HoloViews
nearly as long. So otherwise this module assigns the new columns, ranges and labels to the models
that a plot hook is given.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakMethod

import holoviews as hv
import numpy as np
import panel as pn

from rou_explorer.drawing import Axis, Drawing
from rou_explorer.palette import Look
from rou_explorer.views.plots import elements, layers
from rou_explorer.views.style import DESIGN

# An axis keeps still while what it should show fills this much of it.
FILL = 0.6
# An axis that has to give way takes this much more than it needs, so that it seldom has to.
SLACK = 0.08


@dataclass(eq=False)
class _Rendering:
    """The Bokeh models of one showing of the plot, and the layer and columns last given to each
    source.
    """

    plot: Any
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
        self._look = Look()
        self._kinds: tuple[type, ...] = ()
        self._renderings: list[_Rendering] = []
        self._on_tap = on_tap
        self._tap: hv.streams.Tap | None = None
        if (document := pn.state.curdoc) is not None and document.session_context:
            document.on_session_destroyed(self._close)

    def show(self, drawing: Drawing, look: Look) -> None:
        drawing, last = elements.drawable(drawing), self._drawing
        fresh = last is None or _subject(last) != _subject(drawing)
        if last is not None and not fresh:
            drawing = replace(
                drawing, x=_steadied(last.x, drawing.x), y=_steadied(last.y, drawing.y)
            )
        self._drawing = drawing
        kinds = {type(mark) for mark in drawing.marks}
        same = last and _scales(last) == _scales(drawing) and look == self._look
        if last is None or not (same and kinds <= {*self._kinds} and self._reachable()):
            self._kinds = tuple(kind for kind in layers.KINDS if kind in kinds)
            self._look, self._renderings = look, []
            self._build(drawing)
            return
        for rendering in self._renderings:
            self._assign(rendering, last, fresh)
        if pn.state.curdoc is None or pn.state.curdoc.session_context is None:
            pn.io.push_notebook(self.pane)

    def _build(self, drawing: Drawing) -> None:
        parts = layers.by_kind(drawing, self._kinds)
        plot = elements.framed(drawing, self._look, parts, _weakly(self._register))
        if on_tap := self._on_tap:
            self._tap = hv.streams.Tap(source=plot.get(0))
            self._tap.add_subscriber(lambda x, y: on_tap(x))
        self.pane.object = plot

    def _register(self, plot: Any, _: hv.Overlay) -> None:
        """A plot hook. The pane may be shown anew, long after its overlay was built."""
        sources = [layer.handles["source"] for layer in plot.subplots.values()]
        self._renderings.append(rendering := _Rendering(plot, plot.state, sources))
        assert self._drawing is not None
        self._assign(rendering, self._drawing, fresh=True)
        # HoloViews takes a column that is constant for a fixed style, and the next may not be.
        for layer, kind in zip(plot.subplots.values(), self._kinds, strict=True):
            layer.handles["glyph"].update(**{name: {"field": name} for name in layers.KINDS[kind]})

    def _close(self, _: Any) -> None:
        """Panel misses a pane inside a custom component, and a stream would keep its visit."""
        for rendering in self._renderings:
            rendering.plot.cleanup()
        if self._tap is not None:
            self._tap.clear()

    def _reachable(self) -> bool:
        """Whether the plot is shown, and only where this thread may change Bokeh's models."""
        self._renderings = [each for each in self._renderings if each.figure.document is not None]
        documents = [each.figure.document for each in self._renderings]
        return bool(documents) and all(
            document is pn.state.curdoc or document.session_context is None
            for document in documents
        )

    def _assign(self, rendering: _Rendering, last: Drawing, fresh: bool) -> None:
        drawing = self._drawing
        assert drawing is not None
        _frame(rendering.figure.x_range, last.x, drawing.x, fresh)
        _frame(rendering.figure.y_range, last.y, drawing.y, fresh)
        if fresh:
            elements.label_axes(rendering.figure, drawing)
        pairs = zip(rendering.sources, layers.by_kind(drawing, self._kinds), strict=True)
        for i, (source, layer) in enumerate(pairs):
            before, given = rendering.given.get(i, (None, {}))
            if layer == before and not fresh and (last.x, last.y) == (drawing.x, drawing.y):
                continue
            rendering.given[i] = layer, (data := layer.for_glyph(drawing, self._look))
            if data.keys() != given.keys():
                source.data = dict(data)
            elif changed := {k: new for k, new in data.items() if not _same(given[k], new)}:
                source.data.update(changed)


def _scales(drawing: Drawing) -> Hashable:
    return drawing.x.log, drawing.x.bare, drawing.y.log, drawing.y.bare, drawing.dot_size


def _weakly(method: Callable) -> Callable:
    """HoloViews keeps a hook for as long as its overlay lives, so it must not keep the overlay."""
    reference = WeakMethod(method)
    return lambda *args: (alive := reference()) and alive(*args)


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
        old, (start, end) = (layers.real([a.low, a.high], a) for a in (before, now))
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
