"""Finding the shape that all of an algebra's values have, so that they can be stored as numbers."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

from ..algebra import Semiring
from ..algebra.protocols import has_negation
from .tracing import Layout, Tracer, UntraceableError
from .tracing.shapes import REAL, MisfitError, Shape, joined, shape_of_all

K = TypeVar("K")
_Methods = Sequence[tuple[Callable[..., object], str]]
"""Each method with the names of its arguments, as in `(algebra.add, "ab")`."""
_MOST_ROUNDS = 6


class Sources(NamedTuple, Generic[K]):
    """Where values come from, besides the algebra."""

    label: Callable[[float], K] | None = None
    unknown: K | None = None
    is_marked: bool = False

    def examples(self) -> list[K]:
        """The labels of the margins 1, 2 and -1, up to the first on which `label` raises."""
        values: list[K] = []
        if self.label:
            with suppress(Exception):  # a fault in `label` is reported where it matters
                values.extend(map(self.label, (1.0, 2.0, -1.0)))
        return values


def closure(
    algebra: Semiring[K], sources: Sources[K], tracer: Tracer, finite: bool
) -> tuple[Shape, UntraceableError | None]:
    """The narrowest shape that the operations keep, and what stopped the tracer in one of them."""
    known: list[object] = [algebra.zero, algebra.one]
    if sources.unknown is not None:
        known.append(sources.unknown)
    shape = shape_of_all(known, finite=finite)
    try:
        if sources.label:
            labels = tracer.trace(sources.label, finite=finite, margin=REAL)
            shape = joined(shape, labels.layout.shape)
    except UntraceableError:
        shape = joined(shape, shape_of_all([*known, *sources.examples()], finite=finite))
    return closed_under(operations_of(algebra), shape, tracer, finite)


def operations_of(algebra: Semiring[K]) -> _Methods:
    """⊕, ⊗ and any ⊖, each with a letter for each of its operands."""
    binary = [(algebra.add, "ab"), (algebra.mul, "ab")]
    return [*binary, (algebra.neg, "a")] if has_negation(algebra) else binary


def closed_under(
    methods: _Methods, shape: Shape, tracer: Tracer, finite: bool
) -> tuple[Shape, UntraceableError | None]:
    """The shape, widened until the methods keep it; and the tracer's first refusal, if any."""
    for _ in range(_MOST_ROUNDS):
        before, stop = shape, None
        for method, names in methods:
            try:
                program = tracer.trace(
                    method, gives=None, finite=finite, **dict.fromkeys(names, Layout(shape))
                )
                shape = joined(shape, program.layout.shape)
            except UntraceableError as error:
                stop = stop or error
        if shape == before:
            return shape, stop
    raise MisfitError("values that keep changing their shape")
