"""Where to draw the agents."""

from collections.abc import Sequence

import numpy as np

from ..logic import Trace


def positions_in(trace: Trace, axes: Sequence[str] | None = None) -> np.ndarray | None:
    """(2, steps, agents), if the trace has positions. `axes` may name their signals."""
    named = {name.lower(): x for name, x in trace.signals.items() if x.dtype.kind == "f"}
    chosen = [(axes[0].lower(), axes[1].lower())] if axes and len(axes) > 1 else []
    for across, up in chosen or [("x", "y"), ("longitude", "latitude"), ("lon", "lat")]:
        if across in named and up in named:
            return np.array([named[across], named[up]])
    return None
