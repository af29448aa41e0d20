"""The evenly spaced steps that a file's times lie on, or are resampled onto."""

import math
import re
from collections.abc import Sequence
from datetime import timedelta

import numpy as np
from attrs import frozen

from ..logic.errors import unknown
from ..logic.intervals import UNITS, show_duration
from ..logic.limits import check_cells
from .disk import FileError, warn

Length = str | float | timedelta

_NOISE = 0.02
"""How far off the grid, in steps, a rounded float may be."""
_SLACK = 1e-6


@frozen
class Grid:
    """Times are origin + step × 0, 1, …. Steps between dates are in microseconds."""

    origin: np.generic
    step: float
    steps: int
    unit: timedelta | None
    resampled: bool

    def position(self, times: np.ndarray) -> np.ndarray:
        """In steps from the origin: whole numbers, unless resampling."""
        position = _offsets(times, self.origin) / self.step
        return np.asarray(position if self.resampled else np.rint(position))

    def index(self, times: np.ndarray) -> np.ndarray:
        """The first step at or after each time."""
        return np.asarray(np.ceil(self.position(times) - _SLACK).astype(np.intp))

    def times(self) -> np.ndarray:
        offsets = np.arange(self.steps) * self.step
        if self.origin.dtype.kind in "mM":
            return np.asarray(np.asarray(self.origin) + offsets.astype("timedelta64[us]"))
        times = np.asarray(np.asarray(self.origin) + offsets)
        return (
            times.round(5 - math.floor(math.log10(self.step))) if times.dtype.kind == "f" else times
        )

    @property
    def step_length(self) -> timedelta | None:
        return None if self.unit is None else self.unit * self.step

    def show(self, steps: float) -> str:
        """So many steps, as --step would take them."""
        return (
            f"{steps * self.step:.6g}"
            if self.unit is None
            else show_duration(self.unit * (steps * self.step))
        )


def _offsets(times: np.ndarray, origin: np.generic) -> np.ndarray:
    offsets = times - np.asarray(origin)
    return np.asarray(offsets.astype(np.int64) if offsets.dtype.kind == "m" else offsets)


def in_time_units(length: Length, option: str, unit: timedelta | None, dated: bool) -> float:
    """A --step or --hold, in the units that the times count."""
    if isinstance(length, str):
        found = re.fullmatch(r"\s*([0-9]{1,12}\.?[0-9]*|\.[0-9]+)\s*([a-z]*)\s*", length)
        if not found or found[2] not in ("", *UNITS) or (found[2] and float(found[1]) > 1e8):
            raise FileError(
                f"{option} {length}: write a number, or one with a unit of {', '.join(UNITS)}"
            )
        length = float(found[1]) * UNITS[found[2]] if found[2] else float(found[1])
    if isinstance(length, timedelta):
        if unit is None:
            raise FileError(f"{option} has a unit, but the times have none: give --time-unit")
        length = length / unit
    elif dated:
        raise FileError(
            f"the times are dates, so {option} needs a unit: {length:g}s, {length:g}min"
        )
    if not 0 <= length < 4e18 or (option == "--step" and not length):
        raise FileError(f"{option} must be a finite length above 0")
    return int(length) if length == int(length) else length


def grid_for(
    columns: Sequence[np.ndarray], step: Length | None, time_unit: str | None, source: str
) -> Grid:
    """The grid that covers all these times."""
    columns = [column for column in columns if len(column)] or [np.zeros(1, np.int64)]
    if len({column.dtype.kind.replace("f", "i") for column in columns}) > 1:
        raise FileError(
            f"{source} and its edges spell time differently: use dates in all, or numbers"
        )
    if time_unit not in (None, *UNITS):
        raise FileError(unknown("time unit", time_unit, UNITS))
    times = np.unique(np.concatenate(columns))
    dated = times.dtype.kind in "mM"
    unit = UNITS["us"] if dated else UNITS[time_unit] if time_unit else None
    offsets = _offsets(times, times[0])
    length = (
        _common_step(offsets, times, source)
        if step is None
        else in_time_units(step, "--step", unit, dated)
    )
    last = float(offsets[-1]) / length
    steps = 1 + (round(last) if step is None else math.ceil(last - _SLACK))
    if unit and not UNITS["us"] / unit <= length <= timedelta(days=10**6) / unit:
        raise FileError(
            f"{source}: a step of {length:g} {time_unit} is out of range: check --time-unit"
        )
    return Grid(times[0], length, steps, unit, step is not None)


def _common_step(offsets: np.ndarray, times: np.ndarray, source: str) -> float:
    """The greatest common divisor of the differences, up to rounding noise."""
    if offsets.dtype.kind != "f":
        return int(np.gcd.reduce(offsets)) or 1
    gaps = np.diff(offsets)
    real = gaps > max(8 * np.spacing(np.abs(times).max()), 1e-9 * gaps.max(initial=0), 1e-15)
    if not real.any():
        return 1.0
    for step in gaps[real].min() / np.arange(1, 11):
        step = float(offsets[-1] / np.rint(gaps / step).sum())
        if (
            np.abs(offsets / step - np.rint(offsets / step)).max()
            <= _NOISE * step / gaps[real].min()
        ):
            return float(f"{step:.12g}")
    for scale in 10 ** np.arange(10):
        if (
            offsets[-1] * scale < 1e15
            and np.abs(offsets * scale - np.rint(offsets * scale)).max()
            < 1e-3
            <= gaps[real].min() * scale
        ):
            return float(max(np.gcd.reduce(np.rint(offsets * scale).astype(np.int64)), 1) / scale)
    raise FileError(
        f"{source}: the times lie on no common grid (gaps from {gaps[real].min():.6g} to "
        f"{gaps.max():.6g}). Resample them with --step and --hold"
    )


def check_regular(
    grid: Grid, step: np.ndarray, agent: np.ndarray, ids: Sequence[str], source: str
) -> None:
    """Refuse a grid on which agents are mostly absent. The rows are sorted by agent and step."""
    same = agent[1:] == agent[:-1]
    gaps, whose = np.diff(step)[same], agent[1:][same]
    if not len(gaps):
        return
    typical = int(np.sort(gaps)[(len(gaps) - 1) // 2])
    found = (
        f"steps of {grid.show(1)}, but an agent's samples are typically {grid.show(typical)} apart"
    )
    offer = f"--step {grid.show(typical)} --hold {grid.show(4 * typical)}"
    if typical > 1 and (len(gaps) >= 10 or typical >= 10):
        raise FileError(
            f"{source} is sampled irregularly: its times need {grid.steps:,} {found}, so agents "
            f"would be "
            f"mostly absent and without neighbours. Resample with {offer}, or keep that grid with "
            f"--step {grid.show(1)}"
        )
    slow = np.flatnonzero(2 * np.bincount(whose, gaps > 1) > np.maximum(np.bincount(whose), 2))
    if typical > 1:
        warn(f"{source} has {found}. They are absent in between: to fill in, give {offer}")
    elif len(slow):
        warn(
            f"{source}: agent {ids[slow[0]]} is absent at most steps between its samples. See "
            f"--step and --hold"
        )


def occupancy(
    grid: Grid, position: np.ndarray, agent: np.ndarray, agents: int, hold: float | None
) -> np.ndarray:
    """For each step and agent, its latest row that is no older than `hold` steps; else -1."""
    check_cells(grid.steps, agents)
    rows = np.full((grid.steps, agents), -1, np.int32)
    np.maximum.at(
        rows,
        (np.ceil(position - _SLACK).astype(np.intp), agent),
        np.arange(len(agent), dtype=np.int32),
    )
    if hold is not None:
        rows = np.maximum.accumulate(rows, axis=0)
        rows[np.arange(grid.steps)[:, None] - position[rows] > hold + _SLACK] = -1
    return rows
