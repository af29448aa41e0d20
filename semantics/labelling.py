"""A semantics' members on whole signals: into the algebra, and out to verdicts."""

from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from ..algebra import Storage
from ..algebra.kernels import bulk
from ..algebra.mistakes import on_arrays
from ..algebra.promises import is_arraywise, kernel_of
from ..algebra.storage import elementwise
from .definition import Semantics

K = TypeVar("K")


class Labelling(Generic[K]):
    """Each member is called once on the whole array if it is array-wise, else once a value."""

    def __init__(self, semantics: Semantics[K], storage: Storage[K]) -> None:
        self.semantics = semantics
        self.storage = storage

    def label(self, margins: np.ndarray) -> np.ndarray:
        label: Callable[..., K] = self.semantics.label
        if is_arraywise(self.semantics, "label"):
            return self.storage.store(on_arrays(label)(margins))
        return self.storage.pack(elementwise(label, margins))

    def verdict(self, values: np.ndarray) -> np.ndarray:
        return self._judged("verdict", values)

    def inconclusive(self, values: np.ndarray) -> np.ndarray:
        if not self._overrides("inconclusive"):
            return np.zeros(values.shape, bool)
        return self._judged("inconclusive", values)

    @property
    def marks(self) -> bool:
        """Whether `mark` does anything, and so is worth calling for every sample."""
        return self._overrides("mark")

    def _overrides(self, member: str) -> bool:
        own = getattr(getattr(self.semantics, member), "__func__", None)
        return own is not getattr(Semantics, member)

    def _judged(self, member: str, values: np.ndarray) -> np.ndarray:
        judge = getattr(self.semantics, member)
        if is_arraywise(self.semantics, member):
            return np.full(values.shape, on_arrays(judge)(self.storage.load(values)), bool)
        return elementwise(judge, self.storage.unpack(values)).astype(bool)


def labelling(semantics: Semantics[K], storage: Storage[K] | None = None) -> Labelling[K]:
    """The fastest labelling that the semantics can be trusted with."""
    members = ("algebra", "label", "verdict", "inconclusive", "mark")
    kernel: Labelling[K] | None = kernel_of(semantics, Labelling, *members)
    return kernel or Labelling(semantics, storage or bulk(semantics.algebra).storage)
