"""What a pickled `kernel()` names, by its old places.

Its algebra, storage and arrays are kept. What had been traced for it is dropped, so the tracer is
free to change.
"""

from typing import Any

from ..compiler.tracing import UntraceableError, shapes
from ..engine.values import chains, keys, packing, storage, tuned_algebras
from ..engine.values.labelling import Labelling
from . import kernels


class _Dropped:
    _traced = None  # a pickle asks for this method by name

    def __init__(self, *_: object) -> None:
        pass

    def __setstate__(self, _: object) -> None:
        pass


def _dropped(*names: str) -> dict[str, object]:
    return dict.fromkeys(names, _Dropped)


class _Labelling(Labelling[object]):
    def __setstate__(self, state: dict[str, Any]) -> None:
        """It turns into today's labelling of its semantics. Any: it is whatever was pickled."""
        fresh = kernels.labelling_of(state["semantics"])
        vars(self).update(vars(fresh))
        self.__class__ = type(fresh)  # type: ignore[assignment]  # pickle already holds `self`


class _Truths(storage.OnlyTruths):
    refusal = staticmethod(tuned_algebras._no_truth)


PLACES: dict[str, dict[str, object]] = {
    # The first release.
    "algebra.chain": {"ChainBulk": chains.ChainAlgebra, "_Extremum": chains._Extremum},
    "algebra.duals": {"_DualBulk": tuned_algebras.DualAlgebra},
    "algebra.kernels": {"ArraywiseBulk": kernels._ArraywiseAlgebra},
    "algebra.products": {"PairBulk": tuned_algebras.PairAlgebra},
    "instances.bounds": {"_BothEnds": tuned_algebras._BothEnds},
    "instances.keys": {"OrderKeys": keys.OrderKeys},
    "instances.three_valued": {"_Bytes": tuned_algebras._Bytes, "_ByteLabelling": _Labelling},
    "instances.truth": {"_OnlyTruths": _Truths},
    "semantics.kernels": {"Labelling": _Labelling},
    "semantics.products": {"_PairLabelling": _Labelling},
    # The second.
    "engine.algebras": {"ArrayAlgebra": kernels.Bulk, "DerivedAlgebra": kernels.Bulk},
    "engine.deriving": _dropped("Derivation", "Deriver", "Elementwise", "Runner"),
    "engine.labelling": {"Labelling": _Labelling},
    "engine.monoids": {"ArrayMonoid": kernels.BulkMonoid},
    "engine.packing": vars(packing),
    "engine.storage": vars(storage),
    "engine.tracing.expressions": _dropped("Expr"),
    "engine.tracing.paths": {"UntraceableError": UntraceableError},
    "engine.tracing.shapes": {**vars(shapes), "Constant": shapes.Singleton},
    "engine.tracing.tracer": _dropped("Program", "Tracer"),
    "engine.tracing.views": _dropped("Sightings", "_replaced", "_super", "_type"),
    "engine.tuned.algebras": vars(tuned_algebras),
    "engine.tuned.chains": vars(chains),
    "engine.tuned.keys": vars(keys),
    "engine.tuned.selections": {"SelectingAlgebra": kernels.Bulk},
}
