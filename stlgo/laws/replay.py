"""A counterexample's values as Python text, to paste into a test."""

import math
import re
from enum import Enum
from itertools import groupby

import numpy as np

from ..algebra import Count
from ..helpers.long_integers import brief_repr, printable
from ..logic import Graph, Trace

_SHORT = 8
_WIDEST = 120


def source(value: object) -> str:
    """Python text for an example's value, in a file that has imported stlgo."""
    match value:
        case float() if not math.isfinite(value):
            return f'float("{value}")'
        case np.ndarray():
            return source(value.tolist())
        case list() if len(value) > _SHORT and all(type(each) is float for each in value):
            return _crowd(value)
        case list():
            return f"[{', '.join(map(source, value))}]"
        case tuple() if type(value) is tuple:
            return f"({''.join(f'{source(each)}, ' for each in value).rstrip()})"
        case Count(lo, hi):
            return f"stlgo.Count({lo})" if hi == math.inf else f"stlgo.Count({lo}, {hi})"
        case dict():
            return f"{{{', '.join(f'{key!r}: {source(each)}' for key, each in value.items())}}}"
        case Graph(steps=steps, agents=agents):
            edges = ", ".join(map(source, value.edges()))
            return f"stlgo.Graph.from_edges({edges}, steps={steps}, agents={agents})"
        case Trace():
            parts: list[object] = [dict(value.signals), dict(value.graphs)]
            if value.absent is not None:
                parts.append(value.present)
            return f"stlgo.Trace({', '.join(map(source, parts))})"
        case Enum():
            return f"{type(value).__name__}.{value.name}"
    return re.sub(r"(?<==)(-?inf)\b", r'float("\1")', repr(printable(value, hex)))


def _crowd(margins: list[float]) -> str:
    """Short Python text for many margins, such as `[1.0] * 300 + [-1.0]`."""
    if margins == [float(k + 1) for k in range(len(margins))]:
        return f"[float(k + 1) for k in range({len(margins)})]"
    pieces: list[list[str] | str] = []
    for text, run in groupby(map(source, margins)):
        many = len(list(run))
        if many > 3:
            pieces.append(f"[{text}] * {many}")
        elif pieces and isinstance(pieces[-1], list):
            pieces[-1] += [text] * many
        else:
            pieces.append([text] * many)
    return " + ".join(each if isinstance(each, str) else f"[{', '.join(each)}]" for each in pieces)


def brief_text(value: object) -> str:
    """A value's `repr`, with the middle cut out if it is long."""
    text = brief_repr(value)
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST // 2]} … {text[-_WIDEST // 3 :]}"


def shown(value: object) -> str:
    """An example's value as a report shows it: a long list is put briefly, as by `source`."""
    return (
        source(value) if isinstance(value, list) and len(value) > _SHORT else str(printable(value))
    )
