"""The graph layer: `in` and `out`."""

from typing import TypeVar

import numpy as np

from ..logic import EvaluationError, Trace
from ..logic import formulas as f
from ..logic.errors import unknown
from .kernels import BulkSemantics
from .neighbourhoods import neighbours, weighed_edges

K = TypeVar("K")


def count_neighbours(
    semantics: BulkSemantics[K], node: f.Neighbours, name: str, p: np.ndarray, trace: Trace
) -> np.ndarray:
    """h(A_E({p(j, t) : j ∈ N(i, t, W)})) for each agent i and step t, in the named graph."""
    if name not in trace.graphs:
        lacking = unknown("graph", name, trace.graphs)
        raise EvaluationError(f"{lacking}. Give it with --graph {name}=HOW, or graphs= in Python")
    graph, incoming, values = trace.graphs[name], isinstance(node, f.In), p.ravel()
    if semantics.scalar.weighs_edges and not node.weights.is_everything:
        groups, far_ends, margins = weighed_edges(graph, incoming, node.weights)
        values = semantics.algebra.mul(values[far_ends], semantics.labelling.label(margins))
    else:
        groups = neighbours(graph, incoming, node.weights)
    aggregator = semantics.neighbours(node.count)
    return aggregator.over(groups, values, semantics.storage).reshape(trace.shape)
