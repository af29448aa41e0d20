"""The data in the page. An agent is given by its column, and a *frame* is a step that is kept."""

from base64 import b64encode
from collections.abc import Mapping
from enum import IntEnum
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..helpers.positions import positions_in
from ..logic import Graph, Local, StlgoError, Trace
from ..results.evaluation import Result, value_text
from .layout import laid_out
from .selection import MOST_BYTES, MOST_INCIDENTS, edge_bytes, graphs_to_draw, steps_to_keep
from .stories import stories

K = TypeVar("K")

FORMAT = 1
"""The version of this data."""
_MAP_COLUMNS, _MAP_ROWS = 600, 120


class State(IntEnum):
    """Of the body, for an agent at a step. Where several share a cell, the highest shows."""

    ABSENT = 0
    SATISFIED = 1
    IN_DOUBT = 2  # violated, but at the end, or at a step that the verdict does not look at
    INCONCLUSIVE = 3
    VIOLATED = 4


def contents(results: Mapping[str, Result[K]], positions: ArrayLike | None) -> dict[str, object]:
    trace, notes = next(iter(results.values())).trace, []
    graphs, followed = graphs_to_draw([result.formula for result in results.values()], trace)
    for label, graph in list(graphs.items()):
        if edge_bytes(graph).max() > MOST_BYTES / len(graphs):
            notes.append(f"The graph {label} has too many edges to draw.")
            del graphs[label]

    share = max(1, MOST_INCIDENTS // max(1, sum(bool(r.incidents) for r in results.values())))
    moments = [each.worst_step for r in results.values() for each in r.incidents[:share]]
    kept = steps_to_keep(trace, list(graphs.values()), len(results), moments)
    if len(kept) < trace.steps:
        which = "around the incidents" if moments else "at its start"
        notes.append(
            f"This run is large, so the swarm is kept for {len(kept)} of its {trace.steps} steps: "
            f"those {which}. The verdicts and the map cover every step."
        )

    points = _points(trace, positions)
    if points is None:
        places = laid_out(trace.agents, list(graphs.values()))[None]
    else:
        places = _from_corner(points[kept])
    ticks = np.unique(np.linspace(0, trace.steps - 1, 5).round().astype(int)).tolist()
    return {
        "format": FORMAT,
        "notes": notes,
        "agents": list(map(str, trace.ids)),
        "steps": trace.steps,
        "ticks": [{"step": step, "text": trace.time_text(step)} for step in ticks],
        "frames": [{"step": step, "text": trace.step_text(step)} for step in kept.tolist()],
        "present": _packed(trace.present[kept]),
        "isLaidOut": points is None,
        "places": _packed(places),
        "graphs": [{"name": label, **_edges(graph, kept)} for label, graph in graphs.items()],
        "formulas": [
            {
                **_verdict(name, result),
                **_states(result, kept),
                "graph": next((list(graphs).index(g) for g in labels if g in graphs), 0),
                "incidents": stories(result, result.incidents[:share], set(kept.tolist())),
            }
            for (name, result), labels in zip(results.items(), followed, strict=True)
        ],
    }


def _verdict(name: str, result: Result[K]) -> dict[str, object]:
    return {
        "name": str(name),
        "text": str(result.formula),
        "body": str(result.body.formula),
        "status": result.status,
        "value": f"{value_text(result.value)} under {result.semantics.name}",
        "unmetPremises": list(map(str, result.unmet_premises)),
        "incidentCount": len(result.incidents),
    }


def _states(result: Result[K], kept: np.ndarray) -> dict[str, object]:
    """The body's state in each frame, and over the whole run as a map of bounded size."""
    body, trace = result.body, result.trace
    states = np.where(np.asarray(body.verdicts), State.SATISFIED, State.IN_DOUBT).astype(np.uint8)
    states[np.asarray(body.inconclusive)] = State.INCONCLUSIVE
    states = states.reshape(trace.steps, -1)
    if body.sort is Local:
        states[~trace.present] = State.ABSENT
    for incident in result.incidents:
        if not incident.at_the_end:
            column = 0 if incident.agent is None else trace.column(incident.agent)
            states[incident.first : incident.last + 1, column] = State.VIOLATED
    cells = _pooled(_pooled(states, _MAP_COLUMNS).T, _MAP_ROWS)
    return {
        "isLocal": body.sort is Local,
        "states": _packed(states[kept]),
        "map": {"rows": cells.shape[0], "columns": cells.shape[1], "cells": _packed(cells)},
    }


def _pooled(states: np.ndarray, most: int) -> np.ndarray:
    """At most so many rows, each with the highest of those that it stands for."""
    if len(states) <= most:
        return states
    return np.maximum.reduceat(states, np.arange(most) * len(states) // most)


def _edges(graph: Graph, kept: np.ndarray) -> dict[str, object]:
    """Those of frame i are at `starts[i]` up to `starts[i + 1]`."""
    first, past = (graph.tails.searchsorted(steps * graph.agents) for steps in (kept, kept + 1))
    edges = np.concatenate(list(map(np.arange, first, past)))
    tails, heads = (ends[edges] % max(graph.agents, 1) for ends in (graph.tails, graph.heads))
    starts = np.r_[0, (past - first).cumsum()]
    return {"starts": _packed(starts), "tails": _packed(tails), "heads": _packed(heads)}


def _points(trace: Trace, given: ArrayLike | None) -> np.ndarray | None:
    """(steps, agents, 2): those given, or else the trace's own."""
    if given is None:
        own = positions_in(trace)
        return None if own is None else np.moveaxis(own, 0, -1)
    points = np.asarray(given)
    if points.shape != (*trace.shape, 2) or points.dtype.kind not in "iuf":
        raise StlgoError(
            f"positions must be numbers of shape {(*trace.shape, 2)}, for the steps, the agents "
            f"and two axes, but these are {points.dtype} of shape {points.shape}"
        )
    return points.astype(float)


def _from_corner(places: np.ndarray) -> np.ndarray:
    """Single precision would blur coordinates far from zero. NaN is no position."""
    is_known = np.isfinite(places).all(axis=-1, keepdims=True)
    corner = places.min(axis=(0, 1), where=is_known, initial=np.finfo(places.dtype).max)
    return np.where(is_known, places - corner, np.nan)


def _packed(array: np.ndarray) -> dict[str, str]:
    """Floats, or whole numbers from 0, as the bytes of the smallest typed array that fits."""
    is_float = array.dtype.kind == "f"
    dtype = np.dtype("float32") if is_float else np.min_scalar_type(int(array.max(initial=0)))
    encoded = b64encode(array.astype(dtype.newbyteorder("<")).tobytes())
    return {"type": dtype.name, "base64": encoded.decode()}
