"""References, such as a widget or a `pn.bind`, that an object's parameters follow."""

from collections.abc import Callable
from functools import cache
from typing import Any
from weakref import WeakMethod

import param
from param.parameterized import resolve_ref


class References:
    """Calls a method with the new values, by name, whenever references change.

    Param's `allow_refs` drops a reference as soon as its parameter is set, and an explorer sets its
    parameters whenever a control moves. So the references are kept here, on a separate object. The
    method is held weakly, so that a widget does not keep a replaced explorer in memory.
    """

    def __init__(self, names: tuple[str, ...], method: Callable[[dict[str, Any]], None]) -> None:
        self._holder, self._linked = _holder_class(names)(), set[str]()
        weak = WeakMethod(method)

        def changed(*events: Any) -> None:
            if (call := weak()) is not None:
                call({event.name: event.new for event in events})

        self._holder.param.watch(changed, list(names), onlychanged=False)

    @property
    def values(self) -> dict[str, Any]:
        """The current value of each reference."""
        return {name: getattr(self._holder, name) for name in self._linked}

    def resolve(self, name: str, given: Any) -> Any:
        """Follow a reference and return its value. A plain value ends the earlier reference."""
        with param.discard_events(self._holder):
            setattr(self._holder, name, given)
        if resolve_ref(given, recursive=True):
            self._linked.add(name)
        else:
            self._linked.discard(name)
        return getattr(self._holder, name)


@cache
def _holder_class(names: tuple[str, ...]) -> Any:
    parameters = {name: param.Parameter(allow_refs=True, nested_refs=True) for name in names}
    return param.parameterized_class("Holder", parameters)
