"""Forms for whole arrays that users declare themselves, with `arraywise` or `kernel()`.

The groups to be folded are the columns of a matrix. Their states are held as one state whose fields
are arrays, which is what an array-wise readout reads.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np
from attrs import frozen

from .. import instances
from ..algebra import Accumulator, Aggregator, AtLeast, Between, Count, Readout, Semiring
from ..algebra.counting import Polynomial
from ..algebra.duals import Dual
from ..algebra.mapping import MappedInput, MappedOutput
from ..algebra.products import ProductAccumulator, ProductReadout, ProductSemiring
from ..algebra.records import parts, rebuild
from ..compiler.backends import DoubtError
from ..engine.derivations import Deriver
from ..engine.folds import summaries
from ..engine.folds.groups import Groups
from ..engine.forms import array_algebra, forms_for
from ..engine.reporting import is_ours
from ..engine.values import selections
from ..engine.values.algebras import ArrayAlgebra
from ..engine.values.labelling import Labelling
from ..engine.values.monoids import ArrayMonoid
from ..engine.values.records import each, objects
from ..engine.values.storage import Storage, storage_like, without_overflow
from ..engine.values.tuned_algebras import ALGEBRAS, MINMAX
from ..helpers.pickles import store_as
from ..instances.probabilities import PoissonBinomial
from ..instances.tallies import CountTrue
from ..instances.truth import InInterval
from ..semantics import Semantics
from ..semantics.layering import Derived
from ..semantics.pairing import ProductSemantics
from .declarations import is_arraywise, kernel_of, on_arrays

K = TypeVar("K")
M = TypeVar("M")

Bulk, BulkMonoid = ArrayAlgebra, ArrayMonoid


@frozen
class BulkAccumulator(Generic[K, M]):
    """What an accumulator's `kernel()` returns."""

    fold: Callable[[np.ndarray, Storage[K]], M]
    """The states of a non-empty matrix's columns, given how its values are stored."""


@frozen
class BulkReadout(Generic[M, K]):
    """What a readout's `kernel()` returns."""

    read: Callable[[M], object]
    storage: Storage[K] | None = None
    """How `read` stores its values; None if they are plain."""
    finish: Callable[..., object] | None = None
    """Elementwise work on those values, which is done once for all blocks together."""

    def plain(self, read: object) -> object:
        """From what `read` gave to plain values."""
        values = self.storage.load(np.asarray(read)) if self.storage else read
        return self.finish(values) if self.finish else values


class _ArraywiseAlgebra(ArrayAlgebra[K]):
    def apply(self, member: Callable[..., K], *operands: np.ndarray) -> np.ndarray:
        with suppress(DoubtError):
            plain = (self.storage.load(_read_only(operand)) for operand in operands)
            return self.storage.store(on_arrays(member)(*plain))
        return super().apply(member, *operands)


def _read_only(array: np.ndarray) -> np.ndarray:
    """Other operators may still need it."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def _bulk_accumulator(accumulator: Accumulator[K, M]) -> BulkAccumulator[K, M] | None:
    """An accumulator's `kernel()`, or one made of its array-wise methods; or None if it has
    neither."""
    kernel = kernel_of(accumulator, BulkAccumulator, "empty", "lift", "combine")
    if kernel or not is_arraywise(accumulator, "lift", "combine"):
        return kernel
    lift, combine = on_arrays(accumulator.lift), on_arrays(accumulator.combine)
    monoid = ArrayMonoid(accumulator.empty, lambda a, b: without_overflow(combine(a, b)))

    def fold(matrix: np.ndarray, storage: Storage[K]) -> M:
        def spread(lifted: object, empty: object) -> np.ndarray:
            # Booleans must become numbers where `empty` is one: in NumPy, True + True is True.
            field = np.asarray(lifted)
            field = field.astype(np.result_type(field, np.asarray(empty)), copy=False)
            return field if field.shape == matrix.shape else np.broadcast_to(field, matrix.shape)

        states = each(spread, without_overflow(lift(storage.load(matrix))), monoid.empty)
        return monoid.reduce(states, len(matrix))

    return BulkAccumulator(fold)


def _bulk_readout(readout: Readout[M, K]) -> BulkReadout[M, K] | None:
    kernel = kernel_of(readout, BulkReadout, "read")
    if kernel or not is_arraywise(readout, "read"):
        return kernel
    return BulkReadout(on_arrays(readout.read))


class Declared:
    """The forms that users declare, as `engine.values.declared.Declarations` asks for them."""

    def algebra(self, algebra: Semiring[K], /) -> ArrayAlgebra[K] | None:
        kernel: ArrayAlgebra[K] | None = kernel_of(
            algebra, Bulk, "zero", "one", "add", "mul", "neg"
        )
        if kernel or not is_arraywise(algebra, "add", "mul", "neg"):
            return kernel
        return _ArraywiseAlgebra(algebra, storage_like(algebra.zero))

    def method(self, semantics: object, name: str, /) -> Callable[..., object] | None:
        return on_arrays(getattr(semantics, name)) if is_arraywise(semantics, name) else None

    def aggregator(
        self, aggregator: Aggregator[K], storage: Storage[K], /
    ) -> Callable[[Groups, np.ndarray], np.ndarray] | None:
        """Where a user has declared some part, and every part has a form of this kind."""
        if not (_is_declared(aggregator.accumulator) or _is_declared(aggregator.readout)):
            return None
        accumulator = _bulk_accumulator(aggregator.accumulator)
        readout = _bulk_readout(aggregator.readout)
        return partial(_folded, accumulator, readout, storage) if accumulator and readout else None


def _is_declared(part: object) -> bool:
    if isinstance(part, (ProductAccumulator, ProductReadout)):
        return _is_declared(part.first) or _is_declared(part.second)
    if isinstance(part, (MappedInput, MappedOutput)):
        return part.takes_arrays or _is_declared(part.inner)
    return not is_ours(part) and (hasattr(part, "kernel") or hasattr(part, "arraywise"))


def _folded(
    accumulator: BulkAccumulator[K, M],
    readout: BulkReadout[M, K],
    storage: Storage[K],
    groups: Groups,
    values: np.ndarray,
) -> np.ndarray:
    pieces = [
        _spread(readout.read(accumulator.fold(matrix, storage)), matrix.shape[1])
        for matrix in groups.matrices(values)
    ]
    whole = each(lambda *fields: np.concatenate(fields), *pieces)
    if readout.storage and not readout.finish:
        return storage.adopt(np.asarray(whole), readout.storage)
    return storage.store(readout.plain(whole))


def _spread(values: object, size: int) -> object:
    """A readout may give one constant for a whole block."""
    if isinstance(values, np.ndarray) and values.shape == (size,):
        return values
    fields = parts(values)
    if fields is None:
        return np.full(size, values)
    return rebuild(values, [_spread(field, size) for field in fields])


def over(
    aggregator: Aggregator[K], groups: Groups, values: np.ndarray, storage: Storage[K]
) -> np.ndarray:
    """`Aggregator.over`: its value for every group of stored values."""
    plain, found = storage.unpack(values), [aggregator(())] * groups.total
    for owners, members in groups.blocks:
        for owner, group in zip(owners.tolist(), plain[members.T].tolist(), strict=True):
            found[owner] = aggregator(group)
    return storage.pack(objects(found))


# The `kernel()` of each of our classes that had one. Any: each takes its own class as `self`.


def _form_of(algebra: Semiring[K]) -> ArrayAlgebra[K]:
    return array_algebra(algebra, Deriver("numpy", traces=False))


def labelling_of(semantics: Semantics[K]) -> Labelling[K]:
    return forms_for(semantics, "numpy").labelling


class _Coefficients(Generic[K]):
    """`state[k]` is "at least k" of each column, computed when it is asked for."""

    def __init__(
        self, algebra: ArrayAlgebra[K], depth: int, matrix: np.ndarray, storage: Storage[K]
    ) -> None:
        self.algebra, self.matrix = algebra, algebra.storage.adopt(matrix, storage)
        self.degree, self.computed_to = min(depth, len(matrix)), 0

    def __getitem__(self, k: int, /) -> K:
        if not 0 < k <= self.degree:
            return self.algebra.storage.load(self.algebra.zero if k else self.algebra.one)
        if k > self.computed_to:
            self.computed_to = self.degree if self.computed_to else k
            self.terms = self.algebra.at_least(self.matrix, self.computed_to)
        return self.algebra.storage.load(self.terms(k))


def _between(algebra: ArrayAlgebra[K], count: Count) -> BulkReadout[Any, K]:
    def read(state: Any) -> np.ndarray:
        too_many = None if count.too_many is None else algebra.storage.store(state[count.too_many])
        enough = algebra.storage.store(state[count.lo])
        return enough if too_many is None else algebra.mul(enough, algebra.neg(too_many))

    return BulkReadout(read, algebra.storage)


def _counter(
    test: Callable[[Storage[Any]], Callable[[np.ndarray], np.ndarray]],
) -> BulkAccumulator[Any, Any]:
    def fold(matrix: np.ndarray, storage: Storage[Any]) -> Any:
        counts: Any = summaries.count_true(test(storage)(matrix)).astype(np.int64)
        return instances.Tally(counts)

    return BulkAccumulator(fold)


def _of_chances(self: Any) -> BulkAccumulator[Any, Any]:
    def fold(matrix: np.ndarray, storage: Storage[float]) -> Any:
        tails = selections.tails(storage.display(matrix), min(self.depth, len(matrix)))
        return Polynomial[Any](tuple(tails), 0.0)

    return BulkAccumulator(fold)


def _of_accumulators(self: Any) -> BulkAccumulator[Any, Any] | None:
    first, second = _bulk_accumulator(self.first), _bulk_accumulator(self.second)
    return (
        first
        and second
        and BulkAccumulator(lambda *given: (first.fold(*given), second.fold(*given)))
    )


def _of_readouts(self: Any) -> BulkReadout[Any, Any] | None:
    first, second = _bulk_readout(self.first), _bulk_readout(self.second)
    if first is None or second is None:
        return None
    return BulkReadout(
        lambda state: (first.read(state[0]), second.read(state[1])),
        finish=lambda read: (first.plain(read[0]), second.plain(read[1])),
    )


def _of_mapped_input(self: Any) -> BulkAccumulator[Any, Any] | None:
    inner = _bulk_accumulator(self.inner)
    if inner is None or not self.takes_arrays:
        return None

    def fold(matrix: np.ndarray, storage: Storage[Any]) -> Any:
        mapped = self.function(storage.load(matrix))
        natural = storage_like(mapped)
        return inner.fold(np.broadcast_to(natural.store(mapped), matrix.shape), natural)

    return BulkAccumulator(fold)


def _of_mapped_output(self: Any) -> BulkReadout[Any, Any] | None:
    inner = _bulk_readout(self.inner)
    if inner is None or not self.takes_arrays:
        return None
    return BulkReadout(inner.read, finish=lambda read: self.function(inner.plain(read)))


def _of_tallies(read: Callable[[Any], object]) -> BulkReadout[Any, Any]:
    return BulkReadout(lambda tally: tally.satisfied, finish=read)


KERNELS: dict[type, Callable[[Any], object]] = {
    **ALGEBRAS,
    ProductSemiring: _form_of,
    Dual: _form_of,
    instances.Largest: lambda self: BulkAccumulator(partial(_Coefficients, MINMAX, self.depth)),
    AtLeast: lambda self: BulkAccumulator(
        partial(_Coefficients, _form_of(self.algebra), self.depth)
    ),
    instances.CriticalNeighbour: lambda self: _between(MINMAX, self.count),
    Between: lambda self: _between(_form_of(self.algebra), self.count),
    instances.CountSatisfied: lambda _: _counter(summaries.are_satisfied),
    CountTrue: lambda _: _counter(summaries.are_true),
    instances.Deficit: lambda self: _of_tallies(lambda c: self.read(instances.Tally(c))),
    InInterval: lambda self: _of_tallies(lambda c: (self.count.lo <= c) & (c <= self.count.hi)),
    PoissonBinomial: _of_chances,
    ProductAccumulator: _of_accumulators,
    ProductReadout: _of_readouts,
    MappedInput: _of_mapped_input,
    MappedOutput: _of_mapped_output,
    instances.kleene: labelling_of,
    Derived: labelling_of,
    ProductSemantics: labelling_of,
}


store_as("BulkAccumulator", BulkAccumulator)
store_as("BulkReadout", BulkReadout)
DECLARED = Declared()
