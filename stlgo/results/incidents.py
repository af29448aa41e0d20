"""Who violates a formula, and when.

Take off a formula's outer `always` and `forall`, and its *body* is left. An incident is a longest
run of steps, among those that the verdict looks at, in which an agent or the system violates it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from attrs import field, frozen

from ..algebra.records import leaves
from ..engine.time.ranges import Ranges
from ..helpers.long_integers import brief_repr
from ..logic import AgentId, AnyFormula, Local, StlgoError, System, Trace
from ..logic import formulas as f
from ..logic.formulas.nodes import Sort
from ..semantics import Semantics

K = TypeVar("K")


@frozen
class Incident(Generic[K]):
    agent: AgentId | None
    """None for the system."""
    first: int
    last: int
    worst: K = field(repr=brief_repr)
    """The body's worst value in it. Of values that have no order, the first."""
    at_the_end: bool
    """Whether it may be no violation at all, if the trace went on."""
    worst_step: int


class Signal(Protocol[K]):
    """What incidents need of a `Result`, whose module imports this one."""

    semantics: Semantics[K]

    @property
    def values(self) -> np.ndarray: ...
    @property
    def verdicts(self) -> np.ndarray: ...
    @property
    def inconclusive(self) -> np.ndarray: ...
    @property
    def cut(self) -> np.ndarray: ...

    def at_sites(self, sites: np.ndarray) -> list[K]: ...


class Demand(NamedTuple):
    """That a formula must hold at some places: a mask with a row for each step, and a column for
    each agent or one for the system."""

    formula: AnyFormula
    sort: Sort
    places: np.ndarray

    @classmethod
    def of(cls, formula: AnyFormula, sort: Sort, trace: Trace) -> Demand:
        """What the verdict demands: the formula at the first step, for all who are
        present there."""
        first = (np.arange(trace.steps) == 0)[:, None]
        return cls(formula, sort, first & trace.present if sort is Local else first)

    def body(self, trace: Trace) -> Demand:
        """The same demand, made of what stands under the outer `always` and `forall`."""
        formula, sort, places = self
        while isinstance(formula, (f.Always, f.Forall)):
            if isinstance(formula, f.Always):
                lo, hi = formula.window.in_steps(trace.step_length)
                places = Ranges(places.shape, None, trace.steps, (-hi, -lo)).counts(places) > 0
            sort = Local if isinstance(formula, f.Forall) else sort
            formula = formula.operand
            if sort is Local:
                places = places & trace.present
        return Demand(formula, sort, places)

    def among(self, truths: np.ndarray) -> np.ndarray:
        """The mask of the demand's places at which a result's array is true."""
        return np.asarray(self.places & np.asarray(truths).reshape(self.places.shape))


def body_of(formula: AnyFormula) -> tuple[AnyFormula, Sort]:
    """What stands under the outer `always` and `forall`, and whom it is about there."""
    sort: Sort = Local if formula.sort is Local else System
    while isinstance(formula, (f.Always, f.Forall)):
        formula, sort = formula.operand, Local if isinstance(formula, f.Forall) else sort
    return formula, sort


def incidents_in(
    demand: Demand, body: Signal[K], open_ended: Callable[[], np.ndarray], trace: Trace
) -> list[Incident[K]]:
    """The body's incidents, in order of time, with those at the end of the trace last.

    `open_ended` says where the body is inconclusive, once the future is taken as unknown.
    """
    is_violated = demand.among(~np.asarray(body.verdicts) & ~np.asarray(body.inconclusive))
    return _runs(is_violated, demand, body, open_ended, trace)


def doubts_in(demand: Demand, body: Signal[K], trace: Trace) -> list[Incident[K]]:
    """The longest runs of steps in which the body is inconclusive, in order of time."""
    nowhere = np.zeros(demand.places.shape, bool)
    return _runs(demand.among(body.inconclusive), demand, body, lambda: nowhere, trace)


def worst_first(
    incidents: Sequence[Incident[K]], body: Signal[K], trace: Trace
) -> list[Incident[K]]:
    """By their worst values; of equals, the longer first. Those at the end of the trace
    come last."""
    columns = np.asarray(body.verdicts).size // trace.steps
    sites = [
        each.worst_step * columns + (0 if each.agent is None else trace.column(each.agent))
        for each in incidents
    ]
    shortness = [each.first - each.last for each in incidents]
    at_the_end = [each.at_the_end for each in incidents]
    merits = _merits(body, np.array(sites, np.intp))
    order = np.lexsort((np.array(shortness), *merits, np.array(at_the_end)))
    return [incidents[at] for at in order]


def _runs(
    chosen: np.ndarray,
    demand: Demand,
    body: Signal[K],
    open_ended: Callable[[], np.ndarray],
    trace: Trace,
) -> list[Incident[K]]:
    """An incident for each longest run of steps in which a mask is set for one agent."""
    columns, steps = chosen.T.nonzero()
    if not len(steps):
        return []
    starts = np.flatnonzero(np.r_[True, (np.diff(steps) != 1) | (np.diff(columns) != 0)])
    ends, sites = np.r_[starts[1:], len(steps)] - 1, steps * chosen.shape[1] + columns

    at_the_end = np.logical_and.reduceat(body.cut[steps], starts)
    if at_the_end.any():
        with suppress(StlgoError):  # where endlessly many unknown steps count, doubt remains
            at_the_end &= np.logical_and.reduceat(np.asarray(open_ended()).flat[sites], starts)

    run = np.repeat(np.arange(len(starts)), ends - starts + 1)
    worst = np.lexsort((*_merits(body, sites), run))[starts]
    order = np.lexsort((columns[starts], steps[starts], at_the_end))
    agents = [trace.ids[at] if demand.sort is Local else None for at in columns[starts][order]]
    rows = (steps[starts], steps[ends], at_the_end, steps[worst])
    firsts, lasts, in_doubt, worst_steps = (each[order].tolist() for each in rows)
    values = body.at_sites(sites[worst][order])
    return list(map(Incident, agents, firsts, lasts, values, in_doubt, worst_steps))


def _merits(body: Signal[K], sites: np.ndarray) -> list[np.ndarray]:
    """Numbers for the value at each site, which are the higher the nearer it is to ⊤.

    A record is judged by its first field, and ties by the next. `np.lexsort` wants the keys in the
    opposite order, and so they come. A value that is no number has none.
    """
    algebra, merits = body.semantics.algebra, []
    columns = _fields(np.asarray(body.values))
    for values, zero, one in zip(columns, leaves(algebra.zero), leaves(algebra.one), strict=False):
        are_numbers = values.dtype.kind in "iuf"
        if not (are_numbers and isinstance(zero, (int, float)) and isinstance(one, (int, float))):
            break
        merits.append(values.flat[sites] * (1.0 if zero < one else -1.0))
    return merits[::-1]


def _fields(values: np.ndarray) -> list[np.ndarray]:
    """The innermost fields of an array of records, in order. Any other array is its only field."""
    names = values.dtype.names
    return [field for name in names for field in _fields(values[name])] if names else [values]


def premises_never_met(
    demand: Demand, holds: Callable[[AnyFormula, Sort], np.ndarray], trace: Trace
) -> list[AnyFormula]:
    """The left sides of `->` that never held, if the demand is met for that reason alone.

    `holds` says where a formula may be true.
    """
    formula, sort, places = body = demand.body(trace)
    if isinstance(formula, f.And):
        each = [premises_never_met(body._replace(formula=p), holds, trace) for p in formula.members]
        return [premise for own in each for premise in own] if all(each) else []
    if not isinstance(formula, f.Implies) or not places.any():
        return []
    triggered = body.among(holds(formula.left, sort))
    if not triggered.any():
        return [formula.left]
    return premises_never_met(Demand(formula.right, sort, triggered), holds, trace)
