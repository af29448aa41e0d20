"""The half of the reader that reads: samples and graphs, put together on one grid."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from attrs import evolve

from ..helpers.disk import FileError
from ..helpers.offers import Offer
from ..helpers.wording import in_natural_order
from ..logic import Graph
from ..logic.errors import unknown
from ..logic.limits import check_cells
from ..logic.traces.error_bars import from_signal
from .accounts import Account
from .archives import read_archive
from .declared import World, own_edges
from .graphs.edges import EdgeList, EdgeReader, steps_in
from .graphs.links import graph_from
from .graphs.nearness import error_of_positions
from .graphs.positions import Positions
from .graphs.roles import Known
from .graphs.rosters import Roster
from .inputs import GraphSource, Source
from .layouts.axes import position_columns
from .layouts.long import Long
from .names import listed, plain
from .options import Options, path_in
from .steps.grids import Grid, Timeline
from .steps.samples import SampleRows
from .traces import Parts

_CELLS_TO_TRY = 5_000_000


class TooLargeToTryError(Exception):
    """A trial of some options would make a trace far larger than its file."""


class Assembly:
    """First the agents, then the edge lists, which have a say in the grid, then all on the grid."""

    def __init__(self, options: Options, account: Account, is_a_trial: bool) -> None:
        self.given = graphs = options.graphs
        self.options, self.account, self.is_a_trial = options, account, is_a_trial
        self.ready = {name: how for name, how in graphs.items() if isinstance(how, Graph)}
        """The graphs that need no reading. Others follow from positions, or have listed edges."""
        self.nearness = options.nearness
        self.listed = [name for name in graphs if name not in (*self.ready, *self.nearness)]
        self.lists: dict[str, list[EdgeList]] = {}
        self.lengths = {name: graph.steps for name, graph in self.ready.items()}
        """The number of steps, for the graphs that have steps but no times."""
        for name in self.listed:
            if (steps := steps_in(graphs[name])) is not None:
                self.lengths[name] = len(steps)
        for name in set(options.edge_columns or ()) - set(self.listed):
            raise FileError(
                f"--edge-columns is for a graph {name!r}, but no edge list has that name"
            )

    def without_tables(self, sources: Sequence[Source]) -> Parts | None:
        """The trace in an archive, or in edge lists alone. None if the sources are neither."""
        first, *others = sources
        if others:
            return None
        if _suffix(first) == ".npz" and os.path.isfile(str(first)):
            path = str(first)
            parts = read_archive(path, self.options, bool(self.nearness or self.options.uses))
            if parts is not None:
                return self._from_archive(path, parts)
        if self._is_an_edge_list(first):
            return self._from_edges_alone(str(first) if _suffix(first) is not None else "the edges")
        return None

    def from_table(self, long: Long) -> Parts:
        """The trace of these samples, with the graphs that the options or the format give."""
        table, world = long.table, World(long.table, self.options)
        rows = SampleRows(long, world.options_for_samples())
        self.lists = own_edges(table, self.options)
        axes = self._axes(table.names, table.source, table.rivals)
        roster = Roster(rows.ids, table.spellings(long.agent).text.tolist() if long.agent else ())
        times = rows.all_times() + world.times + self._read_edges(Known(roster, rows.times))
        timeline = Timeline(
            times or [self._numbered()], long.unit, self.options, table.source, self.account
        )
        if table.declared and table.declared.is_on_a_grid:
            grid = timeline.grid(None)
        else:
            grid = timeline.grid(rows.spacing, [*rows.streams, *world.streams], len(rows.ids))
        if self.is_a_trial and grid.steps * len(rows.ids) > max(_CELLS_TO_TRY, 4 * len(table)):
            raise TooLargeToTryError
        parts = rows.on(grid, axes)
        keys = {"agent": long.agent, "step": long.time}
        parts = evolve(
            parts,
            world={**world.on(grid), **parts.world},
            keys={role: name for role, name in keys.items() if name and name in table.own_names},
            counts_from_start=bool(table.declared and table.declared.counts_from_start),
        )
        return self._with_graphs(parts, roster, grid, axes, table.source, table.units)

    def _from_archive(self, path: str, parts: Parts) -> Parts:
        if for_tables := self.options.only_for_tables():
            raise FileError(f"{path} is already on a grid: leave out {', '.join(for_tables)}")
        self.account.note(path, "format", f"an archive with {listed(list(parts.signals))}")
        roster, axes = Roster(parts.ids), self._axes(list(parts.signals), path)
        times = [parts.times, *self._read_edges(Known(roster, parts.times))]
        grid = Timeline(times, None, self.options, path, self.account).grid(None)
        if grid.steps != len(parts.times):
            raise FileError(f"{path}: the edges have times that the trace does not: remove them")
        if parts.step_length is None and parts.times.dtype.kind in "iuf":
            parts = evolve(parts, step_length=grid.step_length)
        return self._with_graphs(parts, roster, grid, axes, path, {})

    def _from_edges_alone(self, source: str) -> Parts:
        """Whoever is at the end of an edge is an agent, and is present throughout."""
        if self.nearness or self.options.uses:
            raise FileError(
                f"{source} lists edges, and has no signals or positions. Check a table of the "
                "agents' samples instead, and keep this file in --graph"
            )
        if self.options.columns:
            given = dict.fromkeys(self.listed, self.options.columns)
            self.options = evolve(
                self.options, edge_columns=given | dict(self.options.edge_columns or {})
            )
        times = self._read_edges(Known(None, None))
        tables = [each.table for lists in self.lists.values() for each in lists]
        ends = [table.spellings(end) for table in tables for end in ("source", "target")]
        for cells in ends:
            cells.refuse_blanks("both its ends")
        ids = in_natural_order({name for cells in ends for name in cells.text})
        if not ids:
            raise FileError(f"{source} has no rows of data")
        self.account.note(source, "agent", "each end of an edge is an agent, present throughout")
        timeline = Timeline(times or [self._numbered()], None, self.options, source, self.account)
        grid = timeline.grid(None)
        check_cells(grid.steps, len(ids))
        present = np.broadcast_to(True, (grid.steps, len(ids)))
        parts = Parts(ids=ids, times=grid.times(), present=present, step_length=grid.step_length)
        return self._with_graphs(parts, Roster(ids), grid, [], source, {})

    def _is_an_edge_list(self, source: Source) -> bool:
        """Whether the source is itself one of the graphs, and is not said to have samples."""
        has_samples = self.options.agent or "agent" in (self.options.columns or ())
        return not has_samples and any(_is_same(source, self.given[name]) for name in self.listed)

    def _axes(self, names: Sequence[str], source: str, rivals: Sequence[Offer] = ()) -> list[str]:
        """The columns of the position. There are none unless a graph follows from positions."""
        if not self.nearness:
            return []
        return position_columns(names, self.options.position, source, rivals)

    def _numbered(self) -> np.ndarray:
        """The times 0, 1, …, for a trace in which only graphs, if anything, have steps."""
        return np.arange(max(self.lengths.values(), default=1))

    def _read_edges(self, known: Known) -> list[np.ndarray]:
        """Keep the edge lists, and return their times."""
        for name in self.listed:
            reader = EdgeReader(name, known, self.options, self.account)
            self.lists[name] = reader.lists(self.given[name])
        return [one.times for each in self.lists.values() for one in each if one.times is not None]

    def _with_graphs(
        self,
        parts: Parts,
        roster: Roster,
        grid: Grid,
        axes: Sequence[str],
        source: str,
        units: Mapping[str, str],
    ) -> Parts:
        """The parts with the graphs and the error bars that the options ask for."""
        errors = dict(self.options.errors or {})
        of_graphs = {
            name: errors.pop(name) for name in errors.keys() & {*parts.graphs, *self.given}
        }
        parts = _with_signal_errors(parts, errors)
        positions = Positions(parts, axes, units, self.options, source, self.account)

        def graph(name: str) -> Graph | Callable[[], Graph]:
            if (steps := self.lengths.get(name, grid.steps)) != grid.steps:
                raise FileError(f"graph {name!r} has {steps} steps, but the trace has {grid.steps}")
            if name in self.ready:
                return self.ready[name]
            if name in self.nearness:
                return positions.graph(name, self.nearness[name])
            how = self.given.get(name)
            undirected = isinstance(how, str) and how.startswith("undirected:")
            return graph_from(
                self.lists[name], undirected, roster, parts.present, grid, self.options
            )

        graphs = {**parts.graphs, **{name: graph(name) for name in {**self.lists, **self.given}}}
        for name, error in of_graphs.items():
            if name in self.nearness:
                raise FileError(error_of_positions(name))
            if isinstance(error, str):
                raise FileError(f"the error of the graph {name!r} must be a number")
            graphs[name] = partial(_with_error, graphs[name], error)
        made_up_step = grid.exactly(1) if grid.is_made_up else parts.made_up_step
        return evolve(parts, graphs=graphs, made_up_step=made_up_step)


def _with_signal_errors(parts: Parts, errors: Mapping[str, float | str]) -> Parts:
    bars = dict(parts.errors)
    for name, error in errors.items():
        for spelling in _spellings(name, parts):
            bars[spelling] = _error(name, error, parts)
    return evolve(parts, errors=bars)


def _spellings(name: str, parts: Parts) -> list[str]:
    """This name, and any other under which the same column was read, as `V` is for `v`."""
    signals = {**{f"world.{n}": x for n, x in parts.world.items()}, **parts.signals}

    def is_the_same(other: str) -> bool:
        shorter, longer = sorted((plain(n.removeprefix("world.")) for n in (name, other)), key=len)
        return longer.endswith(shorter) and signals[name].tobytes() == signals[other].tobytes()

    return list(filter(is_the_same, signals)) if name in signals else [name]


def _error(name: str, given: float | str, parts: Parts) -> np.ndarray | float:
    """The error given for a signal: a number, or the samples of the column that it names."""
    if not isinstance(given, str):
        return given
    columns = parts.world if name.startswith("world.") else parts.signals
    if given not in columns:
        raise FileError(f"the error of {name} is in an {unknown('column', given, columns)}")
    if columns[given].dtype.kind not in "fiu":
        raise FileError(f"the error of {name} is in {given!r}, which is no column of numbers")
    return from_signal(columns[given])


def _with_error(graph: Graph | Callable[[], Graph], error: float) -> Graph:
    return (graph if isinstance(graph, Graph) else graph()).with_error(error)


def _suffix(source: Source) -> str | None:
    return Path(source).suffix.lower() if isinstance(source, (str, os.PathLike)) else None


def _is_same(source: Source, how: GraphSource) -> bool:
    if isinstance(source, (str, os.PathLike)) and isinstance(how, str):
        return os.path.realpath(source) == os.path.realpath(path_in(how))
    return source is how
