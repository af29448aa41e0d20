"""The evenly spaced steps that a file's times lie on, or are resampled onto."""

import math
from collections.abc import Sequence
from datetime import timedelta
from fractions import Fraction

import numpy as np
from attrs import frozen

from stlgo.helpers.disk import FileError
from stlgo.helpers.lengths import (
    SECONDS,
    Length,
    amount_of,
    exact_length,
    likely_units,
    round_length,
    seconds_in,
    show_length,
)
from stlgo.helpers.offers import Offer, offer

from ..accounts import Account, Untried
from ..cells.times import as_numbers
from ..options import Options
from . import spacings
from .spacings import ENOUGH_GAPS, Spacing, off_whole
from .streams import SLACK, Stream, coarsest_step, step_at_or_after

_NEAR = 0.1
"""How far from a step that was asked for, in steps, all times may be and still be snapped to it."""
_NANOSECONDS_SINCE_1970 = 10**18
_FEW_CELLS, _MOST_CELLS_A_SAMPLE = 2_000_000, 100
"""A made-up grid may have so many steps × agents, or else so many for each sample of the file."""


@frozen
class Grid:
    """Times are origin + step × 0, 1, …. Steps between dates are in microseconds, or months."""

    origin: np.generic
    step: float
    steps: int
    unit: Fraction | None
    """The seconds in one unit of the times."""
    resampled: bool
    is_made_up: bool = False
    """Whether the stamps are irregular, so that the step is the reader's choice."""

    @property
    def step_length(self) -> timedelta | None:
        microseconds = (self.unit or 0) * Fraction(self.step) * 10**6
        return timedelta(microseconds=round(microseconds)) if 0.999 < microseconds < 1e17 else None

    def position(self, times: np.ndarray) -> np.ndarray:
        """Each time in steps from the origin: a whole number, unless resampling."""
        origin = np.asarray(self.origin)
        if _is_dated(origin):
            times = times.astype(origin.dtype)
        position = as_numbers(times - origin) / self.step
        return np.asarray(position if self.resampled else np.rint(position))

    def times(self) -> np.ndarray:
        origin, offsets = np.asarray(self.origin), np.arange(self.steps) * self.step
        if _is_dated(origin) or (origin.dtype.kind == "i" and self.step > 1e4):
            offsets = np.rint(offsets).astype((origin - origin).dtype)
        times, digits = np.asarray(origin + offsets), 5 - math.floor(math.log10(self.step))
        return times.round(digits) if times.dtype.kind == "f" else times

    def in_steps(self, length: Length, flag: str) -> float:
        return _in_time_units(length, flag, self.unit, _is_dated(self.origin)) / self.step

    def show(self, steps: float) -> str:
        """So many steps, as --step would take them."""
        return show_length(steps * self.step, self.unit)

    def exactly(self, steps: float) -> str:
        """So many steps as a length with all its digits, which then cannot drift off the times."""
        return exact_length(steps * self.step, self.unit)


class Timeline:
    """All the times of a table and its edges, from which the grid is found."""

    def __init__(
        self,
        columns: Sequence[np.ndarray],
        stated_unit: Fraction | None,
        options: Options,
        source: str,
        account: Account,
    ) -> None:
        self.options, self.source, self.account = options, source, account
        columns = [column for column in columns if len(column)] or [np.zeros(1, np.int64)]
        if len({column.dtype.kind.replace("f", "i") for column in columns}) > 1:
            raise FileError(
                f"{source} and its edges spell time differently: use dates in all, or numbers"
            )
        self.times = np.unique(np.concatenate(columns))
        self.offsets = as_numbers(self.times - self.times[0])
        self.unit = self._unit(stated_unit)

    def grid(
        self, spacing: Spacing | None, streams: Sequence[Stream] = (), agents: int = 1
    ) -> Grid:
        """The grid for these times. `spacing` is that of the samples, and None for edges alone."""
        self._check_units(spacing)
        if self.options.step is None and (monthly := self._monthly()):
            return monthly
        is_made_up = False
        if self.options.step is None:
            if (own := self._own_step(spacing)) is not None:
                step = self._in_whole_seconds(own)
            else:
                step, is_made_up = self._made_up_step(spacing, streams, agents), True
            resampled = is_made_up
        else:
            step = _in_time_units(self.options.step, "--step", self.unit, _is_dated(self.times))
            resampled = not self._snaps_to(step, spacing)
        span = float(self.offsets[-1]) / step
        last = math.ceil(span - SLACK) if resampled else round(span)
        grid = Grid(
            self.times[0], _whole_if_possible(step), last + 1, self.unit, resampled, is_made_up
        )
        if last and self.options.time_unit and grid.step_length is None:
            raise FileError(
                f"{self.source}: a step of {grid.show(1)} is out of range: check --time-unit"
            )
        return grid

    def _unit(self, stated: Fraction | None) -> Fraction | None:
        """The seconds in one unit of the times, or None if nothing says. `stated` is the file's
        own."""
        if _is_dated(self.times):
            return SECONDS["us"]
        if self.options.time_unit:
            unit, why = seconds_in(self.options.time_unit), "--time-unit"
        elif stated:
            unit, why = stated, "the file"
        elif self.times[0] >= _NANOSECONDS_SINCE_1970:
            unit, why = SECONDS["ns"], "their size"
        else:
            return None
        self.account.note(self.source, "time", f"the times count {show_length(1, unit)}, by {why}")
        return unit

    def _check_units(self, spacing: Spacing | None) -> None:
        for flag, length in ("--step", self.options.step), ("--hold", self.options.hold):
            if self.unit is None and length is not None and amount_of(length, flag).in_seconds:
                own = spacing or spacings.spacing_of(np.diff(self.offsets))
                units = likely_units(float(self.times[0]), own.typical if own else 1)
                raise FileError(f"{flag} has a unit, but the times have none", *units)

    def _monthly(self) -> Grid | None:
        """A grid of months, if the times are unevenly spaced first days of months. Else None."""
        if self.times.dtype.kind != "M" or len(np.unique(np.diff(self.offsets))) < 2:
            return None
        months = self.times.astype("datetime64[M]")
        if (months != self.times).any():
            return None
        offsets = as_numbers(months - months[0])
        step = int(np.gcd.reduce(offsets))
        self.account.note(self.source, "steps", f"a step is {step} of the calendar's months")
        return Grid(months[0], step, int(offsets[-1]) // step + 1, None, resampled=False)

    def _own_step(self, spacing: Spacing | None) -> float | None:
        """The common divisor, or a step to snap to. None if the stamps are irregular."""
        offsets, gaps = self.offsets, np.diff(self.offsets)
        noise = 0.0
        if offsets.dtype.kind == "f":
            coarsest = np.spacing(np.abs(self.times).max())
            noise = max(8 * coarsest, 1e-9 * gaps.max(initial=0), 1e-15)
        exact = spacings.exact_step(offsets, noise)
        step = spacings.float_step(offsets, noise) or exact
        own = spacing or spacings.spacing_of(gaps)
        if own and (step is None or _is_too_fine(step, own, 3)):
            snapped = spacings.snapped_step(offsets, own, exact or noise)
            if snapped and (spacing or spacings.is_only_rounded(offsets, snapped, exact or noise)):
                step = snapped
        if step is None or (spacing and _is_too_fine(step, spacing, 2)):
            return None
        if off_whole(offsets / step) * step > max(noise, SLACK * step):
            return self._snapped(step, exact or noise)
        if spacing and round(spacing.typical / step) > 1 and not self.options.lets_samples_last:
            told = (
                f"it has steps of {self._show(step)}, but an agent's samples are typically "
                f"{self._show(spacing.typical)} apart. They are absent in between"
            )
            filling = offer("to fill in", between="hold")
            effect = "leaves agents absent between their samples"
            self.account.record(
                Untried(self.source, "steps", told, True, (filling,), effect=effect)
            )
        return step

    def _made_up_step(
        self, spacing: Spacing | None, streams: Sequence[Stream], agents: int
    ) -> float:
        """The coarsest round step at which each sample has a step of its own."""
        spacing = spacing or spacings.spacing_of(np.diff(self.offsets))
        assert spacing is not None  # a single time is on any grid
        samples = sum(len(each.samples.row) for each in streams)
        most_cells = max(_FEW_CELLS, _MOST_CELLS_A_SAMPLE * samples)
        shortest = float(self.offsets[-1]) * agents / most_cells
        since_start = [
            each._replace(times=as_numbers(each.times - self.times[0])) for each in streams
        ]
        since_start = since_start or [Stream.of_one(self.offsets)]
        longest = 2 * spacing.typical
        if (hold := self.options.hold) is not None:  # or a sample would be gone before its step
            longest = min(longest, _in_time_units(hold, "--hold", self.unit, _is_dated(self.times)))
        step = coarsest_step(since_start, longest, shortest, self.unit) or 0
        step = max(step, spacings.exact_step(self.offsets, 0) or 0)
        if step < shortest:
            fitting = round_length(max(spacing.typical, 2.5 * shortest), self.unit)
            finest = round_length(2.5 * shortest, self.unit)
            raise FileError(
                f"{self.source} is sampled irregularly, with some samples only "
                f"{self._show(spacing.least)} apart in a run of {self._show(self.offsets[-1])}. "
                "Steps that keep them all would make a trace far larger than the file",
                *(self._holding("to resample", each) for each in dict.fromkeys([fitting, finest])),
            )
        position = self.offsets / step
        moved = show_length((step_at_or_after(position) - position).max() * step, self.unit, 2)
        effect = f"moves irregular stamps up to {moved} later"
        told = f"steps of {self._show(step)} give each sample its own, which {effect}"
        self.account.record(Untried(self.source, "steps", told, effect=effect))
        return step

    def _in_whole_seconds(self, step: float) -> float:
        """The step as whole seconds, if near: decimals of a day only come near 10 minutes."""
        if self.unit is None or self.unit <= 1:
            return step
        seconds = round(step * self.unit)
        if not seconds:
            return step
        whole = float(seconds / self.unit)
        is_near = math.isclose(whole, step, rel_tol=1e-3)
        return whole if is_near and spacings.is_only_rounded(self.offsets, whole, 0) else step

    def _snapped(self, step: float, resolution: float) -> float:
        """The simplest step near this one. The account is told that the times move to it."""
        step = spacings.simplest(step, self.offsets, resolution)
        if spacings.is_only_rounded(self.offsets, step, resolution):
            self.account.note(self.source, "steps", self._snapping(step))
        else:
            rival = self._holding("to take the latest sample before each step", step)
            pin = offer(step=exact_length(step, self.unit))
            self.account.guess(self.source, "steps", self._snapping(step), rival, pin=pin)
        return step

    def _snaps_to(self, step: float, spacing: Spacing | None) -> bool:
        """Whether the times move to the nearest step, which a slightly late one would miss."""
        if (
            self.options.hold is not None
            or self.options.between
            or spacing is None
            or spacing.least <= step / 2
        ):
            return False
        is_near = SLACK < off_whole(self.offsets / step) <= _NEAR
        if is_near:
            self.account.note(self.source, "steps", self._snapping(step))
        return is_near

    def _show(self, length: float) -> str:
        return show_length(length, self.unit)

    def _snapping(self, step: float) -> str:
        moved = show_length(off_whole(self.offsets / step) * step, self.unit, 2)
        return f"the times are moved by up to {moved} to the nearest step of {self._show(step)}"

    def _holding(self, when: str, step: float) -> Offer:
        return offer(
            when, step=exact_length(step, self.unit), between=self.options.between or "hold"
        )


def _is_too_fine(step: float, spacing: Spacing, factor: int) -> bool:
    """Whether samples are so many steps apart or more, on evidence that is more than chance."""
    apart = round(spacing.typical / step)
    return apart >= factor and max(apart, spacing.gaps) >= ENOUGH_GAPS


def _is_dated(times: np.ndarray | np.generic) -> bool:
    return times.dtype.kind in "mM"


def _whole_if_possible(length: float) -> float:
    return int(length) if length == int(length) and length < 4e18 else length


def _in_time_units(length: Length, flag: str, unit: Fraction | None, dated: bool) -> float:
    """A --step or --hold, in the units that the times count."""
    size, in_seconds = amount_of(length, flag)
    if in_seconds and unit:
        size /= unit
    elif dated:
        raise FileError(f"the times are dates, so {flag} needs a unit, as in {flag} {length}s")
    if not 0 <= size < 4e18 or (flag == "--step" and size < (1 if dated else 1e-30)):
        raise FileError(f"{flag} must be a finite length above 0")
    return float(size)
