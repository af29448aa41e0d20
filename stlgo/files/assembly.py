"""Samples and graphs, put together on one grid."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..logic import Graph, Trace
from .archives import read_archive
from .delimited import read_table
from .disk import FileError
from .edges import edge_lists
from .grids import Grid, grid_for
from .keys import AGENT_NAMES, TIME_NAMES
from .links import graph_from
from .options import Options, radius_of
from .positions import nearness, position_columns
from .samples import SampleRows
from .tables import Table, from_frame, plain


class _Graphs:
    """The graphs asked for. Edge lists are read at once, as they have a say in the grid."""

    def __init__(self, given: Mapping[str, object], options: Options) -> None:
        self.given, self.options = given, options
        self.ready = {name: how for name, how in given.items() if isinstance(how, Graph)}
        self.radii = {name: radius_of(str(how)) for name, how in given.items() if _is_radius(how)}
        listed = (name for name in given if name not in (*self.ready, *self.radii))
        self.lists = {name: edge_lists(given[name], options) for name in listed}

    @property
    def times(self) -> list[np.ndarray]:
        return [one.times for each in self.lists.values() for one in each if one.times is not None]

    @property
    def lengths(self) -> dict[str, int]:
        """The number of steps, for the graphs that have steps but no times."""
        in_a_row = {n: len(how) for n, how in self.given.items() if isinstance(how, (list, tuple))}
        return in_a_row | {name: graph.steps for name, graph in self.ready.items()}

    def axes(self, names: Sequence[str], source: str) -> list[str]:
        return position_columns(names, self.options.position, source) if self.radii else []

    def build(self, name: str, on: "_Gridded") -> Graph | Callable[[], Graph]:
        trace, how = on.trace, self.given[name]
        if (steps := self.lengths.get(name, trace.steps)) != trace.steps:
            raise FileError(f"graph {name!r} has {steps} steps, but the trace has {trace.steps}")
        if name in self.ready:
            return self.ready[name]
        if name in self.radii:
            return nearness(trace, on.axes, self.radii[name])
        undirected = isinstance(how, str) and how.startswith("undirected:")
        return graph_from(self.lists[name], undirected, trace, on.grid, self.options)


class _Gridded(NamedTuple):
    """The samples, before the graphs are added."""

    trace: Trace
    grid: Grid
    axes: list[str]


def assemble(source: object, asked: Mapping[str, object], options: Options) -> Trace:
    graphs = _Graphs(asked, options)
    if not isinstance(source, (str, os.PathLike)):
        gridded = _from_table(from_frame(source), graphs, options)
    elif Path(source).suffix.lower() == ".npz":
        gridded = _from_archive(str(source), graphs, options)
    else:
        gridded = _from_table(_read(str(source), options), graphs, options)
    trace = gridded.trace
    return Trace(
        trace.signals,
        {**trace.graphs, **{name: graphs.build(name, gridded) for name in asked}},
        trace.present,
        ids=trace.ids,
        world=trace.world,
        times=trace.times,
        step_length=trace.step_length or gridded.grid.step_length,
    )


def _is_radius(how: object) -> bool:
    return isinstance(how, str) and not how.startswith(("file:", "undirected:"))


def _read(path: str, options: Options) -> Table:
    asked_for = filter(None, (*(options.uses or ()), options.time, options.agent))
    known = [*TIME_NAMES, *AGENT_NAMES, "x", "y", *map(plain, asked_for)]
    return read_table(path, known, options.columns, options.encoding)


def _from_table(table: Table, graphs: _Graphs, options: Options) -> _Gridded:
    rows, axes = SampleRows(table, options), graphs.axes(table.names, table.source)
    times = graphs.times if rows.times is None else [rows.times, *graphs.times]
    numbered = np.arange(max(graphs.lengths.values(), default=1))
    grid = grid_for(times or [numbered], options.step, options.time_unit, table.source)
    return _Gridded(rows.trace(grid, axes), grid, axes)


def _from_archive(path: str, graphs: _Graphs, options: Options) -> _Gridded:
    if for_tables := options.only_for_tables():
        raise FileError(f"{path} is already on a grid: leave out {', '.join(for_tables)}")
    trace = read_archive(path)
    grid = grid_for([trace.times, *graphs.times], None, options.time_unit, path)
    if grid.steps != trace.steps:
        raise FileError(f"{path}: the edges have times that the trace does not: remove them")
    return _Gridded(trace, grid, graphs.axes(list(trace.signals), path))
