"""One step of a stream, as a trace of one step that holds just the agents present."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from ..logic import AgentId, Graph, Trace, TraceError
from ..logic.errors import unknown
from ..logic.traces.arrays import with_gaps, without_gaps

Edges: TypeAlias = Graph | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]
"""A graph of one step, or the agents' ids as (sources, targets) or (sources, targets, weights)."""
_FLOATS = np.dtype(float)


def frame(
    signals: Mapping[str, ArrayLike],
    graphs: Mapping[str, Edges],
    present: ArrayLike | None,
    ids: Iterable[AgentId] | None,
    world: Mapping[str, ArrayLike],
    step_length: timedelta | None = None,
) -> Trace:
    """What `push` was given, checked, as a trace of one step without its absent agents."""
    widths = [_width(f"signal {name!r}", values) for name, values in signals.items()]
    if present is not None:
        widths.append(_width("present", present))
    widths += [graph.agents for graph in graphs.values() if isinstance(graph, Graph)]
    if ids is None and not widths:
        raise TraceError("a step with no signals must say who is there: give ids=")
    names = None if ids is None else tuple(ids)
    agents = widths[0] if names is None else len(names)
    whole = Trace(
        {name: _one_step(values) for name, values in signals.items()},
        {name: _graph(name, edges, names, agents) for name, edges in graphs.items()},
        None if present is None else _one_step(present),
        ids=names,
        world={name: _one_step(value) for name, value in world.items()},
        times=[0],
        step_length=step_length,
    )
    return whole if whole.absent is None else _only_present(whole)


def like(last: Trace, signals: Mapping[str, ArrayLike]) -> Trace | None:
    """A quick frame with the last one's agents; or None unless each signal is an array
    of floats."""
    shape, rows = (last.agents,), {}
    for name, values in signals.items():
        if type(values) is not np.ndarray or values.shape != shape or values.dtype != _FLOATS:
            return None
        rows[name] = values.copy()[None]
    return last.with_signals(rows) if rows else None


def _one_step(values: ArrayLike) -> ArrayLike:
    """The values with an axis of steps. A list stays one, so that `Trace` sees what it holds."""
    if isinstance(values, np.ndarray):
        return values[None]
    return cast(ArrayLike, [values])  # cast: ArrayLike has no mixed nesting


def _width(what: str, values: ArrayLike) -> int:
    """How many agents a flat array is for. Any other shape is refused, as `what`."""
    with suppress(ValueError):
        shape = values.shape if isinstance(values, np.ndarray) else np.shape(with_gaps(values))
        if len(shape) == 1:
            return int(shape[0])
    raise TraceError(f"{what} needs a flat array with one value for each agent of this step")


def _graph(name: str, edges: Edges, ids: Sequence[AgentId] | None, agents: int) -> Graph:
    """A step's edges, as they were given to `push`, as a graph on the agents' columns."""
    if isinstance(edges, Graph):
        return edges
    if not isinstance(edges, tuple) or len(edges) not in (2, 3):
        raise TraceError(
            f"graph {name!r} must be a tuple (sources, targets) or (sources, targets, weights)"
        )
    sources, targets = (_columns(name, end, ids) for end in edges[:2])
    weights = edges[2] if len(edges) == 3 else None
    step = np.zeros(sources.size, np.intp)
    return Graph.from_edges(step, sources, targets, weights, steps=1, agents=agents)


def _columns(name: str, given: ArrayLike, ids: Sequence[AgentId] | None) -> np.ndarray:
    """One end of each edge, from the agents' ids to their columns."""
    ends = without_gaps(f"graph {name!r}", given)
    if ids is None or (ends.dtype.kind in "iu" and ids == tuple(range(len(ids)))):
        return ends
    column = {str(agent): at for at, agent in enumerate(ids)}
    try:
        return np.array([column[str(agent)] for agent in ends.ravel().tolist()], np.intp)
    except KeyError as error:
        stranger = unknown("agent", error.args[0], ids)
        raise TraceError(f"graph {name!r} has an edge with an {stranger}") from None


def _only_present(trace: Trace) -> Trace:
    here = trace.present[0]
    column, agents = here.cumsum() - 1, int(here.sum())
    return Trace(
        {name: values[:, here] for name, values in trace.signals.items()},
        {
            name: Graph(1, agents, column[g.tails], column[g.heads], g.weights)
            for name, g in trace.graphs.items()
        },
        ids=[agent for agent, is_here in zip(trace.ids, here, strict=True) if is_here],
        world=trace.world,
        step_length=trace.step_length,
        times=[0],
    )
