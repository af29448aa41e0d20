"""S = K^V: one value for each agent."""

from collections.abc import Set
from typing import TypeVar

from attrs import frozen

from .carriers import Carrier, carrier_equality, carrier_order, declared_carrier
from .claims import NEGATION, algebra_claims
from .protocols import Semiring

K = TypeVar("K")


@frozen
class AgentIndexed(Semiring[tuple[K, ...]]):
    """A semiring pointwise, and a semimodule over K under `scale`."""

    algebra: Semiring[K]
    agents: int

    @property
    def zero(self) -> tuple[K, ...]:
        return (self.algebra.zero,) * self.agents

    @property
    def one(self) -> tuple[K, ...]:
        return (self.algebra.one,) * self.agents

    def add(self, a: tuple[K, ...], b: tuple[K, ...], /) -> tuple[K, ...]:
        return tuple(map(self.algebra.add, a, b))

    def mul(self, a: tuple[K, ...], b: tuple[K, ...], /) -> tuple[K, ...]:
        return tuple(map(self.algebra.mul, a, b))

    def scale(self, k: K, s: tuple[K, ...], /) -> tuple[K, ...]:
        """(k ⊗ s)(i) = k ⊗ s(i)"""
        return tuple(self.algebra.mul(k, value) for value in s)

    @property
    def claims(self) -> Set[str]:
        return algebra_claims(self.algebra) - NEGATION

    @property
    def carrier(self) -> Carrier[tuple[K, ...]] | None:
        inner = declared_carrier(self.algebra)
        if inner is None:
            return None
        from hypothesis import strategies

        equal, below = carrier_equality(self.algebra), carrier_order(self.algebra)
        return Carrier(
            strategies.tuples(*[inner.strategy()] * self.agents),
            (lambda a, b: all(map(equal, a, b))) if inner.equal else None,
            lambda a, b: all(map(below, a, b)),
        )
