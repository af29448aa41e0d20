"""From a table of samples, long or wide, to a trace without graphs."""

import re
from collections.abc import Collection
from unicodedata import normalize

import attrs
import numpy as np
import pandas as pd

from ..logic import Trace
from ..logic.limits import check_cells
from .cells import differing, gaps_in, matches, signal_cells
from .disk import FileError, warn
from .edges import TIME_NAMES
from .grids import Grid, check_regular, in_time_units, occupancy
from .options import Options
from .tables import Table, plain
from .times import CLOCK, time_cells

AGENT_NAMES = ("agent", "id", "agentid", "name", "node", "robot", "drone", "vehicle", "track")
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_LOOKS_LIKE_A_TIME = rf"(?:{_MONTH} )?-?[0-9](?:[0-9.,:/ TZ+-]|{_MONTH})*"


class Samples:
    """A long table: each row has a time (unless nothing changes), an agent and signals."""

    def __init__(self, table: Table, options: Options) -> None:
        if all(
            re.fullmatch(_LOOKS_LIKE_A_TIME, name.replace(" (again)", "")) for name in table.names
        ):
            raise FileError(
                f"{table.source} has no header: name its columns with --columns time,agent,x,y"
            )
        self.options = options
        time = (
            table.named(options.time)
            if options.time
            else table.usual(TIME_NAMES, "say which with --time")
        )
        agent = (
            table.named(options.agent)
            if options.agent
            else table.usual(AGENT_NAMES, "say which with --agent", "_id")
        )
        instants = [name for name in table.names if re.fullmatch(_LOOKS_LIKE_A_TIME, name)]
        if time is None and instants:
            agent = agent or table.names[0]
            between = table.names[table.names.index(instants[0]) : table.names.index(instants[-1])]
            for name in [agent] * (agent in instants) + [n for n in between if n not in instants]:
                raise FileError(
                    f"{table.source}: {name!r} is out of place in a wide table, which has the "
                    f"agent first and then a column for each time"
                )
            table, time = _lengthened(table, instants, options), "time"
        if time is None and agent is None:
            raise FileError(
                f"{table.source}: none of {', '.join(table.names[:12])} is a usual name for time "
                f"or agent. "
                "Name them with --time and --agent, or give --columns if there is no header"
            )
        if not len(table.frame):
            raise FileError(f"{table.source} has no rows of data")
        self.table, self.keys = _with_dates(table, time), (time, agent)
        self.times = (
            time_cells(self.table, time, options.decimal, options.date_order) if time else None
        )
        names = table.text(agent) if agent else pd.Series("0", table.frame.index)
        table.refuse((names == "").to_numpy(bool), agent or "", "but every row needs an agent")
        self.ids = sorted(names.unique(), key=_natural)
        _warn_of_guesses(table, time, agent, self.ids, options.uses or ())
        self.agent = pd.Index(self.ids).get_indexer(pd.Index(names))

    def trace(self, grid: Grid, positions: Collection[str]) -> Trace:
        """The samples on the grid. `positions` are columns in which no gap can be unknown."""
        options = self.options
        cells, needed = self._cells(positions)
        rows = self._distinct_rows(grid)
        if self.times is not None and not grid.resampled:
            check_regular(
                grid, grid.index(self.times[rows]), self.agent[rows], self.ids, self.table.source
            )
        shape = grid.steps, len(self.ids)
        check_cells(*shape)
        if self.times is None:
            at = rows[None]
        else:
            dated = self.times.dtype.kind in "mM"
            hold = (
                None
                if options.hold is None
                else in_time_units(options.hold, "--hold", grid.unit, dated) / grid.step
            )
            at = occupancy(
                grid, grid.position(self.times[rows]), self.agent[rows], len(self.ids), hold
            )
            at = np.where(at >= 0, rows[at], -1)
        present = at >= 0
        in_world = {name for name in cells if plain(name) in map(plain, options.world)}
        for name in needed - in_world if options.missing == "absent" else ():
            present &= ~gaps_in(cells[name])[at]
        return Trace(
            {
                name: np.broadcast_to(_placed(values, at), shape)
                for name, values in cells.items()
                if name not in in_world
            },
            None,
            np.broadcast_to(present, shape),
            ids=self.ids,
            world={
                name: np.broadcast_to(self._of_world(name, cells[name], at, grid), grid.steps)
                for name in in_world
            },
            times=grid.times(),
            step_length=grid.step_length,
        )

    def _cells(self, positions: Collection[str]) -> tuple[dict[str, np.ndarray], set[str]]:
        """The signals, under the names that they are asked for by, and which must have no gap."""
        table, options = self.table, self.options
        needed = {*(options.uses or ()), *positions}
        as_text = {*map(table.named, options.text), self.keys[1]}
        others = (
            name
            for name in table.names
            if name not in self.keys and not name.startswith("(unnamed)")
        )
        cells = {}
        for name in dict.fromkeys(
            [*sorted(needed), *options.world, *(others if options.uses is None else ())]
        ):
            column = table.named(name) if name in (*needed, *options.world) else name
            try:
                cells[name] = signal_cells(table, column, options.decimal, column in as_text)
            except FileError as error:
                if name in needed:
                    raise
                cells[name] = signal_cells(table, column, options.decimal, as_text=True)
                warn(f"{error}. It was read as text")
            if name in needed and (
                options.missing == "error" or (options.missing == "unknown" and name in positions)
            ):
                remedy = (
                    "--missing absent"
                    if name in positions
                    else "--missing unknown or --missing absent"
                )
                table.refuse(
                    gaps_in(cells[name]),
                    column,
                    f"but a value is needed. Fill it in, or give {remedy}",
                )
        return cells, needed

    def _distinct_rows(self, grid: Grid) -> np.ndarray:
        """One row for each agent and time, sorted by both."""
        position = np.zeros(len(self.agent)) if self.times is None else grid.position(self.times)
        order = np.lexsort((position, self.agent))
        earlier, later = order[:-1], order[1:]
        repeated = (self.agent[earlier] == self.agent[later]) & (
            position[earlier] == position[later]
        )
        earlier, later = earlier[repeated], later[repeated]
        if self.options.duplicates == "error" and len(later):
            self._refuse_differences(earlier, later)
        return order[
            np.r_[~repeated, True] if self.options.duplicates == "last" else np.r_[True, ~repeated]
        ]

    def _refuse_differences(self, earlier: np.ndarray, later: np.ndarray) -> None:
        table = self.table
        unnamed = [
            key for key, column in zip(("time", "agent"), self.keys, strict=True) if not column
        ]
        for name in (name for name in table.names if name not in self.keys):
            text = table.text(name).to_numpy(object)
            for at in np.flatnonzero(text[earlier] != text[later])[:1]:
                raise FileError(
                    f"{table.place(later[at])}: agent {self.ids[self.agent[later[at]]]} has "
                    f"another "
                    f"{name} for this time on line {table.frame.index[earlier[at]]}. "
                    "Keep one, or give --duplicates first or last"
                    + "".join(f". If a column has the {key}, give --{key}" for key in unnamed)
                )

    def _of_world(self, name: str, values: np.ndarray, at: np.ndarray, grid: Grid) -> np.ndarray:
        """The value in each step's latest row."""
        position = np.zeros(len(values)) if self.times is None else grid.position(self.times)
        _, first, same_time = np.unique(position, return_index=True, return_inverse=True)
        column = self.table.named(name)
        self.table.refuse(
            differing(values, values[first[same_time]]),
            column,
            "unlike another row at this time, but the world has one value",
        )
        latest = np.where(at >= 0, position[at], -1).argmax(axis=1)
        return _placed(values, at[np.arange(len(at)), latest])


def _warn_of_guesses(
    table: Table, time: str | None, agent: str | None, ids: list[str], uses: Collection[str]
) -> None:
    """A column with an unusual name may be the time or the agent, and a row may be no agent."""
    for name in (name for name in table.names if name not in (time, agent, *uses)):
        if time is None and re.search("time|sec|date|epoch", plain(name)):
            warn(f"{table.source} is read as constant in time. If {name} is the time, give --time")
        if (
            agent is None
            and matches(table.text(name), r"[A-Za-z].*").all()
            and table.text(name).nunique() > 1
        ):
            warn(f"{table.source} is read as one agent. If {name} is the agent, give --agent")
    spelt: dict[str, str] = {}
    for name in ids:
        if (
            other := spelt.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        ) != name:
            warn(
                f"{table.source}: {other!r} and {name!r} are read as two agents. If they are one, "
                f"spell it one way"
            )
            break
    for name in (name for name in ids if name.casefold() in ("total", "totals")):
        warn(f"{table.source}: {name!r} is read as an agent. If it is a row of sums, remove it")


def _placed(values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The values of these rows, with a gap for row -1."""
    return np.asarray(
        np.append(values, np.array([np.nan if values.dtype.kind == "f" else None]))[at]
    )


def _natural(name: str) -> tuple[list[str], str]:
    """So that drone 2 comes before drone 10."""
    return [
        piece.zfill(30) if piece.isdigit() else piece for piece in re.split(r"([0-9]+)", name)
    ], name


def _lengthened(table: Table, instants: list[str], options: Options) -> Table:
    """A wide table has a column for each time. Its other columns never change."""
    name = options.value or "value"
    kept = [column for column in table.names if column not in instants]
    if name in kept or any(column.endswith("(again)") and column[0].isdigit() for column in kept):
        raise FileError(
            f"{table.source}: a time or the name {name!r} is in the header twice. See --value"
        )
    return attrs.evolve(
        table, frame=table.frame.melt(kept, instants, "time", name, ignore_index=False)
    )


def _with_dates(table: Table, time: str | None) -> Table:
    """Times of day are joined to the date beside them."""
    dates = [name for name in table.names if plain(name) == "date" and name != time]
    if not (time and dates and matches(table.text(time), CLOCK).all()):
        return table
    return attrs.evolve(
        table, frame=table.frame.assign(**{time: table.text(dates[0]) + " " + table.text(time)})
    )
