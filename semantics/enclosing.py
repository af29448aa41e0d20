"""Error bars need no new evaluator. A formula on a noisy trace is another formula on an exact one.

Say that x may be off by 0.5. Then `x > 3` is *sure* if x − 0.5 > 3, and *possible* if x + 0.5 > 3.
Under `intervals` or `kleene`, `sure or (unknown and possible)` has the low end of the first and the
high end of the second, so it encloses the value in every world. The same idea serves every part:

- a term's two ends are terms: the low end of `a - b` is `low(a) - high(b)`;
- "at least" and a route only gain from an edge, so they are sure on the edges that are sure;
- what cannot be enclosed in some such way is `unknown`.
"""

import math
from collections.abc import Collection
from functools import cache, reduce
from operator import and_, or_
from typing import Any, NamedTuple, TypeAlias, TypeVar

from attrs import evolve

from ..logic import Local, Percent, Trace
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.intervals import Quota, Weights
from ..logic.formulas.nodes import Node
from .definition import Semantics
from .ends import End
from .extremes import UNKNOWN, Extreme, Weighs, end_of, slack_of, with_extremes
from .subformulas import Plan

K = TypeVar("K")
Formula: TypeAlias = f.Formula[Any]
"""Any: a part keeps its sort, whichever that is."""
Counting: TypeAlias = f.Neighbours | f.Agents | f.StepCount[Local]

_UNKNOWN: Formula = f.Holds(t.WorldSignal(UNKNOWN))
_TRUE: Formula = f.Constant(True)
_FALSE: Formula = f.Constant(False)
_ZERO = t.Number(0)
_OPAQUE = (t.Call, t.Joint, t.Edge, t.Known)
"""Terms that need not be numbers, and so have no ends."""


class Bracket(NamedTuple):
    """Two formulas that read no noise. The first implies the truth, which implies the second."""

    sure: Formula
    possible: Formula

    def negated(self) -> "Bracket":
        return Bracket(~self.possible, ~self.sure)

    @property
    def enclosure(self) -> Formula:
        return self.sure if self.sure == self.possible else self.sure | (_UNKNOWN & self.possible)


_ANYTHING = Bracket(_FALSE, _TRUE)


class Members(NamedTuple):
    """Some members of a count or a fold, and the edges on which a noisy `weight` is then read."""

    collection: f.Collection
    edges: Extreme | None

    def where(self, condition: Formula) -> "Members":
        """Those of them that also meet a condition."""
        own = self.collection.where
        both = condition if own is None else f.as_formula(own) & condition
        return Members(evolve(self.collection, where=both), self.edges)


class Enclosure:
    """The plan that encloses a formula, if these signals and graphs are noisy."""

    def __init__(
        self, plan: Plan, semantics: Semantics[K], signals: Collection[str], graphs: Collection[str]
    ) -> None:
        self._noisy_signals, self._noisy_graphs = signals, graphs
        self._weighs_edges, self._weighs_routes = semantics.weighs_edges, semantics.weighs_routes
        self._signals, self._extremes, self._slacks = set[str](), set[Extreme](), set[str]()
        self._formula, self._end = cache(self._enclosed), cache(self._one_end)
        self._is_noisy = cache(self._reads_noise)
        self.plan = Plan(self._formula(plan.formula, None), plan.sort)

    def completed(self, trace: Trace) -> Trace:
        """The trace with all that the plan reads."""
        return with_extremes(trace, self._signals, self._extremes, self._slacks)

    def _reads_noise(self, node: Node) -> bool:
        graphs: Collection[str] = []
        match node:
            case t.Signal(name) | t.OwnSignal(name) | t.SignalOf(name):
                return name in self._noisy_signals
            case t.WorldSignal(name):
                return f"world.{name}" in self._noisy_signals
            case t.Joint(_, names):
                return any(name in self._noisy_signals for name in names)
            case t.Edge(graph) | t.Weight(graph) | f.Around(graph):
                graphs = [graph]
            case f.Neighbours():
                graphs = node.graphs
            case f.Routed() if self._is_noisy(f.edges_along(node.route)):
                return True
        is_on_noise = any(name in self._noisy_graphs for name in graphs)
        return is_on_noise or any(map(self._is_noisy, node.children))

    # Formulas. Throughout, `edges` are those on which a noisy `weight` is read.

    def _enclosed(self, written: Formula, edges: Extreme | None) -> Formula:
        if not self._is_noisy(written):
            return written
        match formula := f.unabbreviated(written):
            case f.Comparison() | f.Holds():
                return self._bracket(formula, edges).enclosure
            case f.Neighbours() if len(formula.graphs) > 1:
                each = (evolve(formula, graphs=name, quantifier="any") for name in formula.graphs)
                counts: list[Formula] = [self._formula(count, None) for count in each]
                return reduce(or_ if formula.quantifier == "any" else and_, counts)
            case f.Neighbours() | f.Agents() | f.StepCount() if self._is_noisy(formula.members):
                return self._count(formula, edges)
            case f.Routed() if self._is_noisy(f.edges_along(formula.route)):
                return self._route(formula)
        return self._with_operands(formula, edges)

    def _with_operands(self, formula: Formula, edges: Extreme | None, **changes: object) -> Formula:
        """The same operator on its operands' enclosures, and with these other arguments."""
        enclosed = [self._formula(operand, edges) for operand in formula.operands]
        if isinstance(formula, (f.And, f.Or)):
            return type(formula)(tuple(enclosed))
        names = ["operand"] if len(enclosed) == 1 else ["left", "right"]
        return evolve(formula, **dict(zip(names, enclosed, strict=True)), **changes)

    def _bracket(self, condition: Node, edges: Extreme | None) -> Bracket:
        """Of a predicate, or of the predicates and connectives after a `where`."""
        if not self._is_noisy(condition):
            return Bracket(f.as_formula(condition), f.as_formula(condition))
        match condition:
            case f.Comparison():
                return self._compared(condition, edges)
            case f.Holds(t.Edge(graph, within)):
                extremes = (self._extreme(graph, within, is_sure) for is_sure in (True, False))
                return Bracket(*(f.Holds(t.Edge(each.name)) for each in extremes))
            case f.Holds(t.Known(term)) if not self._may_lose_its_value(term):
                known: Formula = f.Holds(t.Known(self._end(term, False, edges)))
                return Bracket(known, known)
            case f.Not(p):
                return self._bracket(p, edges).negated()
            case f.And(members) | f.Or(members):
                sides = zip(*(self._bracket(p, edges) for p in members), strict=True)
                return Bracket(*map(type(condition), sides))
            case f.Implies(p, q):
                return self._bracket(~p | q, edges)
            case f.Iff(p, q):
                return self._bracket((p & q) | (~p & ~q), edges)
        return _ANYTHING

    def _compared(self, comparison: f.Comparison[Local], edges: Extreme | None) -> Bracket:
        a, relation, b = comparison.left, comparison.relation, comparison.right
        if relation == "!=":
            equal = self._compared(evolve(comparison, relation="=="), edges)
            # Both `==` and `!=` are false of an agent that is absent, as is any other comparison.
            either = evolve(comparison, relation="<=") | evolve(comparison, relation=">=")
            is_there = _TRUE if equal == _ANYTHING else self._bracket(either, edges).possible
            return Bracket(~equal.possible & is_there, ~equal.sure & is_there)
        if relation == "==":
            if isinstance(a, _OPAQUE) or isinstance(b, _OPAQUE):
                return _ANYTHING
            at_most, at_least = evolve(comparison, relation="<="), evolve(comparison, relation=">=")
            tie: Formula = f.Comparison(_ZERO, ">=", _ZERO)  # no margin of `==` is above zero
            return self._bracket(at_most & at_least & tie, edges)

        def with_the_left(is_high: bool) -> Formula:
            left, right = self._end(a, is_high, edges), self._end(b, not is_high, edges)
            return f.Comparison(left, relation, right)

        is_less = relation in ("<", "<=")
        return Bracket(with_the_left(is_high=is_less), with_the_left(is_high=not is_less))

    # Members

    def _extreme(
        self, graph: str, within: Weights, is_sure: bool, weighs: Weighs = "given"
    ) -> Extreme:
        self._extremes.add(extreme := Extreme(graph, within, is_sure, weighs))
        return extreme

    def _members(
        self, given: f.Collection, is_sure: bool, edges: Extreme | None, weighs: Weighs = "given"
    ) -> Members:
        """The sure members of a collection, or the possible ones."""
        changes: dict[str, object] = {}
        if isinstance(given, f.Around) and given.graph in self._noisy_graphs:
            weighs = "given" if weighs == "margin" and given.weights.is_everything else weighs
            edges = self._extreme(given.graph, given.weights, is_sure, weighs)
            within = given.weights if weighs == "margin" else Weights()
            changes = {"graph": edges.name, "weights": within}
        if given.where is not None:
            sure, possible = self._bracket(given.where, edges)
            changes["where"] = sure if is_sure else possible
        # All at once, as a `weight` in the condition must be of the collection's own graph.
        return Members(evolve(given, **changes), edges)  # type: ignore[arg-type]  # its own fields

    def _is_a_sure_member(self, given: f.Collection, possible: Members) -> Formula:
        """The condition that tells the sure members of a collection among its possible ones."""
        is_sure = _TRUE if given.where is None else self._bracket(given.where, possible.edges).sure
        if isinstance(given, f.Around) and given.graph in self._noisy_graphs:
            return is_sure & f.Holds(t.Edge(self._extreme(given.graph, given.weights, True).name))
        return is_sure

    # Counts and routes

    def _counting(self, count: Counting, quota: Quota, members: Members) -> Formula:
        """The same operator on its operand's enclosure, with this quota of these members."""
        collection, edges = members
        changes: dict[str, object] = {"count": quota, "where": collection.where}
        if isinstance(collection, f.Around):
            changes |= {"graphs": collection.graph, "weights": collection.weights}
        return self._with_operands(count, edges, **changes)

    def _count(self, count: Counting, edges: Extreme | None) -> Formula:
        """At least lo is sure among the sure members, and at most hi among the possible ones.

        A share depends on how many there are, so there a doubtful member counts as an unknown one.
        """
        quota = count.count
        weighs: Weighs = "margin" if self._weighs_edges and not quota.is_relative else "given"
        sure, possible = (self._members(count.members, x, edges, weighs) for x in (True, False))
        at_least, at_most, parts = Quota(quota.lo, math.inf), Quota(0, quota.hi), [_TRUE]
        for side, worst, best in (at_least, sure, possible), (at_most, possible, sure):
            if side.is_relative:
                is_member = self._is_a_sure_member(count.members, possible) | _UNKNOWN
                parts.append(self._counting(count, side, possible.where(is_member)))
            elif side != Quota(0, math.inf):
                ends = (self._counting(count, side, members) for members in (worst, best))
                parts.append(Bracket(*ends).enclosure)
        if quota.is_relative and quota.lo != 0 and quota.hi not in (math.inf, Percent(100)):
            parts.append(self._can_be_met(count, sure, possible))
        return reduce(and_, parts)

    def _can_be_met(self, count: Counting, sure: Members, possible: Members) -> Formula:
        """No number meets 40% to 60% of three members. Where that may be so, the value may be ⊥."""
        lo, hi, anyone = count.count.lo, count.count.hi, evolve(count, operand=_TRUE)
        doubtful = possible.where(~self._is_a_sure_member(count.members, possible))
        is_in_doubt = self._counting(anyone, Quota(1, math.inf), doubtful)
        found = (is_in_doubt & _UNKNOWN) | (~is_in_doubt & self._counting(count, count.count, sure))
        if isinstance(lo, Percent) and isinstance(hi, Percent) and lo.value < hi.value:
            enough = Quota(math.ceil(100 / (hi.value - lo.value)), math.inf)
            return found | self._counting(anyone, enough, sure)
        return found

    def _route(self, formula: f.Routed) -> Formula:
        """More edges, and shorter ones, give more walks, unless a distance has a lower bound."""
        route = formula.route
        has_a_floor = route.lo > 0 and not isinstance(formula, f.Reach)
        has_margins = self._weighs_routes and not route.weights.is_everything
        has_margins &= not (has_a_floor or isinstance(formula, f.Escape))
        if has_margins and route.by_weight:
            return _UNKNOWN  # one weight cannot be both the longest and the one of least margin
        if has_a_floor and self._weighs_routes:
            return _UNKNOWN  # without its floor, the route would be weighed
        weighs: Weighs = "margin" if has_margins else "length" if route.by_weight else "given"

        def along(is_sure: bool) -> Formula:
            edges, _ = self._members(f.edges_along(route), is_sure, None, weighs)
            assert isinstance(edges, f.Around)
            lo = 0 if has_a_floor else route.lo
            other = f.Route(edges.graph, lo, route.hi, route.by_weight, edges.weights, edges.where)
            return self._with_operands(formula, None, route=other)

        if isinstance(formula, f.Everywhere):
            return Bracket(along(False), _TRUE if has_a_floor else along(True)).enclosure
        return Bracket(_FALSE if has_a_floor else along(True), along(False)).enclosure

    # Terms

    def _one_end(self, given: t.Term, is_high: bool, edges: Extreme | None) -> t.Term:
        if not self._is_noisy(given):
            return given
        match term := t.cases(given):
            case t.Signal(name) | t.OwnSignal(name) | t.SignalOf(name) | t.WorldSignal(name):
                self._signals.add(f"world.{name}" if isinstance(term, t.WorldSignal) else name)
                return evolve(term, name=end_of(name, is_high=is_high))
            case t.Weight(graph) if edges:
                self._slacks.add(graph)
                error = t.Arithmetic("+", (t.Signal(slack_of(graph)), t.OwnSignal(slack_of(graph))))
                # An extreme weight is at one end of its error bar, and twice as far from the other.
                error = t.Arithmetic("*", (t.Number(1 if edges.weighs == "given" else 2), error))
                return t.Arithmetic("+" if is_high else "-", (t.Weight(edges.name), error))
            case t.Arithmetic(function, arguments):
                ends = (self._end(x, side, edges) for x in arguments for side in (False, True))
                return t.Call(End(function, is_high), tuple(ends))
            case t.Fold():
                return self._end_of_fold(term, is_high, edges)
        return t.Number(math.inf if is_high else -math.inf)  # a Python function may give anything

    def _end_of_fold(self, fold: t.Fold, is_high: bool, edges: Extreme | None) -> t.Term:
        """A doubtful member is counted just if it would move the fold towards this end."""
        sure, possible = (self._members(fold.members, x, edges) for x in (True, False))
        default = None if fold.default is None else self._end(fold.default, is_high, edges)
        term = self._end(fold.term, is_high, sure.edges)
        of_the_sure = t.Fold(fold.operator, sure.collection, term, default)
        outwards = "max" if is_high else "min"
        if sure == possible or fold.operator not in ("sum", "mean", outwards):
            return of_the_sure
        doubtful, on = possible.where(~self._is_a_sure_member(fold.members, possible))
        term = self._end(fold.term, is_high, on)
        if fold.operator == "sum":
            gains = t.Fold("sum", doubtful, t.Arithmetic(outwards, (term, _ZERO)))
            return t.Arithmetic("+", (of_the_sure, gains))
        return t.Arithmetic(outwards, (of_the_sure, t.Fold(outwards, doubtful, term)))

    def _may_lose_its_value(self, term: t.Term) -> bool:
        """Whether noise may decide if the term is a gap, or its ends would not tell."""
        parts = [t.cases(x) for x in term.walk() if isinstance(x, t.Term) and self._is_noisy(x)]
        folds = (x for x in parts if isinstance(x, t.Fold))
        is_opaque = any(isinstance(x, _OPAQUE) for x in parts)
        return is_opaque or any(self._is_noisy(fold.members) for fold in folds)


def enclosed(plan: Plan, trace: Trace, semantics: Semantics[K]) -> tuple[Plan, Trace]:
    """What to evaluate in place of these, if there are error bars and the semantics reads them."""
    if semantics.reads_error_bars:
        graphs = {name for name in f.graphs_read(plan.formula) if trace.graph(name).has_errors}
        if graphs or trace.errors:
            enclosure = Enclosure(plan, semantics, trace.errors, graphs)
            return enclosure.plan, enclosure.completed(trace)
    return plan, trace
