"""The fold of a window that moves along a stream, at a constant number of ⊞ an agent and step.

The names of the fields are those of a monitor's saved state.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from functools import reduce
from typing import Generic, Self

import numpy as np
from attrs import asdict, define, evolve, field

from ..engine.time.spans import Span
from ..engine.values.monoids import ArrayMonoid
from .ledgers import A, Ledger, Roster, Slice, aligned


@define(eq=False)
class Queue(ABC, Generic[A]):
    """One window on a stream. At step t it holds the steps t + `first` … t + `last`."""

    first: float
    last: float
    waiting: deque[Slice[A]] = field(factory=deque)
    """The steps that were put, and that no window has reached yet."""
    admitted: int = 0
    """How many steps have entered the window."""

    def put(self, piece: Slice[A]) -> None:
        self.waiting.append(piece)

    @abstractmethod
    def fold(self, monoid: ArrayMonoid[A], step: int, roster: Roster) -> A:
        """The fold of this step's window, for these agents. Steps are asked for in order."""

    def copy(self) -> Self:
        """A queue that can run ahead, and leave this one as it is."""
        parts = asdict(self, recurse=False).items()
        return evolve(self, **{name: x.copy() for name, x in parts if hasattr(x, "copy")})

    def _admit(self, step: int) -> Iterator[Slice[A]]:
        """Take out the waiting slices that this step's window has reached."""
        while self.waiting and self.admitted <= step + self.last:
            self.admitted += 1
            yield self.waiting.popleft()


@define(eq=False)
class Growing(Queue[A]):
    """A window with no oldest step."""

    total: Ledger[A] = field(factory=Ledger)

    def fold(self, monoid: ArrayMonoid[A], step: int, roster: Roster) -> A:
        for piece in self._admit(step):
            self.total.append(monoid, piece)
        return self.total.read(roster, monoid.empty)


@define(eq=False)
class Sliding(Queue[A]):
    """A bounded window, as two stacks. New slices pile up at the back, and are turned over when the
    front runs out.

    Each slice of the front holds what the totals of its own agents will be once it has expired. So
    a step costs only the agents that were present at it.
    """

    expired: int = 0
    front: list[Slice[A]] = field(factory=list)
    front_total: Ledger[A] = field(factory=Ledger)
    back: list[Slice[A]] = field(factory=list)
    back_total: Ledger[A] = field(factory=Ledger)

    def fold(self, monoid: ArrayMonoid[A], step: int, roster: Roster) -> A:
        while self.waiting and self.admitted <= step + self.last:
            self.admitted += 1
            piece = self.waiting.popleft()
            self.back.append(piece)
            self.back_total.append(monoid, piece)
        while self.expired < step + self.first and self.expired < self.admitted:
            if not self.front:
                self._turn_over(monoid)
            self.front_total.write(self.front.pop(), monoid.empty)
            self.expired += 1
        newer = self.back_total.read(roster, monoid.empty)
        if not self.front:
            return newer
        return monoid.combine(self.front_total.read(roster, monoid.empty), newer)

    def _turn_over(self, monoid: ArrayMonoid[A]) -> None:
        """Move the back to the front, folding it from its newest slice to its oldest."""
        self.front_total = total = Ledger[A]()
        for roster, values in reversed(self.back):
            later = total.read(roster, monoid.empty)
            self.front.append(Slice(roster, later))
            total.write(Slice(roster, monoid.combine(values, later)), monoid.empty)
        self.back, self.back_total = [], Ledger()


@define(eq=False)
class SoFar(Queue[A]):
    """Step 0's window, for the agents asked about, on the stream so far."""

    total: Ledger[A] = field(factory=Ledger)

    def put(self, piece: Slice[A]) -> None:
        if self.admitted <= self.last:
            self.waiting.append(piece)

    def fold(self, monoid: ArrayMonoid[A], step: int, roster: Roster) -> A:
        for piece in self._admit(step):
            if self.admitted > self.first:
                here = roster if piece.roster == roster else _among(roster, piece.roster)
                self.total.append(monoid, Slice(here, aligned(piece, here, monoid.empty)))
        return self.total.read(roster, monoid.empty)


@define(eq=False)
class Unfolded(Queue[A]):
    """A window that keeps its steps themselves, for an operator that is no fold of a monoid."""

    kept: deque[Slice[A]] = field(factory=deque)

    def steps(self, step: int, roster: Roster, empty: A) -> list[A]:
        """These agents' values at each step of this step's window, oldest first."""
        self.kept.extend(self._admit(step))
        while self.kept and self.admitted - len(self.kept) < step + self.first:
            self.kept.popleft()
        return [aligned(piece, roster, empty) for piece in self.kept]

    def absences(self, roster: Roster) -> np.ndarray:
        """The mask of who was absent, with a row for each step that `steps` last gave."""
        none, absent = np.zeros(len(roster), bool), np.ones(1, bool)
        rows = [
            none if own == roster else aligned(Slice(own, np.zeros(len(own), bool)), roster, absent)
            for own, _ in self.kept
        ]
        return np.array(rows, bool).reshape(len(rows), len(roster))

    def fold(self, monoid: ArrayMonoid[A], step: int, roster: Roster) -> A:
        nothing = aligned(None, roster, monoid.empty)
        return reduce(monoid.combine, self.steps(step, roster, monoid.empty), nothing)


def _among(agents: Roster, others: Roster) -> Roster:
    return tuple(filter(set(others).__contains__, agents))


def queue(span: Span) -> Queue[A]:
    first, last = span.offsets
    return Growing(first, last) if first == -math.inf else Sliding(first, last)
