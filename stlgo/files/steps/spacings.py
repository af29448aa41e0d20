"""The step that a file's times share: exactly, or but for rounding and jitter."""

from typing import NamedTuple

import numpy as np

_ROUNDING = 0.02
"""How far off the grid, in steps, a time may be and still pass for rounded."""
_JITTER = 0.15
"""How early or late, in steps, a time may be, once there are enough to show the grid."""
ENOUGH_GAPS = 10


class Spacing(NamedTuple):
    """The median and least time between an agent's samples, and how many such `gaps` there are."""

    typical: float
    least: float
    gaps: int


def spacing_of(gaps: np.ndarray) -> Spacing | None:
    gaps = gaps[gaps > 0]  # a copy, which may be reordered
    if not len(gaps):
        return None
    middle = (len(gaps) - 1) // 2
    gaps.partition(middle)
    return Spacing(gaps[middle].item(), gaps.min().item(), len(gaps))


def exact_step(offsets: np.ndarray, noise: float) -> float | None:
    """The greatest common divisor of whole numbers or decimals. `offsets` rise from 0."""
    if offsets.dtype.kind != "f":
        return int(np.gcd.reduce(offsets)) or 1
    gaps = np.diff(offsets)
    if not (gaps > noise).any():
        return 1.0
    for scale in 10 ** np.arange(10):
        scaled = offsets * scale
        if scaled[-1] < 1e15 and off_whole(scaled) < 1e-3 <= gaps[gaps > noise].min() * scale:
            return float(max(np.gcd.reduce(np.rint(scaled).astype(np.int64)), 1) / scale)
    return None


def float_step(offsets: np.ndarray, noise: float) -> float | None:
    """A step that floats cannot hold, such as a thirtieth: the least gap, or a part of it."""
    gaps = np.diff(offsets)
    if offsets.dtype.kind != "f" or not (gaps > noise).any():
        return None
    least = gaps[gaps > noise].min()
    for guess in least / np.arange(1, 11):
        step = float(offsets[-1] / np.rint(gaps / guess).sum())
        if off_whole(offsets / step) <= _ROUNDING * step / least:
            return float(f"{step:.12g}")
    return None


def snapped_step(offsets: np.ndarray, spacing: Spacing, resolution: float) -> float | None:
    """A step near the typical gap, if every time is close to one and no agent has two there."""
    gaps, step = np.diff(offsets), float(spacing.typical)
    for longest in 2, np.inf:  # the short gaps first, so that the long ones are counted rightly
        counts = np.rint(gaps / step)
        if len(offsets) < 4 or not counts[counts <= longest].any():
            return None
        step = gaps[counts <= longest].sum() / counts[counts <= longest].sum()
    numbers = np.r_[0, counts.cumsum()]
    step = float(np.polyfit(numbers, offsets.astype(float), 1)[0])
    allowed = 2 * _ROUNDING * step
    if np.count_nonzero(counts) >= ENOUGH_GAPS:
        allowed = max(2 * _JITTER * step, min(1.2 * resolution, 0.4 * step))
    fits = np.ptp(offsets - numbers * step) <= allowed and spacing.least > step / 2
    return step if fits else None


def simplest(step: float, offsets: np.ndarray, resolution: float) -> float:
    """The step or rate with the fewest digits that fits the times about as well."""
    numbers = np.rint(offsets / step)
    allowed = max(1.5 * np.ptp(offsets - numbers * step), 1.001 * resolution, 1e-3 * step)
    for digits in range(1, 12):
        for simple in float(f"{step:.{digits}g}"), 1 / float(f"{1 / step:.{digits}g}"):
            if np.ptp(offsets - numbers * simple) <= min(allowed, 0.45 * step):
                return simple
    return step


def is_only_rounded(offsets: np.ndarray, step: float, resolution: float) -> bool:
    """Whether snapping moves no time farther than rounding may have, and merges none."""
    is_near = off_whole(offsets / step) <= max(_ROUNDING, 1.001 * resolution / step)
    return is_near and bool(np.diff(np.rint(offsets / step)).all())


def off_whole(values: np.ndarray) -> float:
    """The farthest that any value is from a whole number: 0.25 for 1.0 and 2.75."""
    return float(np.abs(values - np.rint(values)).max())
