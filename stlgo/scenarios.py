"""The paper's two environments and its three families of formulas."""

from functools import partial
from itertools import cycle, islice

import numpy as np

from .logic import Formula, Graph, Local, StlgoError, System, Trace, signal
from .logic.formulas import building as b
from .logic.limits import check_cells

__all__ = [
    "PAPER_SEEDS",
    "alternating",
    "bidirectional",
    "dubins",
    "reachability",
    "satellites",
    "sphere",
]

PAPER_SEEDS = range(100, 200)
"""The seeds of the paper's hundred runs."""


def _generator(agents: int, horizon: int, seed: int) -> np.random.RandomState:
    if agents < 1 or horizon < 0 or not 0 <= seed < 2**32:
        raise StlgoError(
            "a scenario needs agents >= 1, horizon >= 0 and a seed from 0 to 2**32 - 1"
        )
    check_cells(horizon + 1, agents)
    return np.random.RandomState(seed)


def dubins(agents: int = 100, horizon: int = 50, seed: int = 100) -> Trace:
    """Cars that turn and drive at random in [-50,50]², over horizon + 1 steps.

    Signals: x, y, theta, and goal = 10 - the distance to (5,5).
    Graphs: dist (all pairs), comm (within 7), sense (within 5, and within π/4 of the heading).
    """
    random = _generator(agents, horizon, seed)
    states = [random.uniform([-50, -50, 0], [50, 50, 2 * np.pi], (agents, 3))]
    for _ in range(horizon):
        x, y, theta = states[-1].T
        speed = random.uniform(0, 10, agents)
        theta = (theta + random.uniform(-np.pi / 4, np.pi / 4, agents)) % (2 * np.pi)
        x, y = np.clip([x + speed * np.cos(theta), y + speed * np.sin(theta)], -50, 50)
        states.append(np.stack([x, y, theta], axis=-1))
    x, y, theta = np.moveaxis(np.array(states), -1, 0)
    positions = np.stack([x, y], axis=-1)
    return Trace(
        {"x": x, "y": y, "theta": theta, "goal": 10 - np.hypot(x - 5, y - 5)},
        {
            "dist": partial(Graph.distances, positions),
            "comm": partial(_in_range, positions, 7),
            "sense": partial(_in_sight, positions, theta, 5),
        },
    )


def sphere(stations: int = 14, satellites: int = 6, horizon: int = 50, seed: int = 100) -> Trace:
    """Stations that walk on a sphere of radius 10, and satellites that drift at 20 to 30.

    Signals: x, y, z, kind, and goal = 10 - the distance to the z axis.
    Graphs: dist (all pairs), comm (within 20), sense (within 15). The paper gives these agents no
    heading, so they sense all around; they start uniformly in their two angles.
    """
    agents = stations + satellites if min(stations, satellites) >= 0 else 0
    random = _generator(agents, horizon, seed)
    free = np.arange(agents) >= stations

    def walk(start: np.ndarray, stride: np.ndarray) -> np.ndarray:
        moves = random.uniform(-stride, stride, (horizon, agents))
        return np.cumsum(np.vstack([start, moves]), axis=0)

    turn = np.where(free, np.pi / 100, np.pi / 8)
    polar = walk(random.uniform(0, np.pi, agents), turn)
    azimuth = walk(random.uniform(0, 2 * np.pi, agents), turn)
    radius = walk(np.where(free, random.uniform(20, 30, agents), 10), np.where(free, 0.1, 0))
    return _in_space(radius, polar, azimuth, np.where(free, "satellite", "station"))


def satellites(agents: int = 5, horizon: int = 50, seed: int = 100) -> Trace:
    """A reconstruction of the runs behind the paper's 3D rows, with the signals of `sphere`.

    It follows the authors' code, where that differs from their text: the satellites have graphs of
    their own, and each step is of up to π/10 in each angle, and 0.5 in a radius of 20 to 30.
    """
    random = _generator(agents, horizon, seed)
    polar = np.arccos(random.uniform(-1, 1, agents))  # so that all directions are alike
    states = [(random.uniform(20, 30, agents), polar, random.uniform(0, 2 * np.pi, agents))]
    for _ in range(horizon):
        moves = random.uniform(-1, 1, (3, agents)) * [[0.5], [np.pi / 10], [np.pi / 10]]
        radius, polar, azimuth = states[-1] + moves
        states.append((np.clip(radius, 20, 30), polar, azimuth))
    radius, polar, azimuth = np.moveaxis(np.array(states), 1, 0)
    return _in_space(radius, polar, azimuth, np.full(agents, "satellite"))


def _in_space(
    radius: np.ndarray, polar: np.ndarray, azimuth: np.ndarray, kind: np.ndarray
) -> Trace:
    """A trace from spherical coordinates, with its graphs of distance, communication
    and sensing."""
    ring, z = radius * np.sin(polar), radius * np.cos(polar)
    x, y = ring * np.cos(azimuth), ring * np.sin(azimuth)
    positions = np.stack([x, y, z], axis=-1)
    return Trace(
        {
            "x": x,
            "y": y,
            "z": z,
            "kind": np.broadcast_to(kind, x.shape),
            "goal": 10 - np.hypot(x, y),
        },
        {
            "dist": partial(Graph.distances, positions),
            "comm": partial(_in_range, positions, 20),
            "sense": partial(_in_range, positions, 15),
        },
    )


def _in_range(positions: np.ndarray, radius: float) -> Graph:
    return Graph.radius(positions, radius).unweighted()


def _in_sight(positions: np.ndarray, heading: np.ndarray, radius: float) -> Graph:
    return Graph.field_of_view(positions, heading, radius, np.pi / 4).unweighted()


_GOAL = signal("goal") >= 0


def _someone_soon(p: Formula[Local]) -> Formula[System]:
    return b.exists(b.eventually(p, 0, 10))


def reachability(depth: int, *, as_published: bool = False) -> Formula[System]:
    """φ^r-in: a chain of depth + 1 sensing edges leads in from an agent at the goal.

    The published table was computed along outgoing edges: `as_published` does the same.
    """
    hop, p = b.outgoing if as_published else b.incoming, _GOAL
    for _ in range(depth + 1):
        p = hop(p, "sense", 1, 4)
    return _someone_soon(p)


def bidirectional(depth: int) -> Formula[System]:
    """φ^bi-dir: such chains lead both out and in, over sensing or communication."""
    out = into = _GOAL
    for _ in range(depth + 1):
        out, into = (
            b.outgoing(out, ("sense", "comm"), 1, 2),
            b.incoming(into, ("sense", "comm"), 1, 2),
        )
    return _someone_soon(out & into)


def alternating(depth: int, *, window: int = 10, reconstructed: bool = False) -> Formula[System]:
    """φ^r-sp: eventually-in and always-out in turn, over the three graphs in turn.

    The paper does not give the inner windows, so `window` is this project's choice.
    `reconstructed` follows the authors' code, and is meant for `satellites`: it has depth + 1
    layers, each over any of the three graphs, and a bare `exists` outside.
    """
    p, graphs = _GOAL, ("dist", "sense", "comm")
    layers = [graphs] * (depth + 1) if reconstructed else islice(cycle(zip(graphs)), depth)
    for level, graph in enumerate(layers):
        when, hop = (b.always, b.outgoing) if level % 2 else (b.eventually, b.incoming)
        p = when(hop(p, graph, 1, 20, within=(0, 20)), 0, window)
    return b.exists(p) if reconstructed else _someone_soon(p)
