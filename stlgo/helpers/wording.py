"""Values and numbers of things, for a person to read."""

import re
from collections.abc import Iterable

import numpy as np

from ..algebra.sides import Sides
from .long_integers import printable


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

    def natural(text: str) -> tuple[list[str], str]:
        pieces = re.split(r"([0-9]+)", text)
        return [piece.zfill(30) if piece.isdigit() else piece for piece in pieces], text

    return sorted(texts, key=natural)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def who_is(agent: object) -> str:
    return "the system" if agent is None else f"agent {agent}"
