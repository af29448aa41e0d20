"""Algorithm 1 of the paper: every subformula once, bottom-up, as a whole signal.

A signal is a subformula's value for every agent and step. The interpreter does not know how one is
held: `pointwise.py` keeps it in a dictionary, the engine in an array, and the monitor a step at a
time.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Protocol, TypeVar, assert_never

from ..algebra import Aggregator, AlgebraError
from ..logic import AgentId, Local
from ..logic import formulas as f
from .domains import Among, Domain, Pairs
from .errors import located
from .operations import Family, Operations
from .routes import check_walks
from .subformulas import Plan, Subformula

K = TypeVar("K")
S = TypeVar("S")


class Signals(Protocol[K, S]):
    """Signals S of values K: they are labelled, mapped, and folded over time, graphs or agents."""

    @property
    def operations(self) -> Operations[K]: ...
    def constant(self, value: K, sort: Domain, /) -> S: ...
    def label(self, predicate: f.Predicate, sort: Domain, /) -> S: ...
    def map(self, operation: Callable[..., K], /, *operands: S) -> S: ...
    def over_window(self, fold: Aggregator[K], p: S, when: f.Temporal, /) -> S: ...
    def count_steps(self, fold_of_so_many: Family[K], p: S, when: f.StepCount[Local], /) -> S: ...
    def until(self, p: S, q: S, when: f.Temporal, /) -> S: ...
    def over_neighbours(self, fold: Aggregator[K], p: S, who: f.Neighbours, graph: str, /) -> S: ...
    def reach(self, p: S, q: S, route: f.Route, /) -> S: ...
    def escape(self, p: S, route: f.Route, /) -> S: ...
    def over_distances(self, fold: Aggregator[K], p: S, route: f.Route, /) -> S: ...
    def over_agents(self, fold_of_so_many: Family[K], p: S, /) -> S: ...
    def of_agent(self, agent: AgentId, p: S, /) -> S: ...

    # Beyond the paper: see `domains.py`.

    def carried(self, p: S, to: Among | Pairs, /) -> S: ...

    def over_members(self, fold_of_so_many: Family[K], p: S, among: Among, /) -> S: ...

    def along(self, route: f.Route, /) -> "Signals[K, S]": ...


def interpret(plan: Plan, signals: Signals[K, S], *, keep_all: bool = False) -> dict[Subformula, S]:
    """ρ of the plan's subformulas. Each is dropped after its last use, unless all are kept."""
    rho: dict[Subformula, S] = {}
    for subformula, operands, last_use_of in plan.tasks:
        rho[subformula] = meaning(subformula, [rho[p] for p in operands], signals)
        if not keep_all:
            for finished in last_use_of:
                del rho[finished]
    return rho


def meaning(subformula: Subformula, operands: Sequence[S], signals: Signals[K, S]) -> S:
    """ρ(formula), from the signals of its operands."""
    (formula, sort), ops = subformula, signals.operations
    try:
        if among := subformula.among:  # a count of pairs, of a share of neighbours, or with `where`
            return signals.over_members(ops.of_members(among), operands[0], among)
        match node := f.cases(formula):
            # Atoms: ⊤, ⊥ and ν
            case f.Constant(value):
                return signals.constant(ops.algebra.one if value else ops.algebra.zero, sort)
            case f.Comparison() | f.Holds():
                return signals.label(node, sort)

            # Connectives: ⊖, and by default ⊗ and ⊕
            case f.Not():
                return signals.map(ops.negation, *operands)
            case f.And():
                return signals.map(ops.conjunction, *operands)
            case f.Or():
                return signals.map(ops.disjunction, *operands)
            case f.Implies():
                return signals.map(ops.implication, *operands)
            case f.Iff():
                both_ways = (signals.map(ops.implication, *operands[::way]) for way in (1, -1))
                return signals.map(ops.conjunction, *both_ways)

            # Time: by default ⊕ and ⊗ over a window
            case f.Eventually() | f.Once():
                return signals.over_window(ops.eventually, operands[0], node)
            case f.Always() | f.Historically():
                return signals.over_window(ops.always, operands[0], node)
            case f.StepCount():
                return signals.count_steps(partial(ops.so_many, node.count), operands[0], node)
            case f.Until() | f.Since():
                return signals.until(operands[0], operands[1], node)

            # Graphs: h ∘ A over the neighbours, and then ⊕ or ⊗ over the graphs
            case f.In() | f.Out():
                fold, (p,) = ops.neighbours(node.count), operands
                counts = [signals.over_neighbours(fold, p, node, graph) for graph in node.graphs]
                across = ops.disjunction if node.quantifier == "any" else ops.conjunction
                return signals.map(across, *counts) if counts[1:] else counts[0]

            # Routes: ⊕ over walks, and ⊕ or ⊗ over the agents at a distance
            case f.Reach():
                return _reach(operands[0], operands[1], node.route, signals)
            case f.Escape():
                check_walks(ops.algebra, node.route, any_length=True)
                return _on(node.route, signals).escape(operands[0], node.route)
            case f.Somewhere():
                return _somewhere(operands[0], node.route, signals)
            case f.Everywhere():
                return _everywhere(operands[0], node.route, signals)

            # Agents: ⊕, ⊗ or h ∘ A over those present
            case f.Exists():
                return signals.over_agents(ops.exists, operands[0])
            case f.Forall():
                return signals.over_agents(ops.forall, operands[0])
            case f.Agents():
                return signals.over_agents(partial(ops.among, node.count), operands[0])
            case f.Agent():
                return signals.of_agent(node.id, operands[0])

            # A part that is computed elsewhere, for the members of a count
            case f.Carried():
                assert isinstance(sort, (Among, Pairs))
                return signals.carried(operands[0], sort)
            case _:
                assert_never(node)
    except AlgebraError as error:
        raise located(error, formula) from None


def _reach(p: S, q: S, route: f.Route, signals: Signals[K, S]) -> S:
    check_walks(signals.operations.algebra, route)
    return _on(route, signals).reach(p, q, route)


def _somewhere(p: S, route: f.Route, signals: Signals[K, S]) -> S:
    """Where edges have margins it is `true reach p`, as a distance has no value by degree."""
    ops = signals.operations
    if route.lo == 0 and ops.walked(route)[1]:
        return _reach(signals.constant(ops.algebra.one, Local), p, route, signals)
    return _on(route, signals).over_distances(ops.some, p, route)


def _everywhere(p: S, route: f.Route, signals: Signals[K, S]) -> S:
    """Where edges have margins it is `not somewhere not p`."""
    ops = signals.operations
    if route.lo == 0 and ops.walked(route)[1]:
        return signals.map(ops.negation, _somewhere(signals.map(ops.negation, p), route, signals))
    return _on(route, signals).over_distances(ops.every, p, route)


def _on(route: f.Route, signals: Signals[K, S]) -> Signals[K, S]:
    return signals if route.where is None else signals.along(route)
