"""Positions for a picture, where no formula needed them and so they were not read."""

import os
import warnings
from collections.abc import Sequence

import numpy as np
from attrs import evolve

from ..helpers.positions import positions_in
from ..logic import StlgoError, Trace
from .options import FileOptions


def positions_for(trace: Trace, files: Sequence[str], reader: FileOptions) -> np.ndarray | None:
    """The agents' positions, read from the files again if the trace lacks them; or None.

    They are read apart, so that their gaps change no verdict. A pipe cannot be read again.
    """
    positions = positions_in(trace, reader.options.position)
    if positions is not None or not all(map(os.path.isfile, files)):
        return positions
    lenient = FileOptions(evolve(reader.options, graphs={}, uses=None, missing="unknown"))
    try:
        with warnings.catch_warnings(action="ignore"):
            whole = lenient(files if files[1:] else files[0])
    except StlgoError:
        return None
    is_aligned = whole.ids == trace.ids and np.array_equal(whole.times, trace.times)
    return positions_in(whole, reader.options.position) if is_aligned else None
