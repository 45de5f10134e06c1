"""Gets work from any thread onto the server's event loop, where an explorer may be changed."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh.document import Document

from rou_explorer.weak import weakly


class Loop:
    """The event loop and the Bokeh document of the visit in which it is made.

    With no server, as in a script or a notebook, every function that it is given is called at once.
    """

    def __init__(self) -> None:
        self.document: Document | None = pn.state.curdoc
        self._loop = _server_loop(self.document)
        self._timers: WeakSet[asyncio.TimerHandle] = WeakSet()
        # Panel drops changes that are made while the browser loads the page, so they wait here.
        self._before_load: list[Callable[[], None]] | None = None
        if self.served and not pn.state.loaded:
            self._before_load = []
            pn.state.onload(lambda: self.soon(self._on_load))

    @property
    def served(self) -> bool:
        """Whether there is a server."""
        return self._loop is not None

    def post(self, step: Callable[[], None]) -> None:
        """Run a step with the document locked, and send all that it changes as one message."""
        # Bokeh would hold back a callback that another thread added while the document was held.
        self.soon(partial(self._schedule, step) if self.served else step)

    def soon(self, function: Callable[[], Any], delay: float = 0.0) -> None:
        """Call a function that does not change the document. This costs far less than `post`."""

        def call() -> None:
            if self.document is None:
                return
            if delay:
                self._timers.add(asyncio.get_running_loop().call_later(delay, function))
            else:
                function()

        if self._loop is None:
            function()
        else:
            self._loop.call_soon_threadsafe(call)

    def on_visit_end(self, method: Callable[[], None]) -> None:
        """Call a method when the visit ends. Its object may be freed before that."""
        call = weakly(method)
        if self.served and self.document is not None:
            self.document.on_session_destroyed(lambda _: call())

    def close(self) -> None:
        """Call nothing more."""
        self.document = None
        for timer in self._timers:
            timer.cancel()

    def _on_load(self) -> None:
        steps, self._before_load = self._before_load or [], None
        for step in steps:
            self._schedule(step)

    def _schedule(self, step: Callable[[], None]) -> None:
        def held() -> None:
            with pn.io.hold():
                step()

        if self._before_load is not None:
            self._before_load.append(step)
        elif self.document is not None:
            self.document.add_next_tick_callback(held)


def _server_loop(document: Document | None) -> asyncio.AbstractEventLoop | None:
    """The event loop that serves a document, if any does."""
    session = document.session_context if document else None
    if session is None or session.server_context is None:
        return None
    # Under `--num-threads` a callback runs on a thread that has no loop, so the server is asked.
    application = getattr(session.server_context, "application_context", None)
    if (tornado_loop := getattr(application, "io_loop", None)) is not None:
        return tornado_loop.asyncio_loop
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
