"""The numbers written in a user's code. A fault that sampling would miss usually lies near one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import NamedTuple

from ..algebra.records import parts
from ..helpers.tracebacks import is_users_file

_MOST_VISITED = 2000
_MOST_CONSTANTS = 24
_LARGEST_CROWD = 70_000
_WIDTHS = {"int8": 2**7, "uint8": 2**8, "int16": 2**15, "uint16": 2**16, "float16": 2**11}


class Constants(NamedTuple):
    numbers: list[float]
    texts: list[str]
    """Any text may be an agent's id, which a proof takes to be a number."""

    @classmethod
    def of(cls, *structures: object) -> "Constants":
        """The numbers and texts that these objects hold or name in their code, nearest first."""
        found, seen, pending = dict[float, None](), dict[int, object](), list(structures)
        texts = dict[str, None]()
        while pending and len(seen) < _MOST_VISITED:
            each = pending.pop(0)
            if type(each) in (int, float):
                with suppress(OverflowError):
                    found[abs(float(each))] = None  # type: ignore[arg-type]  # it is a number
            elif type(each) is str:
                texts[each] = None
            elif id(each) not in seen:
                seen[id(each)] = each
                pending += _inside(each)
        return cls([x for x in found if 0 < x < math.inf][:_MOST_CONSTANTS], list(texts))

    @property
    def margins(self) -> list[float]:
        """Each constant, the floats beside it, and the points between two; of both signs."""
        rising = sorted(self.numbers)
        near = [y for x in rising for y in (x, math.nextafter(x, 0), math.nextafter(x, math.inf))]
        between = [(a + b) / 2 for a, b in pairwise([0.0, *rising])]
        beyond = [2 * x for x in rising[-1:]]
        return [sign * x for x in dict.fromkeys([*near, *between, *beyond]) for sign in (1, -1)]

    @property
    def sizes(self) -> list[int]:
        """Crowds at which something may change. A small constant may be a number of bits."""
        whole = [int(x) for x in self.numbers if x.is_integer() and 3 < x <= _LARGEST_CROWD]
        return sorted({*whole, *(2**bits for bits in whole if 6 <= bits <= 12)})


def _inside(thing: object) -> Iterator[object]:
    """The objects that a thing holds or refers to. Of code, only the user's own is read."""
    if isinstance(thing, FunctionType):
        if is_users_file(thing.__code__.co_filename):
            yield from (thing.__code__, thing.__defaults__)
            yield from (thing.__globals__.get(name) for name in _names(thing.__code__))
        for cell in thing.__closure__ or ():
            with suppress(ValueError):
                yield cell.cell_contents
    elif isinstance(thing, CodeType):
        yield from (*thing.co_consts, *map(_WIDTHS.get, thing.co_names))
    elif isinstance(thing, (MethodType, staticmethod, classmethod)):
        yield from (thing.__func__, getattr(thing, "__self__", None))
    elif isinstance(thing, (property, partial)):
        yield from (getattr(thing, name, None) for name in ("fget", "func", "args", "keywords"))
    elif isinstance(thing, type):
        for base in thing.__mro__:
            if not base.__module__.startswith(("stlgo.", "builtins", "typing")):
                yield from (x for name, x in vars(base).items() if name != "__firstlineno__")
    elif isinstance(thing, (tuple, list, set, frozenset, dict)):
        yield from list(thing.values() if isinstance(thing, dict) else thing)[:50]
    elif not isinstance(thing, ModuleType) and not type(thing).__module__.startswith(
        ("hypothesis", "numpy")
    ):
        yield from (type(thing), *(parts(thing) or ()), *getattr(thing, "__dict__", {}).values())


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
