"""What columns are usually called, and what a name tells."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from unicodedata import normalize

TIME_NAMES = (
    *("time", "t", "timestamp", "timestep", "step", "tick", "frame"),
    *("date", "datetime", "day"),
)
AGENT_NAMES = ("agent", "id", "agentid", "name", "node", "robot", "drone", "vehicle", "track")
AGENT_HINTS = {
    *AGENT_NAMES,
    *("uid", "uuid", "identifier", "serial", "tag", "device", "sensor", "station", "unit"),
    *("mmsi", "imo", "vessel", "ship", "icao", "hex", "callsign", "aircraft", "uav", "ugv"),
    *("car", "bus", "taxi", "vin", "plate", "person", "pedestrian", "ped", "player", "user"),
    *("subject", "participant", "individual", "animal", "particle", "object", "entity"),
}
"""Words that make a column likelier to be the agent, if its contents agree."""
_END = ("node{}", "agent{}", "id{}", "user{}", "person{}", "ind{}")
EDGE_ROLES = {
    "time": TIME_NAMES,
    "source": (
        *("source", "src", "from", "i", "u", "sender", "origin", "sourceid", "fromid"),
        *("fromnodeid", *(end.format(mark) for end in _END for mark in "1a")),
    ),
    "target": (
        *("target", "dst", "to", "j", "v", "receiver", "destination", "targetid", "toid"),
        *("tonodeid", *(end.format(mark) for end in _END for mark in "2b")),
    ),
    "weight": ("weight", "w", "distance", "dist"),
}
"""The usual names of an edge list's columns."""

RUN_NUMBER = "[run number]"
"""What NetLogo calls the runs of an experiment, which are its agents."""
UNNAMED = "(unnamed)"
AGAIN = " (again)"
"""What is added to the name of a column if an earlier one has the same."""
ROW_NUMBER = "(the row's number)"
"""The column that stands in for the ids or the times where a table has none."""
TIME_KEY, AGENT_KEY = "(the time)", "(the agent)"
"""The columns that stand in where a format says when and who by other means."""
LEVELS = " / "
"""What joins the parts of a name that comes from several header rows."""

_SIMPLE_UNIT = (
    r"[kcmµμunhMG]?(?:m|s|g|l|L|V|A|W|Wh|Ah|Hz|Pa|N|J|B|bar)|min|h|hr|d|secs?|seconds?|minutes?"
    r"|hours?|days?|met(?:er|re)s?|ft|mi|mph|kph|kn|kts?|knots|rad|deg\w*|°[CF]?|[CFK]|%|percent"
    r"|px|pixels?|frames?|dBm?|rpm|pp[mb]|UTC|[Vv]olts?|Deg ?[CF]"
)
UNIT = rf"(?:{_SIMPLE_UNIT}|1)(?:[/*·. ]?(?:{_SIMPLE_UNIT})|\^?-?[23²³]|\^?-1){{0,4}}"
_UNIT_AT_THE_END = re.compile(rf"(?<=\S)\s*[(\[](.*)[)\]]$|(?<=\w)/((?!\d){UNIT})$")
_OF_TIME = re.compile(r"time|stamp|date|epoch|^(?:ts|utc|(?:m|milli|nano)?sec(?:ond)?s?|frame)$")


@lru_cache(4096)  # every name is compared many times
def plain(name: str) -> str:
    """A column's name without letter case, spacing, a comment's mark, brackets or a unit."""
    return re.sub(r"^[%(\[]|[)\]]$| / |[\s_#-]+", "", without_unit(name)).casefold()


def without_unit(name: str) -> str:
    """`x` for `x (m)`, `x [m]` and `x/m`."""
    return _UNIT_AT_THE_END.sub("", normalize("NFKC", name))


def unit_in(name: str) -> str:
    """What may be the unit in a name: `ms` for `time (ms)`, `time/ms` and `time_ms`."""
    if found := _UNIT_AT_THE_END.search(normalize("NFKC", name)):
        return found[1] or found[2] or ""
    return "".join(words(name)[1:][-1:])


def words(name: str) -> list[str]:
    """`gps`, `lat` for `gps_lat`, `GPS.Lat` and `gpsLat (deg)`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", without_unit(name))
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def speaks_of_time(name: str) -> bool:
    """Whether a name suggests time, as `sim_time`, `frame_id`, `t_ms` and `recorded_at` do."""
    found = words(name)
    return any(map(_OF_TIME.search, found)) or found[:1] == ["t"] or found[1:][-1:] == ["at"]


def speaks_of_agents(name: str) -> bool:
    """Whether a name suggests ids, as `vehicle.id`, `mmsi` and `playerId` do."""
    return not AGENT_HINTS.isdisjoint(words(name)) or plain(name).removesuffix("id") in AGENT_HINTS


def distinct(names: Iterable[str]) -> list[str]:
    """A name for each column, no two alike."""
    taken: dict[str, None] = {}
    for given in names:
        name = given.strip() or UNNAMED
        while name in taken:
            name += AGAIN
        taken[name] = None
    return list(taken)


def listed(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (", …" if names[most:] else "")
