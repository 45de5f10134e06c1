"""Results that are worked out when they are first needed, and then kept."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, Protocol, TypeVar, TypeVarTuple

T = TypeVar("T")


class lazy(Generic[T]):
    """`functools.cached_property` without its lock.

    Before Python 3.12 that lock is shared by all instances, so one thread's long search would hold
    up every other thread's. Two threads may now do the same work, and get the same result.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._compute(instance)
        return value


class Cache(dict[object, tuple[tuple[tuple[object, ...], Any], ...]]):
    """Where `cached` keeps its results. Nothing else reads or writes it."""

    def share(self, function: object, other: "Cache") -> None:
        """Give another cache the results of one `cached` function."""
        other[function] = self[function]

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Pickle as empty: the results are large, and can be computed again."""
        return Cache, ()


class HasCache(Protocol):
    @property
    def cache(self) -> Cache: ...


Owner = TypeVar("Owner", bound=HasCache)
Args = TypeVarTuple("Args")


def cached(keep: int = 1) -> Callable[[Callable[[Owner, *Args], T]], Callable[[Owner, *Args], T]]:
    """Remember a function's last `keep` results on its first argument, a `Target` or a `Survey`.

    Unlike with `functools.lru_cache`, the results are freed with that object, and the other
    arguments need not be hashable. Two threads may do the same work, and get the same result.
    """

    def decorate(function: Callable[[Owner, *Args], T]) -> Callable[[Owner, *Args], T]:
        @wraps(function)
        def remembering(owner: Owner, /, *args: *Args) -> T:
            earlier = owner.cache.get(remembering, ())
            for given, result in earlier:
                if given == args:
                    return result
            result = function(owner, *args)
            owner.cache[remembering] = ((args, result), *earlier)[:keep]
            return result

        return remembering

    return decorate
