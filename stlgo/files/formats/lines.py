"""The line of JSON that holds one step of a stream, for `watch` and for files alike."""

import json
from collections.abc import Mapping
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from ...logic import StlgoError

T = TypeVar("T")
Agents = Mapping[str, Mapping[str, object]]

VERSION = 1
KEYS = ("version", "step", "agents", "graphs", "world")
_IN_JSON: dict[type, str] = {dict: "object", list: "array", int: "integer"}


class Step(NamedTuple):
    agents: Agents
    world: Mapping[str, object]
    graphs: Mapping[str, tuple[list[str], list[str], list[float]]]
    """The sources, targets and weights of each graph."""


def parsed(line: bytes) -> Mapping[str, object]:
    try:
        may_have_accents = not line.isascii() or b"\\u" in line or b"\0" in line
        hook = without_repeats if may_have_accents else _as_object
        value = json.loads(line, object_pairs_hook=hook)
    except (ValueError, RecursionError) as error:
        raise StlgoError(f"it is not a JSON object: {error}") from None
    return as_line(value)


def as_line(value: object) -> Mapping[str, object]:
    line = _expect(value, dict, "a line")
    if line.keys() - set(KEYS) or "agents" not in line or line.get("version", VERSION) != VERSION:
        keys = ", ".join(KEYS)
        raise StlgoError(f'a line of version {VERSION} has "agents", and no keys but {keys}')
    return line


def stated_step(line: Mapping[str, object]) -> int | None:
    return _expect(line["step"], int, '"step"') if "step" in line else None


def step_in(line: Mapping[str, object]) -> Step:
    agents = _expect(line["agents"], dict, '"agents"')
    for id, own in agents.items():
        if not isinstance(own, dict):
            raise StlgoError(f"agent {id} must be a JSON object")
    world = _expect(line.get("world", {}), dict, '"world"')
    edge_lists = _expect(line.get("graphs", {}), dict, '"graphs"')
    return Step(agents, world, {name: _edges(name, rows) for name, rows in edge_lists.items()})


def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """A JSON object, with its texts in one spelling. A key that comes twice is refused."""
    return _as_object([(normalize("NFC", key), _composed(value)) for key, value in pairs])


def _as_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        raise ValueError("an object has the same key twice")
    return merged


def _composed(value: object) -> object:
    """As in other files, a letter with an accent is one text however it is spelt."""
    if isinstance(value, list):
        return list(map(_composed, value))
    return normalize("NFC", value) if isinstance(value, str) else value


def _expect(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise StlgoError(f"{what} must be a JSON {_IN_JSON[kind]}")
    return value


def _edges(graph: str, given: object) -> tuple[list[str], list[str], list[float]]:
    rows = [_expect(row, list, "an edge") for row in _expect(given, list, f"graph {graph!r}")]
    if not all(len(row) == 2 or (len(row) == 3 and type(row[2]) in (int, float)) for row in rows):
        raise StlgoError(f"an edge of {graph!r} is [source, target] or [source, target, weight]")
    weights = [row[2] if len(row) == 3 else 1.0 for row in rows]
    return [str(row[0]) for row in rows], [str(row[1]) for row in rows], weights
