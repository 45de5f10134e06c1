"""The RoU Explorer dashboard."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rou_explorer.server import explore

if TYPE_CHECKING:
    from rou_explorer.explorer import Explorer
    from rou_explorer.plotting import plot

__all__ = ["Explorer", "explore", "plot"]
_HOMES = {"Explorer": "explorer", "plot": "plotting"}


def __getattr__(name: str) -> Any:
    """Panel takes seconds to import, which `rou-explorer --help` should not wait for."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
