"""Edge lists: in files, one file a step, data frames and networkx graphs."""

import glob
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np
import pandas as pd

from ..logic import Graph, Trace
from ..logic.limits import check_edges
from .cells import signal_cells
from .disk import FileError, warn
from .grids import Grid
from .options import Options
from .tables import Table, from_frame, read_table
from .times import time_cells

TIME_NAMES = (
    "time",
    "t",
    "timestamp",
    "step",
    "frame",
    "date",
    "datetime",
    "tick",
    "day",
    "timestep",
)
_ROLES = {
    "time": TIME_NAMES,
    "source": ("source", "src", "from", "i", "u", "sender", "origin", "node1", "agent1"),
    "target": ("target", "dst", "to", "j", "v", "receiver", "destination", "node2", "agent2"),
    "weight": ("weight", "w", "distance", "dist"),
}


class EdgeList(NamedTuple):
    """A table whose columns are named by their roles."""

    table: Table
    times: np.ndarray | None
    """None for edges that are there at every step."""
    step: int | None = None
    """Or the one step that they belong to."""
    instant: np.ndarray | None = None
    """A time that belongs on the grid even if there are no edges."""


def from_files(pattern: str, options: Options) -> list[EdgeList]:
    """One file; or a folder or glob of files whose names end in their time."""
    known = [name for names in _ROLES.values() for name in names]

    def read(path: Path) -> Table:
        return read_table(path, known, None, options.encoding, header_optional=True)

    path = Path(pattern)
    if path.is_file() or not (path.is_dir() or glob.has_magic(pattern)):
        return [from_table(read(path), options)]
    found = path.iterdir() if path.is_dir() else map(Path, glob.glob(pattern))
    paths = sorted(each for each in found if each.is_file() and not each.name.startswith("."))
    stamps = [
        re.search(r"[0-9]{4}-[0-9]{2}-[0-9]{2}$|[0-9]+(\.[0-9]+)?$", each.stem) for each in paths
    ]
    if not paths or not all(stamps):
        raise FileError(
            f"{pattern}: expected files whose names end in a number or date, such as g_12.csv"
        )
    names = from_frame(
        pd.DataFrame({"time": [stamp[0] for stamp in stamps if stamp]}), f"the names in {pattern}"
    )
    tables = [_by_role(read(each), ["source", "target", "weight"]) for each in paths]
    times = time_cells(names, "time", None, None)
    return [
        EdgeList(table, times[[at]].repeat(len(table.frame)), None, times[[at]])
        for at, table in enumerate(tables)
    ]


def from_table(table: Table, options: Options) -> EdgeList:
    table = _by_role(table, list(_ROLES) if len(table.names) > 2 else ["source", "target"])
    timed = "time" in table.names
    return EdgeList(
        table, time_cells(table, "time", options.decimal, options.date_order) if timed else None
    )


def from_networkx(graph: object, step: int | None) -> EdgeList:
    if not (hasattr(graph, "edges") and hasattr(graph, "is_directed")):
        raise FileError(f"a graph cannot be made from {type(graph).__name__}: see stlgo.load")
    edges = [
        (str(a), str(b), float(weight)) for a, b, weight in graph.edges(data="weight", default=1)
    ]
    edges += [] if graph.is_directed() else [(b, a, weight) for a, b, weight in edges]
    frame = pd.DataFrame(edges, columns=["source", "target", "weight"])
    return EdgeList(from_frame(frame, "the networkx graph"), None, step)


def _by_role(table: Table, in_order: list[str]) -> Table:
    if table.has_header:
        roles = {role: table.usual(names, f"call one {role}") for role, names in _ROLES.items()}
    else:
        roles = dict(zip(in_order, table.names, strict=False))
    columns = {column: role for role, column in roles.items() if column}
    if not {"source", "target"} <= set(columns.values()):
        raise FileError(
            f"{table.source}: an edge list needs the columns {', '.join(in_order)}; weight is "
            f"optional"
        )
    ignored = [
        name for name in table.names if name not in columns and (table.text(name) != "").any()
    ]
    if ignored and (len(columns) < len(in_order) or not table.has_header):
        warn(
            f"{table.source}: ignoring {', '.join(ignored)}. An edge list has {', '.join(in_order)}"
        )
    return attrs.evolve(table, frame=table.frame[list(columns)].rename(columns=columns))


def graph_from(
    lists: Sequence[EdgeList], undirected: bool, trace: Trace, grid: Grid, options: Options
) -> Graph:
    """The edges on the trace's grid. When resampling, an edge belongs to the step after it."""
    frames = [
        _resolved(each, trace, grid, options).assign(list=at) for at, each in enumerate(lists)
    ]
    edges = pd.concat(frames, ignore_index=True)
    if not len(edges):
        warn(f"{lists[0].table.source} gives no edges, so nobody has a neighbour in this graph")
    if undirected:
        edges = pd.concat([edges, edges.rename(columns={"source": "target", "target": "source"})])
    edges = edges.sort_values(["position", "list", "row"], kind="stable")
    same = ["position", "source", "target"]
    if options.duplicates == "error":
        edges = edges.drop_duplicates([*same, "weight"])
        for at, row in edges.loc[edges.duplicated(same), ["list", "row"]].to_numpy()[:1]:
            raise FileError(
                f"{lists[at].table.place(row)}: this edge was given before with another weight. "
                "Keep one, or give --duplicates first or last"
            )
    edges = edges.drop_duplicates(same, keep="first" if options.duplicates == "first" else "last")
    edges = edges.drop_duplicates(["step", "source", "target"], keep="last")
    step, *columns = (edges[name].to_numpy() for name in ("step", "source", "target", "weight"))
    if all(each.times is None and each.step is None for each in lists):
        check_edges(len(step) * trace.steps)
        step, columns = (
            np.arange(trace.steps).repeat(len(step)),
            [np.tile(c, trace.steps) for c in columns],
        )
    return Graph.from_edges(
        step, columns[0], columns[1], columns[2], steps=trace.steps, agents=trace.agents
    )


def _resolved(edges: EdgeList, trace: Trace, grid: Grid, options: Options) -> pd.DataFrame:
    table, columns = edges.table, dict[str, np.ndarray]()
    for end in ("source", "target"):
        codes, names = pd.factorize(table.text(end))
        columns[end] = np.array(
            [-1 if (at := trace.find(n)) is None else at for n in names], np.intp
        )[codes]
        if options.unknown_agents == "error":
            table.refuse(
                columns[end] < 0,
                end,
                "an agent that the table does not have. Add it, or give --unknown-agents drop",
            )
    rows = np.arange(len(table.frame))
    weights = np.ones(len(rows))
    if "weight" in table.names:
        weights = signal_cells(table, "weight", options.decimal, as_text=False)
        unusable = np.isnan(weights) if weights.dtype.kind == "f" else np.ones(len(rows), bool)
        table.refuse(unusable, "weight", "but an edge's weight must be a number")
    if edges.times is None or not len(rows):
        position = step = np.full(len(rows), edges.step or 0)
    else:
        position, step = grid.position(edges.times), grid.index(edges.times)
    known = (columns["source"] >= 0) & (columns["target"] >= 0)
    if edges.times is not None and trace.absent is not None and options.missing != "absent":
        idle = known & (
            trace.absent[step, columns["source"]] | trace.absent[step, columns["target"]]
        )
        for row in np.flatnonzero(idle)[:1]:
            warn(
                f"{table.place(row)}: this edge is ignored ({idle.sum()} in all), as an agent has "
                f"no sample at its time. See --step and --hold"
            )
    frame = pd.DataFrame(
        {**columns, "weight": weights, "position": position, "step": step, "row": rows}
    )
    return frame.loc[known]
