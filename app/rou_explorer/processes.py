"""Several server processes on one port.

One process, the front, answers every plain request, and hands each websocket to one of the workers
in turn. A visit lives in the worker that has its websocket.

If all of them listened on one socket, the quickest to wake would get most visitors. With Tornado's
`reuse_port`, Linux spreads them by chance and goes on sending a stuck process its share, and macOS
does not spread them. Either way, a newcomer's page would wait behind other people's plots.
"""

import os
import socket
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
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
# A worker that has not answered for this long is passed over until it does. One that is only busy
# answers between two pages. That can take seconds on a slow machine, and passing it over then would
# leave the others with most of the room.
STUCK_SECONDS = 5.0
_PING, _CONNECTION = b"?", b"."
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
            front = Front(http, [near for near, _ in self._channels])
            for listening in sockets:
                add_accept_handler(listening, front.accept)
        else:
            _, far = self._channels[self._number - 1]
            IOLoop.current().add_handler(far, lambda *_: _receive(http, far), IOLoop.READ)


class Front:
    """Answers plain requests itself, and gives each websocket to the next worker."""

    def __init__(self, http: HTTPServer, channels: Sequence[socket.socket]) -> None:
        self._http = http
        self._workers = deque(_Worker(channel, self._hand_over) for channel in channels)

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
        """Workers take turns. The first one to be free can be the busier one, time after time."""
        for _ in range(len(self._workers)):
            self._workers.rotate()
            if not self._workers[0].stuck:
                break
        self._workers[0].offer(connection)


class _Worker:
    """The front's end of the channel to one worker.

    A connection cannot be taken back once it is sent, so it is sent only when the worker has
    answered a ping. If no answer comes, the connection goes to `pass_on`.
    """

    def __init__(self, channel: socket.socket, pass_on: Callable[[socket.socket], None]) -> None:
        self.stuck = False
        self._channel, self._pass_on = channel, pass_on
        self._offered: deque[socket.socket] = deque()
        self._sent: deque[socket.socket] = deque()
        channel.setblocking(False)
        IOLoop.current().add_handler(channel, self._on_reply, IOLoop.READ)

    def offer(self, connection: socket.socket) -> None:
        self._offered.append(connection)
        IOLoop.current().call_later(STUCK_SECONDS, self._withdraw, connection)
        # The channel is full only if the worker is stuck.
        with suppress(BlockingIOError):
            self._channel.send(_PING)

    def _withdraw(self, connection: socket.socket) -> None:
        if connection in self._offered:
            self._offered.remove(connection)
            self.stuck = True
            self._pass_on(connection)

    def _on_reply(self, *_: Any) -> None:
        reply, self.stuck = self._channel.recv(1), False
        if reply == _CONNECTION and self._sent:
            # macOS can lose a descriptor that its sender closes before it has been received.
            self._sent.popleft().close()
        # Any reply shows that the worker is running. If the channel fills, the next reply goes on.
        with suppress(BlockingIOError):
            while self._offered:
                socket.send_fds(self._channel, [_CONNECTION], [self._offered[0].fileno()])
                self._sent.append(self._offered.popleft())


def _receive(http: HTTPServer, channel: socket.socket) -> None:
    """In a worker, acknowledge a message from the front by echoing it, and serve its connection."""
    message, descriptors, _, _ = socket.recv_fds(channel, 1, 1)
    if not message:
        # The parent holds the other end open, so it has stopped.
        os._exit(0)
    channel.send(message)
    for descriptor in descriptors:
        connection = socket.socket(fileno=descriptor)
        try:
            address = connection.getpeername()
        except OSError:
            # The visitor has already gone.
            connection.close()
        else:
            http.handle_stream(BatchedStream(connection), address)
