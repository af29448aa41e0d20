"""Finding the shape that all of an algebra's values have, so that they can be stored as numbers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from ..algebra import Semiring
from .tracing import Layout, Tracer, UntraceableError
from .tracing.shapes import REAL, MisfitError, Shape, joined, shape_of_all

K = TypeVar("K")
_Members = list[tuple[Callable[..., object], Sequence[str]]]
_MOST_ROUNDS = 6


class Sources(NamedTuple, Generic[K]):
    """Where values come from, besides the algebra."""

    label: Callable[[float], K] | None = None
    unknown: K | None = None
    is_marked: bool = False

    def examples(self) -> list[K]:
        values: list[K] = []
        with suppress(Exception):  # a fault in `label` is reported where it matters
            values += map(self.label, (1.0, 2.0, -1.0)) if self.label else ()
        return values


def closure(
    algebra: Semiring[K], sources: Sources[K], tracer: Tracer, finite: bool
) -> tuple[Shape, UntraceableError | None]:
    """The narrowest shape that the operations keep, and what stopped the tracer in one of them."""
    known: list[object] = [algebra.zero, algebra.one]
    known += [] if sources.unknown is None else [sources.unknown]
    shape = shape_of_all(known, finite=finite)
    try:
        if sources.label:
            labels = tracer.trace(sources.label, finite=finite, margin=REAL)
            shape = joined(shape, labels.layout.shape)
    except UntraceableError:
        shape = joined(shape, shape_of_all([*known, *sources.examples()], finite=finite))
    members: _Members = [
        (algebra.add, "ab"),
        (algebra.mul, "ab"),
    ]
    members += [(algebra.neg, "a")] if hasattr(algebra, "neg") else []
    return closed_under(members, shape, tracer, finite)


def closed_under(
    members: _Members, shape: Shape, tracer: Tracer, finite: bool
) -> tuple[Shape, UntraceableError | None]:
    for _ in range(_MOST_ROUNDS):
        before, stop = shape, None
        for member, names in members:
            try:
                program = tracer.trace(
                    member, gives=None, finite=finite, **dict.fromkeys(names, Layout(shape))
                )
                shape = joined(shape, program.layout.shape)
            except UntraceableError as error:
                stop = stop or error
        if shape == before:
            return shape, stop
    raise MisfitError("values that keep changing their shape")
