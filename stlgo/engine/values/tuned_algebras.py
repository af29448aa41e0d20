"""The algebras that have a hand-tuned form, and the combinators that pass one on."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

import numpy as np

from stlgo import instances
from stlgo.algebra import AlgebraError, Semiring, dual
from stlgo.compiler.tracing import Layout
from stlgo.compiler.tracing.shapes import Singleton, Union
from stlgo.instances import Bounds, Truth

from ..reporting import Form
from .algebras import ArrayAlgebra
from .chains import ChainAlgebra
from .keys import KEYS
from .records import objects, structured
from .storage import OnlyTruths, Records, Storage

A = TypeVar("A")
B = TypeVar("B")
K = TypeVar("K")


class PairAlgebra(ArrayAlgebra[K], Generic[K, A, B]):
    """An algebra of records with two fields, each of which is served by its own array form."""

    def __init__(
        self, algebra: Semiring[K], first: ArrayAlgebra[A], second: ArrayAlgebra[B]
    ) -> None:
        storage = Records(algebra.zero, [first.storage, second.storage])
        super().__init__(algebra, storage)
        # cast: the halves' carriers differ, and only their arrays pass through here
        halves = cast(list[ArrayAlgebra[object]], [first, second])
        self.halves = dict(zip(storage.fields, halves, strict=True))

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return structured({name: half.add(a[name], b[name]) for name, half in self.halves.items()})

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return structured({name: half.mul(a[name], b[name]) for name, half in self.halves.items()})

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return structured({name: half.neg(a[name]) for name, half in self.halves.items()})

    def known_forms(self) -> dict[str, Form]:
        first, second = self.halves.values()
        return first.known_forms() | second.known_forms()

    def at_least(self, matrix: np.ndarray, depth: int) -> Callable[[int], np.ndarray]:
        terms = {name: half.at_least(matrix[name], depth) for name, half in self.halves.items()}
        return lambda k: structured({name: term(k) for name, term in terms.items()})


class DualAlgebra(ArrayAlgebra[K]):
    """An array form with ⊕ and ⊗ swapped."""

    def __init__(self, algebra: Semiring[K], inner: ArrayAlgebra[K]) -> None:
        super().__init__(algebra, inner.storage)
        self.inner = inner

    def add(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.inner.mul(a, b)

    def mul(self, a: np.ndarray, b: np.ndarray, /) -> np.ndarray:
        return self.inner.add(a, b)

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return self.inner.neg(a)

    def known_forms(self) -> dict[str, Form]:
        return self.inner.known_forms()


class TwistAlgebra(PairAlgebra[K, A, A]):
    """Two sides of one form. `con` has it upside down, and negation swaps them."""

    def __init__(self, algebra: Semiring[K], inner: ArrayAlgebra[A]) -> None:
        super().__init__(algebra, inner, DualAlgebra(dual(inner.algebra), inner))
        self.inner = inner

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return structured({"pro": a["con"], "con": a["pro"]})

    def at_least_on_both_sides(self, matrix: np.ndarray, depth: int) -> Callable[[int], np.ndarray]:
        """As `at_least`, but as `AtLeastOnBothSides` has it: k for, or all but k − 1 against."""
        pro = self.inner.at_least(matrix["pro"], depth)
        con = self.inner.all_but(matrix["con"], depth - 1)
        return lambda k: structured({"pro": pro(k), "con": con(k - 1)})


class _BothEnds(PairAlgebra[Bounds, float, float]):
    """Min-max on intervals: each end is a margin, and negation swaps them."""

    def neg(self, a: np.ndarray, /) -> np.ndarray:
        return structured({"low": ~a["high"], "high": ~a["low"]})


class _Bytes(Storage[Truth]):
    """Kleene's three truth values, stored as -1, 0 and 1."""

    layout = Layout(Union(tuple(map(Singleton, Truth))))

    def store(self, plain: object) -> np.ndarray:
        return np.asarray(plain, np.int8)

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        return np.asarray(objects(Truth)[stored + 1])

    def leaves(self, stored: np.ndarray) -> list[np.ndarray]:
        return [np.add(stored, 1, dtype=np.int64)]

    def assembled(self, leaves: list[np.ndarray]) -> np.ndarray:
        return np.asarray(leaves[0].astype(np.int8) - 1)


def _no_truth(kind: object) -> AlgebraError:
    return AlgebraError(
        f"a Boolean value is True or False, but got {kind}, and -1 would be true. "
        "Have `read` compare it, or count within minmax()"
    )


MINMAX = ChainAlgebra(instances.MinMax(), KEYS, np.invert)

# Any: each entry takes an algebra of its own key's type.
ALGEBRAS: dict[type, Callable[[Any], ArrayAlgebra[Any]]] = {
    instances.MinMax: lambda algebra: ChainAlgebra(algebra, KEYS, np.invert),
    instances.Booleans: lambda algebra: ChainAlgebra(
        algebra, OnlyTruths(_no_truth), np.logical_not
    ),
    instances.Truths: lambda algebra: ChainAlgebra(algebra, _Bytes(np.int8), np.negative),
    instances.Degrees: lambda algebra: ChainAlgebra(algebra, Storage(float), lambda x: 1 - x),
    instances.IntervalMinMax: lambda algebra: _BothEnds(algebra, MINMAX, MINMAX),
}
