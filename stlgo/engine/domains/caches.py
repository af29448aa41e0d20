"""All the scopes of one trace, each made once."""

from collections.abc import Collection, Hashable
from copy import copy
from typing import Protocol, Self

import numpy as np

from stlgo.logic import Local, Trace
from stlgo.logic import formulas as f
from stlgo.logic.formulas.terms import Edge, Reduction
from stlgo.logic.limits import check_memory
from stlgo.semantics.domains import Among, Domain, Pairs, through_time

from .pairs import FEWER_PAIRS, EdgeScope, PairScope
from .scopes import Scope

_BYTES_A_CELL = 64  # in the few signals that are held at once


class Past(Protocol):
    """What a monitor remembers, where the trace is one step of a stream."""

    def pairs(self, domain: Pairs, edges: EdgeScope) -> np.ndarray:
        """The pairs to follow at this step, each as `self * agents + other`."""

    def over_steps(
        self,
        key: Hashable,
        reduction: Reduction,
        values: np.ndarray | None,
        scope: Scope,
        when: f.During,
    ) -> np.ndarray | None:
        """The fold of a window of the past, whose newest step has these values.

        None stands for an array that holds only the reduction's identity.
        """

    def deferred(self, scope: Scope, faults: np.ndarray, why: str) -> np.ndarray:
        """The mask of the faults of pairs that no edge links now. They count only if
        one comes to."""


class ScopeCache:
    """The scopes of one trace, by their domains.

    `first_step` is the number of the trace's first step, where it is one piece of a stream. The
    `loose` graphs have weights that are not known yet, so all their edges are candidates.
    """

    def __init__(
        self,
        trace: Trace,
        weighs_edges: bool = False,
        first_step: int | None = None,
        past: Past | None = None,
        loose: Collection[str] = (),
    ) -> None:
        self.trace, self.weighs_edges, self.first_step = trace, weighs_edges, first_step
        self.past, self.loose = past, loose
        self.selections: dict[Among, tuple[np.ndarray | None, np.ndarray | None]] = {}
        """Whom each `where` leaves out, and for whom it is undecided."""
        self.pairs: dict[Pairs, np.ndarray] = {}
        self.selected: dict[Among, Scope] = {}
        self._scopes: dict[Domain, Scope] = {}

    def candidates(self, domain: Domain) -> Scope:
        """The domain's scope, before any `where`."""
        if domain not in self._scopes:
            self._scopes[domain] = self._made(domain)
        return self._scopes[domain]

    def whole(self, domain: Domain) -> Scope:
        """A domain's scope before any `where`, refused if one signal of it would not
        fit in memory."""
        scope = self.candidates(domain)
        if isinstance(scope, PairScope):
            steps, pairs = scope.shape
            what = f"{steps:,} steps of the {pairs:,} pairs that are ever linked"
            check_memory(steps * pairs * _BYTES_A_CELL, what, FEWER_PAIRS)
        return scope

    def edges(self, among: Among) -> EdgeScope:
        """The scope of a count's neighbours, which has a column for each edge."""
        scope = self.candidates(among)
        assert isinstance(scope, EdgeScope)
        return scope

    def pairs_of(self, edges: Among) -> PairScope:
        """The scope of the pairs that one of these edges links at some step."""
        scope = self.candidates(Pairs(edges))
        assert isinstance(scope, PairScope)
        return scope

    def condition(self, members: f.Collection) -> f.Condition | None:
        """What a candidate must meet to be a member: the `where`, and on a loose graph `within`
        too."""
        if not isinstance(members, f.Around) or members.graph not in self.loose:
            return members.where
        inside = f.Holds[Local](Edge(members.graph, members.weights))
        return inside if members.where is None else inside & f.as_formula(members.where)

    def on_block(self, block: PairScope) -> Self:
        """A cache for the same trace, whose pairs are only those of this block."""

        def is_kept(domain: Domain) -> bool:
            return not isinstance(domain, Among) or domain.owner != block.sort

        other = copy(self)
        other._scopes = {key: each for key, each in self._scopes.items() if is_kept(key)}
        other._scopes[block.sort] = block
        other.selections, other.selected = {}, {}
        return other

    def _made(self, domain: Domain) -> Scope:
        """A new scope for a domain: of pairs, of the edges of a count, or of agents or
        the system."""
        trace, first_step = self.trace, self.first_step
        if isinstance(domain, Pairs):
            edges = self.edges(domain.edges)
            if domain not in self.pairs:
                past = self.past
                self.pairs[domain] = past.pairs(domain, edges) if past else np.unique(edges.codes)
            codes = self.pairs[domain]
            return PairScope(trace, domain, first_step, incoming=edges.incoming, codes=codes)
        if not isinstance(domain, Among):
            return Scope(trace, domain, first_step)
        around = domain.graded(self.weighs_edges).members
        if not isinstance(around, f.Around):
            return self.candidates(through_time(domain))
        graph = trace.graph(around.graph)
        graph = graph if around.graph in self.loose else graph.within(around.weights)
        return EdgeScope(trace, domain, first_step, incoming=around.incoming, graph=graph)
