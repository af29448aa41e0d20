"""From nested records, as JSON and ROS have them, to flat rows of text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias, TypeGuard

import pandas as pd

from ..accounts import Account
from ..names import AGENT_HINTS, AGENT_NAMES, TIME_NAMES, plain
from ..tables import TEXT, Table

Record: TypeAlias = Mapping[str, object]
Cells: TypeAlias = dict[str, str]

_VECTORS = ("pos", "position", "xy", "xyz", "translation", "vel", "velocity")
"""A list of two or three under such a name is x, y and z."""


def are_records(value: object) -> TypeGuard[list[Record]]:
    return isinstance(value, list) and bool(value) and all(isinstance(n, dict) for n in value)


def cells_of(record: Record, prefix: str = "") -> Cells:
    """`{"a": {"b": 1}, "c": [2, 3]}` has the columns `a.b`, `c.0` and `c.1`."""
    cells: Cells = {}
    for key, value in record.items():
        if isinstance(value, list):
            is_vector = key.lower() in _VECTORS and len(value) in (2, 3)
            value = dict(zip("xyz" if is_vector else map(str, range(len(value))), value))  # noqa: B905
        if isinstance(value, dict):
            _add(cells, cells_of(value, f"{prefix}{key}."), "")
        elif isinstance(value, bool):
            cells[prefix + key] = "true" if value else "false"
        else:
            cells[prefix + key] = "" if value is None else str(value).strip()
    return cells


def rows_of(record: Record) -> Iterator[Cells]:
    """One row; or one for each agent or sample in a list, with the rest repeated."""
    keys, inner_records = _inner_records(record)
    shared = cells_of({key: value for key, value in record.items() if key not in keys})
    if not inner_records:
        yield shared
    for inner in inner_records:
        for row in rows_of(inner):
            yield _add(dict(shared), row, f"{keys[0]}.")


def table_of(
    rows: Sequence[tuple[int, Cells]], source: str, account: Account, row_word: str
) -> Table:
    """Each row comes with its number. Cells are text, so that long integers stay exact."""
    frame = pd.DataFrame([cells for _, cells in rows], [at for at, _ in rows], dtype=TEXT)
    return Table(source, frame.fillna(""), account, ",", row_word=row_word)


def _add(cells: Cells, more: Cells, prefix: str) -> Cells:
    """Add `more` to `cells`, and return them. A name that is taken gets the prefix."""
    cells.update({prefix + name if name in cells else name: cell for name, cell in more.items()})
    return cells


def _inner_records(record: Record) -> tuple[list[str], Sequence[Record]]:
    """The rows inside a record, and the keys that they are under."""
    lists = {key: value for key, value in record.items() if isinstance(value, list)}
    for key, value in record.items():
        is_by_id = isinstance(value, dict) and plain(key).removesuffix("s") in AGENT_HINTS
        if is_by_id and isinstance(value, dict) and are_records(list(value.values())):
            return [key], [{"agent": id, **own} for id, own in value.items()]
    for key, value in lists.items():
        if plain(key) in (*TIME_NAMES, *AGENT_NAMES) and value:
            columns = {name: each for name, each in lists.items() if len(each) == len(value)}
            rows = zip(*columns.values(), strict=True)
            return list(columns), [dict(zip(columns, row, strict=True)) for row in rows]
    nested = [key for key, value in lists.items() if are_records(value)]
    of_agents = [key for key in nested if plain(key).removesuffix("s") in AGENT_HINTS]
    chosen = of_agents or nested
    if len(chosen) == 1 and (of_agents or not _is_a_row(record)):
        return chosen, lists[chosen[0]]
    return [], []


def _is_a_row(record: Record) -> bool:
    """Whether it says by itself who and when, so that a list in it is only a detail."""
    names = set(map(plain, record))
    return not (names.isdisjoint(TIME_NAMES) or names.isdisjoint(AGENT_NAMES))
