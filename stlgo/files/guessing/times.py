"""Which columns say when: by the option, by their names, or by their contents."""

from collections.abc import Sequence

from stlgo.helpers.offers import Offer, offer, reading

from ..cells.dates import are_dates
from ..cells.numerals import NUMBER, WHOLE
from ..layouts.time_parts import CALENDAR, has_dates, is_clock
from ..names import TIME_NAMES, plain, speaks_of_time, words
from ..options import NO_COLUMN, Options
from ..tables import Table, matches

_SECONDS, _NANOSECONDS = ("sec", "secs"), ("nsec", "nsecs", "nanosec")


def given_column(table: Table, name: str) -> str | None:
    """The column that `--time` or `--agent` names, or None for `none`."""
    return None if name == NO_COLUMN and not table.find(name) else table.named(name)


def time_parts(table: Table, agents: Sequence[str], options: Options) -> list[str]:
    """The columns of the time, by the option or by their usual names. The largest is first."""
    if options.time:
        return _given_parts(table, options.time)
    parts = _usual_parts(table)
    if len(parts) != 1:
        return parts
    if is_clock(table, parts[0]):
        has_date = any(plain(name) == "date" for name in table.names)
        days = [] if has_date else _calendar_parts(table)[:3]
        return [*days, parts[0]] if days and _repeats(table, days) < len(table) - 1 else parts
    is_a_day = plain(parts[0]) in ("date", "day")
    return _with_finer_parts(table, parts[0], agents) if is_a_day else parts


def like_times(table: Table, agents: Sequence[str], options: Options) -> list[str]:
    """The columns that look like time, by their names or their cells."""
    head = table.head()
    others = [n for n in table.names if n not in (*agents, *(options.uses or ()))]
    with_digits = [name for name in others if matches(head.text(name), r".*\d.*").all()]
    likely = [n for n in with_digits if speaks_of_time(n) or are_dates(head.text(n))]
    return likely or [name for name in with_digits if is_clock(head, name)]


def guessed_time(table: Table, likely: list[str], agents: Sequence[str]) -> list[str]:
    """The column that is taken for the time, followed by any columns of its smaller parts."""
    parts = [table.only(likely, "time")]
    if has_dates(table, parts[0]):
        parts = _with_finer_parts(table, parts[0], agents)
    pin = offer(time=parts if parts[1:] else parts[0])
    table.guess("time", f"{' with '.join(parts)} is read as the time", pin=pin)
    return parts


def overlooked_parts(table: Table, time: str, agent: str | None) -> list[Offer]:
    """The reading with a column that tells apart an agent's rows of one date, or of one hour."""
    if time in table.made_up:
        return []
    keys, head = [time, *filter(None, [agent])], table.head()
    for name in (name for name in table.names if name not in keys):
        if has_dates(head, time) and matches(head.text(name), WHOLE).all():
            parts = [time, name]
        elif are_dates(head.text(name)) and not has_dates(head, time):
            parts = [name, time]
        else:
            continue
        if 2 * len(table.spellings(name)) <= len(table) and not _repeats(table, [*keys, name]):
            return [reading(f"{name} is part of the time", time=parts)]
    return []


def _given_parts(table: Table, time: str | Sequence[str]) -> list[str]:
    """A column whose own name has a comma comes before a list."""
    if isinstance(time, str):
        time = [time] if table.find(time) else [name.strip() for name in time.split(",")]
    return list(dict.fromkeys(filter(None, (given_column(table, name) for name in time))))


def _usual_parts(table: Table) -> list[str]:
    usual = table.called(TIME_NAMES)
    if usual and list(map(plain, usual)) != ["day"]:
        return [table.only(usual, "time")]
    return _calendar_parts(table) or _seconds_and_nanoseconds(table) or usual


def _with_finer_parts(table: Table, day: str, agents: Sequence[str]) -> list[str]:
    """The day's column, and those of its hour and so on if an agent has several rows a day."""
    head, parts = table.head(), [day]
    units = [name for unit in ("h", "min", "s") for name in CALENDAR[unit] if name != "mm"]
    finer = [n for unit in units for n in table.names if unit in words(n)[:1]]
    clocks = [name for name in table.names if name != day and is_clock(head, name)]
    labels = [n for n in table.names if n not in clocks and not matches(head.text(n), NUMBER).any()]
    who = [name for name in agents if len(table.spellings(name)) < len(table)] or labels
    for name in clocks[:1] or finer:
        is_a_minimum = words(name)[:1] == ["min"] and not parts[1:]
        keys = [*who, *parts]
        if not is_a_minimum and _repeats(table, [*keys, name]) < _repeats(table, keys):
            parts.append(name)
    return parts


def _repeats(table: Table, columns: Sequence[str]) -> int:
    """How many rows agree with an earlier one in all these columns."""
    return int(table.frame.duplicated(list(dict.fromkeys(columns))).sum())


def _calendar_parts(table: Table) -> list[str]:
    """Columns of year, month and day, and perhaps of hour, minute and second."""
    parts: list[str] = []
    for names in CALENDAR.values():
        found = [name for name in table.names if plain(name) in names and name not in parts]
        if not found:
            break
        parts.append(found[0])
    return parts if len(parts) >= 3 else []


def _seconds_and_nanoseconds(table: Table) -> list[str]:
    """The columns of the two halves of a ROS stamp, if the table has them."""
    for whole in (name for name in table.names if "".join(words(name)[-1:]) in _SECONDS):
        halves = [[*words(whole)[:-1], ending] for ending in _NANOSECONDS]
        for part in (name for name in table.names if words(name) in halves):
            return [whole, part]
    return []
