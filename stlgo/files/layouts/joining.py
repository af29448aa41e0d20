"""Several tables as one. An agent with no id is named after its file."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer

from ..accounts import Account, first_of
from ..cells.times import stamps
from ..names import distinct, listed, plain
from ..options import NO_COLUMN, Options
from ..tables import TEXT, Table
from .long import Long


def joined(parts: Sequence[Long], stems: Sequence[str], options: Options) -> Long:
    """The tables one under another. `stems` are their files' names without the endings."""
    first, sources = parts[0], [part.table.source for part in parts]
    _refuse_unlike_times(parts)
    spelling = {plain(name): name for part in reversed(parts) for name in part.table.names}
    agent = first.agent or distinct([*spelling.values(), "agent"])[-1]
    ids = _ids_of_files(sources, stems)
    frames = [
        _aligned(part, spelling, first.time, agent, id) for part, id in zip(parts, ids, strict=True)
    ]
    frame = pd.concat(frames, keys=sources)
    delimiter = _common_delimiter(parts)
    table = evolve(
        first.table,
        source=first_of(sources),
        frame=frame.fillna("") if delimiter else frame,
        delimiter=delimiter,
        decimal_marks={mark for part in parts for mark in part.table.decimal_marks},
        every_time=None,
        made_up={**first.table.made_up, **({} if first.agent else {agent: "the file's name"})},
    )
    table.note("layout", f"{len(parts)} tables are joined")
    if nameless := [id for part, id in zip(parts, ids, strict=True) if part.agent is None]:
        table.note("agent", f"an agent with no id is named after its file: {listed(nameless)}")
    long = Long(table, first.time, agent, first.unit)
    file = np.arange(len(parts)).repeat(list(map(len, frames)))
    if not options.agent and _share_an_id(long, file, options):
        return long._replace(table=_named_after_files(table, agent, ids, file))
    return long


def _refuse_unlike_times(parts: Sequence[Long]) -> None:
    first = parts[0]
    for part in parts:
        if (part.time is None, part.unit) != (first.time is None, first.unit):
            raise FileError(
                f"{part.table.source} and {first.table.source} cannot be joined, as their times "
                "differ in kind or unit. Give every file the same column of times"
            )


def _common_delimiter(parts: Sequence[Long]) -> str | None:
    """The tables' delimiter, or a comma if they differ. None if some table is not of text."""
    delimiters = {part.table.delimiter for part in parts}
    if None in delimiters:
        return None
    return delimiters.pop() if len(delimiters) == 1 else ","


def _named_after_files(table: Table, agent: str, ids: list[str], file_of_row: np.ndarray) -> Table:
    table.guess(
        "agent",
        f"files have the same {agent} at the same time, so each agent is named after its "
        f"file: {listed(ids)}",
        pin=offer(agent=NO_COLUMN),
    )
    named = pd.array(np.array(ids)[file_of_row], TEXT)
    return table.with_frame(table.frame.assign(**{agent: named}))


def _ids_of_files(sources: Sequence[str], stems: Sequence[str]) -> list[str]:
    """An id for each file: its name; or its folder's, as for a/odom.csv and b/odom.csv; or both."""
    common = os.path.commonpath([os.path.abspath(source) for source in sources])
    folders = [Path(os.path.relpath(source, common)).parent.as_posix() for source in sources]
    both = [f"{folder}/{stem}" for folder, stem in zip(folders, stems, strict=True)]
    for ids in stems, folders, both, sources:
        if len(set(ids)) == len(ids):
            return list(ids)
    raise FileError(f"{max(sources, key=sources.count)} is there twice: give each file once")


def _aligned(
    part: Long, spelling: dict[str, str], time: str | None, agent: str, id: str
) -> pd.DataFrame:
    """One table's frame, with its columns called as all the joined tables call them."""
    table, keys = part.table, {part.time: time, part.agent: agent}
    alike = [plain(name) for name in table.names]
    names = [
        keys.get(name) or (spelling[key] if alike.count(key) == 1 else name)
        for name, key in zip(table.names, alike, strict=True)
    ]
    frame = table.frame.set_axis(distinct(names), axis=1)
    ids = table.text(part.agent).array if part.agent else pd.array([id] * len(frame), TEXT)
    return frame.assign(**{agent: ids})


def _share_an_id(long: Long, file: np.ndarray, options: Options) -> bool:
    """Whether each file has one id, and two with the same overlap in time, as robots' logs do."""
    table: Table = evolve(long.table, account=Account(is_quiet=True))
    if long.time is None or long.agent is None:
        return False
    rows = pd.DataFrame({"file": file, "id": table.spellings(long.agent).of_row})
    ids = rows.groupby("file")["id"]
    if (ids.nunique() > 1).any() or ids.first().is_unique:
        return False
    timed = rows.assign(time=stamps(table, long.time, options).by_row())
    spans = timed.groupby(["id", "file"])["time"].agg(["min", "max"]).sort_values(["id", "min"])
    return bool((spans["min"] < spans.groupby("id")["max"].shift()).any())
