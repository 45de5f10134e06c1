"""Jobs take turns, and those that have used least time go first.

Python's threads share one interpreter, and a short job among several long ones would wait for each
of them at every NumPy call. So one job computes at a time, and the others sleep between batches.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from threading import Event, Lock
from time import monotonic, thread_time

# A job falls to rank 1 when it has used this much processor time, which a frame seldom needs, and
# one more each time that doubles. Jobs of one rank go in the order in which they came.
FIRST_SECONDS = 0.06
# A job that has not ended a batch for this long may be blocked, so no other waits for it.
SILENCE = 0.05
# One that is not next in line looks up only this often, since each look stops the job in hand.
DOZE = 0.25
# A job that computes for less than this share of the time is itself waiting, and needs no turn.
BUSY_SHARE = 0.02


class Rank(IntEnum):
    """Where a job starts. A busy server gives everyone a frame before it finishes anyone's page."""

    FRAME = 0
    TAB = 1
    FULL_PICTURE = 2
    ADVICE = 3


@dataclass(eq=False)
class _Taker:
    """`claim` is the time until which others respect its rank."""

    rank: tuple[int, float]
    wake: Event
    claim: float = math.inf
    cpu_at_start: float = field(default_factory=thread_time)
    cpu_at_turn: float = field(default_factory=thread_time)


class Turns:
    def __init__(self) -> None:
        self._takers: set[_Taker] = set()
        self._lock = Lock()

    @contextmanager
    def join(self, rank: Rank, wake: Event) -> Iterator[Callable[[], bool]]:
        """Gives this thread a function to call between batches, until it says True.

        The function returns early if `wake` is set, so that a job can be cancelled in its sleep.
        """
        taker = _Taker((rank, monotonic()), wake)
        with self._lock:
            self._takers.add(taker)
        try:
            yield partial(self._take, taker)
        finally:
            with self._lock:
                self._takers.remove(taker)
                self._wake_next()

    def _take(self, taker: _Taker) -> bool:
        now, cpu = monotonic(), thread_time()
        level = int((cpu - taker.cpu_at_start) / FIRST_SECONDS).bit_length()
        waited = now > taker.claim and cpu - taker.cpu_at_turn < BUSY_SHARE * SILENCE
        taker.cpu_at_turn = cpu
        if waited:
            return True
        with self._lock:
            taker.rank = max(level, taker.rank[0]), taker.rank[1]
            ahead = [o.claim for o in self._takers if o.rank < taker.rank and o.claim > now]
            if not ahead:
                taker.claim = now + SILENCE
                return True
            if taker.claim < math.inf:
                self._wake_next()
            taker.claim = math.inf
        taker.wake.wait(DOZE if math.inf in ahead else SILENCE)
        taker.wake.clear()
        return False

    def _wake_next(self) -> None:
        if waiting := [taker for taker in self._takers if taker.claim == math.inf]:
            min(waiting, key=lambda taker: taker.rank).wake.set()
