"""A semantics on whole signals: for each of its parts, the fastest form that can be trusted."""

import threading
from collections.abc import Callable
from functools import cached_property, lru_cache, partial, reduce
from typing import Any, Generic, TypeVar

import numpy as np

from ..algebra import Aggregator, AlgebraError, Count, Semiring
from ..algebra.claims import algebra_claims
from ..algebra.duals import Dual, DualDeMorgan
from ..algebra.errors import require_algebra
from ..algebra.products import ProductDeMorgan, ProductSemiring
from ..algebra.sides import Twist
from ..compiler.backends.compiling import Engine, check_engine
from ..compiler.carriers import Sources
from ..instances import Booleans, MinMax
from ..logic import EvaluationError
from ..semantics import Semantics
from ..semantics.folds import Place
from ..semantics.operations import Operations
from ..semantics.pairing import ProductSemantics
from ..semantics.sides import TwoSided
from ..semantics.weighing import Weighing
from . import reporting
from .checks.mutation import refuse_mutating_algebra, refuse_mutating_empty
from .checks.trust import Trust, is_built_in
from .derivations import Deriver
from .folds import aggregators
from .folds.states import SlidingFold, WeightedFold, sliding
from .time.until import Stretch, UntilByDefinition, followed_by, stretches
from .values.algebras import ArrayAlgebra, DerivedAlgebra
from .values.chains import ChainAlgebra
from .values.declared import declarations
from .values.elementwise import Elementwise
from .values.labelling import labelling, marks, unwrapped
from .values.monoids import ArrayMonoid, B, CompilableMonoid
from .values.packing import storage_for
from .values.selections import SELECTIONS, SelectingAlgebra
from .values.storage import MARGINS, Objects
from .values.tuned_algebras import ALGEBRAS, DualAlgebra, PairAlgebra, TwistAlgebra

K = TypeVar("K")
T = TypeVar("T")
U = TypeVar("U")


class ArraySemantics(Generic[K]):
    """One semantics, with each of its methods in a form that takes whole arrays.

    The arrays hold values as `storage` keeps them. Get one from `forms_for`.
    """

    def __init__(
        self, semantics: Semantics[K], engine: Engine, traces: bool = True, checks: bool = True
    ) -> None:
        self.semantics, self.trust = semantics, Trust(is_built_in(semantics), spot_checks=checks)
        self.deriver = Deriver(engine, traces, self.trust)
        self.lock = threading.RLock()
        """Forms are derived as they are used, so one thread uses them at a time."""
        try:
            require_algebra(semantics.algebra)
            ops = Operations(semantics) if self.trust.is_built_in else _Vetted(semantics)
            self.operations = ops
            self.algebra = array_algebra(ops.algebra, self.deriver, semantics)
            self.storage = self.algebra.storage
            self.deriver.examples = Sources(semantics.label).examples
            unknown = semantics.unknown
            self.unknown = None if unknown is None else self.storage.constant(unknown)
        except AlgebraError as error:
            raise EvaluationError(f"in {semantics.name}: {error}") from None
        self.labelling = labelling(semantics, self.algebra, self.deriver)
        self.connectives: dict[Callable[..., K], Callable[..., np.ndarray]] = {
            ops.negation: self.algebra.neg,
            ops.conjunction: partial(self._joined, "conjunction", self.algebra.mul),
            ops.disjunction: partial(self._joined, "disjunction", self.algebra.add),
            ops.implication: self._implied,
        }
        self.is_a_chain = type(ops.algebra) in (MinMax, Booleans)
        """Whether the algebra is our min-max or Boolean one, whose ⊕ and ⊗ need no audit."""
        self._made: dict[tuple[object, int], tuple[object, Any]] = {}  # Any: as `_once` says

    def refresh(self) -> None:
        """Have a user's methods traced again, if something that they read has changed."""
        self.deriver.refresh()

    def fold(self, aggregator: Aggregator[K]) -> aggregators.GroupFold:
        """The aggregator on groups of values."""
        return self._once(self._on_groups, aggregator)

    def weighted(self, aggregator: Aggregator[K]) -> WeightedFold[K]:
        """An aggregator with `lift_edge`, as a function of groups of edges and their weights."""
        return self._once(self._on_edges, aggregator)

    def sliding(self, aggregator: Aggregator[K]) -> SlidingFold:
        """The aggregator on windows."""
        return self._once(self._on_windows, aggregator)

    def weighing(self, weighing: Weighing[K]) -> Elementwise:
        """A weighing's `weigh`, on an array of values and one of their edges' weights."""
        return self._once(self._of_weighing, weighing)

    def _once(self, make: Callable[[T], U], given: T) -> U:
        """`make(given)`, which is kept for the next call with the same object."""
        key = make.__name__, id(given)
        if key not in self._made:
            self._made[key] = given, make(given)  # it is kept, so that its id is too
        made: U = self._made[key][1]
        return made

    def _on_groups(self, aggregator: Aggregator[K]) -> aggregators.GroupFold:
        form_of = partial(array_algebra, deriver=self.deriver)
        return aggregators.on_arrays(aggregator, self.algebra, self.deriver, form_of)

    def _on_edges(self, aggregator: Aggregator[K]) -> WeightedFold[K]:
        return WeightedFold(aggregator, self.algebra, self.deriver)

    def _on_windows(self, aggregator: Aggregator[K]) -> SlidingFold:
        if monoid := self.monoid(aggregator):
            return SlidingFold(np.asarray, monoid, np.asarray, self.storage)
        return sliding(aggregator, self.storage, self.deriver)

    def _of_weighing(self, weighing: Weighing[K]) -> Elementwise:
        return Elementwise(self.deriver, weighing, "weigh", [self.storage, MARGINS], self.storage)

    def monoid(self, fold: Aggregator[K]) -> ArrayMonoid[np.ndarray] | None:
        """⊕ for `some`, ⊗ for `every`, and None for any other aggregator."""
        if fold is self.operations.some:
            return self._sum
        return self._product if fold is self.operations.every else None

    @property
    def stretches_compose(self) -> bool:
        """Whether `stretches` is a monoid that gives the definition of until."""
        needed = {"distributive", "annihilation", "mul_commutative"}
        return algebra_claims(self.algebra.algebra) >= needed and self.operations.until_is_algebraic

    @cached_property
    def until(self) -> UntilByDefinition:
        """`until` as its definition has it, for a semantics whose stretches do not compose."""
        ops = self.operations
        always, eventually = self.sliding(ops.always), self.sliding(ops.eventually)
        return UntilByDefinition(always, eventually, self.connectives[ops.conjunction])

    def _joined(
        self, place: Place, by_algebra: Callable[..., np.ndarray], *operands: np.ndarray
    ) -> np.ndarray:
        """`and` or `or` of some signals: by the semantics' own fold, or else by its algebra."""
        if (own := self.operations.folds.own.get(place)) is None:
            return reduce(by_algebra, operands)
        lift, monoid, read, states = self.sliding(own)
        if states.layout is None:  # no faster than the textbook, and it would share `empty`
            return self.algebra.apply(lambda *values: own(values), *operands)
        return read(reduce(monoid.combine, map(lift, operands), monoid.empty))

    def _implied(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        if "disjunction" not in self.operations.folds.own:
            return self.algebra.implies(p, q)
        return self._joined("disjunction", self.algebra.add, self.algebra.neg(p), q)

    @cached_property
    def stretches(self) -> ArrayMonoid[Stretch]:
        """The monoid in which one stretch of steps is followed by another."""
        plain = partial(followed_by, self.operations.algebra)
        return self._compilable(stretches(self.algebra), plain, "add", "mul")

    @cached_property
    def _sum(self) -> ArrayMonoid[np.ndarray]:
        return self._compilable(self.algebra.sum, self.operations.algebra.add, "add")

    @cached_property
    def _product(self) -> ArrayMonoid[np.ndarray]:
        return self._compilable(self.algebra.product, self.operations.algebra.mul, "mul")

    def _compilable(
        self, monoid: ArrayMonoid[B], plain: Callable[..., object], *methods: str
    ) -> ArrayMonoid[B]:
        """The monoid, able to run `plain` as machine code if the engine and the algebra allow.

        `methods` names those of the algebra that `plain` calls, for `Result.forms`.
        """
        is_derivable = isinstance(
            self.algebra, (DerivedAlgebra, ChainAlgebra, PairAlgebra, DualAlgebra)
        )
        if not is_derivable or self.deriver.engine not in ("auto", "compiled"):
            return monoid
        names = [f"{type(self.operations.algebra).__name__}.{method}" for method in methods]
        return CompilableMonoid(monoid, plain, self.storage, self.deriver, names)


def forms_for(
    semantics: Semantics[K], engine: Engine, *, is_small: bool = False
) -> ArraySemantics[K]:
    """The array forms of a semantics. Those of a built-in one are made once, and kept.

    A user's methods are traced anew at each call, as what they read may have changed. Under "auto"
    a small job is not traced at all, as plain Python finishes it sooner.
    """
    require_semantics(semantics)
    check_engine(engine)
    if is_built_in(semantics):
        return _kept.forms(semantics, engine)
    return ArraySemantics(semantics, engine, traces=not (is_small and engine == "auto"))


class _Kept(threading.local):
    """The forms of built-in semantics. Each thread has its own, so that none waits for another."""

    def __init__(self) -> None:
        self.forms: Callable[[Semantics[Any], Engine], ArraySemantics[Any]]  # Any: each its own
        self.forms = lru_cache(32)(ArraySemantics)


_kept = _Kept()


class _Vetted(Operations[K]):
    """The operations of a user's semantics. An accumulator that changes its `empty` is refused."""

    def __init__(self, semantics: Semantics[K]) -> None:
        super().__init__(semantics)
        for own in self.folds.own.values():
            self._vetted(own)

    def _asked(self, layer: str, count: Count) -> Aggregator[K]:
        return self._vetted(super()._asked(layer, count))

    def _vetted(self, fold: Aggregator[K]) -> Aggregator[K]:
        if not reporting.is_ours(fold.accumulator):
            refuse_mutating_empty(fold.accumulator, Sources(self.semantics.label).examples())
        return fold


def require_semantics(given: object) -> None:
    if not isinstance(given, Semantics):
        raise EvaluationError(
            f"expected a Semantics, but got {given!r}. Call a semantics' class, as in "
            "minmax(); or put an accumulator's in layered(minmax(), neighbours=…)"
        )


def array_algebra(
    algebra: Semiring[K], deriver: Deriver, semantics: Semantics[K] | Sources[K] | None = None
) -> ArrayAlgebra[K]:
    """The fastest array form of an algebra: hand-tuned, declared by its user, or derived.

    A derived one must know which values it will meet besides ⊥ and ⊤, and `semantics` tells it.
    """
    given: Any = algebra  # Any: it is told by its exact type
    if type(algebra) in ALGEBRAS:
        return ALGEBRAS[type(algebra)](algebra)
    if type(algebra) in (ProductSemiring, ProductDeMorgan):
        halves = zip((given.first, given.second), _halves(semantics), strict=True)
        first, second = (array_algebra(half, deriver, own) for half, own in halves)
        return PairAlgebra(algebra, first, second)
    if type(algebra) is Twist:
        return TwistAlgebra(given, array_algebra(given.inner, deriver, _one_side(semantics)))
    if type(algebra) in (Dual, DualDeMorgan):
        return DualAlgebra(algebra, array_algebra(given.inner, deriver, semantics))
    require_algebra(algebra)
    if declared := declarations().algebra(algebra):
        return declared
    sources = _sources(semantics)
    storage = storage_for(algebra, sources, deriver)
    if isinstance(storage, Objects):
        refuse_mutating_algebra(algebra, sources.examples())
    if type(algebra) in SELECTIONS:
        return SelectingAlgebra(algebra, storage, deriver)
    return DerivedAlgebra(algebra, storage, deriver)


def _sources(semantics: Semantics[K] | Sources[K] | None) -> Sources[K]:
    """Where values come from besides the algebra: the semantics' `label`, `unknown` and `mark`."""
    if not isinstance(semantics, Semantics):
        return semantics or Sources()
    semantics = unwrapped(semantics)
    return Sources(semantics.label, semantics.unknown, marks(semantics))


def _halves(semantics: Semantics[Any] | Sources[Any] | None) -> list[Any]:
    """The semantics, or the sources of values, of each half of a product. Any: each has its own."""
    if isinstance(semantics, Semantics) and type(own := unwrapped(semantics)) is ProductSemantics:
        return [own.first, own.second]
    label, unknown, is_marked = _sources(semantics)
    return [
        Sources(label and partial(_half, label, at), unknown and unknown[at], is_marked)
        for at in (0, 1)
    ]


def _one_side(semantics: Semantics[Any] | Sources[Any] | None) -> Any:
    """The semantics, or the sources of values, of either side of a `Twist`. Any: it has its own."""
    if isinstance(semantics, Semantics) and type(own := unwrapped(semantics)) is TwoSided:
        return own.base
    return _halves(semantics)[0]


def _half(label: Callable[[float], tuple[K, K]], at: int, margin: float) -> K:
    """The label of one factor of a product."""
    return label(margin)[at]
