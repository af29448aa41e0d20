"""Who is counted: an agent's neighbours, or all the agents present."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from stlgo.logic import Graph, Trace
from stlgo.logic.formulas.intervals import Weights

from ..domains.pairs import LinkScope
from ..folds.groups import Groups

T = TypeVar("T")
_KEPT_FOR_A_GRAPH = 8
_kept, _keeping = WeakKeyDictionary[Graph, dict[Hashable, object]](), Lock()


def kept_with(graph: Graph, key: Hashable, make: Callable[[], T]) -> T:
    """`make()`, which is kept under this key while the graph lives. Two threads may
    both make it."""
    with _keeping:
        kept = _kept.get(graph) or _kept.setdefault(graph, {})
        found = kept.get(key)
    if found is None:
        found = make()
        with _keeping:
            if len(kept) >= _KEPT_FOR_A_GRAPH:
                kept.clear()
            kept[key] = found
    return cast(T, found)  # cast: a key always goes with one kind of `make`


def neighbours(graph: Graph, incoming: bool, weights: Weights) -> Groups:
    """For every site, the group of its neighbours' sites, along edges with these weights."""
    return _arrangement(graph, incoming and not graph.is_symmetric, weights)


def edges_around(graph: Graph, incoming: bool) -> tuple[Groups, np.ndarray]:
    """The edges of every site, by their numbers; and the site at each edge's far end."""
    incoming = incoming and not graph.is_symmetric
    return _arrangement(graph, incoming, None), graph.tails if incoming else graph.heads


def edge_groups(graph: Graph, incoming: bool) -> Groups:
    """A graph's neighbourhoods, as groups in which an edge is never taken for its reverse."""
    return _arrangement(graph, incoming, None)


def degrees(graph: Graph, incoming: bool) -> np.ndarray:
    """How many edges enter each site, or leave it."""

    def counted() -> np.ndarray:
        if incoming:
            return np.bincount(graph.heads, minlength=graph.steps * graph.agents)
        return graph.out_degrees()

    return kept_with(graph, ("degrees", incoming), counted)


def edges_at(scope: LinkScope, name: str, weights: Weights) -> tuple[np.ndarray, np.ndarray]:
    """Whether each cell's pair is linked in the named graph by an edge with these weights; and if
    so, that edge's position among all such edges."""
    graph, agents = scope.trace.graph(name), max(scope.trace.agents, 1)

    def coded() -> np.ndarray:
        within = graph.within(weights)
        return np.append(within.tails * agents + within.heads % agents, np.iinfo(np.intp).max)

    codes = kept_with(graph, ("codes", weights), coded)
    own, other = scope.sites()
    source, target = (other, own) if scope.incoming else (own, other)
    wanted = source * agents + target % agents
    at = codes.searchsorted(wanted)
    return codes[at] == wanted, at


class Arrivals(NamedTuple):
    """A graph's edges, sorted by the site that they enter. Those into site s begin at
    `starts[s]`."""

    starts: np.ndarray
    tails: np.ndarray
    weights: np.ndarray

    def into(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each edge into one of these sites: which of them, and the edge's position here."""
        first = self.starts[sites]
        sizes = self.starts[sites + 1] - first
        into = np.arange(len(sites)).repeat(sizes)
        return into, np.arange(len(into)) + (first + sizes - sizes.cumsum())[into]


def arrivals(graph: Graph) -> Arrivals:
    def sort() -> Arrivals:
        heads, order = _sorted_together(graph.heads, np.arange(len(graph)), graph)
        starts = np.r_[0, np.bincount(heads, minlength=graph.steps * graph.agents).cumsum()]
        return Arrivals(starts, graph.tails[order], graph.weights[order])

    return kept_with(graph, "arrivals", sort)


def count_absent(trace: Trace) -> int:
    """At how many sites the agent is absent."""
    return 0 if trace.absent is None else int(np.count_nonzero(trace.absent))


def teams(trace: Trace, steps: np.ndarray) -> Groups:
    """For each of these steps, the sites of the agents present."""
    return present_in(trace.present, steps)


def present_in(present: np.ndarray, rows: np.ndarray) -> Groups:
    """For each of these rows of a mask, the group of the sites at which it is set."""
    owner, column = present[rows].nonzero()
    return Groups.of(len(rows), owner, rows[owner] * present.shape[1] + column)


def _arrangement(graph: Graph, incoming: bool, weights: Weights | None) -> Groups:
    return kept_with(graph, (incoming, weights), lambda: _arrange(graph, incoming, weights))


def _arrange(graph: Graph, incoming: bool, weights: Weights | None) -> Groups:
    """A group for every site. Its members are the far ends of the edges that have these weights; or
    if `weights` is None, the numbers of all its edges."""
    sites = graph.steps * graph.agents
    graph = graph if weights is None else graph.within(weights)
    far_ends = graph.tails if incoming else graph.heads
    member = np.arange(len(graph)) if weights is None else far_ends
    if incoming:
        return Groups.of(sites, *_sorted_together(graph.heads, member, graph))
    if graph.is_symmetric:  # it knows its degrees, and has not listed its tails
        return Groups.of_sizes(graph.out_degrees(), member)
    return Groups.of(sites, graph.tails, member)


def _sorted_together(
    owner: np.ndarray, member: np.ndarray, graph: Graph
) -> tuple[np.ndarray, np.ndarray]:
    """Both arrays, sorted by owner and then member: as one integer, which beats an argsort."""
    bits = max(graph.steps * graph.agents, len(graph.tails)).bit_length()
    pairs = owner << bits
    pairs |= member
    pairs.sort()
    member = pairs & ((1 << bits) - 1)
    pairs >>= bits
    return pairs, member
