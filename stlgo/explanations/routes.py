"""Which agents force the verdict of a route operator: a route, or those who cut it off.

Everything here is about one step. Agents are columns, and values are order keys.
"""

import math
import sys
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, assert_never

import numpy as np

from ..logic import Graph
from ..logic import formulas as f
from ..logic.formulas.intervals import Route
from .forcing import firmness

if TYPE_CHECKING:  # SciPy is loaded on use, as most formulas have no route
    from scipy.sparse import csr_array

_ROUNDING = 1 + 1e-12  # a sum of weights depends on the end from which it is added


class StepGraph:
    """The edges of one step, with their lengths."""

    def __init__(self, graph: Graph, step: int, by_weight: bool) -> None:
        self.size, first = graph.agents, step * graph.agents
        edges = slice(*graph.tails.searchsorted([first, first + graph.agents]))
        self.tails, self.heads = graph.tails[edges] - first, graph.heads[edges] - first
        lengths = graph.weights[edges] if by_weight else np.ones(len(self.tails))
        # An infinite edge may be walked, but to SciPy an infinite distance means no walk.
        self.lengths = np.minimum(lengths, sys.float_info.max / (2 * self.size + 2))

    def only(self, agents: np.ndarray | int) -> np.ndarray:
        """A mask of these agents."""
        mask = np.zeros(self.size, bool)
        mask[agents] = True
        return mask

    def distances(self, starts: np.ndarray, through: np.ndarray | None = None) -> np.ndarray:
        """From the nearest start, on walks that leave only the agents in `through`."""
        return self._shortest(self.tails, self.heads, starts, through)[0]

    def ring(self, agent: int, route: Route) -> np.ndarray:
        """The mask of the agents whose shortest distance from this one is within the route's
        bounds."""
        far = self._all_to[:, agent] if route.by_weight else self.distances(self.only(agent))
        return np.asarray(np.isfinite(far) & (route.lo <= far) & (far <= route.hi))

    @cached_property
    def _all_to(self) -> np.ndarray:
        """[j, i] is from i to j. Weights are added from the far end, and round as the engine's."""
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self._matrix(self.heads, self.tails, None)))

    def walks(
        self, starts: np.ndarray, through: np.ndarray, ends: np.ndarray, lo: int, hi: float
    ) -> Iterator[list[int]]:
        """From each start, a short walk to an end, of `lo` edges or more and no longer than hi."""
        far, onward = self._shortest(self.heads, self.tails, ends, through)
        # Without a lower bound the shortest walk will do, however its weights' sum is rounded.
        arrives, first_edges = np.isfinite(far) & (far <= hi - lo), []
        for _ in range(lo):
            usable = through[self.tails] & arrives[self.heads]
            first_edges.append(np.full(self.size, -1))
            first_edges[-1][self.tails[usable]] = self.heads[usable]
            arrives = first_edges[-1] >= 0
        for start in starts.tolist():
            walk = [start]
            for leads_to in reversed(first_edges):
                walk.append(int(leads_to[walk[-1]]))
            while onward[walk[-1]] >= 0:
                walk.append(int(onward[walk[-1]]))
            yield walk

    def cut(
        self, starts: np.ndarray, through: np.ndarray, lo: int, hi: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Masks of those who stop such walks from going further, and of where the walks can end."""
        stops, front = np.zeros(self.size, bool), self.only(starts)
        for _ in range(lo):
            stops |= front & ~through & self.only(self.tails)
            front = self.only(self.heads[(front & through)[self.tails]])
        far = self.distances(front, through)
        further, budget = far[self.tails] + self.lengths, (hi - lo) * _ROUNDING
        shortcuts = (further <= budget) & (further < far[self.heads])
        stops |= ~through & self.only(self.tails[shortcuts])
        return stops, np.isfinite(far) & (far <= budget)

    def _shortest(
        self,
        sources: np.ndarray,
        targets: np.ndarray,
        starts: np.ndarray,
        through: np.ndarray | None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each agent's distance from the starts, and who comes before it: negative for nobody."""
        from scipy.sparse.csgraph import dijkstra

        if not starts.any():
            return np.full(self.size, math.inf), np.full(self.size, -1)
        matrix, indices = self._matrix(sources, targets, through), starts.nonzero()[0]
        found = dijkstra(matrix, indices=indices, min_only=True, return_predecessors=True)
        return found[0], found[1]

    def _matrix(
        self, sources: np.ndarray, targets: np.ndarray, through: np.ndarray | None
    ) -> "csr_array":
        """The edges' lengths as a sparse matrix. Give (heads, tails) to walk them backwards.

        With `through`, only the edges whose tail is in that mask are kept.
        """
        from scipy.sparse import csr_array

        usable = slice(None) if through is None else through[self.tails]
        edges = (
            self.lengths[usable],
            (sources[usable].astype(np.int32), targets[usable].astype(np.int32)),
        )
        return csr_array(edges, shape=(self.size, self.size))


class Survey(NamedTuple):
    """Why a route operator has its verdict for some agents."""

    walks: list[list[int]]
    """One for each agent whose verdict a walk shows."""
    stops: np.ndarray
    """A mask of the agents who cut the others off."""
    ends: np.ndarray
    """A mask of the agents whom the others get to, in vain."""

    def needed(self, node: f.Routed) -> list[np.ndarray]:
        """For each operand, a mask of the agents whose verdicts force the operator's."""
        before, last = self.stops.copy(), self.ends.copy()
        for walk in self.walks:
            before[walk[:-1]], last[walk[-1]] = True, True
        match routed := f.cases(node):
            case f.Reach():
                return [before, last]
            case f.Escape():
                return [before | last]
            case f.Somewhere() | f.Everywhere():
                return [last]
            case _:
                assert_never(routed)


def surveys(
    node: f.Routed,
    network: StepGraph,
    agents: np.ndarray,
    keys: np.ndarray,
    operands: Sequence[np.ndarray],
) -> Iterator[Survey]:
    """Why a route operator has its verdicts for these agents, at one step.

    `keys` are its values at those agents, and `operands` the operands' at every agent.
    """
    route, q = node.route, operands[-1]
    p: np.ndarray | None
    match routed := f.cases(node):
        case f.Reach() | f.Escape():
            p = operands[0]
        case f.Somewhere():  # anyone lets it pass
            p = None
        case f.Everywhere():  # not somewhere not
            p, keys, q = None, ~keys, ~q
        case _:
            assert_never(routed)
    if isinstance(node, f.Escape) and route.lo == 0:  # no walk is better than staying put
        walks = [[agent] for agent in agents[keys >= 0].tolist()]
        yield Survey(walks, network.only(agents[:0]), network.only(agents[keys < 0]))
    elif isinstance(node, f.Reach) or route.lo == 0:
        yield _survey(network, agents, keys, p, q, int(route.lo), route.hi)
    else:
        for at, agent in enumerate(agents.tolist()):
            ring = network.ring(agent, route)
            yield _survey(network, agents[[at]], keys[[at]], p, q, 0, math.inf, ring)


def _survey(
    network: StepGraph,
    agents: np.ndarray,
    keys: np.ndarray,
    p: np.ndarray | None,
    q: np.ndarray,
    lo: int,
    hi: float,
    ring: np.ndarray | None = None,
) -> Survey:
    """The survey of `p reach[lo,hi] q`, whose walks must end in the ring. With no p, all may pass.

    No verdict that is weaker than those asked about is used as a reason.
    """
    held, firm, anyone = keys >= 0, firmness(keys).min(), np.ones(network.size, bool)
    ring = anyone if ring is None else ring
    walks, stops, ends = [], ~anyone, ~anyone
    if held.any():
        through = anyone if p is None else p >= firm
        walks = list(network.walks(agents[held], through, ring & (q >= firm), lo, hi))
    if not held.all() and ring.any():
        stops, ends = network.cut(agents[~held], anyone if p is None else p > ~firm, lo, hi)
    return Survey(walks, stops, ends & ring & (q <= ~firm))
