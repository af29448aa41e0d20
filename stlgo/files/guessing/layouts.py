"""Which layout a table has: where its times and its agents are."""

import re

from attrs import evolve

from stlgo.helpers.offers import offer

from ..cells.dates import are_dates
from ..layouts.groups import ungrouped
from ..layouts.long import Layout, Long
from ..layouts.points import with_coordinates
from ..layouts.time_parts import with_time
from ..layouts.wide import is_a_time
from ..names import AGAIN, AGENT_KEY, TIME_KEY, listed
from ..options import Options
from ..tables import Table
from .agent_columns import by_agent_columns
from .agents import agent_column, has_agents_in_time, likely_agents, named_agents
from .headless import without_header
from .paths import smoother_agent
from .times import guessed_time, like_times, time_parts
from .wide import as_wide


def layout_of(table: Table, options: Options) -> Layout:
    """What the options or the format say; else what usual names show; else the likeliest guess."""
    if options.header is not None and table.delimiter is None:
        raise table.error("its columns have names already, and it has no lines: leave out --header")
    if not len(table):
        if options.header is None and all(map(is_a_time, table.names)):
            raise without_header(table, options)
        raise table.error("it has no rows of data")
    if declared := table.declared:
        is_a_column = options.agent and table.find(options.agent)
        agent = options.agent if is_a_column else declared.agent or options.agent
        options = evolve(options, time=declared.time, agent=agent)
        table = evolve(table, made_up={TIME_KEY: "the time", AGENT_KEY: "the agent"})
    elif options.each_agent:
        table = ungrouped(table, options.columns, options.each_agent)
    elif not (table.levels or options.agent_columns or options.agent):
        table = _without_repeated_header(table)
    return _by_columns(with_coordinates(table), options)


def _by_columns(table: Table, options: Options) -> Layout:
    """A table's layout: which columns have the time and the agent, by their names and cells."""
    agents = named_agents(table, options)
    parts = time_parts(table, agents, options)
    if not parts and not options.time:
        if table.levels and table.names[0] not in (*table.levels[0].cells, *agents):
            parts = table.names[:1]
        elif not any(map(is_a_time, table.names)):
            parts = _likely_time(table, agents, options)
        elif _starts_with_dates(table):  # so the numbers in the header are ids
            parts = table.names[:1]
        elif not options.agent_columns and options.agent_row is None:
            return as_wide(table, agents, options)
    table, time = with_time(table, parts, options)
    has_agents = options.agent or any(name != time for name in agents)
    may_split = options.agent_columns or options.agent_row or not has_agents
    if may_split and (split := by_agent_columns(table, time, options)):
        return split
    agent = agent_column(table, time, options)
    if time is None and agent is None:
        first = table.names[0]
        likely = next(iter(likely_agents(table, None, options)), first)
        raise table.error(
            f"none of {listed(table.names, 12)} is a usual name for time or agent. If there is no "
            "header, name the columns with --columns",
            offer(f"if {first} is the time", time=first),
            offer("if each row is an agent", agent=likely),
        )
    return Layout(table, time, agent)


def _likely_time(table: Table, agents: list[str], options: Options) -> list[str]:
    """The time's columns, where none has a usual name. With a row for each agent, none."""
    likely = like_times(table, agents, options)
    unique = [agent for agent in agents if len(table.spellings(agent)) == len(table)]

    def only_counts_rows(name: str) -> bool:
        if has_agents_in_time(table, likely[0], name, options):
            return True
        return not options.agent and bool(smoother_agent(Long(table, likely[0], name), options))

    if likely and all(map(only_counts_rows, unique)):
        return guessed_time(table, likely, agents)
    return []


def _starts_with_dates(table: Table) -> bool:
    first = table.names[0]
    return not is_a_time(first) and are_dates(table.head().text(first))


def _without_repeated_header(table: Table) -> Table:
    """Under `time, id, x, y, id, x, y`, a row for each group. pandas writes the second x as x.1."""
    names = [name.replace(AGAIN, "") for name in table.names]
    names = [stem if (stem := re.sub(r"\.\d+$", "", name)) in names else name for name in names]
    first = next((at for at, name in enumerate(names) if name in names[at + 1 :]), None)
    if first is None:
        return table
    leading, rest = names[:first], names[first:]
    group = rest[: rest.index(rest[0], 1)]
    if len(group) < 2 or any(map(is_a_time, group)) or rest != group * (len(rest) // len(group)):
        return table
    told = f"each group of the columns {listed(group)} is read as an agent"
    table.guess("layout", told, pin=offer(each_agent=group))
    return ungrouped(table, leading, group)
