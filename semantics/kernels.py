"""A semantics on whole signals, as `algebra.kernels` gives an algebra on them."""

from typing import Generic, TypeVar

from ..algebra import Aggregator, AlgebraError, Count
from ..algebra.aggregators import as_aggregator
from ..algebra.kernels import bulk
from ..logic import EvaluationError
from ..logic.intervals import Quota
from .definition import Semantics
from .labelling import labelling

K = TypeVar("K")


class BulkSemantics(Generic[K]):
    """Its arrays hold values in the form that `storage` keeps them.

    With `open_end`, the steps past the end of a trace are unknown instead of missing.
    """

    def __init__(self, scalar: Semantics[K], open_end: bool = False) -> None:
        if not isinstance(scalar, Semantics):
            got = "a class: add ()" if isinstance(scalar, type) else repr(scalar)
            raise EvaluationError(
                f"expected a Semantics, such as stlgo.instances.minmax(), but got {got}"
            )
        if open_end and scalar.unknown is None:
            raise EvaluationError(
                f"{scalar.name} has no value for an unknown future: use kleene or intervals"
            )
        self.scalar, self.open_end = scalar, open_end
        try:
            self.algebra = bulk(scalar.algebra)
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
