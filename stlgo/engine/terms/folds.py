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

from ..domains.caches import Setting
from ..domains.pairs import EdgeScope, LinkScope
from ..domains.scopes import Array, Scope, library, union
from .notes import OF_NOTES, Notes, keeping

_ONE, _NOWHERE = np.ones((1, 1)), np.zeros((1, 1), bool)


class Reader(Protocol):
    """What is needed here of `Terms`."""

    setting: Setting
    scope: Scope
    void: np.ndarray | None
    notes: Notes

    def within(self, scope: Scope, node: Node) -> "Reader": ...

    def predicate(self, node: f.Predicate) -> Array: ...

    def number_in(self, scope: Scope, term: t.Term) -> tuple[Array, Notes]: ...

    def reduced(
        self, reduction: t.Reduction, values: Array, members: f.Collection, scope: Scope
    ) -> Array: ...


class Selection(NamedTuple):
    """A condition's verdicts."""

    chosen: Array
    """None if all are."""
    notes: Notes
    """Where it is undecided, and where a term of it is undefined."""


def selection(reader: Reader, condition: f.Condition | None, scope: Scope) -> Selection:
    if condition is None:
        return Selection(None, Notes())
    undefined, gaps = [], []

    def atom(predicate: f.Predicate) -> Verdict:
        judge = reader.within(scope, predicate)
        found = judge.predicate(predicate)
        holds = found if found.dtype == bool else ~library(found).signbit(found)
        counts = ~(_NOWHERE if judge.void is None else judge.void)
        missing, faults, _ = judge.notes.only(counts)
        undefined.append(faults)
        gaps.append(missing)
        missing = _NOWHERE if missing is None else missing
        return Verdict(holds & ~missing & counts, (holds | missing) & counts)

    surely, maybe = (each | _NOWHERE for each in judged(condition, atom))
    undecided = None if union(gaps) is None else maybe & ~surely
    return Selection(surely, Notes(undecided, union(undefined)))


class Tally(NamedTuple):
    total: Array
    size: Array | None
    """For a mean."""
    notes: Notes

    def arrays(self) -> list[Array | None]:
        return [self.total, self.size, *self.notes]

    @classmethod
    def of(cls, arrays: list[Array | None]) -> "Tally":
        total, count, *notes = arrays
        return cls(total, count, Notes(*notes))


def folded(reader: Reader, fold: t.Fold) -> tuple[Array, Notes]:
    """In the reader's scope."""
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
    return mean, notes.joined(of_default.only(nobody))


def _tally(reader: Reader, fold: t.Fold, scope: Scope) -> Tally:
    setting, members = reader.setting, fold.members
    if isinstance(scope, LinkScope) and not (fold.spans_time and fold.sort is Pair):
        arrays = _tally(reader, fold, setting.candidates(Local)).arrays()
        return Tally.of([None if x is None else scope.of_neighbour(x) for x in arrays])
    if isinstance(scope, EdgeScope):
        assert isinstance(scope.sort, Among)
        pairs = setting.pairs_of(scope.sort)
        return Tally.of(pairs.to_edges(scope, lambda block: _tally(reader, fold, block).arrays()))
    inner = scope if fold.spans_time else setting.candidates(Among(members))
    values, notes = reader.number_in(inner, fold.term)
    chosen, of_condition = selection(reader, setting.condition(members), inner)
    gone = union([inner.absent, reader.within(inner, fold.term).void])
    here = None if gone is None else ~gone
    kept = here if chosen is None else chosen if here is None else chosen & here
    notes = notes.only(kept).joined(of_condition.only(here))

    def reduced(part: int, reduction: t.Reduction, given: Array | None) -> Array | None:
        if setting.past and isinstance(members, f.During):
            return setting.past.over_steps((fold, part), reduction, given, scope, members)
        return None if given is None else reader.reduced(reduction, given, members, inner)

    adding, own = t.REDUCTIONS["sum"], t.REDUCTIONS[fold.operator]
    return Tally(
        reduced(0, own, keeping(kept, values, own)),
        reduced(1, adding, keeping(kept, _ONE, adding)) if fold.operator == "mean" else None,
        Notes(*map(reduced, (2, 3, 4), OF_NOTES, notes)),
    )
