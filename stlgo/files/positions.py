"""Graphs that follow from where the agents are: `radius:R` and `distance`."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..logic import Graph, Trace
from .disk import FileError
from .tables import plain

_LATITUDE, _LONGITUDE = ("latitude", "lat"), ("longitude", "lon", "lng", "long")


def position_columns(names: Sequence[str], given: Sequence[str] | None, source: str) -> list[str]:
    """The given ones, or else the usual ones. Latitude comes first, if there is one."""

    def among(*usual: str) -> list[str]:
        return [name for name in names if plain(name) in usual]

    if given:
        return sorted(given, key=lambda name: plain(name) not in _LATITUDE)
    if len(flat := among("x") + among("y")) == 2:
        return flat + among("z")
    if len(globe := among(*_LATITUDE) + among(*_LONGITUDE)) == 2:
        return globe
    raise FileError(
        f"{source}: a radius graph needs x and y, or latitude and longitude: give --position"
    )


def nearness(trace: Trace, axes: Sequence[str], radius: float) -> Callable[[], Graph]:
    """The graph, to be built on first use."""
    for axis in axes:
        if axis not in trace.signals or trace.signals[axis].dtype.kind != "f":
            raise FileError(f"the position {axis!r} is no column of numbers: check --position")
    geographic = plain(axes[0]) in _LATITUDE
    positions = np.stack([trace.signals[axis] for axis in axes], axis=-1)
    return partial(Graph.radius, positions, radius, present=trace.present, geographic=geographic)
