"""Several server processes on one port.

If all of them listened, the quickest to wake would get most visitors, and a newcomer's page and
scripts would wait behind other people's plots. So one process, the front, answers every plain
request, and hands each websocket to one of the workers in turn. A visit lives with its websocket.
"""

import os
import socket
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.iostream import IOStream
from tornado.netutil import add_accept_handler
from tornado.process import cpu_count, fork_processes

from rou_explorer.stream import BatchedStream

CAN_FORK = hasattr(os, "fork")
# How often a forked process looks to see whether its parent has stopped.
PARENT_MILLISECONDS = 250
# A worker that has taken no connection for this long is passed over.
STUCK_SECONDS = 5.0
_WEBSOCKET = b"GET /ws"


def cores() -> int:
    """How many workers this system can keep busy."""
    if not CAN_FORK:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else cpu_count()


def stop_with(parent: int) -> None:
    """End this process when its parent ends, by whatever signal. A visit has nothing to save."""

    def check() -> None:
        if os.getppid() != parent:
            os._exit(0)

    PeriodicCallback(check, PARENT_MILLISECONDS).start()


class Processes:
    """Forks, unless there is to be one worker, so make it before any event loop or thread.

    The parent never returns: it stays to replace a process that fails.
    """

    def __init__(self, workers: int) -> None:
        self._parent = os.getpid()
        self._channels = [socket.socketpair() for _ in range(workers)] if workers > 1 else []
        self._number = fork_processes(workers + 1) if self._channels else 0

    @property
    def front(self) -> bool:
        return self._number == 0

    def connect(self, http: HTTPServer, sockets: Sequence[socket.socket]) -> None:
        """Give this process's server its part of the connections."""
        if self._channels:
            stop_with(self._parent)
        if self.front:
            front = _Front(http, [near for near, _ in self._channels])
            for listening in sockets:
                add_accept_handler(listening, front.accept)
        else:
            _, far = self._channels[self._number - 1]
            IOLoop.current().add_handler(far, lambda *_: _receive(http, far), IOLoop.READ)


class _Front:
    def __init__(self, http: HTTPServer, workers: Sequence[socket.socket]) -> None:
        self._http, self._workers = http, deque(workers)
        # When each worker was first sent a connection since it last took one.
        self._asked: dict[socket.socket, float] = {}
        for worker in workers:
            worker.setblocking(False)
            IOLoop.current().add_handler(worker, self._hear, IOLoop.READ)

    def accept(self, connection: socket.socket, address: Any) -> None:
        loop = IOLoop.current()

        def route(*_: Any) -> None:
            loop.remove_handler(connection)
            try:
                start = connection.recv(len(_WEBSOCKET), socket.MSG_PEEK)
            except OSError:
                start = b""
            if start != _WEBSOCKET:
                self._http.handle_stream(IOStream(connection), address)
            elif self._workers:
                self._hand_over(connection)
            else:
                self._http.handle_stream(BatchedStream(connection), address)

        loop.add_handler(connection, route, IOLoop.READ)

    def _hand_over(self, connection: socket.socket) -> None:
        """In turn, and not to the first that is free, which can be the busier time after time."""
        for _ in self._workers:
            self._workers.rotate()
            if monotonic() - self._asked.setdefault(self._workers[0], monotonic()) < STUCK_SECONDS:
                break
        with connection, suppress(BlockingIOError):
            socket.send_fds(self._workers[0], [b"."], [connection.fileno()])

    def _hear(self, worker: socket.socket, _: int) -> None:
        worker.recv(1)
        self._asked.pop(worker, None)


def _receive(http: HTTPServer, channel: socket.socket) -> None:
    message, descriptors, _, _ = socket.recv_fds(channel, 1, 1)
    if not message:
        # The parent holds the other end open, so it has stopped.
        os._exit(0)
    channel.send(b".")
    for descriptor in descriptors:
        connection = socket.socket(fileno=descriptor)
        try:
            address = connection.getpeername()
        except OSError:
            # The visitor has already gone.
            connection.close()
        else:
            http.handle_stream(BatchedStream(connection), address)
