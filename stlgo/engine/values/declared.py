"""Where forms that users declare for their own classes come in."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Protocol, TypeVar

import numpy as np

from stlgo.algebra import Aggregator, Semiring

from ..folds.groups import Groups
from .algebras import ArrayAlgebra
from .storage import Storage

K = TypeVar("K")


class Declarations(Protocol):
    """Each gives None where nothing is declared. A form may still raise `DoubtError`."""

    def algebra(self, algebra: Semiring[K], /) -> ArrayAlgebra[K] | None: ...

    def method(self, semantics: object, name: str, /) -> Callable[..., object] | None:
        """`label`, `verdict` or `inconclusive`, on plain arrays."""

    def aggregator(
        self, aggregator: Aggregator[K], storage: Storage[K], /
    ) -> Callable[[Groups, np.ndarray], np.ndarray] | None:
        """From stored values to the stored value of each of `groups.owners`."""


@cache
def declarations() -> Declarations:
    """They serve version 0.1, so the room `released` has them. It imports the engine in turn."""
    found: Declarations = import_module("stlgo.released.kernels").DECLARED
    return found
