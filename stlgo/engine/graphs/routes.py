"""Routes on the graphs of all steps at once. Values are flat, with one entry a site."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Generic, TypeVar

import numpy as np

from stlgo.algebra import Aggregator, AlgebraError
from stlgo.algebra.carriers import same
from stlgo.algebra.claims import algebra_claims
from stlgo.logic import Trace
from stlgo.logic.formulas import Route
from stlgo.logic.limits import MAX_EDGE_VISITS
from stlgo.semantics.routes import Network, counts_hops, edges_of, repeated
from stlgo.semantics.weighing import Weighing

from .. import reporting
from ..folds.groups import distinct
from ..forms import ArraySemantics
from ..values.chains import ChainAlgebra
from ..values.records import objects
from . import bottlenecks
from .neighbourhoods import Arrivals, arrivals, edge_groups, neighbours

K = TypeVar("K")
_UNORDERED_PRODUCT = {"mul_idempotent", "mul_commutative"}
_PASSES_OF_A_REACH = 10  # roughly


class EndlessSearchError(AlgebraError):
    """A route would take too long."""


class Routes(Generic[K]):
    """The walks of one route. With a `weighing`, each edge has a proviso, which a walk takes on."""

    def __init__(
        self,
        forms: ArraySemantics[K],
        trace: Trace,
        route: Route,
        weighing: Weighing[K] | None = None,
    ) -> None:
        self.forms, self.algebra, self.trace, self.route = forms, forms.algebra, trace, route
        self.edges, self.provisos = edges_of(trace, route), None
        if weighing and len(self.edges):
            tops = self.algebra.one.repeat(len(self.edges))
            self.provisos = forms.weighing(weighing)(tops, self.edges.weights)

    def reach(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """At each site, the ⊕ over the route's walks of: p along the walk, ⊗ q at its end."""
        route, storage, edges = self.route, self.forms.storage, self.edges
        if counts_hops(route):
            up_to_the_rest = self._walks(p, q, route.hi - route.lo)
            hop = partial(self._hop, p)
            return repeated(hop, up_to_the_rest, route.lo, self._are_same, self.trace.agents)
        if isinstance(self.algebra, ChainAlgebra) and self.provisos is None:
            return bottlenecks.within_budget(self._arrivals, p, q, route.hi)
        listed = zip(
            edges.tails.tolist(), edges.heads.tolist(), edges.weights.tolist(), strict=True
        )
        provisos: dict[tuple[int, int], K] = {}
        if self.provisos is not None:
            ends = zip(edges.tails.tolist(), edges.heads.tolist(), strict=True)
            provisos.update(zip(ends, storage.unpack(self.provisos), strict=True))
        network = Network(self.forms.operations.algebra, listed, route, self.trace.agents, provisos)
        found = network.reach(*(dict(enumerate(storage.unpack(x))) for x in (p, q)))
        return storage.pack(objects(found.values()))

    def escape(self, p: np.ndarray) -> np.ndarray:
        """`escape p` at each site: one endless `reach` for each agent that a walk may end at."""
        algebra, agents = self.algebra, self.trace.agents
        is_simple = "simple" in algebra_claims(algebra.algebra)
        may_stay = self.route.lo == 0 and is_simple
        if may_stay and self._are_same(algebra.add(p, algebra.mul(p, p)), p):
            return p  # no walk does better than the empty one
        total = algebra.zero.repeat(len(p))
        for j, sites in self._at_a_distance(least_work=_PASSES_OF_A_REACH * len(self.edges)):
            ends_at_j = np.where(np.arange(len(p)) % agents == j, p, algebra.zero)
            found = algebra.add(total[sites], self._walks(p, ends_at_j, math.inf)[sites])
            total = _written(total, sites, found)
        return total

    def over_distances(self, fold: Aggregator[K], p: np.ndarray) -> np.ndarray:
        """At each site, the fold of p over the agents at the route's distances.

        Where it does no harm to count an agent twice, values spread a hop at a time. Otherwise it
        takes a search from each agent.
        """
        route, agents, monoid = self.route, self.trace.agents, self.forms.sliding(fold).monoid
        laws = {"add_idempotent"} if fold is self.forms.operations.some else _UNORDERED_PRODUCT
        may_repeat = algebra_claims(self.algebra.algebra) >= laws
        may_hop = route.lo == 0 and counts_hops(route)
        if may_hop and may_repeat and self._are_same(monoid.combine(p, p), p):

            def stay_or_hop(y: np.ndarray) -> np.ndarray:
                return monoid.combine(p, self._onward(fold, y))

            return repeated(stay_or_hop, p, min(route.hi, agents), self._are_same, agents)
        total = monoid.empty.repeat(len(p))
        for j, sites in self._at_a_distance():
            found = monoid.combine(total[sites], p[sites - sites % agents + j])
            total = _written(total, sites, found)
        return total

    def _walks(self, p: np.ndarray, q: np.ndarray, most_hops: float) -> np.ndarray:
        """`p reach q` over the walks of at most so many hops."""

        def stop_or_hop(y: np.ndarray) -> np.ndarray:
            return self.algebra.add(q, self._hop(p, y))

        if isinstance(self.algebra, ChainAlgebra) and self.provisos is None:
            return bottlenecks.widest(stop_or_hop, lambda: self._arrivals, p, q, most_hops)
        return repeated(stop_or_hop, q, most_hops, self._are_same, self.trace.agents)

    def _hop(self, p: np.ndarray, y: np.ndarray) -> np.ndarray:
        """p(i) ⊗ the ⊕ of y over i's neighbours."""
        some, mul = self.forms.operations.some, self.algebra.mul
        if self.provisos is None:
            return mul(p, self._onward(some, y))
        over_edges = mul(self.provisos, y[self.edges.heads])
        return mul(p, self.forms.fold(some)(edge_groups(self.edges, False), over_edges))

    def _onward(self, fold: Aggregator[K], y: np.ndarray) -> np.ndarray:
        """At each site, the fold of y over its neighbours along the route."""
        groups = neighbours(self.trace.graph(self.route.graph), False, self.route.weights)
        if not (isinstance(self.algebra, ChainAlgebra) and groups.blocks):
            return self.forms.fold(fold)(groups, y)
        extremum = self.algebra.sum if fold is self.forms.operations.some else self.algebra.product
        found = extremum.empty.repeat(len(y))
        found[groups.owners] = np.concatenate(
            [extremum.reduce(m, len(m)) for m in groups.matrices(y)]
        )
        return found

    def _are_same(self, x: np.ndarray, y: np.ndarray) -> bool:
        if x.dtype == y.dtype and not x.dtype.hasobject:
            return x.tobytes() == y.tobytes()
        return all(map(same, self.forms.storage.unpack(x), self.forms.storage.unpack(y)))

    @cached_property
    def _arrivals(self) -> Arrivals:
        return arrivals(self.edges)

    def _at_a_distance(self, least_work: int = 0) -> Iterator[tuple[int, np.ndarray]]:
        """For each agent j, the sites whose shortest distance to j is in the route's interval.

        `least_work` is what the caller will spend on each agent, in edges visited.
        """
        (steps, agents), route, edges = self.trace.shape, self.route, self._arrivals
        distance, work = np.full(steps * agents, np.nan), 0  # NaN is no distance
        for j in reporting.paced(range(agents), agents, "A search from every agent"):
            nearer = np.arange(steps) * agents + j
            seen, distance[nearer] = [nearer], 0
            while len(nearer):
                into, at = edges.into(nearer)
                offered = distance[nearer][into] + (edges.weights[at] if route.by_weight else 1)
                tails, work = edges.tails[at], work + len(at)
                is_nearer = (offered <= route.hi) & ~(offered >= distance[tails])
                np.fmin.at(distance, tails[is_nearer], offered[is_nearer])
                nearer = distinct(tails[is_nearer])
                seen.append(nearer)
            sites = distinct(np.concatenate(seen))
            far_enough = sites[distance[sites] >= route.lo]
            distance[sites] = np.nan
            if len(far_enough):
                work += least_work
                yield j, far_enough
            _refuse_endless_search(work * agents // max(j + 1, 16))


def _written(total: np.ndarray, sites: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The totals with these values at these sites, in a type that can hold both."""
    total = total.astype(np.promote_types(total.dtype, values.dtype), copy=False)
    total[sites] = values
    return total


def _refuse_endless_search(foreseen: int) -> None:
    if foreseen > MAX_EDGE_VISITS:
        raise EndlessSearchError(
            f"it takes a search from every agent, which would visit about {foreseen:,} edges, "
            f"and the limit is {MAX_EDGE_VISITS:,}. Use `reach`, or `somewhere` with a lower "
            "bound of 0 hops; lower the upper bound; or split the trace"
        )
