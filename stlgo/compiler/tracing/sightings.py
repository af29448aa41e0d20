"""All that tracing has read. A traced method holds only until some of it changes."""

import operator
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar
from types import BuiltinFunctionType, FunctionType, MethodType
from typing import Any

from .classes import is_data, own_bases

# Any, throughout: what is read is whatever a user's program holds.

MISSING: Any = object()
"""What is read where there is nothing, as something may appear there later."""


class _Contents(tuple[object, ...]):
    """What a container held when it was read."""


class Sightings:
    def __init__(
        self, call: Callable[..., Any], stand_ins: Mapping[object, Callable[..., Any]]
    ) -> None:
        self.call = call
        """What calling a view does."""
        self.stand_ins = stand_ins
        self.followed: dict[FunctionType, FunctionType] = {}
        self.views: dict[int, tuple[object, object]] = {}
        """By its id, an object and the one view that it has."""
        self._reads: dict[tuple[int, str], tuple[Callable[[], object], object]] = {}
        self._are_data: dict[type, bool] = {}

    def read(self, owner: object, name: str, get: Callable[[], Any]) -> Any:
        """`get()`, which is noted so that `have_changed` can ask again."""
        value = get()
        self._reads.setdefault((id(owner), name), (get, value))
        return value

    def watch(self, owner: object, contents: Callable[[], Iterable[object]]) -> None:
        """Note what a container holds now, to compare it item by item later."""
        self.read(owner, "", lambda: _Contents(contents()))

    def watch_class(self, kind: type) -> None:
        """Note all the attributes of a class, as a method can reach them without a view."""
        for base in own_bases(kind):
            if (id(base), "") not in self._reads:
                self.watch(base, vars(base).values)

    def is_data(self, kind: type) -> bool:
        if kind not in self._are_data:
            self._are_data[kind] = is_data(kind)
            if self._are_data[kind]:
                self.watch_class(kind)
        return self._are_data[kind]

    def have_changed(self) -> bool:
        reads = self._reads.copy()  # another thread may be tracing
        try:
            return not all(_same(get(), value) for get, value in reads.values())
        except (AttributeError, RuntimeError):
            return True


def _same(a: object, b: object) -> bool:
    if type(a) is _Contents and type(b) is _Contents:
        return len(a) == len(b) and all(map(operator.is_, a, b))
    is_made_anew = type(a) in (MethodType, BuiltinFunctionType, bytes)  # by every reading
    return a is b or (is_made_anew and type(a) is type(b) and a == b)


sightings = ContextVar[Sightings]("sightings")
