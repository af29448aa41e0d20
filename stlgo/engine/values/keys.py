"""How margins are stored, so that NumPy's min and max tell the two zeros apart."""

import math
import struct

import numpy as np

from stlgo.compiler.backends.on_numpy import PIECE, flip_negatives
from stlgo.compiler.backends.signed_arrays import as_margins
from stlgo.compiler.tracing import Layout
from stlgo.compiler.tracing.expressions import key_of
from stlgo.compiler.tracing.shapes import Margin

from .storage import Storage, without_nan

_FLOAT, _INTEGER, _ALL_BUT_THE_SIGN = struct.Struct("d"), struct.Struct("q"), 2**63 - 1


class OrderKeys(Storage[float]):
    """Floats as integers in the same order, with -0.0 just below +0.0. Negation is `~`."""

    layout = Layout(Margin(), frozenset({0}))

    def store(self, plain: object) -> np.ndarray:
        return _flipped(without_nan(as_margins(plain, ndmin=1)).view(np.int64))

    def pack(self, values: np.ndarray) -> np.ndarray:
        return self.store(values).reshape(values.shape)

    def constant(self, value: float) -> np.ndarray:
        """One margin's key. On one number, Python's integers are ten times faster than NumPy's."""
        is_number = type(value) is float and not math.isnan(value)
        return np.array([key_of(value)], np.int64) if is_number else self.store(value)

    def only(self, stored: np.ndarray) -> float:
        key = stored.item()
        value: float = _FLOAT.unpack(_INTEGER.pack(key ^ _ALL_BUT_THE_SIGN if key < 0 else key))[0]
        return value

    def display(self, stored: np.ndarray) -> np.ndarray:
        return _flipped(stored).view(float)


def _flipped(bits: np.ndarray) -> np.ndarray:
    """From the bits of floats to keys, or back. It goes a piece at a time, to stay in the cache."""
    if bits.size <= 2 * PIECE or not bits.flags.c_contiguous:
        return flip_negatives(bits)
    flipped, flat = np.empty(bits.size, np.int64), bits.reshape(-1)
    for at in range(0, bits.size, 2 * PIECE):
        flip_negatives(flat[at : at + 2 * PIECE], flipped[at : at + 2 * PIECE])
    return flipped.reshape(bits.shape)


KEYS = OrderKeys(np.int64)
