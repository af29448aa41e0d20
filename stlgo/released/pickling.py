"""The words under which the textbook's classes are pickled. Once released, a word stays."""

import copyreg
from collections.abc import Mapping

from .. import algebra, instances
from ..algebra import duals, mapping, products, tuples
from ..algebra.counting import AtLeastOnBothSides, ForAndAgainst, Polynomial
from ..algebra.sides import Twist
from ..helpers.pickles import parts_of_trace, store_as, trace_from
from ..helpers.pickles import restore as restore  # it was released here too
from ..instances.edges import EdgeAware, EdgeAwareOnRoutes
from ..instances.generalised_means import Logs
from ..instances.geometric import Sums
from ..instances.soft_bounds import SoftRanking
from ..logic import Graph, Trace
from ..logic import formulas as f
from ..logic.formulas import intervals, terms
from ..logic.traces.graphs import AllPairs, EdgeBars, GraphWithErrors, NearPairs
from ..semantics.ends import End
from ..semantics.layering import Layered, Refolded
from ..semantics.pairing import ProductSemantics
from ..semantics.sides import TwoSided
from ..semantics.tuples import FlatSemantics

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
        for name, kind in vars(module).items()
        if name in module.__all__ and isinstance(kind, type) and "__attrs_attrs__" in vars(kind)
    },
}
"""attrs classes, which are stored as the arguments of their constructors."""


_TUPLES: Mapping[str, type] = {
    "Bounds": instances.Bounds,
    "Parts": instances.Parts,
    "state of dgmsr": Logs,
    "state of soft_minmax": SoftRanking,
    "Sides": instances.Sides,
    "Tally": instances.Tally,
}


def _of_all_pairs(graph: AllPairs) -> tuple[object, ...]:
    parts = graph.points, graph.here, graph.geographic
    return parts if graph.errors is None else (*parts, graph.errors)


def install() -> None:
    for word, kind in _RECORDS.items():
        store_as(word, kind)
    for word, kind in _TUPLES.items():
        store_as(word, kind, tuple)
    store_as("Truth", instances.Truth, lambda truth: (int(truth),))
    store_as("Robustness", instances.Robustness, lambda _: ())
    store_as("distances", AllPairs, _of_all_pairs)
    store_as("Trace", Trace, parts_of_trace, trace_from)
    copyreg.dispatch_table[NearPairs] = copyreg.dispatch_table[Graph]
