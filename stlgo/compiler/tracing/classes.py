"""Which classes are records that the tracer may take apart and build."""

import dataclasses
from collections.abc import Callable
from enum import Enum
from functools import cached_property, lru_cache
from types import CodeType, FunctionType, MemberDescriptorType, NoneType

import attrs
import numpy as np

from stlgo.algebra.records import field_names

_CONSTRUCTORS = ("__new__", "__init__", "__setattr__", "__getattr__", "__getattribute__")
_HOOKS = ("__post_init__", "__attrs_post_init__", "__attrs_pre_init__")
_GENERATORS = ("collections", "dataclasses", "reprlib", "typing", "attr")
_ATOMS = frozenset({bool, int, float, str, bytes, NoneType, range, np.bool_, np.int64, np.float64})
_OF_NAMED_TUPLES = ("_fields", "_field_defaults", "_make", "_replace", "_asdict")
_IMMUTABLE_TYPE = 1 << 8
_FACTORIES = (dataclasses.MISSING, list, dict)


def _remembered(test: Callable[[type], bool]) -> Callable[[type], bool]:
    return lru_cache(1024)(test)


def is_handwritten(method: object) -> bool:
    """Whether this is a Python function that someone wrote, and no record decorator made."""
    method = getattr(method, "__func__", method)
    if not isinstance(method, FunctionType) or method.__name__.startswith("__annotate"):
        return False
    return not is_generated(method.__code__, str(method.__globals__.get("__name__")))


def is_generated(code: CodeType, module: str) -> bool:
    if code.co_qualname.startswith("__create_fn__") or code.co_filename.startswith("<attrs"):
        return True
    return module.startswith("namedtuple_") or module.split(".")[0] in _GENERATORS


def is_constant(value: object) -> bool:
    """Whether nothing in the value can ever change, as in `(1, "a")`."""
    if type(value) in (tuple, frozenset):
        return all(map(is_constant, value))  # type: ignore[call-overload]  # `type` does not narrow
    return type(value) in _ATOMS


def own_bases(kind: type) -> list[type]:
    """The class and its ancestors, without those of Python itself."""
    changeable = (base for base in kind.__mro__ if not base.__flags__ & _IMMUTABLE_TYPE)
    return [base for base in changeable if base.__module__ not in ("enum", "typing")]


def has_extras(record: object) -> bool:
    """Whether a record has attributes besides its fields and cached properties."""
    names = getattr(record, "__dict__", {}).keys() - field_names(record) - {"__orig_class__"}
    return any(type(getattr(type(record), name, None)) is not cached_property for name in names)


@_remembered
def is_record(kind: type) -> bool:
    """A tuple, named tuple, dataclass or attrs class that only stores what it is given."""
    if any(is_handwritten(getattr(kind, name, None)) for name in _CONSTRUCTORS):
        return False
    if any(hasattr(kind, name) for name in _HOOKS):
        return False
    if issubclass(kind, tuple):
        return kind is tuple or hasattr(kind, "_fields")
    if attrs.has(kind):
        return not any(
            each.validator or each.converter or type(each.default).__name__ == "Factory"
            for each in attrs.fields(kind)
        )
    return dataclasses.is_dataclass(kind) and all(
        each.default_factory in _FACTORIES for each in dataclasses.fields(kind)
    )


def is_data(kind: type) -> bool:
    """A record with nothing but its fields, so that none of its code needs following."""
    if not is_record(kind):
        return False
    defaults = list(getattr(kind, "_field_defaults", {}).values())
    if attrs.has(kind):
        defaults += [
            each.default for each in attrs.fields(kind) if each.default is not attrs.NOTHING
        ]
    elif dataclasses.is_dataclass(kind):
        defaults += [
            x.default for x in dataclasses.fields(kind) if x.default is not dataclasses.MISSING
        ]
    return all(map(_is_settled, defaults)) and _has_only(
        kind, {*getattr(kind, "_fields", ()), *_OF_NAMED_TUPLES, "_abc_impl"}
    )


def is_bare_enum(kind: type[Enum]) -> bool:
    """An enum with no code of its own, whose constants hold nothing that can change."""
    constants = kind.__members__
    for each in constants.values():
        public = [x for name, x in vars(each).items() if name[0] != "_"]
        if not all(map(is_constant, (*public, each._value_))):
            return False
    sunder_names = {name for name in vars(kind) if name[0] == name[-1] == "_" and name[1] != "_"}
    return _has_only(kind, {*constants, *(sunder_names - {"_missing_"})})


def _is_settled(value: object) -> bool:
    return is_constant(value) or (isinstance(value, Enum) and is_bare_enum(type(value)))


def _has_only(kind: type, expected: set[str]) -> bool:
    """Whether all else on the class is a constant, a slot, or was put there by Python."""

    def is_inert(name: str, attribute: object) -> bool:
        if name.startswith("__"):
            is_borrowed = getattr(attribute, "__module__", None) == "enum"
            return is_borrowed or not (is_handwritten(attribute) or isinstance(attribute, property))
        return is_constant(attribute) or type(attribute) is MemberDescriptorType

    return all(
        name in expected or is_inert(name, attribute)
        for base in own_bases(kind)
        for name, attribute in vars(base).items()
    )
