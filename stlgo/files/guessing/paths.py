"""Agents move a little at a time, so the right column of ids gives the smoothest paths.

A feed that numbers its entries 0, 1, 2 at each time has a column `id` that looks right by its name
and by its cells. Only the paths show that entry 0 is now one bus and now another.
"""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer, reading

from ..accounts import Account
from ..cells.times import stamps
from ..layouts.axes import possible_places, usual_axes
from ..layouts.long import Long
from ..names import speaks_of_agents, speaks_of_time
from ..options import Options
from ..tables import Table
from .agents import distinct_pairs, is_surely_agent, likely_agents

_ROWS_TO_JUDGE_BY = 20_000
_SMOOTHER, _FAR_SMOOTHER = 0.5, 0.1
"""The limit on a rival column's `_jump_ratio`: if it is named like an id, and if it is not."""
_LASTING = 0.7
"""The share of agents that are still there at the next time."""


def smoother_agent(long: Long, options: Options) -> Offer | None:
    """The offer of another column of ids, if the signals change far less along its paths."""
    _, time, agent, _ = long
    if time is None or (agent and (is_surely_agent(agent) or agent in long.table.made_up)):
        return None
    table = evolve(long.table.head(_ROWS_TO_JUDGE_BY), account=Account(is_quiet=True))
    rivals = [name for name in likely_agents(table, time, options) if _crosses(table, name, agent)]
    if not rivals:
        return None
    try:
        when = stamps(table, time, options).of_row.astype(np.int64)
    except FileError:  # it is reported when the times are read for good
        return None
    is_counter = agent is not None and len(table.spellings(agent)) == len(table)
    labels = (
        np.zeros(len(table), int) if agent is None or is_counter else table.spellings(agent).of_row
    )
    are_lasting = labels.any() and _lasting_share(when, labels) >= _LASTING
    found = []
    for name in rivals:
        others = table.spellings(name).of_row
        signals, are_positions = _signals(table, [time, name, agent])
        ratio = _jump_ratio(signals, when, others, labels)
        lasts_as_well = not are_lasting or _lasting_share(when, others) >= _LASTING
        if _is_smooth_enough(name, ratio, are_positions) and lasts_as_well:
            found.append((ratio, name))
    if not found:
        return None
    _, name = min(found)
    if labels.any() and speaks_of_agents(agent or "") and not _is_a_slot(when, labels):
        return offer(f"if {name} is the agent", agent=name)
    return reading(f"{name} is the agent", agent=name)


def _is_smooth_enough(column: str, jump_ratio: float, are_positions: bool) -> bool:
    if speaks_of_agents(column):
        return jump_ratio < _SMOOTHER
    return are_positions and 0 < jump_ratio < _FAR_SMOOTHER


def _crosses(table: Table, name: str, agent: str | None) -> bool:
    """Whether the column groups the rows in another way than the agent's does."""
    if agent is None:
        return True
    counts = {len(table.spellings(name)), len(table.spellings(agent))}
    return counts != {distinct_pairs(table, name, agent)}


def _signals(table: Table, keys: Sequence[str | None]) -> tuple[list[np.ndarray], bool]:
    """The numbers to judge by, and whether they are positions, which come as one array."""
    converted = {name: table.numbers(name) for name in table.names if name not in keys}
    numbers = {name: values for name, values in converted.items() if values is not None}
    if axes := usual_axes(list(numbers)) or next(iter(possible_places(list(numbers))), []):
        return [np.stack([numbers[axis] for axis in axes[:2]], axis=1)], True
    measured = (name for name in numbers if not speaks_of_agents(name) and not speaks_of_time(name))
    return [numbers[name][:, None] for name in measured], False


def _jump_ratio(
    signals: Sequence[np.ndarray], when: np.ndarray, labels: np.ndarray, against: np.ndarray
) -> float:
    """How far signals move along the paths of `labels`, over how far along those of `against`."""

    def mean_jump(signal: np.ndarray, of_row: np.ndarray) -> float:
        order = np.lexsort((when, of_row))
        jumps = np.abs(np.diff(signal[order], axis=0)).sum(axis=1)[np.diff(of_row[order]) == 0]
        jumps = jumps[np.isfinite(jumps)]
        return float(jumps.mean()) if len(jumps) > 2 else np.nan

    with np.errstate(invalid="ignore"):  # a signal may be infinite
        jumps = [(mean_jump(each, labels), mean_jump(each, against)) for each in signals]
    ratios = [new / old for new, old in jumps if old > 0 and new >= 0]
    return float(np.median(ratios)) if ratios else np.inf


def _lasting_share(when: np.ndarray, labels: np.ndarray) -> float:
    """Of the rows before the last time, the share whose label is there at the next time too."""
    places = labels.astype(np.int64) * (when.max() + 2) + when
    earlier = places[when < when.max()]
    return float(np.isin(earlier + 1, places).mean()) if len(earlier) else 0.0


def _is_a_slot(when: np.ndarray, labels: np.ndarray) -> bool:
    """Whether the labels only count the rows of each time. They are numbered as they first come."""
    order = when.argsort(kind="stable")
    first_of_its_time = np.searchsorted(when[order], when[order])
    return bool((labels[order] == np.arange(len(order)) - first_of_its_time).all())
