"""Serve the page, from the command line or from a script or notebook."""

import asyncio
import errno
import gc
import socket
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rucore import Target

TITLE = "RoU Explorer"
EVERY_ADDRESS = ("0.0.0.0", "::", "")
# The event loop waits this long for a busy worker after each read or write. Python's own is 5 ms.
SWITCH_SECONDS = 0.001


def start(
    port: int,
    address: str = "localhost",
    origins: Sequence[str] = (),
    num_procs: int = 1,
    show: bool = True,
    target: "Target | None" = None,
) -> Any:
    """Listen on a port, and return the Bokeh server, whose event loop is still to be started."""
    # Panel takes seconds to import, which `rou-explorer --help` should not wait for.
    from panel.io.server import get_server
    from tornado.process import task_id

    from rou_explorer.visit import open_page, warm_up

    try:
        port = _free(address, port)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"port {port} is already in use; choose another port") from None
        raise ValueError(f"cannot listen on {address}, port {port}: {error.strerror}") from None
    warm_up()
    hosts = ["localhost", "127.0.0.1", *([] if address in EVERY_ADDRESS else [address])]
    server = get_server(
        {"/": lambda: open_page(target)},
        port=port,
        address=address,
        websocket_origin=[*origins, *(f"{host}:{port}" for host in hosts if ":" not in host)],
        num_procs=num_procs,
        title=TITLE,
        location=False,
    )
    server.start()
    if not task_id():
        print(f"{TITLE} is at {_url(address, port)}", flush=True)
        if show:
            server.io_loop.add_callback(server.show, "/")
    return server


@cache
def dedicate_process() -> None:
    """Tune the interpreter, once all is imported, in a process that only serves the page."""
    sys.setswitchinterval(SWITCH_SECONDS)
    # Bokeh collects garbage as each visitor leaves, and all wait while it walks every module.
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
    listening: Future[int] = Future()

    def serve() -> None:
        asyncio.set_event_loop(asyncio.new_event_loop())
        try:
            server = start(port, show=show, target=target)
        except Exception as error:
            listening.set_exception(error)
        else:
            listening.set_result(server.port)
            server.io_loop.start()

    thread = threading.Thread(target=serve, name="rou-explorer server", daemon=True)
    thread.start()
    address = _url("localhost", listening.result())
    interactive = hasattr(sys, "ps1") or "ipykernel" in sys.modules
    if not interactive if block is None else block:
        try:
            while thread.is_alive():
                # On Windows, a join with no timeout cannot be interrupted.
                thread.join(1)
        except KeyboardInterrupt:
            pass
    return address


def _free(address: str, port: int) -> int:
    """The port, or one that is free if it is 0. Bokeh must know it to allow the page's origin."""
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, port), family=family) as trial:
        return trial.getsockname()[1]


def _url(address: str, port: int) -> str:
    host = "localhost" if address in EVERY_ADDRESS else address
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
