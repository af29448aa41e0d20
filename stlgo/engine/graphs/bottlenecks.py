"""Walks in a chain, where a walk is worth its worst value. Only what has improved is passed on."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..folds.groups import distinct
from .neighbourhoods import Arrivals

_FEW = 16  # following one site's edges takes about as long as so many sites of a whole pass


class _Walks(NamedTuple):
    """Some walks: the site at which each starts, its length and its value."""

    start: np.ndarray
    length: np.ndarray
    value: np.ndarray

    def at(self, chosen: np.ndarray) -> "_Walks":
        return _Walks(self.start[chosen], self.length[chosen], self.value[chosen])


def widest(
    whole_pass: Callable[[np.ndarray], np.ndarray],
    arrivals: Callable[[], Arrivals],
    p: np.ndarray,
    q: np.ndarray,
    most_hops: float,
) -> np.ndarray:
    """`p reach q` in a chain: at each site, the value of the best walk of at most so many hops.

    `whole_pass` takes every site one hop further. Once few sites improve, only theirs are followed.
    """
    best, hops = q, 0
    improved: np.ndarray | None = None  # the sites that the last hop improved, if they are few
    while hops < most_hops and (improved is None or len(improved)):
        if improved is None or len(improved) * _FEW > len(q) or most_hops - hops < 8:
            before, best = best, whole_pass(best)
            has_improved = best != before
            is_few = np.count_nonzero(has_improved) * _FEW <= len(q)
            improved = has_improved.nonzero()[0] if is_few else None
        else:
            edges = arrivals()
            into, at = edges.into(improved)
            tails = edges.tails[at]
            offered = np.minimum(p[tails], best[improved][into])
            is_better = offered > best[tails]
            np.maximum.at(best, tails[is_better], offered[is_better])
            improved = distinct(tails[is_better])
        hops += 1
    return best


def within_budget(edges: Arrivals, p: np.ndarray, q: np.ndarray, budget: float) -> np.ndarray:
    """`p reach q` in a chain: at each site, the best walk whose weights add up to at most the
    budget.

    A site keeps the walks that no other beats in both length and value, and passes on the new ones.
    """
    levels, ranks = np.unique(np.concatenate([p, q]), return_inverse=True)
    p, q = ranks[: len(p)], ranks[len(p) :]
    kept = new = _Walks(np.arange(len(q)), np.zeros(len(q)), q)
    while len(new.start):
        into, at = edges.into(new.start)
        tails = edges.tails[at]
        length, value = new.length[into] + edges.weights[at], np.minimum(p[tails], new.value[into])
        offered = _Walks(tails, length, value).at((length <= budget) & (value > q[tails]))
        both = _Walks(*map(np.concatenate, zip(kept, offered, strict=True)))
        unbeaten = _unbeaten(both, len(levels))
        kept, new = both.at(unbeaten), both.at(unbeaten[unbeaten >= len(kept.start)])
    best = q.copy()
    np.maximum.at(best, kept.start, kept.value)
    return np.asarray(levels[best])


def _unbeaten(walks: _Walks, levels: int) -> np.ndarray:
    """The positions of the walks that are better than all shorter ones from the same site.

    Their values are whole numbers below `levels`.
    """
    order = np.lexsort((-walks.value, walks.length, walks.start))
    standing = (walks.start * levels + walks.value)[order]
    return np.asarray(order[np.r_[True, standing[1:] > np.maximum.accumulate(standing)[:-1]]])
