"""The five structures that a semantics is made of.

Implement one by subclassing it, or just by having its methods.
"""

from abc import abstractmethod
from collections.abc import Callable
from typing import Protocol, TypeVar, runtime_checkable

from typing_extensions import TypeIs

from .constants import constant
from .errors import NoNegationError

K = TypeVar("K")
M = TypeVar("M")
K_co = TypeVar("K_co", covariant=True)
K_contra = TypeVar("K_contra", contravariant=True)
M_contra = TypeVar("M_contra", contravariant=True)


@runtime_checkable
class Monoid(Protocol[M]):
    """(M, ⊞, e): an associative operation and its identity."""

    @constant
    @abstractmethod
    def empty(self) -> M:
        """e"""

    @abstractmethod
    def combine(self, a: M, b: M, /) -> M:
        """a ⊞ b"""


@runtime_checkable
class Semiring(Protocol[K]):
    """(K, ⊕, ⊗, ⊥, ⊤): two monoids, where ⊕ commutes, ⊗ distributes over it and ⊥ annihilates."""

    @constant
    @abstractmethod
    def zero(self) -> K:
        """⊥, the value of `false`."""

    @constant
    @abstractmethod
    def one(self) -> K:
        """⊤, the value of `true`."""

    @abstractmethod
    def add(self, a: K, b: K, /) -> K:
        """a ⊕ b, for `or`, `eventually` and `exists`."""

    @abstractmethod
    def mul(self, a: K, b: K, /) -> K:
        """a ⊗ b, for `and`, `always` and `forall`."""


@runtime_checkable
class DeMorganAlgebra(Semiring[K], Protocol[K]):
    """A semiring that is a bounded distributive lattice, with an involution swapping ⊕ and ⊗."""

    @abstractmethod
    def neg(self, a: K, /) -> K:
        """⊖a, for `not`."""


@runtime_checkable
class Accumulator(Monoid[M], Protocol[K_contra, M]):
    """A commutative monoid that summarises the values of an agent's neighbours."""

    @abstractmethod
    def lift(self, value: K_contra, /) -> M:
        """The summary of one neighbour."""


@runtime_checkable
class Readout(Protocol[M_contra, K_co]):
    """h : M → K, which turns a summary back into a value."""

    @abstractmethod
    def read(self, state: M_contra, /) -> K_co:
        """h(state)"""


def has_negation(algebra: Semiring[K]) -> TypeIs[DeMorganAlgebra[K]]:
    """Whether the algebra can give `not` a value."""
    return hasattr(algebra, "neg")


def negation(algebra: Semiring[K]) -> Callable[[K], K]:
    """The algebra's `neg`, or an error that says what to do without it."""
    if has_negation(algebra):
        return algebra.neg
    raise NoNegationError(type(algebra).__name__)
