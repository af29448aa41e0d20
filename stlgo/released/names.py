"""Names that have moved, in the places where programs and pickles look for them.

A place is a module within `stlgo`. A name's home is written "module:name", or just "module" if the
name is the same. It is imported only when the name is asked for.
"""

import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from types import ModuleType

_KERNELS, _OLD_KERNELS = "released.kernels", "released.pickled_kernels"
_BLANK, _DROPPED = "released.monitors:Blank", f"{_OLD_KERNELS}:Dropped"
_LABELLING, _TUNED = f"{_OLD_KERNELS}:OldLabelling", "engine.values.tuned_algebras"
_ANY_OTHER = "*"
"""In place of a name: the home of all those that are not listed."""

_BULK = {
    **dict.fromkeys(["Bulk", "BulkMonoid", "BulkAccumulator", "BulkReadout"], _KERNELS),
    "Storage": "engine.values.storage",
}
_PUBLIC = {
    "algebra": _BULK,
    "semantics": {"Monitor": "live", "Reading": "live", "Result": "results", "evaluate": "results"},
}
_IN_MODULES_THAT_REMAIN = {
    "algebra.duals": {
        "_Dual": "algebra.duals:Dual",
        "_DualDeMorgan": "algebra.duals:DualDeMorgan",
        "_DualBulk": f"{_TUNED}:DualAlgebra",
    },
    "algebra.mapping": {
        "_MappedInput": "algebra.mapping:MappedInput",
        "_MappedOutput": "algebra.mapping:MappedOutput",
    },
    "algebra.products": {"PairBulk": f"{_TUNED}:PairAlgebra"},
    "instances.bounds": {"_BothEnds": _TUNED},
    "instances.edges": {"_EdgeAware": "instances.edges:EdgeAware"},
    "instances.three_valued": {"_Bytes": _TUNED, "_ByteLabelling": _LABELLING},
    "instances.truth": {"_OnlyTruths": f"{_OLD_KERNELS}:OldTruths"},
    "logic.formulas.building": {_ANY_OTHER: "logic.formulas.quantities"},
    "logic.traces": {"_Graphs": "logic.traces.trace"},
    "semantics.windows": {"Span": "released.monitors"},
}
_IN_MODULES_THAT_ARE_GONE = {
    # The first release.
    "algebra.chain": {
        "ChainBulk": "engine.values.chains:ChainAlgebra",
        "_Extremum": "engine.values.chains",
    },
    "algebra.folds": _BULK,
    "algebra.groups": {"Groups": "engine.folds.groups"},
    "algebra.kernels": {**_BULK, "ArraywiseBulk": f"{_KERNELS}:_ArraywiseAlgebra"},
    "algebra.scans": _BULK,
    "algebra.storage": {_ANY_OTHER: "engine.values.storage"},
    "instances.keys": {"OrderKeys": "engine.values.keys"},
    "logic.building": {_ANY_OTHER: "logic.formulas.building"},
    "logic.graphs": {_ANY_OTHER: "logic.traces.graphs"},
    "logic.intervals": {_ANY_OTHER: "logic.formulas.intervals"},
    "logic.nodes": {_ANY_OTHER: "logic.formulas.nodes"},
    "logic.terms": {_ANY_OTHER: "logic.formulas.terms"},
    "semantics.kernels": {"BulkSemantics": f"{_OLD_KERNELS}:nothing", "Labelling": _LABELLING},
    "semantics.layers": {"Derived": "semantics.layering", "_Layered": "semantics.layering:Layered"},
    "semantics.monitor": {"Monitor": "live", "Reading": "released.monitors:OldReading"},
    "semantics.online": dict.fromkeys(["BufferedUntil", "OnlineUntil", "OnlineWindow"], _BLANK),
    "semantics.pipelines": {"Pipeline": _BLANK, "_Stage": _BLANK, "Settled": "released.monitors"},
    "semantics.plans": {_ANY_OTHER: "semantics.subformulas"},
    "semantics.products": {"_PairLabelling": _LABELLING, _ANY_OTHER: "semantics.pairing"},
    "semantics.queues": {"Growing": _BLANK, "Sliding": _BLANK},
    "semantics.results": {"_reevaluated": "results.evaluation:reevaluated"},
    "semantics.rosters": {"Slice": "released.monitors"},
    "semantics.running": {"Running": _BLANK},
    # The second.
    "engine.algebras": dict.fromkeys(["ArrayAlgebra", "DerivedAlgebra"], f"{_KERNELS}:Bulk"),
    "engine.deriving": dict.fromkeys(["Derivation", "Deriver", "Elementwise", "Runner"], _DROPPED),
    "engine.labelling": {"Labelling": _LABELLING},
    "engine.monoids": {"ArrayMonoid": "engine.values.monoids"},
    "engine.packing": {_ANY_OTHER: "engine.values.packing"},
    "engine.storage": {_ANY_OTHER: "engine.values.storage"},
    "engine.tracing.expressions": {"Expr": _DROPPED},
    "engine.tracing.paths": {"UntraceableError": "compiler.tracing"},
    "engine.tracing.shapes": {
        "Constant": "compiler.tracing.shapes:Singleton",
        _ANY_OTHER: "compiler.tracing.shapes",
    },
    "engine.tracing.tracer": {"Program": _DROPPED, "Tracer": _DROPPED},
    "engine.tracing.views": dict.fromkeys(["Sightings", "_replaced", "_super", "_type"], _DROPPED),
    "engine.tuned.algebras": {_ANY_OTHER: _TUNED},
    "engine.tuned.chains": {_ANY_OTHER: "engine.values.chains"},
    "engine.tuned.keys": {_ANY_OTHER: "engine.values.keys"},
    "engine.tuned.selections": {"SelectingAlgebra": f"{_KERNELS}:Bulk"},
}


def _looked_up(place: str, homes: dict[str, str], name: str) -> object:
    """A module's `__getattr__`: the old name, from its new home; or one of a package's files, all
    of which `import stlgo` once loaded."""
    file = f"stlgo.{place}.{name}"
    if place in _PUBLIC and name not in homes and name.isidentifier():
        with suppress(ModuleNotFoundError):
            return import_module(file)
    home = homes.get(name, homes.get(_ANY_OTHER))
    if home is None or name.startswith("__"):
        raise AttributeError(f"module 'stlgo.{place}' has no attribute {name!r}")
    module, _, new_name = home.partition(":")
    return getattr(import_module(f"stlgo.{module}"), new_name or name)


def install() -> None:
    for place in _IN_MODULES_THAT_ARE_GONE:
        sys.modules[f"stlgo.{place}"] = ModuleType(f"stlgo.{place}")
    for place, homes in (_PUBLIC | _IN_MODULES_THAT_REMAIN | _IN_MODULES_THAT_ARE_GONE).items():
        module = vars(import_module(f"stlgo.{place}"))
        module["__getattr__"] = partial(_looked_up, place, homes)
        if place in _PUBLIC:
            module["__all__"] += homes
