"""Small helpers for arrays, and for records that have an array in each field."""

from collections.abc import Callable, Iterable
from typing import TypeVar, cast

import numpy as np

from stlgo.algebra.records import parts, rebuild

R = TypeVar("R")


def objects(values: Iterable[object]) -> np.ndarray:
    """A flat object array; unlike `np.array`, it does not look inside tuples."""
    return np.fromiter(values, dtype=object)


def elementwise(function: Callable[..., object], *arrays: np.ndarray) -> np.ndarray:
    """Apply a function of single values across object arrays."""
    return np.asarray(np.frompyfunc(function, len(arrays), 1)(*arrays))


def structured(fields: dict[str, np.ndarray]) -> np.ndarray:
    """One array with named fields."""
    shape = np.broadcast_shapes(*(field.shape for field in fields.values()))
    whole = np.empty(shape, [(name, field.dtype) for name, field in fields.items()])
    for name, field in fields.items():
        whole[name] = field
    return whole


def padded(array: np.ndarray, filler: np.ndarray, length: int) -> np.ndarray:
    """The array, continued with the filler up to this length."""
    whole = np.empty((length, *array.shape[1:]), np.result_type(array, filler))
    whole[: len(array)], whole[len(array) :] = array, filler
    return whole


def each(function: Callable[..., object], first: R, /, *others: object) -> R:
    """Apply a function leaf by leaf across records of one shape."""
    fields = None if isinstance(first, np.ndarray) else parts(first)
    if fields is None:
        return cast(R, function(first, *others))  # cast: a leaf maps to a leaf
    columns = zip(fields, *(parts(other) or () for other in others), strict=True)
    return rebuild(first, [each(function, *column) for column in columns])


def rows(arrays: R, index: int | slice | np.ndarray) -> R:
    """`array[index]`, for an array or a record of arrays."""
    if isinstance(arrays, np.ndarray):
        return cast(R, arrays[index])  # cast: narrowing lost R
    return rebuild(arrays, [rows(field, index) for field in parts(arrays) or ()])
