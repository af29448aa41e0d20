"""One step of a stream, as a trace of one step that holds just the agents present."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..logic import AgentId, Graph, Trace, TraceError
from ..logic.errors import unknown

Edges: TypeAlias = Graph | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]
"""A graph of one step, or the agents' ids as (sources, targets) or (sources, targets, weights)."""


def frame(
    signals: Mapping[str, ArrayLike],
    graphs: Mapping[str, Edges],
    present: ArrayLike | None,
    ids: Iterable[AgentId] | None,
    world: Mapping[str, ArrayLike],
) -> Trace:
    """The step, checked, and without its absent agents."""
    rows = {name: _row(f"signal {name!r}", values) for name, values in signals.items()}
    mask = None if present is None else _row("present", present)
    if ids is None:
        sizes = [row.shape[1] for row in (*rows.values(), *([] if mask is None else [mask]))]
        sizes += [graph.agents for graph in graphs.values() if isinstance(graph, Graph)]
        if not sizes:
            raise TraceError("a step with no signals must say who is there: give ids=")
    names = None if ids is None else tuple(ids)
    agents = sizes[0] if names is None else len(names)
    built = {name: _graph(name, edges, names, agents) for name, edges in graphs.items()}
    whole = Trace(
        rows,
        built,
        mask,
        ids=names,
        world={name: _single(value) for name, value in world.items()},
        times=[0],
    )
    return whole if whole.absent is None else _only_present(whole)


def _single(value: object) -> np.ndarray:
    return np.fromiter([value.tolist() if isinstance(value, np.ndarray) else value], object)


def _row(what: str, values: ArrayLike) -> np.ndarray:
    try:
        row = np.asanyarray(values)
    except ValueError:
        row = np.empty(())
    if row.ndim != 1:
        raise TraceError(f"{what} needs a flat array with one value for each agent of this step")
    return (np.array(values, object) if row.dtype.kind == "U" else row)[None]


def _graph(name: str, edges: Edges, ids: Sequence[AgentId] | None, agents: int) -> Graph:
    if isinstance(edges, Graph):
        return edges
    if not isinstance(edges, tuple) or len(edges) not in (2, 3):
        raise TraceError(
            f"graph {name!r} must be a tuple (sources, targets) or (sources, targets, weights)"
        )
    ends = [np.asarray(end) for end in edges[:2]]
    if ids is not None and not (
        ids == tuple(range(agents)) and all(end.dtype.kind in "iu" for end in ends)
    ):
        column = {str(agent): at for at, agent in enumerate(ids)}
        try:
            ends = [
                np.array([column[str(agent)] for agent in end.ravel().tolist()], np.intp)
                for end in ends
            ]
        except KeyError as error:
            raise TraceError(
                f"graph {name!r} has an edge with an {unknown('agent', error.args[0], ids)}"
            ) from None
    weights = edges[2] if len(edges) == 3 else None
    return Graph.from_edges(
        np.zeros(ends[0].size, np.intp), ends[0], ends[1], weights, steps=1, agents=agents
    )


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
        times=[0],
    )
