"""The laws that a fast form relies on, tried on triples of the user's own values, all at once.

A few points of the result can be right by luck, and those of a long `until` are dear to compute.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeVar, assert_never

import numpy as np

from stlgo.algebra import Aggregator
from stlgo.logic import formulas as f

from ..forms import ArraySemantics
from ..values.monoids import ArrayMonoid
from ..values.storage import Storage
from .allowances import agree
from .broken_laws import broken_by_algebra, broken_by_fold

K = TypeVar("K")
Sides = Iterator[tuple[np.ndarray, np.ndarray]]
_TRIPLES, _TRIPLES_OF_OBJECTS = 400, 24


def broken_in_time(
    forms: ArraySemantics[K], when: f.Temporal, values: Sequence[np.ndarray]
) -> str | None:
    """A law that a temporal operator's fast form needs, and that these values break; or None.

    `values` holds the stored signal of each operand.
    """
    ops = forms.operations
    match node := f.cases(when):
        case f.Until() | f.Since():
            return _by_until(forms, values) if forms.stretches_compose else None
        case f.Always() | f.Historically():
            return _by_windows(forms, ops.always, values[0])
        case f.Eventually() | f.Once():
            return _by_windows(forms, ops.eventually, values[0])
        case f.StepCount():  # its fold follows the size of the window
            return None
        case _:
            assert_never(node)


def _by_until(forms: ArraySemantics[K], values: Sequence[np.ndarray]) -> str | None:
    """Which of the laws of a commutative semiring these values break, if any."""
    add, mul = forms.algebra.add, forms.algebra.mul

    def sides(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> Sides:
        yield from _of_a_monoid(forms.algebra.sum, a, b, c)
        yield from _of_a_monoid(forms.algebra.product, a, b, c)
        yield add(a, b), add(b, a)
        yield mul(a, b), mul(b, a)
        yield mul(a, add(b, c)), add(mul(a, b), mul(a, c))

    triple = _failing(sides, values, forms.storage, forms.storage)
    return broken_by_algebra(forms.operations.algebra, triple) if triple else None


def _by_windows(forms: ArraySemantics[K], fold: Aggregator[K], values: np.ndarray) -> str | None:
    """A law of the fold's monoid that fails on some triples of these values, in words."""
    lift, monoid, _, storage = forms.sliding(fold)

    def sides(*triple: np.ndarray) -> Sides:
        states = map(lift, triple)
        if not forms.monoid(fold):  # its windows start from `empty`, whatever that does to a state
            states = map(partial(monoid.combine, monoid.empty), states)
        return _of_a_monoid(monoid, *states)

    triple = _failing(sides, [values], forms.storage, storage)
    return broken_by_fold(fold, triple) if triple else None


def _of_a_monoid(
    monoid: ArrayMonoid[np.ndarray], a: np.ndarray, b: np.ndarray, c: np.ndarray
) -> Sides:
    """Both sides of associativity, and of the identity, on arrays of states."""
    combine = monoid.combine
    yield combine(combine(a, b), c), combine(a, combine(b, c))
    yield combine(monoid.empty, a), a


def _failing(
    sides: Callable[..., Sides],
    signals: Sequence[np.ndarray],
    values: Storage[K],
    results: Storage[Any],
) -> list[K]:
    """Three values from the signals on which the sides of some law differ, or an empty list.

    `results` is the storage of the sides. Any: they may be states.
    """
    if not all(signal.size for signal in signals):
        return []
    many = _TRIPLES if results.layout else _TRIPLES_OF_OBJECTS
    drawn = np.concatenate([x.flat[(_spread() * x.size).astype(np.intp)] for x in signals])
    triples = drawn[(_spread()[: 3 * many] * len(drawn)).astype(np.intp)].reshape(3, many)
    with suppress(Exception):  # these values need not be meant for one another
        for left, right in sides(*triples):
            for at in _differing(left, right):
                inputs: list[K] = values.unpack(triples[:, at]).tolist()
                if not agree(results.unpack(left[[at]])[0], results.unpack(right[[at]])[0], inputs):
                    return inputs
    return []


def _differing(left: np.ndarray, right: np.ndarray) -> list[int]:
    """A few positions at which two arrays may truly differ: those with the most unequal bytes.

    Sums of floats differ in their last bits nearly everywhere.
    """
    if left.dtype.hasobject or left.dtype != right.dtype:
        return list(range(_TRIPLES_OF_OBJECTS))
    a, b = (np.ascontiguousarray(x).view(np.uint8).reshape(len(x), -1) for x in (left, right))
    unequal = np.count_nonzero(a != b, axis=1)
    return [at for at in np.argsort(-unequal)[:8].tolist() if unequal[at]]


@cache
def _spread() -> np.ndarray:
    """Random numbers between 0 and 1, the same each time."""
    return np.random.default_rng(0).random(3 * _TRIPLES)
