"""Which columns say when and who. A wide table is made long here."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple
from unicodedata import normalize

from attrs import evolve

from .cells import matches
from .disk import FileError, warn
from .options import Options
from .tables import AGAIN, Table, plain
from .times import CLOCK

_DATE_NAMES = ("date", "datetime", "day")
TIME_NAMES = ("time", "t", "timestamp", "timestep", "step", "tick", "frame", *_DATE_NAMES)
AGENT_NAMES = ("agent", "id", "agentid", "name", "node", "robot", "drone", "vehicle", "track")
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_LOOKS_LIKE_A_TIME = rf"(?:{_MONTH} )?-?[0-9](?:[0-9.,:/ TZ+-]|[eE][+-]?[0-9]|{_MONTH})*"
_LIKE_A_SPOILT_TIME = r"(?i).*\d.*|\W.*|nan|n/?a|inf(?:inity)?"


class Keyed(NamedTuple):
    """A long table. With no time its signals are constant, and with no agent there is just one."""

    table: Table
    time: str | None
    agent: str | None


def keyed(table: Table, options: Options) -> Keyed:
    """The table, with the columns that the options name or else the usual ones."""
    if all(_is_a_time(name.replace(AGAIN, "")) for name in table.names):
        raise FileError(
            f"{table.source} has no header: name its columns with --columns time,agent,x,y"
        )
    if not len(table):
        raise FileError(f"{table.source} has no rows of data")
    time = _key(table, options.time, TIME_NAMES, "--time")
    agent = _key(table, options.agent, AGENT_NAMES, "--agent", ending="_id")
    if time is None and any(map(_is_a_time, table.names)):
        agent = agent or table.names[0]
        _warn_of_spoilt_times(table, agent, options.uses or ())
        table, time = _lengthened(table, agent, options.value or "value"), "time"
    if time is None and agent is None:
        raise FileError(
            f"{table.source}: none of {', '.join(table.names[:12])} is a usual name for time or "
            "agent. Name them with --time and --agent, or give --columns if there is no header"
        )
    found = Keyed(_with_dates(table, time), time, agent)
    _warn_of_overlooked_keys(found, options.uses or ())
    return found


def agent_ids(table: Table, agent: str) -> list[str]:
    """In natural order, so that drone 2 comes before drone 10."""

    def natural(name: str) -> tuple[list[str], str]:
        pieces = re.split(r"([0-9]+)", name)
        return [piece.zfill(30) if piece.isdigit() else piece for piece in pieces], name

    table.refuse_blanks(agent, "an agent")
    ids = sorted(table.text(agent).unique(), key=natural)
    _warn_of_doubtful_ids(ids, table.source)
    return ids


def _key(
    table: Table, given: str | None, usual: Sequence[str], option: str, ending: str | None = None
) -> str | None:
    return table.named(given) if given else table.usual(usual, f"say which with {option}", ending)


def _is_a_time(name: str) -> bool:
    return bool(re.fullmatch(_LOOKS_LIKE_A_TIME, name))


def _lengthened(table: Table, agent: str, signal: str) -> Table:
    """A wide table has a column for each time. Its other columns never change."""
    times = list(filter(_is_a_time, table.names))
    constant = [name for name in table.names if name not in times]
    among_times = table.names[table.names.index(times[0]) : table.names.index(times[-1])]
    if misplaced := [agent] if agent in times else [n for n in among_times if n in constant]:
        raise FileError(
            f"{table.source}: {misplaced[0]!r} is out of place in a wide table, which has the "
            "agent first and then a column for each time"
        )
    if signal in constant or any(name.endswith(AGAIN) and name[0].isdigit() for name in constant):
        raise FileError(
            f"{table.source}: a time or the name {signal!r} is in the header twice. See --value"
        )
    return evolve(
        table, frame=table.frame.melt(constant, times, "time", signal, ignore_index=False)
    )


def _with_dates(table: Table, time: str | None) -> Table:
    """Times of day are joined to the date beside them."""
    dates = [name for name in table.names if plain(name) == "date" and name != time]
    if not (time and dates and matches(table.text(time), CLOCK).all()):
        return table
    joined = table.text(dates[0]) + " " + table.text(time)
    return evolve(table, frame=table.frame.assign(**{time: joined}))


def _warn_of_overlooked_keys(found: Keyed, signals: Collection[str]) -> None:
    table, time, agent = found
    for name in (name for name in table.names if name not in (time, agent, *signals)):
        if time is None and re.search("time|sec|date|epoch", plain(name)):
            warn(f"{table.source} is read as constant in time. If {name} is the time, give --time")
        cells = table.text(name) if agent is None else None
        if cells is not None and matches(cells, r"[A-Za-z].*").all() and cells.nunique() > 1:
            warn(f"{table.source} is read as one agent. If {name} is the agent, give --agent")


def _warn_of_spoilt_times(wide: Table, agent: str, signals: Collection[str]) -> None:
    """A first or last step whose header is mistyped would pass for a constant, and be lost."""
    for name in wide.names:
        if _is_a_time(name) or plain(name) in map(plain, (agent, *signals)):
            continue
        if re.fullmatch(_LIKE_A_SPOILT_TIME, name) and (wide.text(name) != "").any():
            warn(f"{wide.source}: column {name!r} is read as a constant. If it is a time, mend it")


def _warn_of_doubtful_ids(ids: Sequence[str], source: str) -> None:
    for name in ids:
        if name.casefold() in ("total", "totals"):
            warn(f"{source}: {name!r} is read as an agent. If it is a row of sums, remove it")
    first_spelling: dict[str, str] = {}
    for name in ids:
        other = first_spelling.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            warn(
                f"{source}: {other!r} and {name!r} are read as two agents: spell one agent one way"
            )
            return
