"""One fold, a member at a time: the values, their lifted states, and the readout."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Generic, TypeVar, assert_never

import numpy as np
from attrs import evolve, field, frozen

from ..algebra import Aggregator
from ..algebra.edges import lift_edge, sees_weights
from ..engine.checks.operators import arrays_for
from ..engine.domains.pairs import EdgeScope
from ..engine.forms import forms_for
from ..engine.signals import with_infinities
from ..helpers.long_integers import brief_repr
from ..logic import AgentId, Local, Pair, StlgoError
from ..logic import formulas as f
from ..logic.errors import unknown
from ..logic.formulas.nodes import brief
from ..results.evaluation import Result, reevaluated
from ..semantics.domains import members_of
from ..semantics.folds import Place
from ..semantics.interpreter import interpret
from ..semantics.operations import Operations
from ..semantics.subformulas import Plan
from .members import member_sites, name_at

K = TypeVar("K")


@frozen
class Folding(Generic[K]):
    """`states[0]` is the empty state, and `states[n + 1]` combines `states[n]` with `lifted[n]`."""

    members: tuple[str, ...]
    """The agents, steps or operands that are folded, by name."""
    values: tuple[K, ...] = field(repr=brief_repr)
    lifted: tuple[object, ...] = field(repr=brief_repr)
    states: tuple[object, ...] = field(repr=brief_repr)
    readout: K = field(repr=brief_repr)


def folding(
    result: Result[K], agent: AgentId | None = None, step: int = 0, graph: str | None = None
) -> Folding[K]:
    """How the outermost operator gets its value. `graph` chooses one, if it names several."""
    node, trace = f.unabbreviated(result.formula), result.trace
    if result.sort is Local and agent is None:
        raise StlgoError("each agent has a fold of its own: name one, with agent=")
    result.at(step, agent)  # refuses a step or an agent that is not there
    step, ops = step % trace.steps, Operations(result.semantics)
    weights: list[float] = []
    match node:
        case f.Neighbours() | f.Agents() | f.StepCount() if members_of(node, result.sort):
            members, values, weights, fold = _selected(result, _in_one(node, graph), agent, step)
        case f.Neighbours() if agent is not None:
            members, values, weights = _neighbours(result, node, trace.column(agent), step, graph)
            fold = ops.neighbours(node.count)
        case f.Exists() | f.Forall() | f.Agents():
            operand, present = next(parts_of(result)), np.flatnonzero(trace.present[step])
            members = [trace.names[column] for column in present]
            values = [operand.at(step, trace.ids[column]) for column in present]
            fold = _over_agents(ops, node, len(values))
        case f.Windowed():
            operand, steps = next(parts_of(result)), _window(result, node, agent, step)
            members, values = [f"step {u}" for u in steps], [operand.at(u, agent) for u in steps]
            fold = _over_steps(ops, node, len(values))
        case f.Junction() if node is result.formula:
            members = [brief(operand, 30) for operand in node.operands]
            values = [part.at(step, agent) for part in parts_of(result)]
            place: Place = "conjunction" if isinstance(node, f.And) else "disjunction"
            fold = ops.folds.at(place, ops.algebra)
        case _:
            raise _no_single_fold(result.formula)
    return _step_by_step(fold, members, values, weights)


def _step_by_step(
    fold: Aggregator[K], members: list[str], values: list[K], weights: list[float]
) -> Folding[K]:
    """Fold these members' values, and keep every state. They have weights if they are
    neighbours."""
    accumulator = fold.accumulator
    if weights and sees_weights(accumulator):
        edges = list(zip(values, weights, strict=True))
        members = [f"{name}, weight {w:.4g}" for name, w in zip(members, weights, strict=True)]
        lifted = tuple(lift_edge(accumulator, *edge) for edge in edges)
        readout = fold.over_edges(edges)
    else:
        lifted, readout = tuple(map(accumulator.lift, values)), fold(values)
    states = tuple(accumulate(lifted, accumulator.combine, initial=accumulator.empty))
    return Folding(tuple(members), tuple(values), lifted, states, readout)


def parts_of(result: Result[K]) -> Iterator[Result[K]]:
    """The results of the formula's operands, as they were written. A pair's has none."""
    sort = Local if isinstance(result.formula, f.Quantified) else result.sort
    for operand in (each for each in result.formula.operands if each.sort is not Pair):
        yield reevaluated(operand, sort, result.trace, result.semantics, result.open_end)


def _neighbours(
    result: Result[K], node: f.Neighbours, column: int, step: int, graph: str | None
) -> tuple[list[str], list[K], list[float]]:
    """One agent's neighbours at a step: their names, the operand's values, and the
    edges' weights."""
    trace, operand = result.trace, next(parts_of(result))
    admitted, weighing = Operations(result.semantics).edges(node.weights)
    t, source, target, weights = trace.graph(_graph_of(node, graph)).within(admitted).edges()
    near, far = (target, source) if f.is_incoming(node) else (source, target)
    own, values = (t == step) & (near == column), []
    for neighbour, weight in zip(far[own].tolist(), weights[own].tolist(), strict=True):
        value = operand.at(step, trace.ids[neighbour])
        values.append(weighing.weigh(value, weight) if weighing else value)
    return [trace.names[neighbour] for neighbour in far[own]], values, weights[own].tolist()


def _graph_of(node: f.Neighbours, graph: str | None) -> str:
    if graph is None and len(set(node.graphs)) > 1:
        raise StlgoError(f"each graph has a fold of its own: name one, as graph={node.graphs[0]!r}")
    if graph is not None and graph not in node.graphs:
        raise StlgoError(unknown("graph", graph, node.graphs))
    return graph or node.graphs[0]


def _in_one(node: f.AnyFormula, graph: str | None) -> f.AnyFormula:
    """The node, with a count of neighbours narrowed to this one graph."""
    return evolve(node, graphs=_graph_of(node, graph)) if isinstance(node, f.Neighbours) else node


@with_infinities
def _selected(
    result: Result[K], node: f.AnyFormula, agent: AgentId | None, step: int
) -> tuple[list[str], list[K], list[float], Aggregator[K]]:
    """The names, values and weights of a count's members, and its aggregator.

    This is for a count of pairs, of a share of the neighbours, or with `where`.
    """
    trace, plan, forms = result.trace, Plan(node, result.sort), forms_for(result.semantics, "numpy")
    if isinstance(node, f.StepCount):
        _window(result, node, agent, step)  # refuses one that runs into the unknown
    arrays, among = arrays_for(forms, trace, result.open_end), plan.root.among
    assert among is not None
    with forms.lock:
        p = interpret(plan, arrays, keep_all=True)[plan.root.operands[0]]
    site = step if agent is None else step * trace.agents + trace.column(agent)
    sites = member_sites(scope := arrays.scope(among), among.members, site)
    values = forms.storage.unpack(arrays.undecided_as_unknown(p).values.flat[sites]).tolist()
    names, weights = [name_at(scope, at) for at in sites.tolist()], []
    if isinstance(scope, EdgeScope):
        weights = scope.graph.weights[sites].tolist()
        names = [f"{agent} and {name}" for name in names]
        if weighing := forms.operations.weighing_among(among):
            values = list(map(weighing.weigh, values, weights))
    elif among.members.spans_time:
        names = [f"step {scope.point(at)[0]}" for at in sites.tolist()]
    return names, values, weights, forms.operations.of_members(among)(len(values))


def _window(result: Result[K], node: f.Temporal, agent: AgentId | None, step: int) -> list[int]:
    """The steps of an operator's window at which the agent is present."""
    trace = result.trace
    lo, hi = node.window.in_steps(trace.step_length)
    if result.open_end and not f.looks_back(node) and step + hi >= trace.steps:
        raise StlgoError("the window runs into the unknown future: evaluate without open_end")
    ahead = -1 if f.looks_back(node) else 1
    steps = (u for u in range(trace.steps) if lo <= (u - step) * ahead <= hi)
    return [u for u in steps if agent is None or trace.present[u, trace.column(agent)]]


def _over_agents(
    ops: Operations[K], node: f.Exists | f.Forall | f.Agents, present: int
) -> Aggregator[K]:
    if isinstance(node, f.Agents):
        return ops.among(node.count, present)
    return ops.exists(present) if isinstance(node, f.Exists) else ops.forall(present)


def _over_steps(ops: Operations[K], when: f.Temporal, steps: int) -> Aggregator[K]:
    match node := f.cases(when):
        case f.StepCount():
            return ops.so_many(node.count, steps)
        case f.Eventually() | f.Once():
            return ops.eventually
        case f.Always() | f.Historically():
            return ops.always
        case f.Spanning():
            raise _no_single_fold(node)
        case _:
            assert_never(node)


def _no_single_fold(formula: f.AnyFormula) -> StlgoError:
    return StlgoError(
        f"`{brief(formula)}` is no single fold over neighbours, agents, steps or the members of an "
        "`and` or `or`. Choose a part that is, with result.signal(subformula)"
    )
