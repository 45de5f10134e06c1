"""A visitor's change to a control, taken as soon as it reaches the server.

Panel waits 50 ms before it gives a widget its new value. That is longer than a frame of a drag
takes, and the change is lost if a view sets the widget in the meantime. Bokeh's document reports
the change at once.
"""

from typing import Any
from uuid import uuid4

import panel as pn
from bokeh.document.events import ModelChangedEvent

from rou_explorer.state.loop import Loop

# The properties in which the controls keep their values. `browser.js` has the same list.
VALUES = ("value", "active")


class Edits:
    """Passes each value that a browser sends straight on to its widget."""

    def __init__(self, loop: Loop) -> None:
        self._widget_by_tag: dict[str, Any] = {}
        self._widget_by_model: dict[str, Any] = {}
        if loop.served and loop.document is not None:
            loop.document.on_change(self._on_change)

    def follow(self, widget: Any) -> None:
        """Tag a widget that is not yet shown, so that its Bokeh model can be recognised."""
        tag = uuid4().hex
        widget.tags = [tag]
        self._widget_by_tag[tag] = widget

    def _on_change(self, event: Any) -> None:
        # Only a change that came from a browser has a setter.
        if not (isinstance(event, ModelChangedEvent) and event.attr in VALUES and event.setter):
            return
        if event.model.id not in self._widget_by_model:
            self._widget_by_model[event.model.id] = self._find_widget(event)
        widget, value = self._widget_by_model[event.model.id], event.new
        if isinstance(widget, pn.widgets.Select):
            # The browser names an option by its value as text, or else by its label.
            names = *widget.labels, *map(str, widget.values)
            value = dict(zip(names, 2 * widget.values, strict=True)).get(value, widget.value)
        if widget is not None:
            setattr(widget, event.attr, value)

    def _find_widget(self, event: Any) -> Any:
        """A Material widget's model has the tags, but keeps its value in a model called `data`."""
        for model in event.document.models:
            if model is event.model or getattr(model, "data", None) is event.model:
                for tag in map(str, model.tags):
                    if tag in self._widget_by_tag:
                        return self._widget_by_tag[tag]
        return None
