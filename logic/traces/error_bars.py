"""Error bars: how far a sample, a weight or a position may be from the truth, to either side."""

import numpy as np
from numpy.typing import ArrayLike

from ..errors import TraceError
from .arrays import first_true, with_gaps


def half_widths(
    what: str, given: ArrayLike, shape: tuple[int, ...], is_unread: np.ndarray | None = None
) -> np.ndarray:
    """The errors of `what`, checked and of its shape. Where it `is_unread`, they may be NaN."""
    try:
        errors = np.broadcast_to(np.array(with_gaps(given), float), shape)
    except (TypeError, ValueError):
        raise TraceError(
            f"the error of {what} must be one number, or an array of numbers of shape {shape}"
        ) from None
    if is_unread is not None and np.ndim(given) and is_unread.any():
        errors = np.where(is_unread, 0.0, errors)
    if (site := first_true(~(errors >= 0))) is not None:
        index = ", ".join(map(str, np.unravel_index(site, shape)))
        place = f" at index [{index}]" if np.ndim(given) else ""
        raise TraceError(
            f"the error of {what} is {errors.flat[site]:g}{place}: give a number from 0 up"
        )
    return errors


def from_signal(samples: np.ndarray) -> np.ndarray:
    """The errors that another signal's samples give. Where it has a gap, any error is possible."""
    return np.where(np.isnan(samples), np.inf, samples) if samples.dtype.kind == "f" else samples


def ends_of(values: np.ndarray, errors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that these values may be. A gap stays a gap."""
    with np.errstate(invalid="ignore"):
        low, high = values - errors, values + errors
    if np.isinf(errors).any():  # which covers an infinite value too
        is_anything = np.isinf(errors) & ~np.isnan(values)
        return np.where(is_anything, -np.inf, low), np.where(is_anything, np.inf, high)
    return low, high
