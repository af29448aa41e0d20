"""A header of several rows, such as `ant, ant, bee, bee` above `x, y, x, y`."""

from collections.abc import Sequence
from itertools import dropwhile, pairwise
from typing import NamedTuple

from ..names import LEVELS, TIME_NAMES, distinct, plain, speaks_of_time
from ..tables import Level


class Stacked(NamedTuple):
    names: list[str]
    levels: list[Level]
    made_up: dict[str, str]


def stacked(header: Sequence[tuple[int, Sequence[str]]]) -> Stacked:
    """One name for each column, from each row's line and cells. Keys such as time come first."""
    width = 1 + max(at for _, row in header for at, cell in enumerate(row) if cell)
    rows = [[*row, *[""] * width][:width] for _, row in header]
    keys = _count_keys(rows)
    grouping = {line: row for (line, _), row in zip(header, rows, strict=True) if any(row[keys:])}
    groups = [list(row[keys:]) for row in grouping.values()]
    groups[:-1] = map(_filled, groups[:-1])
    telling = list(dropwhile(lambda row: len(set(row) - {""}) < 2, groups)) or groups
    names = [_key_name([row[at] for row in rows], rows[-1][keys:]) for at in range(keys)]
    made_up = {}
    if keys and not names[0] and not any(plain(name) in TIME_NAMES for name in names):
        names[0], made_up = "time", {"time": "the first column"}
    columns = zip(*telling, strict=True)
    names = distinct([*names, *(LEVELS.join(dict.fromkeys(filter(None, n))) for n in columns)])
    levels = [
        Level(line, _label(row[:keys], names), dict(zip(names[keys:], cells, strict=True)))
        for (line, row), cells in zip(grouping.items(), groups, strict=True)
    ]
    return Stacked(names, levels, made_up)


def _count_keys(rows: Sequence[Sequence[str]]) -> int:
    """How many columns are keys: they precede the first group, or have a unique name of time."""
    top = next((row for row in rows if any(row[1:])), rows[0])
    for at in range(len(top)):
        is_time = any(speaks_of_time(row[at]) and row.count(row[at]) == 1 for row in rows)
        is_shared = any(row[at] and row[at] in row[at + 1 :] for row in rows[-2:])
        has_labels = at == 0 and not is_shared
        if top[at] and not has_labels and not (is_time and not is_shared):
            return at
    return len(top)


def _filled(cells: list[str]) -> list[str]:
    """`ant, ant, bee, bee` for `ant, , bee, `. A row that repeats names is left as it is."""
    if any(one and one == other for one, other in pairwise(cells)):
        return cells
    for at in range(1, len(cells)):
        cells[at] = cells[at] or cells[at - 1]
    return cells


def _key_name(cells: Sequence[str], rest_of_last_row: Sequence[str]) -> str:
    """The name of a key column. It is empty if the cells only label the rows of the header."""
    filled = list(filter(None, cells))
    if times := list(filter(speaks_of_time, filled)):
        return times[-1]
    if not any(rest_of_last_row):  # pandas gives the names of the index a row of their own
        return cells[-1]
    return filled[0] if len(filled) == 1 else ""


def _label(before_the_groups: Sequence[str], names: Sequence[str]) -> str:
    return next((cell for cell in before_the_groups if cell and cell not in names), "")
