"""The front's side of a hand-over, with the test as its workers."""

import asyncio
import signal
import socket
import sys

import pytest

from benchmarks.client import connected
from benchmarks.serving import served
from rou_explorer import processes

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has one process")


async def read(channel):
    return await asyncio.to_thread(socket.recv_fds, channel, 1, 1)


def test_a_silent_worker_is_passed_over_and_a_connection_stays_open_until_received(
    run_async, monkeypatch
):
    monkeypatch.setattr(processes, "STUCK_SECONDS", 0.3)
    near, far = zip(socket.socketpair(), socket.socketpair(), strict=True)
    working, silent = far

    async def hand_over(front, worker):
        browser, connection = socket.socketpair()
        browser.send(b"GET /ws")
        front.accept(connection, None)
        worker.send((await read(worker))[0])
        message, (descriptor,), _, _ = await read(worker)
        await asyncio.sleep(0.01)
        assert connection.fileno() != -1
        worker.send(message)
        while connection.fileno() != -1:
            await asyncio.sleep(0.01)
        with browser, socket.socket(fileno=descriptor) as received:
            assert received.recv(10) == b"GET /ws"

    async def visits():
        front = processes.Front(None, near)
        for _ in range(4):
            await hand_over(front, working)
        # It was asked only once, and gets its turn again when it answers.
        ping = silent.recv(10)
        assert len(ping) == 1
        silent.send(ping)
        await asyncio.sleep(0.05)
        await hand_over(front, silent)

    for channel in far:
        channel.settimeout(30)
    try:
        run_async(asyncio.wait_for(visits(), 30))
    finally:
        for channel in near + far:
            channel.close()


@pytest.mark.long
def test_every_visitor_gets_a_page_while_one_worker_is_stopped(run_async):
    async def arrive():
        async with connected(server.url, "target=normal") as client:
            return client.rates

    async def four_arrive():
        return await asyncio.wait_for(asyncio.gather(*(arrive() for _ in range(4))), 60)

    with served(options=["--num-procs", "2"]) as server:
        run_async(arrive())
        stopped = server.process.children()[-1]
        stopped.send_signal(signal.SIGSTOP)
        try:
            assert all("0.795" in rates for rates in run_async(four_arrive()))
        finally:
            stopped.send_signal(signal.SIGCONT)
        assert not server.errors
