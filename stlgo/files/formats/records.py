"""JSON as a table, in the ways that programs and data frames write it."""

import json
import re
from collections.abc import Iterator, Sequence

import pandas as pd
from attrs import evolve

from stlgo.helpers.disk import FileError

from ..accounts import Account
from ..names import EDGE_ROLES, TIME_NAMES, distinct, listed, plain
from ..options import Options
from ..tables import TEXT, Table
from .headers import Expected
from .lines import without_repeats
from .nesting import Cells, Record, are_records, cells_of, rows_of, table_of
from .points import from_point_lists, from_point_records
from .rows import is_value
from .streams import from_stream, is_a_step

_LIKE_JSON = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{]|\]\s*$)|\[[^\n]*,[^\n]*\]\s*\n\s*\[["\d])')
_VALUE_STARTS = re.compile(r"\S")
_OF_EDGES = ("edges", "links")
_Lists = dict[tuple[str, ...], list[Record]]
"""Lists of records, by the keys that lead to them."""


def is_json(text: bytes, name: str) -> bool:
    """Whether the text or its file's name says JSON, so that a spoilt first line is blamed."""
    return bool(_LIKE_JSON.match(text) or re.search(r"(?i)\.(?:nd)?jsonl?(?:\.\w\w2?)?$", name))


def from_json(
    text: bytes, source: str, expected: Expected, options: Options, account: Account
) -> Table:
    """The table in JSON or JSON lines: a stream's steps, lists, points, or records."""
    numbered, row_word = list(_values(text.decode(), source)), "line"
    account.note(source, "format", "JSON lines" if numbered[1:] else "JSON")
    if all(value in ([], [[]], [{}], {}) for _, value in numbered) and not expected.may_lack:
        raise FileError(f"{source} has no rows of data")
    if len(numbered) == 1 and not is_a_step(numbered[0][1]):
        whole = numbered[0][1]
        if not expected.may_lack and (table := from_point_lists(whole, source, options, account)):
            return _renamed(table, expected)
        found = _records(whole, source, expected, account)
        numbered, row_word = list(enumerate(found, 1)), "record"
    values = [value for _, value in numbered]
    if values and is_a_step(values[0]):
        return from_stream(numbered, source, account, row_word)
    if values and all(isinstance(value, list) for value in values):
        return _from_lists(numbered, source, expected, account, row_word)
    if not expected.may_lack and (
        table := from_point_records(numbered, source, options, account, row_word)
    ):
        return _renamed(table, expected)
    return _from_records(numbered, source, expected, account, row_word)


def _from_records(
    numbered: list[tuple[int, object]], source: str, expected: Expected, account: Account, word: str
) -> Table:
    rows: list[tuple[int, Cells]] = []
    for at, record in numbered:
        if not isinstance(record, dict):
            raise FileError(f"{source}, {word} {at}: this is no JSON object. Mend or remove it")
        rows += [(at, cells) for cells in rows_of(record) if any(cells.values())]
    if not rows and expected.may_lack:
        return _no_edges(source, account)
    table = table_of(rows, source, account, word)
    return _renamed(_without_empty_steps(table, [record for _, record in numbered]), expected)


def _no_edges(source: str, account: Account) -> Table:
    return Table(source, pd.DataFrame(columns=["source", "target"], dtype=TEXT), account, ",")


def _values(text: str, source: str) -> Iterator[tuple[int, object]]:
    """The JSON values that follow one another in the text, each with the line that it starts on."""
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats)
    line, start, end = 1, 0, 0
    while found := _VALUE_STARTS.search(text, end):
        line, start = line + text.count("\n", start, found.start()), found.start()
        try:
            value, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            at, problem = line, str(error)
            if isinstance(error, json.JSONDecodeError):
                # A line that is cut short shows its fault only on the next one.
                is_one_a_line = text.startswith('{"', start) and '\n{"' in text
                at, problem = line if is_one_a_line else error.lineno, error.msg
            raise FileError(
                f"{source}, line {at}: this is not JSON ({problem}). Mend or remove it"
            ) from None
        yield line, value


def _records(whole: object, source: str, expected: Expected, account: Account) -> Sequence[object]:
    """The records of a file that is one JSON value."""
    if not isinstance(whole, dict):
        return whole if isinstance(whole, list) else [whole]
    names = whole.get("columns")
    if isinstance(names, list) and isinstance(whole.get("data"), list):
        if any(not isinstance(row, list) or len(row) != len(names) for row in whole["data"]):
            raise FileError(f'{source}: each row of "data" needs a cell for each of "columns"')
        rows = [dict(zip(distinct(map(str, names)), n, strict=True)) for n in whole["data"]]
        return _with_index(whole.get("index", ()), rows)
    if are_records(names) and all({"name", "values"} <= set(column) for column in names):
        return [{str(column["name"]): column["values"] for column in names}]
    if expected.may_lack and (edges := _of_a_network(whole)) is not None:
        return edges
    columns = [value for value in whole.values() if isinstance(value, list)]
    is_even = len(set(map(len, columns))) == 1
    if len(columns) == len(whole) and not (is_even or any(map(are_records, columns))):
        lengths = listed([f"{len(cells)} in {name}" for name, cells in whole.items()])
        raise FileError(f"{source}: its columns differ in length ({lengths}). Pad them with null")
    if len(columns) == len(whole) and is_even and not all(map(are_records, columns)):
        return [dict(zip(whole, row, strict=True)) for row in zip(*columns, strict=True)]
    return _records_inside(whole, source, expected, account)


def _records_inside(
    whole: Record, source: str, expected: Expected, account: Account
) -> Sequence[Record]:
    """The records in an object's lists, or its inner objects; or else the object itself."""
    lists = {path: n for path, n in _lists_of_records(whole).items() if path[-1] not in _OF_EDGES}
    if len(lists) > 1:
        return _by_key(lists, source, account)
    for path, records in lists.items():
        keys = {key: value for key, value in whole.items() if plain(key) in ("agent", "id")}
        others = [key for key in whole if key not in (path[0], *keys)]
        passed = f"; passing over {listed(others)}" if others else ""
        account.note(source, "format", f"the records are under {'.'.join(path)}{passed}")
        return [{**keys, **record} for record in records]
    if are_records(inner := list(whole.values())):
        return _from_labelled(list(whole), inner, expected)
    return [whole]


def _of_a_network(whole: Record) -> Sequence[object] | None:
    """The edges of a graph as networkx and D3 write one, or None for other JSON."""
    for edges in map(whole.get, _OF_EDGES):
        if whole.get("directed") is False and are_records(edges):
            back = [{**n, "source": n.get("target"), "target": n.get("source")} for n in edges]
            return edges + back
        if isinstance(edges, list):
            return edges
    return None


def _lists_of_records(whole: Record, *path: str) -> _Lists:
    found: _Lists = {}
    for key, value in whole.items():
        if are_records(value):
            found[*path, key] = value
        elif isinstance(value, dict) and key != "schema":
            found |= _lists_of_records(value, *path, key)
    return found


def _by_key(lists: _Lists, source: str, account: Account) -> list[Record]:
    """The records of a list for each agent or time, each with its list's key as a field."""
    levels = [level for level in zip(*lists, strict=False) if len(set(level)) == len(lists)]
    names = [set(records[0]) for records in lists.values()]
    if not levels or 2 * len(set.intersection(*names)) <= max(map(len, names)):
        raise FileError(
            f"{source} holds several tables: {listed(['.'.join(path) for path in lists])}. Save "
            "each by itself, or hand one over in Python: stlgo.load(pandas.DataFrame(records))"
        )
    keys, has_time = levels[0], any(plain(name) in TIME_NAMES for name in names[0])
    role = "agent" if has_time or not all(map(is_value, keys)) else "time"
    account.note(source, "layout", f"the keys {listed(keys)} give the {role}")
    by_key = zip(keys, lists.values(), strict=True)
    return [{role: key, **record} for key, records in by_key for record in records]


def _from_labelled(keys: list[str], inner: list[Record], expected: Expected) -> list[Record]:
    """Objects in an object: columns of labelled cells, or labelled rows."""
    labels = list(dict.fromkeys(label for each in inner for label in each))

    def like_names(names: list[str]) -> tuple[int, bool]:
        return sum(plain(n) in expected.names for n in names), not any(map(is_value, names))

    if like_names(labels) > like_names(keys):
        return _with_index(keys, inner)
    columns = dict(zip(keys, inner, strict=True))
    return _with_index(labels, [{k: n.get(at) for k, n in columns.items()} for at in labels])


def _with_index(index: Sequence[object], records: Sequence[Record]) -> list[Record]:
    """The records with a data frame's index, unless it only numbers rows that have a time."""
    names = {plain(name) for record in records[:1] for name in record}
    has_keys = not names.isdisjoint((*TIME_NAMES, *EDGE_ROLES["source"]))
    if len(index) != len(records) or (has_keys and all(str(at).isdigit() for at in index)):
        return list(records)
    return [{"index": at, **record} for at, record in zip(index, records, strict=True)]


def _from_lists(
    lists: list[tuple[int, object]], source: str, expected: Expected, account: Account, word: str
) -> Table:
    """The table of rows that are lists. The first row may name the columns."""
    rows = [(at, list(cells_of({"": row}).values())) for at, row in lists]
    names = [f"column {n + 1}" for n in range(max(len(cells) for _, cells in rows))]
    has_header = sum(plain(cell) in expected.names for cell in rows[0][1]) > 1
    if has_header:
        names = distinct(rows.pop(0)[1])
    for at, cells in rows:
        if len(cells) != len(names):
            problem = f"there are {len(cells)} cells for {len(names)} columns. Mend it"
            raise FileError(f"{source}, {word} {at}: {problem}")
    named = [(at, dict(zip(names, cells, strict=True))) for at, cells in rows]
    table = evolve(table_of(named, source, account, word), has_header=has_header)
    return _renamed(table, expected)


def _without_empty_steps(table: Table, records: Sequence[object]) -> Table:
    """A record such as `{"t": 3, "robots": []}` is a step, but no row."""
    times = table.called(TIME_NAMES)
    objects = [record for record in records if isinstance(record, dict)]
    has_empty_list = any(value in ([], {}) for each in objects for value in each.values())
    if len(times) != 1 or not has_empty_list:
        return table
    own = {name for each in objects for name in cells_of(_scalars(each))}
    inner = [name for name in table.names if name not in own]
    if not any(plain(name) in ("agent", "id", "name") for name in inner):
        return table
    has_agent = (table.frame[inner] != "").any(axis=1).to_numpy(bool)
    steps = table.with_frame(table.frame[times])
    return evolve(table, frame=table.frame[has_agent], every_time=steps)


def _scalars(record: Record) -> Record:
    return {key: value for key, value in record.items() if not isinstance(value, (list, dict))}


def _renamed(table: Table, expected: Expected) -> Table:
    if not expected.given:
        return table
    if len(expected.given) != len(table.names):
        own = f"{len(table.names)} columns, {listed(table.names)}"
        raise table.error(f"it has {own}. Name each in {expected.flag}")
    frame = table.frame.set_axis(distinct(expected.given), axis=1)
    return evolve(table, frame=frame, has_header=True)
