"""Edge lists: in files, one file a step, data frames and networkx graphs."""

import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from attrs import evolve

from .delimited import read_table
from .disk import FileError, warn
from .keys import TIME_NAMES
from .options import Options
from .tables import Table, from_frame
from .times import time_cells

_ROLES = {
    "time": TIME_NAMES,
    "source": ("source", "src", "from", "i", "u", "sender", "origin", "node1", "agent1"),
    "target": ("target", "dst", "to", "j", "v", "receiver", "destination", "node2", "agent2"),
    "weight": ("weight", "w", "distance", "dist"),
}
_UNTIMED = ["source", "target", "weight"]
_TIME_IN_A_NAME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}$|[0-9]+(\.[0-9]+)?$"


class EdgeList(NamedTuple):
    """A table whose columns are named by their roles. With no time or step, it never changes."""

    table: Table
    times: np.ndarray | None = None
    """A time for each edge, or a single one for them all."""
    step: int | None = None


def edge_lists(how: object, options: Options) -> list[EdgeList]:
    """From `file:PATH` or `undirected:PATH`, a data frame, or networkx graphs."""
    if isinstance(how, str):
        return _from_files(os.path.expanduser(how.partition(":")[2]), options)
    if isinstance(how, (list, tuple)):
        return [EdgeList(_from_networkx(graph), step=step) for step, graph in enumerate(how)]
    if hasattr(how, "columns"):
        return [_from_table(from_frame(how, "the data frame of edges"), options)]
    return [EdgeList(_from_networkx(how))]


def _from_files(pattern: str, options: Options) -> list[EdgeList]:
    """One file; or a folder or glob of files whose names end in their time."""

    def read(path: Path) -> Table:
        known = [name for names in _ROLES.values() for name in names]
        return read_table(path, known, None, options.encoding, header_optional=True)

    path = Path(pattern)
    if path.is_file() or not (path.is_dir() or glob.has_magic(pattern)):
        return [_from_table(read(path), options)]
    found = path.iterdir() if path.is_dir() else map(Path, glob.glob(pattern))
    paths = sorted(each for each in found if each.is_file() and not each.name.startswith("."))
    stamps = [stamp[0] for each in paths if (stamp := re.search(_TIME_IN_A_NAME, each.stem))]
    if not paths or len(stamps) < len(paths):
        raise FileError(
            f"{pattern}: expected files whose names end in a number or date, such as g_12.csv"
        )
    names = from_frame(pd.DataFrame({"time": stamps}), f"the names in {pattern}")
    times = time_cells(names, "time", None, None)
    return [EdgeList(_by_role(read(each), _UNTIMED), times[[at]]) for at, each in enumerate(paths)]


def _from_table(table: Table, options: Options) -> EdgeList:
    table = _by_role(table, list(_ROLES) if len(table.names) > 2 else ["source", "target"])
    if "time" not in table.names:
        return EdgeList(table)
    return EdgeList(table, time_cells(table, "time", options.decimal, options.date_order))


def _from_networkx(graph: object) -> Table:
    if not (hasattr(graph, "edges") and hasattr(graph, "is_directed")):
        raise FileError(f"a graph cannot be made from {type(graph).__name__}: see stlgo.load")
    edges = [(str(a), str(b), float(w)) for a, b, w in graph.edges(data="weight", default=1)]
    edges += [] if graph.is_directed() else [(b, a, w) for a, b, w in edges]
    return from_frame(pd.DataFrame(edges, columns=_UNTIMED), "the networkx graph")


def _by_role(table: Table, in_order: Sequence[str]) -> Table:
    """The columns by their header if there is one, and else in this order."""
    if table.has_header:
        found = {role: table.usual(names, f"call one {role}") for role, names in _ROLES.items()}
    else:
        found = dict(zip(in_order, table.names, strict=False))
    role_of = {column: role for role, column in found.items() if column}
    expected = f"an edge list has the columns {', '.join(in_order)}, and weight is optional"
    if not {"source", "target"} <= set(role_of.values()):
        raise FileError(f"{table.source}: {expected}")
    ignored = [n for n in table.names if n not in role_of and (table.text(n) != "").any()]
    if ignored and (len(role_of) < len(in_order) or not table.has_header):
        warn(f"{table.source}: ignoring {', '.join(ignored)}, as {expected}")
    return evolve(table, frame=table.frame[list(role_of)].rename(columns=role_of))
