"""The labelling ν: from a predicate, through its margin, to a value of the algebra."""

from typing import TypeVar

from ..logic import formulas as f
from .definition import Semantics
from .domains import Point
from .terms import TermReader

K = TypeVar("K")


def labelled(semantics: Semantics[K], predicate: f.Predicate, reader: TermReader, at: Point) -> K:
    """The label of a margin, or ⊤ or ⊥ for what is only true or false."""
    algebra, unknown = semantics.algebra, semantics.unknown
    reader.samples_read.clear()
    found = reader.predicate(predicate, at)
    if found is None and unknown is not None:
        value = unknown
    elif isinstance(found, float):
        value = semantics.label(found)
    else:
        value = algebra.one if found else algebra.zero

    for step, column in sorted(reader.samples_read):
        value = semantics.mark(value, reader.trace.ids[column], step)
    return value
