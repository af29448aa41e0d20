"""Terms on NumPy, where a gap or a NaN is refused at once, with its place."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from stlgo.logic import EvaluationError
from stlgo.logic import formulas as f
from stlgo.logic.formulas import terms as t
from stlgo.logic.formulas.nodes import Node, brief
from stlgo.logic.traces.arrays import first_true, with_gaps
from stlgo.logic.traces.samples import samples
from stlgo.semantics import errors
from stlgo.semantics.domains import Point
from stlgo.semantics.terms import TermReader

from ..domains.caches import ScopeCache
from ..domains.pairs import EdgeScope, LinkScope
from ..domains.scopes import Scope, union
from ..graphs.neighbourhoods import degrees, edges_at
from ..time.ranges import Ranges
from ..time.spans import Span
from ..values.monoids import ArrayMonoid
from .folds import selection
from .notes import Notes
from .reading import Quantities, Terms

N = TypeVar("N", bound=Node)


class NumpyTerms(Terms):
    """Terms and predicates on NumPy arrays.

    A NaN is refused, and so is a gap unless `gaps_allowed`. If that is None, as it is inside a
    fold, nothing is refused, and faults are only noted.
    """

    def __init__(
        self,
        scopes: ScopeCache,
        scope: Scope,
        node: Node,
        gaps_allowed: bool | None = None,
        *,
        lists_samples: bool = False,
    ) -> None:
        super().__init__(scopes, scope, node, lists_samples=lists_samples)
        self.gaps_allowed = gaps_allowed

    def within(self, scope: Scope, node: Node) -> Terms:
        return NumpyTerms(self.scopes, scope, node, lists_samples=self.lists_samples)

    def note(self, term: t.Term, notes: Notes) -> None:
        def read(textbook: TermReader, at: Point) -> object:
            return textbook.term(term, at)

        if self.gaps_allowed is False:
            self.refuse(notes.missing, term, read, errors.gap_in)
        if self.gaps_allowed is not None:
            self.refuse(notes.undefined, term, read, errors.undefined)
        super().note(term, notes)

    def refuse(
        self,
        faults: np.ndarray | None,
        node: N,
        read: Callable[[TermReader, Point], object],
        error: Callable[[N, str], EvaluationError],
    ) -> None:
        """Raise at the first site in the mask `faults` that matters, if there is one.

        The textbook is made to `read` that point first, as its own error can name the sample.
        """
        if faults is None:
            return
        scope, past = self.scope, self.scopes.past
        faults = scope.filled(faults if self.ignored is None else faults & ~self.ignored)
        if past and faults.any():
            later = past.deferred(scope, faults, brief(node))
            self.ignored, faults = union([self.ignored, later]), faults & ~later
        if (site := first_true(faults)) is None:
            return
        if not (past and any(part.spans_time for part in node.walk())):
            textbook = TermReader(scope.trace, bool(self.gaps_allowed), scope.first_step)
            read(textbook, scope.point(site))
        raise error(node, scope.place(site))

    def selected(self, members: f.Collection) -> tuple[np.ndarray, np.ndarray | None]:
        """Whom a count's `where` leaves out, and for whom it is undecided."""
        assert members.where is not None
        unsure, (undecided, undefined, _) = selection(self, members.where, self.scope)
        assert unsure is not None

        def read(textbook: TermReader, at: Point) -> object:
            return textbook.selects(members, at)

        self.ignored = self.scope.absent  # a predicate that names an absent agent is false
        self.refuse(undefined, members.where, read, errors.undefined)
        if not self.gaps_allowed:
            self.refuse(undecided, members.where, read, errors.undecided)
        if not self.gaps_allowed or undecided is None:
            return self.scope.filled(unsure), None
        return self.scope.filled(unsure & ~undecided), self.scope.filled(undecided)

    def signal(self, name: str) -> np.ndarray:
        return self.scope.trace.signal(name)

    def world_signal(self, name: str) -> np.ndarray:
        return self.scope.trace.world_signal(name)[:, None]

    def sampled(self, term: t.Term, given: np.ndarray) -> Quantities:
        kind, values, missing = samples(given)
        if missing is not None:
            self.note(term, Notes(missing))
        is_blank = not values.size or (missing is not None and missing.all())
        return Quantities(None if is_blank else kind, values)

    def defined(self, term: t.Term, values: np.ndarray) -> Quantities:
        if (undefined := samples(values).missing) is not None:
            excused = self.notes.missing
            self.note(term, Notes(undefined=undefined if excused is None else undefined & ~excused))
        return Quantities("number", values)

    def surplus(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return surplus(a, b)

    def arithmetic(self, name: str, arguments: Sequence[np.ndarray]) -> np.ndarray:
        return t.ARITHMETIC[name](*arguments)

    def argument(self, term: t.Term) -> np.ndarray:
        return np.broadcast_to(self.term(term).values, self.scope.shape)

    def called(
        self, term: t.Term, function: Callable[..., object], given: Sequence[np.ndarray]
    ) -> np.ndarray:
        return np.asarray(with_gaps(function(*given)))

    def jointly(self, term: t.Joint, signals: Sequence[np.ndarray]) -> np.ndarray:
        present = enumerate(self.scope.trace.present)
        values = [[term.function(*(x[step, here] for x in signals))] for step, here in present]
        return np.asarray(with_gaps(values))

    def is_linked(self, edge: t.Edge) -> np.ndarray:
        assert isinstance(self.scope, LinkScope)
        return edges_at(self.scope, edge.graph, edge.weights)[0]

    def weight(self, term: t.Weight) -> Quantities:
        assert isinstance(self.scope, EdgeScope)
        return Quantities("number", self.scope.graph.weights[None])

    def reduced(
        self, reduction: t.Reduction, values: np.ndarray, members: f.Collection, scope: Scope
    ) -> np.ndarray:
        return reduced(reduction, values, members, scope)


def surplus(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The margin of a >= b: a - b, and +0.0 wherever they are equal, as two infinities may be."""
    # Against one finite number ties need no search, as only -0.0 - 0.0 would come out wrong.
    if b.size == 1 and math.isfinite(number := b.item()):
        return np.asarray(np.add(a, 0.0 - number))
    if a.size == 1 and math.isfinite(number := a.item()):
        return np.asarray(np.subtract(number + 0.0, b))
    margin = np.asarray(np.subtract(a, b))
    if (equal := np.equal(a, b)).any():
        np.copyto(margin, 0.0, where=equal)
    return margin


def reduced(
    reduction: t.Reduction, values: np.ndarray, members: f.Collection, scope: Scope
) -> np.ndarray:
    """The sum, least or greatest of the members' values, for each of their owners."""
    trace, (empty, combine) = scope.trace, reduction
    monoid = ArrayMonoid[np.ndarray](np.array([empty]), combine)
    if isinstance(members, f.During):
        column = np.broadcast_to(values, (trace.steps, values.shape[1]))
        ranges = Ranges(
            column.shape, None, trace.steps, Span.of(members, trace.step_length).offsets
        )
        return ranges.slid(monoid, np.asarray, column, 0, trace.steps - 1)
    if not trace.agents:
        return np.full(trace.shape if isinstance(scope, EdgeScope) else (trace.steps, 1), empty)
    if not isinstance(scope, EdgeScope):
        return np.asarray(combine.reduce(scope.filled(values), axis=1, keepdims=True))
    owners, cells = scope.sites()[0][0], trace.steps * trace.agents
    if combine is np.add and values.shape == (1, 1) and np.isfinite(values).all():
        return np.asarray(degrees(scope.graph, scope.incoming) * values).reshape(trace.shape)
    if combine is np.add:
        sums = np.bincount(owners, scope.filled(values)[0], cells)
        return sums.astype(float, copy=False).reshape(trace.shape)
    total = monoid.empty.repeat(cells)
    combine.at(total, owners, scope.filled(values)[0])
    return total.reshape(trace.shape)
