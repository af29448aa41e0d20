"""Accumulators and readouts on many neighbourhoods at once.

The neighbourhoods are the columns of a matrix. Their states are held as one state whose fields
are arrays, which is what an array-wise readout reads.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np
from attrs import frozen

from .mistakes import on_arrays
from .promises import is_arraywise, kernel_of
from .protocols import Accumulator, Readout
from .records import each
from .scans import BulkMonoid
from .storage import Storage, without_overflow

K = TypeVar("K")
M = TypeVar("M")


@frozen
class BulkAccumulator(Generic[K, M]):
    """What an accumulator's `kernel()` returns."""

    fold: Callable[[np.ndarray, Storage[K]], M]
    """The states of a non-empty matrix's columns, given how its values are stored."""


@frozen
class BulkReadout(Generic[M, K]):
    """What a readout's `kernel()` returns."""

    read: Callable[[M], object]
    storage: Storage[K] | None = None
    """How `read` stores its values; None if they are plain."""
    finish: Callable[..., object] | None = None
    """Elementwise work on those values, which is done once for all blocks together."""

    def plain(self, read: object) -> object:
        """From what `read` gave to plain values."""
        values = self.storage.load(np.asarray(read)) if self.storage else read
        return self.finish(values) if self.finish else values


def bulk_accumulator(accumulator: Accumulator[K, M]) -> BulkAccumulator[K, M] | None:
    """The accumulator's fast form, if it can be trusted with one."""
    kernel = kernel_of(accumulator, BulkAccumulator, "empty", "lift", "combine")
    if kernel or not is_arraywise(accumulator, "lift", "combine"):
        return kernel
    lift, combine = on_arrays(accumulator.lift), on_arrays(accumulator.combine)
    monoid = BulkMonoid(accumulator.empty, lambda a, b: without_overflow(combine(a, b)))

    def fold(matrix: np.ndarray, storage: Storage[K]) -> M:
        def spread(lifted: object, empty: object) -> np.ndarray:
            # Booleans must become numbers where `empty` is one: in NumPy, True + True is True.
            field = np.asarray(lifted)
            field = field.astype(np.result_type(field, np.asarray(empty)), copy=False)
            return field if field.shape == matrix.shape else np.broadcast_to(field, matrix.shape)

        states = each(spread, without_overflow(lift(storage.load(matrix))), monoid.empty)
        return monoid.reduce(states, len(matrix))

    return BulkAccumulator(fold)


def bulk_readout(readout: Readout[M, K]) -> BulkReadout[M, K] | None:
    """The readout's fast form, if it can be trusted with one."""
    kernel = kernel_of(readout, BulkReadout, "read")
    if kernel or not is_arraywise(readout, "read"):
        return kernel
    return BulkReadout(on_arrays(readout.read))
