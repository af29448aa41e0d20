"""One signal's samples: numbers, truth values or text, perhaps with gaps."""

import math
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import TraceError

Kind = Literal["number", "truth", "text"]
_EXACT_INTEGERS = 2**53


class Samples(NamedTuple):
    """Arrays that broadcast to (steps, agents)."""

    kind: Kind
    values: np.ndarray
    missing: np.ndarray | None = None


def compact(array: np.ndarray) -> np.ndarray:
    """Without the repeats of `np.broadcast_to`, so that a constant signal stays small."""
    if all(array.strides):
        return array
    return array[tuple(slice(None if stride else 1) for stride in array.strides)]


def own_copy(name: str, given: ArrayLike) -> np.ndarray:
    """A read-only copy as floats, Booleans or objects, with NaN or None in the gaps."""
    try:
        array = np.asanyarray(given)
    except ValueError:
        raise TraceError(
            f"the rows of signal {name!r} differ in length: give one value an agent"
        ) from None
    if array.dtype.kind == "U" and not isinstance(given, np.ndarray):
        array = np.array(given, object)  # NumPy would turn a NaN among texts into 'nan'
    if hasattr(array, "mask"):
        array = np.where(array.mask, np.array(None), np.asarray(array))
    small = compact(np.asarray(array))
    kind = small.dtype.kind
    if kind in "iu" and small.size and max(int(small.max()), -int(small.min())) > _EXACT_INTEGERS:
        raise TraceError(
            f"signal {name!r} has integers past 2**53, which floats round: subtract an offset"
        )
    if kind not in "biufOUT":
        raise TraceError(f"signal {name!r} must hold numbers, Booleans or text, not {small.dtype}")
    copy = (
        _from_objects(name, small)
        if kind in "OUT"
        else small.astype(bool if kind == "b" else float, "C")
    )
    copy.flags.writeable = False
    return copy if copy.shape == array.shape else np.broadcast_to(copy, array.shape)


def _from_objects(name: str, array: np.ndarray) -> np.ndarray:
    cells = array.astype(object, "C")
    gaps = np.array([c is None or (isinstance(c, float) and c != c) for c in cells.flat], bool)
    cells.flat[gaps] = None
    kinds = set(map(type, cells.flat)) - {type(None)}
    if kinds and kinds <= {bool, np.bool_}:
        return cells if gaps.any() else cells.astype(bool)
    if all(issubclass(kind, Real) for kind in kinds):
        return cells.astype(float)
    if all(issubclass(kind, str) for kind in kinds):
        return cells
    found = " and ".join(sorted(kind.__name__ for kind in kinds))
    raise TraceError(
        f"signal {name!r} holds {found}: give only numbers, only Booleans or only text"
    )


def samples(signal: np.ndarray) -> Samples:
    """What a trace's signal holds."""
    values = compact(signal)
    if values.dtype.kind == "b":
        return Samples("truth", values)
    if values.dtype.kind == "f":
        has_gaps = values.size and math.isnan(values.min())
        return Samples("number", values, np.isnan(values) if has_gaps else None)
    missing = np.equal(values, np.array(None))
    is_text = isinstance(values.flat[missing.argmin()], str) if values.size else True
    filled = np.where(missing, "", values) if is_text else values.astype(bool)
    return Samples("text" if is_text else "truth", filled, missing if missing.any() else None)
