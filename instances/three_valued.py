"""Kleene's logic: false < unknown < true."""

from enum import IntEnum

from attrs import frozen

from ..algebra import EXACT, MONOTONE, Carrier, DeMorganAlgebra
from ..semantics import Semantics
from .signed import satisfied


class Truth(IntEnum):
    """In arrays, these are the numbers −1, 0 and 1."""

    FALSE = -1
    UNKNOWN = 0
    TRUE = 1

    def __bool__(self) -> bool:
        return self is Truth.TRUE  # as a number, FALSE would be true

    def __str__(self) -> str:
        return self.name.lower()

    def __repr__(self) -> str:
        return f"Truth.{self.name}"


@frozen
class Truths(DeMorganAlgebra[Truth]):
    """A De Morgan algebra that is not Boolean: `p or not p` can be unknown."""

    zero = Truth.FALSE
    one = Truth.TRUE
    carrier = Carrier(list(Truth))

    def add(self, a: Truth, b: Truth, /) -> Truth:
        return max(a, b)

    def mul(self, a: Truth, b: Truth, /) -> Truth:
        return min(a, b)

    def neg(self, a: Truth, /) -> Truth:
        return Truth(-a)


@frozen
class Kleene(Semantics[Truth]):
    """The Boolean semantics, where a missing sample is unknown."""

    name = "kleene"
    algebra = Truths()
    claims = EXACT | MONOTONE
    unknown = Truth.UNKNOWN

    @property
    def reads_error_bars(self) -> bool:
        return type(self) is Kleene  # a subclass may count in a way that is not enclosed

    def label(self, margin: float, /) -> Truth:
        return Truth.TRUE if satisfied(margin) else Truth.FALSE

    def verdict(self, value: Truth, /) -> bool:
        return value == Truth.TRUE

    def inconclusive(self, value: Truth, /) -> bool:
        return value == Truth.UNKNOWN
