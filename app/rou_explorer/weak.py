"""Callbacks for libraries that would otherwise keep a replaced explorer in memory."""

from collections.abc import Callable
from typing import Any
from weakref import WeakMethod


def weakly(method: Callable[..., Any]) -> Callable[..., None]:
    """A function that calls the method while its object lives, and does not keep that alive."""
    reference = WeakMethod(method)

    def call(*arguments: Any) -> None:
        if (alive := reference()) is not None:
            alive(*arguments)

    return call
