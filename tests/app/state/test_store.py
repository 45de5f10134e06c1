import asyncio

from rou_explorer.settings import Settings
from rou_explorer.state.store import Store


def test_two_downloads_at_once_both_end(monkeypatch):
    async def both():
        store, later = Store(Settings()), asyncio.get_running_loop().call_soon_threadsafe
        monkeypatch.setattr(type(store.loop), "served", True)
        store.loop.post = store.loop.soon = later
        results = asyncio.gather(store.result(lambda: "sample"), store.result(lambda: "script"))
        return await asyncio.wait_for(results, 10)

    assert asyncio.run(both()) == ["sample", "script"]
