"""A trace of which some samples and edges are the solver's to choose."""

import math
import sys
from collections.abc import Collection, Iterable, Mapping
from datetime import timedelta
from fractions import Fraction
from itertools import count, islice
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import z3

from ..logic import AgentId, AnyFormula, Graph, StlgoError, Trace
from ..logic import formulas as f
from ..logic.errors import unknown
from ..logic.formulas import terms as t
from ..logic.formulas.nodes import Node
from ..logic.traces.samples import Kind
from ..semantics.subformulas import Plan
from ..solver.contexts import new_context
from ..solver.truths import Term

Part: TypeAlias = Literal["signal", "world", "graph"]
_BLANKS: dict[Kind, float | bool | str] = {"number": 0.0, "truth": False, "text": "other"}


class Name(NamedTuple):
    part: Part
    name: str


class Cell(NamedTuple):
    """A sample or an edge, by its place in an array. It may be there or not, and has a value."""

    of: Name
    at: tuple[int, ...]
    is_presence: bool = False


Choices: TypeAlias = Mapping[Cell, float | bool | str]


def names_in(node: Node) -> set[Name]:
    """The signals and graphs that a formula or a term reads."""
    found = {Name("graph", name) for name in f.graphs_read(node)}
    for part in node.walk():
        if isinstance(part, t.Joint):
            found |= {Name("signal", name) for name in part.names}
        elif name := signal_named(part):
            found.add(name)
    return found


def signal_named(node: Node) -> Name | None:
    if isinstance(node, t.WorldSignal):
        return Name("world", node.name)
    if isinstance(node, (t.Signal, t.OwnSignal, t.SignalOf)):
        return Name("signal", node.name)
    return None


def blank_trace(plan: Plan, agents: int, steps: int, step_length: timedelta | None) -> Trace:
    """A trace with no signals and everyone present, among them those that the formula names."""
    named = {str(agent): agent for agent in plan.agents_named}
    if "self" in named:
        raise StlgoError("x[self] belongs under in, out or a fold over neighbours")
    if len(named) > agents:
        raise StlgoError(f"the formula names {len(named)} agents: ask for at least as many")
    others = islice((i for i in count() if str(i) not in named), agents - len(named))
    everyone: list[AgentId] = [*others, *named.values()]
    ids = sorted(everyone, key=lambda agent: (len(str(agent)), str(agent)))
    return Trace(present=np.ones((steps, agents), bool), ids=ids, step_length=step_length)


def freed(formula: AnyFormula, like: Trace, free: Iterable[str]) -> set[Name]:
    """What the user's names stand for. All else that the formula reads must be in the trace."""
    read, names = names_in(formula), set[Name]()
    known = read | {Name(part, name) for part, own in _parts(like).items() for name in own}
    for text in free:
        meant = {x for x in known if text in (x.name, f"{x.part}.{x.name}")}
        if not meant:
            raise StlgoError(unknown("signal or graph", text, sorted(x.name for x in known)))
        if len(meant & read) > 1:
            ways = " or ".join(sorted(f"{x.part}.{x.name}" for x in meant & read))
            raise StlgoError(f"{text!r} names several things: write {ways}")
        names |= meant & read
    for part, name in sorted(read - names):
        if name not in _parts(like)[part]:
            lacking = unknown(
                f"{part} signal" if part == "world" else part, name, _parts(like)[part]
            )
            raise StlgoError(f"{lacking}. Put it in the trace, or among those that are free")
    return names


def _parts(trace: Trace) -> dict[Part, Collection[str]]:
    return {"signal": trace.signals, "world": trace.world, "graph": trace.graphs}


class Unknowns:
    """The solver's variables, one for each free cell that is read. The rest stays as in `like`."""

    def __init__(self, formula: AnyFormula, like: Trace, free: Collection[Name]) -> None:
        self.like, self.free, self.context = like, frozenset(free), new_context()
        self.variables: dict[Cell, Term] = {}
        self.words: dict[str, int] = {}
        """Texts are whole numbers to the solver."""
        self._others: dict[int, int] = {}
        nodes = list(formula.walk())
        self.may_have_gaps = {
            x for node in nodes if isinstance(node, t.Known) for x in names_in(node)
        }
        self.kinds = _kinds_by_use(nodes, self._kinds_as_given(names_in(formula)))
        self._given = {name: self._as_given(name) for name in self.free}
        self.outline = like
        """`like`, with every edge that a free graph may have."""
        if graphs := [name for part, name in self.free if part == "graph"]:
            others = ~np.eye(like.agents, dtype=bool)
            complete = Graph.from_dense(np.broadcast_to(others, (*like.shape, like.agents)))
            for name in graphs:
                self.outline = self.outline.with_graph(name, complete)

    def variable(self, cell: Cell) -> Term:
        if cell not in self.variables:
            kind = "truth" if cell.is_presence else self.kinds.get(cell.of, "number")
            make = {"number": z3.Real, "truth": z3.Bool, "text": z3.Int}[kind]
            self.variables[cell] = make(len(self.variables), self.context)
        return self.variables[cell]

    def word(self, text: str) -> int:
        return self.words.setdefault(text, len(self.words))

    # From the solver's answer to a trace

    def choices(self, model: Term) -> Choices:
        found = ((cell, model[variable]) for cell, variable in self.variables.items())
        return {cell: self._plain(value) for cell, value in found if value is not None}

    def _plain(self, value: Term) -> float | bool | str:
        """A value of the solver's as a sample. A text that the formula does not name is "other 1",
        …."""
        if z3.is_bool(value):
            return bool(z3.is_true(value))
        if z3.is_int(value):
            spelt = {code: text for text, code in self.words.items()}
            if (code := value.as_long()) in spelt:
                return spelt[code]
            return f"other {self._others.setdefault(code, len(self._others) + 1)}"
        exact: Fraction = (
            value.approx(20) if z3.is_algebraic_value(value) else value
        ).as_fraction()
        return float(exact) if abs(exact) < sys.float_info.max else math.inf

    def changes(self, choices: Choices) -> Choices:
        """The choices that differ from what `like` has."""
        return {
            cell: value
            for cell, value in choices.items()
            if value != self._given[cell.of][cell.is_presence][cell.at]
        }

    def trace(self, choices: Choices) -> Trace:
        """The trace `like`, with the solver's choices in its free cells."""
        like = self.like
        arrays = {name: [x.copy() for x in pair] for name, pair in self._given.items()}
        for cell, value in choices.items():
            arrays[cell.of][cell.is_presence][cell.at] = value
        signals, world, graphs = dict(like.signals), dict(like.world), dict(like.graphs_as_given)
        for (part, name), (values, is_there) in sorted(arrays.items()):
            if part == "graph":
                graphs[name] = Graph.from_dense(np.where(is_there, values, np.nan), no_edge=np.nan)
            else:
                gap = np.array(np.nan if values.dtype == float else None)
                whole = values if is_there.all() else np.where(is_there, values, gap)
                (world if part == "world" else signals)[name] = whole
        return Trace(
            signals,
            graphs,
            like.present,
            ids=like.ids,
            world=world,
            times=like.given_times,
            step_length=like.step_length,
        )

    def _as_given(self, of: Name) -> tuple[np.ndarray, np.ndarray]:
        """A signal's or graph's values in `like`, with blanks for none; and where it is there."""
        like, kind = self.like, self.kinds.get(of, "number")
        if of.part == "graph":
            shape = *like.shape, like.agents
            weights, is_there = np.ones(shape), np.zeros(shape, bool)
            if of.name in like.graphs:
                step, source, target, weight = like.graphs[of.name].edges()
                weights[step, source, target] = np.where(np.isfinite(weight), weight, 1)
                is_there[step, source, target] = source != target
            return weights, is_there
        size = like.shape if of.part == "signal" else (like.steps,)
        values = np.full(size, _BLANKS[kind], object if kind == "text" else None)
        if (given := self._array(of)) is not None:
            is_plain = np.isfinite(given) if given.dtype == float else given != np.array(None)
            values[is_plain] = given[is_plain]
        return values, np.ones(size, bool)

    def _array(self, of: Name) -> np.ndarray | None:
        arrays = {"signal": self.like.signals, "world": self.like.world, "graph": {}}
        return arrays[of.part].get(of.name)

    def _kinds_as_given(self, names: Iterable[Name]) -> dict[Name, Kind]:
        kinds: dict[Name, Kind] = {}
        for name in names:
            given = self._array(name)
            if given is None:
                continue
            sample = next((x for x in given.flat if x is not None and x == x), None)
            if isinstance(sample, str):
                kinds[name] = "text"
            elif isinstance(sample, (bool, np.bool_)):
                kinds[name] = "truth"
            elif sample is not None:
                kinds[name] = "number"
        return kinds


def _kinds_by_use(nodes: list[Node], kinds: dict[Name, Kind]) -> dict[Name, Kind]:
    """A signal that stands alone is a truth value, and one that is compared is like the other."""

    def kind_of(term: Node) -> Kind | None:
        if name := signal_named(term):
            return kinds.get(name)
        if isinstance(term, (t.Edge, t.Known)):
            return "truth"
        return "text" if isinstance(term, t.Text) else "number"

    for node in nodes:
        if isinstance(node, f.Holds) and (name := signal_named(node.term)):
            kinds.setdefault(name, "truth")
    sides = [(node.left, node.right) for node in nodes if isinstance(node, f.Comparison)]
    known_before = -1
    while len(kinds) > known_before:
        known_before = len(kinds)
        for one, other in [*sides, *(pair[::-1] for pair in sides)]:
            if (name := signal_named(one)) and (kind := kind_of(other)):
                kinds.setdefault(name, kind)
    return kinds
