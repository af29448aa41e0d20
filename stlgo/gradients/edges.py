"""A graph's edges, which the trace fixes, with weights that may be replaced."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from ..algebra import Aggregator
from ..compiler.backends.on_jax import OPERATIONS, number
from ..logic import EvaluationError, Trace
from ..logic.formulas.intervals import Weights
from .batches import AnyArray, Batch
from .folding import Lists, fold_lists
from .methods import Methods
from .terms import as_array

K = TypeVar("K")


class Edges(NamedTuple):
    """Sorted by the site, `step * agents + agent`, whose neighbour each leads to."""

    lists: Lists
    far_ends: np.ndarray
    weights: Batch
    """A weight that is NaN is held as zero, and is in doubt."""
    is_kept: AnyArray | None
    """The edges that a `where` or the replaced weights let take part. None keeps them all."""
    order: np.ndarray
    """The position of each of these edges among the graph's own."""

    @classmethod
    def of(
        cls,
        trace: Trace,
        name: str,
        replaced: Mapping[str, Array],
        within: Weights,
        *,
        incoming: bool = False,
    ) -> "Edges":
        """A graph's edges, in the order of their owners. It has the `replaced` weights if it is
        there."""
        graph = trace.graph(name) if name in replaced else trace.graph(name).within(within)
        near, far = (graph.heads, graph.tails) if incoming else (graph.tails, graph.heads)
        order = near.argsort(kind="stable")
        step, source, target, weights = (column[order] for column in graph.edges())
        given = replaced[name][step, source, target] if name in replaced else as_array(weights)
        is_nan, is_kept = jnp.isnan(given), None
        if name in replaced and not within.is_everything:
            lo, hi = number(within.lo, float), number(within.hi, float)
            is_kept = ((lo <= given) & (given <= hi)) | is_nan
        lists = Lists.of(near, trace.steps * trace.agents)
        return cls(
            lists, far[order], Batch((jnp.where(is_nan, 0.0, given),), is_nan), is_kept, order
        )

    def keeping(self, chosen: Batch) -> "Edges":
        """Only the chosen edges. `chosen` has a truth value for each edge, in the graph's order."""
        (truths,), doubt = chosen.at(self.order)
        is_kept = truths if self.is_kept is None else truths & self.is_kept
        return self._replace(is_kept=is_kept, weights=self.weights.doubting(doubt))

    def fold(self, methods: Methods[K], fold: Aggregator[K], values: Batch) -> Batch:
        """At each site, the fold of the values of its edges."""
        entries = {"value": values, "weight": self.weights}
        return fold_lists(methods, lambda _: fold, self.lists, entries, self.is_kept)


def pairwise_distances(positions: ArrayLike) -> Array:
    points = as_array(jnp.asarray(positions))
    if points.ndim != 3:
        raise EvaluationError(
            f"positions must be (steps, agents, dimensions), but are {points.shape}. "
            "Use jax.numpy.stack([x, y], axis=-1)"
        )
    gaps = points[:, :, None] - points[:, None]
    return OPERATIONS["sqrt"](OPERATIONS["mul"](gaps, gaps).sum(axis=-1))
