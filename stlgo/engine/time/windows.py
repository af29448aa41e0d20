"""A monoid's windows over the future of a whole signal."""

import numpy as np

from ..values.monoids import ArrayMonoid
from ..values.records import padded


def window(monoid: ArrayMonoid[np.ndarray], signal: np.ndarray, lo: int, hi: float) -> np.ndarray:
    """At each t, the monoid's fold of signal[t+lo … t+hi], cut at the end of the trace."""
    ahead = signal[min(lo, len(signal)) :]
    if len(ahead):
        ahead = monoid.window(ahead, len(ahead), int(min(hi - lo + 1, len(ahead))))
    return padded(ahead, monoid.empty, len(signal)) if lo else ahead
