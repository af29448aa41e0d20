"""The counting semiring: in how many ways a formula is satisfied."""

from attrs import frozen

from ..algebra import EXACT, MONOTONE, Carrier, Semiring
from ..algebra.carriers import magnitudes
from ..semantics import Semantics
from .signed import satisfied


@frozen
class Naturals(Semiring[int]):
    """(ℕ, +, ×, 0, 1), on Python's exact integers. It has no idempotence and no negation."""

    zero = 0
    one = 1
    carrier = Carrier(lambda: magnitudes().map(lambda size: int(min(size, 1e30))))

    def add(self, a: int, b: int, /) -> int:
        return a + b

    def mul(self, a: int, b: int, /) -> int:
        return a * b


@frozen
class Counting(Semantics[int]):
    """`exists p` is the number of agents with p; "at least k" of c neighbours is c choose k."""

    name = "counting"
    algebra = Naturals()
    claims = EXACT | MONOTONE

    def label(self, margin: float, /) -> int:
        return int(satisfied(margin))

    def verdict(self, value: int, /) -> bool:
        return value > 0
