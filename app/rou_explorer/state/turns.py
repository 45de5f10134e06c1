"""Jobs take turns, and those that have used least time go first.

Python's threads share one interpreter, and a short job among several long ones would wait for each
of them at every NumPy call. So one job computes at a time, and the others rest between batches.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from threading import Condition
from time import monotonic, thread_time

# A job falls one rank when it has used this much processor time, which a frame seldom needs, and
# another each time that doubles. Jobs of one rank go in the order in which they came.
FIRST_SECONDS = 0.06
# A job that has not ended a batch for this long may be blocked, so no other waits for it.
SILENCE = 0.05
# A job that computes for less than this share of the time is itself waiting, and needs no turn.
BUSY_SHARE = 0.02


@dataclass(eq=False)
class _Taker:
    """`claim` is the time until which others respect its rank."""

    rank: tuple[int, float]
    claim: float = math.inf
    cpu_at_start: float = field(default_factory=thread_time)
    cpu_at_turn: float = field(default_factory=thread_time)


class Turns:
    def __init__(self) -> None:
        self._takers: set[_Taker] = set()
        self._changed = Condition()

    @contextmanager
    def join(self, urgent: bool = True) -> Iterator[Callable[[], bool]]:
        """Gives this thread a function to call between batches, until it says True.

        The function waits a moment at most, so that a job can be cancelled while it rests. A job
        that is not `urgent` starts one rank down.
        """
        taker = _Taker((0 if urgent else 1, monotonic()))
        with self._changed:
            self._takers.add(taker)
        try:
            yield partial(self._take, taker)
        finally:
            with self._changed:
                self._takers.remove(taker)
                self._changed.notify_all()

    def _take(self, taker: _Taker) -> bool:
        now, cpu = monotonic(), thread_time()
        level = int((cpu - taker.cpu_at_start) / FIRST_SECONDS).bit_length()
        waited = now > taker.claim and cpu - taker.cpu_at_turn < BUSY_SHARE * SILENCE
        taker.cpu_at_turn = cpu
        if waited:
            return True
        with self._changed:
            if level > taker.rank[0]:
                taker.rank = level, taker.rank[1]
                self._changed.notify_all()
            if any(other.rank < taker.rank and other.claim > now for other in self._takers):
                taker.claim = math.inf
                self._changed.wait(SILENCE)
                return False
            taker.claim = now + SILENCE
            return True
