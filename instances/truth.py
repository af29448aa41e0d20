"""The Boolean semantics: lo ≤ c ≤ hi, where c neighbours are satisfied."""

import numpy as np
from attrs import frozen

from ..algebra import (
    EXACT,
    MONOTONE,
    Aggregator,
    AlgebraError,
    Bulk,
    BulkReadout,
    Carrier,
    Count,
    DeMorganAlgebra,
    Readout,
    Storage,
    aggregator,
)
from ..algebra.chain import ChainBulk
from ..semantics import Semantics
from .signed import satisfied
from .tallies import CountTrue, Tally, read_at_once


@frozen
class Booleans(DeMorganAlgebra[bool]):
    """(𝔹, ∨, ∧, ¬, false, true). A De Morgan algebra."""

    zero = False
    one = True
    carrier = Carrier([False, True])

    def add(self, a: bool, b: bool, /) -> bool:
        return a or b

    def mul(self, a: bool, b: bool, /) -> bool:
        return a and b

    def neg(self, a: bool, /) -> bool:
        return not a

    def kernel(self) -> Bulk[bool]:
        return ChainBulk(self, _OnlyTruths(bool), np.logical_not)


@frozen
class InInterval(Readout[Tally, bool]):
    """lo ≤ c ≤ hi"""

    count: Count

    def read(self, tally: Tally, /) -> bool:
        return (self.count.lo <= tally.satisfied) & (tally.satisfied <= self.count.hi)

    def kernel(self) -> BulkReadout[Tally, bool]:
        return read_at_once(self)


@frozen
class Boolean(Semantics[bool]):
    """True or false: the meaning that every other semantics is held to."""

    name = "boolean"
    algebra = Booleans()
    claims = EXACT | MONOTONE
    arraywise = True

    def label(self, margin: float, /) -> bool:
        return satisfied(margin)

    def verdict(self, value: bool, /) -> bool:
        return value

    def neighbours(self, count: Count, /) -> Aggregator[bool]:
        return aggregator(CountTrue(), InInterval(count))


class _OnlyTruths(Storage[bool]):
    def store(self, plain: object) -> np.ndarray:
        if (array := np.asarray(plain)).dtype != bool:
            raise AlgebraError(
                f"a Boolean value is True or False, but got {array.dtype}, and -1 would be true. "
                "Have `read` compare it, or count within minmax()"
            )
        return array
