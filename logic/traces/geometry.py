"""Points, and the distances and angles between them."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ..errors import TraceError
from ..limits import check_edges
from .arrays import first_true, with_gaps, without_gaps

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""

_PAIRS_AT_A_TIME = 1 << 16
_BYTES_AN_EDGE_OF_ALL_PAIRS = 48  # measured, with one evaluation
FARTHEST = 1e140  # squares of coordinates, and of the gaps between steps, stay finite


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
    limits = (90, 360) if geographic else (FARTHEST,) * points.shape[2]
    by_axis = (np.abs(points[..., at]) <= limit for at, limit in enumerate(limits))
    usable = reduce(np.logical_and, by_axis, everyone)  # `all` is slow along so short an axis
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


def error_of_place(errors: Sequence[ArrayLike], geographic: bool = False) -> np.ndarray:
    """How far a point may be from its place, if each of its coordinates may be off by so much."""
    metres_a_unit = np.radians(EARTH_RADIUS) if geographic else 1
    along_axes = [np.asarray(error, float) for error in errors]
    return np.asarray(reduce(np.hypot, along_axes, np.zeros(())) * metres_a_unit)


def count_pairs(here: np.ndarray) -> int:
    """How many ordered pairs of agents are present together, over all steps."""
    crowds = np.count_nonzero(here, axis=1)
    return int((crowds * (crowds - 1)).sum())


def all_pairs(
    points: np.ndarray, here: np.ndarray, geographic: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sites at both ends of each ordered pair, sorted, and its distance.

    It fills its arrays a piece at a time, to save memory.
    """
    total = count_pairs(here)
    check_edges(total, _BYTES_AN_EDGE_OF_ALL_PAIRS)
    tails, heads, distance = np.empty(total, np.intp), np.empty(total, np.intp), np.empty(total)
    flat, sites, agents = (
        points.reshape(here.size, points.shape[2]),
        np.flatnonzero(here),
        max(here.shape[1], 1),
    )
    stride, done = max(1, _PAIRS_AT_A_TIME // agents), 0
    for first in range(0, len(sites), stride):
        some = sites[first : first + stride]
        steps, own = np.divmod(some, agents)
        others = here[steps]
        others[np.arange(len(some)), own] = False
        row, column = others.nonzero()
        piece, done = slice(done, done + len(row)), done + len(row)
        tails[piece], heads[piece] = some[row], steps[row] * agents + column
        distance[piece] = distances(flat, tails[piece], heads[piece], geographic)
    return tails, heads, distance


def distances(
    flat: np.ndarray, tails: np.ndarray, heads: np.ndarray, geographic: bool
) -> np.ndarray:
    """Between these pairs of sites, where `flat` has a row of coordinates for each site."""
    straight: np.ndarray = np.zeros(len(tails))
    for at, axis in enumerate(flat.T):
        apart = axis.take(heads) - axis.take(tails)
        straight = np.hypot(straight, apart, out=straight) if at else np.abs(apart, out=apart)
    if not geographic:
        return straight
    return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(straight / (2 * EARTH_RADIUS), 1)))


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
