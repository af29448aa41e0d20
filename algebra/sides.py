"""Any semiring gets a negation, by keeping what speaks for a formula and what speaks against it.

What speaks against `p or q` is what speaks against p *and* what speaks against q, and `not` swaps
the two sides. Lattice theory calls this the twist product. It computes what Grädel and Tannen get
from a formula's negation normal form (arXiv 2412.07986).
"""

from collections.abc import Set
from typing import Generic, NamedTuple, TypeVar

from attrs import frozen

from .carriers import Carrier, carrier_equality, carrier_order, declared_carrier
from .claims import DE_MORGAN, LATTICE, NEGATION, algebra_claims
from .protocols import DeMorganAlgebra, Semiring

K = TypeVar("K")


class Sides(NamedTuple, Generic[K]):
    """The value of a formula, `pro`, and that of its negation, `con`."""

    pro: K
    con: K


TWIST_NEEDS: dict[str, Set[str]] = {
    **dict.fromkeys(DE_MORGAN, LATTICE),
    **dict.fromkeys(NEGATION, frozenset()),
    **dict.fromkeys(("annihilation", "simple"), frozenset({"annihilation", "simple"})),
    **{
        f"{side}_{law}": {f"add_{law}", f"mul_{law}"}
        for side in ("add", "mul")
        for law in ("associative", "identity", "commutative", "idempotent")
    },
}
"""For each law of a `Twist`, the laws of its inner algebra that give it."""


@frozen
class Twist(DeMorganAlgebra[Sides[K]]):
    """K × K, where `con` has ⊕ and ⊗ exchanged. It distributes only if K is a lattice."""

    inner: Semiring[K]

    @property
    def zero(self) -> Sides[K]:
        return Sides(self.inner.zero, self.inner.one)

    @property
    def one(self) -> Sides[K]:
        return Sides(self.inner.one, self.inner.zero)

    def add(self, a: Sides[K], b: Sides[K], /) -> Sides[K]:
        return Sides(self.inner.add(a.pro, b.pro), self.inner.mul(a.con, b.con))

    def mul(self, a: Sides[K], b: Sides[K], /) -> Sides[K]:
        return Sides(self.inner.mul(a.pro, b.pro), self.inner.add(a.con, b.con))

    def neg(self, a: Sides[K], /) -> Sides[K]:
        return Sides(a.con, a.pro)

    @property
    def claims(self) -> Set[str]:
        kept = algebra_claims(self.inner)
        return frozenset(law for law, needs in TWIST_NEEDS.items() if needs <= kept)

    @property
    def carrier(self) -> Carrier[Sides[K]] | None:
        """All pairs. One is below another if it has less for it, and more against it."""
        if (inner := declared_carrier(self.inner)) is None:
            return None
        is_equal, is_below = carrier_equality(self.inner), carrier_order(self.inner)

        def equal(a: Sides[K], b: Sides[K]) -> bool:
            return is_equal(a.pro, b.pro) and is_equal(a.con, b.con)

        def below(a: Sides[K], b: Sides[K]) -> bool:
            return is_below(a.pro, b.pro) and is_below(b.con, a.con)

        if members := inner.members:
            return Carrier([Sides(pro, con) for pro in members for con in members], equal, below)
        from hypothesis import strategies

        pairs = strategies.builds(Sides, inner.strategy(), inner.strategy())
        return Carrier(pairs, equal if inner.equal else None, below)
