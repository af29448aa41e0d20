"""The fold of values that belong to the edges themselves, for each agent."""

from typing import TypeVar

import numpy as np

from stlgo.algebra import Aggregator
from stlgo.algebra.edges import sees_weights
from stlgo.semantics.domains import Among
from stlgo.semantics.operations import Family

from ..domains.pairs import EdgeScope
from ..folds.groups import Groups
from ..forms import ArraySemantics
from .neighbourhoods import count_absent, edge_groups

K = TypeVar("K")
_NO_MEMBERS = np.zeros(0, np.intp)


def over_edges(
    forms: ArraySemantics[K], fold_of_so_many: Family[K], values: np.ndarray, scope: EdgeScope
) -> np.ndarray:
    """For each site, the fold of its edges' values.

    With a share, each number of neighbours has an aggregator of its own.
    """
    among, graph = scope.sort, scope.graph
    assert isinstance(among, Among)
    assert among.count is not None
    if scope.absent is not None:
        graph, values = graph.where(~scope.absent[0]), values[~scope.absent[0]]
    if weighing := forms.operations.weighing_among(among):
        values = forms.weighing(weighing)(values, graph.weights)

    def folded(fold: Aggregator[K], groups: Groups, absent: int = 0) -> np.ndarray:
        if sees_weights(fold.accumulator):
            return forms.weighted(fold)(groups, values, graph.weights, absent)
        return forms.fold(fold)(groups, values, absent)

    groups, absent = edge_groups(graph, scope.incoming), count_absent(scope.trace)
    if not among.count.is_relative:
        return folded(fold_of_so_many(0), groups, absent)
    is_anyone_alone = len(groups.owners) + absent < groups.total
    alone = forms.algebra.zero
    if is_anyone_alone:
        alone = folded(fold_of_so_many(0), Groups.of(1, _NO_MEMBERS, _NO_MEMBERS))
    total = alone.repeat(groups.total)
    for size, (owners, alike) in groups.by_size.items():
        found = folded(fold_of_so_many(size), alike)
        total = total.astype(np.promote_types(total.dtype, found.dtype), copy=False)
        total[owners] = found
    return total
