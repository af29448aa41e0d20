"""Real numbers in which zero has a side: -0.0 lies below +0.0, and the sign is the verdict.

Python's and NumPy's `min` and `max` take the two zeros as equal. The functions here do not, and
each takes single floats or whole arrays, so members written with them are array-wise.
"""

import math
from typing import cast

import numpy as np

from ..algebra import AlgebraError


def satisfied(value: float) -> bool:
    """Whether the sign is +."""
    if type(value) is float:
        return math.copysign(1, value) > 0
    return cast(bool, _like_input(~np.signbit(as_margins(value))))  # cast: as in `_like_input`


def choose(condition: bool, if_true: float, if_false: float) -> float:
    """The conditional expression, for arrays too."""
    if isinstance(condition, np.ndarray):
        return _like_input(np.where(condition, if_true, if_false))
    return if_true if condition else if_false


def maximum(a: float, b: float) -> float:
    """The larger. It is + if either is."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return _with_sign(np.maximum(a, b), _bits(a) & _bits(b))
    return b if b > a or b != b or (a == b and satisfied(b)) else a


def minimum(a: float, b: float) -> float:
    """The smaller. It is + if both are."""
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return _with_sign(np.minimum(a, b), _bits(a) | _bits(b))
    return b if b < a or b != b or (a == b and satisfied(a)) else a


def sigmoid(value: float) -> float:
    """1 / (1 + e⁻ˣ), which is 0 and 1 at the infinities."""
    if not isinstance(value, np.ndarray):
        return 1 / (1 + math.exp(-value)) if value > -709 else 0.0  # exp overflows from there
    with np.errstate(over="ignore"):
        return _like_input(1 / (1 + np.exp(-np.asarray(value, float))))


def as_margins(values: object, ndmin: int = 0) -> np.ndarray:
    """An array of floats. A truth value is refused: as a number, False would be satisfied."""
    array = np.array(values, copy=None, ndmin=ndmin)
    kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    for kind in kinds & {bool, np.bool_, type(None)}:
        raise AlgebraError(
            f"a margin is a number whose sign is the verdict, but got {kind.__name__}. Have "
            "`read` and `label` give one, such as +1.0 or -1.0, and use `satisfied` only on those"
        )
    return array.astype(float, copy=False)


def _like_input(result: object) -> float:
    array = np.asarray(result)
    return cast(float, array if array.ndim else array.item())  # cast: an array stands for many


def _bits(value: float) -> np.ndarray:
    return np.asarray(value, float).view(np.int64)


def _with_sign(magnitude: np.ndarray, sign_bits: np.ndarray) -> float:
    return _like_input(np.copysign(np.asarray(magnitude, float), sign_bits.view(float)))
