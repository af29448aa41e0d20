"""Signals as (steps, agents) JAX arrays: what `semantics/pointwise.py` defines, with slopes."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
from jax import Array

from ..algebra import Aggregator
from ..algebra.claims import algebra_claims
from ..engine.domains.caches import ScopeCache
from ..engine.domains.pairs import carried
from ..engine.domains.scopes import Scope, union
from ..engine.terms.folds import selection
from ..engine.time.spans import Span
from ..logic import AgentId, Local, System, Trace
from ..logic import formulas as f
from ..semantics.domains import Among, Domain, Pairs
from ..semantics.operations import Family, Operations
from .batches import AnyArray, Batch, certain, each, where
from .edges import Edges
from .folding import Lists, fold_lists
from .methods import Methods
from .routes import BatchRoutes
from .temporal import Windows
from .terms import JaxTerms, Replaced, as_array

K = TypeVar("K")


class SignalBatch(NamedTuple):
    """A column an agent, or one for the system. An absent agent's values mean nothing."""

    values: Batch
    sort: Domain


class Differentiable(Generic[K]):
    """Signals on one trace, some of whose samples and weights are replaced by JAX's."""

    def __init__(
        self,
        methods: Methods[K],
        trace: Trace,
        signals: Mapping[str, Array],
        weights: Mapping[str, Array],
    ) -> None:
        self.methods, self.trace, self.weights = methods, trace, weights
        self.replaced = Replaced(signals, weights)
        self.scopes = ScopeCache(trace, methods.semantics.weighs_edges, loose=weights.keys())
        self.followed: Batch | None = None
        """The edges that a route's `where` selects, or None if all may be followed."""
        self.semantics, self.operations = methods.semantics, Operations(methods.semantics)
        algebra = self.operations.algebra
        self.zero, self.one = methods.constant(algebra.zero), methods.constant(algebra.one)

    def present(self, sort: Domain) -> np.ndarray:
        return self.scope(sort).present

    def scope(self, sort: Domain) -> Scope:
        """The scope with all its candidates, as a `where` may depend on what is replaced."""
        return self.scopes.whole(sort)

    def constant(self, value: K, sort: Domain, /) -> SignalBatch:
        return SignalBatch(self.methods.constant(value).spread(self.scope(sort).shape), sort)

    def label(self, predicate: f.Predicate, sort: Domain, /) -> SignalBatch:
        scope, unknown = self.scope(sort), self.semantics.unknown
        gaps_allowed = unknown is not None if sort in (Local, System) else None
        reader = JaxTerms(self.scopes, scope, predicate, self.replaced, gaps_allowed)
        found = as_array(reader.predicate(predicate))
        if found.dtype == bool:
            values = where(found, self.one, self.zero)
        else:
            values = self.methods.label(certain(found))
        missing, undefined, _ = reader.notes
        if undefined is not None:
            values = values.doubting(undefined)
        if missing is not None:
            if unknown is None:
                values = values.doubting(missing)
            else:
                values = where(missing, self.methods.constant(unknown), values)
        if reader.void is not None:
            values = where(reader.void, self.zero, values)
        return SignalBatch(values.spread(scope.shape), sort)

    def map(self, operation: Callable[..., K], /, *operands: SignalBatch) -> SignalBatch:
        return SignalBatch(
            self.methods.map(operation, *(p.values for p in operands)), operands[0].sort
        )

    # Time

    def over_window(self, fold: Aggregator[K], p: SignalBatch, when: f.Temporal, /) -> SignalBatch:
        return SignalBatch(self._windows(when, p.sort).fold(fold, p.values), p.sort)

    def count_steps(
        self, fold_of_so_many: Family[K], p: SignalBatch, when: f.StepCount[Local], /
    ) -> SignalBatch:
        return SignalBatch(self._windows(when, p.sort).count(fold_of_so_many, p.values), p.sort)

    def until(self, p: SignalBatch, q: SignalBatch, when: f.Temporal, /) -> SignalBatch:
        windows, ops = self._windows(when, p.sort), self.operations
        laws = algebra_claims(ops.algebra)
        compose = ops.until_is_algebraic and laws >= {"distributive", "mul_commutative"}
        until = windows.until_by_stretches if compose and self.methods.regroups else windows.until
        return SignalBatch(until(ops, p.values, q.values), p.sort)

    def _windows(self, when: f.Temporal | f.During, sort: Domain) -> Windows[K]:
        return Windows(self.methods, self.present(sort), Span.of(when, self.trace.step_length))

    # Graphs

    def over_neighbours(
        self, fold: Aggregator[K], p: SignalBatch, who: f.Neighbours, graph: str, /
    ) -> SignalBatch:
        admitted, weighing = self.operations.edges(who.weights)
        edges = Edges.of(self.trace, graph, self.weights, admitted, incoming=isinstance(who, f.In))
        values = p.values.reshaped(-1).at(edges.far_ends)
        if weighing:
            values = self.methods.weighed(weighing, values, edges.weights)
        found = edges.fold(self.methods, fold, values)
        return SignalBatch(found.reshaped(*self.trace.shape), Local)

    # Routes

    def reach(self, p: SignalBatch, q: SignalBatch, route: f.Route, /) -> SignalBatch:
        walked, weighing = self.operations.walked(route)
        return self._along(walked, lambda network, p, q: network.reach(p, q, weighing), p, q)

    def escape(self, p: SignalBatch, route: f.Route, /) -> SignalBatch:
        return self._along(route, BatchRoutes.escape, p)

    def over_distances(self, fold: Aggregator[K], p: SignalBatch, route: f.Route, /) -> SignalBatch:
        return self._along(route, lambda network, p: network.over_distances(fold, p), p)

    def _along(
        self, route: f.Route, walk: Callable[..., Batch], *operands: SignalBatch
    ) -> SignalBatch:
        if not self.trace.agents:
            return operands[0]
        network = BatchRoutes(
            self.methods, self.operations.some, self.trace, route, self.weights, self.followed
        )
        found = walk(network, *(p.values.reshaped(-1) for p in operands))
        return SignalBatch(found.doubting(network.doubt).reshaped(*self.trace.shape), Local)

    # Agents

    def over_agents(self, fold_of_so_many: Family[K], p: SignalBatch, /) -> SignalBatch:
        present = self.trace.present
        entries = {"value": p.values.reshaped(-1).at(np.flatnonzero(present))}
        found = fold_lists(self.methods, fold_of_so_many, Lists(present.sum(axis=1)), entries)
        return SignalBatch(found.reshaped(-1, 1), System)

    def of_agent(self, agent: AgentId, p: SignalBatch, /) -> SignalBatch:
        column = slice(None), np.array([self.trace.column(agent)])
        return SignalBatch(
            where(self.trace.present[column], p.values.at(column), self.zero), System
        )

    # Beyond the paper

    def carried(self, p: SignalBatch, to: Among | Pairs, /) -> SignalBatch:
        home, scope = self.scope(p.sort), self.scope(to)
        values = each(lambda x: carried(x, home, scope), p.values)
        return SignalBatch(values.spread(scope.shape), to)

    def over_members(
        self, fold_of_so_many: Family[K], p: SignalBatch, among: Among, /
    ) -> SignalBatch:
        members, scope = among.graded(self.semantics.weighs_edges).members, self.scope(among)
        chosen, undecided, doubt = self._selection(among)
        values = p.values
        if undecided is not None and (unknown := self.semantics.unknown) is not None:
            values = where(undecided, self.methods.constant(unknown), values)
        values = values.doubting(doubt)
        if isinstance(members, f.During):
            found = self._windows(members, among.owner).count(fold_of_so_many, values, chosen)
            return SignalBatch(found, among.owner)
        if isinstance(members, f.Team):
            present = np.flatnonzero(scope.present)
            lists = Lists(scope.present.sum(axis=1))
            entries = {"value": values.reshaped(-1).at(present)}
            is_kept = chosen.reshape(-1)[present]
            found = fold_lists(self.methods, fold_of_so_many, lists, entries, is_kept)
            return SignalBatch(found.reshaped(-1, 1), System)
        edges = Edges.of(
            self.trace, members.graph, self.weights, members.weights, incoming=members.incoming
        )
        values, is_kept = values.reshaped(-1).at(edges.order), chosen[0, edges.order]
        if weighing := self.operations.weighing_among(among):
            values = self.methods.weighed(weighing, values, edges.weights)
        is_kept = is_kept if edges.is_kept is None else is_kept & edges.is_kept
        entries = {"value": values, "weight": edges.weights}
        found = fold_lists(self.methods, fold_of_so_many, edges.lists, entries, is_kept)
        return SignalBatch(found.reshaped(*self.trace.shape), Local)

    def along(self, route: f.Route, /) -> Self:
        chosen, _, doubt = self._selection(Among(f.edges_along(route)))
        narrowed = copy(self)
        narrowed.followed = certain(chosen).doubting(doubt).reshaped(-1)
        return narrowed

    def _selection(self, among: Among) -> tuple[AnyArray, AnyArray | None, AnyArray]:
        """Masks of candidates: those who take part, the undecided, and those in doubt."""
        scope, condition = self.scope(among), among.members.where
        reader = JaxTerms(self.scopes, scope, among.members, self.replaced)
        unsure, (undecided, undefined, _) = selection(reader, condition, scope)
        is_refused = self.semantics.unknown is None or not among.may_be_undecided
        nowhere = np.zeros(scope.shape, bool)
        doubt = union([nowhere, undefined, undecided if is_refused else None])
        chosen = ~nowhere if unsure is None else ~unsure
        return union([chosen, undecided, doubt]), undecided, doubt
