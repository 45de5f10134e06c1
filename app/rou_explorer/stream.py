"""A connection that joins the writes made in one pass of the event loop."""

import socket
from asyncio import Future

from tornado.iostream import IOStream, StreamClosedError


class BatchedStream(IOStream):
    """For a websocket. Bokeh writes a frame in about fifty parts, and each would wake the browser.

    A write is done once the batch before it has left, so a slow reader still holds up the writer.
    """

    def __init__(self, connection: socket.socket) -> None:
        super().__init__(connection)
        self._batch: list[bytes] = []
        self._sent: Future[None] = Future()
        self._sent.set_result(None)

    def write(self, data: bytes | memoryview) -> "Future[None]":
        if self.closed():
            raise StreamClosedError(self.error)
        if not self._batch:
            self.io_loop.add_callback(self._send)
        self._batch.append(bytes(data))
        return self._sent

    def close(self, exc_info: object = False) -> None:
        self._send()
        super().close(exc_info)  # type: ignore[arg-type]

    def _send(self) -> None:
        batch, self._batch = self._batch, []
        if batch and not self.closed():
            self._sent = super().write(b"".join(batch))
