"""When a class's promise of speed may be believed.

A class promises speed with `arraywise = True` (its methods also work on whole arrays) or with a
`kernel()` method. The promise covers the methods as that class has them, so it lapses in a
subclass that overrides one. On our own classes `arraywise` is only there to be read: they, and
subclasses that do not say it again, are traced.
"""

import traceback
from collections.abc import Callable
from functools import cache
from typing import TypeVar, cast

from ..algebra import AlgebraError
from ..compiler.backends import DoubtError
from ..engine.reporting import name_of, warn
from .attributes import WERE_ARRAYWISE

T = TypeVar("T")


@cache
def _still_covers(kind: type, promise: str, methods: tuple[str, ...]) -> bool:
    for ancestor in kind.__mro__:
        if promise == "arraywise" and ancestor in WERE_ARRAYWISE:
            return False
        if promise in vars(ancestor):
            return True
        if any(method in vars(ancestor) for method in methods):
            return False
    return False


def _promised(subject: object, promise: str, methods: tuple[str, ...]) -> bool:
    kind = cast(type, type(subject))  # cast: mypy doubts that types are hashable
    if not _still_covers(kind, promise, methods):
        return False
    set_on_the_instance = getattr(subject, "__dict__", {}).keys()
    return set_on_the_instance.isdisjoint(methods)


def is_arraywise(subject: object, *methods: str) -> bool:
    """Whether these methods may be called with whole arrays."""
    return _promised(subject, "arraywise", methods) and bool(getattr(subject, "arraywise", False))


def kernel_of(subject: object, kind: type[T], *methods: str) -> T | None:
    """The subject's own kernel for these methods, if it has one that still stands for them."""
    make = getattr(subject, "kernel", None) if _promised(subject, "kernel", methods) else None
    kernel = make() if make else None
    return kernel if isinstance(kernel, kind) else None


def on_arrays(method: Callable[..., T]) -> Callable[..., T]:
    """A method that was declared array-wise, with advice for when it is not."""

    def called(*arrays: object) -> T:
        try:
            return method(*arrays)
        except AlgebraError:
            raise
        except (TypeError, ValueError) as error:
            *_, (frame, _) = traceback.walk_tb(error.__traceback__)
            module = frame.f_globals.get("__name__", "")
            # It may only inherit or call a plain method of ours.
            if not module.startswith(("stlgo.instances", "stlgo.algebra")):
                warn(
                    f"{name_of(method)} is declared `arraywise`, but fails on arrays ({error}). "
                    "The values are right. Write it with stlgo.instances.choose, minimum and "
                    "maximum, and change no argument; or remove the declaration"
                )
            raise DoubtError from None

    return called
