"""Real numbers in which zero has a side: -0.0 lies below +0.0, and the sign is the verdict.

Python's and NumPy's `min` and `max` take the two zeros as equal. The functions here do not, and
each takes single floats or whole arrays, so members written with them are array-wise.
"""

import math
import struct
from collections.abc import Iterable
from typing import cast

import numpy as np

from ..algebra import AlgebraError, Storage
from ..algebra.storage import without_nan

_MAGNITUDE_BITS = 2**63 - 1


def _flip_negatives(bits: np.ndarray) -> np.ndarray:
    flipped = bits >> 63
    flipped &= _MAGNITUDE_BITS
    flipped ^= bits
    return flipped


def _refuse_truths(values: Iterable[object]) -> None:
    """As a number, False would be +0.0: satisfied."""
    for kind in set(map(type, values)) & {bool, np.bool_, type(None)}:
        raise AlgebraError(
            f"a margin is a number whose sign is the verdict, but a member gave {kind.__name__}. "
            "Have `read` and `label` return one, such as +1.0 or -1.0"
        )


class OrderKeys(Storage[float]):
    """Floats as integers in the same order, with -0.0 just below +0.0. Negation is `~`."""

    def store(self, plain: object) -> np.ndarray:
        array = np.array(plain, copy=None, ndmin=1)
        if array.dtype.kind in "bO":
            _refuse_truths(array.flat)
        return _flip_negatives(without_nan(array.astype(float, copy=False)).view(np.int64))

    def pack(self, values: np.ndarray) -> np.ndarray:
        return self.store(values).reshape(values.shape)

    def constant(self, value: float) -> np.ndarray:
        """On one number, Python's integers are ten times faster than NumPy's."""
        if type(value) is not float or math.isnan(value):
            return self.store(value)
        (bits,) = struct.unpack("q", struct.pack("d", value))
        return np.array([bits ^ _MAGNITUDE_BITS if bits < 0 else bits], np.int64)

    def display(self, stored: np.ndarray) -> np.ndarray:
        return _flip_negatives(stored).view(float)


KEYS = OrderKeys(float)


def _like_input(result: object) -> float:
    array = np.asarray(result)
    return cast(float, array if array.ndim else array.item())  # cast: an array stands for many


def satisfied(value: float) -> bool:
    """Whether the sign is +."""
    if isinstance(value, np.ndarray):
        if value.dtype.kind == "b":
            _refuse_truths([True])
        return cast(bool, ~np.signbit(value))  # cast: an array stands for many
    if type(value) is not float:
        _refuse_truths([value])
    return math.copysign(1, value) > 0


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


def _bits(value: float) -> np.ndarray:
    return np.asarray(value, float).view(np.int64)


def _with_sign(magnitude: np.ndarray, sign_bits: np.ndarray) -> float:
    return _like_input(np.copysign(magnitude, sign_bits.view(float)))
