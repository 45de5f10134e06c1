import asyncio

from rou_explorer.settings import Settings
from rou_explorer.state.store import Store


def test_two_downloads_at_once_both_end(monkeypatch, run_async):
    async def both():
        store, later = Store(Settings()), asyncio.get_running_loop().call_soon_threadsafe
        monkeypatch.setattr(type(store.loop), "served", True)
        store.loop.post = store.loop.soon = later
        results = asyncio.gather(store.result(lambda: "sample"), store.result(lambda: "script"))
        return await asyncio.wait_for(results, 10)

    assert run_async(both()) == ["sample", "script"]


def test_a_fix_for_one_density_is_not_applied_to_the_next():
    store = Store(Settings())
    store.apply("target=normal")
    store.apply("r=2", meant_for="gp")
    assert store.settings.r == 0.5
    store.apply("r=2", meant_for="normal")
    assert store.settings.r == 2
