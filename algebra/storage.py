"""How values of a carrier K are kept in one NumPy array.

A value has three forms. *Objects* are what scalar members see. *Plain* arrays (floats, Booleans,
or records of those) are what array-wise members see. The *stored* form is private to kernels.
"""

import math
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar, cast

import numpy as np

from .errors import AlgebraError
from .records import field_names, parts, rebuild

K = TypeVar("K")


def objects(values: Iterable[object]) -> np.ndarray:
    """A flat object array; unlike `np.array`, it does not look inside tuples."""
    return np.fromiter(values, dtype=object)


def elementwise(function: Callable[..., object], *arrays: np.ndarray) -> np.ndarray:
    """Apply a scalar function across object arrays."""
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays))


def without_nan(array: np.ndarray) -> np.ndarray:
    """The array itself, unless it holds a NaN, which has no verdict."""
    if array.dtype.kind == "f" and array.size and math.isnan(array.min()):
        raise AlgebraError(
            "the semantics produced NaN. Look for inf - inf, 0 * inf or 0 / 0 in its members: "
            "values can be infinite, and an agent can have no neighbours"
        )
    return array


def structured(fields: dict[str, np.ndarray]) -> np.ndarray:
    """One array with named fields."""
    shape = np.broadcast_shapes(*(field.shape for field in fields.values()))
    whole = np.empty(shape, [(name, field.dtype) for name, field in fields.items()])
    for name, field in fields.items():
        whole[name] = field
    return whole


class Storage(Generic[K]):
    """Numbers or Booleans kept as themselves, and the base of every other storage."""

    def __init__(self, dtype: type | np.dtype) -> None:
        self.dtype = np.dtype(dtype)

    def store(self, plain: object) -> np.ndarray:
        """Plain to stored. It only ever widens: a float is not cut down to an integer."""
        array = np.asarray(plain)
        return without_nan(array.astype(np.promote_types(array.dtype, self.dtype), copy=False))

    def load(self, stored: np.ndarray) -> K:
        """Stored to plain. Array-wise members are annotated with K, so this is too."""
        return cast(K, self.display(stored))  # cast: an array standing for many K

    def display(self, stored: np.ndarray) -> np.ndarray:
        """Stored to the array that a user is given."""
        return stored

    def pack(self, values: np.ndarray) -> np.ndarray:
        """Objects to stored."""
        return self.store(np.array(values.tolist(), None if values.size else self.dtype)).reshape(
            values.shape
        )

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        """Stored to objects."""
        return self.display(stored).astype(object)

    def constant(self, value: K) -> np.ndarray:
        """One stored value, in a shape that broadcasts."""
        return self.pack(objects([value]))

    def adopt(self, stored: np.ndarray, source: "Storage[K]") -> np.ndarray:
        """Take over values from another storage."""
        return stored if source is self else self.store(source.load(stored))


class Objects(Storage[K]):
    """Any Python values at all."""

    def __init__(self) -> None:
        super().__init__(object)

    def store(self, plain: object) -> np.ndarray:
        natural: Storage[object] = storage_like(plain)
        return natural.unpack(natural.store(plain))

    def load(self, stored: np.ndarray) -> K:
        if stored.size and parts(stored.flat[0]) is not None:
            natural: Storage[K] = storage_like(stored.flat[0])
            return natural.load(natural.pack(stored))
        return super().load(stored)

    def display(self, stored: np.ndarray) -> np.ndarray:
        kinds = set(map(type, stored.flat))
        if kinds <= {bool, np.bool_}:
            return stored.astype(bool)
        if kinds <= {int, float, np.float64} and kinds != {int}:
            return without_nan(stored.astype(float))
        return stored

    def pack(self, values: np.ndarray) -> np.ndarray:
        return values

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        return stored

    def adopt(self, stored: np.ndarray, source: Storage[K]) -> np.ndarray:
        return source.unpack(stored)


class Records(Storage[K]):
    """Records, as a structured array in which each field has a storage of its own."""

    def __init__(self, like: K, fields: Iterable[object]) -> None:
        self.like = like
        # cast: the fields' carriers differ from one another, and nothing here looks at them
        self.fields = dict(zip(field_names(like), cast(list[Storage[object]], fields), strict=True))

    def store(self, plain: object) -> np.ndarray:
        given = zip(self.fields.items(), parts(plain) or (), strict=True)
        return structured({name: field.store(part) for (name, field), part in given})

    def load(self, stored: np.ndarray) -> K:
        return rebuild(self.like, [field.load(stored[name]) for name, field in self.fields.items()])

    def display(self, stored: np.ndarray) -> np.ndarray:
        return structured(
            {name: field.display(stored[name]) for name, field in self.fields.items()}
        )

    def pack(self, values: np.ndarray) -> np.ndarray:
        split = [parts(value) or () for value in values.flat]
        return structured(
            {
                name: field.pack(objects(row[position] for row in split).reshape(values.shape))
                for position, (name, field) in enumerate(self.fields.items())
            }
        )

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        columns = [field.unpack(stored[name]) for name, field in self.fields.items()]
        return elementwise(lambda *fields: rebuild(self.like, fields), *columns)

    def adopt(self, stored: np.ndarray, source: Storage[K]) -> np.ndarray:
        return stored if source is self else self.pack(source.unpack(stored))


def storage_like(value: K) -> Storage[K]:
    """The natural storage for values shaped like this one, single or plain."""
    fields = parts(value)
    if fields:
        return Records(value, [storage_like(field) for field in fields])
    if isinstance(value, (int, float, np.generic, np.ndarray)):
        return Storage(np.asarray(value).dtype)
    return Objects()
