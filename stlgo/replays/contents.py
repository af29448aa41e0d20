"""The data in the page. An agent is given by its column, and a *frame* is a step that is kept."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..helpers.positions import positions_in
from ..logic import Graph, Local, StlgoError, Trace
from ..logic.formulas import Junction
from ..logic.text.aliases import aliases_in, spelt_out, written_with
from ..results import cautions
from ..results.evaluation import Result, remarks_on, value_text
from . import curves
from .layout import laid_out
from .packing import packed
from .selection import MOST_BYTES, MOST_INCIDENTS, edge_bytes, graphs_to_draw, steps_to_keep
from .stories import Teller

K = TypeVar("K")

FORMAT = 2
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
    """All that the page shows of these results, which are of one trace."""
    trace, notes = next(iter(results.values())).trace, []
    formulas = [result.formula for result in results.values()]
    graphs, followed = graphs_to_draw(formulas, trace)
    for label, graph in list(graphs.items()):
        if edge_bytes(graph).max() > MOST_BYTES / len(graphs):
            notes.append(f"The graph {label} has too many edges to draw.")
            del graphs[label]
    thresholds = list(map(curves.thresholds, formulas))
    read = list(dict.fromkeys(name for each in thresholds for name in each))

    tellers = list(map(Teller, results.values()))
    share = max(1, MOST_INCIDENTS // max(1, sum(not r.verdict for r in results.values())))
    stories = [teller.stories(share) for teller in tellers]
    moments = [[story.incident.worst_step for story in own] for own in stories]
    arrays = len(read) + len(trace.errors.keys() & read)
    kept = steps_to_keep(trace, list(graphs.values()), len(results), arrays, moments)
    if len(kept) < trace.steps:
        which = "around the worst incidents" if any(moments) else "at its start"
        notes.append(
            f"This run is large, so the swarm is kept for {len(kept)} of its {trace.steps} steps: "
            f"those {which}. The verdicts and the map cover every step."
        )

    of_formulas, kept_steps = [], set(kept.tolist())
    for name, teller, own, labels, compared in zip(
        results, tellers, stories, followed, thresholds, strict=True
    ):
        result, drawn = teller.result, [label for label in labels if label in graphs]
        with written_with(aliases_in(result.formula)):
            told = {**_verdict(name, result), "incidents": teller.told(own, kept_steps)}
        of_formulas.append(
            {
                **told,
                **_states(result, kept),
                "graph": list(graphs).index(drawn[0]) if drawn else 0,
                "reads": [
                    {"signal": read.index(signal), "thresholds": sorted(set(numbers))}
                    for signal, numbers in compared.items()
                ],
            }
        )
    return {
        "format": FORMAT,
        "notes": notes,
        "warnings": _warnings(list(results.values())),
        **_swarm(trace, list(graphs.values()), positions, kept),
        "stepsAround": curves.STEPS_AROUND,
        "signals": curves.signals(read, trace, kept),
        "graphs": [{"name": label, **_edges(graph, kept)} for label, graph in graphs.items()],
        "formulas": of_formulas,
    }


def _warnings(results: Sequence[Result[K]]) -> list[str]:
    """What the terminal warned of. Whoever is sent the page has not seen it."""
    trace = results[0].trace
    found = trace.cautions_in_words() if isinstance(trace, cautions.FromAFile) else []
    for result in results:
        found += remarks_on(result, tries_other_readings=trace.made_up_step is not None)
        found += cautions.of_error_bars(trace, result.semantics)
    return list(dict.fromkeys(found))


def _swarm(
    trace: Trace, graphs: Sequence[Graph], positions: ArrayLike | None, kept: np.ndarray
) -> dict[str, object]:
    """The agents and the times; and in each frame, who is present and where."""
    points = _points(trace, positions)
    places = laid_out(trace.agents, graphs)[None] if points is None else _from_corner(points[kept])
    ticks = np.unique(np.linspace(0, trace.steps - 1, 5).round().astype(int)).tolist()
    has_times = any(trace.clock_text(step) != str(step) for step in ticks)

    def tick(step: int) -> str:
        return trace.clock_text(step) if has_times else f"step {step}"

    return {
        "agents": list(map(str, trace.ids)),
        "steps": trace.steps,
        "ticks": [{"step": step, "text": tick(step)} for step in ticks],
        "frames": [
            {"step": step, "text": trace.step_text(step), "tick": tick(step)}
            for step in kept.tolist()
        ],
        "present": packed(trace.present[kept]),
        "isLaidOut": points is None,
        "places": packed(places),
    }


def _verdict(name: str, result: Result[K]) -> dict[str, object]:
    """A formula's row in the list, and what each name in its text stands for."""
    aliases, parts = aliases_in(result.formula), set(result.formula.walk())
    # The first operands of a chain may have a name together, and yet be no node of the tree.
    named = (
        part
        for part in aliases
        if part in parts or (isinstance(part, Junction) and parts.issuperset(part.children))
    )
    return {
        "name": str(name),
        "text": str(result.formula),
        "body": str(result.body.formula),
        "names": [f"{aliases[part]} = {spelt_out(part, aliases)}" for part in named],
        "status": result.status,
        "value": f"{value_text(result.value)} under {result.semantics.name}",
        "unmetPremises": list(map(str, result.unmet_premises)),
        "incidentCount": len(result.incidents),
        "doubtCount": len(result.doubts),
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
        "states": packed(states[kept]),
        "map": {"rows": cells.shape[0], "columns": cells.shape[1], "cells": packed(cells)},
    }


def _pooled(states: np.ndarray, most: int) -> np.ndarray:
    """At most so many rows, each with the highest of those that it stands for."""
    if len(states) <= most:
        return states
    return np.maximum.reduceat(states, np.arange(most) * len(states) // most)


def _edges(graph: Graph, kept: np.ndarray) -> dict[str, object]:
    """A graph's edges in the frames. Those of frame i are at `starts[i]` up to `starts[i + 1]`."""
    first, past = (graph.tails.searchsorted(steps * graph.agents) for steps in (kept, kept + 1))
    edges = np.concatenate(list(map(np.arange, first, past)))
    tails, heads = (ends[edges] % max(graph.agents, 1) for ends in (graph.tails, graph.heads))
    starts = np.r_[0, (past - first).cumsum()]
    return {"starts": packed(starts), "tails": packed(tails), "heads": packed(heads)}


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
