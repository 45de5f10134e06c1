"""Runs an explorer's computations on other threads, and drops those that are out of date."""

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
from rou_explorer.state.turns import BLOCKED_SECONDS, Rank, Turns
from rucore import Progress

# A job keeps its thread while it waits for its turn, so the pools are large. Each rank has its own,
# so that jobs of a later rank cannot use up the threads that frames need.
POOLS = {rank: ThreadPoolExecutor(MAX_JOBS, "rou-explorer") for rank in Rank}
TURNS = Turns()

# A slider that has been still for this long is at rest. A held key repeats faster.
REST_SECONDS = 0.15
# During a drag, a job for an earlier value may still finish, so that there are frames to paint. It
# is cancelled after GRACE_SECONDS if the slider is at rest, and after STALE_SECONDS in any case.
GRACE_SECONDS, STALE_SECONDS = 0.25, 1.5
# When a job first reports its progress, and how often after that, in seconds.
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
    """`done` gets the result of `work`, unless the job is `dropped`. `wake` ends its sleep."""

    work: Callable[[], Any]
    done: Callable[[Any], None]
    rank: Rank
    submitted: float = field(default_factory=monotonic)
    dropped: bool = False
    wake: Event = field(default_factory=Event)


class Lane:
    """A queue of jobs for one part of one explorer. It runs one, and keeps only the newest waiting.

    Call it from the event loop. `progress` gets reports on long work, and None when that ends.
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
        """Call `done` with the result of `work`, each result that it yields, or its exception.

        The running job is dropped, unless the new one continues a `drag`.
        """
        if not self._loop.served:
            done(_attempt(work, lambda _: None, Exception))
            return
        if not drag:
            self.drop()
        self._waiting = _Job(work, done, rank)
        self._start_next()

    def drop(self) -> None:
        """Stop all jobs. None of them will call its `done`."""
        self._waiting = None
        if self._running is not None:
            self._running.dropped = True
            self._running.wake.set()
        self._progress(None)

    def cancel(self) -> None:
        """Stop all jobs, and give the newest one's `done` a `Stopped`."""
        newest = (self._waiting or self._running) if self.busy else None
        self.drop()
        if newest is not None:
            newest.done(Stopped("You cancelled the work."))

    def _start_next(self) -> None:
        if self._running is None and self._waiting is not None:
            self._running, self._waiting = self._waiting, None
            # It starts on the loop's next pass, so as not to slow the sending of the last frame.
            self._loop.soon(partial(POOLS[self._running.rank].submit, self._run, self._running))

    def _run(self, job: _Job) -> None:
        """Do a job, on a pool's thread. The engine calls `between_batches` as it goes."""
        started = monotonic()
        next_report = started + PROGRESS_AFTER

        def cancel_or_report(progress: Progress) -> None:
            nonlocal next_report
            now, newer = monotonic(), self._waiting
            age = now - started
            if job.dropped or age > MAX_SECONDS:
                raise rucore.Cancelled
            at_rest = newer and now - newer.submitted > REST_SECONDS
            if newer and age > (GRACE_SECONDS if at_rest else STALE_SECONDS):
                job.dropped = True
                raise rucore.Cancelled
            if now > next_report:
                next_report = now + PROGRESS_EVERY
                self._loop.post(partial(self._report, job, replace(progress)))

        def between_batches(try_turn: Callable[[], bool], progress: Progress) -> None:
            nonlocal next_report
            cancel_or_report(progress)
            before = monotonic()
            while not try_turn():
                # Time asleep does not bring a report nearer. Otherwise a busy server would also
                # have to send a progress bar to everyone who is waiting.
                now = monotonic()
                next_report, before = next_report + now - before, now
                cancel_or_report(progress)

        def work() -> Any:
            between_batches(try_turn, progress)
            return job.work()

        def show_and_wait(show: Callable[[], None], timeout: float) -> None:
            """Post `show` to the loop and wait up to `timeout`, so results seldom pile up."""
            shown = Event()

            def step() -> None:
                # This runs after the step, even if `show` raises.
                self._loop.soon(shown.set)
                show()

            self._loop.post(step)
            shown.wait(timeout)

        def so_far(result: Any) -> None:
            show_and_wait(lambda: None if job.dropped else job.done(result), STALE_SECONDS)

        with TURNS.join(job.rank, job.wake) as try_turn:
            with rucore.watch(partial(between_batches, try_turn)) as progress:
                # A library written in Rust raises a BaseException when it panics.
                result = _attempt(work, so_far, BaseException)
            show_and_wait(partial(self._finish, job, result), BLOCKED_SECONDS)

    def _report(self, job: _Job, progress: Progress) -> None:
        if job is self._running and not job.dropped:
            self._progress(progress)

    def _finish(self, job: _Job, result: Any) -> None:
        self._running = None
        self._progress(None)
        self._start_next()
        if not job.dropped:
            job.done(result)


# Curves are followed past the edge of the support, where NaN just means a gap.
@np.errstate(all="ignore")
def _attempt(
    work: Callable[[], Any], so_far: Callable[[Any], None], catch: type[BaseException]
) -> Any:
    """Return the result of `work`, or an exception that says why there is none.

    If it yields several results, each goes to `so_far`, and the last is returned.
    """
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
    except catch as error:
        logger.exception("A computation failed")
        return error if isinstance(error, Exception) else RuntimeError(repr(error))
