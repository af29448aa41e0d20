"""Which sample each agent has at each step of a grid, and what that loses.

A table of *rows* has a table's row for each step and agent, or -1 where there is none.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from attrs import frozen

from stlgo.helpers.offers import offer

from ..options import Options
from ..tables import Table
from .grids import Grid
from .streams import SLACK, Sorted, Stream, coarsest_step, step_at_or_after

_LONG_PAUSE = 5
"""A pause is long if it is so many times the usual gaps between samples."""
_ENOUGH_OWN_GAPS = 3


def dropping(some: int, of: int, things: str) -> str:
    return f"drops {some:,} of {of:,} {things}"


@frozen
class Sampling:
    """Samples on a grid. `position` is that of each of their times, in steps from the first."""

    samples: Sorted
    position: np.ndarray
    grid: Grid
    agents: int
    options: Options

    @property
    def hold(self) -> float:
        """For how many steps a sample may last."""
        given = self.options.hold
        return math.inf if given is None else self.grid.in_steps(given, "--hold")

    def on_own_steps(self) -> np.ndarray:
        """The rows, where every time is a step and no sample lasts."""
        samples, steps = self.samples, self.grid.steps
        rows = np.full(self.agents * steps, -1, np.int32)  # agent by agent, as the samples come
        at = self.position.astype(np.int32).take(samples.time)
        rows[samples.agent * np.int32(steps) + at] = samples.row
        return rows.reshape(self.agents, steps).T.astype(np.intp, "C")

    def within_a_step(self) -> np.ndarray:
        """The rows, where a step takes an agent's latest sample that is less than a step old."""
        return self._rows(self._latest_at_each_step())

    def held(self, *, before: bool = False, after: bool = True) -> np.ndarray:
        """The rows, where a step takes an agent's latest sample that `--hold` allows.

        With `before`, its first sample also stands for one typical gap earlier. Without `after`,
        its last stands for only one typical gap later.
        """
        chosen = np.maximum.accumulate(self._latest_at_each_step(), axis=0)
        if not len(self.samples.row):
            return chosen
        at, step = self.position[self.samples.time], np.arange(self.grid.steps)[:, None]
        everyone, margin = np.arange(self.agents), self._typical_gaps() - SLACK
        if before:
            first = np.searchsorted(self.samples.agent, everyone).clip(max=len(at) - 1)
            is_near = (step > at[first] - margin) & (self.samples.agent[first] == everyone)
            chosen = np.where((chosen < 0) & is_near, first, chosen)
        if not after:
            last = np.searchsorted(self.samples.agent, everyone, "right") - 1
            chosen[(step >= at[last] + margin) & (step > step_at_or_after(at[last]))] = -1
        if self.hold < math.inf:
            chosen[np.abs(step - at[chosen]) > self.hold + SLACK] = -1
        return self._rows(chosen)

    def interpolated(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The values of these rows, each moved in a straight line towards the agent's next.

        On a made-up grid the line runs between the samples' steps, so that no peak is cut.
        """
        samples, is_own = self.samples, self.samples.is_own()
        position = step_at_or_after(self.position) if self.grid.is_made_up else self.position
        at, slope = np.zeros(len(values) + 1), np.zeros(len(values) + 1)  # the last is for row -1
        at[samples.row] = position[samples.time]
        earlier, later = samples.row[:-1][is_own], samples.row[1:][is_own]
        gaps = at[later] - at[earlier]
        with np.errstate(invalid="ignore", divide="ignore"):  # of infinities, or of no gap
            slopes = (values[later] - values[earlier]) / gaps
        slope[earlier] = np.where(np.isfinite(slopes) & (gaps <= self.hold + SLACK), slopes, 0)
        age = np.arange(self.grid.steps)[:, None] - at[rows]
        placed = np.r_[values, np.nan][rows]
        return np.asarray(np.where(age > SLACK, placed + slope[rows] * age, placed))

    def _latest_at_each_step(self) -> np.ndarray:
        """For each step and agent, the number of its latest sample since the step before, or -1."""
        chosen = np.full((self.grid.steps, self.agents), -1, np.int32)
        steps = step_at_or_after(self.position)[self.samples.time]
        np.maximum.at(chosen, (steps, self.samples.agent), np.arange(len(steps), dtype=np.int32))
        return chosen

    def _rows(self, chosen: np.ndarray) -> np.ndarray:
        return np.asarray(np.r_[self.samples.row, -1][chosen])

    def _typical_gaps(self) -> np.ndarray:
        """For each agent the median of its gaps; or that of all gaps, if it has few."""
        gaps = self.samples.gaps(self.position)
        own = pd.Series(gaps[gaps > 0]).groupby(self.samples.agent[1:][gaps > 0])
        typical = np.full(self.agents, np.median(gaps[gaps > 0]) if gaps.any() else 0.0)
        medians = own.median()[own.size() >= _ENOUGH_OWN_GAPS]
        typical[medians.index] = medians
        return typical

    # What is lost

    def remark_on_slow_agents(self, table: Table, ids: Sequence[str]) -> None:
        """Warn of an agent with a lower rate than most: no sample lasts, so it is mostly absent."""
        gaps, whose = self.samples.gaps(self.position.astype(np.int32)), self.samples.agent[1:]
        are_few_long = 0 < 2 * np.count_nonzero(gaps > 1) <= np.count_nonzero(gaps)
        if are_few_long:  # of many, the grid has warned
            long, own = (np.bincount(whose, gaps > least, len(ids)) for least in (1, 0))
            if (is_slow := 2 * long > np.maximum(own, 2)).any():
                agent = f"agent {ids[int(is_slow.argmax())]}"
                table.lose(
                    "steps",
                    f"{agent} is absent at most steps between its samples",
                    f"leaves {agent} absent at most steps",
                    offer("to fill in", between="hold"),
                )

    def remark_on_late_starts(self, table: Table, present: np.ndarray) -> None:
        """Warn of agents that just miss the first step, which is at the earliest sample."""
        if len(present) > 1 and (late := np.count_nonzero(present[1] & ~present[0])):
            table.guess(
                "steps",
                f"{late:,} of {self.agents:,} agents start just after the first step, so "
                "`forall always …` leaves them out: write `always forall …`",
                offer("to have them there from the start", between="hold"),
            )

    def remark_on_vanishing(self, table: Table, present: np.ndarray, *, is_meant: bool) -> None:
        """Record that agents are absent between samples, with a warning unless that `is_meant`."""
        between = np.logical_or.accumulate(present) & np.logical_or.accumulate(present[::-1])[::-1]
        if not (vanished := np.count_nonzero(between & ~present)):
            return
        absent = f"absent at {vanished:,} of {between.sum():,} steps"
        told = f"between their first and last samples, agents are {absent}, with no neighbours"
        if self.options.hold is None:
            filling = offer("to fill in", between="hold")
        else:
            longest = math.ceil(self.samples.gaps(self.position).max())
            filling = offer("to fill in", hold=self.grid.exactly(longest))
        table.lose("steps", told, f"leaves agents {absent}", filling, is_guess=not is_meant)

    def remark_on_pauses(self, table: Table, ids: Sequence[str]) -> None:
        """Warn of an agent that is held through a long pause: it may have been anywhere."""
        gaps, whose = self.samples.gaps(self.position), self.samples.agent[1:]
        if not gaps.any():
            return
        usual = np.maximum(self._typical_gaps(), np.quantile(gaps[gaps > 0], 0.75, method="lower"))
        if (is_long := gaps > _LONG_PAUSE * usual[whose]).any():
            worst = int(np.where(is_long, gaps, 0).argmax())
            start = step_at_or_after(self.position)[self.samples.time[worst]]
            others = is_long.sum() - 1
            more = f", and so through {others:,} shorter pauses" if others else ""
            cap = self.grid.exactly(math.ceil(gaps[~is_long].max()))
            table.guess(
                "steps",
                f"agent {ids[whose[worst]]} has no sample for {self.grid.show(gaps[worst])} after "
                f"step {start}, and is kept present through that pause{more}",
                offer("to let agents be absent in long pauses", hold=cap),
            )

    def remark_on_dropped(self, table: Table, taken: Iterable[np.ndarray]) -> None:
        """Warn of the samples that are in none of `taken`, the tables of rows that signals read."""
        is_taken = np.zeros(len(table) + 1, bool)  # the last is for row -1
        for rows in taken:
            is_taken[rows] = True
        if not (dropped := int(np.count_nonzero(~is_taken[self.samples.row]))):
            return
        grid, effect = self.grid, dropping(dropped, len(self.samples.row), "samples")
        stream = Stream(self.samples, self.position * grid.step)
        finer = coarsest_step([stream], 0.99 * grid.step, grid.step / 1000, grid.unit)
        keeping = []
        if finer is not None:
            keeping = [offer("to keep them all", step=grid.exactly(finer / grid.step))]
            if not self.options.lets_samples_last:
                keeping[0] += offer(between="hold")
        table.lose("steps", f"resampling {effect}, which no formula sees", effect, *keeping)
