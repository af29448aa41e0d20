"""Directed, weighted graphs that change with time, stored sparsely."""

from __future__ import annotations

from functools import cached_property, partial

import numpy as np
from attrs import evolve, frozen
from numpy.typing import ArrayLike

from ..errors import TraceError
from ..formulas.intervals import Weights
from ..limits import MAX_EDGES, check_cells, check_edges
from . import geometry, proximity
from .arrays import first_true, with_gaps, without_gaps
from .error_bars import ends_of, half_widths

_ONES = np.broadcast_to(1.0, MAX_EDGES)  # takes no memory


@frozen(eq=False, repr=False)
class Graph:
    """The edges of every step. Make one with a class method, which checks its input.

    A *site* is the number `step * agents + agent`. Edges are sorted by tail, then by head.
    """

    steps: int
    agents: int
    tails: np.ndarray
    """The site that each edge leaves."""
    heads: np.ndarray
    """The site that each edge enters."""
    weights: np.ndarray

    def __attrs_post_init__(self) -> None:
        for array in (self.tails, self.heads, self.weights):
            array.flags.writeable = False

    @classmethod
    def from_edges(
        cls,
        t: ArrayLike,
        src: ArrayLike,
        dst: ArrayLike,
        weight: ArrayLike | None = None,
        *,
        steps: int,
        agents: int,
        error: ArrayLike | None = None,
    ) -> Graph:
        """Edge e goes from agent src[e] to agent dst[e] at step t[e], and weighs 1 by default.

        `error` is how far a weight may be from the truth: one number, or one for each edge.
        """
        if error is not None:
            same_edges = partial(cls.from_edges, t, src, dst, steps=steps, agents=agents)
            errors = half_widths("the weights", error, np.shape(t))
            return same_edges(weight).with_error(same_edges(errors).weights)
        steps, agents = int(steps), int(agents)
        check_cells(steps, agents)
        t = _indices("t", t, steps)
        src, dst = _indices("src", src, agents), _indices("dst", dst, agents)
        weights = _weights(weight, len(t))
        if not len(t) == len(src) == len(dst) == len(weights):
            lengths = ", ".join(str(len(column)) for column in (t, src, dst, weights))
            raise TraceError(f"t, src, dst and weight need one entry an edge, but have {lengths}")
        base = t * agents
        tails, heads = base + src, base + dst
        code = tails * agents + dst
        if (code[1:] > code[:-1]).all():
            return cls(steps, agents, tails, heads, weights)
        order = code.argsort()
        code, sorted_weights = code[order], weights[order]
        repeated = code[1:] == code[:-1]
        if (at := first_true(repeated & (sorted_weights[1:] != sorted_weights[:-1]))) is not None:
            e = order[at]
            raise TraceError(
                f"the edge {src[e]} -> {dst[e]} at step {t[e]} has two weights, "
                f"{sorted_weights[at]} and {sorted_weights[at + 1]}: keep one"
            )
        kept = order[np.r_[True, ~repeated]]
        return cls(steps, agents, tails[kept], heads[kept], weights[kept])

    @classmethod
    def from_dense(cls, matrices: ArrayLike, *, no_edge: float = 0.0) -> Graph:
        """matrices[t, i, j] weighs the edge i -> j, unless it is `no_edge` (which may be NaN)."""
        dense = without_gaps("the array of matrices", matrices)
        if dense.ndim != 3 or dense.shape[1] != dense.shape[2] or dense.dtype.kind not in "biuf":
            raise TraceError(
                f"expected numbers of shape (steps, agents, agents), but got {dense.shape}"
            )
        edges = ~np.isnan(dense) if np.isnan(no_edge) else dense != no_edge
        t, src, dst = edges.nonzero()
        return cls.from_edges(t, src, dst, dense[edges], steps=len(dense), agents=dense.shape[1])

    @classmethod
    def radius(
        cls,
        positions: ArrayLike,
        radius: float,
        *,
        present: ArrayLike | None = None,
        geographic: bool = False,
        error: ArrayLike | None = None,
    ) -> Graph:
        """Edges both ways between agents at most `radius` apart, weighing their distance.

        `positions` is (steps, agents, dimensions). If `geographic`, they are latitude and
        longitude in degrees, and distances are metres along a great circle.
        `error` is how far a point may be from its place: one number, or (steps, agents) of them.
        """
        points, here = geometry.checked_points(positions, present, geographic)
        errors = None if error is None else half_widths("the positions", error, here.shape, ~here)
        errors = errors if errors is not None and errors.any() else None
        if radius == np.inf:
            return AllPairs(points.copy(), here, geographic, errors)
        if errors is not None and radius >= 0:
            bars = AllPairs(points, here, geographic, errors).pairs_near(radius)
            return bars.cut_off_at(radius).around(bars.possible.within(Weights(hi=radius)))
        may_change = points.flags.writeable or points.base is not None
        return NearPairs.of(points.copy() if may_change else points, here, radius, geographic)

    @classmethod
    def nearest(
        cls,
        positions: ArrayLike,
        k: int,
        *,
        present: ArrayLike | None = None,
        geographic: bool = False,
    ) -> Graph:
        """Edges from each agent to its k nearest, or to all if fewer, weighing their distance.

        So count them with `out`. Of agents that are equally far, those that come first are taken.
        """
        points, here = geometry.checked_points(positions, present, geographic)
        degrees, heads = proximity.nearest_pairs(points, here, k, geographic)
        flat = points.reshape(here.size, points.shape[2])
        ends = proximity.tails_of(degrees), heads
        return cls(here.shape[0], here.shape[1], *ends, geometry.distances(flat, *ends, geographic))

    @classmethod
    def distances(
        cls,
        positions: ArrayLike,
        *,
        present: ArrayLike | None = None,
        geographic: bool = False,
        error: ArrayLike | None = None,
    ) -> Graph:
        """Edges both ways between all agents, weighing their distance. They are made on demand."""
        return cls.radius(positions, np.inf, present=present, geographic=geographic, error=error)

    @classmethod
    def field_of_view(
        cls,
        positions: ArrayLike,
        heading: ArrayLike,
        radius: float,
        half_angle: float,
        *,
        present: ArrayLike | None = None,
    ) -> Graph:
        """i -> j where j is within `radius` and within `half_angle` radians of i's heading.

        `heading` is an angle in the x-y plane, (steps, agents), or a vector like `positions`.
        """
        near = cls.radius(positions, radius, present=present)
        points = np.asarray(with_gaps(positions), float)
        return near.where(geometry.in_view(points, heading, near.tails, near.heads, half_angle))

    @property
    def is_symmetric(self) -> bool:
        """Whether each edge is known to have its reverse, of the same weight."""
        return False

    @property
    def has_errors(self) -> bool:
        """Whether it has error bars, so that a weight or an edge may be other than it is given."""
        return False

    def error_bars(self, within: Weights) -> EdgeBars:
        """What is known of the edges. Those that cannot lie in the interval may be left out."""
        edges = self.within(within)
        return EdgeBars(edges, edges.weights, edges.weights, np.ones(len(edges), bool))

    def with_error(self, error: ArrayLike) -> Graph:
        """The same edges, where a weight may be off by so much: one number, or one an edge."""
        errors = half_widths("the weights", error, (len(self),))
        if not errors.any():
            return self
        if self.has_errors:
            raise TraceError("this graph already has error bars: give them in one place only")
        edges, (low, high) = self.weighing(self.weights), ends_of(self.weights, errors)
        return EdgeBars(edges, low, high, np.ones(len(edges), bool)).around(edges)

    def where(self, keep: np.ndarray) -> Graph:
        """Only the edges for which `keep` is true."""
        keep = without_gaps("keep", keep)
        if keep.all():
            return self
        return Graph(
            self.steps, self.agents, self.tails[keep], self.heads[keep], self.weights[keep]
        )

    def within(self, weights: Weights) -> Graph:
        """Only the edges whose weights lie in the interval."""
        return self if weights.is_everything else self.where(weights.admit(self.weights))

    def without(self, absent: np.ndarray) -> Graph:
        """Without the edges of the agents that a (steps, agents) mask marks."""
        return self.where(~(absent.take(self.tails) | absent.take(self.heads)))

    def weighing(self, weights: np.ndarray) -> Graph:
        """The same edges with these weights, which are taken as they are, and with no errors."""
        return Graph(self.steps, self.agents, self.tails, self.heads, weights)

    def unweighted(self) -> Graph:
        """The same edges, each weighing 1."""
        return self.weighing(_weights(None, len(self)))

    def out_degrees(self) -> np.ndarray:
        """How many edges leave each site."""
        return np.bincount(self.tails, minlength=self.steps * self.agents)

    def edges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """t, src, dst and weight, as `from_edges` takes them."""
        t, src = np.divmod(self.tails, max(self.agents, 1))
        return t, src, self.heads - t * self.agents, self.weights

    def __len__(self) -> int:
        return len(self.heads)

    def __repr__(self) -> str:
        return f"<Graph: {self.steps} steps, {self.agents} agents, {len(self)} edges>"


@frozen(eq=False)
class EdgeBars:
    """The edges that there may be, each with the least and the most that it may weigh."""

    possible: Graph
    """With their weights as given."""
    low: np.ndarray
    high: np.ndarray
    is_sure: np.ndarray
    """Which are there in every world."""

    def where(self, keep: np.ndarray) -> EdgeBars:
        if keep.all():
            return self
        edges = self.possible.where(keep)
        return EdgeBars(edges, self.low[keep], self.high[keep], self.is_sure[keep])

    def cut_off_at(self, radius: float) -> EdgeBars:
        """The bars of a graph that has an edge just when its weight is at most the radius."""
        return evolve(self, high=np.minimum(self.high, radius), is_sure=self.high <= radius)

    def around(self, given: Graph) -> GraphWithErrors:
        """The graph that is given so, and has these error bars."""
        edges = given.tails, given.heads, given.weights
        return GraphWithErrors(given.steps, given.agents, *edges, self)


@frozen(eq=False, repr=False)
class GraphWithErrors(Graph):
    """Its own edges are those as given, which a semantics reads unless it encloses error bars."""

    bars: EdgeBars

    @property
    def has_errors(self) -> bool:
        return True

    @property
    def _given(self) -> Graph:
        return self.weighing(self.weights)

    def error_bars(self, within: Weights) -> EdgeBars:
        return self.bars

    def where(self, keep: np.ndarray) -> Graph:
        """An edge that is not given, but may be there, stays possible."""
        dropped = self._given.where(~without_gaps("keep", keep))
        is_dropped = np.isin(_codes(self.bars.possible), _codes(dropped))
        return self.bars.where(~is_dropped).around(self._given.where(keep))

    def within(self, weights: Weights) -> Graph:
        if weights.is_everything:
            return self
        low, high = self.bars.low, self.bars.high
        is_inside = self.bars.is_sure & weights.admit(low) & weights.admit(high)
        may_be_inside = (low <= weights.hi) & (high >= weights.lo)
        bars = evolve(self.bars, is_sure=is_inside).where(may_be_inside)
        return bars.around(self._given.within(weights))

    def without(self, absent: np.ndarray) -> Graph:
        edges = self.bars.possible
        bars = self.bars.where(~(absent.take(edges.tails) | absent.take(edges.heads)))
        return bars.around(self._given.without(absent))

    def unweighted(self) -> Graph:
        edges = self.bars.possible.unweighted()
        bars = EdgeBars(edges, edges.weights, edges.weights, self.bars.is_sure)
        return bars.around(self._given.unweighted())


def _codes(graph: Graph) -> np.ndarray:
    """A number for each edge, which no other edge of such a graph has."""
    return np.asarray(graph.tails * graph.agents + graph.heads % max(graph.agents, 1))


class NearPairs(Graph):
    """A radius graph. Its tails and its weights are worked out only if they are read."""

    points: np.ndarray
    here: np.ndarray
    geographic: bool
    degrees: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray, here: np.ndarray, radius: float, geographic: bool) -> Graph:
        degrees, heads = proximity.pairs_within(points, here, radius, geographic)
        graph = cls(here.shape[0], here.shape[1], heads, heads, _weights(None, 0))
        for later in "tails", "weights":
            object.__delattr__(graph, later)
        degrees.flags.writeable = False
        vars(graph).update(points=points, here=here, geographic=geographic, degrees=degrees)
        return graph

    def __getattr__(self, name: str) -> object:
        if name == "tails":
            found = proximity.tails_of(self.degrees)
        elif name == "weights":
            flat = self.points.reshape(self.here.size, self.points.shape[2])
            found = geometry.distances(flat, self.tails, self.heads, self.geographic)
        else:
            raise AttributeError(name)
        found.flags.writeable = False
        object.__setattr__(self, name, found)
        return found

    def out_degrees(self) -> np.ndarray:
        return self.degrees if self.is_symmetric else super().out_degrees()

    @property
    def is_symmetric(self) -> bool:
        return "points" in vars(self)  # a copy by `attrs.evolve` may have any edges

    def without(self, absent: np.ndarray) -> Graph:
        is_unchanged = self.is_symmetric and not (absent & self.here).any()
        return self if is_unchanged else super().without(absent)


class AllPairs(Graph):
    """The graph of distances. It makes no pair that `within` rules out, nor any until asked."""

    points: np.ndarray
    here: np.ndarray
    geographic: bool
    errors: np.ndarray | None = None
    """How far each point may be from its place."""

    def __init__(
        self,
        points: np.ndarray,
        here: np.ndarray,
        geographic: bool,
        errors: np.ndarray | None = None,
    ) -> None:
        object.__setattr__(self, "steps", here.shape[0])
        object.__setattr__(self, "agents", here.shape[1])
        vars(self).update(points=points, here=here, geographic=geographic, errors=errors)

    @cached_property
    def _whole(self) -> Graph:
        edges = geometry.all_pairs(self.points, self.here, self.geographic)
        return Graph(self.steps, self.agents, *edges)

    def __getattr__(self, name: str) -> object:
        if name not in ("tails", "heads", "weights"):
            raise AttributeError(name)
        return getattr(self._whole, name)

    @property
    def is_symmetric(self) -> bool:
        return True

    @property
    def has_errors(self) -> bool:
        return self.errors is not None

    def error_bars(self, within: Weights) -> EdgeBars:
        return super().error_bars(within) if self.errors is None else self.pairs_near(within.hi)

    def pairs_near(self, radius: float) -> EdgeBars:
        """The pairs that may be within the radius. A distance may be off by both ends' errors."""
        assert self.errors is not None
        exact = AllPairs(self.points, self.here, self.geographic)
        pairs = exact.within(Weights(hi=max(radius, 0) + 2 * self.errors.max()))
        edges = pairs.weighing(pairs.weights)
        slack = self.errors.take(edges.tails) + self.errors.take(edges.heads)
        low, high = ends_of(edges.weights, slack)
        bars = EdgeBars(edges, np.maximum(low, 0), high, np.ones(len(edges), bool))
        return bars.where(low <= radius)

    def where(self, keep: np.ndarray) -> Graph:
        if self.errors is None:
            return super().where(keep)
        return self.pairs_near(np.inf).around(self._whole).where(keep)

    def within(self, weights: Weights) -> Graph:
        if self.errors is not None and not weights.is_everything:
            bars = self.pairs_near(weights.hi)
            return bars.around(bars.possible).within(weights)
        if weights.hi == np.inf or "_whole" in vars(self):
            return super().within(weights)
        near = NearPairs.of(self.points, self.here, max(weights.hi, 0), self.geographic)
        return near if weights.lo <= 0 <= weights.hi else near.within(weights)

    def without(self, absent: np.ndarray) -> Graph:
        return AllPairs(self.points, self.here & ~absent, self.geographic, self.errors)

    def __len__(self) -> int:
        return geometry.count_pairs(self.here)


def _indices(name: str, given: ArrayLike, limit: int) -> np.ndarray:
    array = without_gaps(name, given)
    check_edges(array.size)
    whole = array.dtype.kind in "iu" or (
        array.dtype.kind == "f" and (array == np.floor(array)).all()
    )
    if array.ndim != 1 or not whole:
        raise TraceError(
            f"{name} must be a flat array of whole numbers: positions, not names or times"
        )
    if array.size and not _all_below(array, limit):
        e = np.flatnonzero((array < 0) | (array >= limit))[0]
        raise TraceError(f"{name}[{e}] is {array[e]}, but must lie in 0 … {limit - 1}")
    return array.astype(np.intp, copy=False)


def _all_below(indices: np.ndarray, limit: int) -> bool:
    """Whether all lie in 0 … limit - 1."""
    if indices.dtype == np.intp:  # one pass: read as unsigned, a negative index is too large
        return bool(indices.view(np.uintp).max() < limit)
    return bool(indices.min() >= 0 and indices.max() < limit)


def _weights(given: ArrayLike | None, edges: int) -> np.ndarray:
    if given is None:
        return _ONES[:edges]
    array = without_gaps("weight", given)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise TraceError("weight must be a flat array of numbers, one for each edge")
    if (e := first_true(np.isnan(array))) is not None:
        raise TraceError(f"weight[{e}] is NaN: give it a number, or leave the edge out")
    return array.astype(float)
