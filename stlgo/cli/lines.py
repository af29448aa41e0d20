"""A line of JSON as a step of a stream."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from ..engine.values.records import objects
from ..files.formats.lines import Agents, step_in
from ..live import Monitor, Reading
from ..live.frames import Edges
from ..logic import Graph, StlgoError
from ..logic.formulas import graphs_read, signals_read

K = TypeVar("K")


def push(
    monitor: Monitor[K], step: Mapping[str, object], radii: Mapping[str, float]
) -> list[Reading[K]]:
    """`radii` are the graphs that follow from the agents' positions."""
    agents, world, edge_lists = step_in(step)
    graphs: dict[str, Edges] = dict(edge_lists)
    for name in radii.keys() & graphs_read(monitor.formula):
        graphs[name] = Graph.radius(_positions(name, agents)[None], radii[name])
    used = signals_read(monitor.formula)
    return monitor.push(
        {name: _column(name, agents) for name in used},
        graphs,
        ids=agents,
        world={name: objects([world.get(name)]).reshape(()) for name in used},
    )


def _column(signal: str, agents: Agents) -> np.ndarray:
    return objects(own.get(signal) for own in agents.values())


def _positions(graph: str, agents: Agents) -> np.ndarray:
    axes = "xyz" if any("z" in own for own in agents.values()) else "xy"
    points = np.stack([_column(axis, agents) for axis in axes], axis=-1)
    if not all(type(each) in (int, float) for each in points.flat):
        raise StlgoError(f"graph {graph!r} needs a number for {', '.join(axes)} from every agent")
    return points
