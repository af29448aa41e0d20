"""What `radius:R`, `distance` and `nearest:K` say: who is near whom, given the positions."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...helpers.disk import FileError
from ...helpers.wording import in_natural_order
from ...logic import AgentId, Graph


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
        ids: Iterable[AgentId],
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
        # Of two equally near, the first is taken. That must not depend on how a file lists them.
        columns = {str(id): column for column, id in enumerate(ids)}
        order = np.array([columns[id] for id in in_natural_order(columns)], np.intp)
        here = None if present is None else present[:, order]
        graph = Graph.nearest(points[:, order], self.nearest, present=here, geographic=geographic)
        if (np.diff(order) > 0).all():
            return graph
        steps, sources = np.divmod(graph.tails, graph.agents)
        ends = order[sources], order[graph.heads % graph.agents]
        return Graph.from_edges(steps, *ends, graph.weights, steps=graph.steps, agents=graph.agents)


def error_of_positions(graph: str) -> str:
    """The refusal of an error for a graph that follows from the agents' positions."""
    return f"the graph {graph!r} takes its error from the positions: give --error for x and for y"
