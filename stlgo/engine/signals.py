"""Signals as (steps, agents) arrays: what `semantics/pointwise.py` defines, all at once."""

from collections.abc import Callable
from copy import copy
from functools import lru_cache
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np

from ..algebra import Aggregator
from ..algebra.edges import sees_weights
from ..logic import AgentId, Local, Pair, System, Trace
from ..logic import formulas as f
from ..logic.formulas.terms import Weight
from ..logic.limits import check_cells
from ..semantics.domains import Among, Domain, Pairs
from ..semantics.operations import Family
from ..semantics.windows import refuse_countless_unknowns
from .domains.caches import ScopeCache
from .domains.pairs import EdgeScope, carried
from .domains.scopes import Scope, copying_first
from .forms import ArraySemantics
from .graphs.edges import over_edges
from .graphs.neighbourhoods import count_absent, edges_around, neighbours, present_in
from .graphs.routes import Routes
from .terms.notes import listed
from .terms.on_numpy import NumpyTerms
from .time.ranges import Ranges
from .time.spans import Span
from .time.step_counts import StepCounts
from .time.until import until
from .time.windows import window
from .values.records import padded

K = TypeVar("K")

with_infinities = np.errstate(all="ignore")
"""Wherever an evaluation starts: infinities are values, and NaN is checked for."""


class SignalArray(NamedTuple):
    """A subformula's stored values, with a row for each step and a column for each agent.

    The system has one column. What stands in an absent agent's place means nothing.
    """

    values: np.ndarray
    sort: Domain


class Arrays(Generic[K]):
    """Signals on one trace. With `open_end`, the steps past its end are there, but unknown."""

    def __init__(
        self,
        forms: ArraySemantics[K],
        trace: Trace,
        open_end: bool = False,
        scopes: ScopeCache | None = None,
    ) -> None:
        self.forms, self.operations, self.algebra = forms, forms.operations, forms.algebra
        self.trace, self.scopes = trace, scopes or ScopeCache(trace, forms.semantics.weighs_edges)
        self.beyond_the_end = forms.unknown if open_end else None

    def scope(self, sort: Domain) -> Scope:
        """The scope of a domain, in which those whom its `where` leaves out count as absent."""
        scopes = self.scopes
        if not isinstance(sort, Among) or sort.members.where is None:
            return scopes.whole(sort)
        if sort not in scopes.selected:
            scope = scopes.whole(sort)
            if sort not in scopes.selections:
                gaps_allowed = self.forms.unknown is not None and sort.may_be_undecided
                judge = NumpyTerms(scopes, scope, sort.members, gaps_allowed)
                scopes.selections[sort] = judge.selected(sort.members)
            scopes.selected[sort] = scope.selecting(*scopes.selections[sort])
        return scopes.selected[sort]

    def constant(self, value: K, sort: Domain, /) -> SignalArray:
        return SignalArray(self.scope(sort).filled(self.forms.storage.constant(value)), sort)

    def label(self, predicate: f.Predicate, sort: Domain, /) -> SignalArray:
        scope = self.scope(sort)
        if isinstance(scope, EdgeScope) and len(scope.graph) and not _follows_pairs(predicate):
            pieces = [
                self._labelled(predicate, piece)
                for piece in scope.pieces(with_weights=_reads_weights(predicate))
            ]
            return SignalArray(np.concatenate(pieces, axis=1), sort)
        return SignalArray(self._labelled(predicate, scope), sort)

    def _labelled(self, predicate: f.Predicate, scope: Scope) -> np.ndarray:
        """A predicate's values: the label of its margin, `unknown` at a gap, and ⊥ where it is
        void."""
        algebra, unknown = self.algebra, self.forms.unknown
        marks = self.forms.labelling.marks
        reader = NumpyTerms(self.scopes, scope, predicate, unknown is not None, lists_samples=marks)
        values = reader.predicate(predicate)
        missing, samples = reader.notes.missing, reader.notes.samples
        void, unusable = reader.void, reader.unusable
        if values.dtype == bool:
            signal = np.where(values, algebra.one, algebra.zero)
        elif unusable is None:
            signal = self.forms.labelling.label(values)
        elif unusable.all():
            signal = algebra.zero[None]
        else:
            signal = self.forms.labelling.label(copying_first(values, unusable))
        if missing is not None and unknown is not None:
            signal = np.where(missing, unknown, signal)
        if void is not None:
            signal = np.where(void, algebra.zero, signal)
        signal = scope.filled(signal)
        if samples is not None:
            signal = self._marked(signal, scope.filled(samples), reader.ignored)
        return signal

    def _marked(
        self, signal: np.ndarray, samples: np.ndarray, ignored: np.ndarray | None
    ) -> np.ndarray:
        """The signal, after `mark` has told each value of every sample that it was
        computed from."""
        storage, mark = self.forms.storage, self.forms.semantics.mark
        values = storage.unpack(signal).copy()
        is_read = np.broadcast_to(True if ignored is None else ~ignored, values.shape)
        for at in map(tuple, np.argwhere(is_read).tolist()):
            for step, _, agent in sorted(listed([samples[at]]), key=lambda sample: sample[:2]):
                values[at] = mark(values[at], agent, step)
        return storage.pack(values)

    def map(self, operation: Callable[..., K], /, *operands: SignalArray) -> SignalArray:
        values = self.forms.connectives[operation](*[p.values for p in operands])
        return SignalArray(values, operands[0].sort)

    # Time. The past is the future of the reversed signal.

    def over_window(self, fold: Aggregator[K], p: SignalArray, when: f.Temporal, /) -> SignalArray:
        (lift, monoid, read, _), steps = self.forms.sliding(fold), self.trace.steps
        if not self.forms.monoid(fold):
            values, ranges = self._ranges(p, when)
            states = ranges.slid(monoid, lift, values, 0, steps - 1)
            return SignalArray(read(self.scope(p.sort).copying_present(states)), p.sort)
        span = self._span(when)
        ahead = self._ahead(p, monoid.empty, span)
        found = window(monoid.opposite() if span.past else monoid, ahead, span.lo, span.hi)
        return SignalArray(found[::-1] if span.past else found[:steps], p.sort)

    def count_steps(
        self, fold_of_so_many: Family[K], p: SignalArray, when: f.StepCount[Local], /
    ) -> SignalArray:
        counts = StepCounts(self.forms, *self._ranges(p, when))
        found = counts.folded(fold_of_so_many, when.count)
        return SignalArray(counts.unknown_if_unmeetable(found, when.count), p.sort)

    def until(self, p: SignalArray, q: SignalArray, when: f.Temporal, /) -> SignalArray:
        if not self.operations.until_is_algebraic:
            return self._until_by_own_folds(p, q, when)
        span, forms, steps = self._span(when), self.forms, self.trace.steps
        ahead = self._ahead(p, self.algebra.one, span), self._ahead(q, self.algebra.zero, span)
        if forms.stretches_compose:
            found = until(self.algebra, forms.stretches, *ahead, span)
        else:
            # An absent step is left out. As ⊥ it might still count: ⊥ need not annihilate here.
            absent = self.scope(p.sort).absent
            if absent is not None:
                absent = absent[::-1] if span.past else absent
                absent = padded(absent, np.zeros(1, bool), len(ahead[0]))
            found = forms.until(*ahead, absent, span, steps)
        return SignalArray(found[::-1] if span.past else found[:steps], p.sort)

    def _until_by_own_folds(self, p: SignalArray, q: SignalArray, when: f.Temporal) -> SignalArray:
        """`until`, for a semantics that has aggregators of its own for `and` or for windows."""
        span = Span.of(when, self.trace.step_length)
        order = slice(None, None, -1 if span.past else 1)
        (held, ranges), (goals, _) = self._ranges(p, when), self._ranges(q, when)
        absent = None if ranges.absent is None else ranges.absent[order]
        found = self.forms.until(held[order], goals[order], absent, span, self.trace.steps)
        return SignalArray(found[order], p.sort)

    def _ranges(self, p: SignalArray, when: f.Temporal | f.During) -> tuple[np.ndarray, Ranges]:
        """A signal's values, and the rows that each window covers. An open end adds
        unknown rows."""
        span, steps = Span.of(when, self.trace.step_length), self.trace.steps
        values, absent = p.values, self.scope(p.sort).absent
        if self.beyond_the_end is not None and not span.past:
            refuse_countless_unknowns(span.hi)
            check_cells(rows := steps + int(span.hi), values.shape[1])
            values = padded(values, self.beyond_the_end, rows)
            absent = None if absent is None else padded(absent, np.zeros(1, bool), rows)
        return values, Ranges(values.shape, absent, steps, span.offsets)

    def _span(self, when: f.Temporal) -> Span:
        """An operator's window in steps. One that starts after the trace is moved up to its end."""
        span = Span.of(when, self.trace.step_length)
        return span._replace(lo=self.trace.steps) if span.lo > self.trace.steps else span

    def _ahead(self, p: SignalArray, identity: np.ndarray, span: Span) -> np.ndarray:
        """A signal, ready for a window that slides forwards.

        Absent steps hold the identity, a past operator's signal is reversed, and an open end adds
        unknown steps.
        """
        values = self.scope(p.sort).skipping_absent(p.values, identity)
        if span.past:
            return values[::-1]
        if self.beyond_the_end is None:
            return values
        return padded(values, self.beyond_the_end, len(values) + span.lo + 1)

    # Graphs

    def over_neighbours(
        self, fold: Aggregator[K], p: SignalArray, who: f.Neighbours, graph: str, /
    ) -> SignalArray:
        forms, incoming, values = self.forms, isinstance(who, f.In), p.values.ravel()
        admitted, weighing = self.operations.edges(who.weights)
        absent = count_absent(self.trace)
        if not (weighing or sees_weights(fold.accumulator)):
            groups = neighbours(self.trace.graph(graph), incoming, admitted)
            return self._of_sites(forms.fold(fold)(groups, values, absent))
        edges = self.trace.graph(graph).within(admitted)
        groups, far_ends = edges_around(edges, incoming)
        values = values[far_ends]
        if weighing:
            values = forms.weighing(weighing)(values, edges.weights)
        if sees_weights(fold.accumulator):
            return self._of_sites(forms.weighted(fold)(groups, values, edges.weights, absent))
        return self._of_sites(forms.fold(fold)(groups, values, absent))

    # Routes

    def reach(self, p: SignalArray, q: SignalArray, route: f.Route, /) -> SignalArray:
        routes = Routes(self.forms, self.trace, *self.operations.walked(route))
        return self._of_sites(routes.reach(p.values.ravel(), q.values.ravel()))

    def escape(self, p: SignalArray, route: f.Route, /) -> SignalArray:
        return self._of_sites(self._routes(route).escape(p.values.ravel()))

    def over_distances(self, fold: Aggregator[K], p: SignalArray, route: f.Route, /) -> SignalArray:
        return self._of_sites(self._routes(route).over_distances(fold, p.values.ravel()))

    def _routes(self, route: f.Route) -> Routes[K]:
        return Routes(self.forms, self.trace, route)

    def _of_sites(self, values: np.ndarray) -> SignalArray:
        """An agent's signal, from a flat array with a value for each site."""
        return SignalArray(values.reshape(self.trace.shape), Local)

    # Agents

    def over_agents(self, fold_of_so_many: Family[K], p: SignalArray, /) -> SignalArray:
        found = self.over_rows(fold_of_so_many, p.values, self.trace.absent)
        return SignalArray(found[:, None], System)

    def over_rows(
        self, fold_of_so_many: Family[K], values: np.ndarray, absent: np.ndarray | None
    ) -> np.ndarray:
        """For each row of the values, the fold of those that are not absent."""
        rows, width = values.shape
        sizes = [width] if absent is None else (width - absent.sum(axis=1)).tolist()
        folds = {size: fold_of_so_many(size) for size in set(sizes)}
        if monoid := self.forms.monoid(folds[sizes[0]]):
            padded_rows = values if absent is None else np.where(absent, monoid.empty, values)
            return monoid.reduce(padded_rows.T, width)
        order, pieces, flat = [], [], values.ravel()
        present = np.ones(values.shape, bool) if absent is None else ~absent
        for size, fold in folds.items():
            rows_of_this_size = np.flatnonzero(np.broadcast_to(np.equal(sizes, size), rows))
            order.append(rows_of_this_size)
            pieces.append(self.forms.fold(fold)(present_in(present, rows_of_this_size), flat))
        return np.asarray(np.concatenate(pieces)[np.concatenate(order).argsort()])

    def of_agent(self, agent: AgentId, p: SignalArray, /) -> SignalArray:
        column, zero = self.trace.find(agent), self.algebra.zero
        if column is None:
            return SignalArray(self.scope(System).filled(zero), System)
        return SignalArray(self.scope(Local).skipping_absent(p.values, zero)[:, [column]], System)

    # Beyond the paper

    def carried(self, p: SignalArray, to: Among | Pairs, /) -> SignalArray:
        scope = self.scope(to)
        return SignalArray(scope.filled(carried(p.values, self.scope(p.sort), scope)), to)

    def over_members(
        self, fold_of_so_many: Family[K], p: SignalArray, among: Among, /
    ) -> SignalArray:
        scope, p = self.scope(among), self.undecided_as_unknown(p)
        if isinstance(scope, EdgeScope):
            return self._of_sites(over_edges(self.forms, fold_of_so_many, p.values[0], scope))
        if not isinstance(among.members, f.During):
            found = self.over_rows(fold_of_so_many, p.values, scope.absent)
            return SignalArray(found[:, None], System)
        assert among.count is not None
        counts = StepCounts(self.forms, *self._ranges(p, among.members))
        if self.forms.trust.is_built_in:
            found = counts.folded(fold_of_so_many, among.count)
        else:
            found = counts.in_order(fold_of_so_many, among.count, self.scope(among.owner).present)
        return SignalArray(counts.unknown_if_unmeetable(found, among.count), among.owner)

    def undecided_as_unknown(self, p: SignalArray) -> SignalArray:
        """The members' signal, with `unknown` for each whose `where` reads a gap."""
        undecided, unknown = self.scope(p.sort).undecided, self.forms.unknown
        if undecided is None or unknown is None:
            return p
        return p._replace(values=np.where(undecided, unknown, p.values))

    def along(self, route: f.Route, /) -> Self:
        followed = Among(f.edges_along(route))
        edges = self.scopes.edges(followed).graph.where(self.scope(followed).present[0])
        narrowed = copy(self)
        narrowed.trace = self.trace.with_graph(route.graph, edges)
        return narrowed


@lru_cache(64)
def _reads_weights(predicate: f.Predicate) -> bool:
    return any(isinstance(node, Weight) for node in predicate.walk())


@lru_cache(64)
def _follows_pairs(predicate: f.Predicate) -> bool:
    """Whether the predicate has a fold of a pair's term, which needs all that pair's
    edges at once."""
    return any(fold.sort is Pair for fold in f.folds_in(predicate))
