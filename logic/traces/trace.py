"""A run of a multi-agent system: signals, graphs and who is present, on one grid of steps."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from functools import cached_property, lru_cache
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ..errors import EvaluationError, TraceError, on_self, unknown
from ..formulas.intervals import UNITS
from ..formulas.nodes import AgentId
from ..limits import check_cells
from .arrays import without_gaps
from .error_bars import half_widths
from .graphs import Graph
from .ids import columns_by_name
from .samples import own_copy, samples
from .times import as_given, with_unit

_SHAPES = {
    1: "(steps,)",
    2: "(steps, agents). Use x[:, None] for one agent, or np.broadcast_to(x, (steps, agents)) "
    "for what never changes",
}


class Trace:
    """Takes copies of its arrays, so later changes to them do not reach it.

    signals: (steps, agents) arrays of numbers, Booleans or text. NaN and None are gaps.
    graphs: each a `Graph`, or a function that makes it on first use.
    present: a (steps, agents) mask. An absent agent's samples and edges are ignored.
    ids: the agents' names, by default 0, 1, ….
    world: (steps,) arrays, which formulas read as `world.name`.
    times: evenly spaced numbers or dates, by default 0, 1, ….
    step_length: what one step lasts, for bounds with units. Dates imply it.
    errors: for a signal, or "world.name", how far a sample may be from the truth. One number, or
        an array like the signal's. `intervals` and `kleene` enclose them, and others ignore them.
    """

    errors: Mapping[str, np.ndarray] = MappingProxyType({})
    """The half-widths of the error bars, for those signals that have any above 0."""

    made_up_step: str | None = None
    """The step, as `--step` takes it, if a reader chose it for want of regular stamps."""

    time_zone: str | None = None
    """The zone of the times, if a reader moved them to it."""

    def __init__(
        self,
        signals: Mapping[str, ArrayLike] | None = None,
        graphs: Mapping[str, Graph | Callable[[], Graph]] | None = None,
        present: ArrayLike | None = None,
        *,
        ids: Iterable[AgentId] | None = None,
        world: Mapping[str, ArrayLike] | None = None,
        times: ArrayLike | None = None,
        step_length: timedelta | None = None,
        errors: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self.signals: Mapping[str, np.ndarray] = _copies(signals, 2)
        self.world: Mapping[str, np.ndarray] = _copies(world, 1)
        mask = None if present is None else _mask(present)
        names = None if ids is None else _ids(ids)
        instants = None if times is None else np.array(without_gaps("times", times), ndmin=1)

        shapes: dict[str, tuple[int | None, ...]] = {
            **{f"signal {name!r}": array.shape for name, array in self.signals.items()},
            **{f"world signal {name!r}": (len(array), None) for name, array in self.world.items()},
            **{
                f"graph {n!r}": (g.steps, g.agents)
                for n, g in (graphs or {}).items()
                if isinstance(g, Graph)
            },
            "present": (None, None) if mask is None else mask.shape,
            "ids": (None, None if names is None else len(names)),
            "times": (None if instants is None else len(instants), None),
        }
        self.steps, self.agents = _agreed(shapes, 0, "steps"), _agreed(shapes, 1, "agents")
        if not self.steps:
            raise TraceError("a trace needs one step or more: give it a signal, a graph or `times`")
        check_cells(self.steps, self.agents)

        self.absent: np.ndarray | None = None if mask is None or mask.all() else ~mask
        """The opposite of `present`, or None if nobody is ever absent."""
        if names is not None:
            self.ids = names
        self._times = None if instants is None else _even(instants)
        self.step_length = _step_length(self._times, step_length)
        self.graphs = _Graphs(graphs or {}, self.shape, self.absent)
        if errors:
            self.errors = self._checked(errors)

    def _checked(self, errors: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
        signals = {**{f"world.{name}": x for name, x in self.world.items()}, **self.signals}
        found = {}
        for name, given in errors.items():
            if name not in signals:
                raise TraceError(f"an error is given for an {unknown('signal', name, signals)}")
            kind, values, is_gap = samples(signals[name])
            is_unread = np.zeros(values.shape, bool) if is_gap is None else is_gap
            if self.absent is not None and name in self.signals:
                is_unread = is_unread | self.absent
            if kind == "number":
                found[name] = half_widths(f"signal {name!r}", given, values.shape, is_unread)
            elif not is_unread.all():
                raise TraceError(f"signal {name!r} is not a number, so it takes no error")
        return {name: each for name, each in found.items() if each.any()}

    @cached_property
    def ids(self) -> tuple[AgentId, ...]:
        """The agents' names."""
        return _numbered(self.agents)

    @property
    def step_size(self) -> float:
        """A step in seconds if it has a length, and else as a difference of the times."""
        if length := self.step_length:
            rate = round(UNITS["s"] / length)  # no timedelta is a thirtieth of a second
            return 1 / rate if rate and UNITS["s"] / rate == length else length.total_seconds()
        if self._times is None or self.steps < 2:
            return 1.0
        return float((self._times[-1] - self._times[0]).astype(float) / (self.steps - 1))

    @cached_property
    def times(self) -> np.ndarray:
        """The time of each step."""
        return np.arange(self.steps) if self._times is None else self._times

    @property
    def given_times(self) -> np.ndarray | None:
        """The same, or None if the steps are only numbered."""
        return self._times

    @property
    def graphs_as_given(self) -> Mapping[str, Graph | Callable[[], Graph]]:
        """The graphs, or the functions that would make them."""
        return self.graphs._given

    @property
    def shape(self) -> tuple[int, int]:
        """(steps, agents)"""
        return self.steps, self.agents

    @property
    def present(self) -> np.ndarray:
        """A (steps, agents) mask."""
        return np.ones(self.shape, bool) if self.absent is None else ~self.absent

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The ids as text."""
        return _as_text(self.ids)

    @cached_property
    def _columns(self) -> dict[str, int]:
        return columns_by_name(self.names)

    def find(self, agent: AgentId) -> int | None:
        """The column of the agent with this id, if there is one. 7 and "7" are the same id."""
        return self._columns.get(str(agent))

    def column(self, agent: AgentId) -> int:
        """The column of the agent with this id."""
        column = self.find(agent)
        if column is None:
            raise TraceError(unknown("agent", agent, self.ids) + on_self(agent))
        return column

    def signal(self, name: str) -> np.ndarray:
        """The agents' signal of this name, or an error that lists those that there are."""
        if name in self.signals:
            return self.signals[name]
        if not self.agents:
            return np.empty(self.shape)
        if name in self.world:
            raise EvaluationError(f"{name!r} is a signal of the world: write world.{name}")
        raise EvaluationError(unknown("signal", name, self.signals) + on_self(name))

    def world_signal(self, name: str) -> np.ndarray:
        """The same for the world's."""
        if name not in self.world:
            raise EvaluationError(unknown("world signal", name, self.world))
        return self.world[name]

    def graph(self, name: str) -> Graph:
        """The graph of this name, or an error that says how to give it."""
        if name not in self.graphs:
            lacking = unknown("graph", name, self.graphs)
            raise EvaluationError(
                f"{lacking}. Give it with --graph {name}=HOW, or graphs= in Python"
            )
        return self.graphs[name]

    def with_signals(self, signals: Mapping[str, np.ndarray]) -> Trace:
        """The same trace with other signals, which are taken as they are: floats of its shape."""
        other = self._twin()
        other.signals = signals
        return other

    def _twin(self) -> Trace:
        twin = object.__new__(Trace)
        twin.__dict__ = self.__dict__.copy()  # the arrays are read-only, and can be shared
        return twin

    @property
    def has_errors(self) -> bool:
        """Whether a signal has error bars, or a graph that was given ready made does."""
        graphs = (each for each in self.graphs_as_given.values() if isinstance(each, Graph))
        return bool(self.errors) or any(graph.has_errors for graph in graphs)

    def with_errors(self, errors: Mapping[str, ArrayLike]) -> Trace:
        """The same trace, with these errors on its signals in place of any that it has."""
        other = self._twin()
        other.errors = self._checked(errors)
        return other

    def with_more(
        self,
        signals: Mapping[str, np.ndarray],
        world: Mapping[str, np.ndarray],
        graphs: Mapping[str, Graph],
    ) -> Trace:
        """The same trace with these too, taken as they are. No edge may have an absent agent."""
        other = self._twin()
        other.signals, other.world = {**self.signals, **signals}, {**self.world, **world}
        other.graphs = _Graphs({**self.graphs_as_given, **graphs}, self.shape, self.absent)
        other.graphs._built = self.graphs._built | dict(graphs)
        return other

    def with_graph(self, name: str, graph: Graph) -> Trace:
        """The same trace, with this graph under that name."""
        other = self._twin()
        other.graphs = _Graphs({**self.graphs_as_given, name: graph}, self.shape, self.absent)
        return other

    def time_text(self, step: int) -> str:
        """The time of a step, as the user would write it."""
        return as_given(self.times[step])

    def clock_text(self, step: int) -> str:
        """The time of a step, with its unit if the trace knows what its times count."""
        times = self.times
        if self.step_length is None or times.dtype.kind in "mM":
            return self.time_text(step)
        if self._times is None:
            return with_unit(times[step], self.step_size)
        if self.steps < 2:  # the times may count anything
            return self.time_text(step)
        spacing = float(times[-1] - times[0]) / (self.steps - 1)
        return with_unit(times[step], self.step_size / spacing)

    def step_text(self, step: int, last: int | None = None) -> str:
        """`step 3`, or `steps 3 to 5`, with the times if those say more."""
        steps = [step] if last is None or last == step else [step, last]
        numbers, times = (" to ".join(map(text, steps)) for text in (str, self.clock_text))
        named = f"step {numbers}" if len(steps) == 1 else f"steps {numbers}"
        zone = f" {self.time_zone}" if self.time_zone else ""
        return named if times == numbers else f"{named} (time {times}{zone})"

    def __repr__(self) -> str:
        signals = ", ".join([*self.signals, *(f"world.{name}" for name in self.world)]) or "none"
        graphs = ", ".join(self.graphs) or "none"
        size = f"{self.steps} steps, {self.agents} agents"
        return f"<Trace: {size}; signals: {signals}; graphs: {graphs}>"


class _Graphs(Mapping[str, Graph]):
    """Builds each graph on first use, without the edges of absent agents."""

    def __init__(
        self,
        given: Mapping[str, Graph | Callable[[], Graph]],
        shape: tuple[int, int],
        absent: np.ndarray | None,
    ) -> None:
        for name, graph in given.items():
            if not isinstance(graph, Graph) and not callable(graph):
                raise TraceError(
                    f"graph {name!r} is no Graph: use Graph.from_edges or Graph.from_dense"
                )
        self._given, self._shape, self._absent = dict(given), shape, absent
        self._built: dict[str, Graph] = {}

    def __getitem__(self, name: str) -> Graph:
        if name not in self._built:
            given = self._given[name]
            graph = given if isinstance(given, Graph) else given()
            if (graph.steps, graph.agents) != self._shape:
                raise TraceError(
                    f"graph {name!r} is {graph}, but the trace's shape is {self._shape}"
                )
            graph = graph if self._absent is None else graph.without(self._absent)
            self._built.setdefault(name, graph)  # another thread's, if it came first
        return self._built[name]

    def __contains__(self, name: object) -> bool:
        return name in self._given

    def __iter__(self) -> Iterator[str]:
        return iter(self._given)

    def __len__(self) -> int:
        return len(self._given)


def _copies(given: Mapping[str, ArrayLike] | None, dimensions: int) -> dict[str, np.ndarray]:
    copies = {name: own_copy(name, values) for name, values in (given or {}).items()}
    for name, array in copies.items():
        if array.ndim != dimensions:
            wanted = _SHAPES[dimensions]
            raise TraceError(f"signal {name!r} has shape {array.shape}, but needs {wanted}")
    return copies


def _mask(present: ArrayLike) -> np.ndarray:
    mask = without_gaps("present", present)
    if mask.ndim != 2 or (mask.dtype != bool and not np.isin(mask, (0, 1)).all()):
        raise TraceError("present must be a (steps, agents) array of True and False")
    return mask.astype(bool, "C")


def _ids(ids: Iterable[AgentId]) -> tuple[AgentId, ...]:
    try:
        names = tuple(str(id) if isinstance(id, str) else operator.index(id) for id in ids)
    except TypeError:
        raise TraceError("agent ids must be texts or whole numbers") from None
    if len(set(_as_text(names))) < len(names):
        twice = Counter(map(str, names)).most_common(1)[0][0]
        raise TraceError(f"two agents have the id {twice!r}: give each its own")
    return names


@lru_cache(8)  # a stream asks about the same agents at every step
def _as_text(ids: tuple[AgentId, ...]) -> tuple[str, ...]:
    return tuple(map(str, ids))


@lru_cache(8)
def _numbered(agents: int) -> tuple[AgentId, ...]:
    return tuple(range(agents))


def _agreed(shapes: Mapping[str, tuple[int | None, ...]], axis: int, unit: str) -> int:
    sizes = {size: part for part, shape in shapes.items() if (size := shape[axis]) is not None}
    if len(sizes) > 1:
        told = ", but ".join(f"{part} has {size} {unit}" for size, part in sizes.items())
        raise TraceError(f"{told}: all parts of a trace must agree")
    return next(iter(sizes), 0)


def _even(times: np.ndarray) -> np.ndarray:
    if times.dtype.kind not in "iufmM":
        try:
            times = times.astype("datetime64")
        except (TypeError, ValueError):
            raise TraceError("times must be numbers or dates") from None
    if times.shape == (1,):
        return times
    gaps = np.diff(times.astype(np.int64) if times.dtype.kind != "f" else times)
    if times.ndim != 1 or not ((gaps > 0).all() and np.allclose(gaps, gaps[:1], rtol=1e-3, atol=0)):
        raise TraceError(
            "times must rise in equal steps. stlgo.load resamples with step= and hold="
        )
    return times


def _step_length(times: np.ndarray | None, given: timedelta | None) -> timedelta | None:
    if given is not None and not (isinstance(given, timedelta) and given > timedelta(0)):
        raise TraceError(f"step_length must be a positive datetime.timedelta, but got {given!r}")
    if given is not None or times is None or times.dtype.kind not in "mM" or len(times) < 2:
        return given
    gap = times[1] - times[0]
    if np.datetime_data(gap.dtype)[0] in ("Y", "M") or gap != gap.astype("timedelta64[us]"):
        return None  # no timedelta is that long exactly
    return timedelta(microseconds=int(gap / np.timedelta64(1, "us")))
