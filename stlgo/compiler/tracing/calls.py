"""The calls that a method makes: each has a stand-in, is pure, is followed, or stops the tracer.

A function is followed as a copy whose globals are views, so the user's own module is never changed.
"""

import builtins
import dataclasses
import functools
import heapq
import itertools
import math
import operator
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, EnumType
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, MethodWrapperType
from typing import Any, NoReturn

import attrs
import numpy as np

from stlgo.algebra.records import field_names, parts, rebuild
from stlgo.helpers.tracebacks import is_our_file, is_users_file
from stlgo.instances import signed
from stlgo.instances.dispatch import OTHER_FORMS

from . import frames, paths, views
from .bytecode import IDENTITY, Refusal, survey
from .classes import is_handwritten, is_record, own_bases
from .joining import join
from .numpy_stand_ins import NUMPY_STAND_INS
from .paths import End, current, stop
from .shapes import MisfitError, leaf_of
from .short_arrays import lone_number
from .sightings import MISSING, sightings
from .stand_ins import STAND_INS
from .symbols import kind_of

# Any, throughout: a method may call whatever a user's program holds.

_READING_METHODS = frozenset({"get", "keys", "values", "items", "index", "count"})
_PURE = {
    *(abs, all, any, bool, dict, divmod, enumerate, filter, float, format, frozenset, getattr),
    *(hasattr, hash, int, isinstance, iter, len, list, map, max, min, next, pow, range, repr),
    *(reversed, round, set, slice, sorted, str, sum, tuple, zip, functools.reduce, dict.fromkeys),
    *(each for module in (math, itertools) for each in vars(module).values() if callable(each)),
    *(each for name, each in vars(operator).items() if callable(each) and name[0] != "_"),
} - {operator.is_, operator.is_not, operator.setitem, operator.delitem}
_ON_HEAPS = (heapq.heapify, heapq.heappush, heapq.heappop, heapq.heappushpop, heapq.heapreplace)
_DISPATCHED = (signed.satisfied, signed.maximum, signed.minimum, signed.sigmoid, signed.choose)
_FUNCTIONS = (FunctionType, BuiltinFunctionType, type, np.ufunc, type(np.sum))


def call(target: Any, given: Sequence[Any], named: Mapping[str, Any]) -> Any:
    """What a traced method gets for `target(*given, **named)`."""
    kind, view = type(target), views.view
    if kind in _FUNCTIONS and (result := _known(target, given, named)) is not NotImplemented:
        return result
    if kind is FunctionType:
        if target in _DISPATCHED:
            target = _on_numbers(target, [*given, *named.values()])
        return _entered(target, given, named)
    if kind is MethodWrapperType and target.__name__ == "__init__" and not given:  # object's own
        return None
    if kind is MethodType:
        if target.__name__ == "_replace" and not is_handwritten(target):
            return _replaced(view(target.__self__), **named)
        return view(target.__func__)(view(target.__self__), *given, **named)
    if kind is functools.partial:
        return view(target.func)(*view(target.args), *given, **{**view(target.keywords), **named})
    if isinstance(target, EnumType) and len(given) == 1 and not named:
        return _enum_constant(target, given[0])
    is_reading = kind is BuiltinFunctionType and target.__name__ in _READING_METHODS
    reads_a_container = is_reading and isinstance(target.__self__, (*views.CONTAINERS, tuple))
    if reads_a_container or (isinstance(target, type) and is_record(target)):
        return views.holding(target(*given, **named), (*given, *named.values()))
    if isinstance(target, type) and (unfinished := current.get().unfinished) is not None:
        return _constructed(target, unfinished, given, named)
    if is_handwritten(method := views.on_the_class(target, "__call__")):
        return view(method)(view(target), *given, **named)
    _refuse(target)


def _on_numbers(dispatched: Any, given: Sequence[Any]) -> Any:
    """The plain form of `satisfied` or its kin, unless the arguments call for that of arrays."""
    kinds, _ = OTHER_FORMS.get(dispatched.__name__, ((), None))
    may_differ = (each for each in given if kind_of(each) is None or np.bool_ in kinds)
    if any(isinstance(each, kinds) for each in may_differ):
        stop(f"it gives `{dispatched.__name__}` what is no margin", "call it on one float")
    return dispatched.__wrapped__


def _enum_constant(kind: Any, value: Any) -> Any:
    if any("_missing_" in vars(base) for base in own_bases(kind)):
        _refuse(kind)
    return views.view(kind(views.target_of(value)))


def _refuse(target: Any) -> NoReturn:
    name = getattr(target, "__name__", type(target).__name__)
    instead = "use a named tuple, a list or a dict" if isinstance(target, type) else paths.SPELL_OUT
    stop(f"it calls `{name}`, which the tracer cannot follow", instead)


def _known(target: Any, given: Sequence[Any], named: Mapping[str, Any]) -> Any:
    """The result of a function that need not be followed, or else `NotImplemented`."""
    for stand_ins in sightings.get().stand_ins, _OWN_STAND_INS, NUMPY_STAND_INS:
        if stand_in := stand_ins.get(target):
            return stand_in(*given, **named)
    if target in STAND_INS:
        given = list(map(lone_number, given)) if target in (float, int, bool) else given
        if (result := STAND_INS[target](*given, **named)) is not NotImplemented:
            return result
    if target in _ON_HEAPS and given and type(given[0]) is not list:
        stop("it changes a heap that it did not make", "change a copy, list(…), and return that")
    return target(*given, **named) if target in _PURE or target in _ON_HEAPS else NotImplemented


def _entered(original: FunctionType, given: Sequence[Any], named: Mapping[str, Any]) -> Any:
    """The result of following a call. Its branches are merged if it is safe to run it again."""
    run, state = functools.partial(_followed(original), *given, **named), current.get()
    can_rerun = not state.unfinished and all(map(views.is_immutable, (*given, *named.values())))
    result = _merged(run) if can_rerun else run()
    state.last_returned = frames.defined_at(original) or state.last_returned
    return result


def _merged(run: Callable[[], Any]) -> Any:
    """A helper's branches are joined where it returns, or each call would double the caller's."""
    tree, path = paths.explore(run), current.get().path
    ends = paths.ends(tree)
    results = [end for end in ends if not end.raised]
    path.printed = next((end.path.printed for end in results if end.path.printed), path.printed)
    if isinstance(tree, End):
        paths.doubt(tree.path.doubt)
        if tree.raised:
            raise tree.raised
        return tree.value
    must_raise = len(results) < len(ends) and paths.can_be_caught()
    if results and not must_raise and all(views.is_immutable(end.value) for end in results):
        with suppress(MisfitError):
            shape, leaves, doubt = join(tree, views.unviewed, None)
            if not current.get().is_finite or not leaves:
                paths.doubt(doubt)
                return views.view(shape.build(map(leaf_of, leaves)))
    return run()


def _constructed(
    kind: Any, unfinished: list[object], given: Sequence[Any], named: Mapping[str, Any]
) -> Any:
    """The view of a new object, whose `__init__` is followed and may assign to it."""
    is_ordinary = kind.__new__ is object.__new__ and type(kind).__call__ is type.__call__
    if not is_ordinary or is_handwritten(kind.__setattr__):
        _refuse(kind)
    if not is_handwritten(kind.__init__):
        return views.holding(kind(*given, **named), (*given, *named.values()))
    unfinished.append(made := object.__new__(kind))
    try:
        _followed(kind.__init__)(views.view(made), *given, **named)
    finally:
        unfinished.pop()
    return views.view(made)


# Following a function


def _followed(function: FunctionType) -> FunctionType:
    """A copy of the function that sees its globals, defaults and closure through views."""
    seen, view = sightings.get(), views.view
    if function not in seen.followed:
        code, keywords = function.__code__, function.__kwdefaults__
        for name in "__code__", "__defaults__", "__kwdefaults__":
            seen.read(function, name, functools.partial(getattr, function, name))
        found = survey(code)
        for refusal, line in found.refusals:
            _refuse_line(function, refusal, line)
        space = {"__builtins__": {"__import__": _imported}, frames.FOLLOWED: found.guarded}
        for name in found.globals_read:
            if (value := _global(function, name)) is not MISSING:
                space[name] = view(value)
        for dotted, line in found.identities:
            if dotted != ["None"] and not isinstance(_resolved(space, dotted), Enum):
                _refuse_line(function, IDENTITY, line)
        cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
        closure = tuple(cell if name == "__class__" else _viewed_cell(cell) for name, cell in cells)
        copy = FunctionType(code, space, None, view(function.__defaults__), closure)
        copy.__kwdefaults__ = keywords and dict(view(keywords))
        seen.followed[function] = copy
    return seen.followed[function]


def _refuse_line(function: FunctionType, refusal: Refusal, line: int | None) -> NoReturn:
    code = function.__code__
    if is_our_file(code.co_filename):
        stop(*refusal)
    if not is_users_file(code.co_filename) and frames.users_line(current.get().root)[0]:
        _refuse(function)
    stop(*refusal, place=frames.place_of(code, line))


def _global(function: FunctionType, name: str) -> Any:
    for home in function.__globals__, vars(builtins):
        value = sightings.get().read(home, name, functools.partial(home.get, name, MISSING))
        if value is not MISSING:
            break
    return value


def _resolved(space: Mapping[str, Any], dotted: Sequence[str]) -> object:
    return functools.reduce(getattr, dotted[1:], space.get(dotted[0])) if dotted else None


def _viewed_cell(cell: CellType) -> CellType:
    def contents() -> object:
        try:
            return cell.cell_contents
        except ValueError:  # it is still empty
            return MISSING

    value = sightings.get().read(cell, "", contents)
    return CellType() if value is MISSING else CellType(views.view(value))


def _imported(name: str, _: object, __: object, listed: Sequence[str] | None, level: int) -> Any:
    """`__import__` for a followed function: the view of a module that is already loaded."""
    if level or name not in sys.modules:
        stop(f"it imports `{name}`", "import it at the top of the file")
    return views.view(sys.modules[name if listed else name.partition(".")[0]])


# Stand-ins that must know of views


def _type(value: Any, *of_a_new_class: object) -> Any:
    if of_a_new_class:
        stop("it makes a class; define that outside it")
    return views.view(value.__class__)


def _super(*given: Any) -> Any:
    if not given:
        frame = next(filter(frames.is_followed, frames.below(None)))
        given = frame.f_locals["__class__"], frame.f_locals[frame.f_code.co_varnames[0]]
    return views.View(super(*map(views.target_of, given)))


def _replaced(viewed: Any, /, **changes: Any) -> Any:
    record = views.target_of(viewed)
    names = field_names(record)
    if not is_record(type(record)) or changes.keys() - names:
        stop(f"it copies a {type(record).__name__}, which is no plain record", "use a named tuple")
    fields = list(map(changes.get, names, parts(record) or ()))
    if record is viewed:  # its fields are as the method may see them
        return rebuild(record, fields)
    return views.holding(rebuild(record, fields), [viewed, *changes.values()])


_OWN_STAND_INS: dict[object, Callable[..., Any]] = {
    type: _type,
    super: _super,
    dataclasses.replace: _replaced,
    attrs.evolve: _replaced,
}
