"""Formulas as text that parses back to them."""

import json
import math
import re
from enum import IntEnum, auto
from typing import assert_never

from .. import formulas as f
from ..formulas import terms as t
from ..formulas.intervals import Route, Weights, Window, show_number
from ..formulas.nodes import AgentId, Node, text_of
from .aliases import in_force
from .spellings import INFIXES, KEYWORDS, folded


class _Binds(IntEnum):
    """Loosest first."""

    IFF = auto()
    IMPLIES = auto()
    OR = auto()
    AND = auto()
    UNTIL = auto()
    PREFIX = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    ATOM = auto()


@text_of.register(Node)
def show(node: Node, context: int = _Binds.IFF) -> str:
    """The text, in parentheses if it binds less tightly than the context demands."""
    if isinstance(node, (f.Around, f.Team, f.During)):
        return _members(node)
    if not isinstance(node, (f.Formula, t.Term)):
        return type(node).__name__
    if (aliases := in_force.get()) and (name := aliases.get(node)):
        return name
    text, binds = _formula(node) if isinstance(node, f.Formula) else _term(node)
    return text if binds >= context else f"({text})"


def operator_text(formula: f.AnyFormula | f.During) -> str:
    """The outermost operator with its intervals, such as `in[3,inf]{comm}`."""
    if isinstance(formula, f.During):
        return _members(formula)
    word = type(formula).__name__.lower()
    if isinstance(formula, f.Abbreviation):
        return word + _window(formula.window) if isinstance(formula, f.WeakSpanning) else word
    match node := f.cases(formula):
        case f.StepCount():
            return f"steps{node.count}{node.members}"
        case f.Eventually() | f.Always() | f.Once() | f.Historically():
            return word + _window(node.window)
        case f.Spanning():
            return word + ("_open" if node.open else "") + _window(node.window)
        case f.Neighbours(_, count, graphs, quantifier, weights):
            over = f"{quantifier} " if len(graphs) > 1 or quantifier == "all" else ""
            names = ", ".join(map(_name, graphs))
            return f"{word}{count}{{{over}{names}{_within(weights)}{_where(node.where)}}}"
        case f.Routed():
            return word + _route(node.route)
        case f.Agents():
            among = "" if node.where is None else f"{{where {node.where}}}"
            return f"agents{node.count}{among}"
        case f.Agent():
            return f"agent({_id(node.id)})"
        case f.Constant() | f.Comparison() | f.Holds() | f.Carried():
            return word
        case f.Not() | f.Junction() | f.Implies() | f.Iff() | f.Exists() | f.Forall():
            return word
        case _:
            assert_never(node)


def _window(window: Window) -> str:
    return "" if window == Window() else str(window)


def _within(weights: Weights) -> str:
    return "" if weights.is_everything else f" within {weights}"


def _where(condition: f.Condition | None) -> str:
    return "" if condition is None else f" where {condition}"


def _members(members: f.Collection) -> str:
    match members:
        case f.Around(graph, incoming, weights):
            text = f"{'in' if incoming else 'out'} {_name(graph)}{_within(weights)}"
        case f.Team():
            text = "agents"
        case f.During():
            text = f"{'last' if members.past else 'next'} {members.window}"
    return f"{{{text}{_where(members.where)}}}"


def _route(route: Route) -> str:
    bounds = "" if (route.lo, route.hi) == (0, math.inf) else route.bounds_text
    measure = " by weight" if route.by_weight else ""
    return f"{bounds}{{{_name(route.graph)}{measure}{_within(route.weights)}{_where(route.where)}}}"


def _infix(formula: f.AnyFormula) -> tuple[str, int]:
    left, right = (show(side, _Binds.PREFIX) for side in formula.operands)
    # Bare, `next unless -x > 0` would subtract from a signal named unless.
    start = re.match(r"\w+|.", right)
    if isinstance(formula, f.WeakSpanning) and start and folded(start[0]) in INFIXES:
        right = f"({right})"
    return f"{left} {operator_text(formula)} {right}", _Binds.UNTIL


def _abbreviation(formula: f.AnyFormula) -> tuple[str, int]:
    if isinstance(formula, f.WeakSpanning):
        return _infix(formula)
    word, (p,) = operator_text(formula), formula.operands
    if isinstance(formula, (f.Rise, f.Fall)):
        return f"{word}({show(p)})", _Binds.ATOM
    text = show(p, _Binds.PREFIX)
    # Bare, `next -x > 0` would subtract from a signal, and `next (x) * y > 0` look like a call.
    is_mistakable = isinstance(p, f.Comparison) and text[0] in "-("
    return f"{word} ({text})" if is_mistakable else f"{word} {text}", _Binds.PREFIX


def _chain(junction: Node) -> tuple[Node, ...]:
    """The operands of an `and` or an `or`. The first few are one, if they have a name together."""
    operands = junction.children
    for part in sorted(in_force.get() or (), key=lambda part: -part.size):
        if type(part) is type(junction) and part.children == operands[: len(part.children)]:
            return part, *operands[len(part.children) :]
    return operands


def _formula(formula: f.AnyFormula) -> tuple[str, int]:
    if isinstance(formula, f.Abbreviation):
        return _abbreviation(formula)
    match node := f.cases(formula):
        case f.Constant(value):
            return str(bool(value)).lower(), _Binds.ATOM
        case f.Holds(term):
            name = (in_force.get() or {}).get(term)
            return (name, _Binds.ATOM) if name else _term(term)
        case f.Comparison(left, relation, right):
            return f"{show(left)} {relation} {show(right)}", _Binds.PREFIX
        case f.And():
            return " and ".join([show(each, _Binds.UNTIL) for each in _chain(node)]), _Binds.AND
        case f.Or():
            return " or ".join([show(each, _Binds.AND) for each in _chain(node)]), _Binds.OR
        case f.Implies(p, q):
            return f"{show(p, _Binds.OR)} -> {show(q, _Binds.IMPLIES)}", _Binds.IMPLIES
        case f.Iff(p, q):
            return f"{show(p)} <-> {show(q, _Binds.IMPLIES)}", _Binds.IFF
        case f.Carried(p):
            return _formula(p)
        case f.Spanning() | f.Reach():
            return _infix(node)
        case (
            f.Unary()
            | f.Neighbours()
            | f.Quantified()
            | f.Escape()
            | f.Somewhere()
            | f.Everywhere()
        ):
            return f"{operator_text(node)} {show(node.operand, _Binds.PREFIX)}", _Binds.PREFIX
        case _:
            assert_never(node)


def _term(term: t.Term) -> tuple[str, int]:
    if isinstance(term, t.Count):
        return f"count{term.members}", _Binds.ATOM
    if isinstance(term, (t.Lag, t.Rate)):
        return f"{type(term).__name__.lower()}({show(term.term)})", _Binds.ATOM
    match node := t.cases(term):
        case t.Arithmetic("+" | "-" | "*" | "/" as operator, (left, right)):
            binds = _Binds.SUM if operator in "+-" else _Binds.PRODUCT
            return f"{show(left, binds)} {operator} {show(right, binds + 1)}", binds
        case t.Arithmetic("pow", (base, exponent)):
            return f"{show(base, _Binds.ATOM)}^{show(exponent, _Binds.SIGN)}", _Binds.SIGN
        case t.Arithmetic("neg", (argument,)):
            return f"-{show(argument, _Binds.SIGN)}", _Binds.SIGN
        case t.Arithmetic():
            text = f"{node.operator}({', '.join(map(show, node.arguments))})"
        case t.Number(value):
            return show_number(value), _Binds.SIGN if value < 0 else _Binds.ATOM
        case t.Text(string):
            text = _id(string)
        case t.Signal(name):
            text = _name(name)
        case t.WorldSignal(name):
            text = f"world.{_name(name)}"
        case t.SignalOf(name, agent):
            text = f"{_name(name)}[{_id(agent)}]"
        case t.OwnSignal(name):
            text = f"{_name(name)}[self]"
        case t.Edge(graph, weights):
            text = f"edge({_name(graph)}{_within(weights)})"
        case t.Weight(graph):
            text = f"weight({_name(graph)})"
        case t.Known(inner):
            text = f"known({show(inner)})"
        case t.StepSize():
            text = "(a step)"
        case t.Fold(operator, members, inner, default):
            otherwise = "" if default is None else f", default={show(default)}"
            text = f"{operator}{members}({show(inner)}{otherwise})"
        case t.Call(python) | t.Joint(python):
            given = term.names if isinstance(term, t.Joint) else map(show, term.children)
            text = f"{getattr(python, '__name__', 'function')}({', '.join(given)})"
        case _:
            assert_never(node)
    return text, _Binds.ATOM


def _name(name: str) -> str:
    plain = re.fullmatch(r"[^\W\d]\w*", name) and name not in KEYWORDS
    return name if plain else f"`{name.replace('`', '``')}`"


def _id(agent: AgentId) -> str:
    return json.dumps(agent, ensure_ascii=False) if isinstance(agent, str) else str(agent)
