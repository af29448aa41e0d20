"""The laws, as plain functions that return both sides. `stlgo.laws` feeds them examples."""

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Generic, TypeVar

from attrs import frozen

from .aggregators import Aggregator, Count, fold
from .indexed import AgentIndexed
from .protocols import Accumulator, DeMorganAlgebra, Readout, Semiring, has_negation

K = TypeVar("K")
M = TypeVar("M")
Operation = Callable[[K, K], K]
Verdict = Callable[[K], bool]


@frozen
class Equal(Generic[K]):
    """left = right"""

    left: K
    right: K


@frozen
class Below(Generic[K]):
    """left ⪯ right"""

    left: K
    right: K


@frozen
class Near(Generic[K]):
    """left → right, in the limit."""

    left: K
    right: K


# One operation


def associative(op: Operation[K], a: K, b: K, c: K) -> Equal[K]:
    return Equal(op(op(a, b), c), op(a, op(b, c)))


def identity(op: Operation[K], e: K, a: K) -> tuple[Equal[K], ...]:
    return Equal(op(e, a), a), Equal(op(a, e), a)


def commutative(op: Operation[K], a: K, b: K) -> Equal[K]:
    return Equal(op(a, b), op(b, a))


def idempotent(op: Operation[K], a: K) -> Equal[K]:
    return Equal(op(a, a), a)


# Semirings, lattices and De Morgan algebras


def distributive(s: Semiring[K], a: K, b: K, c: K) -> tuple[Equal[K], ...]:
    return (
        Equal(s.mul(a, s.add(b, c)), s.add(s.mul(a, b), s.mul(a, c))),
        Equal(s.mul(s.add(b, c), a), s.add(s.mul(b, a), s.mul(c, a))),
    )


def annihilation(s: Semiring[K], a: K) -> tuple[Equal[K], ...]:
    return Equal(s.mul(a, s.zero), s.zero), Equal(s.mul(s.zero, a), s.zero)


def simple(s: Semiring[K], a: K) -> Equal[K]:
    return Equal(s.add(a, s.one), s.one)


def absorption(s: Semiring[K], a: K, b: K) -> tuple[Equal[K], ...]:
    return Equal(s.add(a, s.mul(a, b)), a), Equal(s.mul(a, s.add(a, b)), a)


def involution(s: DeMorganAlgebra[K], a: K) -> Equal[K]:
    return Equal(s.neg(s.neg(a)), a)


def de_morgan(s: DeMorganAlgebra[K], a: K, b: K) -> tuple[Equal[K], ...]:
    return (
        Equal(s.neg(s.add(a, b)), s.mul(s.neg(a), s.neg(b))),
        Equal(s.neg(s.mul(a, b)), s.add(s.neg(a), s.neg(b))),
    )


def semimodule(
    s: Semiring[K], j: K, k: K, u: tuple[K, ...], v: tuple[K, ...]
) -> tuple[Equal[K], ...]:
    """Agent-indexed values u and v, under the scalars j and k."""
    space = AgentIndexed(s, len(u))
    add, scale = space.add, space.scale
    sides = (
        (scale(k, add(u, v)), add(scale(k, u), scale(k, v))),
        (scale(s.add(j, k), u), add(scale(j, u), scale(k, u))),
        (scale(s.mul(j, k), u), scale(j, scale(k, u))),
        (scale(s.one, u), u),
        (scale(k, space.zero), space.zero),
    )
    return tuple(Equal(*agent) for left, right in sides for agent in zip(left, right, strict=True))


# Counting operators. `low` lies pointwise below `high`.


def order_independent(f: Aggregator[K], values: Sequence[K], shuffled: Sequence[K]) -> Equal[K]:
    return Equal(f(values), f(shuffled))


def closed(s: Semiring[K], value: K) -> tuple[Equal[K], ...]:
    """A readout's value is one of the algebra's: ⊥ and ⊤ are identities for it too."""
    return Equal(s.add(s.zero, value), value), Equal(s.mul(s.one, value), value)


def monotone_fold(accumulator: Accumulator[K, M], low: Sequence[K], high: Sequence[K]) -> Below[M]:
    return Below(fold(accumulator, low), fold(accumulator, high))


def monotone_readout(readout: Readout[M, K], low: M, high: M) -> Below[K]:
    return Below(readout.read(low), readout.read(high))


def monotone(f: Aggregator[K], low: Sequence[K], high: Sequence[K]) -> Below[K]:
    """Theorem 1."""
    return Below(f(low), f(high))


def continuous(f: Aggregator[K], others: Sequence[K], just_under: K, just_over: K) -> Near[K]:
    """No jump when one neighbour crosses the threshold."""
    return Near(f([*others, just_under]), f([*others, just_over]))


# Verdicts. On truth values, ⪯ is implication.


def counted(count: Count, truths: Sequence[bool]) -> bool:
    """The Boolean meaning of a counting operator."""
    return sum(truths) in count


def sound(verdict: bool, truth: bool) -> Below[bool]:
    """What is reported satisfied is satisfied."""
    return Below(verdict, truth)


def complete(verdict: bool, truth: bool) -> Below[bool]:
    """What is satisfied is reported so."""
    return Below(truth, verdict)


def marking(verdict: Verdict[K], value: K, marked: K) -> Equal[bool]:
    """Telling a value which sample it came from does not change its verdict."""
    return Equal(verdict(marked), verdict(value))


def homomorphism(s: Semiring[K], verdict: Verdict[K], a: K, b: K) -> dict[str, Equal[bool]]:
    """The verdict is a homomorphism onto the truth values: it turns ⊕ into `or`, and so on.

    Then whatever is built from the algebra alone has its Boolean verdict: a window, a quantifier,
    the default count. That is why "at least k" is satisfied just when k values are.
    """
    sides = {
        "true": Equal(verdict(s.one), True),
        "false": Equal(verdict(s.zero), False),
        "or": commutes(verdict, s.add, operator.or_, a, b),
        "and": commutes(verdict, s.mul, operator.and_, a, b),
    }
    return sides | {"not": commutes(verdict, s.neg, operator.not_, a)} if has_negation(s) else sides


def quantifiers(
    s: Semiring[K], verdict: Verdict[K], values: Sequence[K]
) -> tuple[Equal[bool], ...]:
    """Lemma 1."""
    return (
        Equal(verdict(reduce(s.add, values, s.zero)), any(map(verdict, values))),
        Equal(verdict(reduce(s.mul, values, s.one)), all(map(verdict, values))),
    )


def commutes(
    verdict: Verdict[K], operation: Callable[..., K], boolean: Callable[..., bool], *values: K
) -> Equal[bool]:
    """One operation, and the Boolean one that it stands for."""
    return Equal(verdict(operation(*values)), boolean(*map(verdict, values)))
