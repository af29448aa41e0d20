"""Values and numbers of things, for a person to read."""

import numpy as np

from .long_integers import printable


def value_text(value: object) -> str:
    """A value for a report. A number shows its sign, since that is its verdict."""
    if isinstance(value, (float, np.floating)):
        return f"{value:+.6g}"
    if isinstance(value, tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(sorted(map(value_text, value)))}}}"
    return str(printable(value))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def who_is(agent: object) -> str:
    return "the system" if agent is None else f"agent {agent}"
