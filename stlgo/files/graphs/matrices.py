"""A matrix as an edge list. Row i and column j weigh the edge from i to j, unless 0 or empty."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from stlgo.helpers.offers import Offer, offer

from ..cells.numerals import GAPS, LIKE_A_NUMBER
from ..cells.signals import signal_cells
from ..formats.rows import is_value
from ..names import UNNAMED, listed
from ..options import Options
from ..tables import Table, matches
from .rosters import Roster

_WIDEST_LIST = 4


def matrix_edges(
    table: Table, name: str, roster: Roster | None, options: Options, is_told: bool
) -> Table | None:
    """The edges of the graph `name`, or None if the table is no matrix and is not told to be."""
    if len(table.names) > len(table) and (table.text(table.names[-1]) == "").all():
        table = table.with_frame(table.frame.iloc[:, :-1])  # each row ends in a separator
    labelled = None
    if len(table):
        labelled = _labelled(table, roster) or _under_numbers(table, name, roster, options, is_told)
    if labelled:
        body, rows, columns = labelled
        table.note("graph", f"{name} is a matrix with ids. A 0 or an empty cell is no edge")
        return _edges(body, _weights(body, options), rows, columns)
    if len(table) == len(table.names) and not table.has_header and _has_numbers(table):
        weights = _weights(table, options)
        is_ordered = options.matrix_order and len(_order(roster, options) or ()) == len(table)
        if is_told or is_ordered or _is_meant(table, name, weights, roster, options):
            ids = ids_in_order(table, name, len(table), roster, options)
            return _edges(table, weights, ids, ids)
    if is_told:
        raise table.error(
            "a matrix is square, and has numbers but for any ids in its first row and column",
            offer("for a list of edges", graphs={name: f"file:{table.source}"}),
        )
    return None


def edges_of(
    i: np.ndarray, j: np.ndarray, weights: np.ndarray, rows: Sequence[str], columns: Sequence[str]
) -> pd.DataFrame:
    """The edges of the entries (i, j) that are finite and not 0. The index is each one's i."""
    ends = {"source": np.array(rows, object)[i], "target": np.array(columns, object)[j]}
    is_edge: np.ndarray = np.isfinite(weights) & (weights != 0)
    return pd.DataFrame(ends | {"weight": weights}, i).loc[is_edge]


def _edges(body: Table, weights: np.ndarray, rows: Sequence[str], columns: Sequence[str]) -> Table:
    i, j = weights.nonzero()
    frame = edges_of(i, j, weights[i, j], rows, columns)
    return evolve(body, frame=frame.set_axis(body.frame.index[frame.index]), delimiter=None)


def _labelled(table: Table, roster: Roster | None) -> tuple[Table, list[str], list[str]] | None:
    """The numbers, and the ids of their rows and columns, where the file has either or both."""

    def are_ids(names: Sequence[str]) -> bool:
        is_distinct = len(set(names)) == len(names) > 1
        return is_distinct and roster is not None and bool((roster.find(names) >= 0).all())

    def beside_first_column(whole: Table) -> tuple[Table, list[str]]:
        return whole.with_frame(whole.frame.iloc[:, 1:]), whole.text(whole.names[0]).tolist()

    width = len(table.names)
    headed = table if table.has_header else table.under_first_row()
    corner, *top = headed.names
    if len(headed) and not is_value(corner) and (len(headed) == len(top) or corner == UNNAMED):
        body, side = beside_first_column(headed)
        is_square = set(side) == set(top) and len(side) == len(top) > 1
        is_evident = corner == UNNAMED and not table.has_header and len(set(side)) == len(side)
        if (is_square or is_evident or (are_ids(side) and are_ids(top))) and _has_numbers(body):
            return body, side, top
    ids = headed.names
    is_clear = width > _WIDEST_LIST or table.has_header or not any(map(is_value, ids))
    if is_clear and len(headed) == width and are_ids(ids) and _has_numbers(headed):
        return headed, ids, ids
    if len(table) == width - 1 and not table.has_header:
        body, side = beside_first_column(table)
        if are_ids(side) and _has_numbers(body) and not any(map(is_value, side)):
            return body, side, side
    return None


def _under_numbers(
    table: Table, name: str, roster: Roster | None, options: Options, is_told: bool
) -> tuple[Table, list[str], list[str]] | None:
    """A matrix whose ids are numbers, and the ids of its rows and columns.

    Its first row or column could also be data, so the table's shape has to tell.
    """
    if (table.text(table.names[-1]) == "").all() and table.names[1:]:
        table = table.with_frame(table.frame.iloc[:, :-1])
    more_rows = len(table) - len(table.names)
    if table.has_header or abs(more_rows) > 1 or not _has_numbers(table):
        return None
    top = [table.text(column).iloc[0] for column in table.names]
    side = table.text(table.names[0]).tolist()
    if more_rows:
        ids = top if more_rows > 0 else side
    elif top == side and roster and len(roster.ids) == len(top) - 1:  # a number fills the corner
        ids = top[1:]
    else:
        return None
    are_known = (roster.find(ids) >= 0).all() if roster else is_told
    if not (are_known and len(set(ids)) == len(ids) > 1):
        return None
    body = table.with_frame(table.frame.iloc[-len(ids) :, -len(ids) :])
    if is_told or roster is None:
        return body, ids, ids
    are_ends = [roster.share_of(table, column) == 1 for column in table.names[:3]]
    could_be_list = are_ends[1] and any(are_ends[::2])
    has_signs = _has_signs(_weights(body, options))
    if could_be_list and has_signs:
        table.guess("graph", f"{name} is read as a list of edges", *_as_matrix(name, options))
    if could_be_list or not has_signs:
        return None
    told = f"{name} is read as a matrix with the ids {listed(ids)}"
    table.guess("graph", told, pin=next(iter(_as_matrix(name, options)), None))
    return body, ids, ids


def _as_matrix(name: str, options: Options) -> list[Offer]:
    """The offer to read the graph's file as a matrix, if the graph is given by its path."""
    how = options.graphs.get(name)
    if not isinstance(how, str):
        return []
    return [offer("if it is a matrix", graphs={name: f"matrix:{how.partition(':')[2]}"})]


def _has_signs(weights: np.ndarray) -> bool:
    """Whether a square looks like a matrix: its diagonal is constant, or it is symmetric."""
    filled = np.nan_to_num(weights)
    return len(set(filled.diagonal())) == 1 or np.array_equal(filled, filled.T)


def _has_numbers(table: Table) -> bool:
    number = "|".join([LIKE_A_NUMBER, *GAPS])
    return all(matches(table.text(name), number).mean() >= 0.5 for name in table.names)


def _weights(body: Table, options: Options) -> np.ndarray:
    columns = [signal_cells(body, name, options.decimal, options.gap) for name in body.names]
    for name, values in zip(body.names, columns, strict=True):
        if values.dtype.kind != "f":
            body.refuse(~matches(body.text(name), LIKE_A_NUMBER), name, "but a matrix has numbers")
    return np.stack(columns, axis=1)


def _is_meant(
    table: Table, name: str, weights: np.ndarray, roster: Roster | None, options: Options
) -> bool:
    """Whether a square of numbers is a matrix, and no list that happens to be square."""
    size, has_signs = len(weights), _has_signs(weights)
    if size < 2:
        return False
    fits = roster is None or len(roster.ids) == size
    first = 0 if size == 2 else 1  # the column of a list's sources
    ends = table.names[first : first + 2]
    names_agents = roster is None or all(roster.share_of(table, end) == 1 for end in ends)
    has_loops = (weights[:, first] == weights[:, first + 1]).any()
    is_poor_list = has_loops and (size > _WIDEST_LIST or (size > 2 and fits and has_signs))
    as_matrix = _as_matrix(name, options)
    if names_agents and not is_poor_list:
        if fits and (has_signs or has_loops):
            table.guess("graph", f"{name} is read as a list of edges", *as_matrix)
        return False
    if not (fits or has_signs):
        return False
    if fits and size <= _WIDEST_LIST:
        roles = ["source", "target"] if size == 2 else ["time", "source", "target", "weight"][:size]
        as_list = offer("for a list of edges", edge_columns={name: roles})
        table.guess(
            "graph", f"{name} is read as a matrix", as_list, pin=next(iter(as_matrix), None)
        )
    return True


def ids_in_order(
    table: Table, name: str, size: int, roster: Roster | None, options: Options
) -> list[str]:
    """The agents of a matrix that has no ids of its own."""
    ids = _order(roster, options) or list(map(str, range(size)))
    if len(set(ids)) != size or len(ids) != size:
        whose = "--matrix-order names" if options.matrix_order else "the trace has"
        raise table.error(
            f"it is a matrix for {size} agents, but {whose} {len(set(ids))}. Name each of its "
            "agents once, in its first row and column or with --matrix-order"
        )
    told = f"{name} is a matrix with no ids, so its rows and columns are {listed(ids)}"
    if roster and not options.matrix_order and roster.as_listed not in ([], ids):
        table.guess(
            "graph",
            f"{told}, though the table lists {listed(roster.as_listed)}",
            offer("if it has the table's order", matrix_order="table"),
            pin=offer(matrix_order="sorted"),
        )
    else:
        table.note("graph", f"{told}. A 0 or an empty cell is no edge")
    return ids


def _order(roster: Roster | None, options: Options) -> list[str] | None:
    """The ids in the order that `--matrix-order` asks for. None if no agents are known yet."""
    told = options.matrix_order or "sorted"
    ids = [str(each).strip() for each in (told.split(",") if isinstance(told, str) else told)]
    if ids not in (["sorted"], ["table"]):
        return ids
    if roster is None:
        return None
    return roster.as_listed if ids == ["table"] and roster.as_listed else roster.ids
