"""Names that have moved, in the places where programs and pickles look for them."""

import sys
from collections import namedtuple
from importlib import import_module
from types import ModuleType

from .. import algebra, semantics
from ..algebra import duals, mapping
from ..engine.folds.groups import Groups
from ..engine.values import storage
from ..instances.edges import EdgeAware
from ..live import Monitor, Reading
from ..logic.formulas import building, intervals, nodes, quantities, terms
from ..logic.traces import graphs, trace
from ..results import evaluation as results
from ..semantics import layering, pairing, subformulas
from . import kernels, pickled_kernels


def _blanks(*names: str) -> dict[str, object]:
    """Classes that only hold what was pickled, until `monitors` has read it."""
    return {name: type(name, (), {}) for name in names}


class _ReadingOfVersion1:
    def __new__(cls) -> Reading[object]:  # type: ignore[misc]  # pickle then fills in a real one
        reading: Reading[object] = object.__new__(Reading)
        object.__setattr__(reading, "lost", False)
        object.__setattr__(reading, "undecided", None)
        return reading


_PUBLIC: dict[ModuleType, dict[str, object]] = {
    algebra: {
        "Bulk": kernels.Bulk,
        "BulkMonoid": kernels.BulkMonoid,
        "BulkAccumulator": kernels.BulkAccumulator,
        "BulkReadout": kernels.BulkReadout,
        "Storage": storage.Storage,
    },
    semantics: {
        "Monitor": Monitor,
        "Reading": Reading,
        "Result": results.Result,
        "evaluate": results.evaluate,
    },
}
_PICKLED: dict[str, dict[str, object]] = {
    "algebra.duals": {"_Dual": duals.Dual, "_DualDeMorgan": duals.DualDeMorgan},
    "algebra.mapping": {"_MappedInput": mapping.MappedInput, "_MappedOutput": mapping.MappedOutput},
    "algebra.folds": _PUBLIC[algebra],
    "algebra.groups": {"Groups": Groups},
    "algebra.kernels": _PUBLIC[algebra],
    "algebra.scans": _PUBLIC[algebra],
    "algebra.storage": vars(storage),
    "instances.edges": {"_EdgeAware": EdgeAware},
    "logic.building": vars(quantities) | vars(building),
    "logic.formulas.building": vars(quantities) | vars(building),
    "logic.graphs": vars(graphs),
    "logic.intervals": vars(intervals),
    "logic.nodes": vars(nodes),
    "logic.terms": vars(terms),
    "logic.traces": {"_Graphs": trace._Graphs},
    "semantics.kernels": {"BulkSemantics": lambda *_: None},
    "semantics.layers": {"Derived": layering.Derived, "_Layered": layering.Layered},
    "semantics.monitor": {"Monitor": Monitor, "Reading": _ReadingOfVersion1},
    "semantics.online": _blanks("BufferedUntil", "OnlineUntil", "OnlineWindow"),
    "semantics.pipelines": {
        **_blanks("Pipeline", "_Stage"),
        "Settled": namedtuple("Settled", "step frame signal"),
    },
    "semantics.plans": vars(subformulas),
    "semantics.products": vars(pairing),
    "semantics.queues": _blanks("Growing", "Sliding"),
    "semantics.results": {"_reevaluated": results.reevaluated},
    "semantics.rosters": {"Slice": namedtuple("Slice", "roster values")},
    "semantics.running": _blanks("Running"),
    "semantics.windows": {"Span": namedtuple("Span", "lo hi open past")},
}


def install() -> None:
    for module, names in _PUBLIC.items():
        vars(module).update(names)
        vars(module)["__all__"] += names
    for place, names in (*_PICKLED.items(), *pickled_kernels.PLACES.items()):
        import_module(f"stlgo.{place.partition('.')[0]}")
        module = sys.modules.setdefault(f"stlgo.{place}", ModuleType(f"stlgo.{place}"))
        vars(module).update({name: each for name, each in names.items() if name[:2] != "__"})
