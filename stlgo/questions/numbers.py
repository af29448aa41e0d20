"""Arithmetic on numbers that the solver has yet to choose.

The solver's reals are finite, but a term may also be infinite, a gap, or undefined. So its value is
a list of *cases*: each a condition, and the value under it. Where no number is open, NumPy decides.
"""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import z3

from ..logic import formulas as f
from ..logic.formulas.terms import ARITHMETIC
from ..semantics.margins import margin
from ..solver.truths import Term, Truth, both, either, no

Value: TypeAlias = Any
"""A sample, NaN for what is undefined, a `Root`, or a term; and Z3 has no types."""
Cases: TypeAlias = list[tuple[Truth, Value]]

_POLYNOMIAL: dict[str, Callable[..., Term]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "neg": operator.neg,
}
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_SOLVABLE = {*_POLYNOMIAL, "/", "abs", "min", "max", "sqrt", "hypot", "pow"}
_HIGHEST_POWER = 16


class UnsolvableError(Exception):
    """The solver has no such function."""


class Root(NamedTuple):
    """A square root. It is kept as one, since most are only compared with a constant."""

    square: Term


def _is_finite(value: Value) -> bool:
    return value is not None and (not isinstance(value, float) or math.isfinite(value))


class Numbers:
    def __init__(self, context: Term) -> None:
        self.context, self._constant = context, cache(self._rational)
        self.definitions: list[Truth] = []
        """What the variables that stand for roots mean."""

    def merged(self, cases: Iterable[tuple[Truth, Value]]) -> Cases:
        """One case for all finite values, and one for each other."""
        finite: Cases = []
        others: dict[float | None, Truth] = {}
        for condition, value in (case for case in cases if case[0] is not False):
            if _is_finite(value):
                finite.append((condition, value))
            else:
                key = value if value == value else math.nan
                others[key] = either(others.get(key, False), condition)
        merged = [(condition, value) for value, condition in others.items()]
        if finite:
            _, value = finite.pop()
            for condition, other in finite:
                value = self._chosen(condition, other, value)
            merged.append((no(either(*others.values())), value))
        return merged

    def applied(self, name: str, *arguments: Cases) -> Cases:
        """The cases of the function of `ARITHMETIC` with this name, on these arguments."""
        return self.merged(
            (both(*(given for given, _ in one_each), condition), value)
            for one_each in product(*arguments)
            for condition, value in self._of_values(name, [value for _, value in one_each])
        )

    def compared(self, a: Value, relation: f.Relation, b: Value) -> Truth:
        if not (_is_finite(a) and _is_finite(b)):  # any finite number then compares as 0 does
            a, b = (x if isinstance(x, float) else 0.0 for x in (a, b))
        if isinstance(a, float) and isinstance(b, float):
            return math.copysign(1, margin(a, relation, b)) > 0
        if all(isinstance(x, Root) or (isinstance(x, float) and x >= 0) for x in (a, b)):
            a, b = map(self._squared, (a, b))
        return _RELATIONS[relation](self._term(a), self._term(b))

    def _of_values(self, name: str, values: Sequence[Value]) -> Cases:
        """The cases of a function on one value for each argument. None is a gap."""
        if any(value is None for value in values):
            return [(True, None)]
        if all(isinstance(value, float) for value in values):
            return [(True, float(ARITHMETIC[name](*values)))]
        if name not in _SOLVABLE:
            raise UnsolvableError(name)
        if name == "pow":
            return self._power(*values)
        if name in ("min", "max"):
            relation: f.Relation = "<=" if name == "min" else ">="
            best = reduce(lambda a, b: self._chosen(self.compared(a, relation, b), a, b), values)
            return [(True, best)]
        if not all(map(_is_finite, values)):
            return list(self._by_signs(name, values))
        if name == "/":
            return self._quotient(*values)
        if name == "hypot":
            return [(True, Root(reduce(operator.add, map(self._squared, values))))]
        terms = list(map(self._term, values))
        if name == "sqrt":
            return [(terms[0] >= 0, Root(terms[0])), (terms[0] < 0, math.nan)]
        if name == "abs":
            return [(True, z3.If(terms[0] >= 0, terms[0], -terms[0]))]
        return [(True, _POLYNOMIAL[name](*terms))]

    def _quotient(self, dividend: Value, divisor: Value) -> Cases:
        is_zero = self.compared(divisor, "==", 0.0)
        quotient = self._term(dividend) / self._term(divisor)
        cases = [(no(is_zero), quotient)]
        if is_zero is not False:
            cases += [(both(is_zero, c), x) for c, x in self._by_signs("/", [dividend, 0.0])]
        return cases

    def _by_signs(self, name: str, values: Sequence[Value]) -> Iterator[tuple[Truth, float]]:
        """A function's cases beside an infinity, or over a zero, where only signs matter."""

        def signs(value: Value) -> Cases:
            if isinstance(value, float):
                return [(True, value)]
            x = self._term(value)
            return [(x < 0, -1.0), (x == 0, 0.0), (x > 0, 1.0)]

        for one_each in product(*map(signs, values)):
            conditions, numbers = zip(*one_each, strict=True)
            yield both(*conditions), float(ARITHMETIC[name](*numbers))

    def _power(self, base: Value, exponent: Value) -> Cases:
        if isinstance(exponent, float) and exponent == 0.5:
            return self._of_values("sqrt", [base])
        if not isinstance(exponent, float) or abs(exponent) not in range(_HIGHEST_POWER + 1):
            raise UnsolvableError(f"powers but 0.5 and whole ones up to {_HIGHEST_POWER}")
        power = reduce(operator.mul, [self._term(base)] * int(abs(exponent)), self._term(1.0))
        return self._of_values("/", [1.0, power]) if exponent < 0 else [(True, power)]

    def _chosen(self, test: Truth, a: Value, b: Value) -> Value:
        if isinstance(test, bool):
            return a if test else b
        if isinstance(a, Root) and isinstance(b, Root):
            return Root(z3.If(test, a.square, b.square))
        return z3.If(test, self._term(a), self._term(b))

    def _squared(self, value: Value) -> Term:
        return value.square if isinstance(value, Root) else self._term(value) * self._term(value)

    def _term(self, value: Value) -> Term:
        if not isinstance(value, Root):
            return self._constant(value) if isinstance(value, float) else value
        root = z3.FreshReal(ctx=self.context)
        self.definitions.append(
            either(value.square < 0, both(root >= 0, root * root == value.square))
        )
        return root

    def _rational(self, number: float) -> Term:
        """A float as the decimal that it prints as: 0.1 is exactly a tenth."""
        return z3.RealVal(str(Fraction(repr(number))), self.context)
