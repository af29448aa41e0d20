"""Lists and dictionaries that a method was given. It may read and copy, but not change them."""

from typing import NoReturn

from .paths import stop


class ReadOnlyList(list[object]):
    __slots__ = ()

    @property  # type: ignore[misc]  # it is never assigned
    def __class__(self) -> type:
        return list


class ReadOnlyDict(dict[object, object]):
    __slots__ = ()

    @property  # type: ignore[misc]  # it is never assigned
    def __class__(self) -> type:
        return dict


def _refusing(kind: type, name: str) -> object:
    how = "" if name.startswith("_") else f" by `{name}`"

    def method(self: object, /, *_: object, **__: object) -> NoReturn:
        stop(
            f"it changes a {kind.__name__}{how} that it did not make",
            f"change a copy, {kind.__name__}(…), and return that",
        )

    return method


_OF_BOTH = ("__setitem__", "__delitem__", "pop", "clear")
_OF_LISTS = ("__iadd__", "__imul__", "append", "extend", "insert", "remove", "reverse", "sort")
for _name in (*_OF_BOTH, *_OF_LISTS):
    setattr(ReadOnlyList, _name, _refusing(list, _name))
for _name in (*_OF_BOTH, "__ior__", "update", "setdefault", "popitem"):
    setattr(ReadOnlyDict, _name, _refusing(dict, _name))
