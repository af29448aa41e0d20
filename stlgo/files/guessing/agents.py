"""Which column says who: by its name and by its contents."""

import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer, reading

from ..accounts import Account
from ..cells.numerals import WHOLE
from ..cells.times import as_numbers, stamps
from ..names import (
    AGENT_NAMES,
    RUN_NUMBER,
    UNNAMED,
    plain,
    speaks_of_agents,
    speaks_of_time,
)
from ..options import NO_COLUMN, Options
from ..tables import Table, matches
from .times import given_column, overlooked_parts

FRACTION = r"[+-]?[0-9]*[.,][0-9]*[1-9][0-9]*(?:e[+-]?[0-9]+)?"
_LIKE_AN_ID = r".*(?<!val)(?<!gr)(?<!hum)id"
"""As `moteid` is, but not `is_valid`, `grid` or `humid`."""
_OF_CRAFT = ("hex", "icao", "icao24", "callsign", "flight", "mmsi")


def named_agents(table: Table, options: Options) -> list[str]:
    """The column that the option gives, or those with a usual name."""
    if options.agent:
        return list(filter(None, [given_column(table, options.agent)]))
    usual = table.called(AGENT_NAMES) or [name for name in table.names if name == RUN_NUMBER]
    usual = [name for name in usual if not _is_a_course(table, name)]
    if usual and is_surely_agent(usual[0]):
        return usual
    with_id = (n for n in table.names if n.lower().endswith("_id") and not speaks_of_time(n))
    return [name for name in dict.fromkeys([*usual, *with_id]) if (table.text(name) != "").any()]


def agent_column(table: Table, time: str | None, options: Options) -> str | None:
    """The column of the ids, or None if all rows are of one agent."""
    named = [name for name in named_agents(table, options) if name != time]
    if options.agent:
        return next(iter(named), None)
    if usable := [name for name in named if not _counts_rows(table, time, name)]:
        return _among_named(table, time, usable)
    if time is None:
        return None
    likely = likely_agents(table, time, options)
    if named:
        return _instead_of_counter(table, time, named[0], likely)
    if likely and _repeats(table, time):
        is_label = speaks_of_agents(likely[0]) or table.numbers(likely[0]) is None
        finer = [] if is_label else overlooked_parts(table, time, None)
        return _guessed(table, likely[0], "as the times repeat", *finer, *as_agents(likely[1:3]))
    return None if options.join else _among_staggered(table, time, likely, options)


def has_agents_in_time(table: Table, time: str, counter: str, options: Options) -> bool:
    """Whether `counter` only numbers the rows, and another column tells those of a time apart."""
    numbers = table.numbers(counter)
    is_counter = numbers is not None and bool((np.diff(numbers) == 1).all())
    if options.agent or is_surely_agent(counter) or not is_counter or not _repeats(table, time):
        return False
    return any(_repeats(table, name) for name in likely_agents(table, time, options))


def likely_agents(table: Table, time: str | None, options: Options) -> list[str]:
    """The columns of labels that tell the rows of one time apart, the likeliest first."""
    head, found = table.head(), {}
    signals = {*map(plain, options.uses or ()), "x", "y", "z"}
    for name in table.names:
        if name == time or (plain(name) in signals and not speaks_of_agents(name)):
            continue
        if speaks_of_time(name) or matches(head.text(name), f"|true|false|{FRACTION}").any():
            continue
        labels, are_numbers = len(table.spellings(name)), matches(head.text(name), WHOLE).all()
        most = len(table) / 2 if are_numbers and not speaks_of_agents(name) else len(table) - 1
        is_snapshot = time is None or len(table.spellings(time)) == 1
        if labels > 1 and (labels <= most or is_snapshot) and _is_key(table, time, name):
            found[name] = not speaks_of_agents(name), are_numbers, labels
    return sorted(found, key=lambda name: found[name])


def as_agents(columns: Iterable[str]) -> list[Offer]:
    """For each column, the reading in which it has the ids."""
    return [reading(f"{name} is the agent", agent=name) for name in columns]


def is_surely_agent(name: str) -> bool:
    return plain(name) == "agent" or name == RUN_NUMBER


def _is_a_course(table: Table, name: str) -> bool:
    """Whether the column is a `track` that gives a craft's direction, and not its id."""
    if plain(name) != "track" or table.numbers(name) is None:
        return False
    labels = len(table.spellings(name))
    others = (len(table.spellings(other)) for other in table.names if plain(other) in _OF_CRAFT)
    has_fractions = bool(table.spellings(name).match(FRACTION).any())
    return has_fractions or any(count != labels for count in others)


def _repeats(table: Table, name: str) -> bool:
    """Whether at least a third of the column's cells repeat an earlier one."""
    return 3 * len(table.spellings(name)) <= 2 * len(table)


def distinct_pairs(table: Table, one: str, other: str) -> int:
    """How many distinct pairs of cells two columns have."""
    first, second = table.spellings(one), table.spellings(other)
    return len(pd.unique(first.of_row.astype(np.int64) * len(second) + second.of_row))


def _is_key(table: Table, time: str | None, name: str) -> bool:
    """Whether the column and the time tell the rows apart. A few may be there twice."""
    rows = distinct_pairs(table, time, name) if time else len(table.spellings(name))
    return rows >= 0.9 * len(table) and not table.spellings(name).match("").any()


def _counts_rows(table: Table, time: str | None, name: str) -> bool:
    """Whether no agent would have a second row."""
    if time is None or is_surely_agent(name) or len(table) < 3:
        return False
    return len(table.spellings(name)) == len(table) and len(table.spellings(time)) > 1


def _among_named(table: Table, time: str | None, named: list[str]) -> str:
    """Of several, the only one that tells the rows apart; or the first, if all do so alike."""
    if len(named) > 1:
        named = [name for name in named if _is_key(table, time, name)] or named
        groups = {len(table.spellings(name)) for name in named}
        if len(groups | {distinct_pairs(table, named[0], name) for name in named}) == 1:
            named = named[:1]
    return table.only(named, "agent")


def _instead_of_counter(table: Table, time: str, counter: str, likely: list[str]) -> str | None:
    """The column of the ids, where the one so named differs in every row. None for one agent."""
    are_numbers = table.spellings(counter).match(WHOLE).all()
    times_repeat = len(table.spellings(time)) < len(table)
    for name in likely:
        if speaks_of_agents(name) or (are_numbers and times_repeat):
            return _guessed(
                table, name, f"as {counter} only counts the rows", *as_agents(likely[:3])
            )
    if not are_numbers or times_repeat:
        return counter  # its single samples are warned of when the trace is judged
    told = f"it is read as one agent, as {counter} counts the rows"
    table.guess("agent", told, *as_agents(likely[:3]), pin=offer(agent=NO_COLUMN))
    return None


def _among_staggered(table: Table, time: str, likely: list[str], options: Options) -> str | None:
    """The column of agents whose times never coincide, or None if there seems to be one agent."""
    turns = [name for name in likely if _takes_turns(table, time, name, options)]
    if turns and speaks_of_agents(turns[0]):
        return _guessed(table, turns[0], "as its values take turns")
    suspects = [*turns, *filter(speaks_of_agents, likely), *_unread_labels(table, time, options)]
    if suspects:
        told = "it is read as one agent"
        table.guess("agent", told, *as_agents(suspects[:1]), pin=offer(agent=NO_COLUMN))
    return None


def _unread_labels(table: Table, time: str, options: Options) -> list[str]:
    """The columns that no formula reads and that may hold ids: by their names, then by words."""
    head, read = table.head(), {time, *(n for name in options.uses or () for n in table.find(name))}
    in_words = [
        name
        for name in table.names
        if name not in read
        and not name.startswith(UNNAMED)
        and matches(head.text(name), r"\pL.*").all()
        and not matches(head.text(name), "true|false|nan|inf").any()
        and len(table.spellings(name)) > 1
    ]
    like_ids = [
        name
        for name in table.names
        if name not in read
        and re.fullmatch(_LIKE_AN_ID, plain(name))
        and not speaks_of_time(name)
        and len(table.spellings(name)) > 1
        and _repeats(table, name)
    ]
    return like_ids + in_words


def _takes_turns(table: Table, time: str, name: str, options: Options) -> bool:
    """Whether a column's labels alternate in time, each sampled as evenly as all together."""
    with suppress(FileError):  # a fault in the times is reported when they are read for good
        times = stamps(evolve(table, account=Account(is_quiet=True)), time, options).by_row()
        order = times.argsort(kind="stable")
        times, labels = as_numbers(times[order] - times.min()), table.spellings(name).of_row[order]
        by_label = labels.argsort(kind="stable")
        own = np.diff(times[by_label])[np.diff(labels[by_label]) == 0]
        gaps = np.diff(times)
        if own.any() and 3 * np.count_nonzero(np.diff(labels)) > len(labels):
            return (
                speaks_of_agents(name) or own.std() / own.mean() <= gaps.std() / gaps.mean() + 0.1
            )
    return False


def _guessed(table: Table, name: str, why: str, *rivals: Offer) -> str:
    table.guess("agent", f"{name} is read as the agent, {why}", *rivals, pin=offer(agent=name))
    return table.named(name)
