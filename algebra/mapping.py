"""A function before an accumulator, or after a readout."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from attrs import frozen

from .carriers import state_order
from .folds import BulkAccumulator, BulkReadout, bulk_accumulator, bulk_readout
from .protocols import Accumulator, Readout
from .storage import Storage, storage_like

J = TypeVar("J")
K = TypeVar("K")
M = TypeVar("M")


@frozen
class _MappedInput(Accumulator[J, M], Generic[J, K, M]):
    inner: Accumulator[K, M]
    function: Callable[[J], K]
    takes_arrays: bool

    @property
    def empty(self) -> M:
        return self.inner.empty

    def lift(self, value: J, /) -> M:
        return self.inner.lift(self.function(value))

    def combine(self, a: M, b: M, /) -> M:
        return self.inner.combine(a, b)

    def below(self, a: M, b: M, /) -> bool:
        return state_order(self.inner)(a, b)

    def kernel(self) -> BulkAccumulator[J, M] | None:
        inner = bulk_accumulator(self.inner)
        if inner is None or not self.takes_arrays:
            return None

        def fold(matrix: np.ndarray, storage: Storage[J]) -> M:
            mapped = self.function(storage.load(matrix))
            natural = storage_like(mapped)
            return inner.fold(np.broadcast_to(natural.store(mapped), matrix.shape), natural)

        return BulkAccumulator(fold)


@frozen
class _MappedOutput(Readout[M, K], Generic[M, J, K]):
    inner: Readout[M, J]
    function: Callable[[J], K]
    takes_arrays: bool

    def read(self, state: M, /) -> K:
        return self.function(self.inner.read(state))

    def kernel(self) -> BulkReadout[M, K] | None:
        inner = bulk_readout(self.inner)
        if inner is None or not self.takes_arrays:
            return None
        function: Callable[..., K] = self.function
        return BulkReadout(inner.read, finish=lambda read: function(inner.plain(read)))


def map_input(
    accumulator: Accumulator[K, M], function: Callable[[J], K], *, arraywise: bool = False
) -> Accumulator[J, M]:
    """lift ∘ function. Say `arraywise` if the function also takes whole arrays."""
    return _MappedInput(accumulator, function, arraywise)


def map_output(
    readout: Readout[M, J], function: Callable[[J], K], *, arraywise: bool = False
) -> Readout[M, K]:
    """function ∘ read. Say `arraywise` if the function also takes whole arrays."""
    return _MappedOutput(readout, function, arraywise)
