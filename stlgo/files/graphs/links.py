"""From edge lists to a graph on the trace's steps and agents."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer

from ...logic import Graph
from ...logic.limits import check_edges
from ..cells.numerals import LIKE_A_NUMBER
from ..cells.signals import signal_cells
from ..options import Options
from ..steps.grids import Grid
from ..steps.streams import step_at_or_after
from ..tables import Table
from .edges import EdgeList
from .lasting import goes_up, while_up
from .rosters import Roster


def graph_from(
    lists: Sequence[EdgeList],
    undirected: bool,
    roster: Roster,
    present: np.ndarray,
    grid: Grid,
    options: Options,
) -> Graph:
    """The graph of these lists. An edge between steps belongs to the later one."""
    located = [_located(each, roster, present, grid, options) for each in lists]
    edges = pd.concat([each.assign(list=n) for n, each in enumerate(located)], ignore_index=True)
    first, (steps, agents) = lists[0].table, present.shape
    if not len(edges):
        first.guess("graph", "it gives no edges, so nobody has a neighbour in this graph")
    if undirected:
        edges = pd.concat([edges, edges.rename(columns={"source": "target", "target": "source"})])
    is_log = any("state" in each.table.names for each in lists)
    if is_log:
        edges = while_up(edges, steps, first)
    else:
        edges = _one_a_step(_one_a_time(edges, lists, options.duplicates), first, grid)
    t, src, dst, weight = (edges[n].to_numpy() for n in ("step", "source", "target", "weight"))
    if not is_log and all(each.times is None and each.step is None for each in lists):
        check_edges(len(edges) * steps)
        t = np.arange(steps).repeat(len(edges))
        src, dst, weight = (np.tile(column, steps) for column in (src, dst, weight))
    return Graph.from_edges(t, src, dst, weight, steps=steps, agents=agents)


def _one_a_step(timed: pd.DataFrame, table: Table, grid: Grid) -> pd.DataFrame:
    """The edges with only the latest weight that each has within a step."""
    edges = timed.drop_duplicates(["step", "source", "target"], keep="last")
    dropped = len(timed.drop_duplicates(["step", "source", "target", "weight"])) - len(edges)
    if dropped:
        effect = f"drops {dropped:,} of {len(timed):,} edges"
        finer = offer("to keep more", step=grid.exactly(1 / 2), between="hold")
        table.lose("graph", f"resampling {effect}, for later weights", effect, finer)
    return edges


def _one_a_time(edges: pd.DataFrame, lists: Sequence[EdgeList], duplicates: str) -> pd.DataFrame:
    """In order of time, with each edge once for each time."""
    edges = edges.sort_values(["position", "list", "row"], kind="stable")
    same = ["position", "source", "target"]
    if duplicates != "error":
        kept = edges.drop_duplicates(same, keep="first" if duplicates == "first" else "last")
        if dropped := len(edges.drop_duplicates([*same, "weight"])) - len(kept):
            effect = f"drops {dropped:,} of {len(edges):,} edges"
            told = f"--duplicates {effect}, which have another weight at the same time"
            lists[0].table.lose("graph", told, effect, is_guess=False)
        return kept
    edges = edges.drop_duplicates([*same, "weight"])
    if (again := edges.duplicated(same).to_numpy()).any():
        number, row = edges[["list", "row"]].to_numpy()[again.argmax()]
        raise FileError(
            f"{lists[number].table.place(row)}: this edge was given before with another weight. "
            "Keep one",
            *(offer(f"to keep the {n} of such edges", duplicates=n) for n in ("first", "last")),
        )
    return edges


def _located(
    edges: EdgeList, roster: Roster, present: np.ndarray, grid: Grid, options: Options
) -> pd.DataFrame:
    """Each edge between known agents, as a row of a frame.

    `source` and `target` are the trace's columns, `position` is the time in steps, `step` is that
    rounded up, and `row` is the edge's row in its table. `up` is false where a link goes down.
    """
    table = edges.table
    source, target = (_columns(table, end, roster, options) for end in ("source", "target"))
    known = (source >= 0) & (target >= 0)
    if not known.all():
        share = f"{np.count_nonzero(~known):,} of {len(known):,} edges"
        told = f"{share} have an agent that the table does not, and are dropped"
        table.lose("graph", told, f"drops {share}", is_guess=False)
    if edges.times is None or not len(table):
        position = np.full(len(table), edges.step or 0)
    else:
        position = np.broadcast_to(grid.position(edges.times), len(table))
    step = step_at_or_after(position)
    is_log = "state" in table.names
    if edges.times is not None and not is_log and options.missing != "absent":
        idle = known & ~(present[step, source] & present[step, target])
        if idle.any():
            table.account.guess(
                table.place(int(idle.argmax())),
                "graph",
                f"this edge is ignored ({idle.sum()} in all), as an agent has no sample at its "
                "time",
                offer("to let samples last", between="hold"),
            )
    up = goes_up(table) if is_log else np.ones(len(table), bool)
    weights = np.ones(len(table))
    if "weight" in table.names and up.any():  # a link that goes down needs no weight
        weights[up] = _weights(table.with_frame(table.frame.loc[up]) if is_log else table, options)
    ends = {"source": source, "target": target, "weight": weights, "up": up}
    place = {"position": position, "step": step, "row": np.arange(len(table))}
    return pd.DataFrame(ends | place).loc[known]


def _columns(table: Table, end: str, roster: Roster, options: Options) -> np.ndarray:
    """The trace's column of the agent at this end of each edge, or -1."""
    columns = roster.of_rows(table, end)
    if options.unknown_agents == "error":
        problem = "an agent that the table does not have. Add it"
        if len(roster.ids) == 1:
            problem += ". If each agent has a file of its own, give them all with --join"
        table.refuse(columns < 0, end, problem, offer("to drop such edges", unknown_agents="drop"))
    return columns


def _weights(table: Table, options: Options) -> np.ndarray:
    cells = table.spellings("weight")
    cells.refuse(~cells.match(LIKE_A_NUMBER), "but an edge's weight must be a number. Mend it")
    return signal_cells(table, "weight", options.decimal)
