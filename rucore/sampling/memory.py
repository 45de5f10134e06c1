"""Refuse a request that memory cannot hold, before any work is done on it."""

import os
import sys

# Where the system does not say how much memory it has, as on Windows.
ASSUMED_BYTES = 2**36


def require_room(what: str, count: int, floats_each: int) -> None:
    """Raise a ValueError unless `count` items of this many floats fit in the machine's memory.

    Waiting for a MemoryError would not do: Linux grants more than it has, and then kills.
    """
    most = _memory() // (8 * floats_each)
    if count > most:
        raise ValueError(
            f"{what} is too large: this machine's memory holds about {most:,} at most. "
            "Ask for several smaller samples, one after another, from one generator"
        )


def _memory() -> int:
    if sys.platform == "win32":
        return ASSUMED_BYTES
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
