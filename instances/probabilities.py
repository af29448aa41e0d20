"""The chance that a formula holds, if its parts were independent.

Independence is assumed between neighbours, between steps, between agents, and between the
operands of every connective. So `p and p` is not `p`, and a sample read twice counts twice.
"""

from typing import TypeAlias

from attrs import field, frozen

from ..algebra import (
    SEMIRING,
    Accumulator,
    Aggregator,
    Count,
    DeMorganAlgebra,
    Readout,
    aggregator,
)
from ..algebra.claims import MONOTONE, NEGATION
from ..algebra.counting import Polynomial
from ..semantics import Semantics
from .degrees import UNIT_INTERVAL, degree
from .parameters import positive
from .signed import maximum


@frozen
class NoisyOr(DeMorganAlgebra[float]):
    """([0,1], a + b − ab, ×, 1 − x, 0, 1). Closed on [0,1], unlike (+, ×).

    It has the methods of a De Morgan algebra and its negation, but is no lattice, and does not
    distribute.
    """

    zero = 0.0
    one = 1.0
    claims = (SEMIRING - {"distributive", "semimodule"}) | NEGATION | {"mul_commutative", "simple"}
    carrier = UNIT_INTERVAL

    def add(self, a: float, b: float, /) -> float:
        return a + b * (1 - a)

    def mul(self, a: float, b: float, /) -> float:
        return a * b

    def neg(self, a: float, /) -> float:
        return 1 - a


Tails: TypeAlias = Polynomial[float]
"""`tails[k]` is the chance that at least k neighbours are satisfied."""


@frozen
class PoissonBinomial(Accumulator[float, Tails]):
    """The distribution of the count, up to `depth`."""

    depth: int
    empty = Polynomial((1.0,), 0.0)

    def lift(self, value: float, /) -> Tails:
        return Polynomial((1.0, value)[: self.depth + 1], 0.0)

    def combine(self, a: Tails, b: Tails, /) -> Tails:
        def at_least(k: int) -> float:
            """b has k already, or exactly j and a has the rest."""
            short = range(min(k, len(b.terms)))
            return b[k] + sum((b[j] - b[j + 1]) * a[k - j] for j in short)

        degree = min(len(a.terms) + len(b.terms) - 2, self.depth)
        return Polynomial(tuple(map(at_least, range(degree + 1))), 0.0)


@frozen
class ChanceBetween(Readout[Tails, float]):
    """P(lo ≤ c ≤ hi) = P(c ≥ lo) − P(c ≥ hi + 1)"""

    count: Count

    def read(self, tails: Tails, /) -> float:
        lo, too_many = self.count.lo, self.count.too_many
        return maximum(tails[lo] - (tails[too_many] if too_many else 0.0), 0.0)


@frozen
class Probabilistic(Semantics[float]):
    """A predicate holds with chance σ(β · margin), as under logistic noise of scale 1/β.

    The verdict is "more likely than not", which is neither sound nor complete.
    """

    beta: float = field(default=1.0, validator=positive)
    name = "probabilistic"
    algebra = NoisyOr()
    claims = MONOTONE | {"continuous"}

    def label(self, margin: float, /) -> float:
        return degree(margin, self.beta)

    def verdict(self, value: float, /) -> bool:
        return value > 0.5

    def neighbours(self, count: Count, /) -> Aggregator[float]:
        return aggregator(PoissonBinomial(count.depth), ChanceBetween(count))
