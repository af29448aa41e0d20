"""Whether the two sides of a law agree."""

import math
from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

from ..algebra import Carrier
from ..algebra.carriers import close
from ..algebra.laws import Below, Equal, Near
from ..algebra.records import leaves

K = TypeVar("K")
Relation: TypeAlias = Callable[[K, K], bool]
Pair: TypeAlias = Equal[K] | Below[K] | Near[K]
Sides: TypeAlias = Pair[K] | tuple[Pair[K], ...]

_LARGEST = 1e100  # beyond it, or its inverse, a true law can overflow and differ by any amount
_JUMP = 1000.0  # as a scale for `close`: a step of more than 1e-6 is a jump


def mismatch(
    sides: Sides[K],
    inputs: Iterable[object],
    equal: Relation[K] | None = None,
    below: Relation[K] | None = None,
) -> str | None:
    """The first pair that breaks its relation by more than rounding of these inputs explains."""
    floats = (leaf for leaf in leaves(tuple(inputs)) if isinstance(leaf, float))
    sizes = [abs(each) for each in floats if each and math.isfinite(each)]
    if not all(1 / _LARGEST <= size <= _LARGEST for size in sizes):
        return None
    for pair in _pairs(sides):
        left, right = pair.left, pair.right
        scale = _JUMP if isinstance(pair, Near) else max([1.0, *sizes])
        if (equal and equal(left, right)) or close(left, right, scale):
            continue
        if not (isinstance(pair, Below) and below and below(left, right)):
            return _in_words(pair)
    return None


def unequal(sides: Sides[K], inputs: Iterable[object], carrier: Carrier[K]) -> str | None:
    """The same for equations. A carrier's own equality has the last word, rounding or not."""
    if (equal := carrier.equal) is None:
        return mismatch(sides, inputs)
    return next((_in_words(p) for p in _pairs(sides) if not equal(p.left, p.right)), None)


def _pairs(sides: Sides[K]) -> tuple[Pair[K], ...]:
    return sides if isinstance(sides, tuple) else (sides,)


def _in_words(pair: Pair[K]) -> str:
    relation = {Equal: "is not", Below: "is not below", Near: "jumps to"}[type(pair)]
    return f"{pair.left!r} {relation} {pair.right!r}"
