from threading import Barrier, Event, Thread

from rou_explorer.state import turns
from rou_explorer.state.turns import Rank, Turns


def test_jobs_that_wait_go_in_the_order_of_their_ranks(monkeypatch):
    monkeypatch.setattr(turns, "BLOCKED_SECONDS", 30)
    monkeypatch.setattr(turns, "SLEEP_SECONDS", 30)
    queue, order, joined = Turns(), [], Barrier(len(Rank))

    def job(rank):
        with queue.join(rank, Event()) as turn:
            joined.wait()
            while not turn():
                pass
            order.append(rank)

    threads = [Thread(target=job, args=[rank]) for rank in reversed(Rank)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(10)
    assert order == list(Rank)
