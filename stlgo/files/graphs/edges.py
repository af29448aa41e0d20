"""Edge lists: from files, one file a step, data frames, matrices and networkx graphs."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..cells.times import stamps
from ..formats.detection import read_table, the_one
from ..formats.documents import Document, documents, is_many
from ..formats.frames import as_pandas, from_frame
from ..formats.headers import Expected
from ..names import EDGE_ROLES, distinct
from ..options import Options, path_in
from ..tables import Table
from .matrices import edges_of, ids_in_order, matrix_edges
from .roles import Known, Roles

_TIME_IN_A_NAME = r"\d{4}-\d\d-\d\d(?:[T_ ]\d\d(?:[-:_.]?\d\d){0,2}Z?)?$|\d+(\.\d+)?$"


class EdgeList(NamedTuple):
    """A table whose columns are named by their roles. With no time or step, it never changes."""

    table: Table
    times: np.ndarray | None = None
    """A time for each edge, or a single one for them all."""
    step: int | None = None


def steps_in(how: object) -> Sequence[object] | None:
    """The graph of each step, or None if `how` is one graph. A list of rows is one matrix."""
    if isinstance(how, np.ndarray):
        return list(how) if how.ndim == 3 else None
    if not isinstance(how, (list, tuple)):
        return None
    is_row = how and isinstance(how[0], (list, tuple, np.ndarray)) and np.ndim(how[0]) == 1
    return None if is_row else how


@frozen
class EdgeReader:
    """It reads the edge lists of the graph `name`, however they are given."""

    name: str
    known: Known
    options: Options
    account: Account

    def lists(self, how: object) -> list[EdgeList]:
        if isinstance(how, str):
            return self._from_files(path_in(how), is_matrix=how.startswith("matrix:"))
        if (steps := steps_in(how)) is not None:
            return [self._from_object(each)._replace(step=at) for at, each in enumerate(steps)]
        return [self._from_object(how)]

    @property
    def _given(self) -> Sequence[str] | None:
        return (self.options.edge_columns or {}).get(self.name)

    def _from_files(self, path: str, is_matrix: bool) -> list[EdgeList]:
        """One file; or a folder, glob or zip of files whose names end in their time."""
        usual = {name for names in EDGE_ROLES.values() for name in names}
        lines = None if self.known.roster else self.options.header_lines()  # it is the trace
        expected = Expected(usual, self._given, may_lack=True, flag="--edge-columns", lines=lines)

        def read(document: Document, is_one_step: bool) -> EdgeList:
            table = read_table(document, expected, self.options, self.account)
            return self._from_table(table, is_matrix, is_one_step)

        found = documents(path, self.account, self.options.decimal)
        if not is_many(path) and (len(found) == 1 or found[0].is_sheet):
            return [read(the_one(found, path, expected, self.account, can_join=False), False)]
        endings = [stamp[0] for each in found if (stamp := re.search(_TIME_IN_A_NAME, each.stem))]
        if len(endings) < len(found):
            raise FileError(
                f"{path}: expected files whose names end in a number or date, such as g_12.csv. "
                f"For one file, give its path: {found[0].name}"
            )
        names = from_frame(pd.DataFrame({"the file's name": endings}), path, self.account)
        times = stamps(names, names.names[0], Options(time_unit=self.options.time_unit)).by_row()
        return [read(each, True)._replace(times=times[[at]]) for at, each in enumerate(found)]

    def _from_table(self, table: Table, is_matrix: bool, is_one_step: bool) -> EdgeList:
        if not self._given:
            edges = matrix_edges(table, self.name, self.known.roster, self.options, is_matrix)
            if edges is not None:
                return EdgeList(edges)
        table = Roles(self.name, self.known, self.options, is_one_step).named(table)
        if "time" not in table.names or is_one_step:
            return EdgeList(table)
        return EdgeList(table, stamps(table, "time", self.options).by_row())

    def _from_object(self, graph: object) -> EdgeList:
        """The edges in a data frame, a networkx graph or a matrix."""
        source = f"the graph {self.name}"
        if hasattr(graph, "columns"):
            return self._from_table(self._from_frame(as_pandas(graph), source), False, False)
        if hasattr(graph, "edges") and hasattr(graph, "is_directed"):
            edges = [
                (str(a), str(b), float(w)) for a, b, w in graph.edges(data="weight", default=1)
            ]
            if not graph.is_directed():
                edges += [(b, a, w) for a, b, w in edges]
            frame = pd.DataFrame(edges, columns=["source", "target", "weight"])
        else:
            frame = self._from_matrix(graph, source)
        return EdgeList(from_frame(frame, source, self.account))

    def _from_frame(self, frame: pd.DataFrame, source: str) -> Table:
        """The index of a matrix has its ids. Columns that are only numbered are no header."""
        is_numbered = isinstance(frame.columns, pd.RangeIndex)
        if all(dtype.kind == "b" for dtype in frame.dtypes):
            frame = frame.astype(float)
        if not is_numbered and set(map(str, frame.index)) == set(map(str, frame.columns)):
            frame = frame.rename_axis("(id)")
        table = from_frame(frame, source, self.account)
        if self._given and len(self._given) != len(table.names):
            raise table.error(f"it has {len(table.names)} columns: name each in edge_columns=")
        if self._given:
            return table.with_frame(table.frame.set_axis(distinct(self._given), axis=1))
        return evolve(table, has_header=not is_numbered)

    def _from_matrix(self, graph: object, source: str) -> pd.DataFrame:
        """The edges in a matrix of NumPy or SciPy, or in a list of rows."""
        from scipy.sparse import coo_array  # it takes long to load

        if hasattr(graph, "tocoo"):
            given = graph.tocoo()
        elif isinstance(graph, (np.ndarray, list, tuple)):
            given = np.ma.filled(np.ma.asanyarray(graph), 0)
        else:
            raise FileError(f"a graph cannot be made from {type(graph).__name__}: see stlgo.load")
        if given.ndim != 2 or given.shape[0] != given.shape[1] or given.dtype.kind not in "biuf":
            raise FileError(
                f"{source} must be a matrix of numbers with a row and a column for each agent, "
                f"but is {given.shape} of {given.dtype}"
            )
        told = Table(source, pd.DataFrame(), self.account)
        ids = ids_in_order(told, self.name, given.shape[0], self.known.roster, self.options)
        matrix = coo_array(given, dtype=np.float64).tocsr().tocoo()  # repeated entries add up
        return edges_of(matrix.row, matrix.col, matrix.data, ids, ids)
