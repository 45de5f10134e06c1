import asyncio
import gc

from bokeh.server.server import Server
from panel.io.application import build_applications

from benchmarks.client import connected
from rou_explorer.state.store import Store
from rou_explorer.views.plots.live import LivePlot
from rou_explorer.visit import open_page


def alive():
    gc.collect()
    return {id(each) for each in gc.get_objects() if type(each) in (Store, LivePlot)}


def test_nothing_of_a_visit_is_kept_after_it(run_async):
    async def come_and_go():
        server = Server(
            build_applications({"/": open_page}, location=False),
            address="127.0.0.1",
            port=0,
            check_unused_sessions_milliseconds=100,
        )
        server.start()
        try:
            # The curves are the plots that listen for clicks.
            url = f"http://127.0.0.1:{server.port}/"
            async with connected(url, "target=normal&tab=curves") as client:
                await client.settle()
                assert len(alive() - before) > 4
                server.get_sessions()[0].request_expiration()
            async with asyncio.timeout(60):
                while server.get_sessions():
                    await asyncio.sleep(0.1)
        finally:
            server.stop()

    before = alive()
    run_async(come_and_go())
    assert alive() <= before
