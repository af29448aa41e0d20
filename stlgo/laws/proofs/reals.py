"""A float as a term of Z3: a real that never rounds, an infinity, a zero with a sign, or NaN.

Its *rank* is its value moved 1 away from zero, so that -0.0 is -1 and +0.0 is +1. The infinities
are at a *horizon* that is not given, but lies beyond every finite number of the question. So min,
max and order are those of ranks, which is what the solver is good at.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import z3

from stlgo.solver.contexts import new_context
from stlgo.solver.truths import Term, Truth, both, chosen, differ, either, implies, no


class Pieces(NamedTuple):
    """A float in the parts that arithmetic needs, where order needs only its rank."""

    value: Term
    """It is 0 for an infinity."""
    minus: Truth
    """The sign bit."""
    infinite: Truth = False


class Line:
    """The reals of one context of Z3, and what has to be assumed of them."""

    def __init__(self) -> None:
        self.context = new_context()
        self.horizon, self.zero = z3.Real("horizon", self.context), z3.RealVal(0, self.context)
        self.facts: list[Truth] = []
        self._largest_constant = Fraction(0)

    @property
    def assumptions(self) -> list[Truth]:
        return [self.horizon > z3.RealVal(self._largest_constant + 1, self.context), *self.facts]

    def constant(self, value: float) -> "Real":
        exact = Fraction(value) if math.isfinite(value) else Fraction(0)
        self._largest_constant = max(self._largest_constant, abs(exact))
        minus, infinite = math.copysign(1, value) < 0, math.isinf(value)
        size = self.horizon if infinite else z3.RealVal(abs(exact) + 1, self.context)
        parts = Pieces(z3.RealVal(exact, self.context), minus, infinite)
        return Real(self, -size if minus else size, math.isnan(value), parts)

    def computed(self, parts: Pieces, nan: Truth = False) -> "Real":
        value, minus, infinite = parts
        self.facts.append(both(value + 1 < self.horizon, 1 - value < self.horizon))
        finite = chosen(minus, value - 1, value + 1)
        far = chosen(minus, -self.horizon, self.horizon)
        return Real(self, chosen(infinite, far, finite), nan, parts)


class Real:
    """A float for the solver: its rank, when it is NaN, and its `Pieces` if those are at hand."""

    def __init__(
        self, line: Line, rank: Term, nan: Truth = False, parts: Pieces | None = None
    ) -> None:
        self.line, self.rank, self.nan, self.given_parts = line, rank, nan, parts

    @cached_property
    def minus(self) -> Truth:
        return self.given_parts.minus if self.given_parts else self.rank < 0

    @cached_property
    def infinite(self) -> Truth:
        if self.given_parts:
            return self.given_parts.infinite
        return either(self.rank == self.line.horizon, self.rank == -self.line.horizon)

    @cached_property
    def value(self) -> Term:
        if self.given_parts:
            return self.given_parts.value
        return chosen(
            self.infinite, self.line.zero, chosen(self.minus, self.rank + 1, self.rank - 1)
        )

    @cached_property
    def is_zero(self) -> Truth:
        return either(self.rank == 1, self.rank == -1)

    @property
    def is_well_formed(self) -> Truth:
        rank, horizon = self.rank, self.line.horizon
        return both(either(rank >= 1, rank <= -1), -horizon <= rank, rank <= horizon)

    def __neg__(self) -> "Real":
        parts = self.given_parts and Pieces(-self.value, no(self.minus), self.infinite)
        return Real(self.line, -self.rank, self.nan, parts)

    def __add__(self, other: "Real") -> "Real":
        a, b = self, other
        infinite, total = either(a.infinite, b.infinite), a.value + b.value
        if_finite = either(total < 0, both(a.minus, b.minus))
        minus = chosen(a.infinite, a.minus, chosen(b.infinite, b.minus, if_finite))
        nan = either(a.nan, b.nan, both(a.infinite, b.infinite, differ(a.minus, b.minus)))
        return a.line.computed(Pieces(chosen(infinite, a.line.zero, total), minus, infinite), nan)

    def __mul__(self, other: "Real") -> "Real":
        a, b = self, other
        nan = either(a.nan, b.nan, both(a.infinite, b.is_zero), both(a.is_zero, b.infinite))
        parts = Pieces(a.value * b.value, differ(a.minus, b.minus), either(a.infinite, b.infinite))
        return a.line.computed(parts, nan)

    def __truediv__(self, other: "Real") -> "Real":
        a, b = self, other
        nan = either(a.nan, b.nan, both(a.infinite, b.infinite), both(a.is_zero, b.is_zero))
        value = chosen(b.value == 0, a.line.zero, a.value / b.value)
        return a.line.computed(
            Pieces(value, differ(a.minus, b.minus), either(a.infinite, b.is_zero)), nan
        )

    def __abs__(self) -> "Real":
        size: Real = pick(self.minus, -self, self)
        return size

    def with_value(self, value: Term) -> "Real":
        """This float with `value`, a solver's expression, in place of its finite size.

        Its sign bit, and whether it is infinite or NaN, are kept apart from that, and stay.
        """
        return self.line.computed(Pieces(value, self.minus, self.infinite), self.nan)


def pick(test: Truth, a: Term, b: Term) -> Term:
    """`a if test else b`, for terms or reals."""
    if not isinstance(a, Real) or isinstance(test, bool):
        return chosen(test, a, b)
    parts = None
    if a.given_parts and b.given_parts:
        parts = Pieces(
            *(chosen(test, x, y) for x, y in zip(a.given_parts, b.given_parts, strict=True))
        )
    return Real(a.line, chosen(test, a.rank, b.rank), chosen(test, a.nan, b.nan), parts)


# Python's comparisons, in which the zeros are equal and NaN is not


def less(a: Term, b: Term) -> Truth:
    if not isinstance(a, Real):
        return a < b
    return both(no(a.nan), no(b.nan), a.rank < b.rank, no(both(a.rank == -1, b.rank == 1)))


def at_most(a: Term, b: Term) -> Truth:
    if not isinstance(a, Real):
        return a <= b
    return both(no(a.nan), no(b.nan), either(a.rank <= b.rank, both(a.rank == 1, b.rank == -1)))


def equal(a: Term, b: Term) -> Truth:
    if not isinstance(a, Real):
        return identical(a, b)
    return both(no(a.nan), no(b.nan), either(a.rank == b.rank, both(a.is_zero, b.is_zero)))


# The order of margins, in which -0.0 lies below +0.0. So does false below true.


def below(a: Term, b: Term) -> Truth:
    if isinstance(a, Real):
        return a.rank <= b.rank
    return implies(a, b) if isinstance(a, bool) or z3.is_bool(a) else a <= b


def identical(a: Term, b: Term) -> Truth:
    if isinstance(a, Real):
        return a.rank == b.rank
    return no(differ(a, b)) if isinstance(a, bool) or isinstance(b, bool) else a == b
