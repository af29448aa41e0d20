"""An algebra's operations on whole signals.

`Bulk` derives all of them from the scalar members. An algebra that can do better declares
`arraywise = True`, or returns a subclass of `Bulk` from a `kernel()` method.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from .mistakes import on_arrays, require_algebra
from .negations import negation
from .promises import is_arraywise, kernel_of
from .protocols import Semiring
from .scans import BulkMonoid, padded
from .storage import Objects, Storage, elementwise, storage_like

K = TypeVar("K")


class Bulk(Generic[K]):
    """The same algebra, on arrays of values in the form that `storage` keeps them."""

    def __init__(self, algebra: Semiring[K], storage: Storage[K]) -> None:
        self.algebra = algebra
        self.storage = storage
        self.zero = storage.constant(algebra.zero)
        self.one = storage.constant(algebra.one)

    def apply(self, member: Callable[..., K], *operands: np.ndarray) -> np.ndarray:
        """A scalar member, element by element."""
        return self.storage.pack(elementwise(member, *map(self.storage.unpack, operands)))

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.apply(self.algebra.add, a, b)

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.apply(self.algebra.mul, a, b)

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return self.apply(negation(self.algebra), a)

    def implies(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        """⊖a ⊕ b"""
        return self.add(self.neg(a), b)

    @cached_property
    def sum(self) -> BulkMonoid[np.ndarray]:
        """(⊕, ⊥), which reduces and slides."""
        return BulkMonoid(self.zero, self.add)

    @cached_property
    def product(self) -> BulkMonoid[np.ndarray]:
        """(⊗, ⊤), which reduces and slides."""
        return BulkMonoid(self.one, self.mul)

    def at_least(self, matrix: np.ndarray, depth: int) -> Callable[[int], np.ndarray]:
        """The coefficient of xᵏ in each column's ∏ (⊤ + r x), for 1 ≤ k ≤ depth ≤ len(matrix)."""
        terms = padded(matrix[:0], self.one, 1)
        for values in matrix:
            raised = self.mul(terms[:depth], values)
            shared = len(terms) - 1
            terms = np.concatenate(
                [terms[:1], self.add(terms[1:], raised[:shared]), raised[shared:]]
            )
        return terms.__getitem__


class ArraywiseBulk(Bulk[K]):
    """For an algebra whose members take whole arrays as they are."""

    def apply(self, member: Callable[..., K], *operands: np.ndarray) -> np.ndarray:
        plain = (self.storage.load(_read_only(operand)) for operand in operands)
        return self.storage.store(on_arrays(member)(*plain))


def _read_only(array: np.ndarray) -> np.ndarray:
    """Other operators may still need it."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def bulk(algebra: Semiring[K]) -> Bulk[K]:
    """The fastest bulk form that the algebra can be trusted with."""
    kernel: Bulk[K] | None = kernel_of(algebra, Bulk, "zero", "one", "add", "mul", "neg")
    if kernel:
        return kernel
    require_algebra(algebra)
    if is_arraywise(algebra, "add", "mul", "neg"):
        return ArraywiseBulk(algebra, storage_like(algebra.zero))
    return Bulk(algebra, Objects())
