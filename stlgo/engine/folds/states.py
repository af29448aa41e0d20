"""An aggregator whose states are arrays, so that they can slide along a signal."""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from stlgo.algebra import Accumulator, Aggregator, Readout, aggregator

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
    """An aggregator for windows: `lift` the values, slide the `monoid`, and `read` the states."""

    lift: Stage
    monoid: ArrayMonoid[np.ndarray]
    read: Stage
    storage: Storage[Any]
    """That of the states. Any: only their arrays pass through here."""


class States(Generic[K]):
    """An accumulator on arrays: it lifts stored values to stored states, which its
    monoid combines."""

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
        self._accumulator = accumulator
        self._may_mutate = not (states.layout or deriver.trust.is_built_in)
        combine = Elementwise(deriver, accumulator, "combine", [states, states], states)
        self.monoid = ArrayMonoid[np.ndarray](states.constant(accumulator.empty), combine)
        if states.layout and deriver.engine in ("auto", "compiled"):
            plain, names = accumulator.combine, [combine.name]
            self.monoid = CompilableMonoid(self.monoid, plain, states, deriver, names)

    def lift(self, *given: np.ndarray) -> np.ndarray:
        """The state of each value. The first call also refuses a ⊞ that changes its arguments."""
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
        """The value of each state in plain Python, for when there are too few to repay tracing."""
        return self.values.pack(elementwise(readout.read, self.storage.unpack(states)))


def sliding(fold: Aggregator[K], values: Storage[K], deriver: Deriver) -> SlidingFold:
    parts = composed(fold)
    states = States(parts.accumulator, values, deriver)
    return SlidingFold(states.lift, states.monoid, states.reading(parts.readout), states.storage)


def composed(fold: Aggregator[K]) -> Aggregator[K]:
    """The aggregator as an accumulator and a readout, even if it overrides `__call__`."""
    if fold.is_composed:
        return fold
    listed = _Listed(fold)
    return aggregator(listed, listed)


class _Listed(Generic[K]):
    """An accumulator whose state is all the values, with a readout that calls the fold on them."""

    empty: tuple[K, ...] = ()

    def __init__(self, fold: Aggregator[K]) -> None:
        self.fold = fold

    def lift(self, value: K, /) -> tuple[K, ...]:
        return (value,)

    def combine(self, a: tuple[K, ...], b: tuple[K, ...], /) -> tuple[K, ...]:
        return a + b

    def read(self, state: tuple[K, ...], /) -> K:
        return self.fold(state)


class WeightedFold(Generic[K]):
    """An aggregator with `lift_edge`, on many neighbourhoods at once."""

    def __init__(self, fold: Aggregator[K], algebra: ArrayAlgebra[K], deriver: Deriver) -> None:
        self.zero = algebra.zero
        self.states = States(fold.accumulator, algebra.storage, deriver, along_edges=True)
        self.read = self.states.reading(fold.readout)

    def __call__(
        self, groups: Groups, values: np.ndarray, weights: np.ndarray, absent: int
    ) -> np.ndarray:
        """The stored value of each group of edges, from the values and weights of all edges.

        They are combined in order, as sums of weights round.
        """
        monoid, lifted = self.states.monoid, self.states.lift(values, weights)
        found = [reduce(monoid.combine, matrix, monoid.empty) for matrix in groups.matrices(lifted)]
        if len(groups.owners) + absent < groups.total:
            found.append(monoid.empty)
        if not found:
            return self.zero.repeat(groups.total)
        read = self.read(np.concatenate(found))
        return groups.spread(read[: len(groups.owners)], read[-1:])
