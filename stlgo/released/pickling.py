"""What a pickle of ours names: `stlgo.restore`, and the words below. Classes may then move."""

import copyreg
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import attrs

from .. import algebra, instances
from ..algebra import duals, mapping, products, tuples
from ..algebra.counting import AtLeastOnBothSides, ForAndAgainst, Polynomial
from ..algebra.sides import Twist
from ..instances.edges import EdgeAware, EdgeAwareOnRoutes
from ..instances.generalised_means import Logs
from ..instances.geometric import Sums
from ..instances.soft_bounds import SoftRanking
from ..live import Monitor, Reading
from ..logic import Graph, Local, StlgoError, System, Trace
from ..logic import formulas as f
from ..logic.formulas import intervals, terms
from ..logic.traces.graphs import AllPairs, EdgeBars, GraphWithErrors, NearPairs
from ..results import evaluation as results
from ..results.incidents import Incident
from ..semantics.ends import End
from ..semantics.layering import Layered, Refolded
from ..semantics.pairing import ProductSemantics
from ..semantics.sides import TwoSided
from ..semantics.tuples import FlatSemantics

VERSION = 2

# Any, throughout: each word has arguments of its own.

_RECORDS: Mapping[str, type] = {
    "true or false": f.Constant,
    "comparison": f.Comparison,
    "holds": f.Holds,
    "not": f.Not,
    "and": f.And,
    "or": f.Or,
    "->": f.Implies,
    "<->": f.Iff,
    "eventually": f.Eventually,
    "always": f.Always,
    "once": f.Once,
    "historically": f.Historically,
    "until": f.Until,
    "since": f.Since,
    "steps": f.StepCount,
    "next": f.Next,
    "prev": f.Prev,
    "rise": f.Rise,
    "fall": f.Fall,
    "unless": f.Unless,
    "release": f.Release,
    "in": f.In,
    "out": f.Out,
    "reach": f.Reach,
    "escape": f.Escape,
    "somewhere": f.Somewhere,
    "everywhere": f.Everywhere,
    "exists": f.Exists,
    "forall": f.Forall,
    "agents": f.Agents,
    "agent": f.Agent,
    "number": terms.Number,
    "text": terms.Text,
    "signal": terms.Signal,
    "world": terms.WorldSignal,
    "signal_of": terms.SignalOf,
    "arithmetic": terms.Arithmetic,
    "predicate": terms.Call,
    "joint": terms.Joint,
    "x[self]": terms.OwnSignal,
    "edge": terms.Edge,
    "weight": terms.Weight,
    "known": terms.Known,
    "fold of terms": terms.Fold,
    "count": terms.Count,
    "lag": terms.Lag,
    "rate": terms.Rate,
    "step size": terms.StepSize,
    "{neighbours}": f.Around,
    "{agents}": f.Team,
    "{steps}": f.During,
    "carried": f.Carried,
    "window": intervals.Window,
    "quota": intervals.Quota,
    "within": intervals.Weights,
    "route": intervals.Route,
    "Percent": intervals.Percent,
    "Steps": intervals.Steps,
    "open end": intervals.Excluded,
    "Graph": Graph,
    "Reading": Reading,
    "Incident": Incident,
    "layered": Layered,
    "layered fold": Refolded,
    "product of many semantics": FlatSemantics,
    "product of many semirings": tuples.FlatSemiring,
    "product of many De Morgan algebras": tuples.FlatDeMorgan,
    "product of many monoids": tuples.FlatMonoid,
    "product of many accumulators": tuples.FlatAccumulator,
    "product of many readouts": tuples.FlatReadout,
    "state of agm": Sums,
    "polynomial": Polynomial,
    "edge_aware": EdgeAware,
    "edge_aware on routes": EdgeAwareOnRoutes,
    "end of a range": End,
    "graph with error bars": GraphWithErrors,
    "error bars of edges": EdgeBars,
    "product of semantics": ProductSemantics,
    "product of semirings": products.ProductSemiring,
    "product of De Morgan algebras": products.ProductDeMorgan,
    "product of monoids": products.ProductMonoid,
    "product of accumulators": products.ProductAccumulator,
    "product of readouts": products.ProductReadout,
    "dual of a semiring": duals.Dual,
    "dual of a De Morgan algebra": duals.DualDeMorgan,
    "two_sided": TwoSided,
    "two_sided algebra": Twist,
    "count on both sides": AtLeastOnBothSides,
    "state of a count on both sides": ForAndAgainst,
    "map_input": mapping.MappedInput,
    "map_output": mapping.MappedOutput,
    **{
        name: kind
        for module in (algebra, instances)
        for name in module.__all__
        if isinstance(kind := getattr(module, name), type) and "__attrs_attrs__" in vars(kind)
    },
}
"""attrs classes, which are stored as the arguments of their constructors."""


def _arguments(record: Any) -> tuple[Any, ...]:
    return tuple(getattr(record, each.name) for each in attrs.fields(type(record)) if each.init)


def _of_all_pairs(graph: AllPairs) -> tuple[Any, ...]:
    parts = graph.points, graph.here, graph.geographic
    return parts if graph.errors is None else (*parts, graph.errors)


def _of_trace(trace: Trace, graphs: Mapping[str, Any]) -> tuple[Any, ...]:
    present = None if trace.absent is None else trace.present
    named = {"ids": trace.ids, "world": trace.world, "times": trace.given_times}
    if trace.errors:
        named["errors"] = trace.errors
    return trace.signals, dict(graphs), present, {**named, "step_length": trace.step_length}


def _trace(signals: Any, graphs: Any, present: Any, named: Any) -> Trace:
    return Trace(signals, graphs, present, **named)


def _of_result(result: results.Result[Any]) -> tuple[Any, ...]:
    """Its question. Graphs that were still to be made are made, as their makers are functions."""
    trace, graphs = result.trace, dict(result.trace.graphs_as_given)
    for name in graphs:
        with suppress(StlgoError):
            graphs[name] = trace.graphs[name]
    return (
        result.formula,
        result.sort is Local,
        _of_trace(trace, graphs),
        result.semantics,
        result.open_end,
    )


def _result(formula: Any, is_local: bool, trace: Any, semantics: Any, open_end: bool) -> object:
    return results.reevaluated(
        formula, Local if is_local else System, _trace(*trace), semantics, open_end
    )


def _monitor(state: Any) -> object:
    monitor: Monitor[Any] = Monitor.__new__(Monitor)
    monitor.__setstate__(state)
    return monitor


_WORDS: Mapping[str, tuple[type, Callable[[Any], tuple[Any, ...]], Callable[..., object]]] = {
    **{word: (kind, _arguments, kind) for word, kind in _RECORDS.items()},
    "Bounds": (instances.Bounds, tuple, instances.Bounds),
    "Parts": (instances.Parts, tuple, instances.Parts),
    "state of dgmsr": (Logs, tuple, Logs),
    "state of soft_minmax": (SoftRanking, tuple, SoftRanking),
    "Sides": (instances.Sides, tuple, instances.Sides),
    "Tally": (instances.Tally, tuple, instances.Tally),
    "Truth": (instances.Truth, lambda truth: (int(truth),), instances.Truth),
    "Robustness": (instances.Robustness, lambda _: (), instances.Robustness),
    "distances": (AllPairs, _of_all_pairs, AllPairs),
    "Trace": (Trace, lambda trace: _of_trace(trace, trace.graphs_as_given), _trace),
    "Result": (results.Result, _of_result, _result),
    "Monitor": (Monitor, lambda monitor: (monitor.__getstate__(),), _monitor),
}
"""For each word: its class, how to take one apart, and how to put it together."""


def restore(version: int, word: str, /, *parts: object) -> object:
    """What `pickle.load` calls to make one of stlgo's objects. There is no need to call it."""
    if version > VERSION or word not in _WORDS:
        raise StlgoError(f"this {word} was pickled by a newer stlgo: upgrade to open it")
    return _WORDS[word][2](*parts)


def _register(word: str) -> None:
    kind, parts_of, _ = _WORDS[word]
    copyreg.pickle(kind, lambda value: (restore, (VERSION, word, *parts_of(value))))


restore.__module__ = "stlgo"
for _word in _WORDS:
    _register(_word)
copyreg.dispatch_table[NearPairs] = copyreg.dispatch_table[Graph]
