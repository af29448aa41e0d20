"""What a semantics is."""

from abc import ABC, abstractmethod
from collections.abc import Set
from typing import Generic, TypeVar

from ..algebra import EXACT, Aggregator, Count, Semiring, default_aggregator
from ..algebra.constants import constant
from ..logic import AgentId
from .errors import warn_of_near_misses
from .folds import warn_of_stray_folds

K = TypeVar("K")


class Semantics(ABC, Generic[K]):
    """An algebra, a labelling of margins, a verdict, and an aggregator for each count interval.

    A subclass gives the first three. All the rest has a default. It may also have `folds`, a
    `Folds` with aggregators of its own for `and`, `or`, `always` and `eventually`.
    """

    @constant
    @abstractmethod
    def algebra(self) -> Semiring[K]:
        """It gives the Boolean and temporal operators, and `exists` and `forall`."""

    @abstractmethod
    def label(self, margin: float, /) -> K:
        """ν: a predicate's value. The margin's sign says if it holds: +0.0 does, -0.0 does not."""

    @abstractmethod
    def verdict(self, value: K, /) -> bool:
        """Whether a value means "satisfied"."""

    def neighbours(self, count: Count, /) -> Aggregator[K]:
        """h ∘ A_E, for `in[lo,hi]` and `out[lo,hi]`."""
        return default_aggregator(self.algebra, count)

    def agents(self, count: Count, /) -> Aggregator[K]:
        """The same for `agents[lo,hi]` and `steps[lo,hi]`."""
        return self.neighbours(count)

    def quantifier(self, count: Count, /) -> Aggregator[K] | None:
        """An aggregator in place of ⊕ and ⊗: `exists` asks for [1,inf], `forall` for [n,inf]."""
        return None

    @constant
    def claims(self) -> Set[str]:
        """The laws that it should keep, besides those of its algebra."""
        return EXACT

    @constant
    def name(self) -> str:
        """What reports call it."""
        return type(self).__name__

    @constant
    def unknown(self) -> K | None:
        """The value of a missing sample. Without one, a missing sample is an error."""
        return None

    def inconclusive(self, value: K, /) -> bool:
        """Whether a value that is not "satisfied" is not "violated" either."""
        return False

    @constant
    def weighs_edges(self) -> bool:
        """Whether an edge outside the weight interval takes part, with its margin."""
        return False

    @constant
    def weighs_routes(self) -> bool:
        """Whether the edges of a route do so too."""
        return False

    @constant
    def reads_error_bars(self) -> bool:
        """Whether it encloses every world within a trace's error bars, or takes all as given."""
        return False

    def mark(self, value: K, agent: AgentId, step: int, /) -> K:
        """A predicate's value, told which sample it came from."""
        return value

    def __init_subclass__(cls, **keywords: object) -> None:
        super().__init_subclass__(**keywords)
        if not cls.__module__.startswith("stlgo."):  # ours would only slow the import
            warn_of_near_misses(cls, Semantics)
            warn_of_stray_folds(cls)


def quantifies_by_counting(semantics: Semantics[K]) -> bool:
    """Whether `exists` and `forall` have aggregators of their own, in place of ⊕ and ⊗."""
    return semantics.quantifier(Count(1)) is not None
