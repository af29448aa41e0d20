"""Which steps force the verdict of a temporal operator. Values are order keys, as in `reasons`."""

from collections.abc import Sequence
from typing import assert_never

import numpy as np

from ..engine.domains.scopes import Scope
from ..engine.values.monoids import ArrayMonoid
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota
from .forcing import FIRMEST, firmness, forcing

_NO_STEP = np.iinfo(np.int64).min  # below the key of -inf
_KeyAndStep = tuple[np.ndarray, np.ndarray]


def _stronger(a: _KeyAndStep, b: _KeyAndStep) -> _KeyAndStep:
    return np.maximum(a[0], b[0]), np.where(b[0] > a[0], b[1], a[1])


_STRONGEST = ArrayMonoid[_KeyAndStep]((np.array([_NO_STEP]), np.array([0])), _stronger)
"""The largest key, at its first step."""


class Question:
    """Why a temporal operator has its verdicts at some sites.

    Only their columns are looked at, and a past operator's are reversed, so the window lies ahead.
    """

    def __init__(self, node: f.Temporal, scope: Scope, sites: np.ndarray) -> None:
        self.node, self.past = node, f.looks_back(node)
        self.steps, self.width = scope.shape
        step, column = np.divmod(sites, self.width)
        self.columns = np.flatnonzero(np.bincount(column, minlength=self.width))
        self.column, self.now = self.columns.searchsorted(column), self._turned(step)
        lo, hi = node.window.in_steps(scope.trace.step_length)
        self.lo, self.hi = min(lo, self.steps), int(min(hi, self.steps))
        present = np.ones(scope.shape, bool) if scope.absent is None else ~scope.absent
        self.present = self._view(present)

    def answer(self, operands: Sequence[np.ndarray], values: np.ndarray) -> list[np.ndarray]:
        """For each operand's signal, the sites that force the verdicts of these values."""
        keys, held = list(map(self._view, operands)), values >= 0
        firm = np.full(len(self.columns), FIRMEST)  # no weaker verdict may serve as a reason
        np.minimum.at(firm, self.column, firmness(values))
        match node := f.cases(self.node):
            case f.Until() | f.Since():
                return self._until(keys[0], keys[1], firm, held, node.open)
            case f.StepCount():
                return [self._count(keys[0], firm, node.count)]
            case f.Eventually() | f.Once():
                return [self._window(keys[0], decided_by_one=held)]
            case f.Always() | f.Historically():
                return [self._window(~keys[0], decided_by_one=~held)]
            case _:
                assert_never(node)

    def _window(self, keys: np.ndarray, decided_by_one: np.ndarray) -> np.ndarray:
        """The strongest step where one decides, and else the whole window."""
        found = [np.empty(0, np.intp)]
        now, column = self.now[~decided_by_one], self.column[~decided_by_one]
        if len(now):
            found.append(self._all(now + self.lo, now + self.hi, column))
        now, column = self.now[decided_by_one], self.column[decided_by_one]
        if len(now):
            steps = np.broadcast_to(np.arange(self.steps)[:, None], keys.shape)
            ahead = np.where(self.present, keys, _NO_STEP)[self.lo :], steps[self.lo :]
            length = self.steps - self.lo
            _, best = _STRONGEST.window(ahead, length, min(self.hi - self.lo + 1, length))
            found.append(self._sites(best[now, column], column))
        return np.concatenate(found)

    def _count(self, keys: np.ndarray, firm: np.ndarray, quota: Quota) -> np.ndarray:
        """The first satisfied and the first violated steps of each window, as many as force it."""
        first = np.minimum(self.now + self.lo, self.steps)
        stop = np.minimum(self.now + self.hi + 1, self.steps)
        start, end = (self.column * self.steps + step for step in (first, stop))

        def before(marked: np.ndarray) -> np.ndarray:
            """How many present steps are marked before each, with the columns end to end."""
            return np.concatenate([[0], (marked & self.present).T.cumsum()])

        size, count = (so[end] - so[start] for so in map(before, (self.present, keys >= 0)))
        sizes, which = np.unique(size, return_inverse=True)
        bounds = np.array([quota.in_numbers(each) for each in sizes.tolist()], float)
        lo, hi = np.minimum(bounds, self.steps + 1).astype(np.intp)[which].T
        found = []
        kinds = keys >= firm, keys <= ~firm
        for marked, needed in zip(kinds, forcing(size, count, lo, hi), strict=True):
            so_far = before(marked)
            last = first + so_far.searchsorted(so_far[start] + needed) - start - 1
            found.append(self._all(first, last, self.column, marked))
        return np.concatenate(found)

    def _until(
        self, p: np.ndarray, q: np.ndarray, firm: np.ndarray, held: np.ndarray, open: bool
    ) -> list[np.ndarray]:
        """The sites of p, and those of q, that force the verdicts of an `until`."""
        spared = 1 if open else 0  # the steps at the end at which p is not needed
        # Satisfied: the first q in the window, and p up to it.
        now, column = self.now[held], self.column[held]
        reached = self._first(q >= firm, now + self.lo, column)
        lasts, comes = self._all(now, reached - spared, column), self._sites(reached, column)
        # Violated: the first failure of p, and no q before it.
        now, column = self.now[~held], self.column[~held]
        broken = self._first(p <= ~firm, now, column)
        last = np.minimum(now + self.hi, self.steps - 1)
        matters = (broken + spared <= last) & (now + self.lo <= last)
        breaks = self._sites(broken[matters], column[matters])
        stays_away = self._all(now + self.lo, np.minimum(last, broken + spared - 1), column)
        return [np.concatenate([lasts, breaks]), np.concatenate([comes, stays_away])]

    def _turned(self, step: np.ndarray) -> np.ndarray:
        """A step of the trace as one of the reversed signal, or back, if the operator
        looks back."""
        return self.steps - 1 - step if self.past else step

    def _view(self, signal: np.ndarray) -> np.ndarray:
        """The columns of a signal that are asked about, with the window ahead."""
        return (signal[::-1] if self.past else signal)[:, self.columns]

    def _sites(self, step: np.ndarray, column: np.ndarray) -> np.ndarray:
        return np.asarray(self._turned(step) * self.width + self.columns[column])

    def _all(
        self,
        first: np.ndarray,
        last: np.ndarray,
        column: np.ndarray,
        marked: np.ndarray | bool = True,
    ) -> np.ndarray:
        """The sites of the marked, present steps in any of these ranges."""
        first, stop = np.minimum(first, self.steps), np.clip(last + 1, 0, self.steps)
        size, wide = (self.steps + 1) * len(self.columns), len(self.columns)
        starts, stops = (
            np.bincount((end * wide + column)[first < stop], minlength=size)
            for end in (first, stop)
        )
        covered = (starts - stops).reshape(-1, wide).cumsum(axis=0)[:-1] > 0
        return self._sites(*(covered & marked & self.present).nonzero())

    def _first(self, marked: np.ndarray, start: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The first marked, present step from `start` on; `steps` if there is none."""
        steps = np.where(marked & self.present, np.arange(self.steps)[:, None], self.steps)
        upcoming = np.minimum.accumulate(steps[::-1])[::-1]
        return np.where(
            start < self.steps, upcoming[np.minimum(start, self.steps - 1), column], self.steps
        )
