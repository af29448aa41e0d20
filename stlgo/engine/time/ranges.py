"""The windows of a signal as ranges of its rows, in which some steps may be absent."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..values.monoids import ArrayMonoid
from .windows import window


class Ranges:
    """Rows t+first … t+last for each t < steps, cut at both ends of a signal of this shape."""

    def __init__(
        self,
        signal: tuple[int, ...],
        absent: np.ndarray | None,
        steps: int,
        offsets: tuple[float, float],
    ) -> None:
        rows, self.shape, self.absent = signal[0], (steps, signal[1]), absent
        self.first, self.last = (int(max(-rows, min(offset, rows))) for offset in offsets)
        self.width = self.last - self.first + 1
        self.starts = np.arange(self.first, self.first + steps).clip(0, rows)
        self.stops = np.arange(self.last + 1, self.last + 1 + steps).clip(0, rows)

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many steps are present in each window. It has one column if nobody is ever absent."""
        if self.absent is None:
            return np.asarray(self.stops - self.starts)[:, None]
        return self.counts(~self.absent)

    def counts(self, truths: np.ndarray) -> np.ndarray:
        """How many of each window's present steps are true."""
        before = np.zeros((len(truths) + 1, truths.shape[1]), np.int32)
        np.cumsum(self.skipping_absent(truths, np.False_), 0, out=before[1:])
        return np.asarray(before.take(self.stops, 0) - before.take(self.starts, 0))

    def skipping_absent(self, signal: np.ndarray, identity: np.ndarray | np.bool_) -> np.ndarray:
        return signal if self.absent is None else np.where(self.absent, identity, signal)

    def members(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The windows of these sites as (owner, member): a position in `sites`, and a site it
        reads."""
        rows, columns = np.divmod(sites, self.shape[1])
        steps = self.starts[rows, None] + np.arange(self.width)
        owner, at = (steps < self.stops[rows, None]).nonzero()
        member = steps[owner, at] * self.shape[1] + columns[owner]
        is_here = slice(None) if self.absent is None else ~self.absent.ravel()[member]
        return owner[is_here], member[is_here]

    def slid(
        self,
        monoid: ArrayMonoid[np.ndarray],
        lift: Callable[[np.ndarray], np.ndarray],
        values: np.ndarray,
        first_row: int,
        last_row: int,
    ) -> np.ndarray:
        """The fold of each window from that of `first_row` to that of `last_row`."""
        rows, count = slice(self.starts[first_row], self.stops[last_row]), last_row - first_row + 1
        states = lift(values[rows])
        if self.absent is not None:
            states = np.where(self.absent[rows], monoid.empty, states)
        early = max(0, -(first_row + self.first))  # rows before the signal's first
        before, after = (np.tile(monoid.empty, (n, self.shape[1])) for n in (early, count))
        whole = np.concatenate([before, states, after])
        # As in the textbook, each starts from `empty`: 0.0 + -0.0 is not -0.0.
        return monoid.combine(monoid.empty, window(monoid, whole, 0, self.width - 1)[:count])
