"""The accumulator that every algebra has.

"At least k of r₁ … rₙ" is the coefficient of xᵏ in (⊤ + r₁x) ⊗ … ⊗ (⊤ + rₙx): the ⊕, over every
choice of k values, of their ⊗. Polynomials cut off at some degree form a monoid.
"""

from collections.abc import Callable
from functools import reduce
from typing import Generic, Protocol, TypeVar

import numpy as np
from attrs import frozen

from .aggregators import Aggregator, Count, aggregator
from .carriers import carrier_order
from .folds import BulkAccumulator, BulkReadout
from .kernels import Bulk, bulk
from .negations import negation
from .protocols import Accumulator, K_co, Readout, Semiring
from .storage import Storage

K = TypeVar("K")


class Coefficients(Protocol[K_co]):
    """Any state in which `state[k]` is the value of "at least k"."""

    def __getitem__(self, k: int, /) -> K_co: ...


@frozen
class Polynomial(Generic[K]):
    """terms[0] + terms[1] x + …, and ⊥ from there on."""

    terms: tuple[K, ...]
    zero: K

    def __getitem__(self, k: int, /) -> K:
        return self.terms[k] if k < len(self.terms) else self.zero


@frozen
class AtLeast(Accumulator[K, Polynomial[K]]):
    """Polynomials of degree at most `depth` over a commutative semiring, under multiplication."""

    algebra: Semiring[K]
    depth: int

    @property
    def empty(self) -> Polynomial[K]:
        return Polynomial((self.algebra.one,), self.algebra.zero)

    def lift(self, value: K, /) -> Polynomial[K]:
        return Polynomial((self.algebra.one, value)[: self.depth + 1], self.algebra.zero)

    def combine(self, a: Polynomial[K], b: Polynomial[K], /) -> Polynomial[K]:
        m, n = len(a.terms) - 1, len(b.terms) - 1

        def coefficient(k: int) -> K:
            splits = range(max(0, k - m), min(k, n) + 1)
            return reduce(self.algebra.add, (self.algebra.mul(a[k - j], b[j]) for j in splits))

        return Polynomial(tuple(map(coefficient, range(min(m + n, self.depth) + 1))), a.zero)

    def below(self, a: Polynomial[K], b: Polynomial[K], /) -> bool:
        """The order on states: coefficient by coefficient."""
        below = carrier_order(self.algebra)
        return all(below(a[k], b[k]) for k in range(max(len(a.terms), len(b.terms))))

    def kernel(self) -> BulkAccumulator[K, Coefficients[K]]:
        return at_least_kernel(bulk(self.algebra), self.depth)


@frozen
class Between(Readout[Coefficients[K], K]):
    """At least lo, and not at least hi + 1."""

    algebra: Semiring[K]
    count: Count

    def __attrs_post_init__(self) -> None:
        if self.count.too_many:
            negation(self.algebra)  # raises now, rather than at the first neighbourhood

    def read(self, at_least: Coefficients[K], /) -> K:
        return _between(self.algebra, self.count, at_least.__getitem__)

    def kernel(self) -> BulkReadout[Coefficients[K], K]:
        return between_kernel(bulk(self.algebra), self.count)


def _between(algebra: Semiring[K], count: Count, at_least: Callable[[int], K]) -> K:
    if count.too_many is None:
        return at_least(count.lo)
    not_too_many = negation(algebra)(at_least(count.too_many))
    return algebra.mul(at_least(count.lo), not_too_many)


def default_aggregator(algebra: Semiring[K], count: Count) -> Aggregator[K]:
    """Counting from the algebra's own operations. An upper bound needs `neg`."""
    return aggregator(AtLeast(algebra, count.depth), Between(algebra, count))


class _StoredCoefficients(Generic[K]):
    """The coefficients of a matrix's columns, computed when asked for and left in their storage."""

    def __init__(self, algebra: Bulk[K], matrix: np.ndarray, depth: int) -> None:
        self.algebra, self.matrix = algebra, matrix
        self.degree = min(depth, len(matrix))
        """All higher coefficients are ⊥."""
        self.computed_to = 0

    def stored(self, k: int) -> np.ndarray:
        if k == 0:
            return self.algebra.one
        if k > self.degree:
            return self.algebra.zero
        if k > self.computed_to:
            # Most readouts ask for their highest k first. Any other gets all on its second try.
            self.computed_to = self.degree if self.computed_to else k
            self.terms = self.algebra.at_least(self.matrix, self.computed_to)
        return self.terms(k)

    def __getitem__(self, k: int, /) -> K:
        return self.algebra.storage.load(self.stored(k))


def at_least_kernel(algebra: Bulk[K], depth: int) -> BulkAccumulator[K, Coefficients[K]]:
    """`AtLeast` through the algebra's own bulk operations."""

    def fold(matrix: np.ndarray, storage: Storage[K]) -> Coefficients[K]:
        return _StoredCoefficients(algebra, algebra.storage.adopt(matrix, storage), depth)

    return BulkAccumulator(fold)


def between_kernel(algebra: Bulk[K], count: Count) -> BulkReadout[Coefficients[K], K]:
    """`Between` through the algebra's own bulk operations."""

    def read(state: Coefficients[K]) -> np.ndarray:
        if not isinstance(state, _StoredCoefficients):
            return _between(algebra, count, lambda k: algebra.storage.store(state[k]))

        def at_least(k: int) -> np.ndarray:
            return algebra.storage.adopt(state.stored(k), state.algebra.storage)

        never_too_many = state.degree <= count.hi
        return at_least(count.lo) if never_too_many else _between(algebra, count, at_least)

    return BulkReadout(read, algebra.storage)
