"""An algebra's operations on whole signals."""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from stlgo.algebra import Semiring
from stlgo.algebra.protocols import negation

from ..derivations import Deriver
from ..reporting import DECLARED, HAND_TUNED, Form, is_ours
from .elementwise import Elementwise
from .monoids import ArrayMonoid
from .records import elementwise, padded
from .storage import Storage

K = TypeVar("K")


class ArrayAlgebra(Generic[K]):
    """The same algebra, on arrays of values in the form that `storage` keeps them.

    Here each method is called once a value. A subclass does better.
    """

    def __init__(self, algebra: Semiring[K], storage: Storage[K]) -> None:
        self.algebra = algebra
        self.storage = storage
        self.zero = storage.constant(algebra.zero)
        self.one = storage.constant(algebra.one)

    def known_forms(self) -> dict[str, Form]:
        """The forms of those methods that do not report their own as they run."""
        own, methods = self.algebra, ("add", "mul", "neg")
        form = HAND_TUNED if is_ours(own) else DECLARED
        return {f"{type(own).__name__}.{each}": form for each in methods if hasattr(own, each)}

    def apply(self, member: Callable[..., K], *operands: np.ndarray) -> np.ndarray:
        """A plain method, element by element."""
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
    def sum(self) -> ArrayMonoid[np.ndarray]:
        """(⊕, ⊥), which reduces and slides."""
        return ArrayMonoid(self.zero, self.add)

    @cached_property
    def product(self) -> ArrayMonoid[np.ndarray]:
        """(⊗, ⊤), which reduces and slides."""
        return ArrayMonoid(self.one, self.mul)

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

    def all_but(self, matrix: np.ndarray, most: int) -> Callable[[int], np.ndarray]:
        """The coefficient of xᵏ in each column's ∏ (r + ⊤x), for 0 ≤ k ≤ most < len(matrix)."""
        terms = padded(matrix[:0], self.one, 1)
        for values in matrix:
            kept, shared = self.mul(terms, values), len(terms) - 1
            terms = np.concatenate(
                [kept[:1], self.add(kept[1:], terms[:shared]), terms[shared:most]]
            )
        return terms.__getitem__


class DerivedAlgebra(ArrayAlgebra[K]):
    """An algebra on arrays whose methods are traced or compiled, where they can be."""

    def __init__(self, algebra: Semiring[K], storage: Storage[K], deriver: Deriver) -> None:
        super().__init__(algebra, storage)
        self.deriver = deriver
        self._methods: dict[str, Elementwise] = {}

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self._derived("add", a, b)

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self._derived("mul", a, b)

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        negation(self.algebra)  # refuses an algebra that has none
        return self._derived("neg", a)

    def known_forms(self) -> dict[str, Form]:
        return {}

    def _derived(self, name: str, *operands: np.ndarray) -> np.ndarray:
        if name not in self._methods:
            algebra, takes = self.algebra, [self.storage] * len(operands)
            self._methods[name] = Elementwise(self.deriver, algebra, name, takes, self.storage)
        return self._methods[name](*operands)
