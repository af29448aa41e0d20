"""How firmly a verdict holds, and how many verdicts force that of a count.

Values are the min-max ones, as order keys: a key is satisfied if it is not negative.
"""

import numpy as np

FIRMEST = np.iinfo(np.int64).max


def firmness(keys: np.ndarray) -> np.ndarray:
    """How firmly each verdict holds: the key of the value's absolute size."""
    return np.asarray(np.maximum(keys, ~keys))


def forcing(
    size: np.ndarray | int, count: np.ndarray, lo: np.ndarray | int, hi: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """How many satisfied members, and how many violated, are enough to force a count's verdict.

    `count` of `size` members are satisfied, and the verdict is whether that lies in [lo,hi].
    """
    top = np.minimum(hi, size).astype(np.intp)
    impossible, too_few, too_many = lo > top, count < lo, count > top
    satisfied = np.select([impossible | too_few, too_many], [0, top + 1], lo)
    violated = np.select([impossible | too_many, too_few], [0, size - lo + 1], size - top)
    return satisfied, violated
