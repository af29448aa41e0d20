"""Whether the two sides of a law agree."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import Enum
from numbers import Rational
from typing import TypeAlias, TypeVar

import numpy as np

from ..algebra import Carrier
from ..algebra.carriers import ROUNDING, close
from ..algebra.laws import Below, Equal, Near
from ..algebra.records import parts
from ..helpers.long_integers import brief_repr

K = TypeVar("K")
Relation: TypeAlias = Callable[[K, K], bool]
Pair: TypeAlias = Equal[K] | Below[K] | Near[K]
Sides: TypeAlias = Pair[K] | tuple[Pair[K], ...]

_LARGEST = 1e100  # beyond it, or its inverse, a true law can overflow and differ by any amount
_GRAIN = 2.0**-53  # the spacing of the floats just below 1


class Skip(Enum):
    """Why an example is evidence neither for a law nor against it."""

    PREMISE = "the premise is not met"
    RANGE = "the sides differ, but on inputs beyond 1e±100, where a true law can overflow"
    ROUNDING = "the sides differ, but by no more than rounding could explain"


class SkippedError(Exception):
    def __init__(self, why: Skip) -> None:
        super().__init__(why.value)
        self.why = why


def mismatch(
    sides: Sides[K],
    inputs: Iterable[object],
    equal: Relation[K] | None = None,
    below: Relation[K] | None = None,
) -> str | None:
    """How the sides break their relation, in words, or None. Skips if floats may be to blame."""

    def keeps(pair: Pair[K]) -> bool:
        left, right = pair.left, pair.right
        if (equal and equal(left, right)) or close(left, right):
            return True
        return bool(isinstance(pair, Below) and below and below(left, right))

    if not _pairs(sides):
        raise SkippedError(Skip.PREMISE)
    broken = [pair for pair in _pairs(sides) if not keeps(pair)]
    if not broken:
        return None
    given = tuple(inputs)
    if is_extreme(given):
        raise SkippedError(Skip.RANGE)
    numbers = list(_numbers(given))
    floats = [abs(each) for each in numbers if isinstance(each, float) and math.isfinite(each)]
    # Beside floats, a whole number is a count or a tag, and says nothing of their size.
    exact = [min(abs(each), _LARGEST) for each in numbers if not isinstance(each, float)]
    scale = max(floats or exact, default=0.0)
    for pair in broken:
        if not (close(pair.left, pair.right, scale) or _is_rounded_at_one(pair)):
            return _in_words(pair)
    raise SkippedError(Skip.ROUNDING)


def unequal(sides: Sides[K], inputs: Iterable[object], carrier: Carrier[K]) -> str | None:
    """How the sides of an equation differ, or None. A carrier's own equality has the last word."""
    if (equal := carrier.equal) is None:
        return mismatch(sides, inputs)
    return next((_in_words(p) for p in _pairs(sides) if not equal(p.left, p.right)), None)


def is_extreme(inputs: object) -> bool:
    """Whether the inputs have a float so large or small that no difference would refute a law."""
    sizes = (abs(each) for each in _numbers(inputs) if isinstance(each, float))
    return any(0 < size < 1 / _LARGEST or _LARGEST < size < math.inf for size in sizes)


def narrows(wide: Near[K], narrow: Near[K]) -> bool:
    """Whether the sides draw together as the inputs do. A jump, however small, stays as it is."""
    gaps = (abs(a - b) for a, b in _side_by_side(wide))
    widest = max(filter(math.isfinite, gaps), default=0.0)
    return close(narrow.left, narrow.right, 0.9 * min(widest, _LARGEST) / ROUNDING)


def _is_rounded_at_one(pair: Pair[K]) -> bool:
    """1 − (1 − a) and log(exp(a)) round a small a to whole grains, as no other slip is apt to."""

    def is_whole(value: float) -> bool:
        return abs(math.remainder(value, _GRAIN)) <= 1e-6 * abs(value)

    return close(pair.left, pair.right, 8 * _GRAIN / ROUNDING) and all(
        close(a, b) or is_whole(a) or is_whole(b) for a, b in _side_by_side(pair)
    )


def _side_by_side(pair: Pair[K]) -> Iterator[tuple[float, float]]:
    both = zip(_numbers(pair.left), _numbers(pair.right), strict=False)
    return ((a, b) for a, b in both if isinstance(a, float) or isinstance(b, float))


def _numbers(value: object, within: tuple[int, ...] = ()) -> Iterator[float]:
    """The numbers in a value, wherever `close` would look for them."""
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (float, int, Rational)):
        yield value if isinstance(value, (float, int)) else float(value)
    elif id(value) not in within and not (callable(value) or isinstance(value, Enum)):
        fields = value if isinstance(value, list) else parts(value)
        named = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
        for field in named.values() if fields is None else fields:
            yield from _numbers(field, (*within, id(value)))


def _pairs(sides: Sides[K]) -> tuple[Pair[K], ...]:
    return sides if isinstance(sides, tuple) else (sides,)


def _in_words(pair: Pair[K]) -> str:
    relation = {Equal: "is not", Below: "is not below", Near: "jumps to"}[type(pair)]
    return f"{brief_repr(pair.left)} {relation} {brief_repr(pair.right)}"
