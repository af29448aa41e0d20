"""`stlgo check --report`"""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

from ..files.accounts import first_of
from ..replays import replay
from ..results.evaluation import Result
from .options import FileOptions
from .positions import positions_for

K = TypeVar("K")


def write_replay(
    results: Mapping[str, Result[K]], files: Sequence[str], reader: FileOptions, path: str
) -> None:
    trace = next(iter(results.values())).trace
    positions = positions_for(trace, files, reader)
    points = None if positions is None else np.dstack(list(positions))
    replay(results, title=first_of(files), positions=points).save(path)
