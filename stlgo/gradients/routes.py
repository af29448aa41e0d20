"""What `semantics/routes.py` defines, in a number of passes that the values do not decide."""

import math
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from ..algebra import Aggregator, AlgebraError
from ..algebra.claims import algebra_claims
from ..compiler.backends.on_jax import number
from ..logic import Trace
from ..logic.formulas import Route
from ..logic.limits import MAX_HOPS
from ..semantics.routes import counts_hops, edges_of
from ..semantics.weighing import Weighing
from .batches import Batch, each, loop, where
from .edges import Edges
from .folding import Lists, fold_lists, fold_rows
from .methods import Methods
from .states import stepwise

K = TypeVar("K")
_MOST_PATHS = 200_000
_COUNT_HOPS = "Drop `by weight` and bound the hops, choosing the edges with `within`"


class BatchRoutes(Generic[K]):
    """Values have one axis, of sites. `some` is ⊕, and `followed` what a `where` selects."""

    def __init__(
        self,
        methods: Methods[K],
        some: Aggregator[K],
        trace: Trace,
        route: Route,
        replaced: Mapping[str, Array],
        followed: Batch | None = None,
    ) -> None:
        self.methods, self.some, self.trace, self.route = methods, some, trace, route
        self.algebra = methods.semantics.algebra
        self.zero = methods.constant(self.algebra.zero)
        is_as_given = route.graph not in replaced and followed is None
        self.fixed = edges_of(trace, route) if is_as_given else None
        """The route's edges in NumPy, or None if a `where` or replaced weights have a say."""
        edges = Edges.of(trace, route.graph, replaced, route.weights)
        self.edges = edges = edges if followed is None else edges.keeping(followed)
        self.near_ends = np.repeat(np.arange(len(edges.lists.sizes)), edges.lists.sizes)
        (weights,), is_nan = edges.weights
        lengths = lax.stop_gradient(weights) if route.by_weight else jnp.ones_like(weights)
        is_kept = True if edges.is_kept is None else edges.is_kept
        self.lengths = jnp.where(is_kept & (lengths >= 0), lengths, jnp.nan)
        """The length of each edge, or NaN if it is not to be followed."""
        is_faulty = is_nan | (is_kept & (lengths < 0))
        faults = jnp.zeros(trace.steps, bool).at[self.near_ends // trace.agents].max(is_faulty)
        self.doubt = faults.repeat(trace.agents)
        """The sites of each step at which some length is NaN or negative."""
        self.provisos: Batch | None = None
        """What each edge is worth to a walk, where edges have margins."""

    def reach(self, p: Batch, q: Batch, weighing: Weighing[K] | None) -> Batch:
        if weighing and len(self.near_ends):
            tops = self.methods.constant(self.algebra.one).spread(self.near_ends.shape)
            self.provisos = self.methods.weighed(weighing, tops, self.edges.weights)
        if counts_hops(self.route):
            return self._walks(p, q, self.route.lo, self.route.hi)
        return self._within_budget(p, q)

    def escape(self, p: Batch) -> Batch:
        columns = jnp.arange(self.trace.agents)

        def walks_to(j: Array) -> Batch:
            is_j = jnp.tile(columns == j, self.trace.steps)
            return self._walks(p, where(is_j, p, self.zero), 0, math.inf)

        return self._at_a_distance(self.some, jax.vmap(walks_to)(columns))

    def over_distances(self, fold: Aggregator[K], p: Batch) -> Batch:
        steps, agents = self.trace.shape
        by_agent = each(lambda x: x.reshape(steps, agents).T.repeat(agents, axis=1), p)
        return self._at_a_distance(fold, by_agent)

    def _at_a_distance(self, fold: Aggregator[K], values: Batch) -> Batch:
        """At each site, the fold of values[j, site] over the agents j at such a distance."""
        distances = self._distances()
        lo, hi = number(self.route.lo, float), number(self.route.hi, float)
        rows = {"value": values}, (lo <= distances) & (distances <= hi)
        programs = stepwise(self.methods, [fold], self.trace.agents)
        return fold_rows(programs, np.zeros(values.shape[1], int), lambda row: row, rows)

    def _distances(self) -> Array:
        """At [j, site], the distance to agent j, or NaN if no walk leads there (Bellman-Ford)."""
        steps, agents = self.trace.shape

        def relax(state: tuple[Array, Array]) -> tuple[Array, Array]:
            known, _ = state
            onward = known[:, self.edges.far_ends] + self.lengths
            is_reached = ~jnp.isnan(known)
            is_reached = is_reached.at[:, self.near_ends].max(~jnp.isnan(onward))
            shortest = _or_inf(known).at[:, self.near_ends].min(_or_inf(onward))
            found = jnp.where(is_reached, shortest, jnp.nan)
            return found, ~jnp.array_equal(found, known, equal_nan=True)

        own = jnp.where(np.tile(np.eye(agents, dtype=bool), steps), number(0.0, float), jnp.nan)
        return lax.while_loop(lambda state: state[1], relax, (own, jnp.asarray(True)))[0]

    def _walks(self, p: Batch, q: Batch, lo: float, hi: float) -> Batch:
        """At each site, ⊕ over the walks of lo to hi hops that keep p until they end in q."""
        methods, edges = self.methods, self.edges

        def hop(y: Batch) -> Batch:
            onward = edges.fold(methods, self.some, self._over(slice(None), y.at(edges.far_ends)))
            return methods.map(self.algebra.mul, p, onward)

        def stop_or_hop(y: Batch) -> Batch:
            return methods.map(self.algebra.add, q, hop(y))

        return _repeated(hop, _repeated(stop_or_hop, q, self._that_matter(hi - lo)), int(lo))

    def _over(self, edges: Array | slice, values: Batch) -> Batch:
        """These values, each carried back over its edge."""
        if self.provisos is None:
            return values
        provisos = each(lambda x: jnp.asarray(x)[edges], self.provisos)
        return self.methods.map(self.algebra.mul, provisos, values)

    def _that_matter(self, hops: float) -> int:
        """How many of so many hops can change a value.

        Where cycles add nothing, no walk is longer than a path, or two through one agent.
        """
        claims = algebra_claims(self.algebra)
        if claims >= {"simple", "distributive"}:
            return int(min(hops, max(self.trace.agents - 1, 0)))
        return int(hops if hops <= MAX_HOPS else 2 * self.trace.agents)

    def _within_budget(self, p: Batch, q: Batch) -> Batch:
        """⊕ over the paths that are short enough. A cycle would add nothing."""
        if "simple" not in algebra_claims(self.algebra):
            raise AlgebraError(f"for a gradient, `reach` by weight needs a lattice. {_COUNT_HOPS}")
        ends, starts, hops = self._paths()

        near_ends, mul = jnp.asarray(self.near_ends), self.algebra.mul

        def grow(found: tuple[Batch, Array], edge: Array) -> tuple[Batch, Array]:
            (value, length), is_hop = found, edge >= 0
            longer = self.methods.map(mul, p.at(near_ends[edge]), self._over(edge, value))
            return where(is_hop, longer, value), length + jnp.where(is_hop, self.lengths[edge], 0)

        found = q.at(ends), jnp.zeros(len(ends), self.lengths.dtype)
        value, length = loop(grow, found, jnp.asarray(hops)) if len(hops) else found
        is_short = length <= number(self.route.hi, float)
        lists = Lists.of(starts, len(q.doubt))
        return fold_lists(self.methods, lambda _: self.some, lists, {"value": value}, is_short)

    def _paths(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each path's end, its start, and in a column its edges from the last, padded with -1."""
        levels = self._paths_by_hops()
        ends, starts, hops = zip(*levels, strict=True)
        padded = [
            np.pad(edges, ((0, len(levels) - 1 - len(edges)), (0, 0)), constant_values=-1)
            for edges in hops
        ]
        all_ends, all_starts = np.concatenate(ends), np.concatenate(starts)
        order = all_starts.argsort(kind="stable")
        return all_ends[order], all_starts[order], np.hstack(padded)[:, order]

    def _paths_by_hops(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Item n has the ends, starts and edges of the paths of n hops, grown from their ends."""
        near, far = self.near_ends, self.edges.far_ends
        sites = np.arange(len(self.edges.lists.sizes))
        least = np.zeros(len(far)) if self.fixed is None else self.fixed.weights
        entering, fan_in = far.argsort(kind="stable"), np.bincount(far, minlength=len(sites))
        visited, hops, lengths = sites[None], np.empty((0, len(sites)), int), np.zeros(len(sites))
        levels = []
        while len(lengths):
            levels.append((visited[0], visited[-1], hops))
            ways = fan_in[visited[-1]]
            if ways.sum() + sum(len(ends) for ends, *_ in levels[1:]) > _MOST_PATHS:
                raise AlgebraError(
                    f"for a gradient, `reach` by weight lists every path, and there are more than "
                    f"{_MOST_PATHS:,}. {_COUNT_HOPS}"
                )
            path = np.repeat(np.arange(len(ways)), ways)
            first = (fan_in.cumsum() - fan_in)[visited[-1]] - (ways.cumsum() - ways)
            edge = entering[first[path] + np.arange(len(path))]
            lengths = lengths[path] + least[edge]
            goes_on = (lengths <= self.route.hi) & (visited[:, path] != near[edge]).all(axis=0)
            path, edge, lengths = path[goes_on], edge[goes_on], lengths[goes_on]
            visited = np.vstack([visited[:, path], near[edge]])
            hops = np.vstack([hops[:, path], edge])
        return levels


def _or_inf(distances: Array) -> Array:
    return jnp.where(jnp.isnan(distances), jnp.inf, distances)


def _repeated(step: Callable[[Batch], Batch], y: Batch, times: int) -> Batch:
    return loop(lambda y, _: step(y), y, jnp.arange(times)) if times else y
