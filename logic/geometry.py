"""Which agents are near one another, without an agents × agents matrix."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from .arrays import first_true, with_gaps, without_gaps
from .errors import TraceError
from .limits import MAX_EDGES, check_edges

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""

_POINTS_IN_A_TREE = 20_000
_FARTHEST = 1e140  # squares of coordinates, and of the gaps between steps, stay finite


def checked_points(
    positions: ArrayLike, present: ArrayLike | None, geographic: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Cartesian positions and the presence mask, once both are known to be usable."""
    points = np.asarray(with_gaps(positions), float)
    everyone = np.ones(points.shape[:2], bool)
    here = everyone if present is None else without_gaps("present", present).astype(bool)
    if points.ndim != 3 or here.shape != points.shape[:2] or (geographic and points.shape[2] != 2):
        raise TraceError(
            f"positions must be (steps, agents, dimensions) and presence (steps, agents), but they "
            f"are {points.shape} and {here.shape}. Use np.stack([x, y], axis=-1)"
        )
    usable = (np.abs(points) <= ((90, 360) if geographic else _FARTHEST)).all(axis=2)
    if (site := first_true(here & ~usable)) is not None:
        step, agent = divmod(site, here.shape[1])
        raise TraceError(
            f"the agent at index {agent} has no usable position at step {step}: "
            f"{points[step, agent].tolist()}. Give it one, or mark it absent"
        )
    if geographic:
        latitude, longitude = np.radians(np.moveaxis(np.where(here[..., None], points, 0), 2, 0))
        ring = np.cos(latitude)
        directions = [ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)]
        points = EARTH_RADIUS * np.stack(directions, axis=-1)
    return points, here


def pairs_within(
    points: np.ndarray, here: np.ndarray, radius: float, geographic: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sites at both ends of each ordered pair within the radius, sorted, and its distance."""
    if not radius >= 0:
        raise TraceError(f"a radius is a number from 0 up, but got {radius}")
    flat = points.reshape(here.size, points.shape[2])
    pieces = [(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))]
    for one, other in _candidates(flat, here, radius):
        code = np.sort(np.r_[one * here.size + other, other * here.size + one])
        tails, heads = np.divmod(code, here.size)
        distance = np.hypot.reduce(flat[heads] - flat[tails], axis=1, initial=0.0)
        if geographic:
            distance = 2 * EARTH_RADIUS * np.arcsin(np.minimum(distance / (2 * EARTH_RADIUS), 1))
        near = distance <= radius
        pieces.append((tails[near], heads[near], distance[near]))
    tails, heads, distance = map(np.concatenate, zip(*pieces, strict=True))
    return tails, heads, distance


def _candidates(flat: np.ndarray, here: np.ndarray, radius: float) -> Iterator[np.ndarray]:
    """Unordered pairs of sites. Many steps share a tree, set apart along an extra axis."""
    from scipy.spatial import KDTree

    steps, agents = here.shape
    most = int((np.count_nonzero(here, axis=1) ** 2).sum() - np.count_nonzero(here))
    if radius == np.inf:
        check_edges(most)
    # A little too far: the tree rounds in its own way, and the caller decides exactly.
    reach = min(radius * (1 + 1e-9) + 1e-150, 1000 * _FARTHEST)
    stride = max(1, _POINTS_IN_A_TREE // max(agents, 1))

    def trees() -> Iterator[tuple[np.ndarray, KDTree]]:
        for first in range(0, steps, stride):
            sites = np.flatnonzero(here[first : first + stride]) + first * agents
            if len(sites):
                apart = (sites // agents - first) * (2 * reach + 1)
                yield sites, KDTree(np.c_[flat[sites], apart], balanced_tree=False)

    if most > MAX_EDGES:
        edges = 0
        for sites, tree in trees():
            edges += int(tree.count_neighbors(tree, reach)) - len(sites)
            check_edges(edges)
    for sites, tree in trees():
        yield sites[tree.query_pairs(reach, output_type="ndarray").T]


def in_view(
    points: np.ndarray, heading: ArrayLike, tails: np.ndarray, heads: np.ndarray, half_angle: float
) -> np.ndarray:
    """For each edge, whether its head lies within the half angle of its tail's heading."""
    facing = np.asarray(with_gaps(heading), float)
    if facing.shape == points.shape[:2] and points.shape[2] >= 2:
        angle, facing = facing, np.zeros_like(points)
        facing[..., 0], facing[..., 1] = np.cos(angle), np.sin(angle)
    if facing.shape != points.shape or not half_angle >= 0:
        raise TraceError(
            f"expected headings of shape {points.shape[:2]} or {points.shape} and a half angle "
            f"from 0 up, but got {facing.shape} and {half_angle}"
        )
    flat = points.reshape(-1, points.shape[2])
    ahead, towards = facing.reshape(flat.shape)[tails], flat[heads] - flat[tails]
    length = np.linalg.norm(ahead, axis=1, keepdims=True)
    if (edge := first_true(~(np.isfinite(length) & (length > 0)))) is not None:
        step, agent = divmod(tails[edge], points.shape[1])
        raise TraceError(f"the agent at index {agent} has no heading at step {step}: give it one")
    along = (ahead / length * towards).sum(axis=1)
    across = np.linalg.norm(towards - along[:, None] * ahead / length, axis=1)
    angle = np.arctan2(across, along + 0.0)
    return np.asarray(angle <= half_angle + 1e-12)  # the allowance is for rounding
