"""The values of one step of a stream, in which agents come and go."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..algebra import BulkMonoid
from ..algebra.records import each
from ..logic import Local
from .scopes import Scope

A = TypeVar("A")  # an array with one entry an agent, or a record of such arrays
Roster = tuple[str, ...]


def roster_of(scope: Scope) -> Roster:
    """Whom the columns of a signal stand for. The system is a single nameless agent."""
    return scope.trace.names if scope.sort is Local else ("",)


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
    a, b = aligned(first, roster, monoid.empty), aligned(second, roster, monoid.empty)
    return Slice(roster, monoid.combine(a, b))
