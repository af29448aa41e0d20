"""The condition under which a predicate holds. What reads nothing open is left to the textbook."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial, reduce
from itertools import product

import z3

from ..logic import EvaluationError, Pair, StlgoError
from ..logic import formulas as f
from ..logic.formulas import terms
from ..logic.formulas.intervals import Weights
from ..logic.formulas.nodes import Node, brief
from ..logic.traces.samples import Kind
from ..semantics import errors
from ..semantics.conditions import Verdict, judged
from ..semantics.domains import Link, Point
from ..semantics.margins import truth_of
from ..semantics.terms import TermReader
from ..solver.truths import Truth, alike, both, either, implies, no
from .numbers import Cases, Numbers, UnsolvableError, Value
from .unknowns import Cell, Name, Unknowns, names_in, signal_named

_COMBINED_BY = {"sum": "+", "mean": "+", "min": "min", "max": "max"}


class NoTraceError(EvaluationError):
    """`evaluate` would refuse every trace of this size, as for a mean of one agent's neighbours."""


class OpenReader(TermReader):
    """What `evaluate` would refuse, such as 0 / 0, is ruled out in `demands`.

    If it `fills_gaps`, nothing is ruled out, and what has no value may have any.
    """

    def __init__(self, unknowns: Unknowns, *, fills_gaps: bool = False) -> None:
        super().__init__(unknowns.outline, gaps_allowed=True)
        self.unknowns, self.numbers = unknowns, Numbers(unknowns.context)
        self.demands: list[Truth] = []
        self._assumed: Truth = True
        self.is_open = cache(lambda node: bool(names_in(node) & unknowns.free))
        self.link = cache(self._link)
        self.fills_gaps = fills_gaps
        self._any_number = cache(lambda term, at: z3.FreshReal(ctx=unknowns.context))
        self._any_truth = cache(lambda predicate, at: z3.FreshBool(ctx=unknowns.context))

    @contextmanager
    def assuming(self, condition: Truth) -> Iterator[None]:
        """What is read inside matters only under the condition."""
        before, self._assumed = self._assumed, both(self._assumed, condition)
        try:
            yield
        finally:
            self._assumed = before

    def rule_out(self, fault: Truth, error: EvaluationError) -> None:
        """Demand that the fault does not arise. If it always does, raise with the error's text."""
        if self.fills_gaps:
            return
        if fault is True and self._assumed is True:
            raise NoTraceError(str(error))
        self.demands.append(implies(self._assumed, no(fault)))

    # Predicates

    def holds(self, predicate: f.Predicate, at: Point) -> Truth:
        """The condition under which a predicate holds at a point. A trace with a gap there is ruled
        out."""
        true, gap = self._true_and_gap(predicate, at)
        if gap is not False and self.fills_gaps:
            return either(true, both(gap, self._any_truth(predicate, at)))
        if gap is not False:
            problem = (
                f"`{brief(predicate)}` has no value {self.place(at)}, as it reads a gap or a "
                "mean of nobody. Fill the gap in or free that signal, or give the mean a default"
            )
            self.rule_out(gap, EvaluationError(problem))
        return true

    def _true_and_gap(self, predicate: f.Predicate, at: Point) -> tuple[Truth, Truth]:
        """When the predicate holds at the point, and when it has no value there."""
        if not self._has_all_named(predicate, at[0]):
            return False, False
        if not self.is_open(predicate):
            try:
                holds = truth_of(self.predicate(predicate, at))
            except _UndefinedError as fault:
                self.rule_out(True, fault.error)
                return False, False
            return holds is True, holds is None
        trues, gaps = [], []
        for one_each in product(*(self.cases(term, at) for term in _sides(predicate))):
            conditions, values = zip(*one_each, strict=True)
            if any(value is None for value in values):
                gaps.append(both(*conditions))
            else:
                trues.append(both(*conditions, self._of_values(predicate, *values)))
        return either(*trues), either(*gaps)

    def _of_values(self, predicate: f.Predicate, a: Value, b: Value = None) -> Truth:
        """When a predicate holds, given one value for each of its terms."""
        kind = _kind(a)
        if isinstance(predicate, f.Holds):
            if kind != "truth":
                raise errors.no_truth(predicate.term, kind)
            return a
        if kind == _kind(b) == "number":
            return self.numbers.compared(a, predicate.relation, b)
        if kind != _kind(b) or predicate.relation not in ("==", "!="):
            raise errors.incomparable(predicate, kind, _kind(b))
        a, b = (self.unknowns.word(x) if isinstance(x, str) else x for x in (a, b))
        equal = alike(a, b) if kind == "truth" else a == b
        return equal if predicate.relation == "==" else no(equal)

    # Terms

    def cases(self, given: terms.Term, at: Point) -> Cases:
        """Each value that a term may have at the point, with its condition. None is a gap."""
        t, who = at
        if not self.is_open(given):
            try:
                return [(True, self.term(given, at))]
            except _UndefinedError as fault:
                self.rule_out(True, fault.error)
                return [(True, None)]
        if isinstance(who, Link) and given.sort is not Pair:
            return self.cases(given, (t, who.other))
        match term := terms.cases(given):
            case terms.Signal() | terms.OwnSignal():
                assert who is not None
                return self._sample(term, t, who.own if isinstance(who, Link) else who)
            case terms.SignalOf(_, agent):
                return self._sample(term, t, self.trace.column(agent))
            case terms.WorldSignal():
                return self._sample(term, t)
            case terms.Edge(graph, weights):
                return [(True, self.link(graph, weights, *_edge(at)))]
            case terms.Weight(graph):
                weight = self.unknowns.variable(Cell(Name("graph", graph), _edge(at)))
                is_linked = self.link(graph, Weights(), *_edge(at))
                return self.numbers.merged([(is_linked, weight), (no(is_linked), None)])
            case terms.Known(inner):
                return [(True, no(either(*(c for c, x in self.cases(inner, at) if x is None))))]
            case terms.Arithmetic(name, arguments):
                return self._applied(term, at, name, *(self._numbers(x, at) for x in arguments))
            case terms.Fold():
                return self._open_fold(term, at)
            case _:
                raise self.refusal(given, "a Python function")

    def _sample(self, term: Node, *at: int) -> Cases:
        name, unknowns = signal_named(term), self.unknowns
        assert name is not None
        value = unknowns.variable(Cell(name, at))
        if name not in unknowns.may_have_gaps:
            return [(True, value)]
        is_there = unknowns.variable(Cell(name, at, is_presence=True))
        return [(is_there, value), (no(is_there), None)]

    def _numbers(self, term: terms.Term, at: Point) -> Cases:
        cases = self.cases(term, at)
        if other_kinds := {_kind(value) for _, value in cases} - {"number"}:
            raise errors.no_number(term, other_kinds.pop())
        return cases

    def _applied(self, term: terms.Term, at: Point, name: str, *arguments: Cases) -> Cases:
        try:
            cases = self.numbers.applied(name, *arguments)
        except UnsolvableError as lack:
            raise self.refusal(term, str(lack)) from None
        for condition in (c for c, value in cases if value is math.nan):
            self.rule_out(condition, errors.undefined(term, self.place(at)))
        return [(c, self._no_value(term, at) if x is math.nan else x) for c, x in cases]

    def _no_value(self, term: terms.Term, at: Point) -> Value:
        return self._any_number(term, at) if self.fills_gaps else None

    def _open_fold(self, fold: terms.Fold, at: Point) -> Cases:
        """A fold's cases. A candidate who is no member counts as the empty fold."""
        merged, applied = self.numbers.merged, partial(self._applied, fold, at)
        empty, members, ones = terms.REDUCTIONS[fold.operator].empty, [], []
        for member in self.candidates(fold.members, at):
            if not self._has_all_named(fold.term, member[0]):
                continue
            surely, maybe = self.selection(fold.members, member)
            if maybe is False:
                continue
            with self.assuming(surely):
                own = [(both(surely, c), x) for c, x in self._numbers(fold.term, member)]
            members.append(merged([*own, (_undecided(surely, maybe), None), (no(maybe), empty)]))
            ones.append(merged([(surely, 1.0), (no(surely), 0.0)]))
        total = reduce(partial(applied, _COMBINED_BY[fold.operator]), members or [[(True, empty)]])
        if fold.operator != "mean":
            return total
        return self._mean(fold, at, total, ones)

    def _mean(self, fold: terms.Fold, at: Point, total: Cases, ones: list[Cases]) -> Cases:
        """A mean's cases, from its sum. Each of `ones` is 1 if its candidate is a member, or 0."""
        applied = partial(self._applied, fold, at)
        ((_, size),) = reduce(partial(applied, "+"), ones or [[(True, 0.0)]])
        means: Cases = []
        for n in range(len(ones) + 1):  # dividing by an open size would not be linear
            if (is_size := self.numbers.compared(size, "==", float(n))) is not False:
                with self.assuming(is_size):
                    mean = applied("/", total, [(True, float(n))]) if n else self._default(fold, at)
                means += [(both(is_size, c), x) for c, x in mean]
        return self.numbers.merged([*means, *((c, None) for c, x in total if x is None)])

    def _default(self, fold: terms.Fold, at: Point) -> Cases:
        if fold.default is None:
            return [(True, self._no_value(fold, at))]
        return self._numbers(fold.default, at)

    # Members

    def selection(self, members: f.Collection, at: Point) -> tuple[Truth, Truth]:
        """When a candidate surely is a member, and when it may be."""
        is_candidate: Truth = True
        if isinstance(members, f.Around):
            is_candidate = self.link(members.graph, members.weights, *_edge(at))
        if members.where is None:
            return is_candidate, is_candidate
        gaps = []

        def atom(predicate: f.Predicate) -> Verdict:
            true, gap = self._true_and_gap(predicate, at)
            gaps.append(gap)
            return Verdict(_Bit(true), _Bit(either(true, gap)))

        with self.assuming(is_candidate):
            surely, maybe = (both(is_candidate, _truth(x)) for x in judged(members.where, atom))
        return surely, surely if either(*gaps) is False else maybe

    def is_member(self, members: f.Collection, at: Point) -> Truth:
        surely, maybe = self.selection(members, at)
        if members.where is not None and surely is not maybe:
            self.rule_out(
                _undecided(surely, maybe), errors.undecided(members.where, self.place(at))
            )
        return surely

    def is_free(self, graph: str) -> bool:
        return Name("graph", graph) in self.unknowns.free

    def _link(self, graph: str, weights: Weights, t: int, source: int, target: int) -> Truth:
        """When there is such an edge, with a weight in the interval."""
        is_possible = target in self.edges(graph, weights, False)[t, source]
        if not is_possible or not self.is_free(graph):
            return is_possible
        cell = Cell(Name("graph", graph), (t, source, target))
        is_there = self.unknowns.variable(cell._replace(is_presence=True))
        if weights.is_everything:
            return is_there
        weight, compared = self.unknowns.variable(cell), self.numbers.compared
        return both(
            is_there, compared(weight, ">=", weights.lo), compared(weight, "<=", weights.hi)
        )

    def _edges(
        self, graph: str, weights: Weights, incoming: bool
    ) -> dict[tuple[int, int], dict[int, float]]:
        return super()._edges(graph, Weights() if self.is_free(graph) else weights, incoming)

    def _defined(self, term: terms.Term, returned: object, at: Point) -> float | bool:
        try:
            return super()._defined(term, returned, at)
        except EvaluationError as error:
            raise _UndefinedError(error) from None

    def refusal(self, node: Node, what: str) -> StlgoError:
        names = ", ".join(sorted(name for _, name in names_in(node) & self.unknowns.free))
        return StlgoError(
            f"the solver cannot take {what}, in `{brief(node)}`. Give a trace to be like, in which "
            f"all that this reads is fixed: {names} is free now"
        )


class _UndefinedError(Exception):
    """A term has no value, which is an error only if its member is selected."""

    def __init__(self, error: EvaluationError) -> None:
        self.error = error


class _Bit:
    """A condition, with the `&`, `|` and `^` that `judged` uses."""

    def __init__(self, truth: Truth) -> None:
        self.truth = truth

    def __and__(self, other: "_Bit | bool") -> "_Bit":
        return _Bit(both(self.truth, _truth(other)))

    def __or__(self, other: "_Bit | bool") -> "_Bit":
        return _Bit(either(self.truth, _truth(other)))

    def __xor__(self, other: bool) -> "_Bit":
        return _Bit(no(self.truth) if other else self.truth)

    __rand__, __ror__ = __and__, __or__


def _truth(bit: _Bit | bool) -> Truth:
    return bit.truth if isinstance(bit, _Bit) else bit


def _undecided(surely: Truth, maybe: Truth) -> Truth:
    return surely is not maybe and both(maybe, no(surely))


def _sides(predicate: f.Predicate) -> tuple[terms.Term, ...]:
    return (
        (predicate.term,) if isinstance(predicate, f.Holds) else (predicate.left, predicate.right)
    )


def _edge(at: Point) -> tuple[int, int, int]:
    """The step, source and target of a pair's point."""
    t, link = at
    assert isinstance(link, Link)
    return t, *link.ends


def _kind(value: Value) -> Kind:
    if isinstance(value, (bool, z3.BoolRef)):
        return "truth"
    is_word = isinstance(value, z3.ArithRef) and value.is_int()
    return "text" if isinstance(value, str) or is_word else "number"
