import operator
from queue import Queue
from threading import Event, Semaphore, Thread
from time import sleep, thread_time

import pytest

from rou_explorer.cache import Cache
from rou_explorer.state import turns, worker
from rou_explorer.state.worker import Lane, Stopped
from rucore.progress import pulse


class Steps(Queue):
    """An event loop that the test turns by hand."""

    served = True
    post = Queue.put
    soon = staticmethod(operator.call)


@pytest.fixture
def loop():
    return Steps()


@pytest.fixture
def lane(loop):
    return Lane(loop, lambda progress: None)


def finish(lane, loop):
    while lane.busy:
        loop.get(timeout=30)()


def forever():
    while True:
        pulse()


def test_a_drag_paints_the_frame_in_hand_and_then_only_the_newest(lane, loop, monkeypatch):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 30)
    monkeypatch.setattr(worker, "STALE_SECONDS", 30)
    results, go = [], Event()
    lane.submit(lambda: go.wait() and (pulse() or "first"), results.append, drag=True)
    for value in range(5):
        lane.submit(lambda value=value: value, results.append, drag=True)
    go.set()
    finish(lane, loop)
    assert results == ["first", 4]


@pytest.mark.parametrize("drag", [False, True])
def test_a_long_job_gives_way_to_a_newer_one(lane, loop, drag):
    results = []
    lane.submit(forever, results.append)
    lane.submit(lambda: "newer", results.append, drag)
    finish(lane, loop)
    assert results == ["newer"]


def test_work_stops_at_the_time_limit(lane, loop, monkeypatch):
    monkeypatch.setattr(worker, "MAX_SECONDS", 0.01)
    results = []
    lane.submit(forever, results.append)
    finish(lane, loop)
    assert isinstance(results[0], Stopped)
    assert "limit" in str(results[0])


def test_long_jobs_rest_while_a_short_one_runs_and_then_go_on(loop, lane, monkeypatch):
    monkeypatch.setattr(turns, "SHORT_SECONDS", 0.02)
    monkeypatch.setattr(turns, "BLOCKED_SECONDS", 30)
    batches, demoted = [], Semaphore(0)

    def long():
        start = thread_time()
        while thread_time() < start + turns.SHORT_SECONDS:
            pass
        demoted.release()
        while True:
            pulse()
            batches.append(None)

    def short():
        before = len(batches)
        sleep(0.05)
        return len(batches) - before

    others = [Lane(loop, lambda progress: None) for _ in range(6)]
    for other in others:
        other.submit(long, print)
    try:
        assert all(demoted.acquire(timeout=30) for _ in others)
        results = []
        lane.submit(short, results.append)
        finish(lane, loop)
        # Each may end the batch that it had begun.
        assert results[0] <= len(others)
        batches.clear()
        assert any(sleep(0.01) or batches for _ in range(3000))
    finally:
        for other in others:
            other.drop()


def test_a_job_that_waits_for_a_longer_ones_result_does_not_hold_it_up(loop, lane):
    cache, begun, results = Cache(budget=1), Event(), []

    def make():
        begun.set()
        start = thread_time()
        while thread_time() < start + 4 * turns.SHORT_SECONDS:
            pulse()
        return "made"

    Lane(loop, lambda progress: None).submit(lambda: cache.get("key", make), print)
    begun.wait(30)
    lane.submit(lambda: cache.get("key", make), results.append)
    finish(lane, loop)
    assert results == ["made"]


def test_a_panic_in_a_library_is_reported_and_the_next_job_runs(lane, loop):
    class Panic(BaseException):
        pass

    def panic():
        raise Panic("out of range")

    results = []
    for work in (panic, lambda: "next"):
        lane.submit(work, results.append)
        finish(lane, loop)
    assert "out of range" in worker.explain(results[0])
    assert results[1] == "next"


def test_a_job_that_yields_reports_each_result(lane, loop):
    results = []
    lane.submit(lambda: iter("ab"), results.append)
    finish(lane, loop)
    assert (results[0], results[-1]) == ("a", "b")


def compute(seconds):
    start = thread_time()
    while thread_time() < start + seconds:
        pulse()
    return "done"


@pytest.fixture
def endless_tabs(loop, monkeypatch):
    """Call it to make the server always have a tab to compute, and no time for a later rank."""
    monkeypatch.setattr(turns, "BLOCKED_SECONDS", 30)

    def start():
        stop, joined = Event(), Event()

        def hold():
            with worker.TURNS.join(turns.Rank.TAB, Event()):
                joined.set()
                stop.wait(60)

        Thread(target=hold).start()
        joined.wait(30)
        stops.append(stop)

    stops = []
    yield start
    for stop in stops:
        stop.set()


def test_a_slow_frame_does_not_wait_behind_other_visitors_tabs(lane, loop, endless_tabs):
    endless_tabs()
    results = []
    lane.submit(lambda: compute(5 * turns.SHORT_SECONDS), results.append)
    finish(lane, loop)
    assert results == ["done"]


def test_a_frame_does_not_wait_for_good_on_a_result_that_advice_is_making(lane, loop, endless_tabs):
    cache, begun, go, results = Cache(budget=1), Event(), Event(), []

    def make():
        begun.set()
        go.wait(30)
        return compute(0.01)

    other = Lane(loop, lambda progress: None)
    other.submit(lambda: cache.get("key", make), lambda _: None, rank=turns.Rank.ADVICE)
    begun.wait(30)
    endless_tabs()
    go.set()
    lane.submit(lambda: cache.get("key", make), results.append)
    finish(lane, loop)
    assert results == ["done"]
