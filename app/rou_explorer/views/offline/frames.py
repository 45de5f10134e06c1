"""The first screen at each of some settings, packed for `offline.js`.

Each plot is built once for each make-up that it takes, as on the live page. A frame then holds only
the words and the columns, and a column that several frames share is stored once.
"""

import gzip
import json
from base64 import b64encode
from collections.abc import Sequence
from typing import Any

import numpy as np

from rou_explorer.compute import scene
from rou_explorer.compute.scene import Scene
from rou_explorer.drawing import Drawing
from rou_explorer.export import sweeps
from rou_explorer.palette import Look
from rou_explorer.settings import Settings
from rou_explorer.views import idea, naming, readout
from rou_explorer.views.figure import legend_html
from rou_explorer.views.plots import elements, scripts
from rou_explorer.views.plots.live import steadied
from rou_explorer.views.plots.makeup import Makeup, scales
from rou_explorer.views.text import render

# The browser reads an array in place, which must then start at a multiple of its item's size.
ALIGNMENT = 8


class Frames:
    """Collects frames. `built` may hold the plots of earlier pages, which are slow to build."""

    def __init__(self, look: Look, built: dict[Makeup, Any] | None = None) -> None:
        self._look, self._built = look, {} if built is None else built
        self._makeups: list[Makeup] = []
        self._frames: list[dict[str, Any]] = []
        self._numbers = bytearray()
        self._places: dict[bytes, int] = {}

    def add(self, along: Sequence[Settings], advise: bool = True) -> list[int]:
        """Add a frame for each of the settings along a slider, and return their numbers."""
        along, scenes = zip(*sweeps.scenes(along), strict=True)
        plots = [self._plots(scenes, place) for place in range(len(scene.PLOTS))]
        first = len(self._frames)
        for settings, result, *drawn in zip(along, scenes, *plots, strict=True):
            self._frames.append({"words": words(settings, result, advise), "plots": drawn})
        return list(range(first, len(self._frames)))

    def words(self, number: int) -> dict[str, str]:
        return self._frames[number]["words"]

    def packed(self, **more: Any) -> dict[str, str]:
        """The frames and `more` as JSON, and their arrays as bytes, both zipped and in base 64."""
        figures = [self._built[makeup] for makeup in self._makeups]
        text = json.dumps({"frames": self._frames, "figures": figures, **more}, allow_nan=False)
        parts = {"frames": text.encode(), "numbers": bytes(self._numbers)}
        return {
            key: b64encode(gzip.compress(part, 6, mtime=0)).decode() for key, part in parts.items()
        }

    def _plots(self, scenes: Sequence[Scene], place: int) -> list[dict[str, Any] | None]:
        """One of the three plots, in each scene that has it."""
        drawings: dict[int, Drawing] = {}
        for i, result in enumerate(scenes):
            for drawing in map(elements.drawable, result.drawings[place : place + 1]):
                last = drawings.get(i - 1)
                alike = last and (last.title, scales(last)) == (drawing.title, scales(drawing))
                drawings[i] = steadied(last, drawing) if last and alike else drawing
        return [
            self._plot(drawings[i], list(drawings.values())) if i in drawings else None
            for i in range(len(scenes))
        ]

    def _plot(self, drawing: Drawing, others: Sequence[Drawing]) -> dict[str, Any]:
        alike = [other for other in others if scales(other) == scales(drawing)]
        needed = Makeup.of(alike, self._look)
        makeup = next((known for known in self._built if known.covers(needed)), needed)
        if makeup not in self._built:
            self._built[makeup] = makeup.empty_figure(drawing)
        if makeup not in self._makeups:
            self._makeups.append(makeup)
        return {
            "figure": self._makeups.index(makeup),
            "title": render("figure", "title", drawing=drawing, text=None),
            "legend": legend_html(drawing),
            "axes": elements.axis_labels(drawing),
            # A zoom lasts for as long as the plot has this title and these labels.
            "tag": scripts.tag(drawing, f"{drawing.title} {drawing.x.label} {drawing.y.label}"),
            "tables": [self._stored(table) for table in makeup.tables(drawing).values()],
        }

    def _stored(self, value: Any) -> Any:
        """A table or a column as JSON, with each array of numbers given as its place."""
        if isinstance(value, dict):
            return {name: self._stored(column) for name, column in value.items()}
        if isinstance(value, list):
            return list(map(self._stored, value))
        if not isinstance(value, np.ndarray):
            return value
        if value.dtype.kind == "U":
            return value.tolist()
        content = value.astype(value.dtype.newbyteorder("<")).tobytes()
        if content not in self._places:
            self._places[content] = len(self._numbers)
            self._numbers += content + bytes(-len(content) % ALIGNMENT)
        return {"$": [value.dtype.name, self._places[content], len(value)]}


def words(settings: Settings, result: Scene, advise: bool) -> dict[str, str]:
    """The HTML for each part of the page that has this name as its class."""
    return {
        "name": render("offline", "text", text=naming.density_name(settings)),
        "typeset": render("offline", "formulas", latex=settings.latex),
        "settings": render("offline", "text", text=naming.settings_in_words(settings, result)),
        "finding": readout.verdict(result, settings, advise=advise),
        "rates": readout.rates(result),
        "idea-words": idea.words(settings, result),
    }
