"""How margins are stored, so that NumPy's min and max tell the two zeros apart."""

import math
import struct

import numpy as np

from ..algebra import Storage
from ..algebra.storage import without_nan
from .signed import as_margins

_MAGNITUDE_BITS = 2**63 - 1


def _flip_negatives(bits: np.ndarray) -> np.ndarray:
    flipped = bits >> 63
    flipped &= _MAGNITUDE_BITS
    flipped ^= bits
    return flipped


class OrderKeys(Storage[float]):
    """Floats as integers in the same order, with -0.0 just below +0.0. Negation is `~`."""

    def store(self, plain: object) -> np.ndarray:
        return _flip_negatives(without_nan(as_margins(plain, ndmin=1)).view(np.int64))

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
