"""Edges that count by degree: under `edge_aware`, one just out of range is nearly a neighbour."""

from collections.abc import Callable
from typing import Generic, TypeVar

from attrs import frozen

from ..logic.formulas.intervals import Weights
from .margins import surplus

K = TypeVar("K")


@frozen
class Weighing(Generic[K]):
    """Every edge takes part, as "the neighbour's value, and the weight is in the interval"."""

    interval: Weights
    label: Callable[[float], K]
    conjunction: Callable[[K, K], K]

    def proviso(self, weight: float, /) -> K:
        """The value of "this weight is in the interval"."""
        return self.label(min(surplus(weight, self.interval.lo), surplus(self.interval.hi, weight)))

    def weigh(self, value: K, weight: float, /) -> K:
        return self.conjunction(value, self.proviso(weight))
