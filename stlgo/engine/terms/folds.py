"""`sum{C}(e)` and its kin on a whole trace, on NumPy or on JAX.

The term is read in the members' scope, and reduced to the scope in which the fold stands.
"""

from typing import NamedTuple, Protocol

import numpy as np

from stlgo.logic import Local, Pair
from stlgo.logic import formulas as f
from stlgo.logic.formulas import terms as t
from stlgo.logic.formulas.nodes import Node
from stlgo.semantics.conditions import Verdict, judged
from stlgo.semantics.domains import Among

from ..domains.caches import ScopeCache
from ..domains.pairs import EdgeScope, LinkScope
from ..domains.scopes import Array, Scope, library, union
from .notes import OF_NOTES, Notes, dropping

_ONE, _NOWHERE = np.ones((1, 1)), np.zeros((1, 1), bool)


class FoldingTerms(Protocol):
    """The part of `reading.Terms` that folds need. That module imports this one."""

    scopes: ScopeCache
    scope: Scope
    void: np.ndarray | None
    notes: Notes

    def within(self, scope: Scope, node: Node) -> "FoldingTerms": ...

    def predicate(self, node: f.Predicate) -> Array: ...

    def number_in(self, scope: Scope, term: t.Term) -> tuple[Array, Notes]: ...

    def reduced(
        self, reduction: t.Reduction, values: Array, members: f.Collection, scope: Scope
    ) -> Array: ...


class Selection(NamedTuple):
    """What a `where` says of each candidate."""

    unsure: Array | None
    """The mask of those for whom it is not sure to hold."""
    notes: Notes
    """Where it is undecided, and where a term of it is undefined."""


def selection(reader: FoldingTerms, condition: f.Condition | None, scope: Scope) -> Selection:
    """Judge a `where` for every candidate in the scope. With no condition, all are selected."""
    if condition is None:
        return Selection(None, Notes())
    undefined, gaps = [], []

    def atom(predicate: f.Predicate) -> Verdict:
        judge = reader.within(scope, predicate)
        found = judge.predicate(predicate)
        holds = found if found.dtype == bool else ~library(found).signbit(found)
        void = _NOWHERE if judge.void is None else judge.void
        missing, faults, _ = judge.notes.without(judge.void)
        undefined.append(faults)
        gaps.append(missing)
        missing = _NOWHERE if missing is None else missing
        return Verdict(holds & ~missing & ~void, (holds | missing) & ~void)

    surely, maybe = (each | _NOWHERE for each in judged(condition, atom))
    undecided = None if union(gaps) is None else maybe & ~surely
    return Selection(~surely, Notes(undecided, union(undefined)))


class Tally(NamedTuple):
    """What the members of a fold come to, for each of its owners."""

    total: Array
    size: Array | None
    """How many members there are, if the fold is a mean."""
    notes: Notes

    def arrays(self) -> list[Array | None]:
        return [self.total, self.size, *self.notes]

    @classmethod
    def of(cls, arrays: list[Array | None]) -> "Tally":
        total, size, *notes = arrays
        return cls(total, size, Notes(*notes))


def folded(reader: FoldingTerms, fold: t.Fold) -> tuple[Array, Notes]:
    """A fold's values in the reader's scope, and the notes of all that it reads."""
    scope = reader.scope.whole
    total, count, notes = _tally(reader, fold, scope)
    if count is None:
        return total, notes
    nobody = count == 0
    if fold.default is None:
        default, of_default = np.zeros((1, 1)), Notes(missing=~_NOWHERE)
    else:
        default, of_default = reader.number_in(scope, fold.default)
    mean = library(total, count, default).where(nobody, default, total / (count + nobody))
    return mean, notes.joined(of_default.without(~nobody))


def _tally(reader: FoldingTerms, fold: t.Fold, scope: Scope) -> Tally:
    """Reduce a fold's term over its members, for each owner in the scope.

    In a scope of pairs, an agent's fold is the neighbour's. A pair's fold over steps is computed in
    the scope of pairs, and then read at the edges.
    """
    scopes, members = reader.scopes, fold.members
    if isinstance(scope, LinkScope) and not (fold.spans_time and fold.sort is Pair):
        arrays = _tally(reader, fold, scopes.candidates(Local)).arrays()
        return Tally.of([None if x is None else scope.of_neighbour(x) for x in arrays])
    if isinstance(scope, EdgeScope):
        assert isinstance(scope.sort, Among)
        pairs = scopes.pairs_of(scope.sort)
        return Tally.of(pairs.to_edges(scope, lambda block: _tally(reader, fold, block).arrays()))
    inner = scope if fold.spans_time else scopes.candidates(Among(members))
    values, notes = reader.number_in(inner, fold.term)
    unsure, of_condition = selection(reader, scopes.condition(members), inner)
    absent = union([inner.absent, reader.within(inner, fold.term).void])
    no_member = union([absent, unsure])
    notes = notes.without(no_member).joined(of_condition.without(absent))

    def reduced(part: str, reduction: t.Reduction, given: Array | None) -> Array | None:
        """One part of the tally. A monitor keeps a queue for it, under its name."""
        if scopes.past and isinstance(members, f.During):
            return scopes.past.over_steps((fold, part), reduction, given, scope, members)
        return None if given is None else reader.reduced(reduction, given, members, inner)

    adding, own = t.REDUCTIONS["sum"], t.REDUCTIONS[fold.operator]
    total, size = reduced("total", own, dropping(no_member, values, own)), None
    if fold.operator == "mean":
        size = reduced("size", adding, dropping(no_member, _ONE, adding))
    return Tally(total, size, Notes(*map(reduced, Notes._fields, OF_NOTES, notes)))
