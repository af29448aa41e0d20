"""Which values of its operands force a subformula's verdict.

Everything here works on arrays of sites (`step * columns + column`), all at once. Values are the
min-max ones, as order keys: a key is satisfied if it is not negative. No reason is weaker than the
weakest of the verdicts that were asked about, so a single value is as large as its weakest reason.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple, assert_never

import numpy as np

from ..engine.domains.pairs import EdgeScope, carried
from ..engine.folds.groups import Groups
from ..engine.forms import forms_for
from ..engine.graphs.neighbourhoods import neighbours, present_in, teams
from ..engine.signals import Arrays, SignalArray, with_infinities
from ..engine.terms.notes import listed
from ..engine.terms.on_numpy import NumpyTerms
from ..engine.values.keys import KEYS
from ..instances import minmax
from ..logic import Graph, Local, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota, Weights
from ..semantics.domains import Among
from ..semantics.interpreter import interpret
from ..semantics.subformulas import Plan, Subformula
from .forcing import forcing
from .routes import StepGraph, Survey, surveys
from .timelines import Question


class Reason(NamedTuple):
    """The verdicts of an operand at some sites. A site may be listed more than once."""

    subformula: Subformula
    sites: np.ndarray


class Evidence:
    """Every subformula's min-max signal on a trace, and what each rests on."""

    @with_infinities
    def __init__(self, plan: Plan, trace: Trace) -> None:
        self.trace, self._arrays = trace, Arrays(forms_for(minmax(), "numpy"), trace)
        found = interpret(plan, self._arrays, keep_all=True)
        self.signals = {subformula: signal.values for subformula, signal in found.items()}
        self.scope, self.scopes = self._arrays.scope, self._arrays.scopes
        self._groups: dict[Among, Groups] = {}
        self._samples: dict[Subformula, np.ndarray | None] = {}
        self._homes: dict[Subformula, np.ndarray] = {}
        self._graphs: dict[Hashable, Graph] = {}
        self._by_graph: dict[tuple[Subformula, str], np.ndarray] = {}

    def keys(self, subformula: Subformula) -> np.ndarray:
        """A subformula's values as order keys, by site."""
        return self.signals[subformula].ravel()

    def value(self, subformula: Subformula, site: int) -> float:
        return float(KEYS.display(self.keys(subformula)[[site]])[0])

    def neighbours_of(self, node: f.Neighbours, name: str, site: int) -> np.ndarray:
        """The sites of one agent's neighbours in one graph."""
        graph = self.within(name, node.weights)
        first = site - site % graph.agents
        edges = slice(*graph.tails.searchsorted([first, first + graph.agents]))
        tails, heads = graph.tails[edges], graph.heads[edges]
        return np.asarray(tails[heads == site] if f.is_incoming(node) else heads[tails == site])

    def survey(self, subformula: Subformula, node: f.Routed, site: int) -> Survey:
        """One agent's route, or what cuts it off."""
        step, agent = divmod(site, self.trace.agents)
        return next(self._surveys(subformula, node, step, np.array([agent])))

    def within(self, name: str, weights: Weights) -> Graph:
        """The edges of a graph that count."""
        if (name, weights) not in self._graphs:
            self._graphs[name, weights] = self.trace.graphs[name].within(weights)
        return self._graphs[name, weights]

    def along(self, route: f.Route) -> Graph:
        """The edges that a route may follow."""
        if route.where is None:
            return self.within(route.graph, route.weights)
        if route not in self._graphs:
            self._graphs[route] = self._arrays.along(route).trace.graph(route.graph)
        return self._graphs[route]

    @with_infinities
    def samples(self, predicate: Subformula, sites: np.ndarray) -> np.ndarray:
        """The samples that a predicate reads at these sites, each as `step * agents + column`."""
        (node, sort), scope = predicate, self.scope(predicate.sort)
        if isinstance(node, f.Constant):
            return sites[:0]
        if sort is Local and not (f.folds_in(node) or f.agents_named(node)):
            return sites if node.sort is Local else sites[:0]
        assert isinstance(node, (f.Comparison, f.Holds))
        if predicate not in self._samples:
            reader = NumpyTerms(self.scopes, scope, node, lists_samples=True)
            reader.predicate(node)
            self._samples[predicate] = reader.notes.samples
        if (everywhere := self._samples[predicate]) is None:
            return sites[:0]
        read = listed(scope.filled(everywhere).flat[sites])
        return np.array([step * self.trace.agents + column for step, column, _ in read], np.intp)

    def in_graph(self, subformula: Subformula, node: f.Neighbours, name: str) -> np.ndarray:
        """A graph operator's keys in one of its graphs."""
        if len(node.graphs) == 1:
            return self.keys(subformula)
        if (subformula, name) not in self._by_graph:
            operand = SignalArray(self.signals[subformula.operands[0]], Local)
            fold = self._arrays.operations.neighbours(node.count)
            counted = self._arrays.over_neighbours(fold, operand, node, name)
            self._by_graph[subformula, name] = counted.values.ravel()
        return self._by_graph[subformula, name]

    def reasons(self, subformula: Subformula, sites: np.ndarray) -> Iterator[Reason]:
        """Verdicts of the operands that together force the verdict at these sites."""
        operands, held = subformula.operands, self.keys(subformula)[sites] >= 0
        if (among := subformula.among) and not isinstance(among.members, f.During):
            assert among.count is not None
            yield self._counted(operands[0], self._members(among), sites, among.count)
            return
        match node := f.cases(subformula.formula):
            case f.Carried():
                yield Reason(operands[0], self._home_sites(subformula).flat[sites])
            case f.Constant() | f.Comparison() | f.Holds():
                return
            case f.Not() | f.Iff():
                yield from (Reason(operand, sites) for operand in operands)
            case f.And() | f.Or() | f.Implies():
                keys = [self.keys(operand)[sites] for operand in operands]
                keys[0] = ~keys[0] if isinstance(node, f.Implies) else keys[0]
                chosen = _one_or_all(keys, held, is_or=not isinstance(node, f.And))
                yield from map(Reason, operands, (sites[mask] for mask in chosen))
            case f.Windowed() | f.Spanning():
                question = Question(node, self.scope(operands[0].sort), sites)
                signals = [self.signals[operand] for operand in operands]
                yield from map(
                    Reason, operands, question.answer(signals, self.keys(subformula)[sites])
                )
            case f.Neighbours():
                keys = [self.in_graph(subformula, node, name)[sites] for name in node.graphs]
                chosen = _one_or_all(keys, held, is_or=node.quantifier == "any")
                for name, mask in zip(node.graphs, chosen, strict=True):
                    graph = self.trace.graphs[name]
                    groups = neighbours(graph, f.is_incoming(node), node.weights)
                    yield self._counted(operands[0], groups, sites[mask], node.count)
            case f.Routed():
                yield from self._on_routes(subformula, node, sites)
            case f.Agent(id=agent):
                own = sites * self.trace.agents + self.trace.column(agent)
                yield Reason(operands[0], own[self.trace.present.ravel()[own]])
            case f.Exists() | f.Forall() | f.Agents():
                groups = teams(self.trace, sites)
                yield self._counted(operands[0], groups, np.arange(groups.total), node.count)
            case _:
                assert_never(node)

    def _home_sites(self, subformula: Subformula) -> np.ndarray:
        """For each site of a part that is carried to a count's members, the site it comes from."""
        if subformula not in self._homes:
            home, scope = self.scope(subformula.operands[0].sort), self.scope(subformula.sort)
            numbers = np.arange(math.prod(home.shape)).reshape(home.shape)
            self._homes[subformula] = scope.filled(carried(numbers, home, scope))
        return self._homes[subformula]

    def _on_routes(
        self, subformula: Subformula, node: f.Routed, sites: np.ndarray
    ) -> Iterator[Reason]:
        """The reasons for a route operator's verdicts, a step at a time."""
        steps, agents = np.divmod(np.sort(sites), self.trace.agents)
        asked, starts = np.unique(steps, return_index=True)
        for step, who in zip(asked.tolist(), np.split(agents, starts[1:]), strict=True):
            found = [each.needed(node) for each in self._surveys(subformula, node, step, who)]
            for operand, mask in zip(subformula.operands, np.logical_or.reduce(found), strict=True):
                yield Reason(operand, np.flatnonzero(mask) + step * self.trace.agents)

    def _members(self, among: Among) -> Groups:
        """For each site of a count, the group of its members' sites: edges, or the
        step's agents."""
        if among not in self._groups:
            scope = self.scope(among)
            if isinstance(scope, EdgeScope):
                chosen, owners = np.flatnonzero(scope.present), scope.sites()[0][0]
                chosen = chosen[owners[chosen].argsort(kind="stable")]
                self._groups[among] = Groups.of(math.prod(self.trace.shape), owners[chosen], chosen)
            else:
                self._groups[among] = present_in(scope.present, np.arange(self.trace.steps))
        return self._groups[among]

    def _surveys(
        self, subformula: Subformula, node: f.Routed, step: int, agents: np.ndarray
    ) -> Iterator[Survey]:
        route = node.route
        network = StepGraph(self.along(route), step, route.by_weight)
        operands = [self.signals[operand][step] for operand in subformula.operands]
        return surveys(node, network, agents, self.signals[subformula][step, agents], operands)

    def _counted(
        self, operand: Subformula, groups: Groups, owners: np.ndarray, quota: Quota
    ) -> Reason:
        """The members whose verdicts force these owners' counts."""
        keys, found = self.keys(operand), [np.empty(0, np.intp)]
        for members in groups.rows_of(owners):
            found.append(_deciding(members, keys[members], *quota.in_numbers(members.shape[1])))
        return Reason(operand, np.concatenate(found))


def _one_or_all(keys: Iterable[np.ndarray], held: np.ndarray, *, is_or: bool) -> list[np.ndarray]:
    """For each operand, the mask of the verdicts that rest on it.

    A true `or` and a false `and` rest on their strongest operand, and the others on all.
    """
    stacked = np.array(list(keys))
    strongest = stacked.argmax(axis=0) if is_or else stacked.argmin(axis=0)
    return [(held != is_or) | (strongest == position) for position in range(len(stacked))]


def _deciding(members: np.ndarray, keys: np.ndarray, lo: int, hi: float) -> np.ndarray:
    """From each row, the fewest members that keep its count inside [lo,hi], or outside."""
    size = keys.shape[1]
    if lo > min(hi, size):
        return np.empty(0, np.intp)
    satisfied, violated = forcing(size, (keys >= 0).sum(axis=1, keepdims=True), lo, hi)
    rank = np.arange(size)
    falling = members[np.arange(len(members))[:, None], (~keys).argsort(axis=1, kind="stable")]
    return np.asarray(falling[(rank < satisfied) | (rank >= size - violated)])
