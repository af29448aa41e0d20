"""The accumulator that every algebra has.

"At least k of r₁ … rₙ" is the coefficient of xᵏ in (⊤ + r₁x) ⊗ … ⊗ (⊤ + rₙx): the ⊕, over every
choice of k values, of their ⊗. Polynomials cut off at some degree form a monoid.
"""

from functools import reduce
from typing import Generic, Protocol, TypeVar, cast

from attrs import frozen

from .aggregators import Aggregator, Count, aggregator
from .carriers import carrier_order
from .protocols import Accumulator, K_co, Readout, Semiring, negation
from .sides import Sides, Twist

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


@frozen
class ForAndAgainst(Generic[K]):
    """Of values with two sides: `pro` is ∏ (⊤ + proⱼ x), and `con` is ∏ (conⱼ + ⊤x).

    Fewer than k of n hold when some n − k + 1 fail. To choose those from the second product is to
    choose x from the k − 1 others, so that is its coefficient of xᵏ⁻¹.
    """

    pro: Polynomial[K]
    con: Polynomial[K]

    def __getitem__(self, k: int, /) -> Sides[K]:
        zero, one = self.pro.zero, self.pro[0]
        if k == 0:
            return Sides(one, zero)
        if k >= len(self.pro.terms):  # there are fewer than k values
            return Sides(zero, one)
        return Sides(self.pro[k], self.con[k - 1])


@frozen
class AtLeastOnBothSides(Accumulator[Sides[K], ForAndAgainst[K]]):
    """`AtLeast` for a `Twist`, which does not distribute: each side is counted in K, which does."""

    counting: AtLeast[K]

    @property
    def empty(self) -> ForAndAgainst[K]:
        return ForAndAgainst(self.counting.empty, self.counting.empty)

    def lift(self, value: Sides[K], /) -> ForAndAgainst[K]:
        algebra, depth = self.counting.algebra, self.counting.depth
        against = Polynomial((value.con, algebra.one)[: depth + 1], algebra.zero)
        return ForAndAgainst(self.counting.lift(value.pro), against)

    def combine(self, a: ForAndAgainst[K], b: ForAndAgainst[K], /) -> ForAndAgainst[K]:
        times = self.counting.combine
        return ForAndAgainst(times(a.pro, b.pro), times(a.con, b.con))

    def below(self, a: ForAndAgainst[K], b: ForAndAgainst[K], /) -> bool:
        return self.counting.below(a.pro, b.pro) and self.counting.below(b.con, a.con)


@frozen
class Between(Readout[Coefficients[K], K]):
    """At least lo, and not at least hi + 1."""

    algebra: Semiring[K]
    count: Count

    def __attrs_post_init__(self) -> None:
        if self.count.too_many:
            negation(self.algebra)  # raises now, rather than at the first neighbourhood

    def read(self, at_least: Coefficients[K], /) -> K:
        lo, too_many = self.count.lo, self.count.too_many
        if too_many is None:
            return at_least[lo]
        return self.algebra.mul(at_least[lo], negation(self.algebra)(at_least[too_many]))


def default_aggregator(algebra: Semiring[K], count: Count) -> Aggregator[K]:
    """Counting from the algebra's own operations. An upper bound needs `neg`."""
    if isinstance(algebra, Twist):
        both = AtLeastOnBothSides(AtLeast(algebra.inner, count.depth))
        return cast(Aggregator[K], aggregator(both, Between(algebra, count)))  # cast: K is Sides
    return aggregator(AtLeast(algebra, count.depth), Between(algebra, count))
