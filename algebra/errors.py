"""What can go wrong inside an algebra."""

from collections.abc import Collection
from types import MethodType

_CONSTANTS = frozenset({"empty", "zero", "one"})


class AlgebraError(ValueError):
    """An algebra cannot give the value that was asked of it."""


class NoNegationError(AlgebraError):
    """Negation was asked of a semiring that has none."""

    def __init__(self, algebra_name: str) -> None:
        super().__init__(algebra_name)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has no negation, which `not`, `->`, `<->` and an upper count bound "
            "need. stlgo.two_sided(s) gives any semantics s one. Or turn the comparison round, "
            "and count with [k,inf]"
        )


class IllMadeError(AlgebraError):
    """A structure lacks a method, or has one of the wrong kind."""


def require(given: object, role: str, methods: Collection[str]) -> None:
    """Refuse what cannot play this role."""
    if isinstance(given, type):
        raise IllMadeError(f"{role} must be an instance, not the class: write {given.__name__}(…)")
    if lacking := [f"`{name}`" for name in methods if not hasattr(given, name)]:
        raise IllMadeError(f"{type(given).__name__} is not {role}: give it {', '.join(lacking)}")
    for constant in _CONSTANTS.intersection(methods):
        if isinstance(getattr(given, constant), MethodType):
            raise IllMadeError(
                f"{type(given).__name__}.{constant} must be a value, not a method: write "
                f"`{constant} = …`, or make it a @property"
            )


def require_algebra(given: object) -> None:
    require(given, "an algebra", ("zero", "one", "add", "mul"))
