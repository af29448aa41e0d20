"""(ℕ, +, 0): how many neighbours are satisfied."""

from abc import abstractmethod
from typing import NamedTuple, TypeVar, cast

import numpy as np
from attrs import frozen

from ..algebra import Accumulator, BulkAccumulator, BulkReadout, Readout, Storage
from .keys import KEYS
from .signed import satisfied

K = TypeVar("K")


class Tally(NamedTuple):
    satisfied: int


class _Counter(Accumulator[K, Tally]):
    empty = Tally(0)

    @abstractmethod
    def lift(self, value: K, /) -> Tally: ...

    def combine(self, a: Tally, b: Tally, /) -> Tally:
        return Tally(a.satisfied + b.satisfied)


@frozen
class CountTrue(_Counter[bool]):
    """Counts the values that are true."""

    def lift(self, value: bool, /) -> Tally:
        return Tally(int(value))

    def kernel(self) -> BulkAccumulator[bool, Tally]:
        return BulkAccumulator(
            lambda matrix, storage: _count(storage.display(matrix).astype(bool, copy=False))
        )


@frozen
class CountSatisfied(_Counter[float]):
    """Counts the margins whose sign is +."""

    def lift(self, value: float, /) -> Tally:
        return Tally(int(satisfied(value)))

    def kernel(self) -> BulkAccumulator[float, Tally]:
        def fold(matrix: np.ndarray, storage: Storage[float]) -> Tally:
            return _count(KEYS.adopt(matrix, storage) >= 0)

        return BulkAccumulator(fold)


def read_at_once(readout: Readout[Tally, K]) -> BulkReadout[Tally, K]:
    """The kernel of an array-wise readout of tallies: one call for all blocks."""
    return BulkReadout(
        lambda tally: tally.satisfied, finish=lambda counts: readout.read(Tally(counts))
    )


def _count(truths: np.ndarray) -> Tally:
    if len(truths) == 1:
        return Tally(cast(int, truths[0].astype(np.int64)))  # cast: as below
    narrowest = np.uint8 if len(truths) < 256 else np.int32  # bytes add several times faster
    counts = np.add.reduce(truths.view(np.uint8), axis=0, dtype=narrowest).astype(np.int64)
    return Tally(cast(int, counts))  # cast: an array stands for many
