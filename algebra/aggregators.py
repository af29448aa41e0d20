"""The pipeline K* → M → K that gives a counting operator its value."""

import math
from collections.abc import Iterable
from functools import reduce
from typing import Generic, Never, TypeVar, cast

from attrs import frozen

from .edges import lift_edge, sees_weights
from .errors import AlgebraError, require
from .protocols import Accumulator, Readout, Semiring

K = TypeVar("K")
M = TypeVar("M")


@frozen(repr=False)
class Count:
    """E = [lo, hi]: how many must be satisfied. `hi` is a whole number or `math.inf`."""

    lo: int
    hi: float = math.inf

    def __attrs_post_init__(self) -> None:
        if not 0 <= self.lo <= self.hi:
            raise AlgebraError(f"a count needs 0 <= lo <= hi, but got {self}")

    def __contains__(self, satisfied: int) -> bool:
        return self.lo <= satisfied <= self.hi

    @property
    def too_many(self) -> int | None:
        """hi + 1, or None if there is no upper bound."""
        return None if self.hi == math.inf else int(self.hi) + 1

    @property
    def depth(self) -> int:
        """How many of the largest values decide whether the count is met."""
        return self.too_many or self.lo

    def __str__(self) -> str:
        return f"[{self.lo},{self.hi}]"

    def __repr__(self) -> str:
        return f"Count({self.lo}, {self.hi})"


def fold(accumulator: Accumulator[K, M], values: Iterable[K]) -> M:
    """A(values) = e ⊞ lift(r₁) ⊞ … ⊞ lift(rₙ)."""
    return reduce(accumulator.combine, map(accumulator.lift, values), accumulator.empty)


class Aggregator(Generic[K]):
    """F = h ∘ A: an accumulator and a readout that agree on M. Make one with `aggregator`."""

    def __init__(self, accumulator: Accumulator[K, object], readout: Readout[object, K]) -> None:
        require(accumulator, "an accumulator", ("empty", "lift", "combine"))
        require(readout, "a readout", ("read",))
        self.accumulator = accumulator
        self.readout = readout

    def __call__(self, values: Iterable[K]) -> K:
        return self.readout.read(fold(self.accumulator, values))

    def over_edges(self, edges: Iterable[tuple[K, float]]) -> K:
        """F of neighbours, each given as its value and its edge's weight."""
        if not sees_weights(accumulator := self.accumulator):
            return self(value for value, _ in edges)
        states = (lift_edge(accumulator, value, weight) for value, weight in edges)
        return self.readout.read(reduce(accumulator.combine, states, accumulator.empty))

    def for_size(self, n: int) -> "Aggregator[K]":
        """An aggregator that equals F on exactly n values. A subclass may know a cheaper one."""
        return self

    @property
    def is_composed(self) -> bool:
        """Whether F is still just h ∘ A, as a subclass may override `__call__`."""
        return type(self).__call__ is Aggregator.__call__


def aggregator(accumulator: Accumulator[K, M], readout: Readout[M, K]) -> Aggregator[K]:
    """Pair an accumulator with a readout. The type checker makes sure that they share M."""
    # cast: M is checked by this signature and hidden from here on
    return Aggregator(cast(Accumulator[K, object], accumulator), cast(Readout[object, K], readout))


def as_aggregator(given: Aggregator[K] | Readout[Never, K]) -> Aggregator[K]:
    """One object may be both the accumulator and its readout."""
    if isinstance(given, Aggregator):
        return given
    # cast: the constructor checks for the methods
    return Aggregator(cast(Accumulator[K, object], given), cast(Readout[object, K], given))


# An algebra has two aggregators of its own, in which the state is just a value.


@frozen
class _OfValues(Accumulator[K, K], Readout[K, K]):
    algebra: Semiring[K]

    def lift(self, value: K, /) -> K:
        return value

    def read(self, state: K, /) -> K:
        return state


class Some(_OfValues[K]):
    """r₁ ⊕ … ⊕ rₙ, and ⊥ of no values."""

    @property
    def empty(self) -> K:
        return self.algebra.zero

    def combine(self, a: K, b: K, /) -> K:
        return self.algebra.add(a, b)


class Every(_OfValues[K]):
    """r₁ ⊗ … ⊗ rₙ, and ⊤ of no values."""

    @property
    def empty(self) -> K:
        return self.algebra.one

    def combine(self, a: K, b: K, /) -> K:
        return self.algebra.mul(a, b)
