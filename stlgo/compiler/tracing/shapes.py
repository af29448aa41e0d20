"""The type of a traced value, and how it is spread over numbers, its *leaves*.

A leaf is a symbol while tracing, and one of Python's own numbers when values are stored.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cached_property, reduce
from typing import NamedTuple, cast

import numpy as np
from attrs import field, frozen

from stlgo.algebra.records import parts, rebuild

from .classes import has_extras, is_constant, is_record
from .expressions import FALSE, LIMIT, Expr, Kind, apply, as_kind, named
from .paths import UntraceableError
from .sets import SET, SetSymbol, has_unknowns, set_expression
from .short_arrays import LONGEST, ShortArray
from .symbols import NUMPYS, Symbol, expression, is_numpys, kind_of, wrapped

_MOST_OPTIONS, _LONGEST_LIST = 16, 256


class MisfitError(Exception):
    """A value does not have this shape, or has none."""

    def refusal(self, subject: str, place: str) -> UntraceableError:
        instead = (
            "keep to numbers, or tuples, lists and dicts of them; convert with float(…) or int(…)"
        )
        return UntraceableError(f"{subject} {self}; {instead}", place)


class Shape(ABC):
    @property
    @abstractmethod
    def kinds(self) -> tuple[Kind, ...]:
        """The kind of each leaf: bool, int or float."""

    @abstractmethod
    def split(self, value: object) -> list[object]:
        """The leaves of a value."""

    @abstractmethod
    def build(self, leaves: Iterator[object]) -> object:
        """The opposite of `split`. It takes from the iterator as many leaves as it needs."""


@frozen
class Scalar(Shape):
    kind: Kind

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return (self.kind,)

    def split(self, value: object) -> list[object]:
        if kind_of(value) is not self.kind or _is_long(value) or is_numpys(value) is not FALSE:
            raise MisfitError(f"{_described(value)} where {self.kind.__name__} is kept")
        return [value]

    def build(self, leaves: Iterator[object]) -> object:
        return next(leaves)


@frozen
class MaybeNumpy(Scalar):
    """A number, and whether it is NumPy's scalar or Python's own."""

    @property
    def kinds(self) -> tuple[Kind, ...]:
        return self.kind, bool

    def split(self, value: object) -> list[object]:
        return [*Scalar.split(self, _pythons(value)), wrapped(is_numpys(value))]

    def build(self, leaves: Iterator[object]) -> object:
        number, origin = next(leaves), next(leaves)
        if Symbol in (type(number), type(origin)):
            return wrapped(expression(number), expression(origin))
        return NUMPYS[self.kind](number) if origin else number


@frozen
class Verdict(Scalar):
    """A bool, which may be given as NumPy's."""

    kind: Kind = bool

    def split(self, value: object) -> list[object]:
        return Scalar.split(self, _pythons(value))


@frozen
class Margin(Scalar):
    """A float, which may be given as an int, or as NumPy's."""

    kind: Kind = float

    def split(self, value: object) -> list[object]:
        value = _pythons(value)
        if type(value) is Symbol and value.expr.kind is int:
            value = wrapped(as_kind(float, value.expr))
        return Scalar.split(self, float(value) if type(value) is int else value)


def _pythons(value: object) -> object:
    """Python's number for NumPy's. Anything else stays as it is."""
    if type(value) is Symbol:
        return wrapped(value.expr)
    if type(value) in NUMPYS.values():
        return cast(np.generic, value).item()  # cast: `in` does not narrow
    return value


def _is_long(value: object) -> bool:
    return type(value) is int and abs(value) >= LIMIT


@frozen
class Singleton(Shape):
    """Always the same value, such as None or a constant of an enum."""

    value: object = field(
        eq=lambda value: (type(value), repr(value) if type(value) in (float, np.float64) else value)
    )
    kinds = ()

    def split(self, value: object) -> list[object]:
        if type(value) is not type(self.value) or Singleton(value) != self:
            raise MisfitError(f"{_described(value)} where {self.value!r} is kept")
        return []

    def build(self, leaves: Iterator[object]) -> object:
        return self.value


@frozen
class Sets(Shape):
    """Any frozen set."""

    kinds = (SET,)

    def split(self, value: object) -> list[object]:
        if not isinstance(value, frozenset):
            raise MisfitError(f"{_described(value)} where a frozenset is kept")
        return [value]

    def build(self, leaves: Iterator[object]) -> object:
        return next(leaves)


def leaf_of(x: Expr) -> object:
    """What a method sees for an expression: a symbol, or the number itself if that is known."""
    return SetSymbol(x) if x.kind is SET else wrapped(x)


def expression_of(leaf: object) -> Expr:
    """The opposite of `leaf_of`."""
    return set_expression(leaf) if isinstance(leaf, frozenset) else expression(leaf)


@frozen(slots=False)
class Record(Shape):
    """A record; or a list, a dictionary or a row of NumPy's, with a fixed length and keys."""

    kind: type
    fields: tuple[Shape, ...]
    like: object = field(eq=lambda like: _keys(like))
    """An example, from which new values take their class and keys."""

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        return tuple(kind for shape in self.fields for kind in shape.kinds)

    def split(self, value: object) -> list[object]:
        given = _contents(value) if _class_of(value) is self.kind else None
        if given is None or len(given) != len(self.fields) or _keys(value) != _keys(self.like):
            raise MisfitError(f"{_described(value)} where {self.kind.__name__} is kept")
        return [leaf for s, part in zip(self.fields, given, strict=True) for leaf in s.split(part)]

    def build(self, leaves: Iterator[object]) -> object:
        fields = [shape.build(leaves) for shape in self.fields]
        if self.kind is np.ndarray:
            return ShortArray(fields) if Symbol in map(type, fields) else np.array(fields)
        return self.filled(fields)

    def filled(self, fields: Sequence[object]) -> object:
        if isinstance(self.like, dict):
            return dict(zip(self.like, fields, strict=True))
        return list(fields) if self.kind in (list, np.ndarray) else rebuild(self.like, fields)


def _class_of(value: object) -> type:
    return np.ndarray if type(value) is ShortArray else type(value)


def _keys(value: object) -> tuple[tuple[type, object], ...]:
    return tuple((type(key), key) for key in value) if type(value) is dict else ()


def _contents(value: object) -> Sequence[object] | None:
    """What a `Record` would have in its fields; None if it cannot be one."""
    if type(value) is list:
        return value if len(value) <= _LONGEST_LIST else None
    if type(value) is dict:
        has_fixed_keys = all(is_constant(key) or isinstance(key, Enum) for key in value)
        return list(value.values()) if has_fixed_keys else None
    if type(value) is ShortArray:
        return value.items if value.ndim else None
    if type(value) is np.ndarray:
        is_row = value.ndim == 1 and 0 < value.size <= LONGEST
        return list(value) if is_row and value.dtype.type in NUMPYS.values() else None
    return parts(value) if is_record(type(value)) and not has_extras(value) else None


@frozen(slots=False)
class Union(Shape):
    """One of several shapes: a tag that says which, and then the leaves of them all."""

    options: tuple[Shape, ...]

    @cached_property
    def kinds(self) -> tuple[Kind, ...]:
        return int, *(kind for shape in self.options for kind in shape.kinds)

    def split(self, value: object) -> list[object]:
        leaves: list[object] = [kind() for kind in self.kinds]
        at = 1
        for tag, option in enumerate(self.options):
            try:
                leaves[0], leaves[at : at + len(option.kinds)] = tag, option.split(value)
            except MisfitError:
                at += len(option.kinds)
            else:
                return leaves
        raise MisfitError(f"{_described(value)}, unlike the other values")

    def build(self, leaves: Iterator[object]) -> object:
        tag = next(leaves)
        own = [[next(leaves) for _ in option.kinds] for option in self.options]
        chosen = next((k for k in range(len(own) - 1) if tag == k), -1)  # a symbol branches here
        return self.options[chosen].build(iter(own[chosen]))


def shape_of(value: object, *, finite: bool = False) -> Shape:
    """The narrowest shape of a value. With `finite`, each known number is a shape of its own."""
    if kind := kind_of(value):
        if finite and type(value) is not Symbol:
            return Singleton(value)
        shape = Scalar(kind) if is_numpys(value) is FALSE else MaybeNumpy(kind)
        shape.split(value)  # it refuses a long integer
        return shape
    if type(value) is SetSymbol or (type(value) is frozenset and has_unknowns(value)):
        return Sets()
    if value is None or isinstance(value, Enum) or type(value) in (str, bytes, frozenset):
        return Singleton(value)
    if (given := _contents(value)) is None:
        raise MisfitError(f"{_described(value)}, which is no number and no plain record of numbers")
    return Record(_class_of(value), tuple(shape_of(part, finite=finite) for part in given), value)


def joined(a: Shape, b: Shape) -> Shape:
    """The narrowest shape that holds the values of both. It is `a`, if that does."""
    options = list(a.options if isinstance(a, Union) else [a])
    added = b.options if isinstance(b, Union) else [b]
    if Sets() in (*options, *added):
        options = list(dict.fromkeys(map(_as_any_set, options)))
        added = list(map(_as_any_set, added))
    for new in added:
        for at, old in enumerate(options):
            if (both := _as_one_option(old, new)) is not None:
                options[at] = both
                break
        else:
            options.append(new)
    if len(options) > _MOST_OPTIONS:
        raise MisfitError(f"values of more than {_MOST_OPTIONS} kinds")
    return options[0] if len(options) == 1 else Union(tuple(options))


def _as_one_option(a: Shape, b: Shape) -> Shape | None:
    """A shape that holds both and needs no tag to tell them apart; None if there is none."""
    if isinstance(a, Record) and isinstance(b, Record):
        if _outline(a) != _outline(b):
            return None
        return Record(a.kind, tuple(map(joined, a.fields, b.fields)), a.like)
    if isinstance(a, Scalar) and isinstance(b, Scalar) and _differ_only_in_origin(a, b):
        return MaybeNumpy(a.kind)
    return a if a == b else None


def with_any_sets(shape: Shape) -> Shape:
    """The shape, with any frozen set wherever it has some particular one."""
    if isinstance(shape, Union):
        return reduce(joined, map(with_any_sets, shape.options))
    if isinstance(shape, Record):
        return Record(shape.kind, tuple(map(with_any_sets, shape.fields)), shape.like)
    return _as_any_set(shape)


def _as_any_set(shape: Shape) -> Shape:
    return Sets() if isinstance(shape, Singleton) and type(shape.value) is frozenset else shape


def _outline(record: Record) -> tuple[object, ...]:
    of_arrays = record.kinds if record.kind is np.ndarray else ()  # each has one type throughout
    return record.kind, len(record.fields), _keys(record.like), of_arrays


def _differ_only_in_origin(a: Scalar, b: Scalar) -> bool:
    return a.kind is b.kind and {type(a), type(b)} == {Scalar, MaybeNumpy}


def shape_of_all(values: Sequence[object], *, finite: bool = False) -> Shape:
    return reduce(joined, (shape_of(value, finite=finite) for value in values))


class Layout(NamedTuple):
    """A shape, with those of its float leaves that are held as keys."""

    shape: Shape
    keyed: frozenset[int] = frozenset()

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """The kind of each leaf as it is held, which is int for a key."""
        return tuple(int if at in self.keyed else kind for at, kind in enumerate(self.shape.kinds))

    @property
    def is_finite(self) -> bool:
        """Whether the values are a few constants, so that a tag alone says which."""
        return isinstance(self.shape, Union) and self.shape.kinds == (int,)

    def symbolic(self, name: str) -> object:
        """A value whose leaves are the inputs (name, 0), (name, 1) and so on."""
        inputs = (named((name, at), kind) for at, kind in enumerate(self.kinds))
        leaves = (apply("from_key", x) if at in self.keyed else x for at, x in enumerate(inputs))
        return self.shape.build(map(leaf_of, leaves))

    def held(self, leaves: Sequence[Expr]) -> tuple[Expr, ...]:
        return tuple(apply("to_key", x) if at in self.keyed else x for at, x in enumerate(leaves))


REAL = Layout(Scalar(float))


def _described(value: object) -> str:
    if _is_long(value):
        return "a long integer"
    if (kind := kind_of(value)) and is_numpys(value) is not FALSE:
        return f"NumPy's {kind.__name__}"
    return f"a value of type {(kind or _class_of(value)).__name__}"
