"""Random formulas, which read the signals `x` and `y` and the graphs `a` and `b`."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from attrs import evolve
from hypothesis import strategies as st

from ..logic import Formula, Local, Pair, Percent, System
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.intervals import Quota, Weights, Window
from ..logic.formulas.nodes import Sort
from ..logic.formulas.terms import Arithmetic, Number, Signal

T = TypeVar("T")

_RELATIONS: Sequence[f.Relation] = (">=", ">", "<=", "<", "==", "!=")
_WINDOWED: Sequence[tuple[type[f.Windowed[Local]], bool]] = (
    (f.Eventually, False),
    (f.Always, False),
    (f.Once, True),
    (f.Historically, True),
)
_X, _Y = Signal("x"), Signal("y")


class Grammar:
    """The paper's operators, with those on routes and steps."""

    def __init__(
        self, draw: st.DrawFn, negation: bool, unbounded_future: bool, endless_walks: bool
    ) -> None:
        self.draw, self.negation, self.unbounded_future = draw, negation, unbounded_future
        self.kinds = ["base", "count", "window", "count", "span", "junction"]
        self.kinds += ["negated", "derived"] if negation else []
        self.kinds += ["steps", "route"]
        self.endless_walks = endless_walks

    def pick(self, choices: Sequence[T]) -> T:
        return choices[self.draw(st.integers(0, len(choices) - 1))]

    def formula(self, sort: Sort, depth: int) -> Formula[Local]:
        kind = self.pick(self.kinds) if depth > 0 else "base"

        def operand() -> Formula[Local]:
            return self.formula(sort, depth - 1)

        if kind in ("window", "span", "steps", "derived"):
            return self.temporal(kind, operand)
        if kind == "junction":
            return self.pick([f.And[Local], f.Or[Local]])((operand(), operand()))
        if kind == "negated":
            binary = self.pick([None, f.Implies[Local], None, f.Iff[Local]])
            return binary(operand(), operand()) if binary else f.Not(operand())
        if sort is System:
            # cast: the sort is a run-time choice here, and the nodes check it
            return cast("Formula[Local]", self.quantified(self.formula(Local, depth - 1)))
        if kind == "route":
            return self.routed(lambda: self.formula(Local, depth - 1))
        return self.counted(depth) if kind == "count" else self.atom()

    def temporal(self, kind: str, operand: Callable[[], Formula[Local]]) -> Formula[Local]:
        if kind == "window":
            windowed, past = self.pick(_WINDOWED)
            return windowed(operand(), self.window(past))
        if kind == "span":
            past = self.pick([False, True])
            spanning = f.Since[Local] if past else f.Until[Local]
            return spanning(operand(), operand(), self.window(past), self.pick([False, True]))
        if kind == "steps":
            past, share = self.pick([False, True]), self.pick([False, True])
            window = self.window(past, endless=past and not share)
            return f.StepCount(operand(), window, self.share() if share else self.quota(), past)
        if weak := self.pick([None, f.Unless[Local], None, f.Release[Local]]):
            return weak(operand(), operand(), self.window(past=False))
        one_step = self.pick([f.Next[Local], f.Prev[Local], f.Rise[Local], f.Fall[Local]])
        return one_step(operand())

    def counted(self, depth: int) -> Formula[Local]:
        return self.neighbours(self.formula(Local, depth - 1))

    def atom(self) -> Formula[Local]:
        term = self.pick([_X, _Y, _X, _Y, Arithmetic("-", (_X, _Y)), None])
        if term is None:
            return f.Constant(self.pick([True, False]))
        return f.Comparison(term, self.pick(_RELATIONS), Number(self.pick((0.0, 1.0, -1.0))))

    def window(self, past: bool, endless: bool = True) -> Window:
        lo = self.pick([0, 0, 1, 2, 4])
        forever = [math.inf] if endless and (past or self.unbounded_future) else []
        return Window(lo, lo + self.pick([0, 1, 2, 3, 6, *forever]))

    def quota(self) -> Quota:
        lo = self.pick([1, 0, 2, 3])
        return Quota(lo, lo + (self.pick([math.inf, 0, 1, 2]) if self.negation else math.inf))

    def neighbours(self, p: Formula[Local]) -> Formula[Local]:
        graphs = self.pick([("a",), ("b",), ("a", "b")])
        weights = self.pick([Weights(), Weights(), Weights(0, 1), Weights(1), Weights(-1, -1)])
        operator, quota = self.pick([f.In, f.Out]), self.quota()
        return operator(p, quota, graphs, "all" if self.pick([0, 1]) else "any", weights)

    def routed(self, operand: Callable[[], Formula[Local]]) -> Formula[Local]:
        unary = self.pick(
            [None, f.Somewhere, f.Everywhere, None, *([f.Escape] if self.endless_walks else [])]
        )
        is_free = bool(unary) or self.endless_walks
        by_weight = is_free and self.pick([False, True])
        lo = self.pick([0, 0, 1, 2]) if unary or not by_weight else 0
        hi = lo + self.pick([1, 0, 2, 3, *([math.inf] if is_free else [])])
        weights = Weights(0) if by_weight else self.pick([Weights(), Weights(0, 1)])
        route = f.Route(self.pick("ab"), lo, hi, by_weight, weights)
        return unary(operand(), route) if unary else f.Reach(operand(), operand(), route)

    def share(self) -> Quota:
        return Quota(
            Percent(50), self.pick([Percent(100), Percent(75) if self.negation else math.inf])
        )

    def quantified(self, p: Formula[Local]) -> Formula[System]:
        counted = [f.Agents(p, self.quota()), f.Agents(p, self.share())]
        return self.pick([f.Exists(p), f.Forall(p), f.Agent(p, 0), *counted])


class GrammarOfMembers(Grammar):
    """A grammar that also has pairs, folds of terms, `where`, and shares of the neighbours."""

    sort: Sort = Local
    """The sort of the formula being drawn."""

    def formula(self, sort: Sort, depth: int) -> Formula[Local]:
        outer, self.sort = self.sort, sort
        is_of_the_team = sort is System and self.pick([False, False, True])
        found = self.atom() if is_of_the_team else super().formula(sort, depth)
        self.sort = outer
        if isinstance(found, (f.StepCount, f.Agents)) and self.pick([False, True]):
            about = Local if isinstance(found, f.Agents) else sort
            # cast: the sort is a run-time choice here, and the nodes check it
            return cast("Formula[Local]", evolve(found, where=self.condition(about)))
        return found

    def atom(self) -> Formula[Local]:
        return self.predicate(self.sort, 2)

    def predicate(self, sort: Sort, depth: int, graph: str | None = None) -> Formula[Local]:
        """`graph` is one whose edge is sure to link the pair."""
        kind = self.pick(["compared"] * 4 + ["known"] + (["edge"] if sort is Pair else []))
        if kind == "edge":
            return f.Holds(t.Edge(self.pick("ab"), self.pick([Weights(), Weights(0, 1)])))
        left = self.term(sort, depth, graph)
        if kind == "known":
            return f.Holds(t.Known(left))
        return f.Comparison(left, self.pick(_RELATIONS), self.term(sort, 0, graph))

    def condition(self, sort: Sort, graph: str | None = None) -> Formula[Local]:
        p, q = (self.predicate(sort, self.pick([0, 0, 1]), graph) for _ in range(2))
        return self.pick([p, p, ~p, p & q, p | q, p.implies(q), p.iff(q)])

    def term(self, sort: Sort, depth: int, graph: str | None = None) -> t.Term:
        kind = self.pick(["leaf", "fold", "fold", "lag", "difference"]) if depth else "leaf"
        if kind == "fold":
            return self.fold(sort, depth - 1)
        if kind == "lag":
            return self.pick([t.Lag, t.Rate])(self.term(sort, depth - 1))
        if kind == "difference":
            return Arithmetic("-", tuple(self.term(sort, depth - 1, graph) for _ in range(2)))
        leaves: list[t.Term] = [] if sort is System else [_X, _Y]
        leaves += [t.OwnSignal("x"), t.OwnSignal("y")] if sort is Pair else []
        leaves += [t.Weight(graph)] if graph else []
        return self.pick([*leaves, *leaves, Number(0), Number(1), t.SignalOf("x", 0)])

    def fold(self, sort: Sort, depth: int) -> t.Term:
        members: f.Collection
        about: Sort
        kinds = ["team", "last"] if sort is System else ["team", "last", "around", "around"]
        kind, graph = self.pick(kinds), None
        if kind == "around":
            about, graph = Pair, self.pick("ab")
            members = f.Around(graph, self.pick([False, True]), self.pick([Weights(), Weights(1)]))
        elif kind == "team":
            about, members = Local, f.Team()
        else:
            about, members = sort, f.During(self.window(past=True))
        if self.pick([False, False, True]):
            members = evolve(members, where=self.predicate(about, 0, graph))
        if (operator := self.pick(["sum", "mean", "count", "min", "max"])) == "count":
            return t.Count(members)
        default = self.term(sort, 0) if operator == "mean" else None
        fold = t.Fold(operator, members, self.term(about, depth, graph), default)
        # An infinity for no members would soon meet another, and give NaN.
        return Arithmetic("max", (Arithmetic("min", (fold, Number(32))), Number(-32)))

    def counted(self, depth: int) -> Formula[Local]:
        sort: Sort = Pair if self.pick([True, True, False]) else Local
        count = self.neighbours(self.formula(sort, depth - 1))
        assert isinstance(count, f.Neighbours)
        graph = None if len(count.graphs) > 1 else count.graphs[0]
        return evolve(
            count,
            operand=self.pick([count.operand] * 3 + [self.predicate(Pair, 1, graph)]),
            count=self.pick([count.count, self.share(), Quota(Percent(100), Percent(100))]),
            where=self.pick([None, self.condition(Pair, graph)]),
        )

    def routed(self, operand: Callable[[], Formula[Local]]) -> Formula[Local]:
        found = super().routed(operand)
        assert isinstance(found, (f.Reach, f.Escape, f.Somewhere, f.Everywhere))
        where = self.pick([None, self.condition(Pair, found.route.graph)])
        return evolve(found, route=evolve(found.route, where=where))
