"""The fold of a window that moves along a stream, at a constant number of ⊞ a step."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from typing import Generic

import numpy as np

from ..algebra import BulkMonoid
from ..algebra.records import each, rows
from .rosters import A, Roster, Slice, aligned, joined


class Queue(ABC, Generic[A]):
    """A window whose newest step is t + `last`."""

    def __init__(self, last: float) -> None:
        self.last = last
        self.waiting: deque[Slice[A]] = deque()
        self.admitted = 0

    def put(self, piece: Slice[A]) -> None:
        self.waiting.append(piece)

    @abstractmethod
    def fold(self, monoid: BulkMonoid[A], step: int, roster: Roster) -> A:
        """The window of this step, over the slices put so far. Steps are asked for in order."""

    def _admit(self, step: int) -> Iterator[Slice[A]]:
        while self.waiting and self.admitted <= step + self.last:
            self.admitted += 1
            yield self.waiting.popleft()


class Sliding(Queue[A]):
    """Steps t + `first` … t + `last`, in two stacks.

    New slices pile up at the back. When the front runs out, they are turned over onto it, each as
    the fold from itself onward.
    """

    def __init__(self, first: float, last: float) -> None:
        super().__init__(last)
        self.first, self.expired = first, 0
        self.front: list[Slice[A]] = []
        self.back: list[Slice[A]] = []
        self.back_total: Slice[A] | None = None

    def fold(self, monoid: BulkMonoid[A], step: int, roster: Roster) -> A:
        for piece in self._admit(step):
            self.back.append(piece)
            self.back_total = joined(monoid, self.back_total, piece)
        while self.expired < min(step + self.first, self.admitted):
            if not self.front:
                self._turn_over(monoid)
            self.front.pop()
            self.expired += 1
        newer = aligned(self.back_total, roster, monoid.empty)
        if not self.front:
            return newer
        return monoid.combine(aligned(self.front[-1], roster, monoid.empty), newer)

    def _turn_over(self, monoid: BulkMonoid[A]) -> None:
        for piece in reversed(self.back):
            self.front.append(joined(monoid, piece, self.front[-1]) if self.front else piece)
        self.back, self.back_total = [], None


class Growing(Queue[A]):
    """All steps up to t + `last`. An absent agent's fold is parked, so that it costs no work."""

    def __init__(self, last: float) -> None:
        super().__init__(last)
        self.total: Slice[A] | None = None
        self.parked: dict[str, A] = {}

    def fold(self, monoid: BulkMonoid[A], step: int, roster: Roster) -> A:
        for present, values in self._admit(step):
            self.total = Slice(present, monoid.combine(self._resumed(monoid, present), values))
        self.total = Slice(roster, self._resumed(monoid, roster))
        return self.total.values

    def _resumed(self, monoid: BulkMonoid[A], roster: Roster) -> A:
        """The fold so far for these agents, after parking everyone else's."""
        total = self.total
        if total is None or total.roster == roster:
            return aligned(total, roster, monoid.empty)
        staying = set(roster)
        for at, agent in enumerate(total.roster):
            if agent not in staying:
                self.parked[agent] = rows(total.values, np.array([at]))
        returning = tuple(agent for agent in roster if agent in self.parked)
        folds = total.values, *map(self.parked.pop, returning)
        values = each(lambda *arrays: np.concatenate(arrays), *folds)
        return aligned(Slice(total.roster + returning, values), roster, monoid.empty)


def queue(lo: int, hi: float, past: bool) -> Queue[A]:
    """The window t+lo … t+hi, or t-hi … t-lo in the past."""
    if not past:
        return Sliding(lo, hi)
    return Growing(-lo) if hi == math.inf else Sliding(-hi, -lo)
