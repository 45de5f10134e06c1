"""The make-up of a plot: what is fixed once HoloViews has built it.

Any drawing that a make-up covers can be shown on the same plot, by giving it new columns.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import holoviews as hv
from bokeh.embed import json_item

from rou_explorer.drawing import Dots, Drawing
from rou_explorer.palette import Look
from rou_explorer.views.plots import elements, layers, scripts


@dataclass(frozen=True)
class Makeup:
    """A layer for each of the `kinds` of mark, and the linked marks if it is `linked`."""

    kinds: tuple[type, ...]
    linked: bool
    scales: Hashable
    look: Look

    @staticmethod
    def of(drawings: Sequence[Drawing], look: Look) -> "Makeup":
        """The least that covers these drawings, which have the same `scales`."""
        used = {type(mark) for drawing in drawings for mark in drawing.marks}
        kinds = tuple(kind for kind in layers.KINDS if kind in used)
        return Makeup(kinds, any(map(scripts.is_linked, drawings)), scales(drawings[0]), look)

    def covers(self, other: "Makeup") -> bool:
        same = (self.scales, self.look) == (other.scales, other.look)
        return same and {*other.kinds} <= {*self.kinds} and other.linked <= self.linked

    def overlay(self, drawing: Drawing, hook: Callable) -> hv.Overlay:
        """The plot. `hook` is a HoloViews plot hook, which is to call `wire`."""
        return elements.framed(drawing, self.look, layers.by_kind(drawing, self.kinds), hook)

    def wire(self, plot: Any) -> list[Any]:
        """Ready a HoloViews plot for new columns, and return its sources in `tables`' order."""
        sources = []
        for layer, kind in zip(plot.subplots.values(), self.kinds, strict=True):
            # HoloViews takes a column that is constant for a fixed style, and the next may not be.
            layer.handles["glyph"].update(**{name: {"field": name} for name in layers.KINDS[kind]})
            sources.append(layer.handles["source"])
        scripts.fit_axes(plot.state)
        return sources + (scripts.link(plot.state, self.look) if self.linked else [])

    def figure(self, drawing: Drawing) -> tuple[Any, list[Any]]:
        """The plot as a Bokeh figure of no page's, and its sources."""
        sources: list[Any] = []
        overlay = self.overlay(drawing, lambda plot, _: sources.extend(self.wire(plot)))
        figure = hv.render(overlay, backend="bokeh")
        figure.tags = [scripts.tag(drawing, "")]
        return figure, sources

    def empty_figure(self, drawing: Drawing) -> dict[str, Any]:
        """The plot with no data, as an `item` for BokehJS, and the ids of its `sources`."""
        figure, sources = self.figure(drawing)
        for source, table in zip(sources, self.tables(drawing).values(), strict=True):
            source.data = {name: [] for name in table}
        return {"item": json_item(figure), "sources": [source.id for source in sources]}

    def tables(self, drawing: Drawing, last: Drawing | None = None) -> dict[int, dict[str, Any]]:
        """The columns for each source, by its place, but for layers that are as in the `last`."""
        before = (
            layers.by_kind(last, self.kinds) if last and _frame(last) == _frame(drawing) else []
        )
        tables = {}
        for i, layer in enumerate(layers.by_kind(drawing, self.kinds)):
            if layer in before:
                continue
            if self.linked and layer.kind is Dots:
                # The linked marks tell of a dot, and a tooltip would cover its neighbours.
                layer = replace(layer, marks=[replace(mark, facts={}) for mark in layer.marks])
            tables[i] = layer.for_glyph(drawing, self.look)
        links = enumerate(scripts.LINKS if self.linked else (), len(self.kinds))
        return tables | {i: scripts.table(drawing, name) for i, name in links}


def scales(drawing: Drawing) -> Hashable:
    return drawing.x.log, drawing.x.bare, drawing.y.log, drawing.y.bare, drawing.dot_size


def _frame(drawing: Drawing) -> Hashable:
    return drawing.x, drawing.y
