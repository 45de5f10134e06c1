"""Decides which of a process's jobs computes next.

Python's threads share one interpreter, and a short job among several long ones would wait for each
of them at every NumPy call. So one job computes at a time, and the others sleep between batches.
Jobs go by rank. Within a rank, those that have used least time go first, and then the oldest.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from threading import Event, Lock, get_ident
from time import monotonic, thread_time

from rou_explorer.cache import waiting_for_me

# A job moves back within its rank when it has used this much processor time, which a frame seldom
# needs, and again each time that the amount doubles.
SHORT_SECONDS = 0.06
# A job that has used this much goes behind every rank. It must be well above the pause of a garbage
# collection, which is charged to whichever thread it falls on.
HEAVY_SECONDS = 1.0
# A job that has not ended a batch for this long may be blocked, so others stop waiting for it.
BLOCKED_SECONDS = 0.05
# A job that is not next in line checks only this often: each check interrupts the one at work.
SLEEP_SECONDS = 0.25
# A job that computes for less than this share of the time is waiting for something else.
BUSY_SHARE = 0.02


class Rank(IntEnum):
    """The lowest goes first: a busy server gives everyone their plots before anyone's advice."""

    FRAME = 0
    TAB = 1
    FULL_PICTURE = 2
    ADVICE = 3


@dataclass(eq=False)
class _Entry:
    """A job's place in the queue. Setting `wake` ends its sleep.

    Jobs that are behind it wait for it until the time `blocks_until`, after which it is assumed to
    be blocked. That time is infinite while it is itself waiting for a turn.
    """

    rank: Rank
    wake: Event
    blocks_until: float = math.inf
    cpu_used: float = 0.0
    joined: float = field(default_factory=monotonic)
    cpu_at_start: float = field(default_factory=thread_time)

    @property
    def order(self) -> tuple[int, int, float]:
        """The job with the smallest goes first."""
        rank = len(Rank) if self.cpu_used > HEAVY_SECONDS else self.rank
        return rank, int(self.cpu_used / SHORT_SECONDS).bit_length(), self.joined


class Turns:
    """The queue of all the jobs that have begun, each on a thread of its own."""

    def __init__(self) -> None:
        self._by_thread: dict[int, _Entry] = {}
        self._lock = Lock()

    @contextmanager
    def join(self, rank: Rank, wake: Event) -> Iterator[Callable[[], bool]]:
        """Queue this thread. Between batches, it must call the yielded function until that is True.

        The function returns early if `wake` is set, so that a sleeping job can be cancelled.
        """
        entry = _Entry(rank, wake)
        with self._lock:
            self._by_thread[get_ident()] = entry
        try:
            yield partial(self._try_turn, entry)
        finally:
            with self._lock:
                del self._by_thread[get_ident()]
                self._wake_next()

    def _try_turn(self, entry: _Entry) -> bool:
        """Return True if the job may compute now. Otherwise sleep for a while, and return False."""
        now, used_before = monotonic(), entry.cpu_used
        entry.cpu_used = thread_time() - entry.cpu_at_start
        # A job that is only waiting, as for another's result, takes no time from the others.
        if now > entry.blocks_until and entry.cpu_used - used_before < BUSY_SHARE * BLOCKED_SECONDS:
            return True
        with self._lock:
            # A job whose result others are waiting for takes the best of their ranks.
            waiters = filter(None, map(self._by_thread.get, waiting_for_me()))
            entry.rank = min([entry.rank, *(waiter.rank for waiter in waiters)])
            order, others = entry.order, self._by_thread.values()
            ahead = [o.blocks_until for o in others if o.blocks_until > now and o.order < order]
            if not ahead:
                entry.blocks_until = now + BLOCKED_SECONDS
                return True
            if entry.blocks_until < math.inf:
                self._wake_next()
            entry.blocks_until = math.inf
        entry.wake.wait(SLEEP_SECONDS if math.inf in ahead else BLOCKED_SECONDS)
        entry.wake.clear()
        return False

    def _wake_next(self) -> None:
        if asleep := [each for each in self._by_thread.values() if each.blocks_until == math.inf]:
            min(asleep, key=lambda each: each.order).wake.set()
