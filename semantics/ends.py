"""The two ends of each function of terms, given the two ends of its arguments."""

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

import numpy as np
from attrs import frozen

from ..logic.formulas.terms import ARITHMETIC


class Range(NamedTuple):
    """For each point, the least and the most that a term may be."""

    low: np.ndarray
    high: np.ndarray

    def has(self, number: float) -> np.ndarray:
        return (self.low <= number) & (number <= self.high)

    def has_one_of(self, first: float, period: float) -> np.ndarray:
        """Whether it has first + k · period, for some whole k."""
        return np.asarray(first + np.ceil((self.low - first) / period) * period <= self.high)

    def widened(self, where: np.ndarray, low: float = -math.inf, high: float = math.inf) -> "Range":
        return Range(np.where(where, low, self.low), np.where(where, high, self.high))


@frozen
class End:
    """One end of a function's range. It is called with each argument's low end, then its high."""

    function: str
    is_high: bool

    def __call__(self, *ends: np.ndarray) -> np.ndarray:
        arguments = list(map(Range, ends[::2], ends[1::2]))
        with np.errstate(all="ignore"):
            low, high = _RANGES[self.function](*arguments)
            # What has no value at an end, such as ∞ − ∞, may be anything within.
            found, anything = (high, math.inf) if self.is_high else (low, -math.inf)
            found = np.where(np.isnan(found), anything, found)
            is_exact = reduce(np.logical_and, (each.low == each.high for each in arguments))
            if is_exact.any():
                found = np.where(is_exact, ARITHMETIC[self.function](*ends[::2]), found)
        return found


def _rising(name: str, *arguments: Range) -> Range:
    """The range of a function that rises with each argument."""
    return Range(*(ARITHMETIC[name](*ends) for ends in zip(*arguments, strict=True)))


def _at_corners(name: str, *arguments: Range) -> Range:
    """The range of a function that only rises, or only falls, as any one argument does."""
    corners = [ARITHMETIC[name](*ends) for ends in product(*arguments)]
    return Range(reduce(np.minimum, corners), reduce(np.maximum, corners))


def _negated(a: Range) -> Range:
    return Range(-a.high, -a.low)


def _absolute(a: Range) -> Range:
    return Range(np.maximum(np.maximum(a.low, -a.high), 0.0), np.maximum(-a.low, a.high))


def _from_zero(a: Range) -> Range:
    """The part in which a root or a logarithm has a value."""
    return Range(np.maximum(a.low, 0.0), a.high)


def _wave(name: str, crest: float, a: Range) -> Range:
    low, high = _at_corners(name, a)
    has_trough, has_crest = a.has_one_of(crest + math.pi, math.tau), a.has_one_of(crest, math.tau)
    return Range(np.where(has_trough, -1.0, low), np.where(has_crest, 1.0, high))


def _power(base: Range, exponent: Range) -> Range:
    """A base below zero has only whole powers. An even one is that of its absolute value."""
    is_fixed = exponent.low == exponent.high
    is_whole, is_even = (is_fixed & (exponent.low % n == 0) for n in (1, 2))
    cases = [is_even, is_fixed & ~is_whole]
    options = zip(_absolute(base), _from_zero(base), base, strict=True)
    used = Range(*(np.select(cases, [even, root], own) for even, root, own in options))
    has_a_pole = is_whole & ~is_even & (exponent.low < 0) & base.has(0)
    return _at_corners("pow", used, exponent).widened(has_a_pole | (~is_fixed & (base.low <= 0)))


def _angle(y: Range, x: Range) -> Range:
    """It jumps from π to −π across the negative x axis."""
    return _at_corners("atan2", y, x).widened(y.has(0) & (x.low <= 0), -math.pi, math.pi)


_RANGES: dict[str, Callable[..., Range]] = {
    **{name: partial(_rising, name) for name in ("+", "min", "max", "exp")},
    "-": lambda a, b: _rising("+", a, _negated(b)),
    "*": partial(_at_corners, "*"),
    "/": lambda a, b: _at_corners("/", a, b).widened(b.has(0)),
    "neg": _negated,
    "abs": _absolute,
    "sqrt": lambda a: _rising("sqrt", _from_zero(a)),
    "log": lambda a: _rising("log", _from_zero(a)),
    "pow": _power,
    "sin": partial(_wave, "sin", math.pi / 2),
    "cos": partial(_wave, "cos", 0.0),
    "tan": lambda a: _rising("tan", a).widened(a.has_one_of(math.pi / 2, math.pi)),
    "atan2": _angle,
    "hypot": lambda *sides: _rising("hypot", *map(_absolute, sides)),
}
