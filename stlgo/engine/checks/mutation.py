"""A method that changes its argument would change values that others share. It is refused."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import deepcopy
from itertools import product
from typing import TypeVar

from stlgo.algebra import Accumulator, AlgebraError, Semiring
from stlgo.algebra.carriers import close

from ..reporting import name_of

K = TypeVar("K")
R = TypeVar("R")


class MutationError(AlgebraError):
    """A method changes its argument."""


def snapshot(value: object) -> Callable[[], bool]:
    """A function that later says whether the value has changed. It says no if it cannot tell."""
    try:
        before = deepcopy(value)
        is_comparable = close(value, before)
    except Exception:  # a user's value need be neither copyable nor comparable
        return lambda: False
    return lambda: is_comparable and not close(value, before)


def refuse_mutation(operation: Callable[[R, R], R], values: Iterable[R]) -> None:
    """Raise if the operation changes an argument. It is tried on copies of each two values."""
    for pair in product(values, repeat=2):
        has_changed = None
        with suppress(Exception):  # any other fault is reported where it matters
            a, b = map(deepcopy, pair)
            if a is not pair[0] or b is not pair[1]:
                has_changed = snapshot((a, b))
                operation(a, b)
        if has_changed and has_changed():
            raise mutation_by(operation)


def refuse_mutating_algebra(algebra: Semiring[R], values: Iterable[R]) -> None:
    """Raise if ⊕ or ⊗ changes an argument. They are tried on ⊥, ⊤ and these values."""
    tried = [algebra.zero, algebra.one, *values]
    for operation in algebra.add, algebra.mul:
        refuse_mutation(operation, tried)


def refuse_mutating_empty(accumulator: Accumulator[K, R], values: Iterable[K]) -> None:
    """Raise if `combine` changes `empty`, from which every fold starts, the textbook's too."""
    if accumulator.empty is accumulator.empty:  # else it is made anew for each fold
        for value in values:
            has_changed = None
            with suppress(Exception):  # any other fault is reported where it matters
                if (copy := deepcopy(accumulator.empty)) is not accumulator.empty:
                    has_changed = snapshot(copy)
                    accumulator.combine(copy, accumulator.lift(value))
            if has_changed and has_changed():
                raise mutation_by(accumulator.combine)


def mutation_by(method: Callable[..., object]) -> MutationError:
    return MutationError(
        f"{name_of(method)} changes its argument, which other values share. Return a new one: "
        "a + b or a | b, in place of +=, |=, append or extend"
    )
