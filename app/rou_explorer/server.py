"""Serve the page, from the command line or from a script or notebook."""

import asyncio
import errno
import gc
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cache
from typing import TYPE_CHECKING

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets

from rou_explorer.processes import Processes
from rou_explorer.workshop import EVERY_ADDRESS, Workshop, at

if TYPE_CHECKING:
    from rucore import Target

TITLE = "RoU Explorer"
# The event loop waits this long for a busy worker after each read or write. Python's own is 5 ms.
SWITCH_SECONDS = 0.001
# A visit makes 30,000 objects that live as long as it does. With Python's own threshold, the
# collector would walk all the other visits again for every few that arrive.
YOUNG_OBJECTS = 10_000


class Site:
    """A port that is being listened on. A `ValueError` says why it cannot be."""

    def __init__(self, address: str, port: int) -> None:
        try:
            # Each of a room's browsers opens several connections at once.
            self._sockets = bind_sockets(port, address, backlog=socket.SOMAXCONN)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise ValueError(f"port {port} is already in use; choose another port") from None
            raise ValueError(f"cannot listen on {address}, port {port}: {error.strerror}") from None
        self.port: int = self._sockets[0].getsockname()[1]
        self._host = at("localhost" if address in EVERY_ADDRESS else address, self.port)
        self.url = f"http://{self._host}/"

    def start(
        self,
        origins: Sequence[str] = (),
        workers: int = 1,
        show: bool = True,
        target: "Target | None" = None,
        workshop: Workshop | None = None,
        dedicated: bool = False,
    ) -> IOLoop:
        """Get ready to serve, and return the event loop, which is still to be started."""
        # Panel takes seconds to import, which `rou-explorer --help` should not wait for.
        from bokeh.server.server import BaseServer
        from bokeh.server.util import create_hosts_allowlist

        from rou_explorer.visit import open_page, warm_up
        from rou_explorer.web import application

        own = [self._host, at("localhost", self.port), at("127.0.0.1", self.port)]
        own += workshop.origins if workshop else ()
        # Bokeh cannot read an IPv6 address as an origin.
        hosts = [*origins, *(host for host in own if "[" not in host)]
        allowed = create_hosts_allowlist(hosts, self.port)
        warm_up()
        if dedicated:
            dedicate_process()
        processes = Processes(workers)

        handout = workshop.link if workshop else ""
        app = application(lambda: open_page(target, handout), TITLE, allowed)
        loop, http = IOLoop.current(), HTTPServer(app)
        processes.connect(http, self._sockets)
        BaseServer(loop, app, http).start()
        if processes.front:
            news = f"\n{workshop.announcement}" if workshop else ""
            print(f"{TITLE} is at {self.url}{news}", flush=True)
            if show:
                # With some browsers, the call returns only when they are closed.
                threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()
        return loop


@cache
def dedicate_process() -> None:
    """Tune the interpreter, once all is imported, in a process that only serves the page."""
    from rucore import show_progress

    # The page has a progress bar of its own.
    show_progress(False)
    sys.setswitchinterval(SWITCH_SECONDS)
    gc.set_threshold(YOUNG_OBJECTS)
    # Panel collects garbage as visitors leave, and all would wait while it walked every module.
    gc.collect()
    gc.freeze()


def explore(target: "Target", port: int = 0, show: bool = True, block: bool | None = None) -> str:
    """Open the page on a target of your own, and return the page's address.

    Parameters
    ----------
    target
        Any `rucore.Target`. It is served to this computer only.
    port
        By default, any port that is free.
    show
        Whether to open a browser.
    block
        Whether to serve until interrupted. By default a script does, while a notebook or an
        interactive prompt carries on and serves in the background.
    """
    from rucore import Target

    if not isinstance(target, Target):
        raise ValueError(f"explore needs a rucore.Target, not {type(target).__name__}")
    site = Site("localhost", port)
    ready: Future[None] = Future()

    def serve() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            loop = site.start(show=show, target=target)
        except Exception as error:
            ready.set_exception(error)
        else:
            ready.set_result(None)
            loop.start()

    thread = threading.Thread(target=serve, name="rou-explorer server", daemon=True)
    thread.start()
    ready.result()
    interactive = hasattr(sys, "ps1") or "ipykernel" in sys.modules
    if not interactive if block is None else block:
        try:
            while thread.is_alive():
                # On Windows, a join with no timeout cannot be interrupted.
                thread.join(1)
        except KeyboardInterrupt:
            pass
    return site.url
