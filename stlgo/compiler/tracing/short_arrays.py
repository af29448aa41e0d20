"""A NumPy array of at most one axis and a few numbers, some of which may be symbols."""

import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from .expressions import TRUE, Kind, as_kind
from .paths import is_onlooker, printed, stop
from .symbols import expression, kind_of, wrapped

# Any, throughout: an item is a symbol or one of NumPy's scalars, which compute alike.

LONGEST = 64
_WIDENING: tuple[Kind, ...] = bool, int, float
METHODS: dict[str, Callable[..., Any]] = {}
"""An array's methods by name, such as `sum`. `numpy_stand_ins` fills this in."""


class ShortArray:
    """To `isinstance` it is an array."""

    __slots__ = ("items", "ndim")
    __array_ufunc__ = None

    def __init__(self, items: Sequence[Any], ndim: int = 1) -> None:
        if not items or len(items) > LONGEST or not all(map(kind_of, items)):
            stop(f"it makes an array that is no row of 1 to {LONGEST} numbers", "use lists")
        self.items, self.ndim = promoted(items), ndim

    @property  # type: ignore[misc]  # it is never assigned
    def __class__(self) -> type:
        return np.ndarray

    @property
    def size(self) -> int:
        return len(self.items)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.size,) * self.ndim

    def tolist(self) -> Any:
        numbers = [wrapped(expression(each)) for each in self.items]
        return numbers if self.ndim else numbers[0]

    def __len__(self) -> int:
        return len(self._row())

    def __iter__(self) -> Iterator[Any]:
        return iter(self._row())

    def __getitem__(self, at: Any) -> Any:
        if type(at) is not slice and kind_of(at) is not int:
            stop("it picks from an array by a mask or a list", "use a list comprehension")
        return ShortArray(self._row()[at]) if type(at) is slice else self._row()[at]

    def __bool__(self) -> bool:
        if self.size > 1 and not is_onlooker():
            stop("it asks whether a whole array is true", "use any(…) or all(…)")
        return bool(self.items[0])

    def __getattr__(self, name: str) -> Any:
        if is_onlooker():
            raise AttributeError(name)
        if name not in METHODS:
            stop(f"it asks an array for `{name}`", "compute with its items, from `tolist()`")
        return lambda *given, **named: METHODS[name](self, *given, **named)

    def __format__(self, _: str = "") -> str:
        return printed()

    __str__ = __repr__ = __format__

    def _row(self) -> list[Any]:
        if not self.ndim:
            raise TypeError("an array without axes has no items")
        return self.items

    def _refuse_a_change(self, *_: object) -> NoReturn:
        stop("it changes an array in place", "make a new one, as `a = a + b` does")

    __setitem__ = _refuse_a_change


def promoted(numbers: Sequence[Any]) -> list[Any]:
    """The numbers as NumPy's scalars, of the one type that holds them all."""
    kind = max((expression(each).kind for each in numbers), key=_WIDENING.index)
    return [wrapped(as_kind(kind, expression(each)), TRUE) for each in numbers]


def as_array(value: Any) -> ShortArray:
    if type(value) is ShortArray:
        return value
    return ShortArray(list(value)) if isinstance(value, (list, tuple)) else ShortArray([value], 0)


def lone_number(value: Any) -> Any:
    """The number in an array without axes. Anything else stays as it is."""
    return value.items[0] if type(value) is ShortArray and not value.ndim else value


def elementwise(function: Callable[..., Any], *given: Any) -> Any:
    """As a ufunc does: a row if any argument is one, and else a scalar."""
    arrays = list(map(as_array, given))
    size = max(array.size for array in arrays)
    if any(array.size not in (1, size) for array in arrays):
        raise ValueError("operands could not be broadcast together")
    items = list(map(function, *(array.items * (size // array.size) for array in arrays)))
    return ShortArray(items) if any(array.ndim for array in arrays) else items[0]


def _operator(compute: Callable[..., Any], *, is_reflected: bool = False) -> Callable[..., Any]:
    return lambda *given: elementwise(compute, *(given[::-1] if is_reflected else given))


def _squared(self: ShortArray, power: object) -> Any:
    if type(power) is not int or power != 2 or kind_of(self.items[0]) is bool:
        stop("it raises an array to a power other than 2", "raise each item")
    return elementwise(operator.mul, self, self)


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "and", "or", "xor"):
    _compute = getattr(operator, f"__{_name}__")
    setattr(ShortArray, f"__{_name}__", _operator(_compute))
    setattr(ShortArray, f"__r{_name}__", _operator(_compute, is_reflected=True))
    setattr(ShortArray, f"__i{_name}__", ShortArray._refuse_a_change)
for _name in ("lt", "le", "gt", "ge", "eq", "ne", "neg", "pos", "abs", "invert"):
    setattr(ShortArray, f"__{_name}__", _operator(getattr(operator, _name)))
for _name, _method in {
    "pow": _squared,
    "ipow": ShortArray._refuse_a_change,
    "hash": None,
    **{
        name: lambda *_: stop("it uses an array where a number is due", "use float(…) first")
        for name in ("float", "int", "index", "rpow", "round")
    },
    **dict.fromkeys(
        ("matmul", "rmatmul"), lambda *_: stop("it multiplies by `@`", "use np.sum(a * b)")
    ),
}.items():
    setattr(ShortArray, f"__{_name}__", _method)
