"""A counterexample's values as Python text, to paste into a test."""

import math
import re
from enum import Enum

import numpy as np

from ..algebra import Count
from ..logic import Graph, Trace


def source(value: object) -> str:
    """Python text for an example's value, in a file that has imported stlgo."""
    match value:
        case float() if not math.isfinite(value):
            return f'float("{value}")'
        case np.ndarray():
            return source(value.tolist())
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
            present = [] if value.absent is None else [value.present]
            parts = [dict(value.signals), dict(value.graphs), *present]
            return f"stlgo.Trace({', '.join(map(source, parts))})"
        case Enum():
            return f"{type(value).__name__}.{value.name}"
    return re.sub(r"(?<==)(-?inf)\b", r'float("\1")', repr(value))
