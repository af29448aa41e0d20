"""The value of each term and predicate at one point of a trace. No algebra is involved."""

import math
from collections import defaultdict
from copy import copy
from functools import cache, reduce
from typing import Self, TypeAlias, assert_never

import numpy as np

from ..logic import Pair, Trace
from ..logic import formulas as f
from ..logic.formulas import terms
from ..logic.formulas.intervals import Weights
from ..logic.formulas.nodes import Node
from ..logic.traces.arrays import with_gaps
from ..logic.traces.samples import Kind
from . import errors
from .conditions import Verdict, judged
from .domains import Link, Point, Who
from .margins import margin, truth_of
from .windows import window

Sample: TypeAlias = float | bool | str | None
"""None is a gap."""


class TermReader:
    """`first_step` is the number of the trace's first step, where it is one piece of a stream."""

    def __init__(self, trace: Trace, gaps_allowed: bool, first_step: int | None = None) -> None:
        self.trace, self.gaps_allowed, self.first_step = trace, gaps_allowed, first_step
        self.samples_read = set[tuple[int, int]]()
        """By step and column."""
        self.edges = cache(self._edges)

    def predicate(self, predicate: f.Predicate, at: Point) -> float | bool | None:
        """A margin, a truth value, or None at a gap. It is false if it names an absent agent."""
        if not self._has_all_named(predicate, at[0]):
            return False
        if isinstance(predicate, f.Holds):
            value = self.term(predicate.term, at)
            if value is None or isinstance(value, bool):
                return value
            if isinstance(value, float) and isinstance(predicate.term, (terms.Call, terms.Joint)):
                return margin(value, ">=", 0.0)
            raise errors.no_truth(predicate.term, _kind(value))
        a, b = self.term(predicate.left, at), self.term(predicate.right, at)
        if a is None or b is None:
            return None
        if isinstance(a, float) and isinstance(b, float):
            return margin(a, predicate.relation, b)
        if _kind(a) != _kind(b) or predicate.relation not in ("==", "!="):
            raise errors.incomparable(predicate, _kind(a), _kind(b))
        return (a == b) == (predicate.relation == "==")

    def term(self, given: terms.Term, at: Point) -> Sample:
        trace, (t, who) = self.trace, at
        if isinstance(who, Link) and given.sort is not Pair:  # it is about the neighbour
            return self.term(given, (t, who.other))
        match term := terms.cases(given):
            case terms.Number(value) | terms.Text(value):
                return value
            case terms.StepSize():
                return trace.step_size
            case terms.Signal(name):
                return self._signal(term, name, _agent(who), at)
            case terms.OwnSignal(name):
                own = _link(who).own
                return self._signal(terms.Signal(name), name, own, (t, own))
            case terms.SignalOf(name, agent):
                return self._signal(term, name, trace.column(agent), at)
            case terms.WorldSignal(name):
                return self._sampled(term, trace.world_signal(name).item(t), at)
            case terms.Edge(graph, weights):
                return self.weight(graph, weights, at) is not None
            case terms.Weight(graph):
                return self.weight(graph, Weights(), at)
            case terms.Known(inner):
                return self._with_gaps().term(inner, at) is not None
            case terms.Arithmetic(name, arguments):
                numbers = [self._number(each, at) for each in arguments]
                if None in numbers:
                    return None
                return self._defined(term, terms.ARITHMETIC[name](*numbers), at)
            case terms.Call(function, arguments):
                samples = [self.term(each, at) for each in arguments]
                cells = (np.array([[x]], object if isinstance(x, str) else None) for x in samples)
                return None if None in samples else self._defined(term, function(*cells), at)
            case terms.Joint(function, names):
                everyone = self.candidates(f.Team(), at)
                rows = [[self.term(terms.Signal(name), one) for one in everyone] for name in names]
                has_gaps = any(None in row for row in rows)
                return None if has_gaps else self._defined(term, function(*map(np.array, rows)), at)
            case terms.Fold():
                return self._fold(term, at)
            case _:
                assert_never(term)

    # Folds, and what they range over

    def _fold(self, fold: terms.Fold, at: Point) -> Sample:
        """A gap among the members, or in whether one is a member, is a gap of the whole."""
        values = []
        for member in self.candidates(fold.members, at):
            is_there = self._has_all_named(fold.term, member[0])
            if is_there and (is_selected := self.selects(fold.members, member)) is not False:
                values.append(self._number(fold.term, member) if is_selected else None)
        if None in values:
            return None
        empty, combine = terms.REDUCTIONS[fold.operator]
        total = np.asarray(reduce(combine, values, empty))
        if fold.operator != "mean":
            return self._defined(fold, total, at)
        if values:
            return self._defined(fold, np.divide(total, len(values)), at)
        if fold.default is None and not self.gaps_allowed:
            raise errors.mean_of_nobody(fold, self.place(at))
        return None if fold.default is None else self._number(fold.default, at)

    def candidates(self, members: f.Collection, at: Point) -> list[Point]:
        """Those that a `where` selects from."""
        t, who = at
        match members:
            case f.Around(graph, incoming, weights):
                i = who.other if isinstance(who, Link) else _agent(who)
                around = self.edges(graph, weights, incoming)[t, i]
                return [(t, Link(i, j, incoming)) for j in around]
            case f.Team():
                return [(t, j) for j in range(self.trace.agents) if self.is_present((t, j))]
            case f.During():
                steps = window(members, t, self.trace, is_whole=False)
                return [(u, who) for u in steps if self.is_present((u, who))]

    def selects(self, members: f.Collection, at: Point) -> bool | None:
        """Whether the condition holds for this candidate. None if that rests on a gap."""
        if members.where is None:
            return True
        judge = self._with_gaps()
        judge.samples_read = set()  # whom it selects is held fixed, like the graph

        def atom(predicate: f.Predicate) -> Verdict:
            holds = truth_of(judge.predicate(predicate, at))
            return Verdict(holds is True, holds is not False)

        surely, maybe = judged(members.where, atom)
        if maybe and not surely and not self.gaps_allowed:
            raise errors.undecided(members.where, self.place(at))
        return bool(surely) if surely == maybe else None

    def is_present(self, at: Point) -> bool:
        (t, who), absent = at, self.trace.absent
        columns = who.ends if isinstance(who, Link) else () if who is None else (who,)
        return t < self.trace.steps and (absent is None or not any(absent[t, i] for i in columns))

    def weight(self, graph: str, weights: Weights, at: Point) -> float | None:
        """That of a pair's edge, if it has one in the interval."""
        source, target = _link(at[1]).ends
        return self.edges(graph, weights, False)[at[0], source].get(target)

    def _edges(
        self, graph: str, weights: Weights, incoming: bool
    ) -> dict[tuple[int, int], dict[int, float]]:
        """For each step and agent, its neighbours, with the weights."""
        around = defaultdict[tuple[int, int], dict[int, float]](dict)
        listed = (each.tolist() for each in self.trace.graph(graph).within(weights).edges())
        for t, source, target, weight in zip(*listed, strict=True):
            i, j = (target, source) if incoming else (source, target)
            around[t, i][j] = weight
        return around

    # Samples and gaps

    def _signal(self, term: terms.Term, name: str, column: int, at: Point) -> Sample:
        self.samples_read.add((at[0], column))
        return self._sampled(term, self.trace.signal(name).item(at[0], column), at)

    def _sampled(self, term: terms.Term, sample: Sample, at: Point) -> Sample:
        if sample is not None and sample == sample:
            return bool(sample) if isinstance(sample, np.bool_) else sample
        if not self.gaps_allowed:
            raise errors.missing(term, self.place(at))
        return None

    def _number(self, term: terms.Term, at: Point) -> float | None:
        value = self.term(term, at)
        if value is not None and not isinstance(value, float):
            raise errors.no_number(term, _kind(value))
        return value

    def _defined(self, term: terms.Term, returned: object, at: Point) -> float | bool:
        value = np.asarray(with_gaps(returned))
        if value.size != 1 or value.dtype.kind not in "biuf":
            raise errors.bad_return(term, (1, 1), f"{value.dtype} of shape {value.shape}")
        if math.isnan(value.item()):
            raise errors.undefined(term, self.place(at))
        return bool(value.item()) if value.dtype == bool else float(value.item())

    def _has_all_named(self, node: Node, t: int) -> bool:
        columns = map(self.trace.find, f.agents_named(node))
        return all(i is not None and self.is_present((t, i)) for i in columns)

    def _with_gaps(self) -> Self:
        lenient = copy(self)
        lenient.gaps_allowed = True
        return lenient

    def place(self, at: Point) -> str:
        return errors.place(self.trace, at, self.first_step)


def _kind(sample: Sample) -> Kind:
    return "text" if isinstance(sample, str) else "truth" if isinstance(sample, bool) else "number"


def _agent(who: Who) -> int:
    assert isinstance(who, int)  # the sorts have seen to it
    return who


def _link(who: Who) -> Link:
    assert isinstance(who, Link)
    return who
