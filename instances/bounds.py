"""Intervals of robustness: the least and the most that the min-max value could be."""

import math
from typing import TYPE_CHECKING, NamedTuple

from attrs import frozen

from ..algebra import EXACT, MONOTONE, Carrier, DeMorganAlgebra
from ..algebra.carriers import margins
from ..semantics import Semantics
from .reals import identical
from .signed import maximum, minimum, satisfied

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


class Bounds(NamedTuple):
    low: float
    high: float


def _some_bounds() -> "SearchStrategy[Bounds]":
    from hypothesis.strategies import builds

    return builds(lambda a, b: Bounds(minimum(a, b), maximum(a, b)), margins(), margins())


@frozen
class IntervalMinMax(DeMorganAlgebra[Bounds]):
    """Min and max at both ends; negation mirrors the interval. A De Morgan algebra."""

    zero = Bounds(-math.inf, -math.inf)
    one = Bounds(math.inf, math.inf)
    carrier = Carrier[Bounds](_some_bounds, lambda a, b: all(map(identical, a, b)))

    def add(self, a: Bounds, b: Bounds, /) -> Bounds:
        return Bounds(maximum(a.low, b.low), maximum(a.high, b.high))

    def mul(self, a: Bounds, b: Bounds, /) -> Bounds:
        return Bounds(minimum(a.low, b.low), minimum(a.high, b.high))

    def neg(self, a: Bounds, /) -> Bounds:
        return Bounds(-a.high, -a.low)


@frozen
class Intervals(Semantics[Bounds]):
    """Min-max robustness, where a missing sample could have any margin."""

    name = "intervals"
    algebra = IntervalMinMax()
    claims = EXACT | MONOTONE | {"continuous"}
    unknown = Bounds(-math.inf, math.inf)

    @property
    def reads_error_bars(self) -> bool:
        return type(self) is Intervals  # a subclass may count in a way that is not enclosed

    def label(self, margin: float, /) -> Bounds:
        return Bounds(margin, margin)

    def verdict(self, value: Bounds, /) -> bool:
        return satisfied(value.low)

    def inconclusive(self, value: Bounds, /) -> bool:
        return satisfied(value.low) != satisfied(value.high)
