"""The order dual: an algebra upside down."""

from collections.abc import Set
from typing import TypeVar, overload

import attrs
import numpy as np
from attrs import frozen

from .carriers import Carrier, carrier_order, declared_carrier
from .claims import LATTICE, NEGATION, algebra_claims
from .kernels import Bulk, bulk
from .negations import has_negation, negation
from .protocols import DeMorganAlgebra, Semiring

K = TypeVar("K")

_SWAPPED = {"add": "mul", "mul": "add"}


@frozen
class _Dual(Semiring[K]):
    inner: Semiring[K]

    @property
    def zero(self) -> K:
        return self.inner.one

    @property
    def one(self) -> K:
        return self.inner.zero

    def add(self, a: K, b: K, /) -> K:
        return self.inner.mul(a, b)

    def mul(self, a: K, b: K, /) -> K:
        return self.inner.add(a, b)

    @property
    def claims(self) -> Set[str]:
        """A lattice stays one. Of other semirings, the laws of each operation alone survive."""
        claimed = algebra_claims(self.inner)
        if claimed >= LATTICE:
            return claimed
        split = (name.partition("_") for name in claimed)
        swapped = {f"{_SWAPPED[side]}_{law}" for side, _, law in split if side in _SWAPPED}
        return swapped | (claimed & NEGATION)

    @property
    def carrier(self) -> Carrier[K] | None:
        carrier, below = declared_carrier(self.inner), carrier_order(self.inner)
        return attrs.evolve(carrier, below=lambda a, b: below(b, a)) if carrier else None

    def kernel(self) -> Bulk[K]:
        return _DualBulk(self, bulk(self.inner))


@frozen
class _DualDeMorgan(_Dual[K], DeMorganAlgebra[K]):
    def neg(self, a: K, /) -> K:
        return negation(self.inner)(a)

    def kernel(self) -> Bulk[K]:
        return _Dual.kernel(self)  # restated, so that the promise covers `neg`


class _DualBulk(Bulk[K]):
    def __init__(self, algebra: Semiring[K], inner: Bulk[K]) -> None:
        super().__init__(algebra, inner.storage)
        self.inner = inner

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.inner.mul(a, b)

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.inner.add(a, b)

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return self.inner.neg(a)


@overload
def dual(algebra: DeMorganAlgebra[K]) -> DeMorganAlgebra[K]: ...
@overload
def dual(algebra: Semiring[K]) -> Semiring[K]: ...
def dual(algebra: Semiring[K]) -> Semiring[K]:
    """(K, ⊗, ⊕, ⊤, ⊥). It is a semiring again when the algebra is a lattice."""
    return _DualDeMorgan(algebra) if has_negation(algebra) else _Dual(algebra)
