"""Faults that would refute every law, or never let a search end."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from ..algebra import Accumulator, AlgebraError, Count
from ..algebra.kernels import bulk
from ..algebra.mistakes import refuse_mutation
from .subjects import Subject


def refuse_slips(subject: Subject) -> None:
    """One error for a member that is missing or mutates, in place of many refutations."""
    if subject.algebra is not None:
        bulk(subject.algebra)
    if isinstance(subject.monoid, Accumulator):
        _refuse_mutation(subject.monoid, subject.carrier.members or [1.0, -1.0])
    if subject.semantics is not None:
        try:
            accumulator = subject.aggregator(subject.count or Count(2)).accumulator
            values = list(map(subject.semantics.label, [1.0, -1.0]))
        except AlgebraError:
            raise
        except Exception:  # any other fault is reported by the law that meets it
            return
        _refuse_mutation(accumulator, values)


def _refuse_mutation(accumulator: Accumulator[object, object], values: Sequence[object]) -> None:
    states = [accumulator.empty]
    for value in values[:3]:
        with suppress(Exception):  # it may be no value that this accumulator takes
            states.append(accumulator.lift(value))
    for a, b in product(states, repeat=2):
        refuse_mutation(accumulator.combine, a, b)
