"""Samples and graphs, put together on one grid."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import attrs
import numpy as np

from ..logic import Graph, Trace
from . import edges
from .archives import read_archive
from .disk import FileError
from .grids import grid_for
from .options import Options, radius_of
from .samples import AGENT_NAMES, Samples
from .tables import from_frame, plain, read_table

_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "lng", "long")
_ALSO_FOR_ARCHIVES = (
    "position",
    "missing",
    "uses",
    "time_unit",
    "unknown_agents",
    "encoding",
    "decimal",
)


def assemble(source: object, graphs: Mapping[str, object], options: Options) -> Trace:
    radii = {name: radius for name, how in graphs.items() if (radius := _radius(how)) is not None}
    lists = {
        name: _edge_lists(how, options)
        for name, how in graphs.items()
        if name not in radii and not isinstance(how, Graph)
    }
    edge_times = [
        t
        for each in lists.values()
        for one in each
        for t in (one.times, one.instant)
        if t is not None
    ]
    one_a_step = {name: len(how) for name, how in graphs.items() if isinstance(how, (list, tuple))}
    is_path = isinstance(source, (str, os.PathLike))
    if is_path and Path(str(source)).suffix.lower() == ".npz":
        if (
            attrs.evolve(options, **{n: getattr(Options(), n) for n in _ALSO_FOR_ARCHIVES})
            != Options()
            or options.missing == "absent"
        ):
            raise FileError(
                f"{source} is already on a grid: leave out the options that are for tables"
            )
        trace = read_archive(str(source))
        axes = _axes(list(trace.signals), options, str(source)) if radii else []
        grid = grid_for([trace.times, *edge_times], None, options.time_unit, str(source))
        if grid.steps != trace.steps:
            raise FileError(f"{source}: the edges have times that the trace does not: remove them")
    else:
        known = [
            *edges.TIME_NAMES,
            *AGENT_NAMES,
            "x",
            "y",
            *map(plain, (*(options.uses or ()), options.time or "t", options.agent or "t")),
        ]
        table = (
            read_table(str(source), known, options.columns, options.encoding)
            if is_path
            else from_frame(source)
        )
        samples = Samples(table, options)
        axes = _axes(table.names, options, table.source) if radii else []
        times = edge_times if samples.times is None else [samples.times, *edge_times]
        sized = [how.steps for how in graphs.values() if isinstance(how, Graph)] + list(
            one_a_step.values()
        )
        grid = grid_for(
            times or [np.arange(max(sized, default=1))],
            options.step,
            options.time_unit,
            table.source,
        )
        trace = samples.trace(grid, axes)

    built: dict[str, Graph | Callable[[], Graph]] = dict(trace.graphs)
    for name, how in graphs.items():
        if one_a_step.get(name, trace.steps) != trace.steps:
            raise FileError(
                f"graph {name!r} has {one_a_step[name]} steps, but the trace has {trace.steps}"
            )
        if isinstance(how, Graph):
            built[name] = how
        elif name in radii:
            built[name] = _nearness(trace, axes, radii[name])
        else:
            undirected = isinstance(how, str) and how.startswith("undirected:")
            built[name] = edges.graph_from(lists[name], undirected, trace, grid, options)
    step_length = trace.step_length or grid.step_length
    return Trace(
        trace.signals,
        built,
        trace.present,
        ids=trace.ids,
        world=trace.world,
        times=trace.times,
        step_length=step_length,
    )


def _radius(how: object) -> float | None:
    is_geometric = isinstance(how, str) and not how.startswith(("file:", "undirected:"))
    return radius_of(str(how)) if is_geometric else None


def _edge_lists(how: object, options: Options) -> list[edges.EdgeList]:
    if isinstance(how, str):
        return edges.from_files(os.path.expanduser(how.partition(":")[2]), options)
    if isinstance(how, (list, tuple)):
        return [edges.from_networkx(graph, step) for step, graph in enumerate(how)]
    if hasattr(how, "columns"):
        return [edges.from_table(from_frame(how, "the data frame of edges"), options)]
    return [edges.from_networkx(how, None)]


def _axes(names: Sequence[str], options: Options, source: str) -> list[str]:
    """The columns of positions, with latitude first if there is one."""

    def among(*usual: str) -> list[str]:
        return [name for name in names if plain(name) in usual]

    flat, globe = among("x") + among("y"), among(*_LATITUDE) + among(*_LONGITUDE)
    axes = list(options.position or (flat + among("z") if len(flat) == 2 else globe))
    if not options.position and 2 not in (len(flat), len(globe)):
        raise FileError(
            f"{source}: a radius graph needs x and y, or latitude and longitude: give --position"
        )
    return sorted(axes, key=lambda name: plain(name) not in _LATITUDE)


def _nearness(trace: Trace, axes: Sequence[str], radius: float) -> Callable[[], Graph]:
    for axis in axes:
        if axis not in trace.signals or trace.signals[axis].dtype.kind != "f":
            raise FileError(f"the position {axis!r} is no column of numbers: check --position")
    geographic = plain(axes[0]) in _LATITUDE
    positions = np.stack([trace.signals[axis] for axis in axes], axis=-1)
    return partial(Graph.radius, positions, radius, present=trace.present, geographic=geographic)
