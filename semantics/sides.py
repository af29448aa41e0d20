"""A semantics that keeps the evidence against a formula beside the evidence for it."""

from collections.abc import Set
from typing import TypeVar, overload

from attrs import frozen

from ..algebra import EXACT, MONOTONE, DeMorganAlgebra, Semiring
from ..algebra.carriers import declared_carrier
from ..algebra.claims import own_claims
from ..algebra.errors import require_algebra
from ..algebra.sides import Sides, Twist
from ..logic import AgentId, StlgoError
from .definition import Semantics

K = TypeVar("K")


@frozen
class TwoSided(Semantics[Sides[K]]):
    """Of `base` it takes the algebra, the labels, the marks and the verdict, but no aggregator."""

    base: Semantics[K]

    @property
    def algebra(self) -> Twist[K]:
        return Twist(self.base.algebra)

    def label(self, margin: float, /) -> Sides[K]:
        return Sides(self.base.label(margin), self.base.label(-margin))

    def mark(self, value: Sides[K], agent: AgentId, step: int, /) -> Sides[K]:
        return Sides(self.base.mark(value.pro, agent, step), self.base.mark(value.con, agent, step))

    def verdict(self, value: Sides[K], /) -> bool:
        return self.base.verdict(value.pro)

    @property
    def unknown(self) -> Sides[K] | None:
        unknown = self.base.unknown
        return None if unknown is None else Sides(unknown, unknown)

    def inconclusive(self, value: Sides[K], /) -> bool:
        return self.base.inconclusive(value.pro)

    @property
    def weighs_edges(self) -> bool:
        return self.base.weighs_edges

    @property
    def weighs_routes(self) -> bool:
        return self.base.weighs_routes

    @property
    def claims(self) -> Set[str]:
        has_an_order = declared_carrier(self.base.algebra) is not None
        return own_claims(self.base) & (EXACT | MONOTONE if has_an_order else EXACT)

    @property
    def name(self) -> str:
        return f"two_sided({self.base.name})"


@overload
def two_sided(given: Semantics[K], /) -> Semantics[Sides[K]]: ...
@overload
def two_sided(given: Semiring[K], /) -> DeMorganAlgebra[Sides[K]]: ...
def two_sided(given: Semantics[K] | Semiring[K], /) -> object:
    """The same semantics or algebra with a negation. Its values are `Sides(pro, con)`.

    `pro` is the value of the formula, and `con` that of its negation. So `two_sided(min_plus())`
    gives what it costs to repair a run, and what it costs to break it.
    """
    if isinstance(given, type):
        raise StlgoError(f"two_sided got the class {given.__name__}: add (), as in witnesses()")
    if isinstance(given, Semantics):
        return TwoSided(given)
    require_algebra(given)
    return Twist(given)
