"""Faults that would refute every law, or never let a search end."""

from collections.abc import Sequence
from contextlib import suppress

from ..algebra import Accumulator, Count
from ..algebra.errors import IllMadeError, require_algebra
from ..compiler.carriers import Sources
from ..engine.checks.mutation import refuse_mutating_algebra, refuse_mutation
from .subjects import Subject


def refuse_ill_made(subject: Subject) -> None:
    """One error for a method that is missing or mutates, in place of many refutations."""
    semantics = subject.semantics
    values = Sources(semantics.label).examples() if semantics else _few(subject)
    if (algebra := subject.algebra) is not None:
        require_algebra(algebra)
        refuse_mutating_algebra(algebra, values)
    if isinstance(accumulator := subject.monoid or _accumulator(subject), Accumulator):
        states = [accumulator.empty]
        ends = [semantics.algebra.zero, semantics.algebra.one] if semantics else []
        for value in *ends, *values:
            with suppress(Exception):  # it may be no value that this accumulator takes
                states.append(accumulator.lift(value))
        refuse_mutation(accumulator.combine, states)


def _few(subject: Subject) -> Sequence[object]:
    return (subject.carrier.members or [1.0, -1.0])[:4]


def _accumulator(subject: Subject) -> Accumulator[object, object] | None:
    try:
        return subject.aggregator(subject.count or Count(2)).accumulator
    except IllMadeError:
        raise
    except Exception:  # any other fault is reported by the law that meets it
        return None
