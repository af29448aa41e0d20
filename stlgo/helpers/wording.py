"""Values and numbers of things, for a person to read."""

import re
from collections.abc import Iterable

import numpy as np

from ..algebra.sides import Sides
from .long_integers import printable

_DIGITS = re.compile("[0-9]+")


def value_text(value: object) -> str:
    """A value for a report. A number shows its sign, since that is its verdict."""
    if isinstance(value, (float, np.floating)):
        return f"{value:+.6g}"
    if isinstance(value, Sides):
        return f"(pro {value_text(value.pro)}, con {value_text(value.con)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(in_natural_order(map(value_text, value)))}}}"
    return str(printable(value))


def in_natural_order(texts: Iterable[str]) -> list[str]:
    """The texts, sorted so that drone 2 comes before drone 10."""

    def natural(text: str) -> tuple[str, str]:
        # The NUL sorts a number before any other character: `a2` comes before `a-1`.
        return _DIGITS.sub(lambda digits: f"\0{digits[0]:0>30}", text), text

    return sorted(texts, key=natural)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def who_is(agent: object) -> str:
    return "the system" if agent is None else f"agent {agent}"
