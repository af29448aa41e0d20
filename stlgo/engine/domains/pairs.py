"""The scopes of formulas on pairs: a column for each edge, or for each pair ever linked."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from attrs import define, evolve, field

from stlgo.logic import Graph, TraceError
from stlgo.logic.limits import MAX_PAIR_STEPS
from stlgo.semantics.domains import Link, Point

from .scopes import Array, Scope, library

_CELLS_IN_A_BLOCK, _EDGES_IN_A_PIECE = 1 << 20, 1 << 16
FEWER_PAIRS = (
    "Use a smaller radius or `within`, split the trace, or take `self` out from under the operator "
    "on time"
)


@define(eq=False, slots=False)
class LinkScope(Scope):
    """A scope in which each cell is about an agent, `self`, and one of its neighbours."""

    incoming: bool = field(kw_only=True)

    def of_self(self, values: Array) -> Array:
        """From an array with a column for each agent, the value of each cell's `self`."""
        raise NotImplementedError

    def of_neighbour(self, values: Array) -> Array:
        """From an array with a column for each agent, the value of each cell's neighbour."""
        raise NotImplementedError

    def sites(self) -> tuple[np.ndarray, np.ndarray]:
        """The sites of each pair's two agents: first of `self`, and then of the other."""
        raise NotImplementedError

    def of_step(self, values: Array) -> Array:
        return self.of_self(values)


@define(eq=False, slots=False)
class EdgeScope(LinkScope):
    """A scope of one row, which holds the edges of all steps. No window can be computed in it."""

    graph: Graph = field(kw_only=True)

    @property
    def shape(self) -> tuple[int, int]:
        return 1, len(self.graph)

    @property
    def not_in_trace(self) -> None:
        return None

    def sites(self) -> tuple[np.ndarray, np.ndarray]:
        tails, heads = self.graph.tails[None], self.graph.heads[None]
        return (heads, tails) if self.incoming else (tails, heads)

    def of_self(self, values: Array) -> Array:
        return self._at(values, self.sites()[0])

    def of_neighbour(self, values: Array) -> Array:
        return self._at(values, self.sites()[1])

    def _at(self, values: Array, sites: np.ndarray) -> Array:
        """The values at these sites, of an array that broadcasts to (steps, agents)."""
        if values.shape == (1, 1):
            return values
        if values.shape[1] != self.trace.agents:  # it has one value a step
            return values.reshape(-1).take(sites // self.trace.agents)
        return values.reshape(-1).take(sites if len(values) > 1 else sites % self.trace.agents)

    def point(self, site: int) -> Point:
        own_sites, other_sites = self.sites()
        step, own = divmod(own_sites.item(site), self.trace.agents)
        return step, Link(own, other_sites.item(site) % self.trace.agents, self.incoming)

    def pieces(self, *, with_weights: bool) -> Iterator["EdgeScope"]:
        """A few of the edges at a time, so that the arrays of their terms stay in the cache."""
        graph = self.graph if with_weights else self.graph.unweighted()
        for first in range(0, len(graph), _EDGES_IN_A_PIECE):
            run = slice(first, first + _EDGES_IN_A_PIECE)
            arrays = graph.tails[run], graph.heads[run], graph.weights[run]
            unselected = None if self.unselected is None else self.unselected[:, run]
            some = Graph(graph.steps, graph.agents, *arrays)
            yield evolve(self, graph=some, unselected=unselected, undecided=None, whole=None)

    @cached_property
    def codes(self) -> np.ndarray:
        """Each edge's pair, as `self * agents + other`."""
        own, other = (sites[0] % max(self.trace.agents, 1) for sites in self.sites())
        return np.asarray(own * self.trace.agents + other)


@define(eq=False, slots=False)
class PairScope(LinkScope):
    """A scope with a row for each step and a column for each pair, absent if either agent is."""

    codes: np.ndarray = field(kw_only=True)
    """The pairs, rising, as `self * agents + other`."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.trace.steps, len(self.codes)

    @cached_property
    def columns(self) -> tuple[np.ndarray, np.ndarray]:
        own, other = np.divmod(self.codes, max(self.trace.agents, 1))
        return own, other

    @property
    def not_in_trace(self) -> np.ndarray | None:
        absent = self.trace.absent
        return None if absent is None else self.of_self(absent) | self.of_neighbour(absent)

    def sites(self) -> tuple[np.ndarray, np.ndarray]:
        first = np.arange(self.trace.steps)[:, None] * self.trace.agents
        return first + self.columns[0], first + self.columns[1]

    def of_self(self, values: Array) -> Array:
        return values if values.shape[1] == 1 else values.take(self.columns[0], axis=1)

    def of_neighbour(self, values: Array) -> Array:
        return values if values.shape[1] == 1 else values.take(self.columns[1], axis=1)

    def point(self, site: int) -> Point:
        step, column = divmod(site, len(self.codes))
        return step, Link(self.columns[0].item(column), self.columns[1].item(column), self.incoming)

    def cells_of(self, edges: EdgeScope) -> np.ndarray:
        """Where each of these edges lies here, as `step * columns + column`."""
        steps = edges.sites()[0] // max(self.trace.agents, 1)
        return np.asarray(steps * len(self.codes) + self.codes.searchsorted(edges.codes))

    def to_edges(
        self, edges: EdgeScope, compute: Callable[["PairScope"], Sequence[Array | None]]
    ) -> list[Array | None]:
        """The arrays that `compute` gives for the pairs, read at these edges.

        To save memory, it is called on a block of a few pairs at a time.
        """
        steps, pairs = self.shape
        if steps * pairs > MAX_PAIR_STEPS:
            raise TraceError(
                f"{steps:,} steps × {pairs:,} pairs that are ever linked is more than the limit of "
                f"{MAX_PAIR_STEPS:,}. {FEWER_PAIRS}"
            )
        if steps * pairs <= _CELLS_IN_A_BLOCK or self.first_step is not None:
            cells = self.cells_of(edges)
            return [None if x is None else self.at(x, cells) for x in compute(self)]
        order = edges.codes.argsort(kind="stable")
        pieces = [
            [None if x is None else block.at(x, cells) for x in compute(block)]
            for block, cells in self._blocks(edges, order)
        ]
        place_in_order = np.empty_like(order)
        place_in_order[order] = np.arange(len(order))
        return [_joined(parts, place_in_order) for parts in zip(*pieces, strict=True)]

    def at(self, values: Array, cells: np.ndarray) -> Array:
        """An array's values at these cells, each given as `step * columns + column`."""
        return library(values).broadcast_to(values, self.shape).reshape(-1).take(cells)

    def _blocks(
        self, edges: EdgeScope, order: np.ndarray
    ) -> Iterator[tuple["PairScope", np.ndarray]]:
        """This scope, a few pairs at a time, each block with the cells of its own edges.

        `order` sorts the edges by their pairs.
        """
        codes, steps = edges.codes[order], edges.sites()[0][0, order] // self.trace.agents
        width = max(1, _CELLS_IN_A_BLOCK // self.trace.steps)
        for first in range(0, len(self.codes), width):
            own = self.codes[first : first + width]
            run = slice(codes.searchsorted(own[0]), codes.searchsorted(own[-1], "right"))
            cells = steps[run] * len(own) + own.searchsorted(codes[run])
            yield evolve(self, codes=own), cells[None]


def carried(values: Array, home: Scope, to: Scope) -> Array:
    """A signal of the scope `home`, as one of the scope `to`.

    An edge takes the value of its pair; or if the signal is an agent's, that of the neighbour.
    """
    if isinstance(home, PairScope) and isinstance(to, EdgeScope):
        return home.at(values, home.cells_of(to))
    if isinstance(to, LinkScope) and not isinstance(home, LinkScope):
        return to.of_neighbour(values)
    return values


def _joined(parts: Sequence[Array | None], columns: np.ndarray) -> Array | None:
    """These columns of the blocks' arrays, laid side by side. None if the blocks gave none."""
    if parts[0] is None:
        return None
    return library(*parts).concatenate(parts, axis=1)[:, columns]
