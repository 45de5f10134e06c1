"""References, such as a widget or a `pn.bind`, that an object's parameters follow."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import param
from param.parameterized import resolve_ref

from rou_explorer.weak import weakly

# The value under a name that has no reference, or an asynchronous one that has not yet answered.
_UNSET = object()
# It keeps a user's names apart from those of Param's own attributes.
_PREFIX = "reference "


def is_reference(given: Any) -> bool:
    """Whether this is a reference, or a list or a dict that holds one."""
    return bool(resolve_ref(given, recursive=True))


class References:
    """Calls a method with the new values, by name, whenever references change.

    Param's `allow_refs` drops a reference as soon as its parameter is set, and an explorer sets its
    parameters whenever a control moves. So the references are kept here, on a separate object. The
    method is held weakly, so that a widget does not keep a replaced explorer in memory.
    """

    def __init__(self, names: tuple[str, ...], method: Callable[[dict[str, Any]], None]) -> None:
        self.names, self._holder = names, _holder_class(names)()
        call = weakly(method)

        def changed(*events: Any) -> None:
            call({event.name.removeprefix(_PREFIX): event.new for event in events})

        self._holder.param.watch(changed, [_PREFIX + name for name in names], onlychanged=False)

    @property
    def values(self) -> dict[str, Any]:
        """The current value of each reference that has one."""
        held = {name: getattr(self._holder, _PREFIX + name) for name in self.names}
        return {name: value for name, value in held.items() if value is not _UNSET}

    def link(self, name: str, reference: Any) -> None:
        """Follow this reference in place of any earlier one."""
        self.unlink(name)
        with param.discard_events(self._holder):
            setattr(self._holder, _PREFIX + name, reference)

    def unlink(self, name: str) -> None:
        with param.discard_events(self._holder):
            setattr(self._holder, _PREFIX + name, _UNSET)


@lru_cache(maxsize=64)
def _holder_class(names: tuple[str, ...]) -> Any:
    parameters = {
        _PREFIX + name: param.Parameter(_UNSET, allow_refs=True, nested_refs=True) for name in names
    }
    return param.parameterized_class("Holder", parameters)
