"""A semantics on whole signals, as `algebra.kernels` gives an algebra on them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

import numpy as np

from ..algebra import Aggregator, AlgebraError, Count, Storage
from ..algebra.aggregators import as_aggregator
from ..algebra.kernels import bulk
from ..algebra.mistakes import on_arrays, refuse_mutating_algebra
from ..algebra.promises import is_arraywise, kernel_of
from ..algebra.storage import elementwise
from ..logic import EvaluationError
from ..logic.intervals import Quota
from .definition import Semantics, overrides

K = TypeVar("K")


class BulkSemantics(Generic[K]):
    """Its arrays hold values in the form that `storage` keeps them.

    With `open_end`, the steps past the end of a trace are unknown instead of missing.
    """

    def __init__(self, scalar: Semantics[K], open_end: bool = False) -> None:
        if not isinstance(scalar, Semantics):
            raise EvaluationError(
                f"expected a Semantics, but got {scalar!r}. Call a semantics' class, as in "
                "minmax(); or put an accumulator's in layered(minmax(), neighbours=…)"
            )
        if open_end and scalar.unknown is None:
            raise EvaluationError(
                f"{scalar.name} has no value for an unknown future: use kleene or intervals"
            )
        self.scalar, self.open_end = scalar, open_end
        try:
            self.algebra = bulk(scalar.algebra)
            if self.algebra.zero.dtype.hasobject:
                refuse_mutating_algebra(scalar.algebra, some_labels(scalar))
        except AlgebraError as error:
            raise EvaluationError(f"in {scalar.name}: {error}") from None
        self.storage = self.algebra.storage
        self.labelling = labelling(scalar, self.storage)
        self.unknown = None if scalar.unknown is None else self.storage.constant(scalar.unknown)
        self._aggregators: dict[Quota, Aggregator[K]] = {}

    def neighbours(self, quota: Quota) -> Aggregator[K]:
        """The aggregator for this count, made once."""
        if quota not in self._aggregators:
            count = Count(*quota.in_numbers())
            self._aggregators[quota] = as_aggregator(self.scalar.neighbours(count))
        return self._aggregators[quota]

    def __reduce__(self) -> tuple[type, tuple[Semantics[K], bool]]:
        return BulkSemantics, (self.scalar, self.open_end)  # kernels need not be picklable


def some_labels(semantics: Semantics[K]) -> list[K]:
    """A few values to try an operation on."""
    values: list[K] = []
    with suppress(Exception):  # a fault in `label` is reported where it matters
        values += map(semantics.label, (1.0, 2.0, -1.0))
    return values


class Labelling(Generic[K]):
    """Into the algebra, and out to verdicts: one call if array-wise, and else one a value."""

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
        if not overrides(self.semantics, "inconclusive"):
            return np.zeros(values.shape, bool)
        return self._judged("inconclusive", values)

    @property
    def marks(self) -> bool:
        """Whether `mark` does anything, and so is worth calling for every sample."""
        return overrides(self.semantics, "mark")

    def _judged(self, member: str, values: np.ndarray) -> np.ndarray:
        judge = getattr(self.semantics, member)
        if is_arraywise(self.semantics, member):
            said = np.asarray(on_arrays(judge)(self.storage.load(values)))
        else:
            said = elementwise(judge, self.storage.unpack(values))
        if said.dtype != bool and not set(map(type, said.flat)) <= {bool, np.bool_}:
            raise EvaluationError(
                f"{type(self.semantics).__name__}.{member} must give True or False: as one, -1 "
                "would be true. Compare the value, as in `value > 0`"
            )
        return np.full(values.shape, said, bool)


def labelling(semantics: Semantics[K], storage: Storage[K] | None = None) -> Labelling[K]:
    """The fastest labelling that the semantics can be trusted with."""
    members = ("algebra", "label", "verdict", "inconclusive", "mark")
    kernel: Labelling[K] | None = kernel_of(semantics, Labelling, *members)
    return kernel or Labelling(semantics, storage or bulk(semantics.algebra).storage)
