"""`arraywise` on the classes that had it, and `Aggregator.over`. The engine uses neither."""

from typing import TypeVar

import numpy as np

from ..algebra import Aggregator
from ..engine.folds.groups import Groups
from ..engine.values.records import objects
from ..engine.values.storage import Storage
from ..instances import bounds, degrees, probabilities, reals, soft, surrogates, tropical, truth

K = TypeVar("K")

WERE_ARRAYWISE: tuple[type, ...] = (
    bounds.Intervals,
    degrees.Fuzzy,
    probabilities.NoisyOr,
    probabilities.ChanceBetween,
    probabilities.Probabilistic,
    reals.Robustness,
    soft.SoftCount,
    soft.SoftDeficit,
    surrogates.Mean,
    surrogates.SigmoidProduct,
    tropical.MinPlus,
    tropical.RepairCost,
    tropical.MaxPlus,
    tropical.TotalMargin,
    truth.Boolean,
)


def _over(
    self: Aggregator[K], groups: Groups, values: np.ndarray, storage: Storage[K]
) -> np.ndarray:
    """F of every group of stored values."""
    plain, found = storage.unpack(values), [self(())] * groups.total
    for owners, members in groups.blocks:
        for owner, group in zip(owners.tolist(), plain[members.T].tolist(), strict=True):
            found[owner] = self(group)
    return storage.pack(objects(found))


def install() -> None:
    for kind in WERE_ARRAYWISE:
        kind.arraywise = True  # type: ignore[attr-defined]  # the layers must not know of it
    Aggregator.over = _over  # type: ignore[attr-defined]  # nor of this
