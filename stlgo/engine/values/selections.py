""" "At least k" of many values, in algebras where that needs no polynomial of degree k."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np

from stlgo import instances

from .algebras import DerivedAlgebra
from .monoids import ArrayMonoid
from .records import objects

K = TypeVar("K")
_SHALLOW = 8  # up to this depth the polynomial is as quick, and rounds as the plain one does


def _cheapest(costs: np.ndarray, k: int) -> np.ndarray:
    """The sum of the k least of each column."""
    return np.asarray(np.partition(costs, k - 1, axis=0)[:k].sum(axis=0) + 0.0)


def _largest(margins: np.ndarray, k: int) -> np.ndarray:
    """The sum of the k greatest, in which -inf outweighs +inf."""
    best = np.partition(margins, -k, axis=0)[-k:]
    return np.where(best[0] == -math.inf, -math.inf, best.sum(axis=0) + 0.0)


def _united(sets: np.ndarray, k: int) -> np.ndarray:
    """ "At least k" of each column's witness sets, where None is violated.

    If k are satisfied, each of those that are takes part in some choice of k.
    """
    columns = ([each for each in column if each is not None] for column in sets.T.tolist())
    return objects(frozenset().union(*met) if len(met) >= k else None for met in columns)


def _ways(counts: np.ndarray, k: int) -> np.ndarray:
    """ "At least k" of each column, in the natural numbers."""
    return objects(_coefficient(Counter(filter(None, column)), k) for column in counts.T.tolist())


def _coefficient(repeats: Counter[int], k: int) -> int:
    """The coefficient of xᵏ in P = ∏ (1 + v x)ᵐ, where each value v comes m times.

    P′ / P = ∑ m v / (1 + v x), so with Pᵥ = P / (1 + v x), (n + 1) P[n + 1] = ∑ m v Pᵥ[n]. That
    takes k products for each distinct value.
    """
    if k > repeats.total():
        return 0
    if len(repeats) == 1:
        ((value, times),) = repeats.items()
        return int(math.comb(times, k) * value**k)
    values, weights = objects(repeats), objects(value * m for value, m in repeats.items())
    coefficient, without = 1, objects([1] * len(repeats))
    for n in range(k):
        coefficient = weights.dot(without) // (n + 1)
        without = coefficient - values * without
    return coefficient


SELECTIONS: dict[type, tuple[type, Callable[[np.ndarray, int], np.ndarray]]] = {
    instances.MinPlus: (float, _cheapest),
    instances.MaxPlus: (float, _largest),
    instances.Naturals: (object, _ways),
    instances.WitnessSets: (object, _united),
}
"""For each algebra, the type of array that its selection takes, and the selection."""


class _Unions(ArrayMonoid[np.ndarray]):
    """⊕ or ⊗ of witness sets. Folding by pairs would keep partial unions as large as the result."""

    def __init__(self, by_pairs: ArrayMonoid[np.ndarray], *, needs_all: bool) -> None:
        super().__init__(by_pairs.empty, by_pairs.combine)
        self.needs_all = needs_all

    def reduce(self, items: np.ndarray, length: int) -> np.ndarray:
        if length < 2 or items.ndim != 2:
            return super().reduce(items, length)
        return _united(items[:length], length if self.needs_all else 1)

    def window(self, items: np.ndarray, length: int, width: int) -> np.ndarray:
        if not length == len(items) <= width:
            return super().window(items, length, width)
        suffixes = items.copy()
        for t in reversed(range(length - 1)):
            suffixes[t : t + 1] = self.combine(items[t : t + 1], suffixes[t + 1 : t + 2])
        return suffixes


class SelectingAlgebra(DerivedAlgebra[K]):
    """One of the algebras in `SELECTIONS`, whose deep counts select values and expand no
    polynomial."""

    @cached_property
    def sum(self) -> ArrayMonoid[np.ndarray]:
        by_pairs = ArrayMonoid(self.zero, self.add)
        return _Unions(by_pairs, needs_all=False) if self._has_sets else by_pairs

    @cached_property
    def product(self) -> ArrayMonoid[np.ndarray]:
        by_pairs = ArrayMonoid(self.one, self.mul)
        return _Unions(by_pairs, needs_all=True) if self._has_sets else by_pairs

    @property
    def _has_sets(self) -> bool:
        return type(self.algebra) is instances.WitnessSets

    def at_least(self, matrix: np.ndarray, depth: int) -> Callable[[int], np.ndarray]:
        is_shallow = depth <= _SHALLOW and not self._has_sets
        return super().at_least(matrix, depth) if is_shallow else self._selected(matrix)

    def all_but(self, matrix: np.ndarray, most: int) -> Callable[[int], np.ndarray]:
        if most <= _SHALLOW and not self._has_sets:
            return super().all_but(matrix, most)
        at_least = self._selected(matrix)
        return lambda k: at_least(len(matrix) - k)

    def _selected(self, matrix: np.ndarray) -> Callable[[int], np.ndarray]:
        kind, select = SELECTIONS[type(self.algebra)]
        storage = self.storage
        values = storage.unpack(matrix) if kind is object else storage.display(matrix).astype(float)
        return lambda k: storage.pack(select(values, k).astype(object))


# The chance of a count


def tails(chances: np.ndarray, depth: int) -> Sequence[np.ndarray]:
    """tails[k] is the chance that k or more of a column's events happen, for k up to depth."""
    size, columns = chances.shape
    if size * depth > 50_000:
        return list(np.array([_tails_by_tree(column, depth) for column in chances.T]).T)
    found = np.zeros((depth + 1, columns))
    found[0] = 1
    for chance in chances:
        found[1:] = (1 - chance) * found[1:] + chance * found[:-1]
    return list(found)


def _tails_by_tree(chances: np.ndarray, depth: int, leaf: int = 16) -> np.ndarray:
    """`tails` for one long column, by a tree of products of distributions.

    A count of n events underflows outside a band about 40 √n wide, which is cut off, so each level
    of the tree takes linear work.
    """
    runs = np.pad(chances, (0, -len(chances) % leaf)).reshape(leaf, -1)
    exact = np.zeros((leaf + 2, runs.shape[1]))
    exact[1] = 1
    for chance in runs:
        exact[1:] = (1 - chance) * exact[1:] + chance * exact[:-1]
    level = [(0, row) for row in exact[1:].T]
    while len(level) > 1:
        pairs = zip(level[::2], level[1::2], strict=False)
        level = [_convolved(a, b) for a, b in pairs] + level[len(level) // 2 * 2 :]
    ((least, mass),) = level
    whole = np.zeros(max(depth + 1, least + len(mass)))
    whole[least : least + len(mass)] = mass
    from_above, from_below = whole[::-1].cumsum()[::-1], 1 - (whole.cumsum() - whole)
    return np.where(from_above < 0.5, from_above, from_below)[: depth + 1]


def _convolved(a: tuple[int, np.ndarray], b: tuple[int, np.ndarray]) -> tuple[int, np.ndarray]:
    """The distribution of the sum of two counts. Each is its least count, and the chances from
    there."""
    mass = np.convolve(a[1], b[1])
    kept = np.flatnonzero(mass > 1e-300)
    return a[0] + b[0] + int(kept[0]), mass[kept[0] : kept[-1] + 1]
