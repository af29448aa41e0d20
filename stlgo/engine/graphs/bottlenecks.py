"""Walks in a chain, where a walk is worth its worst value. Only what has improved is passed on."""

from collections.abc import Callable

import numpy as np

from .neighbourhoods import Arrivals

_FEW = 16  # following one site's edges takes about as long as so many sites of a whole pass
_Walks = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The site at which each starts, its length and its value."""


def distinct(sites: np.ndarray) -> np.ndarray:
    """In order. `np.unique` hashes, which is slower."""
    ordered = np.sort(sites)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def widest(
    whole_pass: Callable[[np.ndarray], np.ndarray],
    arrivals: Callable[[], Arrivals],
    p: np.ndarray,
    q: np.ndarray,
    most_hops: float,
) -> np.ndarray:
    """The best walk of at most so many hops."""
    best, hops = q, 0
    improved: np.ndarray | None = None
    while hops < most_hops and (improved is None or len(improved)):
        if improved is None or len(improved) * _FEW > len(q) or most_hops - hops < 8:
            before, best = best, whole_pass(best)
            has_improved = best != before
            is_few = np.count_nonzero(has_improved) * _FEW <= len(q)
            improved = has_improved.nonzero()[0] if is_few else None
        else:
            into, at = (edges := arrivals()).into(improved)
            tails = edges.tails[at]
            offered = np.minimum(p[tails], best[improved][into])
            is_better = offered > best[tails]
            np.maximum.at(best, tails[is_better], offered[is_better])
            improved = distinct(tails[is_better])
        hops += 1
    return best


def within_budget(edges: Arrivals, p: np.ndarray, q: np.ndarray, budget: float) -> np.ndarray:
    """The best walk whose weights add up to no more. A site keeps the walks that no other beats in
    both length and value, and passes on the new ones."""
    levels, ranks = np.unique(np.concatenate([p, q]), return_inverse=True)
    allowed, best = ranks[: len(p)], ranks[len(p) :].copy()
    kept: _Walks = np.arange(len(q)), np.zeros(len(q)), best.copy()
    new = kept
    while len(new[0]):
        into, at = edges.into(new[0])
        tails = edges.tails[at]
        longer = tails, new[1][into] + edges.weights[at], np.minimum(allowed[tails], new[2][into])
        may_help = (longer[1] <= budget) & (longer[2] > ranks[len(p) + tails])
        site, length, value = (
            np.concatenate([old, offered[may_help]])
            for old, offered in zip(kept, longer, strict=True)
        )
        order = np.lexsort((-value, length, site))
        standing = (site * len(levels) + value)[order]
        unbeaten = order[np.r_[True, standing[1:] > np.maximum.accumulate(standing)[:-1]]]
        fresh = unbeaten[unbeaten >= len(kept[0])]
        kept, new = ((site[rows], length[rows], value[rows]) for rows in (unbeaten, fresh))
    np.maximum.at(best, kept[0], kept[2])
    return np.asarray(levels[best])
