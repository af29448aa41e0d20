"""Results going out: as a data frame, CSV or JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from enum import Enum
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..algebra.records import field_names, parts
from ..helpers.long_integers import in_full, is_past_limit, printable
from ..logic import Local, StlgoError, System, Trace
from .cautions import FromAFile
from .evaluation import Result, value_text
from .incident_lists import Incidents
from .incidents import Incident, body_of

if TYPE_CHECKING:
    import pandas as pd

K = TypeVar("K")

VERSION = 1
"""Of every JSON object that stlgo prints."""
_SPREADSHEET_TRIGGERS = ("=", "+", "-", "@", "\t", "\r")


def jsonable(value: object) -> object:
    """A value of any algebra as JSON data. Infinities are "inf" and "-inf".

    An integer that Python would neither write nor read as a number is a string of all its digits.
    """
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, int) and is_past_limit(value):
        return in_full(value)
    if value is None or isinstance(value, (int, str)):
        return value
    if isinstance(value, (set, frozenset)):
        return sorted(map(jsonable, value), key=str)
    if (fields := parts(value)) is None:
        return str(printable(value, in_full))
    items = list(map(jsonable, fields))
    return items if type(value) is tuple else dict(zip(field_names(value), items, strict=True))


def json_times(trace: Trace) -> list[object]:
    """Numbers as they are, and dates as ISO text."""
    times = trace.times.astype(str) if trace.times.dtype.kind in "mM" else trace.times
    return list(times.tolist())


def incident_json(incident: Incident[K]) -> dict[str, object]:
    return {
        "agent": jsonable(incident.agent),
        "first": incident.first,
        "last": incident.last,
        "worst": jsonable(incident.worst),
        "at_the_end": incident.at_the_end,
    }


def to_json(result: Result[K], name: str | None = None) -> dict[str, object]:
    """The system's view of a result: an agent's formula is judged for all agents present."""
    overall = result.overall
    verdicts = np.where(overall.inconclusive, np.array(None), overall.verdicts).tolist()
    return {
        "version": VERSION,
        "name": name or str(result.formula),
        "formula": str(result.formula),
        "semantics": result.semantics.name,
        "status": result.status,
        "verdict": verdicts[0],
        "value": jsonable(result.value),
        "times": json_times(result.trace),
        "values": list(map(jsonable, overall.series())),
        "verdicts": verdicts,
        "cut": result.cut.tolist(),
        "incidents": list(map(incident_json, result.incidents)),
        "vacuous": result.vacuous,
        **({"doubts": list(map(incident_json, result.doubts))} if result.doubts else {}),
    }


def to_frame(result: Result[K] | Incidents[K]) -> pd.DataFrame:
    """A row for each step; for an agent's formula, for each step and agent present.

    Of a result's incidents, a row for each.
    """
    import pandas as pd

    if isinstance(result, Incidents):
        return result.to_frame()
    trace, is_local = result.trace, result.sort is Local
    reported = trace.present if is_local else np.ones(trace.steps, bool)
    steps, *agents = reported.nonzero()
    columns = {"step": steps, "time": trace.times[steps]}
    if is_local:
        columns["agent"] = np.array(trace.ids, object)[agents[0]]
    columns |= _flattened("value", np.asarray(result.values)[reported])
    columns["verdict"] = np.asarray(result.verdicts)[reported]
    if result.semantics.unknown is not None:
        columns["inconclusive"] = np.asarray(result.inconclusive)[reported]
    return pd.DataFrame(columns | {"cut": result.cut[steps]})


def _flattened(name: str, values: np.ndarray) -> dict[str, np.ndarray]:
    if not values.dtype.names:
        return {name: values}
    fields = (_flattened(f"{name}_{field}", values[field]) for field in values.dtype.names)
    return {key: column for field in fields for key, column in field.items()}


def write_results(results: Result[K] | Mapping[str, Result[K]], path: str | PathLike[str]) -> None:
    """Write `to_frame` as .csv, or `to_json` as .json (a line a formula), whole or not at all.

    In CSV, `violators` names the agents who are in an incident at a step of the system's formula.
    Text that a spreadsheet would run as a formula gets a leading apostrophe.
    """
    import pandas as pd

    from ..helpers.disk import refuse_replacing, whole_file

    named = {str(results.formula): results} if isinstance(results, Result) else results
    for result in named.values():
        if isinstance(result.trace, FromAFile):
            refuse_replacing(path, result.trace.paths)
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        frames = [to_frame(result).assign(formula=name) for name, result in named.items()]
        table = pd.concat(frames)
        if any(map(_hides_agents, named.values())):
            table["violators"] = [
                names
                for result, frame in zip(named.values(), frames, strict=True)
                for names in (_violators(result) if _hides_agents(result) else [""] * len(frame))
            ]
        table = table.apply(
            lambda column: column.map(_inert) if column.dtype.kind == "O" else column
        )
        text = table.to_csv(index=False, lineterminator="\n")
    elif suffix in (".json", ".jsonl"):
        text = "".join(json.dumps(to_json(result, name)) + "\n" for name, result in named.items())
    else:
        raise StlgoError(f"{path}: results are written as .csv or .json. Change the file's ending")
    with whole_file(path) as file:
        file.write(text.encode())


def _hides_agents(result: Result[K]) -> bool:
    return result.sort is System and body_of(result.formula)[1] is Local


def _violators(result: Result[K]) -> list[str]:
    """For each step."""
    names: list[list[str]] = [[] for _ in range(result.trace.steps)]
    for incident in result.incidents:
        for step in range(incident.first, incident.last + 1):
            names[step].append(str(incident.agent))
    return list(map("; ".join, names))


def _inert(cell: object) -> object:
    cell = printable(cell, in_full)
    if isinstance(cell, (tuple, frozenset)):
        return value_text(cell)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_SPREADSHEET_TRIGGERS) else cell
