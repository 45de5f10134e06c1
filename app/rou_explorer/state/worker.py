"""Work off the event loop, where the newest request wins."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from time import monotonic
from typing import Any

import numpy as np

import rucore
from rou_explorer.limits import MAX_JOBS, MAX_SECONDS
from rou_explorer.state.loop import Loop
from rou_explorer.state.turns import SILENCE, Rank, Turns
from rucore import Progress

# A job has a thread even while it waits for its turn, so that long jobs cannot fill the pool.
# Nor can those of a lower rank, since each rank has its own.
POOLS = {rank: ThreadPoolExecutor(MAX_JOBS, "rou-explorer") for rank in Rank}
TURNS = Turns()

# A slider that has been still for this long is at rest. A held key repeats faster.
REST = 0.15
# During a drag, a job that has been overtaken still finishes, so that there are frames to paint.
# It gives way when it has run for PATIENCE and the slider has rested for REST, or at STALE.
PATIENCE, STALE = 0.25, 1.5
PROGRESS_AFTER, PROGRESS_EVERY = 1.0, 0.25

logger = logging.getLogger(__name__)


class Stopped(Exception):
    """The work was given up, for the reason in the message."""


def explain(error: Exception) -> str:
    """What to tell the visitor of a job that failed."""
    if isinstance(error, ValueError | Stopped):
        return str(error)
    return f"Something failed inside RoU Explorer ({type(error).__name__}: {error})"


@dataclass
class _Job:
    work: Callable[[], Any]
    done: Callable[[Any], None]
    rank: Rank
    asked: float = field(default_factory=monotonic)
    dropped: bool = False
    wake: Event = field(default_factory=Event)


class Lane:
    """Runs one job at a time for one visitor and one view, and keeps only the newest waiting.

    It is used from the event loop. A job's `done` gets its result, or each result that it yields,
    or the exception that it raised. `progress` gets reports on long work, and None when that ends.
    With no server there is no loop to keep free, so a job is done at once, however long it takes.
    """

    def __init__(self, loop: Loop, progress: Callable[[Progress | None], None]) -> None:
        self._loop, self._progress = loop, progress
        self._running: _Job | None = None
        self._waiting: _Job | None = None

    @property
    def busy(self) -> bool:
        """Whether a result is still to come."""
        return self._waiting is not None or not (self._running is None or self._running.dropped)

    def submit(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        drag: bool = False,
        rank: Rank = Rank.FRAME,
    ) -> None:
        if not self._loop.served:
            done(_attempt(work, lambda _: None, Exception))
            return
        if not drag:
            self.drop()
        self._waiting = _Job(work, done, rank)
        self._start()

    def drop(self) -> None:
        """Forget all work. None of it will report."""
        self._waiting = None
        if self._running is not None:
            self._running.dropped = True
            self._running.wake.set()
        self._progress(None)

    def cancel(self) -> None:
        """Stop all work, and tell the newest job so."""
        newest = (self._waiting or self._running) if self.busy else None
        self.drop()
        if newest is not None:
            newest.done(Stopped("You cancelled the work."))

    def _start(self) -> None:
        if self._running is None and self._waiting is not None:
            self._running, self._waiting = self._waiting, None
            # A job that began during this step would slow the sending of the last one's frame.
            self._loop.soon(partial(POOLS[self._running.rank].submit, self._run, self._running))

    def _run(self, job: _Job) -> None:
        started = monotonic()
        next_report = started + PROGRESS_AFTER

        def check(progress: Progress) -> None:
            nonlocal next_report
            now, newer = monotonic(), self._waiting
            age = now - started
            if job.dropped or age > MAX_SECONDS:
                raise rucore.Cancelled
            if newer and (age > STALE or (age > PATIENCE and now - newer.asked > REST)):
                job.dropped = True
                raise rucore.Cancelled
            if now > next_report:
                next_report = now + PROGRESS_EVERY
                self._loop.post(partial(self._report, job, replace(progress)))

        def wait(turn: Callable[[], bool], progress: Progress) -> None:
            nonlocal next_report
            check(progress)
            slept = monotonic()
            while not turn():
                # A progress bar is work for the server too, and would be for all who are waiting.
                next_report, slept = next_report + (now := monotonic()) - slept, now
                check(progress)

        def work() -> Any:
            wait(turn, progress)
            return job.work()

        def hand_over(show: Callable[[], None], patience: float) -> None:
            """Other work meanwhile would slow the showing, and pile up results behind it."""
            shown = Event()

            def step() -> None:
                self._loop.soon(shown.set)
                show()

            self._loop.post(step)
            shown.wait(patience)

        def so_far(result: Any) -> None:
            hand_over(lambda: None if job.dropped else job.done(result), STALE)

        # A library can raise what is no Exception, as Rust's do when they panic.
        with TURNS.join(job.rank, job.wake) as turn:
            with rucore.watch(partial(wait, turn)) as progress:
                result = _attempt(work, so_far, BaseException)
            hand_over(partial(self._finish, job, result), SILENCE)

    def _report(self, job: _Job, progress: Progress) -> None:
        if job is self._running and not job.dropped:
            self._progress(progress)

    def _finish(self, job: _Job, result: Any) -> None:
        self._running = None
        self._progress(None)
        self._start()
        if not job.dropped:
            job.done(result)


# Curves are followed past the edge of the support, where NaN just means a gap.
@np.errstate(all="ignore")
def _attempt(
    work: Callable[[], Any], so_far: Callable[[Any], None], survive: type[BaseException]
) -> Any:
    """The result of some work, which is the last if it yields several, or why there is none."""
    try:
        result = work()
        if isinstance(steps := result, Iterator):
            for result in steps:
                so_far(result)
        return result
    except rucore.Cancelled:
        return Stopped(
            f"The work took longer than the limit of {MAX_SECONDS} seconds. "
            "Ask for less, or try again when the server is less busy."
        )
    except ValueError as error:
        return error
    except survive as error:
        logger.exception("A computation failed")
        return error if isinstance(error, Exception) else RuntimeError(repr(error))
