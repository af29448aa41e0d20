"""What `radius:R`, `distance` and `nearest:K` say: who is near whom, given the positions."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from stlgo.helpers.disk import FileError

from ...logic import Graph


class Nearness(NamedTuple):
    """Within a radius; or, if `nearest` is given, among so many nearest."""

    radius: float = math.inf
    nearest: int | None = None

    @classmethod
    def read(cls, how: str) -> "Nearness":
        kind, _, number = ("radius:inf" if how == "distance" else how).partition(":")
        with suppress(ValueError):
            if kind == "radius" and float(number) >= 0:
                return cls(radius=float(number))
            if kind == "nearest" and int(number) >= 0:
                return cls(nearest=int(number))
        raise FileError(
            f"{how!r} is no graph: write radius:R, nearest:K or distance; or, for a trace in a "
            "file, file:PATH, undirected:PATH or matrix:PATH"
        )

    def graph(
        self,
        points: np.ndarray,
        error: np.ndarray | None,
        present: np.ndarray | None = None,
        geographic: bool = False,
    ) -> Graph:
        """`error` is how far each point may be from its place."""
        if self.nearest is None:
            return Graph.radius(
                points, self.radius, present=present, geographic=geographic, error=error
            )
        if error is not None and error.any():
            raise FileError(
                "who is nearest is not known if the positions have errors: use radius:R or distance"
            )
        return Graph.nearest(points, self.nearest, present=present, geographic=geographic)


def error_of_positions(graph: str) -> str:
    """The refusal of an error for a graph that follows from the agents' positions."""
    return f"the graph {graph!r} takes its error from the positions: give --error for x and for y"
