"""Hand-tuned accumulators. Each gives just the numbers of its state that the readout asks for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np

from stlgo.algebra import Count
from stlgo.compiler.tracing import Layout, paths
from stlgo.compiler.tracing.shapes import Scalar
from stlgo.compiler.tracing.views import Unviewed, view
from stlgo.instances import NoisyOr, Tally

from ..derivations import named_leaves
from ..values import selections
from ..values.algebras import ArrayAlgebra
from ..values.chains import ChainAlgebra
from ..values.keys import KEYS
from ..values.storage import MARGINS, Storage, layout_of
from ..values.tuned_algebras import TwistAlgebra
from .groups import Groups
from .traced import TracedStates

K = TypeVar("K")
Inputs = dict[Hashable, np.ndarray]


class TunedState(ABC):
    """An accumulator's state, computed by hand-tuned code and read by a traced readout."""

    @abstractmethod
    def symbolic(self, name: str, /) -> object:
        """The state as the tracer is to see it, made of inputs whose names start with this one."""

    @abstractmethod
    def inputs(self, name: str, groups: Groups, values: np.ndarray) -> Inputs:
        """The arrays for the inputs of `symbolic`, with an entry for each of `groups.owners`."""


class Both(TunedState):
    """The state of a product of two accumulators."""

    def __init__(self, first: TunedState, second: TunedState) -> None:
        self.halves = {"0": first, "1": second}

    def symbolic(self, name: str, /) -> object:
        return tuple(half.symbolic(name + key) for key, half in self.halves.items())

    def inputs(self, name: str, groups: Groups, values: np.ndarray) -> Inputs:
        first, second = (h.inputs(name + key, groups, values) for key, h in self.halves.items())
        return first | second


class Counted(TunedState):
    """The state of a tally: how many of a group's values pass a test."""

    def __init__(self, passes: Callable[[np.ndarray], np.ndarray]) -> None:
        self.passes = passes

    def symbolic(self, name: str, /) -> object:
        return Tally(Layout(Scalar(int)).symbolic(name))  # type: ignore[arg-type]  # a symbol

    def inputs(self, name: str, groups: Groups, values: np.ndarray) -> Inputs:
        counts = [count_true(matrix) for matrix in groups.matrices(self.passes(values))]
        return {(name, 0): np.concatenate(counts, dtype=np.int64)}


def count_true(truths: np.ndarray) -> np.ndarray:
    """How many are true in each column. Bytes add several times faster than longer integers."""
    narrowest = np.uint8 if len(truths) < 256 else np.int32
    flags = truths.view(np.uint8)
    return np.asarray(flags[0] if len(flags) == 1 else np.add.reduce(flags, 0, narrowest))


def are_satisfied(storage: Storage[Any]) -> Callable[[np.ndarray], np.ndarray]:
    return lambda values: KEYS.adopt(values, storage) >= 0


def are_true(storage: Storage[Any]) -> Callable[[np.ndarray], np.ndarray]:
    return lambda values: storage.display(values).astype(bool, copy=False)


class Stepped(TunedState):
    """A traced accumulator beside a tuned one. Its state has one shape throughout."""

    def __init__(self, states: TracedStates[Any, Any], storage: Storage[Any]) -> None:
        self.states, self.storage = states, storage

    def symbolic(self, name: str, /) -> object:
        return self.states.phases.layouts[0].symbolic(name)

    def inputs(self, name: str, groups: Groups, values: np.ndarray) -> Inputs:
        states = self.states.of(groups, self.storage.leaves(values))
        return named_leaves(name, [np.concatenate(leaf) for leaf in zip(*states, strict=True)])


class Ranked(TunedState, Generic[K]):
    """A state in which `state[k]` is "at least k", up to a depth."""

    def __init__(self, algebra: ArrayAlgebra[K], depth: int, source: Storage[K]) -> None:
        self.algebra, self.depth, self.source = algebra, depth, source
        self.at_least: Callable[[np.ndarray, int], Callable[[int], np.ndarray]] = algebra.at_least
        self._asked: dict[str, int] = {}

    def ranks(
        self, wanted: Collection[int], groups: Groups, values: np.ndarray
    ) -> dict[int, np.ndarray]:
        """For each k that is wanted, every group's "at least k", as the algebra stores it."""
        algebra, found = self.algebra, {k: list[np.ndarray]() for k in wanted}
        for matrix in groups.matrices(algebra.storage.adopt(values, self.source)):
            size, columns = matrix.shape
            deepest = max((k for k in wanted if k <= min(size, self.depth)), default=0)
            terms = self.at_least(matrix, deepest) if deepest else None
            for k, pieces in found.items():
                constant = algebra.zero if k else algebra.one
                pieces.append(terms(k) if terms and 0 < k <= deepest else constant.repeat(columns))
        return {k: np.concatenate(pieces) for k, pieces in found.items()}

    def between(self, count: Count, groups: Groups, values: np.ndarray) -> np.ndarray:
        """Each group's "at least lo, and not at least hi + 1".

        A group no larger than hi never has too many.
        """
        lo, too_many, algebra, pieces = count.lo, count.too_many, self.algebra, []
        for matrix in groups.matrices(algebra.storage.adopt(values, self.source)):
            degree = min(len(matrix), self.depth)
            if too_many and too_many <= degree:
                terms = self.at_least(matrix, too_many)
                not_too_many = algebra.neg(terms(too_many))
                pieces.append(algebra.mul(terms(lo) if lo else algebra.one, not_too_many))
            elif lo == degree == len(matrix) and isinstance(algebra, ChainAlgebra):  # all of them
                pieces.append(algebra.product.reduce(matrix, lo))
            elif 0 < lo <= degree:
                pieces.append(self.at_least(matrix, lo)(lo))
            else:
                pieces.append((algebra.zero if lo else algebra.one).repeat(matrix.shape[1]))
        return self.source.adopt(np.concatenate(pieces), algebra.storage)

    def symbolic(self, name: str, /) -> object:
        layout = layout_of(self.algebra.storage)

        def coefficient(k: int) -> object:
            self._asked[f"{name}[{k}]"] = k
            return view(layout.symbolic(f"{name}[{k}]"))

        return _Coefficients(coefficient)

    def inputs(self, name: str, groups: Groups, values: np.ndarray) -> Inputs:
        ranks = self.ranks(set(self._asked.values()), groups, values) if self._asked else {}
        leaves: Mapping[str, list[np.ndarray]] = {
            asked: self.algebra.storage.leaves(ranks[k]) for asked, k in self._asked.items()
        }
        return {key: x for asked in leaves for key, x in named_leaves(asked, leaves[asked]).items()}


def chances(depth: int, source: Storage[float]) -> Ranked[float]:
    """The state of the probabilistic count: `state[k]` is the chance of at least k."""
    ranked = Ranked(ArrayAlgebra(NoisyOr(), MARGINS), depth, source)
    ranked.at_least = lambda matrix, depth: selections.tails(matrix, depth).__getitem__
    return ranked


def on_both_sides(algebra: TwistAlgebra[K, Any], depth: int) -> Ranked[K]:
    """The count of values that have two sides. Any: K is a pair of those."""
    ranked = Ranked(algebra, depth, algebra.storage)
    ranked.at_least = algebra.at_least_on_both_sides
    return ranked


class _Coefficients(Unviewed):
    """A ranking, as a traced readout sees it. Anything but `state[k]` stops the tracer."""

    def __init__(self, coefficient: Callable[[int], object]) -> None:
        self._coefficient = coefficient

    def __getitem__(self, k: int, /) -> object:
        return self._coefficient(k) if type(k) is int and k >= 0 else self._refuse()

    def _refuse(self, *_: object) -> NoReturn:
        paths.stop("it looks inside a ranking")

    __getattr__ = __iter__ = __eq__ = __hash__ = __repr__ = _refuse
    __class__ = property(_refuse)
