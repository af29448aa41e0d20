"""Arrays as text, which the page turns into typed arrays."""

from base64 import b64encode

import numpy as np


def packed(array: np.ndarray) -> dict[str, str]:
    """Floats, or whole numbers from 0, as the bytes of the smallest typed array that fits."""
    is_float = array.dtype.kind == "f"
    dtype = np.dtype("float32") if is_float else np.min_scalar_type(int(array.max(initial=0)))
    with np.errstate(over="ignore"):  # a number too large to draw becomes an infinity
        encoded = b64encode(array.astype(dtype.newbyteorder("<")).tobytes())
    return {"type": dtype.name, "base64": encoded.decode()}


def packed_numbers(numbers: np.ndarray) -> dict[str, object]:
    """Numbers as an `offset` and `values` from it, as single precision blurs those far
    from zero."""
    finite = numbers[np.isfinite(numbers)]
    is_far = finite.size and abs(finite[0]) > 1000 * np.ptp(finite)
    offset = float(finite[0]) if is_far else 0.0
    return {"offset": offset, "values": packed(numbers - offset)}
