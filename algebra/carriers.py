"""What the law checker needs to know about a set K: its values, its equality and its order."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from enum import Enum
from functools import cache, cached_property
from numbers import Real
from typing import TYPE_CHECKING, Generic, TypeVar

from attrs import frozen

from .claims import algebra_claims
from .protocols import Monoid, Semiring
from .records import leaves, parts

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

K = TypeVar("K")
M = TypeVar("M")

ROUNDING = 1e-9
"""The relative difference between floats that is put down to rounding."""


@frozen
class Carrier(Generic[K]):
    """Set it as the `carrier` of an algebra to have the algebra's laws checked on its values."""

    values: Sequence[K] | SearchStrategy[K] | Callable[[], SearchStrategy[K]]
    """Every value of a finite set, or a Hypothesis strategy, or a function that makes one."""
    equal: Callable[[K, K], bool] | None = None
    """By default `==`, field by field and forgiving float rounding."""
    below: Callable[[K, K], bool] | None = None
    """a ⪯ b. By default a ⊕ b = b where ⊕ is idempotent, and `<=` elsewhere."""

    @property
    def members(self) -> Sequence[K] | None:
        """All the values, if there are finitely many."""
        return self.values if isinstance(self.values, Sequence) else None

    def strategy(self) -> SearchStrategy[K]:
        from hypothesis import strategies

        if isinstance(self.values, Sequence):
            return strategies.sampled_from(self.values)
        return self.values if isinstance(self.values, strategies.SearchStrategy) else self.values()


@cache
def margins() -> SearchStrategy[float]:
    """Real numbers, rich in ties, zeros of both signs, infinities and extremes."""
    from hypothesis import strategies

    return strategies.builds(math.copysign, magnitudes(), strategies.sampled_from([1.0, -1.0]))


@cache
def magnitudes() -> SearchStrategy[float]:
    """The sizes of `margins`."""
    from hypothesis import strategies

    common = [1.0, 0.0, 2.0, 0.5, 3.0, 10.0, 20.0, 0.1, 1000.0, math.inf]
    extreme = [1e-3, 1e-12, 1e12, 1e-20, 1e20, 1e-300, 1e300, 5e-324]
    return strategies.sampled_from(common * 2 + extreme) | strategies.floats(0, 100).map(abs)


def close(a: object, b: object, scale: float = 0.0) -> bool:
    """Equality, up to the rounding of floats computed from inputs as large as `scale`."""
    is_inexact = isinstance(a, float) or isinstance(b, float)
    if is_inexact and isinstance(a, Real) and isinstance(b, Real):
        return math.isclose(a, b, rel_tol=ROUNDING, abs_tol=ROUNDING * scale)
    if hasattr(a, "tolist") and hasattr(b, "tolist"):  # a user's values may be arrays
        return close(a.tolist(), b.tolist(), scale)
    if isinstance(a, list) and isinstance(b, list):
        a, b = tuple(a), tuple(b)
    if type(a) is type(b) and _lacks_equality(a):
        a, b = _state(a), _state(b)
    if isinstance(a, dict) and isinstance(b, dict) and a.keys() == b.keys():
        a, b = tuple(a.values()), tuple(map(b.get, a))
    left, right = parts(a), parts(b)
    if left is None or right is None:
        return bool(a == b)
    return len(left) == len(right) and all(map(close, left, right, [scale] * len(left)))


def same(a: object, b: object) -> bool:
    """Equality that forgives no rounding, and tells the two zeros apart."""
    pairs = zip(leaves(a), leaves(b), strict=False)
    floats = ((x, y) for x, y in pairs if isinstance(x, float) and isinstance(y, float))
    return a is b or (close(a, b) and all(x.hex() == y.hex() for x, y in floats))


def _lacks_equality(value: object) -> bool:
    has_state = hasattr(value, "__dict__") and not isinstance(value, Enum)
    return has_state and type(value).__eq__ is object.__eq__


def _state(value: object) -> dict[str, object]:
    def is_cache(name: str) -> bool:
        return isinstance(getattr(type(value), name, None), cached_property)

    return {name: field for name, field in vars(value).items() if not is_cache(name)}


def numerically_below(a: object, b: object) -> bool:
    """`<=` field by field, up to rounding. A TypeError says that these values have no order."""
    left, right = parts(a), parts(b)
    if left is not None and right is not None and len(left) == len(right):
        return all(map(numerically_below, left, right))
    if isinstance(a, frozenset) and isinstance(b, frozenset):
        return a <= b
    a, b = (each.tolist() if hasattr(each, "tolist") else each for each in (a, b))
    if isinstance(a, int) and isinstance(b, int):  # they may be too large for floats
        return a <= b
    if isinstance(a, Real) and isinstance(b, Real):
        return close(a, b) or float(a) <= float(b)
    raise UnorderedError(f"no order is known on {type(a).__name__}")


class UnorderedError(TypeError):
    """An order was asked of values that have none."""


def declared_carrier(structure: Semiring[K] | Monoid[K]) -> Carrier[K] | None:
    """Its `carrier`, if it has one."""
    carrier = getattr(structure, "carrier", None)
    return carrier if carrier is None or isinstance(carrier, Carrier) else Carrier(carrier)


def carrier_equality(algebra: Semiring[K]) -> Callable[[K, K], bool]:
    """The equality on the algebra's values."""
    carrier = declared_carrier(algebra)
    return carrier.equal if carrier and carrier.equal else close


def carrier_order(algebra: Semiring[K]) -> Callable[[K, K], bool]:
    """The order ⪯ on the algebra's values."""
    carrier = declared_carrier(algebra)
    if carrier and carrier.below:
        return carrier.below
    if "add_idempotent" in algebra_claims(algebra):
        equal = carrier_equality(algebra)
        return lambda a, b: equal(algebra.add(a, b), b)
    return numerically_below


def state_order(accumulator: Monoid[M]) -> Callable[[M, M], bool]:
    """The order on an accumulator's states: its `below` method, or else `<=` field by field."""
    return getattr(accumulator, "below", numerically_below)
