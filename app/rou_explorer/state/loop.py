"""The place where an explorer's state and views may change."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakSet

import panel as pn
from bokeh.document import Document


class Loop:
    """The server's event loop, with the lock on the visitor's document.

    With no server, as in a script or a notebook, it is simply here and now.
    """

    def __init__(self) -> None:
        self.document: Document | None = pn.state.curdoc
        self._timers: WeakSet[asyncio.TimerHandle] = WeakSet()
        context = self.document.session_context if self.document else None
        try:
            self._loop = asyncio.get_running_loop() if context and context.server_context else None
        except RuntimeError:
            self._loop = None
        # Panel drops changes made while the browser is building the page, so they wait for it.
        self._early: list[Callable[[], None]] | None = None
        if self.served and not pn.state.loaded:
            self._early = []
            pn.state.onload(lambda: self.soon(self._open))

    @property
    def served(self) -> bool:
        return self._loop is not None

    def post(self, step: Callable[[], None]) -> None:
        """Run a step, and send all that it changes as one message. Any thread may call this."""
        # While the document is held, it would also hold a callback added from another thread.
        self.soon(partial(self._schedule, step) if self.served else step)

    def soon(self, function: Callable[[], Any], delay: float = 0.0) -> None:
        """Call a function that leaves the document alone, which costs far less than a step."""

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

    def close(self) -> None:
        self.document = None
        for timer in self._timers:
            timer.cancel()

    def _open(self) -> None:
        early, self._early = self._early or [], None
        for step in early:
            self._schedule(step)

    def _schedule(self, step: Callable[[], None]) -> None:
        def held() -> None:
            with pn.io.hold():
                step()

        if self._early is not None:
            self._early.append(step)
        elif self.document is not None:
            self.document.add_next_tick_callback(held)
