"""What a pickled `kernel()` names, where today has no such class.

Its algebra, storage and arrays are kept. What had been traced for it is dropped, so the tracer is
free to change.
"""

from typing import Any

from ..engine.values import storage, tuned_algebras
from ..engine.values.labelling import Labelling
from . import kernels


class Dropped:
    _traced = None  # a pickle asks for this method by name

    def __init__(self, *_: object) -> None:
        pass

    def __setstate__(self, _: object) -> None:
        pass


def nothing(*_: object) -> None:
    """What a pickle gets for a semantics' old form on arrays, which is made anew when needed."""


class OldLabelling(Labelling[object]):
    def __setstate__(self, state: dict[str, Any]) -> None:
        """It turns into today's labelling of its semantics. Any: it is whatever was pickled."""
        fresh = kernels.labelling_of(state["semantics"])
        vars(self).update(vars(fresh))
        self.__class__ = type(fresh)  # type: ignore[assignment]  # pickle already holds `self`


class OldTruths(storage.OnlyTruths):
    refusal = staticmethod(tuned_algebras._no_truth)
