"""Tables with a row for each time and columns for each agent: x_1, y_1, x_2, y_2."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from stlgo.helpers.offers import offer

from ..accounts import Untried
from ..cells.numerals import NUMBER, WHOLE
from ..kinds import are_body_parts, are_measures
from ..layouts.axes import usual_axes
from ..layouts.long import Layout
from ..names import AGAIN, LEVELS, UNNAMED, listed, plain
from ..options import NO_COLUMN, Options
from ..tables import TEXT, Table, matches
from .agent_rows import agent_row, columns_by_agent, with_groups_only
from .signs import judge_columns_as_agents, judge_whole_columns

ONE_EACH = "{agent}"
_PATTERNS = [
    *(f"{{agent}}{mark}{{signal}}" for mark in (LEVELS, *"_.-/: ")),
    *(f"{{signal}}{mark}{{agent}}" for mark in (LEVELS, *"_.-/: ")),
    *("{signal}[{agent}]", "{signal}({agent})", "{signal} ({agent})"),
    *("{signal}{agent}", "{agent}{signal}"),
]


class _Split(NamedTuple):
    pattern: str
    columns: dict[str, dict[str, str]]
    """For each agent, the column of each of its signals."""

    @property
    def signals(self) -> list[str]:
        return list(dict.fromkeys(signal for own in self.columns.values() for signal in own))

    @property
    def is_numbered(self) -> bool:
        return sum(any(map(str.isdigit, agent)) for agent in self.columns) > 1


def by_agent_columns(table: Table, time: str | None, options: Options) -> Layout | None:
    """The layout in which each agent has columns of its own, if that is the table's.

    Unless told, a table is split only for what it lacks otherwise: `x_1` may be one agent's signal.
    """
    if options.agent_columns == ONE_EACH and time is None:
        table = _without_data_in_header(table, options)
    if (table.levels or options.agent_row is not None) and not options.agent_columns:
        return _by_header_row(with_groups_only(table), time, options)
    nobodys = {time, *(column for name in options.world for column in table.find(name))}
    names = [name for name in table.names if name not in nobodys and not name.startswith(UNNAMED)]
    if pattern := options.agent_columns:
        split: _Split | None = _as_told(table, names, pattern, options)
    else:
        split = _if_needed(table, names, options)
    if split is None:
        return None
    if split.pattern == ONE_EACH:
        judge_whole_columns(table, names, time, options)
    told = f"columns for each agent, named {split.pattern}: {listed(list(split.columns))}"
    is_sure = options.agent_columns or split.is_numbered or LEVELS in split.pattern or options.value
    pin = offer(agent_columns=split.pattern)
    table.account.record(Untried(table.source, "layout", told, not is_sure, pin=pin))
    return _layout(table, time, split, options)


def _by_header_row(table: Table, time: str | None, options: Options) -> Layout | None:
    """A formula that names a whole column, as `ant_x` does, reads the table as one agent."""
    read = {name for used in _used(options) for name in table.find(used)}
    row = agent_row(table, options)
    columns = columns_by_agent(table, row, options) if row else {}
    is_read = any(read.intersection(own.values()) for own in columns.values())
    signals = {plain(signal) for own in columns.values() for signal in own}
    is_needed = options.agent_row is not None or signals.intersection(map(plain, _used(options)))
    if not columns or (is_read and not is_needed):
        return None
    table.note("layout", f"columns for each agent, under its name: {listed(list(columns))}")
    return _layout(table, time, _Split(LEVELS, columns), options)


def _layout(table: Table, time: str | None, split: _Split, options: Options) -> Layout:
    """The layout of a table whose agents have columns of their own. With no time, each row is a
    step."""
    judge_columns_as_agents(table, list(split.columns), options)
    if time is None:
        told, first = "there is no column of times, so each row is a step", table.names[0]
        is_an_agents = any(first in own.values() for own in split.columns.values())
        if options.time or (table.levels and is_an_agents) or not table.has_header:
            table.note("time", told)
        else:
            as_time = offer(f"if {first} is the time", time=first)
            table.guess("time", told, as_time, pin=offer(time=NO_COLUMN))
    return Layout(table, time, None, split.columns)


def _as_told(table: Table, names: list[str], pattern: str, options: Options) -> _Split:
    if splits := _splits(table, names, [pattern], options):
        return splits[0]
    raise table.error(
        f"{offer(agent_columns=pattern)} finds no agents with the signals needed in "
        f"{listed(names)}. Write a pattern such as '{{signal}}_{{agent}}'"
    )


def _if_needed(table: Table, names: list[str], options: Options) -> _Split | None:
    """The split into agents that gives what the table lacks, or None to leave it whole."""
    used = _used(options)
    read = {column for name in used for column in table.find(name)}
    lacks_signals = not all(map(table.find, used))
    lacks_axes = bool(options.nearness) and not options.position and not usual_axes(table.names)
    for split in _splits(table, names, _PATTERNS, options):
        is_read = any(read.intersection(own.values()) for own in split.columns.values())
        are_no_agents = are_measures(list(split.columns)) or are_body_parts(list(split.columns))
        if is_read or are_no_agents or (lacks_axes and not usual_axes(split.signals)):
            continue
        has_edges = len(options.graphs) > len(options.nearness)
        lacks_agents = has_edges and split.is_numbered and not options.value
        if lacks_signals or lacks_axes or lacks_agents or LEVELS in split.pattern:
            return split
        if split.is_numbered and not used and (len(split.signals) > 1 or options.uses is not None):
            rival = offer("if it has columns for each agent", agent_columns=split.pattern)
            table.guess("layout", "it is read as one agent", rival, pin=offer(agent=NO_COLUMN))
            return None
    if options.value and not table.find(options.value) and not read:
        return next(iter(_splits(table, names, [ONE_EACH], options)), None)
    return None


def _used(options: Options) -> list[str]:
    return [*(options.uses or ()), *(options.position or ())]


def _splits(table: Table, names: list[str], patterns: list[str], options: Options) -> list[_Split]:
    """The ways to two agents or more with the signals that the table lacks, the likeliest first."""
    lacking = {plain(name) for name in _used(options) if not table.find(name)}
    found = [
        _Split(pattern, _by_agent(expression, names, lacking, options.value or "value"))
        for pattern in patterns
        for expression in _expressions(pattern)
    ]
    splits = [each for each in found if len(each.columns) > 1]
    return sorted(splits, key=lambda each: (not each.is_numbered, not usual_axes(each.signals)))


def _by_agent(
    expression: re.Pattern[str], names: list[str], lacking: set[str], only_signal: str
) -> dict[str, dict[str, str]]:
    """For each agent that `expression` finds in the names, the column of each signal."""
    by_signal: dict[str, dict[str, str]] = {}
    for found in filter(None, map(expression.match, names)):
        signal = found.groupdict().get("signal", only_signal).replace(LEVELS, "_")
        by_signal.setdefault(signal, {})[found["agent"]] = found.string
    if not by_signal or not lacking <= set(map(plain, by_signal)):
        return {}
    # `wind_speed` beside `x_1` and `x_2` is nobody's, as no agent has both.
    asked_for = [own for signal, own in by_signal.items() if plain(signal) in lacking]
    sure = set[str]().union(*asked_for or [max(by_signal.values(), key=len)])
    by_agent: dict[str, dict[str, str]] = {}
    for signal, own in by_signal.items():
        if sure.intersection(own):
            for agent in own:
                by_agent.setdefault(agent, {})[signal] = own[agent]
    return by_agent


def _expressions(pattern: str) -> Iterator[re.Pattern[str]]:
    """The regular expressions for a pattern: with the shortest agent, then the shortest signal."""
    if pattern.count("{agent}") != 1 or pattern.count("{signal}") > 1:
        return
    ways = [(r"[^\W_]+", ".+"), (".+?", ".+"), (".+", ".+?")]
    if "{signal}" not in pattern:
        ways = [(".+", "")]
    elif "}{" in pattern:  # only digits can be told from letters
        ways = [(r"\d+", r"\D+")]
    has_unit = "{signal}" in pattern and pattern[-1] not in ")]"
    end = r"(?<![)\] ])(?: ?[(\[][^(\[]*[)\]])?$" if has_unit else "$"
    for agent, signal in ways:
        escaped = re.escape(pattern).replace(r"\{agent\}", f"(?P<agent>{agent})")
        yield re.compile(escaped.replace(r"\{signal\}", f"(?P<signal>{signal})") + end)


def _without_data_in_header(table: Table, options: Options) -> Table:
    """Numbers in the first row are ids if they are whole and distinct, and else data."""
    cells = pd.Series([name.replace(AGAIN, "") for name in table.names], dtype=TEXT)
    numbers = list(map(str, range(len(cells))))
    if not table.has_header:
        return table.with_frame(table.frame.set_axis(numbers, axis=1))
    if options.header is not None or not matches(cells, NUMBER).all():
        return table
    if matches(cells, WHOLE).all() and cells.is_unique:
        as_data = offer("if it is data", header=NO_COLUMN)
        pin = offer(header=int(table.frame.index[0]) - 1)
        table.guess("header", "the first row is read as the agents' ids", as_data, pin=pin)
        return table
    first = pd.DataFrame([cells.tolist()], [table.frame.index[0] - 1], table.names, dtype=TEXT)
    table.note("header", "the first row is data, so the columns are numbered from 0")
    frame = pd.concat([first, table.frame])
    return table.with_frame(frame.set_axis(numbers, axis=1))
