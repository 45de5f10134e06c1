"""Numbers and points, as they are written in messages."""

from collections.abc import Sequence

from rucore.arrays import Array


def number(x: float, digits: int = 4) -> str:
    """A number as a person writes it, with a true minus sign."""
    return f"{x + 0.0:.{digits}g}".replace("inf", "∞").replace("-", "−")


def listing(items: Sequence[str]) -> str:
    """One or more items in words, such as "x, y and z"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def place(names: tuple[str, ...], theta: Array) -> str:
    """A point, as "x = 1, y = 2"."""
    return ", ".join(f"{name} = {number(x)}" for name, x in zip(names, theta, strict=True))
