"""An aggregator on many groups of values at once, in the fastest form that can be trusted."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from stlgo import instances
from stlgo.algebra import Aggregator, AtLeast, Between, Semiring
from stlgo.algebra.counting import AtLeastOnBothSides
from stlgo.algebra.mapping import MappedInput, MappedOutput
from stlgo.algebra.products import ProductAccumulator, ProductAggregator, ProductReadout
from stlgo.algebra.sides import Twist
from stlgo.compiler.backends import DoubtError, on_numpy
from stlgo.compiler.tracing import Program, Tracer, UntraceableError
from stlgo.compiler.tracing.frames import defined_at
from stlgo.instances.probabilities import PoissonBinomial
from stlgo.instances.soft_bounds import SoftLargest
from stlgo.instances.tallies import CountTrue

from .. import reporting
from ..checks.broken_laws import broken_by_fold
from ..checks.mutation import mutation_by, snapshot
from ..checks.trust import SpotChecks
from ..derivations import MISMATCH, Derivation, Deriver, differs
from ..reporting import COMPILED, DECLARED, HAND_TUNED, TRACED, Form
from ..values.algebras import ArrayAlgebra
from ..values.declared import declarations
from ..values.keys import KEYS
from ..values.records import objects, structured
from ..values.storage import layout_of
from ..values.tuned_algebras import MINMAX, PairAlgebra, TwistAlgebra
from . import summaries
from .groups import Groups
from .summaries import Ranked, TunedState
from .traced import TracedFold, TracedStates

K = TypeVar("K")
FormOf = Callable[[Semiring[Any]], ArrayAlgebra[Any]]
"""Any: an aggregator may count in an algebra other than that of its values."""
_Found = np.ndarray | None
_Attempt = Callable[[Groups, np.ndarray, np.ndarray], _Found]
"""From the values and that of an empty group, to every group's; or None, if not for this job."""
_SORTED = Form("plain", "it reads a deep ranking, which NumPy sorts")
_CHECKED = 400  # calls of plain methods, to begin with
_DEEPEST_COMPILED, _DEEPEST_TRACED = 9, 128


class GroupFold(Protocol):
    def __call__(self, groups: Groups, values: np.ndarray, absent: int = 0, /) -> np.ndarray:
        """The stored value of every group, whose members are positions in `values`.

        `absent` is how many of the empty groups belong to absent agents, and so need no value.
        """


def on_arrays(
    aggregator: Aggregator[K],
    algebra: ArrayAlgebra[K],
    deriver: Deriver,
    form_of: FormOf,
) -> GroupFold:
    """An aggregator as a fold of groups. Each half of a product gets its own fastest form.

    `algebra` holds the values, and `form_of` gives the array form of any other that it counts in.
    """
    if type(aggregator) is not ProductAggregator or type(algebra) is not PairAlgebra:
        return _Fastest(aggregator, algebra, deriver, form_of)
    pairs = zip(algebra.halves.items(), (aggregator.first, aggregator.second), strict=True)
    halves: dict[str, GroupFold] = {
        name: on_arrays(own, half, deriver, form_of) for (name, half), own in pairs
    }
    return lambda groups, values, absent=0: structured(
        {
            name: fold(groups, np.ascontiguousarray(values[name]), absent)
            for name, fold in halves.items()
        }
    )


class _Fastest(Generic[K]):
    """A fold of groups that tries each form in turn, fastest first, and at last plain Python."""

    def __init__(
        self,
        aggregator: Aggregator[K],
        algebra: ArrayAlgebra[K],
        deriver: Deriver,
        form_of: FormOf,
    ) -> None:
        self.aggregator, self.deriver, self.form_of = aggregator, deriver, form_of
        self.algebra, self.storage = algebra, algebra.storage
        accumulator, readout = aggregator.accumulator, aggregator.readout
        self.methods = [
            f"{type(each).__name__}.{method}"
            for each in _parts(accumulator)
            for method in ("lift", "combine")
        ]
        self.methods += [f"{type(each).__name__}.read" for each in _parts(readout)]
        self.declared = declarations().aggregator(aggregator, self.storage)
        self.traced = Derivation(deriver, self._traced)
        self.summarised = Derivation(deriver, self._summarised)
        self._checks = SpotChecks(deriver.trust, _CHECKED)
        self._if_empty: np.ndarray | None = None
        self._attempts: dict[Form, _Attempt] = {}
        if aggregator.is_composed and deriver.engine != "plain":
            self._attempts = {
                DECLARED: self._declared,
                COMPILED: self._compiled,
                _SORTED: self._sorted,
                HAND_TUNED: self._tuned,
                TRACED: self._on_numpy,
            }

    def __call__(self, groups: Groups, values: np.ndarray, absent: int = 0, /) -> np.ndarray:
        is_anyone_alone = len(groups.owners) + absent < groups.total
        if_empty = self._of_none() if is_anyone_alone else self.algebra.zero
        if not groups.blocks:
            return if_empty.repeat(groups.total)
        for form, attempt in self._attempts.items():
            try:
                found = None if form in self._checks.dropped else attempt(groups, values, if_empty)
                if found is not None:
                    self._check(form, groups, values, found)
                    reporting.note(self.methods, form)
                    return found
            except DoubtError:
                pass
        form = MISMATCH if self._checks.dropped else self.traced.fallback
        if not self.aggregator.is_composed:
            form = Form("plain", "it overrides `__call__`")
        reporting.note(self.methods, form)
        if not all(map(reporting.is_ours, _parts(self.aggregator.accumulator))):
            reporting.warn_if_slow(self._name, form, groups.size)
        return groups.spread(self._one_by_one(groups, values), if_empty)

    @property
    def _name(self) -> str:
        return self.methods[0].partition(".")[0]

    def _of_none(self) -> np.ndarray:
        """The aggregator's value for an empty group. A user's is asked each time, as it
        may change."""
        if self._if_empty is None or not self.deriver.trust.is_built_in:
            self._if_empty = self.storage.constant(self.aggregator(()))
        return self._if_empty

    def _one_by_one(self, groups: Groups, values: np.ndarray) -> np.ndarray:
        """The value of each group that has members, in plain Python."""
        accumulator = self.aggregator.accumulator
        empty_has_changed = snapshot(accumulator.empty)

        def each_group() -> Iterator[list[K]]:
            for matrix in groups.matrices(self.storage.unpack(values)):
                yield from matrix.T.tolist()
                if empty_has_changed():
                    raise mutation_by(accumulator.combine)

        paced = reporting.paced(each_group(), len(groups.owners), f"{self._name}, in plain Python,")
        return self.storage.pack(objects(map(self.aggregator, paced)))

    def _check(self, form: Form, groups: Groups, values: np.ndarray, found: np.ndarray) -> None:
        """Fold a few groups again in plain Python, and drop the form if it gave something else.

        A traced form keeps the order of the plain fold, and must agree in every bit. The others
        regroup, and may round otherwise.
        """
        if not (allowance := self._checks.due(form, groups.size)):
            return
        storage, is_exact = self.storage, form in (TRACED, COMPILED)

        def cost(at: int) -> int:
            size = len(groups.members_at(at))
            return 1 + size * (1 + min(size, self._depth))

        spots = allowance.spend(len(groups.owners), cost, [len(groups.owners) - 1])
        members = [storage.unpack(values[groups.members_at(at)]).tolist() for at in spots]
        try:
            plain = storage.pack(objects(map(self.aggregator, members)))
        except Exception:  # the plain form will raise it again
            self._checks.drop(form, None)
        if difference := storage.difference(found[groups.owners[spots]], plain, is_exact=is_exact):
            law = None if is_exact else broken_by_fold(self.aggregator, max(members, key=len))
            if law:
                self.deriver.trust.found_unlawful(law)
            self._checks.drop(form, None if law else differs(self._name, form, *difference))

    def _declared(self, groups: Groups, values: np.ndarray, if_empty: np.ndarray) -> _Found:
        return groups.spread(self.declared(groups, values), if_empty) if self.declared else None

    # Traced whole

    def _traced(self, tracer: Tracer) -> TracedFold[K, object]:
        aggregator = self.aggregator
        return TracedFold(
            tracer, aggregator.accumulator, aggregator.readout, layout_of(self.storage)
        )

    def _compiled(self, groups: Groups, values: np.ndarray, if_empty: np.ndarray) -> _Found:
        """Every group's value from the traced fold, as machine code; or None if that
        would not pay."""
        if not self.deriver.may_compile(groups.size) or self._depth > _DEEPEST_COMPILED:
            return None
        storage, fold = self.storage, self.traced.get()
        leaves = storage.leaves(values), storage.leaves(if_empty)
        try:
            return storage.assembled(fold.compiled(self.deriver, groups, *leaves))
        except UntraceableError:
            raise DoubtError from None

    def _on_numpy(self, groups: Groups, values: np.ndarray, if_empty: np.ndarray) -> _Found:
        """Every group's value from the traced fold, on NumPy; or None if that would be
        no quicker."""
        fold = self.traced.get()
        if len(groups.owners) < 16 and groups.largest > 64:  # a pass for each member is no quicker
            self.traced.fallback = reporting.UNASKED
            return None
        try:
            found = self.storage.assembled(fold.on_numpy(groups, self.storage.leaves(values)))
        except UntraceableError as error:
            self.traced.fallback = reporting.stopped(error)
            raise DoubtError from None
        return groups.spread(found, if_empty)

    # Hand-tuned accumulators

    def _sorted(self, groups: Groups, values: np.ndarray, if_empty: np.ndarray) -> _Found:
        """The fold of a deep `Largest` by sorting, where its readout is quicker to run than to
        trace."""
        depth, readout = self._depth, self.aggregator.readout
        is_worth_tracing = depth <= _DEEPEST_TRACED and (depth <= 16 or len(groups.owners) > 200)
        is_a_ranking = type(self.aggregator.accumulator) is instances.Largest
        if not is_a_ranking or is_worth_tracing or self._tuned_ranking:
            return None
        found = list[K]()
        margins: Any = self.storage  # Any: `Largest` takes margins
        for matrix in groups.matrices(KEYS.adopt(values, margins)):
            falling = KEYS.display(np.sort(matrix.T)[:, ::-1][:, :depth])
            found += (readout.read(instances.Ranking(tuple(row))) for row in falling.tolist())
        return groups.spread(self.storage.pack(objects(found)), if_empty)

    def _tuned(self, groups: Groups, values: np.ndarray, if_empty: np.ndarray) -> _Found:
        """Every group's value from hand-tuned states; or None if no part of the accumulator has
        one."""
        if self._tuned_ranking:
            readout = self.aggregator.readout
            assert isinstance(readout, (Between, instances.CriticalNeighbour))
            found = self._tuned_ranking.between(readout.count, groups, values)
        elif self._has_tuned_parts:
            summary, read = self.summarised.get()
            inputs = summary.inputs("state", groups, values)
            found = self.storage.assembled(on_numpy.run_all(read, inputs, groups.owners.shape))
        else:
            return None
        return groups.spread(found, if_empty)

    @cached_property
    def _tuned_ranking(self) -> Ranked[K] | None:
        """The accumulator's hand-tuned ranking, if the readout is "at least lo and not hi + 1"."""
        accumulator: object = self.aggregator.accumulator
        readout: object = self.aggregator.readout
        if type(accumulator) is AtLeastOnBothSides and type(readout) is Between:
            is_between = readout.algebra == Twist(accumulator.counting.algebra)
        elif type(accumulator) is AtLeast and type(readout) is Between:
            is_between = accumulator.algebra is readout.algebra
        else:
            kinds = type(accumulator), type(readout)
            is_between = kinds == (instances.Largest, instances.CriticalNeighbour)
        summary = self._summary(accumulator) if is_between else None
        return summary if isinstance(summary, Ranked) else None

    @cached_property
    def _has_tuned_parts(self) -> bool:
        return any(map(self._summary, _parts(self.aggregator.accumulator)))

    def _summarised(self, tracer: Tracer) -> tuple[TunedState, Program]:
        """A state that is hand-tuned where it can be, and the readout's program on that state."""
        layout = layout_of(self.storage)

        def summary(accumulator: Any) -> TunedState:
            if type(accumulator) is ProductAccumulator:
                return summaries.Both(summary(accumulator.first), summary(accumulator.second))
            if tuned := self._summary(accumulator):
                return tuned
            states = TracedStates(tracer, accumulator, layout)
            if len(states.phases.layouts) > 1:
                raise UntraceableError(
                    "its state changes its shape; give `empty` that of the other states",
                    defined_at(accumulator.combine),
                )
            return summaries.Stepped(states, self.storage)

        state = summary(self.aggregator.accumulator)
        return state, tracer.trace(self.aggregator.readout.read, gives=layout, state=state)

    @cached_property
    def _depth(self) -> int:
        return depth_of(self.aggregator)

    def _summary(self, accumulator: Any) -> TunedState | None:
        """The hand-tuned state of one of our accumulators, if the storage suits it.

        Any: the accumulator is told by its exact type.
        """
        kind, storage = type(accumulator), self.storage
        source: Any = storage
        if kind is instances.Largest:
            return Ranked(MINMAX, accumulator.depth, source)
        if kind is AtLeastOnBothSides and isinstance(twist := self.algebra, TwistAlgebra):
            is_own = accumulator.counting.algebra == twist.inner.algebra
            return summaries.on_both_sides(twist, accumulator.counting.depth) if is_own else None
        if kind is AtLeast:
            is_own = accumulator.algebra is self.algebra.algebra
            algebra = self.algebra if is_own else self.form_of(accumulator.algebra)
            return Ranked(algebra, accumulator.depth, storage)
        if kind is PoissonBinomial:
            return summaries.chances(accumulator.depth, source)
        if kind is instances.CountSatisfied:
            return summaries.Counted(summaries.are_satisfied(storage))
        return summaries.Counted(summaries.are_true(storage)) if kind is CountTrue else None


def depth_of(aggregator: Aggregator[K]) -> int:
    """How many of the best values an aggregator's state keeps: 0 unless it is one of
    our rankings."""

    def depth(part: object) -> int:
        if isinstance(part, MappedInput):  # a dual is a subclass
            return max(map(depth, _parts(part.inner)))
        if type(part) is AtLeastOnBothSides:
            return depth(part.counting)
        ranked = (instances.Largest, AtLeast, PoissonBinomial, SoftLargest)
        return part.depth if isinstance(part, ranked) and type(part) in ranked else 0

    return max(map(depth, _parts(aggregator.accumulator)))


def _parts(structure: object) -> Iterator[object]:
    """The accumulators or readouts inside our combinators; or if it is none, the thing itself."""
    if type(structure) is ProductAccumulator or type(structure) is ProductReadout:
        yield from (*_parts(structure.first), *_parts(structure.second))
    elif type(structure) is MappedInput or type(structure) is MappedOutput:
        yield from _parts(structure.inner)
    else:
        yield structure
