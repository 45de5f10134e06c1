"""A slider's value, as soon as it reaches the server.

Panel holds a widget's value back for 50 ms, which is longer than a frame takes. Bokeh's document
tells of it at once. The widget's own `value` follows as usual.
"""

from collections.abc import Callable
from typing import Any
from uuid import uuid4

from bokeh.document.events import ModelChangedEvent

from rou_explorer.state.loop import Loop


class Sliding:
    """Gives `take` the name and value of each tagged slider that a browser moves."""

    def __init__(self, loop: Loop, take: Callable[[str, float], None]) -> None:
        self._take = take
        # A document may hold several explorers.
        self._prefix = f"{uuid4().hex}:"
        self._names: dict[str, str | None] = {}
        if loop.served and loop.document is not None:
            loop.document.on_change(self._hear)

    def tag(self, name: str) -> str:
        """For the slider's `tags`."""
        return self._prefix + name

    def _hear(self, event: Any) -> None:
        if isinstance(event, ModelChangedEvent) and event.attr == "value" and event.setter:
            if event.model.id not in self._names:
                self._names[event.model.id] = self._name_of(event)
            if name := self._names[event.model.id]:
                self._take(name, event.new)

    def _name_of(self, event: Any) -> str | None:
        """A slider's model has the tags, and keeps the value in another, its `data`."""
        for model in event.document.models:
            for tag in model.tags:
                if str(tag).startswith(self._prefix) and model.data is event.model:
                    return tag.removeprefix(self._prefix)
        return None
