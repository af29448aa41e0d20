"""Each operator's definition, one agent and one step at a time. This is `engine="plain"`."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ..algebra import Aggregator
from ..logic import AgentId, Local, System, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import Weights
from .definition import Semantics
from .domains import Among, Domain, Pairs, Point, Who
from .members import OverMembers
from .operations import Family, Operations
from .predicates import labelled
from .routes import Network, edges_of, provided
from .terms import TermReader
from .weighing import Weighing
from .windows import window

K = TypeVar("K")
SignalDict: TypeAlias = dict[Point, K]
"""`p[t, i]` is the value for agent i at step t. An absent one has none. The system is i = None."""


class Edge(NamedTuple, Generic[K]):
    """One with a proviso is *open*: a solver has yet to say whether it is there."""

    t: int
    source: int
    target: int
    weight: float
    proviso: K | None = None


class Pointwise(OverMembers[K]):
    """Signals on one trace. With `open_end`, the steps past its end are there, but unknown."""

    def __init__(
        self, semantics: Semantics[K] | Operations[K], trace: Trace, open_end: bool = False
    ) -> None:
        self.operations = semantics if isinstance(semantics, Operations) else Operations(semantics)
        self.semantics, self.trace = self.operations.semantics, trace
        self.beyond_the_end = self.semantics.unknown if open_end else None
        self.reader = TermReader(trace, gaps_allowed=self.semantics.unknown is not None)

    def present(self, t: int) -> list[int]:
        absent = self.trace.absent
        return [i for i in range(self.trace.agents) if absent is None or not absent[t, i]]

    def points(self, sort: Domain) -> list[Point]:
        if isinstance(sort, (Among, Pairs)):
            return self.points_among(sort)
        steps = range(self.trace.steps)
        return [(t, i) for t in steps for i in (self.present(t) if sort is Local else [None])]

    def wanted(self, points: Collection[Point]) -> Iterable[Point]:
        """Those that get a value: all. The engine asks for a few, to check its own."""
        return points

    def constant(self, value: K, sort: Domain, /) -> SignalDict[K]:
        return dict.fromkeys(self.points(sort), value)

    def label(self, predicate: f.Predicate, sort: Domain, /) -> SignalDict[K]:
        points = self.wanted(self.points(sort))
        return {at: labelled(self.semantics, predicate, self.reader, at) for at in points}

    def map(self, operation: Callable[..., K], /, *operands: SignalDict[K]) -> SignalDict[K]:
        return {at: operation(*(p[at] for p in operands)) for at in self.wanted(operands[0])}

    # Time

    def over_window(
        self, fold: Aggregator[K], p: SignalDict[K], when: f.Temporal, /
    ) -> SignalDict[K]:
        """The fold of p(u) over the steps u of the window."""
        return {at: fold(self._in_window(p, at, when)) for at in self.wanted(p)}

    def count_steps(
        self, fold_of_so_many: Family[K], p: SignalDict[K], when: f.StepCount[Local], /
    ) -> SignalDict[K]:
        """The same, with the aggregator for that many steps."""

        def at(t: int, i: Who) -> K:
            steps = window(when, t, self.trace, is_whole=False)
            values = [p[u, i] for u in steps if (u, i) in p]
            return self.count_with(
                fold_of_so_many, when.count, values, self.beyond(when.members, t)
            )

        return {(t, i): at(t, i) for t, i in self.wanted(p)}

    def until(self, p: SignalDict[K], q: SignalDict[K], when: f.Temporal, /) -> SignalDict[K]:
        """At some u of the window, q; and p at all steps from t to u. An open one leaves u out."""
        ops, is_open = self.operations, isinstance(when, f.Spanning) and when.open

        def held(t: int, u: int, i: Who) -> K:
            between = self._along(p, i, range(min(t, u), max(t, u) + 1))
            return ops.always(value for step, value in between if not (is_open and step == u))

        def at(t: int, i: Who) -> K:
            arrivals = self._along(q, i, self._window(t, when))
            return ops.eventually(ops.conjunction(value, held(t, u, i)) for u, value in arrivals)

        return {(t, i): at(t, i) for t, i in self.wanted(p)}

    def _in_window(self, p: SignalDict[K], at: Point, when: f.Temporal) -> list[K]:
        return [value for _, value in self._along(p, at[1], self._window(at[0], when))]

    def _window(self, t: int, when: f.Temporal) -> range:
        is_whole = self.beyond_the_end is not None and not self.operations.is_algebraic(when)
        return window(when, t, self.trace, is_whole=is_whole)

    def _along(self, p: SignalDict[K], i: Who, steps: range) -> Iterator[tuple[int, K]]:
        """Those of the steps at which the agent is present, with its values."""
        for u in steps:
            if (u, i) in p:
                yield u, p[u, i]
            elif u >= self.trace.steps and self.beyond_the_end is not None:
                yield u, self.beyond_the_end

    # Graphs

    def edges(self, graph: str, weights: Weights) -> Iterator[Edge[K]]:
        """Those with a weight in the interval."""
        columns = (each.tolist() for each in self.trace.graph(graph).within(weights).edges())
        return map(Edge, *columns)

    def over_neighbours(
        self, fold: Aggregator[K], p: SignalDict[K], who: f.Neighbours, graph: str, /
    ) -> SignalDict[K]:
        """The fold of p(j) over the neighbours j whose edge has a weight in the interval."""
        admitted, weighing = self.operations.edges(who.weights)
        around = defaultdict[Point, list[tuple[K, float]]](list)
        for t, source, target, weight, proviso in self.edges(graph, admitted):
            i, j = (target, source) if isinstance(who, f.In) else (source, target)
            value = weighing.weigh(p[t, j], weight) if weighing else p[t, j]
            around[t, i].append((provided(self.operations.algebra, proviso, value), weight))
        return {at: fold.over_edges(around[at]) for at in self.wanted(p)}

    # Routes

    def reach(self, p: SignalDict[K], q: SignalDict[K], route: f.Route, /) -> SignalDict[K]:
        return dict(self.network(*self.operations.walked(route)).reach(p, q))

    def escape(self, p: SignalDict[K], route: f.Route, /) -> SignalDict[K]:
        return dict(self.network(route).escape(p))

    def over_distances(
        self, fold: Aggregator[K], p: SignalDict[K], route: f.Route, /
    ) -> SignalDict[K]:
        return dict(self.network(route).over_distances(fold, p))

    def network(self, route: f.Route, weighing: Weighing[K] | None = None) -> Network[K, Point]:
        edges_of(self.trace, route)  # which refuses a negative length
        links: list[tuple[Point, Point, float]] = []
        provisos: dict[tuple[Point, Point], K] = {}
        for t, i, j, weight, proviso in self.edges(route.graph, route.weights):
            links.append(((t, i), (t, j), weight))
            if weighing:
                provisos[(t, i), (t, j)] = weighing.proviso(weight)
            elif proviso is not None:
                provisos[(t, i), (t, j)] = proviso
        return Network(self.operations.algebra, links, route, self.trace.agents, provisos)

    # Agents

    def over_agents(self, fold_of_so_many: Family[K], p: SignalDict[K], /) -> SignalDict[K]:
        """The fold of p(i) over the agents present."""
        teams = ((t, self.present(t)) for t, _ in self.wanted(self.points(System)))
        return {(t, None): fold_of_so_many(len(team))(p[t, i] for i in team) for t, team in teams}

    def of_agent(self, agent: AgentId, p: SignalDict[K], /) -> SignalDict[K]:
        """p(i), and ⊥ where i is absent."""
        i, zero = self.trace.column(agent), self.operations.algebra.zero
        return {(t, None): p.get((t, i), zero) for t, _ in self.points(System)}
