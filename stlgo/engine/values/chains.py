"""Any algebra that is a chain: ⊕ is max and ⊗ is min of the stored numbers."""

from collections.abc import Callable
from functools import cached_property, reduce
from typing import TypeVar

import numpy as np

from stlgo.algebra import Semiring

from .algebras import ArrayAlgebra
from .monoids import ArrayMonoid
from .storage import Storage

K = TypeVar("K")

# Measured costs, in units of one element of np.maximum.
_CALL_COST = 2000
_SORT_COST_PER_VALUE = 11
_SORT_COST_PER_COLUMN = 70

_PIECE = 1 << 15  # values in one piece of a long window


class _Extremum(ArrayMonoid[np.ndarray]):
    """The monoid of `np.maximum` or of `np.minimum`."""

    def __init__(self, empty: np.ndarray, ufunc: np.ufunc) -> None:
        super().__init__(empty, ufunc)
        self.ufunc = ufunc

    def reduce(self, items: np.ndarray, length: int) -> np.ndarray:
        if len(items):
            return np.asarray(self.ufunc.reduce(items))
        return np.full(items.shape[1:], self.empty[0])

    def window(self, items: np.ndarray, length: int, width: int) -> np.ndarray:
        """Each window's extreme, a piece at a time so that all passes find it in the cache."""
        piece = max(_PIECE // max(items[0].size, 1), 4 * width)
        if length <= piece:
            return super().window(items, length, width)
        windows = np.empty(items.shape, items.dtype)
        for at in range(0, length, piece):
            count = min(piece, length - at)
            reach = items[at : at + count + width - 1]
            slide = self.full_windows if len(reach) == count + width - 1 else super().window
            windows[at : at + count] = slide(reach, count, width)
        return windows

    def full_windows(self, items: np.ndarray, count: int, width: int) -> np.ndarray:
        """Windows may overlap, as the operation is idempotent: each pass doubles their width."""
        covered = 1
        while covered < width:
            shift = min(covered, width - covered)
            items, covered = self.ufunc(items[:-shift], items[shift:]), covered + shift
        return items

    def opposite(self) -> ArrayMonoid[np.ndarray]:
        return self


def _largest_by_insertion(matrix: np.ndarray, depth: int) -> list[np.ndarray]:
    """The largest few of each column, best first. Each row sinks through the largest so far."""
    top: list[np.ndarray] = []
    for sinking in matrix:
        for rank, kept in enumerate(top):
            top[rank] = np.maximum(kept, sinking)
            if rank + 1 < depth:
                sinking = np.minimum(kept, sinking)
        if len(top) < depth:
            top.append(sinking)
    return top


class ChainAlgebra(ArrayAlgebra[K]):
    """In a chain, "at least k" is the k-th largest value."""

    def __init__(
        self, algebra: Semiring[K], storage: Storage[K], neg: Callable[[np.ndarray], np.ndarray]
    ) -> None:
        super().__init__(algebra, storage)
        self._neg = neg

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.sum.combine(a, b)

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.product.combine(a, b)

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return self._neg(a)

    def implies(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        negated = self.neg(a)
        return np.asarray(np.maximum(negated, b, out=negated))

    @cached_property
    def sum(self) -> ArrayMonoid[np.ndarray]:
        return _Extremum(self.zero, np.maximum)

    @cached_property
    def product(self) -> ArrayMonoid[np.ndarray]:
        return _Extremum(self.one, np.minimum)

    def at_least(self, matrix: np.ndarray, depth: int) -> Callable[[int], np.ndarray]:
        """A function from k to each column's k-th largest, for k up to `depth`, found the cheapest
        way."""
        degree, columns = matrix.shape
        if depth == 1:
            if degree <= 3:  # NumPy takes as long to set up a reduction as for two passes
                largest = reduce(np.maximum, [matrix[k] for k in range(degree)])
            else:
                largest = np.maximum.reduce(matrix)
            return lambda k: largest
        comparisons = depth * (2 * degree - depth - 1) - (degree - depth)
        sorting = columns * (_SORT_COST_PER_COLUMN + degree * _SORT_COST_PER_VALUE) + 3 * _CALL_COST
        if matrix.flags.c_contiguous and comparisons * (columns + _CALL_COST) < sorting:
            top = _largest_by_insertion(matrix, depth)
            return lambda k: top[k - 1]
        ordered = matrix.T.copy()
        if degree > max(64, 2 * depth):
            ordered.partition(degree - depth)
            ordered = ordered[:, degree - depth :]
        ordered.sort()
        return lambda k: ordered[:, -k]
