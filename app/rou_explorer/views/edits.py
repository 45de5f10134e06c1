"""A visitor's change to a control, taken as soon as it reaches the server.

Panel waits 50 ms before it gives a widget its new value. That is longer than a frame of a drag
takes, and the change is lost if a view sets the widget in the meantime. Bokeh's document reports
the change at once.
"""

import math
from collections import deque
from itertools import pairwise
from time import monotonic
from typing import Any
from uuid import uuid4
from weakref import WeakKeyDictionary, WeakValueDictionary

import panel as pn
from bokeh.document import Document
from bokeh.document.events import ModelChangedEvent
from bokeh.model import Model

from rou_explorer.state.loop import Loop
from rou_explorer.views.material import pmui

# The properties in which the controls keep their values. `browser.js` has the same list.
VALUES = ("value", "active")
# When the server gives a slider two values in quick succession, Panel's React code can send the
# first back as if the visitor had chosen it. An echo can be this late, and this is quick.
ECHO_SECONDS, QUICK_SECONDS = 2.0, 0.25

# These are weak, since a document can outlive an explorer that was in it.
_WIDGET_BY_TAG: WeakValueDictionary[str, Any] = WeakValueDictionary()
_TAG_BY_MODEL: WeakKeyDictionary[Model, str] = WeakKeyDictionary()
# The latest values, with their times, that a slider has had since the visitor last moved it.
_WRITTEN: WeakKeyDictionary[Any, deque[tuple[float, float]]] = WeakKeyDictionary()


def take_at_once(widget: Any, loop: Loop) -> None:
    """Pass a browser's values straight on to this widget, which must not be shown yet."""
    if not loop.served or loop.document is None:
        return
    tag = uuid4().hex
    widget.tags = [tag]
    _WIDGET_BY_TAG[tag] = widget
    if isinstance(widget, pmui.FloatSlider):
        written = _WRITTEN[widget] = deque(maxlen=64)
        widget.param.watch(lambda event: written.append((event.new, monotonic())), "value")
    # A document keeps only one of each callback.
    loop.document.on_change(_on_change)


def _on_change(event: Any) -> None:
    # Only a change that came from a browser has a setter.
    if not (isinstance(event, ModelChangedEvent) and event.attr in VALUES and event.setter):
        return
    if event.model not in _TAG_BY_MODEL:
        _TAG_BY_MODEL[event.model] = _find_tag(event.model, event.document)
    widget, value = _WIDGET_BY_TAG.get(_TAG_BY_MODEL[event.model]), event.new
    if isinstance(widget, pn.widgets.Select):
        # The browser names an option by its value as text, or else by its label.
        names = *widget.labels, *map(str, widget.values)
        value = dict(zip(names, 2 * widget.values, strict=True)).get(value, widget.value)
    if widget is None:
        return
    if _is_echo(widget, value):
        event.model.update(value=widget.value)
    else:
        setattr(widget, event.attr, value)
        _WRITTEN.get(widget, deque()).clear()


def _is_echo(widget: Any, value: Any) -> bool:
    """Whether the server lately gave a slider this value, and it is unlikely to be the visitor's.

    That is so if the value was replaced too quickly to be seen, or lies between the slider's steps.
    """
    for (earlier, given), (_, replaced) in pairwise(_WRITTEN.get(widget, ())):
        if value == earlier and monotonic() - replaced < ECHO_SECONDS:
            between_steps = abs(math.remainder(value, widget.step)) > 1e-6 * widget.step
            if between_steps or replaced - given < QUICK_SECONDS:
                return True
    return False


def _find_tag(changed: Model, document: Document) -> str:
    """A Material widget's model has the tags, but keeps its value in a model called `data`."""
    for model in document.models:
        for tag in map(str, model.tags):
            if tag in _WIDGET_BY_TAG and changed in (model, getattr(model, "data", None)):
                return tag
    return ""
