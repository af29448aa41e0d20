"""An aggregator whose states are arrays, so that they can slide along a signal."""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from stlgo.algebra import Accumulator, Aggregator, Readout

from ..checks.mutation import refuse_mutation
from ..derivations import Deriver
from ..values.algebras import ArrayAlgebra
from ..values.elementwise import Elementwise
from ..values.monoids import ArrayMonoid, CompilableMonoid
from ..values.packing import state_storage
from ..values.records import elementwise
from ..values.storage import MARGINS, Storage
from .groups import Groups

K = TypeVar("K")
Stage = Callable[[np.ndarray], np.ndarray]


class SlidingFold(NamedTuple):
    """lift, then ⊞ over each window, then read."""

    lift: Stage
    monoid: ArrayMonoid[np.ndarray]
    read: Stage
    storage: Storage[Any]
    """That of the states. Any: only their arrays pass through here."""


class States(Generic[K]):
    """An accumulator on stored values."""

    def __init__(
        self,
        accumulator: Accumulator[K, object],
        values: Storage[K],
        deriver: Deriver,
        along_edges: bool = False,
    ) -> None:
        self.values, self.deriver = values, deriver
        lift, takes = ("lift_edge", (values, MARGINS)) if along_edges else ("lift", (values,))
        self.storage = states = state_storage(accumulator, lift, takes, deriver)
        self._lift = Elementwise(deriver, accumulator, lift, takes, states)
        self._accumulator, self._may_mutate = (
            accumulator,
            not (states.layout or deriver.trust.is_built_in),
        )
        combine = Elementwise(deriver, accumulator, "combine", [states, states], states)
        self.monoid = ArrayMonoid[np.ndarray](states.constant(accumulator.empty), combine)
        if states.layout and deriver.engine in ("auto", "compiled"):
            plain, names = accumulator.combine, [combine.name]
            self.monoid = CompilableMonoid(self.monoid, plain, states, deriver, names)

    def lift(self, *given: np.ndarray) -> np.ndarray:
        """Each state will be combined many times, so ⊞ is first seen to leave it as it is."""
        states = self._lift(*given)
        if self._may_mutate and states.size:
            accumulator, some = self._accumulator, list(states.flat[:: max(states.size // 3, 1)])
            with suppress(Exception):  # it need not take these
                some += map(accumulator.lift, self.deriver.examples())
            refuse_mutation(accumulator.combine, [accumulator.empty, *some])
            self._may_mutate = False
        return states

    def reading(self, readout: Readout[object, K]) -> Stage:
        return Elementwise(self.deriver, readout, "read", [self.storage], self.values)

    def read_a_few(self, readout: Readout[object, K], states: np.ndarray) -> np.ndarray:
        """Too few to repay tracing."""
        return self.values.pack(elementwise(readout.read, self.storage.unpack(states)))


def sliding(aggregator: Aggregator[K], values: Storage[K], deriver: Deriver) -> SlidingFold:
    parts = composed(aggregator)
    states = States(parts.accumulator, values, deriver)
    return SlidingFold(states.lift, states.monoid, states.reading(parts.readout), states.storage)


def composed(aggregator: Aggregator[K]) -> Aggregator[K]:
    """One that overrides `__call__` must be given the values themselves."""
    if aggregator.is_composed:
        return aggregator

    class Listed:
        empty: object = ()

        def lift(self, value: K, /) -> object:
            return (value,)

        def combine(self, a: object, b: object, /) -> object:
            return a + b  # type: ignore[operator]  # both are tuples

        def read(self, state: object, /) -> K:
            return aggregator(state)  # type: ignore[arg-type]  # a tuple of values

    return Aggregator(Listed(), Listed())


class WeightedFold(Generic[K]):
    """An aggregator with `lift_edge`, on many neighbourhoods at once."""

    def __init__(
        self, aggregator: Aggregator[K], algebra: ArrayAlgebra[K], deriver: Deriver
    ) -> None:
        self.zero = algebra.zero
        self.states = States(aggregator.accumulator, algebra.storage, deriver, along_edges=True)
        self.read = self.states.reading(aggregator.readout)

    def __call__(
        self, groups: Groups, values: np.ndarray, weights: np.ndarray, absent: int
    ) -> np.ndarray:
        """A group's members are edges. They are combined in order, as sums of weights round."""
        monoid, lifted = self.states.monoid, self.states.lift(values, weights)
        found = [reduce(monoid.combine, matrix, monoid.empty) for matrix in groups.matrices(lifted)]
        if len(groups.owners) + absent < groups.total:
            found.append(monoid.empty)
        if not found:
            return self.zero.repeat(groups.total)
        read = self.read(np.concatenate(found))
        return groups.spread(read[: len(groups.owners)], read[-1:])
