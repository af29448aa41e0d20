"""What to offer for a table with no header. Only the user can say what its columns are."""

import re
from collections.abc import Iterator

import numpy as np

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import Offer, offer

from ..layouts.wide import is_a_time
from ..names import AGAIN, plain
from ..options import Options
from ..tables import Table
from .agents import FRACTION

_MOST_NAMED = 30
_GROUP_SIZES = range(2, 9)


def without_header(table: Table, options: Options) -> FileError:
    """The refusal of a table whose first row, which was taken for its names, is data."""
    ways = list(_in_groups_with_ids(table, options)) or list(_without_groups(table, options))
    return table.error("it has no header. Name its columns with --columns", *ways)


def _in_groups_with_ids(table: Table, options: Options) -> Iterator[Offer]:
    """The offer of `--each-agent`, if ids recur among the columns: `time, id, x, y, id, x, y`."""
    first_row = [name.replace(AGAIN, "") for name in table.names]
    cells = np.array([first_row, *table.head().frame.astype(str).to_numpy()])
    for first in 1, 0, 2:
        for size in (size for size in _GROUP_SIZES if (len(first_row) - first) % size == 0):
            if _are_ids(cells[:, first::size], cells[:, first + 1 :: size]):
                leading = offer(columns=["time", "c2"][:first]) if first else Offer()
                group = ["agent", *_signals(size - 1, options)]
                yield leading + offer("if each agent has a group of columns", each_agent=group)
                return


def _are_ids(cells: np.ndarray, beside: np.ndarray) -> bool:
    """Whether `cells` are ids: distinct in each row, and constant or else beside fractions."""
    rows = [list(filter(None, row)) for row in cells.tolist()]
    if cells.shape[1] < 2 or any(len(set(row)) < len(row) for row in rows):
        return False
    has_fractions = [any(re.fullmatch(FRACTION, n) for n in part.flat) for part in (cells, beside)]
    is_constant = len(rows) > 1 and all(row == rows[0] for row in rows)
    return not has_fractions[0] and (is_constant or has_fractions[1])


def _without_groups(table: Table, options: Options) -> Iterator[Offer]:
    """Offers of names for the columns of a table with no header, in which no ids recur."""
    width = len(table.names)
    if 1 < width <= _MOST_NAMED:
        signals, when = _signals(width - 2, options), "if these are its columns"
        yield offer(when, columns=["time", "agent", *signals])
        yield offer(when, columns=["agent", "time", *signals])
        yield offer("if it is of one agent", columns=["time", *_signals(width - 1, options)])
    for axes in ["x", "y"], ["x", "y", "z"]:
        first = width % len(axes)
        if first <= 1 and width >= 2 * len(axes):
            leading = offer(columns=["time"]) if first else Offer()
            yield leading + offer("if the agents' positions stand side by side", each_agent=axes)
    if all(map(is_a_time, table.names)):
        yield offer("if each column is an agent", agent_columns="{agent}")


def _signals(count: int, options: Options) -> list[str]:
    """Names for so many columns: those in use, after any coordinates that are."""
    used = sorted(options.uses or ())
    others = [name for name in used if plain(name) not in ("x", "y", "z")]
    has_axes = bool(options.nearness) or len(others) < len(used) or not used
    axes = list("xyz")[: max(count - len(others), 0)] if has_axes else []
    names = [*axes, *others]
    return [*names, *(f"s{at + 1}" for at in range(len(names), count))][:count]
