"""A line of JSON as a step of a stream."""

from collections.abc import Collection, Mapping
from typing import TypeVar

import numpy as np

from ..engine.values.records import objects
from ..files.formats.lines import Agents, step_in
from ..files.graphs.nearness import Nearness
from ..live import Monitor, Reading
from ..live.frames import Edges
from ..logic import StlgoError
from ..logic.errors import unknown
from ..logic.formulas import graphs_read, signals_read
from ..logic.traces.arrays import first_true
from ..logic.traces.geometry import FARTHEST, error_of_place

K = TypeVar("K")


def push(
    monitor: Monitor[K], step: Mapping[str, object], nearness: Mapping[str, Nearness]
) -> list[Reading[K]]:
    """Give a line's step to the monitor. `nearness` has the graphs that follow from positions."""
    agents, world, edge_lists = step_in(step)
    graphs: dict[str, Edges] = dict(edge_lists)
    followed, used = graphs_read(monitor.formula), signals_read(monitor.formula)
    errors = {name: error for name, error in monitor.errors.items() if name not in followed}
    if errors:
        columns = {error for error in errors.values() if isinstance(error, str)}
        _refuse_unknown((errors.keys() - used) | columns, agents, world)
        used = {*used, *(name.removeprefix("world.") for name in errors), *columns}
    for name in nearness.keys() & followed:
        points = _positions(name, agents)
        error = _error_of_place(errors, agents, "xyz"[: points.shape[1]]) if errors else None
        graphs[name] = nearness[name].graph(agents, points[None], error)
    return monitor.push(
        {name: _column(name, agents) for name in used},
        graphs,
        ids=agents,
        world={name: objects([world.get(name)]).reshape(()) for name in used},
    )


def _refuse_unknown(noisy: Collection[str], agents: Agents, world: Collection[str]) -> None:
    """Refuse an --error for no signal: a misspelt name would leave the true one with no
    error bar."""
    known = {name for own in agents.values() for name in own} | {f"world.{x}" for x in world}
    for name in noisy if agents else ():
        if name not in known and name not in world:
            raise StlgoError(f"--error names an {unknown('signal', name, known)}")


def _error_of_place(errors: Mapping[str, float | str], agents: Agents, axes: str) -> np.ndarray:
    of_axes = (errors.get(axis, 0.0) for axis in axes)
    return error_of_place([_column(x, agents) if isinstance(x, str) else x for x in of_axes])


def _column(signal: str, agents: Agents) -> np.ndarray:
    return objects([own.get(signal) for own in agents.values()])


def _positions(graph: str, agents: Agents) -> np.ndarray:
    axes = "xyz" if any("z" in own for own in agents.values()) else "xy"
    points = np.stack([_column(axis, agents) for axis in axes], axis=-1)
    if not set(map(type, points.flat)) <= {int, float}:
        raise StlgoError(f"graph {graph!r} needs a number for {', '.join(axes)} from every agent")
    with np.errstate(invalid="ignore"):
        is_usable = (np.abs(points) <= FARTHEST).all(axis=1)
    if (column := first_true(~is_usable)) is not None:
        raise StlgoError(f"agent {list(agents)[column]} has no usable position for graph {graph!r}")
    return points
