"""The pipeline K* → M → K that gives a counting operator its value."""

import math
from collections.abc import Iterable
from functools import reduce
from typing import Generic, Never, TypeVar, cast

import numpy as np
from attrs import frozen

from .errors import AlgebraError
from .folds import bulk_accumulator, bulk_readout
from .groups import Groups, gather
from .mistakes import mutation_by, require, snapshot
from .protocols import Accumulator, Readout
from .records import each, parts, rebuild
from .storage import Storage, objects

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
        self._kernels = bulk_accumulator(accumulator), bulk_readout(readout)
        self._alone: dict[Storage[K], np.ndarray] = {}
        """F of no values at all, in each storage that it has been asked for."""

    def __call__(self, values: Iterable[K]) -> K:
        return self.readout.read(fold(self.accumulator, values))

    def over(self, groups: Groups, values: np.ndarray, storage: Storage[K]) -> np.ndarray:
        """F of every group of stored values."""
        if storage not in self._alone:
            self._alone[storage] = storage.constant(self(()))
        alone = self._alone[storage]
        if not groups.blocks:
            return alone.repeat(groups.total)
        found = self._in_bulk(groups, values, storage)
        if found is None:
            found = self._one_by_one(groups, values, storage)
        result = np.empty(groups.total, np.promote_types(alone.dtype, found.dtype))
        result[:] = alone
        result[groups.owners] = found
        return result

    def _one_by_one(self, groups: Groups, values: np.ndarray, storage: Storage[K]) -> np.ndarray:
        scalars, found = storage.unpack(values), list[K]()
        empty_has_changed = snapshot(self.accumulator.empty)
        for block in groups.blocks:
            found += map(self, scalars[block.members.T].tolist())
            if empty_has_changed():
                raise mutation_by(self.accumulator.combine)
        return storage.pack(objects(found))

    def _in_bulk(
        self, groups: Groups, values: np.ndarray, storage: Storage[K]
    ) -> np.ndarray | None:
        """None unless both halves have a fast form, and F is still just those two."""
        accumulator, readout = self._kernels
        if accumulator is None or readout is None or type(self).__call__ is not Aggregator.__call__:
            return None
        pieces = [
            _spread(readout.read(accumulator.fold(gather(values, members), storage)), len(owners))
            for owners, members in groups.blocks
        ]
        whole = each(lambda *fields: np.concatenate(fields), *pieces)
        if readout.storage and not readout.finish:
            return storage.adopt(np.asarray(whole), readout.storage)
        return storage.store(readout.plain(whole))


def _spread(values: object, size: int) -> object:
    """A readout may give one constant for a whole block."""
    if isinstance(values, np.ndarray) and values.shape == (size,):
        return values
    fields = parts(values)
    if fields is None:
        return np.full(size, values)
    return rebuild(values, [_spread(field, size) for field in fields])


def aggregator(accumulator: Accumulator[K, M], readout: Readout[M, K]) -> Aggregator[K]:
    """Pair an accumulator with a readout. The type checker makes sure that they share M."""
    # cast: M is checked by this signature and hidden from here on
    return Aggregator(cast(Accumulator[K, object], accumulator), cast(Readout[object, K], readout))


def as_aggregator(given: Aggregator[K] | Readout[Never, K]) -> Aggregator[K]:
    """One object may be both the accumulator and its readout."""
    if isinstance(given, Aggregator):
        return given
    # cast: the constructor checks for the members
    return Aggregator(cast(Accumulator[K, object], given), cast(Readout[object, K], given))
