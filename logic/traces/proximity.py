"""Which agents are near one another, by k-d trees and without an agents × agents matrix.

A tree only proposes pairs, and looks a little too far, as it rounds in its own way. The exact
`distances` then decide. Small steps share a tree, set apart along an extra axis.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from threading import main_thread
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..errors import TraceError
from ..limits import check_edges
from .geometry import FARTHEST, distances

if TYPE_CHECKING:
    from scipy.spatial import KDTree

Edges: TypeAlias = tuple[np.ndarray, np.ndarray]
"""Some edges, sorted by tail and then by head: how many leave each site, and their heads."""

_POINTS_IN_A_TREE = 1500
_POINTS_FOR_THREADS, _MOST_THREADS, _BATCHES_AHEAD = 50_000, 8, 32
_PAIRS_LISTED_UNCOUNTED = 10**7
_BYTES_AN_EDGE = 88  # measured, with one evaluation
_A_LITTLE_MORE = 1 + 1e-9


def pairs_within(points: np.ndarray, here: np.ndarray, radius: float, geographic: bool) -> Edges:
    """The edges both ways between all sites that are within the radius."""
    if not radius >= 0:
        raise TraceError(f"a radius is a number from 0 up, but got {radius}")
    reach = min(radius * _A_LITTLE_MORE + 1e-150, 1000 * FARTHEST)
    forest = _Forest(points, here, gap=2 * reach + 1)

    def near(sites: np.ndarray) -> Edges:
        tree = forest.tree(sites)
        if len(sites) ** 2 > _PAIRS_LISTED_UNCOUNTED:
            check_edges(int(tree.count_neighbors(tree, reach)) - len(sites), _BYTES_AN_EDGE)
        one, other = tree.query_pairs(reach, output_type="ndarray").T
        is_near = distances(forest.flat[sites], one, other, geographic) <= radius
        return _both_ways(one[is_near], other[is_near], len(sites))

    return forest.edges(near)


def nearest_pairs(points: np.ndarray, here: np.ndarray, k: int, geographic: bool) -> Edges:
    """The edges from each site to its k nearest. Of two equally near, the first agent is taken."""
    if isinstance(k, bool) or not isinstance(k, (int, np.integer)) or k < 0:
        raise TraceError(f"the number of nearest agents is a whole number from 0 up, but got {k!r}")
    k = min(int(k), max(here.shape[1] - 1, 0))
    check_edges(k * int(here.sum()), _BYTES_AN_EDGE)
    beyond_all = 2 * float(np.linalg.norm(np.ptp(points[here], axis=0))) + 1 if here.any() else 1
    forest = _Forest(points, here, gap=2 * beyond_all)

    def nearest(sites: np.ndarray) -> Edges:
        tails, heads = _as_near_as_the_kth(forest.tree(sites), k, beyond_all)
        order = np.lexsort((heads, distances(forest.flat[sites], tails, heads, geographic), tails))
        tails, heads = tails[order], heads[order]
        is_taken = np.arange(len(tails)) - tails.searchsorted(tails) < k
        return _sorted(tails[is_taken], heads[is_taken], len(sites))

    return forest.edges(nearest)


def tails_of(degrees: np.ndarray) -> np.ndarray:
    """The site that each edge leaves, from how many leave each site."""
    return np.arange(len(degrees)).repeat(degrees)


class _Forest:
    """The present sites, in batches of whole steps. Each batch gets a tree."""

    def __init__(self, points: np.ndarray, here: np.ndarray, gap: float) -> None:
        steps, self._agents = here.shape
        self.flat, self._gap = points.reshape(here.size, points.shape[2]), gap
        stride = max(1, _POINTS_IN_A_TREE // max(self._agents, 1))
        batches = (
            np.flatnonzero(here[first : first + stride]) + first * self._agents
            for first in range(0, steps, stride)
        )
        self._batches = [sites for sites in batches if len(sites)]

    def tree(self, sites: np.ndarray) -> KDTree:
        from scipy.spatial import KDTree

        places, steps = self.flat[sites], sites // self._agents
        if steps[0] != steps[-1] or not places.size:
            places = np.c_[places, (steps - steps[0]) * self._gap]
        return KDTree(places, balanced_tree=False)

    def edges(self, find: Callable[[np.ndarray], Edges]) -> Edges:
        """The edges of all batches. `find` numbers the sites that it is given from 0."""
        found, total, checked = list[Edges](), 0, 0
        for own_degrees, own_heads in self._each(find):
            found.append((own_degrees, own_heads))
            total += len(own_heads)
            if total > 1.1 * checked:  # asking how much memory is free takes time
                check_edges(checked := total, _BYTES_AN_EDGE)
        check_edges(total)
        degrees, heads, done = np.zeros(len(self.flat), np.intp), np.empty(total, np.intp), 0
        for sites, (own_degrees, own_heads) in zip(self._batches, found, strict=True):
            degrees[sites] = own_degrees
            heads[done : done + len(own_heads)] = sites.take(own_heads)
            done += len(own_heads)
        return degrees, heads

    def _each(self, find: Callable[[np.ndarray], Edges]) -> Iterator[Edges]:
        """In threads, if there is much to do. They keep only a little ahead of whoever counts."""
        if len(self.flat) < _POINTS_FOR_THREADS or not main_thread().is_alive():
            yield from map(find, self._batches)
            return
        from concurrent.futures import ThreadPoolExecutor  # it fails once Python is shutting down

        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            for first in range(0, len(self._batches), _BATCHES_AHEAD):
                yield from threads.map(find, self._batches[first : first + _BATCHES_AHEAD])


def _as_near_as_the_kth(tree: KDTree, k: int, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """From each point to those that may be among its k nearest. It looks further past a tie."""
    pending, width, found = np.arange(tree.n), k + 2, []
    while len(pending):
        check_edges(len(pending) * width, _BYTES_AN_EDGE)
        answer = tree.query(tree.data[pending], width, distance_upper_bound=limit)
        far, heads = np.asarray(answer[0]), np.asarray(answer[1])
        is_settled = np.isinf(far[:, -1]) | (far[:, -1] > far[:, k] * _A_LITTLE_MORE + 1e-150)
        is_other = np.isfinite(far) & (heads != pending[:, None])
        row, column = (is_other & is_settled[:, None]).nonzero()
        found.append([pending[row], heads[row, column]])
        pending, width = pending[~is_settled], 2 * width
    tails, heads = np.concatenate(found, axis=1)
    return tails, heads


def _both_ways(one: np.ndarray, other: np.ndarray, points: int) -> Edges:
    return _sorted(np.concatenate([one, other]), np.concatenate([other, one]), points)


def _sorted(tails: np.ndarray, heads: np.ndarray, points: int) -> Edges:
    """These edges among so many points. Both ends are sorted as one integer, of 32 bits
    if they fit."""
    bits = 16 if points <= 1 << 16 else 32
    whole, half = np.dtype(f"uint{2 * bits}"), np.dtype(f"uint{bits}")
    codes = tails.astype(whole) << bits | heads.astype(whole)
    codes.sort()
    return np.bincount(tails, minlength=points).astype(half), codes.astype(half)
