"""What a formula reads: which steps, graphs, signals and agents.

Each question is answered here once, by a `match` that mypy holds to every operator or term.
"""

import math
from collections.abc import Iterator
from datetime import timedelta
from functools import cache, lru_cache
from typing import assert_never

from . import operators as f
from . import terms as t
from .abbreviations import Next, Prev, WeakSpanning, unabbreviated
from .collections import Around, During
from .intervals import Percent, Quota, extent
from .nodes import AgentId, Node

# Steps


def as_temporal(formula: f.AnyFormula) -> f.Temporal | None:
    """The outermost operator, if it reads its operands in a window, and not just now."""
    match node := f.cases(unabbreviated(formula)):
        case f.Windowed() | f.Spanning():
            return node
        case f.Constant() | f.Comparison() | f.Holds():
            return None
        case f.Not() | f.Junction() | f.Implies() | f.Iff() | f.Carried():
            return None
        case f.Neighbours() | f.Routed() | f.Quantified():
            return None
        case _:
            assert_never(node)


def looks_back(formula: f.AnyFormula | During) -> bool:
    """Whether a temporal operator's window lies in the past."""
    if isinstance(formula, During):
        return formula.past
    if (temporal := as_temporal(formula)) is None:
        return False
    match node := f.cases(temporal):
        case f.Once() | f.Historically() | f.Since():
            return True
        case f.Eventually() | f.Always() | f.Until():
            return False
        case f.StepCount():
            return node.past
        case _:
            assert_never(node)


def operand_spans(node: f.Temporal, lo: int, hi: float) -> list[tuple[int, float]]:
    """For each operand of a temporal operator, the first and last offsets at which it is read."""
    return [(lo, hi)] if isinstance(node, f.Windowed) else [(0, hi - node.open), (lo, hi)]


def folds_in(node: Node) -> list[t.Fold]:
    """The folds of terms anywhere in it, with `lag` and its kin written out."""
    terms = (part for part in node.walk() if isinstance(part, t.Term))
    primitives = (t.cases(t.Lag(each.term) if isinstance(each, t.Rate) else each) for each in terms)
    return [each for each in primitives if isinstance(each, t.Fold)]


def steps_back(formula: f.AnyFormula, step_length: timedelta | None) -> float:
    """How far back the terms of the outermost operator look: a predicate's, or a condition's."""

    @cache
    def back(node: Node) -> float:
        node = t.cases(node) if isinstance(node, t.Term) else node
        deepest = max(map(back, node.children), default=0)
        if isinstance(node, t.Fold) and isinstance(node.members, During):
            return deepest + node.members.window.in_steps(step_length)[1]
        return deepest

    own = formula.condition if formula.operands else formula
    return 0 if own is None else back(own)


def counting_steps(formula: f.AnyFormula) -> Iterator[Node]:
    """The parts that would mean something else if every step were split in two."""
    for node in formula.walk():
        match node:
            case Next() | Prev() | t.Lag() | t.Rate():
                yield node
            case t.Count(members=During()) | t.Fold(operator="sum", members=During()):
                yield node
            case f.StepCount(count=count) if not _is_some_none_or_a_share(count):
                yield node
            case f.Windowed() | f.Spanning() | WeakSpanning() | During():
                ends = map(extent, (node.window.lo, node.window.hi))
                if any(isinstance(end, int) and end > 0 for end in ends):
                    yield node


def _is_some_none_or_a_share(count: Quota) -> bool:
    is_low_enough = isinstance(count.lo, Percent) or count.lo <= 1
    return is_low_enough and (isinstance(count.hi, Percent) or count.hi in (0, math.inf))


# Graphs


def graphs_of(formula: f.AnyFormula) -> tuple[str, ...]:
    """The names of the graphs that the outermost operator follows."""
    match node := f.cases(unabbreviated(formula)):
        case f.Neighbours():
            return node.graphs
        case f.Routed():
            return (node.route.graph,)
        case f.Constant() | f.Comparison() | f.Holds():
            return ()
        case f.Not() | f.Junction() | f.Implies() | f.Iff() | f.Carried():
            return ()
        case f.Windowed() | f.Spanning() | f.Quantified():
            return ()
        case _:
            assert_never(node)


def graphs_read(formula: Node) -> set[str]:
    """The names of the graphs in a formula, or in any part of one."""
    parts = list(formula.walk())
    in_terms = {part.graph for part in parts if isinstance(part, (Around, t.Edge, t.Weight))}
    return in_terms.union(*(graphs_of(part) for part in parts if isinstance(part, f.Formula)))


def is_incoming(neighbours: f.Neighbours) -> bool:
    """Whether the neighbours are the sources of an agent's edges, and not their targets."""
    match node := f.cases(neighbours):
        case f.In():
            return True
        case f.Out():
            return False
        case _:
            assert_never(node)


# Signals


def signals_read(formula: f.AnyFormula) -> set[str]:
    """The names of the agents' and the world's signals in the formula."""
    terms = (node for node in formula.walk() if isinstance(node, t.Term))
    return {name for term in terms for name in _signals_of(term)}


def _signals_of(term: t.Term) -> tuple[str, ...]:
    match node := t.cases(term):
        case t.Signal(name) | t.SignalOf(name) | t.WorldSignal(name) | t.OwnSignal(name):
            return (name,)
        case t.Joint():
            return node.names
        case t.Number() | t.Text() | t.Arithmetic() | t.Call():
            return ()
        case t.Edge() | t.Weight() | t.Known() | t.StepSize() | t.Fold():
            return ()
        case _:
            assert_never(node)


# Agents


@lru_cache(256)  # the textbook asks at every point
def agents_named(node: Node) -> list[AgentId]:
    """As in `x[7]`."""
    return [term.agent for term in node.walk() if isinstance(term, t.SignalOf)]


def reads_other_agents(formula: f.AnyFormula) -> bool:
    """Whether any part of the formula is about more than one agent alone."""
    parts = (node for node in formula.walk() if isinstance(node, (f.Formula, t.Term)))
    return any(map(_reads_others, parts))


def _reads_others(part: f.AnyFormula | t.Term) -> bool:
    match node := t.cases(part) if isinstance(part, t.Term) else f.cases(unabbreviated(part)):
        case f.Neighbours() | f.Routed() | f.Quantified() | t.SignalOf() | t.Joint():
            return True
        case t.OwnSignal() | t.Edge() | t.Weight():
            return True
        case t.Fold():
            return not node.spans_time
        case f.Constant() | f.Comparison() | f.Holds() | f.Carried() | t.Known() | t.StepSize():
            return False
        case f.Not() | f.Junction() | f.Implies() | f.Iff() | f.Windowed() | f.Spanning():
            return False
        case t.Number() | t.Text() | t.Signal() | t.WorldSignal() | t.Arithmetic() | t.Call():
            return False
        case _:
            assert_never(node)
