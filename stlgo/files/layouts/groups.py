"""`--each-agent agent,x,y`: a row that has one group of columns after another, one an agent."""

from collections.abc import Sequence

from attrs import evolve

from stlgo.helpers.offers import offer

from ..names import AGENT_KEY, TIME_NAMES, distinct, listed, plain, speaks_of_agents, speaks_of_time
from ..tables import Table
from .long import stacked, with_row_numbers


def ungrouped(table: Table, first: Sequence[str] | None, group: Sequence[str]) -> Table:
    """A row for each group. `first` names the columns before the groups, if the user has.

    A group with no id is numbered from 0, and so is a row with no time.
    """
    group = distinct(group)
    names, leading, agents = _fitted(table, first, group)
    cells = [f"(cell {at})" for at in range(agents * len(group))]
    units = {
        new: table.units[old]
        for old, new in zip(names, leading, strict=False)
        if old in table.units
    }
    frame = table.frame[names].set_axis(distinct([*leading, *cells]), axis=1)
    table = evolve(table, frame=frame, units=units, has_header=True, made_up={}, levels=())
    if not leading and not any(map(_is_a_time, group)):
        table = with_row_numbers(table, "step")
    columns = {
        str(number): dict(zip(group, cells[number * len(group) :], strict=False))
        for number in range(agents)
    }
    table.note("layout", f"{agents} groups of the columns {listed(group)}, one for each agent")
    if any(map(speaks_of_agents, group)):
        long = stacked(table, columns, AGENT_KEY)
        long = long.with_frame(long.frame.drop(columns=AGENT_KEY))
    else:
        long = stacked(table, columns, "agent")
    times = table.called(TIME_NAMES)
    return evolve(long, every_time=table.with_frame(table.frame[times]) if times else None)


def _fitted(
    table: Table, first: Sequence[str] | None, group: Sequence[str]
) -> tuple[list[str], list[str], int]:
    """The columns to read, the names of those before the groups, and the number of groups."""
    names = table.names
    while (
        len(names) > 1
        and (len(names) - len(first or ())) % len(group)
        and _is_empty(table, names[-1])
    ):
        names = names[:-1]  # each row ends in a separator
    leading = list(first) if first else _leading_in_header(table, names, group)
    agents, left_over = divmod(len(names) - len(leading), len(group))
    if agents < 1 or left_over:
        raise table.error(
            f"its {len(names)} columns are not {len(leading)} and then groups of {listed(group)}. "
            "Name those before the groups with --columns",
            offer("if the first is the time", columns=["time"]),
        )
    return names, leading, agents


def _leading_in_header(table: Table, names: list[str], group: Sequence[str]) -> list[str]:
    """The header's columns up to its last of time, and as many more as the groups leave over."""
    if not table.has_header:
        return []
    has_own_time = any(map(_is_a_time, group))
    times = [at for at, name in enumerate(names) if _is_a_time(name) and not has_own_time]
    count = max(times, default=-1) + 1
    return names[: count + (len(names) - count) % len(group)]


def _is_a_time(name: str) -> bool:
    return plain(name) in TIME_NAMES or speaks_of_time(name)


def _is_empty(table: Table, column: str) -> bool:
    return bool((table.text(column) == "").all())
