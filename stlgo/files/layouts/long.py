"""A table whose layout has been settled, made long: a row for each time and agent."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from attrs import evolve

from ..cells.numerals import GAPS
from ..names import ROW_NUMBER, distinct
from ..options import Options
from ..tables import TEXT, Table
from .points import with_coordinates
from .time_parts import stated_unit
from .wide import lengthened

AgentColumns: TypeAlias = Mapping[str, Mapping[str, str]]
"""For each agent, the column of each of its signals."""


class Layout(NamedTuple):
    """Where a table has its times and its agents. Nothing is left to guess."""

    table: Table
    time: str | None
    agent: str | None
    columns: AgentColumns | None = None
    """Each agent's own columns, or None if the agents share theirs."""
    is_wide: bool = False
    """Whether the times are in the header."""


class Long(NamedTuple):
    """A table with a row for each time and agent.

    With no column of times its signals are constant, and with none of agents there is one agent.
    """

    table: Table
    time: str | None
    agent: str | None
    unit: Fraction | None = None
    """The seconds in one unit of the times, if the file says."""


def as_long(layout: Layout, options: Options) -> Long:
    table, time, agent, columns, is_wide = layout
    unit = stated_unit(table, time) if time else None
    if is_wide:
        table, time, agent = lengthened(table, agent, options.value or "value")
    elif columns:
        table, time, agent = _agent_by_agent(table, time, columns)
    return Long(with_coordinates(table), time, agent, unit)


def is_blank(table: Table, columns: Sequence[str]) -> np.ndarray:
    """Which rows have no value in any of these columns."""
    gaps = [table.text(column).str.lower().isin(GAPS).to_numpy(bool) for column in columns]
    return np.asarray(np.all(gaps, axis=0))


def numbered(count: int) -> "pd.arrays.ArrowStringArray":
    """The cells 0, 1, and so on."""
    return pd.array(np.arange(count).astype(str), TEXT)


def stacked(table: Table, columns: AgentColumns, agent: str) -> Table:
    """Each agent's columns under the last one's, beside its id in the new column `agent`.

    An agent is absent where all its cells are empty. Other columns belong to every agent.
    """
    signals = list(dict.fromkeys(signal for own in columns.values() for signal in own))
    taken = {column for own in columns.values() for column in own.values()}
    shared = [name for name in table.names if name not in taken and name not in signals]
    frame = pd.concat(
        table.frame[list(own.values())].set_axis(list(own), axis=1).assign(**{agent: id})
        for id, own in columns.items()
    )
    rows = np.tile(np.arange(len(table)), len(columns))
    frame = frame.assign(**{name: table.frame[name].array[rows] for name in shared})
    long = table.with_frame(frame.fillna("") if table.delimiter else frame)
    is_empty = is_blank(long, signals)
    if is_empty.any():
        told = f"{is_empty.sum():,} of {len(long):,} samples have only empty cells, and are absent"
        table.note("layout", told)
    made_up = {**table.made_up, agent: "the header"}
    return evolve(long, frame=long.frame.loc[~is_empty], made_up=made_up, levels=())


def with_row_numbers(table: Table, name: str) -> Table:
    """The table with one more column, of this name, that counts the rows from 0."""
    frame = table.frame.assign(**{name: numbered(len(table))})
    return evolve(table, frame=frame, made_up={**table.made_up, name: "the row's number"})


def _agent_by_agent(
    table: Table, time: str | None, columns: AgentColumns
) -> tuple[Table, str, str]:
    """The long table, and its columns of times and of agents. With no time, a row is a step."""
    if time is None:
        table, time = with_row_numbers(table, ROW_NUMBER), ROW_NUMBER
    signals = [signal for own in columns.values() for signal in own]
    agent = distinct([*dict.fromkeys([*table.names, *signals]), "agent"])[-1]
    long = stacked(table, columns, agent)
    return evolve(long, every_time=long.with_frame(table.frame[[time]])), time, agent
