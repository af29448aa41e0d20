"""Counts and order statistics over ranges of steps, in time that does not grow with their width."""

from functools import cached_property
from typing import Any

import numpy as np

from stlgo import instances
from stlgo.algebra import Aggregator, AtLeast, Between, Count
from stlgo.algebra.mapping import MappedOutput
from stlgo.algebra.products import ProductAccumulator, ProductAggregator, ProductReadout
from stlgo.instances.deficit import Deficit
from stlgo.instances.tallies import CountTrue
from stlgo.instances.truth import InInterval
from stlgo.logic import Percent
from stlgo.logic.formulas.intervals import Quota

from .. import reporting
from ..derivations import Deriver
from ..folds.summaries import are_satisfied, are_true
from ..values.algebras import ArrayAlgebra
from ..values.chains import ChainAlgebra
from ..values.elementwise import Elementwise
from ..values.keys import KEYS
from ..values.records import structured
from ..values.storage import Records
from ..values.tuned_algebras import PairAlgebra
from .ranges import Ranges


def counted(
    fold: Aggregator[Any],
    size: int,
    quota: Quota,
    algebra: ArrayAlgebra[Any],
    deriver: Deriver,
    values: np.ndarray,
    ranges: Ranges,
) -> np.ndarray | None:
    """The value of every window, if `fold` is one of ours that has a short cut; or None.

    `fold` is the aggregator for windows of this size, and those for other sizes differ only in
    their count. Any: its parts are told by their types.
    """
    if type(fold) is ProductAggregator and type(algebra) is PairAlgebra:
        halves = zip(algebra.halves.items(), (fold.first, fold.second), strict=True)
        both = {
            name: counted(own, size, quota, half, deriver, values[name], ranges)
            for (name, half), own in halves
        }
        known = {name: found for name, found in both.items() if found is not None}
        return structured(known) if len(known) == 2 else None
    lo, hi = quota.in_numbers(size)
    if type(fold) is not Aggregator or lo > hi or not isinstance(algebra, ChainAlgebra):
        return None
    windows = _Windows(Count(lo, hi), quota, algebra, deriver, values, ranges)
    found = windows.read(fold.accumulator, fold.readout)
    if found is None:
        return None
    reporting.note([f"{type(fold.readout).__name__}.read"], reporting.HAND_TUNED)
    crossed = windows.lo > windows.hi
    return np.where(crossed, algebra.zero, found) if crossed.any() else found


class _Windows:
    """All the windows of a signal in a chain. `example` is the count of the largest."""

    def __init__(
        self,
        example: Count,
        quota: Quota,
        algebra: ChainAlgebra[Any],
        deriver: Deriver,
        values: np.ndarray,
        ranges: Ranges,
    ) -> None:
        self.example, self.algebra, self.deriver = example, algebra, deriver
        self.values, self.ranges = values, ranges
        self.lo = _in_numbers(quota.lo, ranges.sizes, rounds_up=True)
        self.hi = _in_numbers(quota.hi, ranges.sizes, rounds_up=False)

    def read(self, accumulator: Any, readout: Any) -> np.ndarray | None:
        """Every window's value under this accumulator and readout, or None if they are not known
        here."""
        algebra, storage = self.algebra, self.algebra.storage
        kinds = type(accumulator), type(readout)
        if kinds == (ProductAccumulator, MappedOutput) and type(readout.inner) is ProductReadout:
            first = self.read(accumulator.first, readout.inner.first)
            second = self.read(accumulator.second, readout.inner.second)
            if first is None or second is None:
                return None
            pairs = Records((algebra.algebra.zero,) * 2, [storage] * 2)
            both = structured(dict(zip(pairs.fields, (first, second), strict=True)))
            return Elementwise(self.deriver, readout, "function", [pairs], storage)(both)
        if getattr(readout, "count", None) != self.example:
            return None
        if kinds == (CountTrue, InInterval) and storage.dtype == bool:
            c = self.ranges.counts(are_true(storage)(self.values))
            return np.asarray((self.lo <= c) & (c <= self.hi))
        if kinds == (instances.CountSatisfied, Deficit) and storage is KEYS:
            c = self.ranges.counts(are_satisfied(storage)(self.values))
            return KEYS.store(np.minimum(c - self.lo, self.hi - c))
        if kinds == (AtLeast, Between):
            is_ranked = accumulator.algebra is readout.algebra is algebra.algebra
        else:
            is_ranked = (
                kinds == (instances.Largest, instances.CriticalNeighbour) and storage is KEYS
            )
        if is_ranked and accumulator.depth >= self.example.depth:
            return algebra.mul(self._largest(self.lo), algebra.neg(self._largest(self.hi + 1)))
        return None

    def _largest(self, k: np.ndarray) -> np.ndarray:
        """The k-th largest value of each window, which has a k of its own. The 0th is ⊤."""
        ranges, algebra = self.ranges, self.algebra
        is_inside = (k > 0) & (k <= ranges.sizes)
        beyond = np.broadcast_to(np.where(k > 0, algebra.zero, algebra.one), ranges.shape)
        if not is_inside.any():
            return beyond
        (levels, ranks), rows = self._ranked, len(self.values)
        column_starts = np.arange(ranges.shape[1]) * rows
        start, stop = (np.add.outer(column_starts, ends) for ends in (ranges.starts, ranges.stops))
        found = _kth_largest(
            ranks, start, stop, np.broadcast_to(np.where(is_inside, k, 1), ranges.shape).T
        )
        return np.where(is_inside, levels[found.T], beyond)

    @cached_property
    def _ranked(self) -> tuple[np.ndarray, np.ndarray]:
        """The signal's distinct values in order; and each value's place among them, column by
        column."""
        present = self.ranges.skipping_absent(self.values, self.algebra.zero)
        return np.unique(present.T.ravel(), return_inverse=True)


def _in_numbers(bound: float | Percent, sizes: np.ndarray, *, rounds_up: bool) -> np.ndarray:
    """A count's bound for windows of each size. A share is rounded in exact arithmetic."""
    if not isinstance(bound, Percent):
        return np.full((1, 1), float(bound))
    numerator, denominator = (bound.value / 100).as_integer_ratio()
    scaled = sizes.astype(np.int64 if denominator < 2**31 else object) * numerator
    if rounds_up:
        scaled = scaled + (denominator - 1)
    return np.asarray(scaled // denominator, float)


def _kth_largest(
    ranks: np.ndarray, start: np.ndarray, stop: np.ndarray, k: np.ndarray
) -> np.ndarray:
    """The k-th largest of ranks[start:stop], for many ranges at once.

    It is a wavelet matrix (Claude, Navarro and Ordóñez, Information Systems 2015), which finds a
    bit at a time. The ranks that have the bit move to the front, in order, and each range follows
    those among which its answer lies.
    """
    ranks, start, stop, k = (x.astype(np.int32, order="C") for x in (ranks, start, stop, k))
    found, before = np.zeros(k.shape, np.int32), np.zeros(len(ranks) + 1, np.int32)
    for bit in reversed(range(int(ranks.max(initial=0)).bit_length())):
        has_bit = ranks & (1 << bit) != 0
        np.cumsum(has_bit, out=before[1:])
        first, last = before.take(start), before.take(stop)
        lacks_bit = k > last - first
        k -= lacks_bit * (last - first)
        start = first + lacks_bit * (before[-1] + start - 2 * first)
        stop = last + lacks_bit * (before[-1] + stop - 2 * last)
        found += found + ~lacks_bit
        ranks = np.concatenate([ranks.compress(has_bit), ranks.compress(~has_bit)])
    return found
