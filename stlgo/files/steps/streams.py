"""Samples in the order in which each agent gave them, and the step that keeps them all apart."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from stlgo.helpers.lengths import round_lengths

SLACK = 1e-6
"""How far past a step, in steps, a time may be and still count as on it."""


def step_at_or_after(position: np.ndarray) -> np.ndarray:
    return np.asarray(np.ceil(position - SLACK).astype(np.intp))


class Sorted(NamedTuple):
    """Samples by agent, and then by time. Agents and times are numbered from 0."""

    row: np.ndarray
    agent: np.ndarray
    time: np.ndarray

    def is_own(self) -> np.ndarray:
        """For each sample but the last, whether the next one is of the same agent."""
        return np.asarray(self.agent[1:] == self.agent[:-1])

    def only(self, rows: np.ndarray) -> "Sorted":
        """The samples of the table's rows that the mask `rows` marks."""
        kept = rows[self.row]
        return Sorted(self.row[kept], self.agent[kept], self.time[kept])

    def gaps(self, positions: np.ndarray) -> np.ndarray:
        """From each sample to the agent's next, or 0 if it has none. Time n is at positions[n]."""
        gaps = np.diff(positions.take(self.time))
        gaps[~self.is_own()] = 0
        return gaps


class Stream(NamedTuple):
    """Samples that take one another's place: those of a table, or of one topic in it."""

    samples: Sorted
    times: np.ndarray
    """The time that each of the samples' numbers stands for."""

    @classmethod
    def of_one(cls, times: np.ndarray) -> "Stream":
        """The stream of one agent that has a row for each of these times, in any order."""
        rising, number = np.unique(times, return_inverse=True)
        order = number.argsort(kind="stable")
        return cls(Sorted(order, np.zeros(len(order), np.intp), number[order]), rising)


def coarsest_step(
    streams: Iterable[Stream], longest: float, shortest: float, unit: Fraction | None
) -> float | None:
    """The longest round step between these two at which each sample has a step of its own.

    The streams' times count from the first step. None if there is no such step.
    """
    pairs = []
    for samples, times in streams:
        at, has_next = times[samples.time], samples.gaps(times) > 0
        pairs.append(np.stack([at[:-1][has_next], at[1:][has_next]]))
    earlier, later = np.concatenate(pairs, axis=1)
    for step in round_lengths(longest, shortest, unit):
        if (step_at_or_after(earlier / step) < step_at_or_after(later / step)).all():
            return step
    return None
