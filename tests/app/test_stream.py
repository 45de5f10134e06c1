import asyncio
import socket

import pytest
from tornado.iostream import StreamClosedError

from rou_explorer.stream import BatchedStream


def test_writes_leave_together_and_in_order_even_if_it_closes_at_once(run_async):
    near, far = socket.socketpair(type=socket.SOCK_DGRAM)

    async def write():
        stream = BatchedStream(near)
        for part in (b"one ", memoryview(b"two")):
            await stream.write(part)
        await asyncio.sleep(0)
        stream.write(b"bye")
        stream.close()
        with pytest.raises(StreamClosedError):
            stream.write(b"late")

    run_async(write())
    with far:
        assert [far.recv(99), far.recv(99)] == [b"one two", b"bye"]
