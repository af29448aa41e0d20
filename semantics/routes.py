"""The route operators of STREL (Nenzi, Bartocci, Bortolussi and Loreti, LMCS 2022).

Each is a ⊕ over walks. There are too many walks to list, so they are summed a hop at a time.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import reduce
from itertools import count
from typing import Generic, TypeVar

from ..algebra import Aggregator, AlgebraError, Semiring
from ..algebra.carriers import same
from ..algebra.claims import algebra_claims
from ..algebra.protocols import negation
from ..logic import Graph, Trace
from ..logic.formulas import Route
from ..logic.limits import MAX_HOPS

K = TypeVar("K")
S = TypeVar("S")
V = TypeVar("V", bound=Hashable)


class Network(Generic[K, V]):
    """A graph on vertices V, given as (from, to, weight). A walk is as long as a route says.

    An edge may be *open*: it is there only provided that a value of K holds.
    """

    def __init__(
        self,
        algebra: Semiring[K],
        edges: Iterable[tuple[V, V, float]],
        route: Route,
        agents: int,
        provisos: Mapping[tuple[V, V], K] | None = None,
    ) -> None:
        self.algebra, self.route, self.agents = algebra, route, agents
        self.provisos = provisos or {}
        self.after, self.before = (
            defaultdict[V, list[V]](list),
            defaultdict[V, dict[V, float]](dict),
        )
        for i, j, weight in edges:
            self.after[i].append(j)
            self.before[j][i] = weight if route.by_weight else 1

    def reach(self, p: Mapping[V, K], q: Mapping[V, K]) -> Mapping[V, K]:
        """⊕, over the walks of such a length, of q at the end ⊗ p at every agent before it."""
        if counts_hops(self.route):
            return self.walks(p, q, self.route.lo, self.route.hi)
        return self.within_budget(p, q, self.route.hi)

    def escape(self, p: Mapping[V, K]) -> Mapping[V, K]:
        """⊕, over the walks to an agent j at such a distance, of p all along."""
        algebra = self.algebra
        total = dict.fromkeys(p, algebra.zero)
        for j in p:
            distances = self.distances_to(j)
            ends_at_j = {i: p[j] if i == j else algebra.zero for i in distances}
            to_j = self.walks(p, ends_at_j, 0, math.inf)
            for i, proviso in self._in_range(j, distances).items():
                total[i] = algebra.add(total[i], provided(algebra, proviso, to_j[i]))
        return total

    def over_distances(self, fold: Aggregator[K], p: Mapping[V, K]) -> Mapping[V, K]:
        """For each agent, the fold of p at those whose shortest distance is in the interval."""
        found: dict[V, list[K]] = {i: [] for i in p}
        for j in p:
            for i, proviso in self._in_range(j, self.distances_to(j)).items():
                found[i].append(provided(self.algebra, proviso, p[j], otherwise=fold))
        return {i: fold(values) for i, values in found.items()}

    def _in_range(self, j: V, distances: Mapping[V, float]) -> Mapping[V, K | None]:
        """Who is at such a distance from j; and over open edges, provided what."""
        algebra, lo, hi = self.algebra, self.route.lo, self.route.hi
        if not self.provisos:
            return {i: None for i, distance in distances.items() if lo <= distance <= hi}
        anyone = dict.fromkeys(distances, algebra.one)
        is_j = {i: algebra.one if i == j else algebra.zero for i in distances}

        def at_most(length: float) -> Mapping[V, K]:
            if counts_hops(self.route):
                return self.walks(anyone, is_j, 0, length)
            return self.within_budget(anyone, is_j, length)

        near = at_most(hi)
        if lo == 0:
            return near
        too_near = at_most(math.nextafter(lo, 0) if self.route.by_weight else lo - 1)
        return {i: algebra.mul(near[i], negation(algebra)(too_near[i])) for i in near}

    def _over(self, i: V, j: V, value: K) -> K:
        return provided(self.algebra, self.provisos.get((i, j)), value)

    def distances_to(self, j: V) -> dict[V, float]:
        """Dijkstra's algorithm. An agent with no walk to j is at no distance."""
        distances, nearest = dict[V, float](), [(0.0, j)]
        while nearest:
            distance, i = heapq.heappop(nearest)
            if i not in distances:
                distances[i] = distance
                for earlier, length in self.before[i].items():
                    heapq.heappush(nearest, (distance + length, earlier))
        return distances

    def walks(self, p: Mapping[V, K], q: Mapping[V, K], lo: float, hi: float) -> Mapping[V, K]:
        add, mul, zero = self.algebra.add, self.algebra.mul, self.algebra.zero

        def hop(y: Mapping[V, K]) -> Mapping[V, K]:
            """p(i) ⊗ the ⊕ of y over i's neighbours."""
            onward = {i: [self._over(i, j, y.get(j, zero)) for j in self.after[i]] for i in y}
            return {i: mul(p[i], reduce(add, onward[i], zero)) for i in y}

        def stop_or_hop(y: Mapping[V, K]) -> Mapping[V, K]:
            return {i: add(q[i], onward) for i, onward in hop(y).items()}

        def are_same(x: Mapping[V, K], y: Mapping[V, K]) -> bool:
            return all(same(x[i], y[i]) for i in x)

        up_to_the_rest = repeated(stop_or_hop, q, hi - lo, are_same, self.agents)
        return repeated(hop, up_to_the_rest, lo, are_same, self.agents)

    def within_budget(self, p: Mapping[V, K], q: Mapping[V, K], length: float) -> Mapping[V, K]:
        """Walks grow backwards, shortest first. One that adds nothing to the shorter is cut."""
        algebra, turn = self.algebra, count()
        total, walks = dict.fromkeys(q, algebra.zero), [(0.0, next(turn), j, q[j]) for j in q]
        while walks:
            so_far, _, j, value = heapq.heappop(walks)
            shorter, total[j] = total[j], algebra.add(total[j], value)
            require_idempotence(algebra, value)
            if not same(shorter, total[j]):
                for i, weight in self.before[j].items():
                    if so_far + weight <= length:
                        longer = algebra.mul(p[i], self._over(i, j, value))
                        heapq.heappush(walks, (so_far + weight, next(turn), i, longer))
        return total


def provided(
    algebra: Semiring[K], proviso: K | None, value: K, otherwise: Aggregator[K] | None = None
) -> K:
    """The value of what may not be there. If it is not: ⊥, or a fold's value on nothing."""
    if proviso is None:
        return value
    if otherwise is None:
        return algebra.mul(proviso, value)
    if_not = algebra.mul(negation(algebra)(proviso), otherwise(()))
    return algebra.add(algebra.mul(proviso, value), if_not)


def repeated(
    step: Callable[[S], S], y: S, times: float, are_same: Callable[[S, S], bool], agents: int
) -> S:
    """step(… step(y)), so many times, or until nothing changes."""
    for done in count():
        if done == times or are_same(y, y := step(y)):
            break
        if times > MAX_HOPS and done > 2 * agents + 100:
            raise AlgebraError(f"the sum over ever longer walks does not settle. {_BOUND_THE_HOPS}")
    return y


def counts_hops(route: Route) -> bool:
    """With no bounds at all, it is the same whether length is hops or weight."""
    return not route.by_weight or (route.lo, route.hi) == (0, math.inf)


# What is refused

_BOUND_THE_HOPS = (
    "Use `reach` with a bound in hops, such as reach[0,10], or a semantics such as minmax"
)


def edges_of(trace: Trace, route: Route) -> Graph:
    """The edges that the route may follow."""
    edges = trace.graph(route.graph).within(route.weights)
    if route.by_weight and len(edges) and edges.weights.min() < 0:
        t, source, target, weight = (each[edges.weights.argmin()] for each in edges.edges())
        when = f" at step {t}" if trace.steps > 1 else ""
        raise AlgebraError(
            f"a length cannot be negative, but the edge from agent {trace.ids[source]} to "
            f"{trace.ids[target]} weighs {weight:g}{when}. Leave "
            "such edges out with `within [0,inf]`, or count hops by dropping `by weight`"
        )
    return edges


def check_walks(algebra: Semiring[K], route: Route, *, any_length: bool = False) -> None:
    """Refuse walks that cannot be summed. Unless their hops are few, a cycle must add nothing."""
    if not any_length and route.by_weight and route.lo > 0:
        raise AlgebraError(
            "`reach` by weight takes no lower bound above 0, as it would have to list every walk. "
            "Count hops, or use `escape` or `somewhere`, whose bounds are on the shortest distance"
        )
    if not any_length and route.lo > MAX_HOPS:
        raise AlgebraError(f"each hop of a lower bound takes a pass: give at most {MAX_HOPS:,}")
    claims = algebra_claims(algebra)
    cycles_add_nothing = "simple" in claims or claims >= {"add_idempotent", "mul_idempotent"}
    is_endless = any_length or route.by_weight or route.hi - route.lo > MAX_HOPS
    if is_endless and not (cycles_add_nothing and "distributive" in claims):
        raise _no_finite_sum(algebra)


def require_idempotence(algebra: Semiring[K], value: K) -> None:
    """An algebra with `neg` claims it by default, perhaps wrongly."""
    if not same(algebra.add(value, value), value):
        raise _no_finite_sum(algebra)


def _no_finite_sum(algebra: Semiring[K]) -> AlgebraError:
    return AlgebraError(
        f"under {type(algebra).__name__}, walks of any number of hops have no finite sum, as each "
        f"turn round a cycle counts again. {_BOUND_THE_HOPS}"
    )
