"""Which graphs and steps of a run go into the page."""

from collections.abc import Sequence

import numpy as np

from ..logic import AnyFormula, Graph, Trace
from ..logic import formulas as f
from ..logic.formulas.collections import Around
from ..logic.formulas.intervals import Weights
from ..logic.traces.graphs import AllPairs

MOST_BYTES = 5_000_000
"""For the swarm at the steps that are kept. As text they take a third more."""
MOST_INCIDENTS = 600
_BYTES_FOR_A_TIME, _BYTES_FOR_AN_AGENT, _BYTES_FOR_A_SAMPLE = 80, 9, 4
_INCIDENTS_FOR_A_STEP = 4
"""If not all fits: so many more incidents are kept for each step that is kept round the worst."""


def graphs_to_draw(
    formulas: Sequence[AnyFormula], trace: Trace
) -> tuple[dict[str, Graph], list[list[str]]]:
    """Those that the formulas follow, or else the trace's, by label; and each formula's labels."""
    followed = list(map(_graphs_followed, formulas))
    wanted = {label: which for own in followed for label, which in own.items()}
    graphs = {label: trace.graph(name).within(weights) for label, (name, weights) in wanted.items()}
    if not graphs:
        graphs = {name: g for name, g in trace.graphs.items() if not isinstance(g, AllPairs)}
    return graphs, list(map(list, followed))


def _graphs_followed(formula: AnyFormula) -> dict[str, tuple[str, Weights]]:
    """The graphs that a formula reads, each with its weights, by the label that the
    page gives it."""
    found: list[tuple[str, Weights]] = []
    for node in formula.walk():
        if isinstance(node, f.Neighbours):
            found += [(name, node.weights) for name in node.graphs]
        elif isinstance(node, f.Routed):
            found.append((node.route.graph, node.route.weights))
        elif isinstance(node, Around):
            found.append((node.graph, node.weights))
    return {
        name if weights.is_everything else f"{name} within {weights}": (name, weights)
        for name, weights in found
    }


def edge_bytes(graph: Graph) -> np.ndarray:
    """The bytes that a graph's edges take in the page, at each step."""
    edges = np.diff(graph.tails.searchsorted(np.arange(graph.steps + 1) * graph.agents))
    return np.asarray(edges * 2 * np.min_scalar_type(graph.agents).itemsize)


def steps_to_keep(
    trace: Trace,
    graphs: Sequence[Graph],
    formulas: int,
    signals: int,
    moments: Sequence[Sequence[int]],
) -> np.ndarray:
    """As many steps as fit, from those nearest to a moment, or else to the start.

    Each formula has its own moments, with the most important first.
    """
    for_an_agent = _BYTES_FOR_AN_AGENT + formulas + signals * _BYTES_FOR_A_SAMPLE
    sizes = np.full(trace.steps, _BYTES_FOR_A_TIME + trace.agents * for_an_agent)
    sizes += sum(map(edge_bytes, graphs))
    steps, ranks = np.arange(trace.steps), np.full(trace.steps, np.inf)
    for own in moments if any(moments) else [[0]]:
        np.minimum.at(ranks, np.array(own, np.intp), np.arange(len(own)) / _INCIDENTS_FOR_A_STEP)
    from_before = np.minimum.accumulate(ranks - steps) + steps
    from_after = np.minimum.accumulate((ranks + steps)[::-1])[::-1] - steps
    nearest_first = np.minimum(from_before, from_after).argsort(kind="stable")
    fitting = int((sizes[nearest_first].cumsum() <= MOST_BYTES).sum())
    return np.sort(nearest_first[: max(1, fitting)])
