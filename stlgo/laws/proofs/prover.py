"""What the proofs about one subject share: its values, its verdict, and what is proved so far."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property, reduce
from operator import eq
from typing import Any

from stlgo.compiler.carriers import Sources, operations_of
from stlgo.compiler.tracing import Layout, Program, Tracer, UntraceableError
from stlgo.compiler.tracing.expressions import LIMIT
from stlgo.compiler.tracing.sets import as_frozenset
from stlgo.compiler.tracing.shapes import (
    REAL,
    Margin,
    MisfitError,
    Shape,
    joined,
    shape_of_all,
    with_any_sets,
)
from stlgo.compiler.tracing.views import unviewed
from stlgo.engine.derivations import Deriver
from stlgo.engine.values.labelling import marks
from stlgo.engine.values.packing import storage_for

from ...algebra.carriers import UnorderedError, close, numerically_below
from ...algebra.records import parts
from ..searches import some_values
from ..subjects import NotApplicableError, Subject
from .runs import Counts, Invariants, Runs
from .solving import Proof, Solver, UndecidedError
from .values import SAMPLE, TRUTH, Origins, Values

OUT_OF_STEPS = "the solver ran out of steps; it does best with min, max, + and comparisons"
_MOST_ROUNDS = 6

# Any: the functions that are traced take the methods and values of whatever is checked.


def _denied(test: Any, value: Any) -> bool:
    return not test(value)


def _fieldwise(a: Any, b: Any) -> bool:
    left, right = (parts(unviewed(each)) for each in (a, b))
    if left is None or right is None:
        return bool(a <= b)
    if len(left) != len(right):
        raise UnorderedError
    return all(map(_fieldwise, left, right))


_WITHOUT_ROUNDING: dict[object, Callable[..., Any]] = {close: eq, numerically_below: _fieldwise}


class Prover:
    """What one subject's proofs share. A proof that gives up says why, and its law is sampled."""

    def __init__(self, subject: Subject) -> None:
        self.subject, self.solver = subject, Solver()
        self.tracer = Tracer(
            follows_constructors=True, stand_ins={**_WITHOUT_ROUNDING, frozenset: as_frozenset}
        )
        self.attempt = cache(self._attempted)
        """attempt(how, *given) is how(self, *given), tried once."""
        self._invariants: Invariants = {}
        self._runs: dict[object, Runs] = {}

    def _attempted(self, how: Callable[..., Proof], *given: object) -> Proof:
        self.solver.start_a_proof()
        try:
            return how(self, *given)
        except (UntraceableError, UndecidedError, MisfitError, NotApplicableError) as error:
            return Proof(obstacle=obstacle_of(error))

    def runs(self, layer: str, counts: Counts, *, of_violations: bool = False) -> Runs:
        """The runs of these counts. `of_violations` counts the violated: "all" is none of those."""
        key = layer, counts.count, counts.is_bounded, counts.along_edges, counts.by_lemma
        if key not in self._runs:
            if of_violations:  # c is another number, so the others' invariants do not carry over
                self._runs[key] = Runs(counts, self.values, self._violation, {})
            else:
                self._runs[key] = Runs(counts, self.values, self.verdict, self._invariants)
        return self._runs[key]

    @cached_property
    def shape(self) -> Shape:
        """How the subject's values are built of numbers."""
        subject = self.subject
        if subject.semantics is None:
            return Margin()
        semantics, algebra = subject.semantics, subject.forms.operations.algebra
        if marks(semantics):
            return self._shape_with_sets()
        storage = subject.forms.storage
        if storage.layout is None:
            sources = Sources(semantics.label, semantics.unknown)
            storage = storage_for(algebra, sources, Deriver("numpy"))
        if storage.layout is None:
            with suppress(UntraceableError, MisfitError):
                return self._shape_with_sets()
            raise storage.why_untraced
        return storage.layout.shape

    def _shape_with_sets(self) -> Shape:
        """The narrowest shape that the labels have, and that `mark` and the algebra keep to."""
        semantics, trace = self.subject.need_semantics(), self.tracer.trace
        algebra, unknown = semantics.algebra, semantics.unknown
        constants = [algebra.zero, algebra.one]
        if unknown is not None:
            constants.append(unknown)
        shape = joined(shape_of_all(constants), trace(semantics.label, margin=REAL).layout.shape)
        for _ in range(_MOST_ROUNDS):
            before = shape = with_any_sets(shape)
            value = Layout(shape)
            programs = [
                trace(op, gives=None, finite=False, **dict.fromkeys(names, value))
                for op, names in operations_of(algebra)
            ]
            programs.append(trace(semantics.mark, gives=None, finite=False, value=value, **SAMPLE))
            shape = reduce(joined, (each.layout.shape for each in programs), shape)
            if shape == before:
                return shape
        raise UntraceableError("its values grow without end; keep to a record of numbers and sets")

    def reachable(self, *, with_unknown: bool) -> Values:
        semantics = self.subject.semantics or self.subject.base
        algebra, unknown = semantics.algebra, semantics.unknown
        constants = [algebra.zero, algebra.one]
        if with_unknown and unknown is not None:
            constants.append(unknown)
        mark = semantics.mark if marks(semantics) else None
        origins = Origins(self.shape, constants, semantics.label, operations_of(algebra), mark)
        return Values(self.solver, self.tracer, origins)

    @cached_property
    def values(self) -> Values:
        """The values that formulas can have on traces with no gaps."""
        return self.reachable(with_unknown=False)

    @cached_property
    def carrier(self) -> Values:
        """The values on which the structure's own laws are checked."""
        subject = self.subject
        if subject.semantics and not subject.has_own_values:
            return self.reachable(with_unknown=True)
        structure: Any = subject.algebra or subject.monoid  # Any: it is one or the other
        ends = [structure.zero, structure.one] if subject.algebra else [structure.empty]
        samples = [*ends, *(subject.carrier.members or some_values(subject.carrier.strategy()))]
        samples = [each for each in samples if type(each) is not int or abs(each) < LIMIT]
        shape = shape_of_all(samples) if subject.carrier.members else _shape_of_samples(samples)
        operations = operations_of(structure) if subject.algebra else [(structure.combine, "ab")]
        is_shared = subject.semantics and self.shape.kinds == shape.kinds
        label = subject.semantics.label if subject.semantics and is_shared else None
        numbers = (x for each in ends for x in shape.split(each) if isinstance(x, (int, float)))
        bounds = list(dict.fromkeys([0, *filter(math.isfinite, numbers)]))
        origins = Origins(shape, samples, label, operations)
        return Values(self.solver, self.tracer, origins, bounds_only=bounds)

    @cached_property
    def verdict(self) -> Program:
        verdict = (self.subject.semantics or self.subject.base).verdict
        return self.values.trace(verdict, names=["value"], gives=TRUTH)

    @cached_property
    def _violation(self) -> Program:
        verdict = self.subject.need_semantics().verdict
        return self.values.trace(_denied, verdict, names=["value"], gives=TRUTH)


def _shape_of_samples(samples: Sequence[object]) -> Shape:
    """The shape that all the samples fit. Where one has a frozen set, any set may stand."""
    return reduce(joined, (with_any_sets(shape_of_all([each])) for each in samples))


def obstacle_of(error: Exception) -> str:
    if isinstance(error, UndecidedError):
        return OUT_OF_STEPS
    if isinstance(error, UntraceableError):
        return f"{error.reason} ({error.place})" if error.place else error.reason
    if isinstance(error, MisfitError):
        return error.refusal("it has", "").reason
    return str(error)
