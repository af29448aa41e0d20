"""`@constant` is `@property`, for a constant that a subclass may also just assign: `zero = 0`.

mypy allows that of a property. Pyright does not, so it is told that it is a plain value.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Never, TypeVar

__all__ = ["constant"]

T = TypeVar("T")
MYPY = False  # mypy takes this name to be true

if TYPE_CHECKING and not MYPY:

    def constant(getter: Callable[[Never], T], /) -> T: ...

else:
    from builtins import property as constant
