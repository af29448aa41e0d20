"""Integers too long to show. A count of ways soon has thousands of digits, and Python refuses to
write more than 4,300."""

import math
import sys
from collections.abc import Callable
from decimal import Decimal

import numpy as np

from ..algebra.records import parts, rebuild

_LONG = 10**40


def rounded(number: int) -> str:
    """Six digits and a power of ten, such as 1.23457e+5000."""
    power, fraction = divmod(math.log10(abs(number)), 1)
    leading, _, carry = f"{10**fraction:.5e}".partition("e")
    sign = "-" if number < 0 else ""
    return f"{sign}{leading}e+{int(power) + int(carry)}"


def in_full(number: int) -> str:
    """Every digit. `Decimal` has no limit on their number."""
    return str(Decimal(number))


def is_past_limit(number: int) -> bool:
    """Whether an integer has so many digits that `str` and `json` would refuse it."""
    most_digits = sys.get_int_max_str_digits()
    return bool(most_digits and abs(number) >= _LONG and abs(number) >= 10**most_digits)


class _Written:
    """Stands in for an integer, and prints without quotes. Two of them are never equal."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def printable(
    value: object, write: Callable[[int], str] = rounded, within: tuple[int, ...] = ()
) -> object:
    """What prints like the value, but with each long integer in it written in this way."""
    if id(value) in within:  # it holds itself
        return value
    if isinstance(value, int):
        return _Written(write(value)) if abs(value) >= _LONG else value
    if isinstance(value, np.ndarray) and value.dtype.hasobject:
        return _printable_array(value, write)
    items = tuple(value) if isinstance(value, (list, set, frozenset)) else parts(value) or ()
    written = [printable(item, write, (*within, id(value))) for item in items]
    if all(new is old for new, old in zip(written, items, strict=True)):
        return value
    if isinstance(value, (list, set, frozenset)):
        return type(value)(written)
    return rebuild(value, written)


def _printable_array(values: np.ndarray, write: Callable[[int], str]) -> np.ndarray:
    copy = values.copy()
    for name in values.dtype.names or ():
        copy[name] = printable(values[name], write)
    if not values.dtype.names:
        for at, value in np.ndenumerate(values):
            copy[at] = printable(value, write)
    return copy


def brief_repr(value: object) -> str:
    """A value's `repr`, with long integers rounded."""
    return repr(printable(value))
