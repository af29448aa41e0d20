"""The storage of a traced carrier: each value as the numbers of its shape."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from stlgo.algebra import Accumulator, Semiring
from stlgo.compiler.backends import DoubtError
from stlgo.compiler.carriers import Sources, closed_under, closure
from stlgo.compiler.tracing import UntraceableError
from stlgo.compiler.tracing.expressions import LIMIT
from stlgo.compiler.tracing.frames import defined_at
from stlgo.compiler.tracing.shapes import (
    Layout,
    MaybeNumpy,
    MisfitError,
    Scalar,
    Shape,
    Union,
    joined,
    shape_of_all,
)

from ..derivations import Deriver
from .records import elementwise, objects, structured
from .storage import Objects, Storage, layout_of, without_nan

K = TypeVar("K")
M = TypeVar("M")


class _Boxed(NamedTuple):
    """A value that does not have the shape. It turns its array into one of objects."""

    value: object


class Packed(Storage[K]):
    """Values of one shape, stored as their leaves. Methods and users see them as they were.

    NumPy turns packed values into numbers or tuples wherever they meet an array of objects, so the
    two can be joined freely.
    """

    def __init__(self, shape: Shape) -> None:
        kinds = shape.kinds or (bool,)  # a carrier of one value still needs an array
        self.shape, self.names = shape, [f"f{at}" for at in range(len(kinds))]
        super().__init__(
            np.dtype(kinds[0] if len(kinds) == 1 else list(zip(self.names, kinds, strict=True)))
        )
        self._objects = Objects[K]()
        self._kind = shape.kind if isinstance(shape, Scalar) and len(kinds) == 1 else None
        """The type of the values, if each is just one of Python's numbers."""

    @property
    def layout(self) -> Layout | None:
        return Layout(self.shape) if self.shape.kinds else None

    def leaves(self, stored: np.ndarray) -> list[np.ndarray]:
        if stored.dtype != self.dtype:
            raise DoubtError
        return [stored[name] for name in self.names] if self.dtype.names else [stored]

    def assembled(self, leaves: list[np.ndarray]) -> np.ndarray:
        if not self.dtype.names:
            return leaves[0]
        return structured(dict(zip(self.names, leaves, strict=True)))

    def pack(self, values: np.ndarray) -> np.ndarray:
        kind = self._kind
        is_uniform = kind and set(map(type, values.flat)) <= {kind}
        if is_uniform and (kind is not int or max(map(abs, values.flat), default=0) < LIMIT):
            return without_nan(values.astype(self.dtype))
        rows = list(map(self._row, without_nan(values).flat))
        has_misfits = _Boxed in map(type, rows)
        return (objects(rows) if has_misfits else np.array(rows, self.dtype)).reshape(values.shape)

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        if stored.dtype == self.dtype and self._kind:
            return stored.astype(object)
        if stored.dtype == self.dtype == int and isinstance(self.shape, Union):
            return np.asarray(objects(map(self._value, range(len(self.shape.options))))[stored])
        return elementwise(self._value, stored.astype(object))

    def display(self, stored: np.ndarray) -> np.ndarray:
        if stored.dtype == self.dtype and self._kind:
            return stored.astype(object) if self._kind is int else stored
        if stored.dtype == self.dtype and self.shape in (MaybeNumpy(float), MaybeNumpy(bool)):
            return stored[self.names[0]].copy()
        return self._objects.display(self.unpack(stored))

    def load(self, stored: np.ndarray) -> K:
        return self._objects.load(self.unpack(stored)) if self.dtype.names else super().load(stored)

    def store(self, plain: object) -> np.ndarray:
        if isinstance(plain, np.ndarray) and plain.dtype == float and self.shape == Scalar(float):
            return without_nan(plain)
        return self.pack(self._objects.store(plain))

    def adopt(self, stored: np.ndarray, source: Storage[K]) -> np.ndarray:
        is_alike = isinstance(source, Packed) and source.shape == self.shape
        return stored if is_alike else self.pack(source.unpack(stored))

    def _row(self, value: object) -> object:
        """One value's leaves, as an element of the array; or the value boxed, if it has another
        shape."""
        try:
            leaves = self.shape.split(value) or [False]
        except MisfitError:
            return _Boxed(value)
        return tuple(leaves) if self.dtype.names else leaves[0]

    def _value(self, row: object) -> object:
        """The value that one element of the array stands for."""
        if type(row) is _Boxed:
            return row.value
        return self.shape.build(iter(row if isinstance(row, tuple) else [row]))


def storage_for(algebra: Semiring[K], sources: Sources[K], deriver: Deriver) -> Storage[K]:
    """The storage for an algebra's values: their leaves, if its methods can be traced.

    Failing that, a small carrier is stored by numbering its values, and any other as objects.
    """
    if not deriver.traces:
        return Objects()
    if sources.is_marked:
        return Objects(UntraceableError("`mark` makes each value its own"))
    found, refusal = None, None
    for finite in False, True:
        try:
            shape, stop = closure(algebra, sources, deriver.tracer, finite)
        except MisfitError as misfit:
            shape, stop = None, misfit.refusal("the algebra has", defined_at(algebra.add))
        if shape and not stop:
            return Packed(shape)
        found, refusal = found or shape, refusal or stop
    # Plain numbers are worth packing even so, for the accumulators' sake.
    return Packed(found) if isinstance(found, Scalar) else Objects(refusal)


def state_storage(
    accumulator: Accumulator[K, M], lift: str, takes: Sequence[Storage[Any]], deriver: Deriver
) -> Storage[M]:
    """The storage for an accumulator's states: their leaves, if its methods can be traced and keep
    to one shape, and else objects.

    `takes` has the storage of each argument of the method named `lift`. Any: a weight is no K.
    """
    if not deriver.traces:
        return Objects()
    try:
        given = {f"x{at}": layout_of(storage) for at, storage in enumerate(takes)}
        lifted = deriver.tracer.trace(
            getattr(accumulator, lift), gives=None, finite=False, **given
        ).layout.shape
        shape = joined(shape_of_all([accumulator.empty], finite=False), lifted)
        shape, stop = closed_under([(accumulator.combine, "ab")], shape, deriver.tracer, False)
    except MisfitError as misfit:
        return Objects(misfit.refusal("its state has", defined_at(accumulator.combine)))
    except UntraceableError as error:
        return Objects(error)
    return Objects(stop) if stop else Packed(shape)
