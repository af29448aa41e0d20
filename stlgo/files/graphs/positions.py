"""Graphs that follow from where the agents are: `radius:R`, `nearest:K` and `distance`."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
from attrs import frozen

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer

from ...logic import Graph
from ...logic.traces.geometry import error_of_place
from ..accounts import Account
from ..cells.signals import as_a_gap
from ..layouts.axes import LATITUDE, LONGITUDE, is_called
from ..names import plain, unit_in
from ..options import Options
from ..traces import Parts
from .nearness import Nearness

_AS_LENGTHS = offer("if the positions are lengths", coordinates="flat")


@frozen
class Positions:
    """The signals that say where the agents are."""

    parts: Parts
    axes: Sequence[str]
    units: Mapping[str, str]
    options: Options
    source: str
    account: Account

    def graph(self, name: str, nearness: Nearness) -> Callable[[], Graph]:
        """To be built on first use."""
        degrees = self._in_degrees()
        axes = degrees or self.axes
        if degrees:
            told = (
                f"in metres on the globe, from the latitude {axes[0]} and the longitude {axes[1]}"
            )
        else:
            told = f"along straight lines, in the units of {', '.join(axes)}"
            self._remark_on_degrees(nearness.radius)
        self.account.note(self.source, "graph", f"{name} has distances {told}")
        points = np.stack([self.parts.signals[axis] for axis in axes], axis=-1)
        points.flags.writeable = False  # so that a graph need not copy them
        error = error_of_place([self.parts.errors.get(axis, 0.0) for axis in axes], bool(degrees))
        ids, present = self.parts.ids, self.parts.present
        return partial(nearness.graph, ids, points, error, present, bool(degrees))

    def _values(self, axis: str) -> np.ndarray:
        signal = self.parts.signals.get(axis)
        if signal is None or signal.dtype.kind not in "fiu":
            raise FileError(f"the position {axis!r} is no column of numbers: check --position")
        return np.asarray(signal[self.parts.present])

    def _in_degrees(self) -> list[str]:
        """Latitude and longitude, if that is what the axes are."""
        axes, told = list(self.axes), self.options.coordinates
        north = [n for n in axes if is_called(n, LATITUDE) or self.units.get(n) == "degrees_north"]
        east = [n for n in axes if is_called(n, LONGITUDE) or self.units.get(n) == "degrees_east"]
        values = {axis: self._values(axis) for axis in axes}
        if told == "flat" or not (told or north or (east and len(axes) == 2)):
            return []
        if told:
            axes = axes if told == "latlon" else [*axes[1::-1], *axes[2:]]
        else:
            others = [axis for axis in axes if axis not in (*north, *east)]
            axes = [*north, *east, *others] if north else [*others, *east]
        if len(axes) < 2 or (len(axes) > 2 and self.options.position):
            problem = f"{self.source}: degrees are a latitude and a longitude"
            if axes[1:]:
                raise FileError(problem, offer(position=axes[:2]))
            raise FileError(f"{problem}: name both with --position")
        for axis, most in zip(axes, (90, 360), strict=False):
            if (outside := np.abs(values[axis]) > most).any():
                return self._out_of_range(axis, outside)
        return axes[:2]

    def _out_of_range(self, axis: str, outside: np.ndarray) -> list[str]:
        value = self._values(axis)[outside.argmax()]
        problem = f"{axis} has {value:g}, which is no latitude or longitude in degrees"
        is_sure = self.options.coordinates or plain(axis) in ("lat", "latitude", "lon", "longitude")
        if is_sure or outside.mean() < 0.5:
            raise FileError(f"{self.source}: {problem}", as_a_gap(f"{value:g}"), _AS_LENGTHS)
        told = f"{problem}, so it is read as a length"
        self.account.guess(self.source, "graph", told, pin=_AS_LENGTHS)
        return []

    def _remark_on_degrees(self, radius: float) -> None:
        """Degrees lie in a small patch far from 0, which a radius in metres covers many times."""
        axes = [self._values(axis) for axis in self.axes[:2]]
        if self.options.coordinates or len(axes) < 2 or not len(axes[0]):
            return
        ends = np.array([(axis.min(), axis.max()) for axis in axes])
        farthest, span = np.abs(ends).max(axis=1), float(np.hypot(*np.ptp(ends, axis=1)))
        if not (span and farthest.min() <= 90 and farthest.max() <= 360):
            return
        is_a_patch = span < min(2, farthest.max() / 10, radius)
        is_unlike_a_sketch = 3 * span < farthest.max() or any((x != x.round(2)).any() for x in axes)
        is_dwarfed = 20 * span < radius < np.inf and is_unlike_a_sketch
        is_marked = all(re.match("deg|°", self.units.get(n) or unit_in(n)) for n in self.axes[:2])
        if is_a_patch or is_dwarfed or is_marked:
            orders = [
                order for order, first in (("latlon", 0), ("lonlat", 1)) if farthest[first] <= 90
            ]
            self.account.guess(
                self.source,
                "graph",
                f"{' and '.join(self.axes[:2])} are read as lengths, though they look like degrees "
                "of latitude and longitude",
                *(offer("for those", coordinates=order) for order in orders),
                pin=_AS_LENGTHS,
            )
