"""Slips in a user's own structures, caught where they can still be named."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from copy import deepcopy
from itertools import product
from types import MethodType
from typing import TypeVar

from .carriers import close
from .errors import AlgebraError, IllMadeError
from .protocols import Semiring

R = TypeVar("R")

_CONSTANTS = frozenset({"empty", "zero", "one"})


def require(given: object, role: str, members: Collection[str]) -> None:
    """Refuse what cannot play this role."""
    if isinstance(given, type):
        raise IllMadeError(f"{role} must be an instance, not the class: write {given.__name__}(…)")
    if lacking := [f"`{member}`" for member in members if not hasattr(given, member)]:
        raise IllMadeError(f"{type(given).__name__} is not {role}: give it {', '.join(lacking)}")
    for constant in _CONSTANTS.intersection(members):
        if isinstance(getattr(given, constant), MethodType):
            raise IllMadeError(
                f"{type(given).__name__}.{constant} must be a value, not a method: write "
                f"`{constant} = …`, or make it a @property"
            )


def require_algebra(given: object) -> None:
    require(given, "an algebra", ("zero", "one", "add", "mul"))


def on_arrays(member: Callable[..., R]) -> Callable[..., R]:
    """A member that was declared array-wise, with advice for when it is not."""

    def called(*arrays: object) -> R:
        try:
            return member(*arrays)
        except AlgebraError:
            raise
        except (TypeError, ValueError) as error:
            raise AlgebraError(
                f"{_name(member)} is declared `arraywise`, but fails on arrays ({error}). Write it "
                "with stlgo.instances.choose, minimum and maximum, and change no argument; or "
                "remove the declaration"
            ) from error

    return called


def snapshot(value: object) -> Callable[[], bool]:
    """A test of whether the value has changed since. It says no if it cannot tell."""
    try:
        before = deepcopy(value)
        is_comparable = close(value, before)
    except Exception:  # a user's value need be neither copyable nor comparable
        return lambda: False
    return lambda: is_comparable and not close(value, before)


def refuse_mutation(operation: Callable[[R, R], R], values: Iterable[R]) -> None:
    """Try the operation on copies of each two of these values, unless they cannot change."""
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
    """Try ⊕ and ⊗ on ⊥, ⊤ and these values."""
    tried = [algebra.zero, algebra.one, *values]
    for operation in algebra.add, algebra.mul:
        refuse_mutation(operation, tried)


def mutation_by(member: Callable[..., object]) -> AlgebraError:
    return AlgebraError(
        f"{_name(member)} changes its argument, which other values share. Return a new one: "
        "a + b or a | b, in place of +=, |=, append or extend"
    )


def _name(member: Callable[..., object]) -> str:
    owner, name = getattr(member, "__self__", None), getattr(member, "__name__", "a member")
    return name if owner is None else f"{type(owner).__name__}.{name}"
