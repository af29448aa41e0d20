"""Windows that slide over a stream in which agents come and go."""

from collections import deque
from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..algebra import BulkMonoid
from ..algebra.records import each, rows
from ..logic import AgentId

A = TypeVar("A")  # an array with one entry an agent, or a record of such arrays
Roster = tuple[AgentId, ...]


class Slice(NamedTuple, Generic[A]):
    """One step's values. An agent that is not on the roster has the monoid's identity."""

    roster: Roster
    values: A


def aligned(piece: Slice[A] | None, roster: Roster, empty: A) -> A:
    """The values of these agents, in this order."""
    if piece is None:
        return each(lambda identity: identity.repeat(len(roster)), empty)
    if piece.roster == roster:
        return piece.values
    position = {agent: at for at, agent in enumerate(piece.roster)}
    index = np.array([position.get(agent, -1) for agent in roster], np.intp)
    return each(
        lambda values, identity: np.concatenate([values, identity])[index], piece.values, empty
    )


def joined(monoid: BulkMonoid[A], first: Slice[A] | None, second: Slice[A]) -> Slice[A]:
    """first ⊞ second, for every agent in either."""
    if first is None:
        return second
    roster = first.roster
    if roster != second.roster:
        roster = tuple(dict.fromkeys(roster + second.roster))
    return Slice(
        roster, monoid.combine(*(aligned(piece, roster, monoid.empty) for piece in (first, second)))
    )


class WindowQueue(Generic[A]):
    """The fold of steps t+lo … t+hi as t advances, at a constant number of ⊞ a step.

    It is a queue of two stacks: new slices pile up at the back, and are turned into folds from
    each one onward when the front runs out. It holds only data, so that it can be pickled.
    """

    def __init__(self, lo: float, hi: float) -> None:
        self.lo, self.hi = lo, hi
        self.waiting: deque[Slice[A]] = deque()
        self.back: list[Slice[A]] = []
        self.total: Slice[A] | None = None
        self.front: list[Slice[A]] = []
        self.parked: dict[AgentId, A] = {}
        """With no lower bound nothing expires, and an absent agent's fold rests here."""
        self.admitted = self.expired = 0

    def fold(self, monoid: BulkMonoid[A], step: int, roster: Roster) -> A:
        """The window of this step, over the slices put in `waiting` so far."""
        while self.waiting and self.admitted <= step + self.hi:
            piece = self.waiting.popleft()
            self.admitted += 1
            if self.lo == -np.inf:
                self.total = Slice(
                    piece.roster, monoid.combine(self._resumed(monoid, piece.roster), piece.values)
                )
            else:
                self.back.append(piece)
                self.total = joined(monoid, self.total, piece)
        if self.lo == -np.inf:
            self.total = Slice(roster, self._resumed(monoid, roster))
            return self.total.values
        while self.expired < min(step + self.lo, self.admitted):
            if not self.front:
                self._turn_over(monoid)
            self.front.pop()
            self.expired += 1
        newer = aligned(self.total, roster, monoid.empty)
        return (
            monoid.combine(aligned(self.front[-1], roster, monoid.empty), newer)
            if self.front
            else newer
        )

    def _turn_over(self, monoid: BulkMonoid[A]) -> None:
        for piece in reversed(self.back):
            self.front.append(joined(monoid, piece, self.front[-1]) if self.front else piece)
        self.back, self.total = [], None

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
        values = _stacked([total.values, *map(self.parked.pop, returning)])
        return aligned(Slice(total.roster + returning, values), roster, monoid.empty)


def _stacked(pieces: Sequence[A]) -> A:
    return each(lambda *arrays: np.concatenate(arrays), *pieces)
