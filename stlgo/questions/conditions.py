"""The textbook in the algebra of conditions, where a formula's value says when it holds."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from typing import Self

from attrs import frozen

from ..algebra import AtLeast, Between, Count, DeMorganAlgebra, fold
from ..logic import StlgoError
from ..logic import formulas as f
from ..logic.formulas.intervals import Weights
from ..semantics import Semantics
from ..semantics.domains import Among, Domain, Link, Pairs, Point, through_time
from ..semantics.interpreter import meaning
from ..semantics.operations import Family
from ..semantics.pointwise import Edge, Pointwise, SignalDict
from ..semantics.routes import Network
from ..semantics.subformulas import Plan, Subformula
from ..semantics.weighing import Weighing
from ..solver.truths import Truth, both, either, no
from .budget import Budget
from .reading import OpenReader
from .routes import OpenNetwork
from .sizes import steps_needed


@frozen
class Conditions(DeMorganAlgebra[Truth]):
    """Or, and, and not, on the solver's terms."""

    budget: Budget

    @property
    def zero(self) -> Truth:
        return False

    @property
    def one(self) -> Truth:
        return True

    def add(self, a: Truth, b: Truth, /) -> Truth:
        self.budget.tick()
        return either(a, b)

    def mul(self, a: Truth, b: Truth, /) -> Truth:
        self.budget.tick()
        return both(a, b)

    def neg(self, a: Truth, /) -> Truth:
        return no(a)


@frozen
class _Solving(Semantics[Truth]):
    algebra: Conditions

    def label(self, margin: float, /) -> Truth:
        return math.copysign(1, margin) > 0

    def verdict(self, value: Truth, /) -> bool:
        return value is True


def condition_of(plan: Plan, reader: OpenReader, budget: Budget) -> Truth:
    """When a system's formula holds at step 0, and `evaluate` finds no fault with the trace."""
    signals = _OpenSignals(reader, budget)
    needed = steps_needed(plan, reader.trace.steps, reader.trace.step_length)
    rho: dict[Subformula, SignalDict[Truth]] = {}
    for subformula, operands, _ in plan.tasks:
        signals.steps = needed[subformula]
        found = meaning(subformula, [rho[p] for p in operands], signals)
        rho[subformula] = dict.fromkeys(signals.points(subformula.sort), False) | found
    return both(rho[plan.root][0, None], *reader.demands, *reader.numbers.definitions)


class _OpenSignals(Pointwise[Truth]):
    """Signals of conditions: when a predicate holds, and when an edge or a member is there."""

    def __init__(self, reader: OpenReader, budget: Budget) -> None:
        super().__init__(_Solving(Conditions(budget)), reader.trace)
        self.reader: OpenReader = reader
        self.budget, self.steps = budget, range(0)
        """Step 0 of the whole depends on no other steps of the present subformula."""
        self._followed: Mapping[Point, Truth] | None = None
        self._selections, self._is_followed = cache(self._selected), cache(self._is_ever_linked)

    def wanted(self, points: Collection[Point]) -> Iterable[Point]:
        return (at for at in points if at[0] in self.steps)

    def label(self, predicate: f.Predicate, sort: Domain, /) -> SignalDict[Truth]:
        """When the predicate holds at each point: of every step, as `evaluate` reads them all."""
        found = {}
        for at in self.points(sort):
            self.budget.tick()
            with self.reader.assuming(self._is_there(sort, at)):
                found[at] = self.reader.holds(predicate, at)
        return found

    # Edges

    def edges(self, graph: str, weights: Weights) -> Iterator[Edge[Truth]]:
        for edge in super().edges(graph, Weights() if self.reader.is_free(graph) else weights):
            t, source, target = edge.t, edge.source, edge.target
            if t not in self.steps:
                continue
            if self._followed is None:
                proviso = self.reader.link(graph, weights, t, source, target)
            else:
                proviso = self._followed[t, Link(source, target, False)]
            yield edge if proviso is True else edge._replace(proviso=proviso)

    def along(self, route: f.Route, /) -> Self:
        narrowed = super().along(route)
        narrowed._followed = self.selected(Among(f.edges_along(route)))
        return narrowed

    def network(
        self, route: f.Route, weighing: Weighing[Truth] | None = None
    ) -> Network[Truth, Point]:
        if route.by_weight and self.reader.is_free(route.graph):
            raise StlgoError(
                f"the solver cannot take a route by weight while the graph {route.graph} is free. "
                "Count hops, or give a trace to be like, in which the graph is fixed"
            )
        return OpenNetwork(super().network(route, weighing), self.budget)

    # Members

    def selected(self, among: Among) -> dict[Point, Truth]:
        return self._selections(among)

    def _selected(self, among: Among) -> dict[Point, Truth]:
        found, is_of_steps = {}, isinstance(among.members, f.During)
        for at in self.candidates(among):
            self.budget.tick()
            with self.reader.assuming(not is_of_steps or self._is_there(through_time(among), at)):
                found[at] = self.reader.is_member(among.members, at)
        return {at: is_member for at, is_member in found.items() if is_member is not False}

    def _is_there(self, domain: Domain, at: Point) -> Truth:
        """The condition under which a point belongs to the domain."""
        if isinstance(domain, Among):
            is_owned = not isinstance(domain.members, f.During) or self._is_there(domain.owner, at)
            return both(is_owned, self.selected(domain)[at])
        return not isinstance(domain, Pairs) or self._is_followed(domain, at[1])

    def _is_ever_linked(self, pairs: Pairs, link: Link) -> Truth:
        around, steps = pairs.edges.members, range(self.trace.steps)
        assert isinstance(around, f.Around)
        return either(
            *(self.reader.link(around.graph, around.weights, t, *link.ends) for t in steps)
        )

    def counted(
        self,
        fold_of_so_many: Family[Truth],
        p: SignalDict[Truth],
        among: Among,
        at: Point,
        members: Mapping[Point, Truth],
    ) -> Truth:
        """When a count holds. One who is no member fails, and a share is of those who are."""
        values = [both(is_member, p[each]) for each, is_member in members.items()]
        if among.count is None or not among.count.is_relative:
            return fold_of_so_many(len(values))(values)
        algebra = self.operations.algebra
        at_least = fold(AtLeast(algebra, len(values)), members.values())
        sizes = {n: Between(algebra, Count(n, n)).read(at_least) for n in range(len(values) + 1)}
        possible = ((n, is_size) for n, is_size in sizes.items() if is_size is not False)
        return either(*(both(is_size, fold_of_so_many(n)(values)) for n, is_size in possible))
