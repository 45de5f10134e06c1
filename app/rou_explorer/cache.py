"""A bounded cache that threads share."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Event, Lock, get_ident
from typing import Any, TypeVar

from rucore.progress import pulse

T = TypeVar("T")

# How often a thread that waits for another's result checks whether it has been cancelled.
WAIT_SECONDS = 0.05
# A result that costs more than this is large.
LARGE = 10
# For each thread that is waiting for a result, the thread that is making it.
_MAKER_BY_WAITER: dict[int, int] = {}


def waiting_for_me() -> list[int]:
    """The ids of the threads that are waiting for a result that this thread is making."""
    return [waiter for waiter, maker in _MAKER_BY_WAITER.copy().items() if maker == get_ident()]


class Shelf(OrderedDict[Hashable, tuple[Any, float]]):
    """Results with their costs, the least recently used first. `spent` is the total cost."""

    spent = 0.0


class Cache:
    """Keeps the results used most recently, up to a total cost, and makes each only once.

    A unit of cost is an ordinary result, about a quarter of a megabyte. `functools.lru_cache`
    cannot weigh a large sample, and would let a whole class compute the same first page at once.
    Large results have a second budget of that size, so they cannot drive out the small ones.
    """

    def __init__(self, budget: float) -> None:
        self._budget = budget
        self._small, self._large = Shelf(), Shelf()
        self._making: dict[Hashable, tuple[Event, int]] = {}
        self._lock = Lock()

    def get(self, key: Hashable, make: Callable[[], T], cost: float = 1.0) -> T:
        """The result under `key`, from `make` if there is none. A failure is not kept."""
        shelf = self._large if cost > LARGE else self._small
        while True:
            with self._lock:
                if key in shelf:
                    shelf.move_to_end(key)
                    return shelf[key][0]
                if key not in self._making:
                    made = Event()
                    self._making[key] = made, get_ident()
                    break
                made, maker = self._making[key]
            _wait(made, maker)
        try:
            result = make()
            self._keep(shelf, key, result, cost)
            return result
        finally:
            with self._lock:
                del self._making[key]
            made.set()

    def _keep(self, shelf: Shelf, key: Hashable, result: Any, cost: float) -> None:
        with self._lock:
            shelf[key] = result, cost
            shelf.spent += cost
            while shelf and shelf.spent > self._budget:
                shelf.spent -= shelf.popitem(last=False)[1][1]


def _wait(made: Event, maker: int) -> None:
    """Wait for another thread's result. This thread's job can still be cancelled."""
    _MAKER_BY_WAITER[get_ident()] = maker
    try:
        while not made.wait(WAIT_SECONDS):
            pulse()
    finally:
        del _MAKER_BY_WAITER[get_ident()]
