"""`satisfied`, `choose` and their kin on whole arrays."""

import numpy as np

from stlgo.instances.dispatch import OTHER_FORMS
from stlgo.instances.signed import no_margin


def as_margins(values: object, ndmin: int = 0) -> np.ndarray:
    """An array of floats. Truth values are refused."""
    array = np.array(values, copy=None, ndmin=ndmin)
    if array.dtype == float:
        return array
    kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    for kind in kinds & {bool, np.bool_, type(None)}:
        raise no_margin(kind)
    return array.astype(float)


def maximum(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _with_sign(np.maximum(a, b), _bits(a) & _bits(b))


def minimum(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _with_sign(np.minimum(a, b), _bits(a) | _bits(b))


def _satisfied(value: object) -> object:
    return _like_input(~np.signbit(as_margins(value)))


def _sigmoid(value: np.ndarray) -> object:
    with np.errstate(over="ignore"):
        return _like_input(1 / (1 + np.exp(-np.asarray(value, float))))


def _choose(condition: np.ndarray, if_true: np.ndarray, if_false: np.ndarray) -> object:
    if isinstance(condition, np.ndarray):
        return _like_input(np.where(condition, if_true, if_false))
    return if_true if condition else if_false


def _like_input(result: object) -> object:
    array = np.asarray(result)
    return array if array.ndim else array.item()


def _bits(value: np.ndarray) -> np.ndarray:
    return np.asarray(value, float).view(np.int64)


def _with_sign(magnitude: np.ndarray, sign_bits: np.ndarray) -> np.ndarray:
    return np.asarray(np.copysign(np.asarray(magnitude, float), sign_bits.view(float)))


OTHER_FORMS.update(
    satisfied=((np.ndarray, np.bool_, list, tuple), _satisfied),
    maximum=((np.ndarray,), lambda a, b: _like_input(maximum(a, b))),
    minimum=((np.ndarray,), lambda a, b: _like_input(minimum(a, b))),
    sigmoid=((np.ndarray,), _sigmoid),
    choose=((np.ndarray,), _choose),
)
