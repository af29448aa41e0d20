"""Values by agent, in a stream where agents come and go."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..engine.values.monoids import ArrayMonoid
from ..engine.values.records import each, padded, rows

A = TypeVar("A")  # an array with one entry an agent, or a pair of such arrays
Name = str | tuple[str, str]
"""The name of an agent, or those of a pair."""
Roster = tuple[Name, ...]
"""Whom the entries stand for. The system is a single agent with no name."""


class Slice(NamedTuple, Generic[A]):
    """One step's values. An agent that is not on the roster has the monoid's identity."""

    roster: Roster
    values: A


def aligned(piece: Slice[A] | None, roster: Roster, empty: A) -> A:
    """A slice's values for the agents of this roster, in its order. Those it lacks get `empty`."""
    if piece is None:
        return each(lambda identity: identity.repeat(len(roster)), empty)
    if piece.roster == roster:
        return piece.values
    position = {agent: at for at, agent in enumerate(piece.roster)}
    index = np.array([position.get(agent, -1) for agent in roster], np.intp)
    return each(
        lambda values, identity: np.concatenate([values, identity])[index], piece.values, empty
    )


class Ledger(Generic[A]):
    """A value for each agent seen so far. Reading or writing some costs nothing for the others."""

    def __init__(self, only: Slice[A] | None = None) -> None:
        self._only = only
        """The whole ledger, for as long as every write is for the same agents. Then a table is."""
        self._table: A | None = None
        self._rows: dict[Name, int] = {}  # row 0 holds the identity

    def read(self, roster: Roster, empty: A) -> A:
        if (only := self._only) is not None and only.roster is roster:
            return only.values
        if self._table is None:
            return aligned(only, roster, empty)
        return rows(self._table, np.array([self._rows.get(agent, 0) for agent in roster], np.intp))

    def write(self, piece: Slice[A], empty: A) -> None:
        """Set these agents' values, and leave the others'."""
        if self._table is None:
            only = self._only
            if only is None or only.roster is piece.roster or only.roster == piece.roster:
                self._only = piece
                return
            self._table, self._only = each(np.copy, empty), None
            self.write(only, empty)
        known = self._rows
        index = np.array(
            [known.setdefault(agent, len(known) + 1) for agent in piece.roster], np.intp
        )

        def written(table: np.ndarray, values: np.ndarray, identity: np.ndarray) -> np.ndarray:
            if len(table) <= len(known):
                table = padded(table, identity, 2 * len(known) + 1)
            table = table.astype(np.result_type(table, values), copy=False)
            table[index] = values
            return table

        self._table = each(written, self._table, piece.values, empty)

    def append(self, monoid: ArrayMonoid[A], piece: Slice[A]) -> None:
        """Combine each agent's total with its newest value."""
        roster, values = piece
        if (only := self._only) is not None and only.roster is roster:
            self._only = Slice(roster, monoid.combine(only.values, values))
        else:
            total = monoid.combine(self.read(roster, monoid.empty), values)
            self.write(Slice(roster, total), monoid.empty)

    def copy(self) -> "Ledger[A]":
        other = Ledger(self._only)
        other._table = None if self._table is None else each(np.copy, self._table)
        other._rows = self._rows.copy()
        return other

    def whole(self) -> Slice[A] | None:
        """Every agent's value as one slice, or None if nothing was written."""
        if self._table is None:
            return self._only
        return Slice(tuple(self._rows), rows(self._table, slice(1, len(self._rows) + 1)))
