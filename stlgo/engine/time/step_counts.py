"""`steps[lo,hi]`. A share is of the steps present, so each size of window has its own count."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Generic, TypeVar

import numpy as np

from stlgo.algebra import Aggregator
from stlgo.logic.formulas.intervals import Quota

from ..folds.aggregators import depth_of
from ..folds.groups import Groups
from ..folds.states import States
from ..forms import ArraySemantics
from .order_statistics import counted
from .ranges import Ranges

K = TypeVar("K")
Family = Callable[[int], Aggregator[K]]
_MEMBERS_AT_A_TIME = 1 << 22
_WORTH_TRACING = 200


class StepCounts(Generic[K]):
    """The counts over the windows of one signal."""

    def __init__(self, forms: ArraySemantics[K], values: np.ndarray, ranges: Ranges) -> None:
        self.forms, self.values, self.ranges = forms, values, ranges

    def folded(self, fold_of_so_many: Family[K], quota: Quota) -> np.ndarray:
        """Each window's count: by a short cut, by sliding states, or by folding it as a group."""
        forms, ranges = self.forms, self.ranges
        if forms.trust.is_built_in or not quota.is_relative:
            largest = int(ranges.sizes.max(initial=0))
            fold, algebra = fold_of_so_many(largest), forms.algebra
            found = counted(fold, largest, quota, algebra, forms.deriver, self.values, ranges)
            if found is not None:
                return found
        places, pieces = [np.zeros(0, np.intp)], [forms.algebra.zero[:0]]
        jobs = self._jobs(fold_of_so_many, quota)
        for _, alike in groupby(jobs, lambda job: job[0].accumulator):
            shared = list(alike)
            places += (sites for _, sites in shared)
            fold = shared[0][0]
            slides = fold.is_composed and not depth_of(fold)
            pieces += self._slid(shared) if slides else self._gathered(shared)
        return np.concatenate(pieces)[np.concatenate(places).argsort()].reshape(ranges.shape)

    def in_order(self, fold_of_so_many: Family[K], quota: Quota, wanted: np.ndarray) -> np.ndarray:
        """Each wanted window's count, folded from its first step to its last. The others get ⊥."""
        jobs = [(fold, at[wanted.flat[at]]) for fold, at in self._jobs(fold_of_so_many, quota)]
        unwanted = np.flatnonzero(~wanted)
        pieces = [self.forms.algebra.zero.repeat(len(unwanted)), *self._gathered(jobs)]
        places = np.concatenate([unwanted, *(sites for _, sites in jobs)])
        return np.concatenate(pieces)[places.argsort()].reshape(self.ranges.shape)

    def unknown_if_unmeetable(self, found: np.ndarray, quota: Quota) -> np.ndarray:
        """Past an open end, a share that no number meets is unknown, as `count_with` explains."""
        ranges, unknown = self.ranges, self.forms.unknown
        is_open = ranges.stops > ranges.shape[0]
        if unknown is None or not quota.is_relative or not is_open.any():
            return found
        empty = [size for size in np.unique(ranges.sizes).tolist() if quota.is_empty_for(size)]
        return np.where(is_open[:, None] & np.isin(ranges.sizes, empty), unknown, found)

    def _jobs(
        self, fold_of_so_many: Family[K], quota: Quota
    ) -> Iterator[tuple[Aggregator[K], np.ndarray]]:
        """Each aggregator, with the sites whose window it serves."""
        by_window = self.ranges.sizes if quota.is_relative else 0  # else one aggregator serves all
        sizes = np.broadcast_to(by_window, self.ranges.shape).ravel()
        order = sizes.argsort(kind="stable")
        if len(order):
            for sites in np.split(order, np.diff(sizes[order]).nonzero()[0] + 1):
                yield fold_of_so_many(sizes.item(sites[0])), sites

    def _slid(self, jobs: list[tuple[Aggregator[K], np.ndarray]]) -> Iterator[np.ndarray]:
        """Each job's values, from states that slide once for all. The jobs share an accumulator."""
        ranges, columns = self.ranges, self.ranges.shape[1]
        states = States(jobs[0][0].accumulator, self.forms.storage, self.forms.deriver)
        rows = np.concatenate([sites[[0, -1]] for _, sites in jobs]) // columns
        first, last = int(rows.min()), int(rows.max())
        windows = ranges.slid(states.monoid, states.lift, self.values, first, last).ravel()
        for fold, sites in jobs:
            own = windows[sites - first * columns]
            if len(own) < _WORTH_TRACING:
                yield states.read_a_few(fold.readout, own)
            else:
                yield states.reading(fold.readout)(own)

    def _gathered(self, jobs: list[tuple[Aggregator[K], np.ndarray]]) -> Iterator[np.ndarray]:
        """Each job's values, with each window folded as a group: a large state is not worth
        sliding."""
        ranges, values = self.ranges, self.values.ravel()
        step = max(1, _MEMBERS_AT_A_TIME // max(ranges.width, 1))
        for fold, sites in jobs:
            for at in range(0, len(sites), step):
                some = sites[at : at + step]
                yield self.forms.fold(fold)(Groups.of(len(some), *ranges.members(some)), values)
