"""JSON whose keys are ids and whose values are points, as in `{"kite": [[0, 0], [1, 0]]}`.

The same shape may hold the vectors of one agent, as `{"pos": ..., "vel": ...}` does. The names of
the keys and the signals that are asked for tell the two apart.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer

from ..accounts import Account
from ..kinds import are_body_parts, are_measures
from ..names import (
    AGENT_HINTS,
    AGENT_NAMES,
    TIME_NAMES,
    listed,
    plain,
    speaks_of_time,
    words,
)
from ..options import NO_COLUMN, Options
from ..tables import Table
from .nesting import Cells, Record, cells_of, table_of
from .rows import is_value

_Steps: TypeAlias = list[tuple[int, dict[str, Any], dict[str, Any]]]
"""For each step: its place in the file, its time and other fields, and each agent's point."""
_VECTOR = re.compile(r"(?:pos|position|pose|location|point|coord|coordinate|xyz?|translation)s?")
_RATE = re.compile(r"vel|velocity|velocities|accelerations?|orientations")
_OF_AGENTS = {*AGENT_HINTS, "position", "location", "path", "trajectorie"}
"""With an s at its end, such a key says that the keys inside it are ids."""
_SPOILT = "a point is not two or three numbers. Mend it, or write null"


def from_point_lists(
    whole: object, source: str, options: Options, account: Account
) -> Table | None:
    """From a list of points for each id, perhaps beside a list of times. None for other JSON."""
    if not isinstance(whole, dict):
        return None
    wrapper, paths, rest = _split(whole, _is_a_path)
    lists = {key: value for key, value in rest.items() if isinstance(value, list)}
    clocks = {key: value for key, value in lists.items() if _is_a_clock(key, options)}
    is_sure = _is_sure(wrapper, options)
    points: list[tuple[str, int, object]] = []
    for id, path in paths.items():
        points += [(id, at, point) for at, point in enumerate(path, 1) if point is not None]
    has_other_lists = lists != clocks and not _names_agents(wrapper)
    if not any(_is_point(point) for *_, point in points) or has_other_lists:
        return None
    spoilt = [(id, at) for id, at, point in points if not _is_point(point)]
    if not _are_ids(list(paths), wrapper, rest, options) or (spoilt and not is_sure):
        return None
    if clocks and not is_sure:
        _remark_on_one_agent(list(paths), source, account)
        return None
    if spoilt:
        id, at = spoilt[0]
        raise FileError(f"{source}, point {at}: in {id}, {_SPOILT}")
    others = [key for key in rest if key not in clocks]
    table = _table(_steps_along(paths, clocks, others, source, account), source, account, "point")
    _tell(table, list(paths), options)
    if not clocks and not options.columns and _start_with_times(list(paths.values())):
        timed = offer("if it is the time", columns=["agent", "step", "time", *table.names[2:-1]])
        told = "each point's first number is read as x, though it rises alike for all agents"
        table.guess("layout", told, timed, pin=offer(columns=table.names))
    return table


def _steps_along(
    paths: Mapping[str, Sequence[object]],
    clocks: Mapping[str, Sequence[object]],
    passed_over: Sequence[str],
    source: str,
    account: Account,
) -> _Steps:
    """A step for each place in the agents' lists of points. `clocks` are the lists of times."""
    lengths = {len(path) for path in paths.values()}
    for key, times in clocks.items():
        if len(times) != max(lengths):
            raise FileError(
                f"{source}: {key} has {len(times)} times for {max(lengths)} points. Give each "
                "point a time, with null for a point that is missing"
            )
    if passed_over:
        account.note(source, "format", f"passing over {listed(passed_over)}")
    if len(lengths) > 1:
        told = "the lists of points differ in length, and all are taken to start at the first step"
        account.guess(source, "time", f"{told}. If one starts later, put null before its points")
    steps: _Steps = []
    for at in range(max(lengths)):
        when = {key: times[at] for key, times in clocks.items()} or {"step": at}
        steps.append((at + 1, when, {id: path[at] for id, path in paths.items() if at < len(path)}))
    return steps


def from_point_records(
    records: Sequence[tuple[int, object]],
    source: str,
    options: Options,
    account: Account,
    word: str,
) -> Table | None:
    """From a record for each step, which has a point for each id. None for other records."""
    steps: _Steps = []
    wrappers: set[str] = set()
    for step, (at, record) in enumerate(records):
        if not isinstance(record, dict):
            return None
        wrapper, points, rest = _split(record, _is_point)
        if not step and not (points or {} in record.values()):
            return None
        if points:
            wrappers.add(wrapper)
        steps.append((at, rest or {"step": step}, points))
    ids = list(dict.fromkeys(id for *_, points in steps for id in points))
    fields = {key: value for _, rest, _ in steps for key, value in rest.items()}
    if len(wrappers) != 1:
        return None
    wrapper = wrappers.pop()
    if not _are_ids(ids, wrapper, fields, options):
        return None
    if any(_is_a_clock(id, options) or plain(id) in AGENT_NAMES for id in ids):
        return None  # a list of times or of ids, beside lists of their values
    if not _is_sure(wrapper, options):
        if all(_is_a_clock(key, options) for key in fields.keys() - {wrapper}):
            _remark_on_one_agent(ids, source, account)  # other signals would suggest as much
        return None
    for at, rest, points in steps:
        points.update({id: rest.pop(id) for id in ids if id in rest})
        for id, point in points.items():
            if point is not None and not _is_point(point):
                raise FileError(f"{source}, {word} {at}: in {id}, {_SPOILT}")
    table = _table(steps, source, account, word)
    _tell(table, ids, options)
    return table


def _is_point(value: object) -> bool:
    if not isinstance(value, list) or len(value) not in (2, 3):
        return False
    return all(each is None or type(each) in (int, float) for each in value)


def _is_a_path(value: object) -> bool:
    """Whether it is meant as a list of points, though some may be missing or spoilt."""
    if not isinstance(value, list):
        return False
    return any(isinstance(each, list) for each in value) or all(each is None for each in value)


def _split(
    record: Record, fits: Callable[[object], bool]
) -> tuple[str, dict[str, Any], dict[str, Any]]:
    """The key that the points are under, or "" if none; the points by id; and the other fields."""
    wrappers = {
        k: v for k, v in record.items() if isinstance(v, dict) and any(map(fits, v.values()))
    }
    likely = list(filter(_names_agents, wrappers))
    if not likely and not any(map(fits, record.values())):
        likely = list(wrappers)
    wrapper = likely[0] if len(likely) == 1 else ""
    inside = wrappers.get(wrapper, record)
    # In a record, all that is under a key such as `positions` is an agent, even if it is spoilt.
    takes_all = fits is _is_point and _names_agents(wrapper)
    points = {key: value for key, value in inside.items() if takes_all or fits(value)}
    beside = {key: value for key, value in record.items() if wrapper and key != wrapper}
    return wrapper, points, {k: v for k, v in inside.items() if k not in points} | beside


def _names_agents(wrapper: str) -> bool:
    return plain(wrapper).endswith("s") and plain(wrapper)[:-1] in _OF_AGENTS


def _is_a_clock(key: str, options: Options) -> bool:
    is_usual = plain(key).removesuffix("s") in TIME_NAMES or speaks_of_time(key)
    return is_usual or key == options.time


def _is_sure(wrapper: str, options: Options) -> bool:
    """Whether the file or the user has said that the points are of agents."""
    asks_for_axes = not {"x", "y", "z"}.isdisjoint(
        [*(options.uses or ()), *(options.position or ())]
    )
    needs_points = asks_for_axes or bool(options.nearness)
    return _names_agents(wrapper) or needs_points or options.agent == "agent"


def _are_ids(keys: Sequence[str], wrapper: str, rest: Record, options: Options) -> bool:
    """Whether nothing shows that the keys name the vectors of one agent."""
    if not keys or options.agent not in (None, "agent"):
        return False
    asked = [*(options.uses or ()), *(options.position or ())]
    columns = {plain(f"{start}{key}{n}") for start in ("", wrapper) for key in keys for n in "012"}
    if any(plain(name).replace(".", "") in columns for name in asked):
        return False
    # Another field may already say who or where.
    ends = {word for column in cells_of(rest) for word in words(column)[-1:]}
    if ends & {"x", "y", "id"} or any(plain(key) in (*AGENT_HINTS, "index") for key in rest):
        return False
    if _names_agents(wrapper):
        return not are_body_parts(keys)
    are_vectors = any(_VECTOR.fullmatch(plain(n)) or _RATE.fullmatch(plain(n)) for n in keys)
    return len(keys) > 1 and not (are_vectors or are_measures(keys) or are_body_parts(keys))


def _start_with_times(paths: Sequence[list[Any]]) -> bool:
    """Whether each point may be `[time, value]` or `[time, x, y]`."""
    firsts = [[point[0] for point in path if point and point[0] is not None] for path in paths]
    longest = max(firsts, key=len)
    rise = all(a < b for own in firsts for a, b in pairwise(own))
    are_alike = all(set(own) <= set(longest) for own in firsts)
    paces = {round(b - a, 9) for own in firsts for a, b in pairwise(own)}
    return len(longest) > 2 and rise and (are_alike or len(paces) == 1 or longest[0] > 1e9)


def _table(steps: _Steps, source: str, account: Account, word: str) -> Table:
    """A row for each step and agent, with its point as x, y and z. Steps with nobody
    still count."""
    rows: list[tuple[int, Cells]] = []
    for at, fields, points in steps:
        shared = cells_of(fields)
        for id, point in points.items():
            axes = cells_of(dict(zip("xyz", point or (), strict=False)))
            rows.append((at, {"agent": id, **shared, **axes}))
    table = table_of(rows, source, account, word)
    if all(points for *_, points in steps):
        return table
    times = [(at, cells_of(fields)) for at, fields, _ in steps]
    return evolve(table, every_time=table_of(times, source, account, word))


def _tell(table: Table, ids: Sequence[str], options: Options) -> None:
    told = f"the keys {listed(ids)} are read as agents, and their points as x, y and perhaps z"
    if all(map(is_value, ids)) and table.names[1] == "step" and not options.columns:
        swapped = offer("if they are times", columns=["time", "agent", *table.names[2:]])
        table.guess("layout", told, swapped, pin=offer(columns=table.names))
    else:
        table.note("layout", told)


def _remark_on_one_agent(keys: Sequence[str], source: str, account: Account) -> None:
    told = f"{listed(keys)} are read as the vectors of one agent"
    as_ids = offer("if they are agents", agent="agent")
    account.guess(source, "layout", told, as_ids, pin=offer(agent=NO_COLUMN))
