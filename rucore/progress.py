"""Follow, count and cancel the engine's work from outside it."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

# Work that ends within this many seconds shows no bar.
BAR_DELAY = 2.0
_bars_wanted = True


class Cancelled(Exception):
    """Raise this from a `watch` callback to stop the work in hand."""


@dataclass
class Progress:
    """How far the work inside a `watch` block has come.

    Attributes
    ----------
    evaluations
        Points at which a density has been evaluated.
    stage
        A few words on what is being done.
    fraction
        The share of that stage that is done, or None where it cannot be known.
    """

    evaluations: int = 0
    stage: str = ""
    fraction: float | None = None


Callback = Callable[[Progress], None]
_watchers: ContextVar[tuple[tuple[Progress, Callback | None], ...]] = ContextVar(
    "watchers", default=()
)


@contextmanager
def watch(callback: Callback | None = None) -> Iterator[Progress]:
    """Track the engine's work on this thread, calling `callback` after each piece of it.

    Examples
    --------
    >>> import rucore
    >>> with rucore.watch() as progress:
    ...     _ = rucore.Target(lambda x: -x * x, vectorized=True).logf([0.0, 1.0, 2.0])
    >>> progress.evaluations
    3
    """
    progress = Progress()
    token = _watchers.set((*_watchers.get(), (progress, callback)))
    try:
        yield progress
    finally:
        _watchers.reset(token)


def pulse(evaluations: int = 0) -> None:
    """Count evaluations, and give every watcher its chance to cancel."""
    for progress, callback in _watchers.get():
        progress.evaluations += evaluations
        if callback is not None:
            callback(progress)


def announce(stage: str, fraction: float | None = None) -> None:
    """Tell every watcher what is being done."""
    for progress, _ in _watchers.get():
        progress.stage, progress.fraction = stage, fraction
    pulse()


def show_progress(on: bool = True) -> None:
    """Turn the progress bar on or off, for the whole process. It is on at first."""
    global _bars_wanted
    _bars_wanted = on


@contextmanager
def progress_bar() -> Iterator[None]:
    """In a terminal or a notebook, show a bar once the work in this block has taken a while.

    There is none inside `watch`, whose caller follows the work itself, or off the main thread.
    """
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not (_bars_wanted and on_main_thread and _is_interactive()) or _watchers.get():
        yield
        return
    due = time.monotonic() + BAR_DELAY
    bar: Any = None

    def update(progress: Progress) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() < due:
                return
            from tqdm import tqdm  # Slow to import, and quick work never needs it.

            layout = "{desc}: {n:,} evaluations [{elapsed}, {rate_fmt}]"
            start = {"desc": progress.stage, "initial": progress.evaluations}
            bar = tqdm(**start, bar_format=layout, unit="", miniters=0, leave=False)
        done = "" if progress.fraction is None else f" {progress.fraction:.0%}"
        bar.set_description_str(progress.stage + done, refresh=False)
        bar.update(progress.evaluations - bar.n)

    try:
        with watch(update):
            yield
    finally:
        if bar is not None:
            bar.close()


def _is_interactive() -> bool:
    """Whether standard error is a terminal, or this process is a notebook's kernel."""
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
