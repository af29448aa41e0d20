"""ROS 1 and ROS 2 bags: a row for each message of the topics that are asked for."""

import dataclasses
import glob
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, advice, offer, reading

from ..accounts import Account
from ..names import AGENT_KEY, TIME_KEY, UNNAMED, listed
from ..options import Options
from ..tables import Declared, Table
from .bag_types import Bag, bag_reader, decoders_of
from .documents import is_many
from .joints import JOINT_STATE, are_joints_agents, as_joint_rows, by_joint
from .nesting import Cells, cells_of, rows_of, table_of

_AGENT = "{agent}"
_RECEIVED = "received"
"""What `--time` takes for the times at which the messages were recorded."""
_LONGEST_ARRAY = 16
"""Longer arrays of numbers are covariances, scans and pictures."""
_MOST_LISTED, _MOST_TRIED = 40, 6
_OF_THE_SYSTEM = ("/rosout", "/rosout_agg", "/parameter_events", "/clock")


class _Message(NamedTuple):
    number: int
    pattern: str
    agent: str | None
    received: int
    stamp: int
    """The time in the message's header, in nanoseconds, or 0 if it has none."""
    cells: Cells


def is_bag(path: str) -> bool:
    if os.path.isdir(path):
        about = Path(path, "metadata.yaml")
        return about.is_file() and b"rosbag2_bagfile_information" in about.read_bytes()
    return Path(path).suffix in (".bag", ".db3", ".mcap") and os.path.isfile(path)


def bags_at(path: str) -> list[str]:
    """The bag itself, or those of a folder or glob."""
    if is_bag(path):
        return [path]
    if not is_many(path):
        return []
    pattern = os.path.join(glob.escape(path), "*") if os.path.isdir(path) else path
    return sorted(filter(is_bag, glob.glob(pattern, recursive=True)))


def from_bag(path: str, options: Options, has_distances: bool, account: Account) -> Table:
    try:
        import rosbags.highlevel  # noqa: F401
    except ImportError:
        raise FileError(f"{path} is a ROS bag. To read it: pip install 'stlgo[ros]'") from None
    too_long: set[str] = set()
    try:
        with bag_reader(path) as bag:
            topics = {name: (each.msgtype, each.msgcount) for name, each in bag.topics.items()}
            chosen = _chosen(topics, options.topic, path)
            messages = list(_messages(bag, chosen, too_long, path, are_joints_agents(options)))
    except FileError:
        raise
    except Exception as error:  # a damaged bag raises the errors of whatever decodes it
        raise FileError(
            f"{path} cannot be read as a ROS bag: {error}. If its recording was cut short, mend "
            "it with `rosbag reindex`, `ros2 bag reindex` or `mcap recover`"
        ) from None
    if not messages:
        raise FileError(f"{path} has no messages in {listed(options.topic)}")
    passed = f"; passing over the long arrays {listed(sorted(too_long))}" if too_long else ""
    account.note(path, "format", f"a ROS bag, with {len(messages):,} messages{passed}")
    table = _table(messages, path, options, account)
    if silent := [name for name in chosen if not topics[name][1]]:
        told = f"there are no messages in {listed(silent)}"
        table.lose("agent", told, f"finds no messages in {listed(silent)}")
    if has_distances:
        _remark_on_frames(table)
    return evolve(table, rivals=_ways({n: each for n, each in topics.items() if n not in chosen}))


def _chosen(
    topics: Mapping[str, tuple[str | None, int]], patterns: Sequence[str], path: str
) -> dict[str, tuple[str, str | None]]:
    """The pattern and the agent of each topic that is asked for."""
    if not patterns:
        raise FileError(
            f"{path} is a ROS bag: say which topics to read. {_listing(topics)}", *_ways(topics)
        )
    chosen: dict[str, tuple[str, str | None]] = {}
    for pattern in patterns:
        if pattern.count(_AGENT) > 1:
            raise FileError(f"the topic {pattern} has {_AGENT} twice: write it once")
        form = "/?" + "([^/]+)".join(map(re.escape, pattern.lstrip("/").split(_AGENT)))
        found = list(filter(None, map(re.compile(form).fullmatch, topics)))
        if not found:
            raise FileError(f"{path} has no topic {pattern}. {_listing(topics)}")
        for match in found:
            chosen.setdefault(match[0], (pattern, match[1] if match.groups() else None))
    return chosen


def _listing(topics: Mapping[str, tuple[str | None, int]]) -> str:
    if not any(count for _, count in topics.values()):
        return "It has no messages"
    lines = [f"\n  {name}  {kind}, {count:,} messages" for name, (kind, count) in topics.items()]
    more = f"\n  and {len(lines) - _MOST_LISTED} more" if lines[_MOST_LISTED:] else ""
    return f"Its topics are:{''.join(lines[:_MOST_LISTED])}{more}"


def _ways(topics: Mapping[str, tuple[str | None, int]]) -> list[Offer]:
    """The patterns that could be read. Those likeliest to give each agent's position are first."""
    alike: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for name, (kind, count) in topics.items():
        parts = name.split("/")
        if count:
            for at in range(1, len(parts) - 1):
                alike["/".join([*parts[:at], _AGENT, *parts[at + 1 :]]), kind].append(name)
        if count and len(parts) <= 2:
            alike[re.sub(r"\d+", _AGENT, name, count=1), kind].append(name)

    def promise(key: tuple[str, str | None]) -> tuple[bool, int, int]:
        has_position = bool(re.search("Odometry|Pose|NavSatFix", key[1] or ""))
        return has_position, len(alike[key]), sum(topics[name][1] for name in alike[key])

    ways, covered = [], set[str]()
    for key in sorted(alike, key=promise, reverse=True):
        if not covered.issuperset(alike[key]) and key[0] not in _OF_THE_SYSTEM:
            ways.append(reading(f"the samples are in {key[0]}", topic=[key[0]]))
            covered.update(alike[key])
    return ways[:_MOST_TRIED]


def _messages(
    bag: Bag,
    chosen: Mapping[str, tuple[str, str | None]],
    too_long: set[str],
    path: str,
    joints_are_agents: bool,
) -> Iterator[_Message]:
    """The chosen topics' messages as cells. The names of skipped arrays go into `too_long`."""
    joints: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)

    def plain(value: object, name: str) -> object:
        if dataclasses.is_dataclass(value):
            kind = getattr(value, "__msgtype__")  # noqa: B009  # its class is made at run time
            definition = decoders[connection.id].types.fielddefs[kind]
            if kind != JOINT_STATE:
                return {key: plain(getattr(value, key), key) for key, _ in definition[1]}
            header = {"header": plain(getattr(value, "header"), "header")}  # noqa: B009
            if joints_are_agents and not name:
                return header | as_joint_rows(value)
            return header | by_joint(value, joints[connection.topic, name])
        if isinstance(value, np.ndarray) and len(value) > _LONGEST_ARRAY:
            too_long.add(name)
            return []
        if isinstance(value, np.ndarray):
            return value.tolist()
        return [plain(each, name) for each in value] if isinstance(value, list) else value

    connections = [each for each in bag.connections if each.topic in chosen]
    decoders = decoders_of(bag, connections, path)
    for number, (connection, received, raw) in enumerate(bag.messages(connections), 1):
        fields = plain(decoders[connection.id].decode(raw, connection.msgtype), "")
        assert isinstance(fields, dict)
        pattern, agent = chosen[connection.topic]
        rows = rows_of(fields) if agent is None else [cells_of(fields)]
        for cells in rows:
            seconds, rest = (int(cells.pop(f"header.stamp.{n}", 0)) for n in ("sec", "nanosec"))
            yield _Message(number, pattern, agent, received, seconds * 10**9 + rest, cells)


def _table(messages: Sequence[_Message], path: str, options: Options, account: Account) -> Table:
    """The messages as a table. Topics that name no agent are the world's, if others do."""
    has_agents = any(each.agent is not None for each in messages)
    by_stamps = _has_stamps(messages, path, options, account)

    def table(own: Sequence[_Message]) -> Table:
        merged = table_of(_merged(own, by_stamps), path, account, "message")
        return evolve(merged, units={TIME_KEY: "ns"})

    samples = table([each for each in messages if (each.agent is not None) == has_agents])
    of_world = [each for each in messages if has_agents and each.agent is None]
    agent = AGENT_KEY if has_agents else None
    frames = samples.find("child_frame_id")
    if not has_agents and len(frames) == 1 and len(samples.spellings(frames[0])) > 1:
        agent = frames[0]
    time = TIME_KEY if options.time_text in ("", _RECEIVED) else options.time_text
    topics = [name for name in samples.names if name.startswith(UNNAMED)]
    world = table(of_world) if of_world else None
    declared = Declared(time, agent, world, topics=topics, counts_from_start=time == TIME_KEY)
    return evolve(samples, declared=declared)


def _has_stamps(
    messages: Sequence[_Message], path: str, options: Options, account: Account
) -> bool:
    """Whether the header's stamps are the times. All messages are put on one clock."""
    stamped = {each.pattern for each in messages if each.stamp}
    unstamped = list(dict.fromkeys(each.pattern for each in messages if not each.stamp))
    if options.time or unstamped:
        told = "the times are those at which the messages were received"
        if not options.time and stamped:
            lack = "no stamps" if stamped.isdisjoint(unstamped) else "stamps of zero"
            told += f", as {listed(unstamped)} has {lack}"
            account.guess(path, "time", told, pin=offer(time=_RECEIVED))
        elif options.time_text in ("", _RECEIVED):
            account.note(path, "time", told)
        return False
    delays = [each.received - each.stamp for each in messages]
    told = "the times are the stamps in the messages' headers"
    rival = offer("for those at which they were received", time=_RECEIVED)
    if (spread := (max(delays) - min(delays)) / 1e9) > 1:
        doubt = f"whose clocks drift up to {spread:.3g} s against the recorder's"
        account.guess(path, "time", f"{told}, {doubt}", rival)
    else:
        account.note(path, "time", told + advice([rival]))
    return True


def _merged(messages: Sequence[_Message], by_stamps: bool) -> list[tuple[int, Cells]]:
    """Messages of different topics share a row if they have one agent and time.

    With several topics, a field's name starts with its topic's, as in `odom.pose.pose.position.x`.
    """
    patterns = {each.pattern for each in messages}
    prefix = {n: ".".join(re.findall(r"[^\W_]\w*", n.replace(_AGENT, ""))) + "." for n in patterns}
    if len(set(prefix.values())) < len(patterns):
        prefix = {pattern: f"{pattern}." for pattern in patterns}
    rows: dict[tuple[str | None, int, int], tuple[int, Cells]] = {}
    seen: Counter[tuple[str, str | None, int]] = Counter()
    for number, pattern, agent, received, stamp, cells in messages:
        time = stamp if by_stamps else received
        seen[pattern, agent, time] += 1
        keys = {TIME_KEY: str(time)} | ({} if agent is None else {AGENT_KEY: agent})
        _, row = rows.setdefault((agent, time, seen[pattern, agent, time]), (number, keys))
        start = prefix[pattern] if len(patterns) > 1 else ""
        row.update({start + name: cell for name, cell in cells.items()})
        if start:
            row[f"{UNNAMED} {pattern}"] = "true"  # no signal, but a mark of the topic's rows
    return list(rows.values())


def _remark_on_frames(table: Table) -> None:
    """Warn of positions in several frames: odometry starts where each robot was switched on."""
    for column in table.find("header.frame_id"):
        topic = column.removesuffix("header.frame_id")
        has_position = any(n.startswith(topic) and n.endswith("position.x") for n in table.names)
        frames = list(filter(None, table.spellings(column).text))
        if has_position and frames[1:]:
            told = f"the positions are in the frames {listed(frames)}, which are taken as one"
            table.guess("graph", f"{told}. If their origins differ, the distances are wrong")
