"""What a method sees while it is traced: read-only views of `self`, its globals and its helpers.

A view lets through what has no effect, notes it among the `sightings`, and stops at all else.
"""

import functools
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from types import (
    BuiltinFunctionType,
    DynamicClassAttribute,
    FunctionType,
    MappingProxyType,
    MethodType,
)
from typing import Any, NoReturn

import numpy as np

from stlgo.algebra.records import field_names, parts, rebuild

from . import paths
from .classes import has_extras, is_bare_enum, is_constant, is_handwritten, is_record
from .paths import current, is_onlooker, stop
from .read_only import ReadOnlyDict, ReadOnlyList
from .sets import SetSymbol
from .short_arrays import LONGEST, ShortArray
from .sightings import MISSING, sightings
from .symbols import NUMPYS, Symbol

# Any, throughout: a view stands for whatever a user's program holds.

_MUTABLE = (list, dict, set)
CONTAINERS = (set, frozenset, MappingProxyType, *map(type, ({}.keys(), {}.values(), {}.items())))
_COMPARABLE = (type, MethodType, BuiltinFunctionType)
_RETURN_IT = "return a new value instead"


class Unviewed:
    """An object of the engine's own, which a method is given as it is."""


class View:
    """To `isinstance` it is its target; and to a debugger in every way."""

    __slots__ = ("target",)

    def __init__(self, target: object) -> None:
        object.__setattr__(self, "target", target)

    def __getattribute__(self, name: str) -> Any:
        if name == "__class__" or is_onlooker():
            return getattr(_target(self), name)
        return _attribute(_target(self), name)

    def __call__(self, /, *given: Any, **named: Any) -> Any:
        if is_onlooker():
            stop("a debugger called one of its helpers", "run it without that")
        return sightings.get().call(_target(self), given, named)

    def __instancecheck__(self, instance: object) -> bool:
        return isinstance(instance, _target(self))

    def __format__(self, _: str = "") -> str:
        return paths.printed()

    __str__ = __repr__ = __format__


class _SequenceView(View):
    __slots__ = ()


Sequence.register(_SequenceView)  # for the patterns of `match`
_STANDING_IN = (Symbol, SetSymbol, View, Unviewed, ShortArray, ReadOnlyList, ReadOnlyDict)


def _target(view: View) -> Any:
    return object.__getattribute__(view, "target")


def target_of(value: Any) -> Any:
    """The object behind a view. Anything else stays as it is."""
    return _target(value) if type(value) in (View, _SequenceView) else value


def _is_safe(value: object) -> bool:
    """Whether a method can neither change the value nor learn anything hidden from it."""
    return issubclass(type(value), _STANDING_IN) or is_constant(value)


def is_immutable(value: object) -> bool:
    """Whether nothing in the value is the method's own to change, so it can be used twice."""
    target = target_of(value)
    if target is not value:
        owner = target.__self__ if type(target) is MethodType else target
        return id(owner) not in current.get().own
    if _is_safe(value) or isinstance(value, Enum):
        return True
    return is_record(type(value)) and all(map(is_immutable, parts(value) or ()))


def view(value: Any) -> Any:
    """What a method is given for a value: the value if that is safe, or else a copy or a `View`."""
    if _is_safe(value):
        return value
    kind, seen = type(value), sightings.get()
    if kind in _MUTABLE and id(value) in current.get().own:
        return value
    if id(value) in seen.views:
        return seen.views[id(value)][1]
    if isinstance(value, type):
        return _viewed_class(value)
    if isinstance(value, Enum):  # it has one view, so that `is` works
        viewed = value if type(_viewed_class(kind)) is not View else View(value)
        return seen.views.setdefault(id(value), (value, viewed))[1]
    if kind in (list, dict):
        return _read_only(value)
    if kind is np.ndarray and value.ndim < 2 and value.dtype.type in NUMPYS.values():
        if 0 < value.size <= LONGEST:
            seen.read(
                value, "", lambda: repr((value.shape, value.dtype)).encode() + value.tobytes()
            )
            return ShortArray(list(value.flat), value.ndim)
    elif seen.is_data(kind) and not has_extras(value):
        fields = parts(value) or ()
        if not isinstance(value, tuple) and not _has_symbols(fields):
            seen.watch(value, lambda: (*(parts(value) or ()), has_extras(value)))
        return rebuild(value, list(map(view, fields)))
    elif kind in CONTAINERS:
        seen.watch(value, lambda: _flattened(value))
    return _SequenceView(value) if issubclass(kind, (tuple, list)) else View(value)


def _has_symbols(values: Iterable[object]) -> bool:
    """Whether any is a symbol. Tracing then made their container, so nobody else can change it."""
    return Symbol in map(type, values)


def _flattened(container: Any) -> Iterable[object]:
    if isinstance(container, (dict, MappingProxyType)):
        return *container, *container.values()
    return _flattened(container.mapping) if hasattr(container, "mapping") else container


def _viewed_class(kind: type) -> Any:
    seen = sightings.get()
    if issubclass(kind, BaseException) or (issubclass(kind, Enum) and is_bare_enum(kind)):
        seen.watch_class(kind)
        for each in getattr(kind, "__members__", {}).values():
            seen.watch(each, vars(each).values)
        return seen.views.setdefault(id(kind), (kind, kind))[1]
    return kind if kind is not tuple and seen.is_data(kind) else View(kind)


def _read_only(value: Any) -> Any:
    seen, copy = sightings.get(), ReadOnlyList() if type(value) is list else ReadOnlyDict()
    if not _has_symbols(_flattened(value)):
        seen.watch(value, lambda: _flattened(value))
        seen.views[id(value)] = value, copy  # before it is filled, as it may hold itself
    if type(copy) is ReadOnlyList:
        list.extend(copy, map(view, value))
    elif type(copy) is ReadOnlyDict:
        dict.update(copy, {view(key): view(item) for key, item in value.items()})
    return copy


def holding(made: object, given: Iterable[object]) -> Any:
    """The view of what was made from the method's own values. Its lists stay its own to change."""
    own = current.get().own
    for value in given:
        if not is_immutable(value):
            own[id(value)] = value
            if type(made) not in _MUTABLE:  # that may have been looked up, and be another's
                own[id(made)] = made
            if target_of(value) is value and parts(value):
                holding(value, parts(value) or ())
    return view(made)


def unviewed(value: Any) -> Any:
    """The opposite of `view`, all the way down through lists, dictionaries and records."""
    value = target_of(value)
    kind = type(value)
    if kind in (list, ReadOnlyList):
        return list(map(unviewed, value))
    if kind in (dict, ReadOnlyDict):
        return {target_of(key): unviewed(item) for key, item in value.items()}
    if _is_safe(value) or not is_record(kind) or has_extras(value):
        return value
    return rebuild(value, list(map(unviewed, parts(value) or ())))


# Attributes


def on_the_class(target: object, name: str) -> Any:
    """The attribute as its class has it, with no descriptor run."""
    bases = type(target).__mro__
    if type(target) is super:
        proxy: Any = target
        bases = proxy.__self_class__.__mro__
        bases = bases[bases.index(proxy.__thisclass__) + 1 :]

    def get() -> object:
        for base in bases:
            if name in vars(base):
                return vars(base)[name]
        return MISSING

    return sightings.get().read(bases, name, get)


def _is_handwritten_on(target: object, hook: str) -> bool:
    return is_handwritten(getattr(type(target), hook, None))


def _attribute(target: Any, name: str) -> Any:
    """The view of `target.name`. A property is followed, and any other computed one refused."""
    declared = on_the_class(target, name)
    owner = getattr(target, "__self__", target) if type(target) is super else target
    is_set = name in getattr(target, "__dict__", ())
    if type(declared) is property or issubclass(type(declared), DynamicClassAttribute):
        return view(declared.fget)(view(owner))
    if type(declared) is functools.cached_property and not is_set:
        sightings.get().read(target, name, lambda: vars(target).get(name, MISSING))
        return view(declared.func)(view(owner))
    if (
        type(declared) is functools.partialmethod
        and type(declared.func) is FunctionType
        and not is_set
    ):
        return view(functools.partial(declared.func, owner, *declared.args, **declared.keywords))
    is_computed = _is_handwritten_on(declared, "__get__") and not is_set
    hooks = ["__getattribute__"]
    if declared is MISSING and not is_set:
        hooks.append("__getattr__")
    if is_computed or any(_is_handwritten_on(target, hook) for hook in hooks):
        stop(f"`{name}` is computed by code that the tracer cannot follow", "make it a property")
    if name.startswith("__array"):  # NumPy is trying to convert it
        _unsupported(View(target))
    value = sightings.get().read(target, name, lambda: getattr(target, name, MISSING))
    return view(getattr(target, name) if value is MISSING else value)


def _assigned(self: View, name: str, value: object) -> None:
    target, unfinished = _target(self), current.get().unfinished
    is_computed = isinstance(on_the_class(target, name), property)
    if not unfinished or target is not unfinished[-1] or is_computed:
        stop(f"it changes a {type(target).__name__}", _RETURN_IT)
    setattr(target, name, value)
    holding(target, [value])


# Operators


def _forwarded(name: str, otherwise: Callable[..., Any]) -> Callable[..., Any]:
    """A view's special method, such as `__add__`. `otherwise` serves if the target has none."""

    def method(self: View, *given: Any) -> Any:
        target = _target(self)
        if is_onlooker():
            found = getattr(type(target), name, None)
            return found(target, *map(target_of, given)) if found else _lacking(name)
        special = on_the_class(target, name)
        if special is MISSING:
            is_generic = name == "__getitem__" and isinstance(target, type)  # as in Polynomial[K]
            return self if is_generic else otherwise(self, *given)
        if is_handwritten(special):
            return view(special)(self, *given)
        is_plain = type(target) in CONTAINERS or is_record(type(target)) or isinstance(target, Enum)
        is_equality = name in ("__eq__", "__ne__", "__hash__")
        is_by_identity = is_equality and special is getattr(object, name)
        if not is_plain and not is_by_identity and not isinstance(target, _COMPARABLE):
            _unsupported(self)
        if is_record(type(target)) and not isinstance(target, tuple):  # its own == reads them
            for field in field_names(target):
                _attribute(target, field)
        if isinstance(target, int) and given and type(given[0]) in (float, np.float64):
            return _as_a_float(target, name, given[0])
        result = special(target, *map(_comparable, given))
        if name in ("__iter__", "__reversed__"):
            return map(view, result)
        return result if result is NotImplemented else holding(result, given)

    return method


def _as_a_float(whole: int, name: str, other: float) -> Any:
    """An operator between an IntEnum and a float, which would not know the view for an int."""
    return getattr(type(other)(whole), name, lambda _: NotImplemented)(other)


def _comparable(value: Any) -> Any:
    """The value without views, but with the method's own lists left as they are."""
    return unviewed(value) if is_immutable(value) else target_of(value)


def _lacking(name: str) -> Any:
    """What an object that has no such method does."""
    if name == "__bool__":
        return True
    raise TypeError(f"it has no {name}")


def _unsupported(self: View, *_: object) -> NoReturn:
    kind = type(_target(self)).__name__
    stop(f"it computes with a {kind}", "use a float, a tuple, a list or a plain dict")


def _reflected(self: View, other: object) -> Any:
    """A tuple has no `__radd__`, as another tuple would have known it for one."""
    return _unsupported(self) if isinstance(_target(self), Sequence) else NotImplemented


def _truth(self: Any) -> bool:
    return on_the_class(_target(self), "__len__") is MISSING or len(self) > 0


def _changing(name: str) -> Callable[..., Any]:
    def method(self: View, *_: Any) -> Any:
        if name.startswith("__i") and on_the_class(_target(self), name) is MISSING:
            return NotImplemented
        stop(f"it changes a {type(_target(self)).__name__}", _RETURN_IT)

    return method


_BINARY = (
    *("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"),
    *("and", "or", "xor", "lshift", "rshift"),
)
for _name in (*_BINARY, *(f"r{each}" for each in _BINARY), "lt", "le", "gt", "ge", "eq", "ne"):
    _otherwise = _reflected if _name == "radd" else lambda *_: NotImplemented
    setattr(View, f"__{_name}__", _forwarded(f"__{_name}__", _otherwise))
for _name in (
    *("neg", "pos", "abs", "invert", "float", "int", "index"),
    *("len", "iter", "reversed", "contains", "getitem", "hash"),
):
    setattr(View, f"__{_name}__", _forwarded(f"__{_name}__", _unsupported))
for _name in ("delattr", "setitem", "delitem", *(f"i{each}" for each in _BINARY)):
    setattr(View, f"__{_name}__", _changing(f"__{_name}__"))
for _name, _method in {"bool": _forwarded("__bool__", _truth), "setattr": _assigned}.items():
    setattr(View, f"__{_name}__", _method)
