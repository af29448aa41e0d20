"""Which values of its operands force a subformula's verdict.

Everything here works on arrays of sites (`step * columns + column`), all at once. Values are the
min-max ones, as order keys: a key is satisfied if it is not negative.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..algebra import BulkMonoid
from ..algebra.groups import Groups
from ..algebra.records import each
from ..instances import minmax
from ..logic import Trace
from ..logic import formulas as f
from ..logic.intervals import Quota
from ..semantics.interpreter import interpret
from ..semantics.kernels import BulkSemantics
from ..semantics.neighbourhoods import crowds, neighbours
from ..semantics.plans import Plan, Subformula
from ..semantics.scopes import Scope
from ..semantics.spatial import count_neighbours

_BOTTOM = np.iinfo(np.int64).min  # below the key of -inf: there is no such step
_KeyAndStep = tuple[np.ndarray, np.ndarray]


class Reason(NamedTuple):
    """The verdicts of an operand at some sites. A site may be listed more than once."""

    subformula: Subformula
    sites: np.ndarray


class Evidence:
    """Every subformula's min-max signal on a trace, and what each rests on."""

    def __init__(self, plan: Plan, trace: Trace) -> None:
        self.trace = trace
        self.semantics = BulkSemantics(minmax())
        self.signals = interpret(self.semantics, plan, trace, keep_all=True)

    def keys(self, subformula: Subformula) -> np.ndarray:
        return self.signals[subformula].ravel()

    def in_graph(self, subformula: Subformula, node: f.Neighbours, name: str) -> np.ndarray:
        """A graph operator's keys in one of its graphs."""
        if len(node.graphs) == 1:
            return self.keys(subformula)
        operand = self.signals[subformula.operands[0]]
        return count_neighbours(self.semantics, node, name, operand, self.trace).ravel()

    def reasons(self, subformula: Subformula, sites: np.ndarray) -> Iterator[Reason]:
        """Verdicts of the operands that together force the verdict at these sites."""
        operands, held = subformula.operands, self.keys(subformula)[sites] >= 0
        match node := subformula.formula:
            case f.Not() | f.Iff():
                yield from (Reason(operand, sites) for operand in operands)
            case f.Junction() | f.Implies():
                keys = [self.keys(operand)[sites] for operand in operands]
                keys[0] = ~keys[0] if isinstance(node, f.Implies) else keys[0]
                chosen = _one_or_all(keys, held, is_or=not isinstance(node, f.And))
                yield from (
                    Reason(each, sites[mask]) for each, mask in zip(operands, chosen, strict=True)
                )
            case f.Windowed() | f.Spanning():
                yield from _Timeline(self, subformula, node, sites).reasons(held)
            case f.Neighbours():
                keys = [self.in_graph(subformula, node, name)[sites] for name in node.graphs]
                chosen = _one_or_all(keys, held, is_or=node.quantifier == "any")
                for name, mask in zip(node.graphs, chosen, strict=True):
                    groups = neighbours(
                        self.trace.graphs[name], isinstance(node, f.In), node.weights
                    )
                    yield self._counted(operands[0], groups, sites[mask], node.count)
            case f.Agent(id=agent):
                own = sites * self.trace.agents + self.trace.column(agent)
                yield Reason(operands[0], own[self.trace.present.ravel()[own]])
            case f.Exists() | f.Forall() | f.Agents():
                yield self._counted(operands[0], crowds(self.trace, sites), None, node.count)

    def _counted(
        self, operand: Subformula, groups: Groups, owners: np.ndarray | None, quota: Quota
    ) -> Reason:
        keys, found = self.keys(operand), [np.empty(0, np.intp)]
        wanted = np.full(groups.total, owners is None)
        wanted[() if owners is None else owners] = True
        for block in groups.blocks:
            members = block.members.T[wanted[block.owners]]
            if len(members):
                found.append(_deciding(members, keys[members], *quota.in_numbers(members.shape[1])))
        return Reason(operand, np.concatenate(found))


def _one_or_all(keys: Iterable[np.ndarray], held: np.ndarray, *, is_or: bool) -> list[np.ndarray]:
    """A true `or` and a false `and` rest on their strongest operand, and the others on all."""
    stacked = np.array(list(keys))
    strongest = stacked.argmax(axis=0) if is_or else stacked.argmin(axis=0)
    return [(held != is_or) | (strongest == position) for position in range(len(stacked))]


def _deciding(members: np.ndarray, keys: np.ndarray, lo: int, hi: float) -> np.ndarray:
    """From each row, the fewest members that keep its count inside [lo,hi], or outside."""
    size = keys.shape[1]
    if lo > min(hi, size):
        return np.empty(0, np.intp)
    top = int(min(hi, size))
    count = (keys >= 0).sum(axis=1, keepdims=True)
    too_few, too_many = count < lo, count > top
    satisfied = np.where(too_few, 0, np.where(too_many, top + 1, lo))
    violated = np.where(too_few, size - lo + 1, np.where(too_many, 0, size - top))
    rank = np.arange(size)
    rising = members[np.arange(len(members))[:, None], (~keys).argsort(axis=1, kind="stable")]
    return np.asarray(rising[(rank < satisfied) | (rank >= size - violated)])


def _stronger(a: _KeyAndStep, b: _KeyAndStep) -> _KeyAndStep:
    return np.maximum(a[0], b[0]), np.where(b[0] > a[0], b[1], a[1])


_STRONGEST = BulkMonoid[_KeyAndStep]((np.array([_BOTTOM]), np.array([0])), _stronger)
"""Pairs of a key and its step: the largest key, at its first step."""


class _Timeline:
    """The columns that a temporal operator is asked about, turned so that its window lies ahead."""

    def __init__(
        self,
        evidence: Evidence,
        subformula: Subformula,
        node: f.Temporal,
        sites: np.ndarray,
    ) -> None:
        scope = Scope(evidence.trace, subformula.sort)
        self.node, self.operands, self.evidence = node, subformula.operands, evidence
        self.steps, self.width = scope.shape
        self.past = f.looks_back(node)
        step, column = np.divmod(sites, self.width)
        self.columns = np.flatnonzero(np.bincount(column, minlength=self.width))
        self.column, self.now = self.columns.searchsorted(column), self._turned(step)
        lo, hi = node.window.in_steps(evidence.trace.step_length)
        self.lo, self.hi = min(lo, self.steps), int(min(hi, self.steps))
        self.present = self._view(
            np.ones(scope.shape, bool) if scope.absent is None else ~scope.absent
        )

    def _turned(self, step: np.ndarray) -> np.ndarray:
        return self.steps - 1 - step if self.past else step

    def _view(self, signal: np.ndarray) -> np.ndarray:
        return (signal[::-1] if self.past else signal)[:, self.columns]

    def _sites(self, step: np.ndarray, column: np.ndarray) -> np.ndarray:
        return np.asarray(self._turned(step) * self.width + self.columns[column])

    def _all(self, first: np.ndarray, last: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The sites of the present steps in any of these ranges."""
        first, stop = np.minimum(first, self.steps), np.minimum(last + 1, self.steps)
        size, wide = (self.steps + 1) * len(self.columns), len(self.columns)
        starts, stops = (
            np.bincount((end * wide + column)[first < stop], minlength=size)
            for end in (first, stop)
        )
        covered = (starts - stops).reshape(-1, wide).cumsum(axis=0)[:-1] > 0
        return self._sites(*(covered & self.present).nonzero())

    def _first(self, marked: np.ndarray, start: np.ndarray, column: np.ndarray) -> np.ndarray:
        """The first marked, present step from `start` on; `steps` if there is none."""
        steps = np.where(marked & self.present, np.arange(self.steps)[:, None], self.steps)
        upcoming = np.minimum.accumulate(steps[::-1])[::-1]
        return np.where(
            start < self.steps, upcoming[np.minimum(start, self.steps - 1), column], self.steps
        )

    def reasons(self, held: np.ndarray) -> Iterator[Reason]:
        keys = [self._view(self.evidence.signals[operand]) for operand in self.operands]
        if isinstance(self.node, f.Spanning):
            return self._until(keys[0] >= 0, keys[1] >= 0, held, self.node.open)
        is_or = isinstance(self.node, (f.Eventually, f.Once))
        return self._window(keys[0] if is_or else ~keys[0], held == is_or)

    def _window(self, keys: np.ndarray, decided_by_one: np.ndarray) -> Iterator[Reason]:
        now, column = self.now[~decided_by_one], self.column[~decided_by_one]
        if len(now):
            yield Reason(self.operands[0], self._all(now + self.lo, now + self.hi, column))
        now, column = self.now[decided_by_one], self.column[decided_by_one]
        if len(now):
            steps = np.broadcast_to(np.arange(self.steps)[:, None], keys.shape)
            ahead = each(
                lambda array: array[self.lo :], (np.where(self.present, keys, _BOTTOM), steps)
            )
            length = self.steps - self.lo
            _, best = _STRONGEST.window(ahead, length, min(self.hi - self.lo + 1, length))
            yield Reason(self.operands[0], self._sites(best[now, column], column))

    def _until(
        self, p: np.ndarray, q: np.ndarray, held: np.ndarray, open: bool
    ) -> Iterator[Reason]:
        left, right = self.operands
        # Satisfied: the first q in the window, and p up to it.
        now, column = self.now[held], self.column[held]
        reached = self._first(q, now + self.lo, column)
        yield Reason(right, self._sites(reached, column))
        yield Reason(left, self._all(now, reached - open, column))
        # Violated: the first failure of p, and no q before it.
        now, column = self.now[~held], self.column[~held]
        broken, last = self._first(~p, now, column), np.minimum(now + self.hi, self.steps - 1)
        matters = (broken + open <= last) & (now + self.lo <= last)
        yield Reason(left, self._sites(broken[matters], column[matters]))
        yield Reason(right, self._all(now + self.lo, np.minimum(last, broken + open - 1), column))
