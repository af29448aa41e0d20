"""Margins into the algebra, and values out to verdicts, on whole signals."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from stlgo.compiler.backends.on_numpy import flip_negatives
from stlgo.instances import Robustness
from stlgo.instances.edges import EdgeAware
from stlgo.instances.witness_sets import Coupled, Implicants
from stlgo.logic import EvaluationError
from stlgo.semantics import Semantics
from stlgo.semantics.layering import Derived, Layered, Refolded
from stlgo.semantics.pairing import ProductSemantics
from stlgo.semantics.sides import TwoSided
from stlgo.semantics.tuples import FlatSemantics

from ..derivations import Deriver
from .algebras import ArrayAlgebra
from .declared import declarations
from .elementwise import Elementwise
from .keys import KEYS
from .records import structured
from .storage import MARGINS, OnlyTruths
from .tuned_algebras import PairAlgebra, TwistAlgebra

K = TypeVar("K")


def overrides(semantics: Semantics[K], method: str) -> bool:
    """Whether a semantics has its own method of this name, in place of the default."""
    own = getattr(getattr(semantics, method), "__func__", None)
    return own is not getattr(Semantics, method)


def unwrapped(semantics: Semantics[K]) -> Semantics[K]:
    """The semantics that gives this one its labels and verdicts."""
    wrappers = Layered, Refolded, EdgeAware, Coupled, Implicants
    while isinstance(semantics, Derived) and type(semantics) in wrappers:
        semantics = semantics.base
    return semantics


def marks(semantics: Semantics[Any]) -> bool:
    """Whether `mark` does anything. Any: a product's factors have other values than it has."""
    if type(own := unwrapped(semantics)) is FlatSemantics:
        return marks(own.inner)
    if type(own) is ProductSemantics:
        return marks(own.first) or marks(own.second)
    if type(own) is TwoSided or (isinstance(own, Derived) and type(own).mark is Derived.mark):
        return marks(own.base)
    return overrides(own, "mark")


class Labelling(Generic[K]):
    """A semantics' `label`, `verdict` and `inconclusive`, on arrays."""

    def __init__(self, semantics: Semantics[K], algebra: ArrayAlgebra[K], deriver: Deriver) -> None:
        self.semantics, self.storage, self.deriver = semantics, algebra.storage, deriver
        self.marks = marks(semantics)
        """Whether `mark` does anything, and so is worth calling for every sample."""
        self.may_be_inconclusive = overrides(semantics, "inconclusive")
        self._methods: dict[str, Callable[[np.ndarray], np.ndarray]] = {}

    def label(self, margins: np.ndarray) -> np.ndarray:
        return self._method("label")(margins)

    @cached_property
    def quickly(self) -> Callable[[np.ndarray], np.ndarray]:
        """`label`, for a few margins that are known not to be NaN."""
        if self._has_margins:
            return lambda margins: flip_negatives(margins.view(np.int64))
        return self.label

    def verdict(self, values: np.ndarray) -> np.ndarray:
        return values >= 0 if self._has_margins else self._method("verdict")(values)

    @cached_property
    def _has_margins(self) -> bool:
        """Whether its values are the margins themselves, stored as keys in the same order."""
        kind = type(self.semantics)
        is_fast = self.deriver.trust.is_built_in and self.deriver.engine != "plain"
        is_robustness = (kind.label, kind.verdict) == (Robustness.label, Robustness.verdict)
        return is_fast and is_robustness and self.storage is KEYS

    def inconclusive(self, values: np.ndarray) -> np.ndarray:
        if not self.may_be_inconclusive:
            return np.zeros(values.shape, bool)
        return self._method("inconclusive")(values)

    def _method(self, name: str) -> Callable[[np.ndarray], np.ndarray]:
        return self._methods.get(name) or self._methods.setdefault(name, self._form(name))

    def _form(self, name: str) -> Callable[[np.ndarray], np.ndarray]:
        """The semantics' `label`, `verdict` or `inconclusive`, as a function of arrays."""

        def refusal(_: object) -> EvaluationError:
            return EvaluationError(
                f"{method.name} must give True or False: as one, -1 would be true. "
                "Compare the value, as in `value > 0`"
            )

        takes, gives = (
            (MARGINS, self.storage) if name == "label" else (self.storage, OnlyTruths(refusal))
        )
        is_plain = self.deriver.engine == "plain"
        declared = None if is_plain else declarations().method(self.semantics, name)
        method: Elementwise = Elementwise(
            self.deriver, self.semantics, name, [takes], gives, declared
        )
        return method


class _PairLabelling(Labelling[K]):
    """A product's labelling: each half in its own form, so that a slow one does not
    slow the other."""

    def __init__(self, semantics: Semantics[K], algebra: ArrayAlgebra[K], deriver: Deriver) -> None:
        super().__init__(semantics, algebra, deriver)
        assert isinstance(semantics, ProductSemantics)
        assert isinstance(algebra, PairAlgebra)
        halves = zip((semantics.first, semantics.second), algebra.halves.values(), strict=True)
        self.first, self.second = (labelling(*half, deriver) for half in halves)

    def label(self, margins: np.ndarray) -> np.ndarray:
        return structured(
            {"first": self.first.label(margins), "second": self.second.label(margins)}
        )

    def verdict(self, values: np.ndarray) -> np.ndarray:
        return self.first.verdict(values["first"])

    def inconclusive(self, values: np.ndarray) -> np.ndarray:
        return self.first.inconclusive(values["first"])


class _SidesLabelling(Labelling[K]):
    """The labelling of `two_sided`: the base's own, of the margin and of its negation."""

    def __init__(self, semantics: Semantics[K], algebra: ArrayAlgebra[K], deriver: Deriver) -> None:
        super().__init__(semantics, algebra, deriver)
        assert isinstance(semantics, TwoSided)
        assert isinstance(algebra, TwistAlgebra)
        self.base = labelling(semantics.base, algebra.inner, deriver)

    def label(self, margins: np.ndarray) -> np.ndarray:
        return structured({"pro": self.base.label(margins), "con": self.base.label(-margins)})

    def verdict(self, values: np.ndarray) -> np.ndarray:
        return self.base.verdict(values["pro"])

    def inconclusive(self, values: np.ndarray) -> np.ndarray:
        return self.base.inconclusive(values["pro"])


def labelling(semantics: Semantics[K], algebra: ArrayAlgebra[K], deriver: Deriver) -> Labelling[K]:
    semantics = unwrapped(semantics)
    kinds = type(semantics), type(algebra)
    if kinds == (TwoSided, TwistAlgebra):
        return _SidesLabelling(semantics, algebra, deriver)
    if kinds == (ProductSemantics, PairAlgebra):
        return _PairLabelling(semantics, algebra, deriver)
    return Labelling(semantics, algebra, deriver)
