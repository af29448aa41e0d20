"""Where a fast form differs from the textbook: which law it relied on in vain, in words."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import partial
from itertools import accumulate, product
from typing import Any, NamedTuple, TypeVar

from stlgo.algebra import Aggregator, AtLeast, Semiring, laws
from stlgo.algebra.aggregators import Every, Some
from stlgo.algebra.products import ProductAggregator

from ..reporting import brief, name_of
from .allowances import agree

K = TypeVar("K")
_MOST_TRIED = 7


class _Law(NamedTuple):
    """A law to try: `sides` takes `arity` values, and `method` is blamed if they differ."""

    name: str
    method: object
    sides: Callable[..., Any]  # Any: one equation or several, on values or on states
    arity: int


def broken_by_fold(fold: Aggregator[K], values: Sequence[K]) -> str | None:
    """A law of monoids that the accumulator breaks on these values, in words; or None."""
    if type(fold) is ProductAggregator:
        pairs: Sequence[Any] = values  # Any: each half has values of its own
        first, second = ([pair[at] for pair in pairs] for at in (0, 1))
        return broken_by_fold(fold.first, first) or broken_by_fold(fold.second, second)
    accumulator = fold.accumulator
    if isinstance(accumulator, (Some, Every, AtLeast)):
        return broken_by_algebra(accumulator.algebra, values)
    states: list[object] = []
    with suppress(Exception):  # the textbook will raise it where it matters
        states += map(accumulator.lift, values)
        totals = list(accumulate(states, accumulator.combine, initial=accumulator.empty))
        # Only the first few are all tried, so they mix single values with partial folds.
        states = [*totals[2:3], *states[:2], *totals[-1:0:-3], *states[2:]]
    return _first_broken(_of_a_monoid("fold", accumulator.combine, accumulator.empty), states)


def broken_by_algebra(algebra: Semiring[K], values: Sequence[K]) -> str | None:
    """A law of semirings that the algebra breaks on these values, in words; or None."""
    tried = [
        *_of_a_monoid("add", algebra.add, algebra.zero),
        *_of_a_monoid("mul", algebra.mul, algebra.one),
        _Law("annihilation", algebra.mul, partial(laws.annihilation, algebra), 1),
        _Law("distributive", algebra.mul, partial(laws.distributive, algebra), 3),
    ]
    return _first_broken(tried, values)


def _of_a_monoid(prefix: str, operation: Callable[[K, K], K], empty: K) -> list[_Law]:
    return [
        _Law(f"{prefix}_associative", operation, partial(laws.associative, operation), 3),
        _Law(f"{prefix}_identity", operation, partial(laws.identity, operation, empty), 1),
        _Law(f"{prefix}_commutative", operation, partial(laws.commutative, operation), 2),
    ]


def _first_broken(tried: Sequence[_Law], values: Sequence[object]) -> str | None:
    """The first law that fails on a few of these values, with its example, in words; or None."""
    distinct = list({brief(value): value for value in values}.values())
    some = distinct[:3] + distinct[3 :: max(len(distinct) // (_MOST_TRIED - 3), 1)]
    for law in tried:
        for example in product(some, repeat=law.arity):
            for left, right in _unequal_sides(law, example):
                return (
                    f"{name_of(law.method)} breaks the law `{law.name}`: on "
                    f"{', '.join(map(brief, example))}, one side is {brief(left)} and the other "
                    f"{brief(right)}"
                )
    return None


def _unequal_sides(law: _Law, example: Sequence[object]) -> Iterator[tuple[object, object]]:
    with suppress(Exception):  # these values need not be meant for one another
        sides = law.sides(*map(deepcopy, example))  # the method may change its argument
        for equation in sides if isinstance(sides, tuple) else [sides]:
            if not agree(equation.left, equation.right, example):
                yield equation.left, equation.right
