"""A semiring may have a negation."""

from collections.abc import Callable
from typing import TypeVar

from typing_extensions import TypeIs

from .errors import NoNegationError
from .protocols import DeMorganAlgebra, Semiring

K = TypeVar("K")


def has_negation(algebra: Semiring[K]) -> TypeIs[DeMorganAlgebra[K]]:
    """Whether the algebra can give `not` a value."""
    return hasattr(algebra, "neg")


def negation(algebra: Semiring[K]) -> Callable[[K], K]:
    """The algebra's `neg`, or an error that says what to do without it."""
    if has_negation(algebra):
        return algebra.neg
    raise NoNegationError(type(algebra).__name__)
