"""The lemmas about `Largest`, by which a readout of a `Ranking` is proved for every count at once.

`Largest(depth)` is the default accumulator of min-max, and r(k) is its "at least k". So:

1. Its states are a commutative monoid.
2. r(k) falls as k grows, from r(0) = +∞. It is one of the n values, or −∞ once k is past n.
3. r(k) rises with every value.
4. Where the verdict is a homomorphism, r(k) is satisfied just when k values are.

A proof then needs no state for it. The readout is given a ranking of which only those are known.
`proofs_tests/theorems/test_ranking_lemmas.py` proves them.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, NoReturn, cast

from attrs import evolve, frozen

from stlgo.compiler.tracing import Expr, paths
from stlgo.compiler.tracing.expressions import apply, constant, node
from stlgo.compiler.tracing.symbols import expression, kind_of, wrapped
from stlgo.compiler.tracing.views import Unviewed, unviewed
from stlgo.solver.truths import Term, Truth, alike, both, implies

from ...algebra.products import ProductAccumulator
from ...algebra.tuples import FlatAccumulator, flat, nested
from ...instances import Largest
from .reals import Real, below, identical
from .solving import Solver

# Any: accumulators are told by their types, and their states are traced.


class _AnyRanking(Unviewed):
    """A ranking of unknown values. All that a readout may do with one is `r[k]`."""

    def __init__(self, depth: Expr) -> None:
        self._depth = depth

    def __getitem__(self, given: object, /) -> object:
        k = expression(given) if kind_of(given) is int else self._refuse()
        paths.doubt(apply("lt", k, constant(0)))
        is_kept = apply("le", k, self._depth)
        return wrapped(apply("select", is_kept, node("rank", float, (k,)), constant(-math.inf)))

    def _refuse(self, *_: object) -> NoReturn:
        paths.stop("it looks inside a ranking; read it as r[k]")

    __getattr__ = __iter__ = __eq__ = __hash__ = __bool__ = _refuse
    __class__ = property(_refuse)


@frozen
class _ByLemma:
    """An accumulator that stands for `Largest`, and keeps nothing."""

    ranking: _AnyRanking
    empty = None

    def lift(self, value: float, /) -> None:
        return None

    def combine(self, a: None, b: None, /) -> None:
        return None

    def below(self, a: None, b: None, /) -> bool:
        return True


@frozen
class Abstracted:
    """An aggregator with each `Largest` replaced. It is its own readout."""

    accumulator: Any
    inner: Any

    @property
    def readout(self) -> "Abstracted":
        return self

    def read(self, state: Any, /) -> Any:
        return self.inner.read(_with_rankings(self.accumulator, state))


def _with_rankings(accumulator: Any, state: Any) -> Any:
    """The state that a readout is given: a ranking stands wherever a `Largest` was."""
    kind = type(accumulator)
    if kind == ProductAccumulator:
        first, second = state
        return _with_rankings(accumulator.first, first), _with_rankings(accumulator.second, second)
    if kind == FlatAccumulator:
        return flat(_with_rankings(accumulator.inner, nested(state)))
    return accumulator.ranking if kind == _ByLemma else state


def abstracted(aggregator: Any) -> Abstracted | None:
    """The aggregator with each `Largest` known only by the lemmas; None if it has none."""
    found = list[_ByLemma]()

    def replaced(given: Any) -> Any:
        part = unviewed(given)
        if type(part) is ProductAccumulator:
            return ProductAccumulator(replaced(part.first), replaced(part.second))
        if type(part) is FlatAccumulator:
            return evolve(part, inner=replaced(part.inner))
        if not _is_largest(part):
            return part
        depth = expression(part.depth)
        paths.doubt(apply("lt", depth, constant(0)))
        found.append(_ByLemma(_AnyRanking(depth)))
        return found[-1]

    accumulator = replaced(aggregator.accumulator)
    return Abstracted(accumulator, aggregator.readout) if found else None


def _is_largest(part: Any) -> bool:
    """Whether an accumulator is a `Largest`, or a subclass that only adds a readout."""
    kind, own = type(part), getattr(part, "__dict__", {})
    return (
        issubclass(kind, Largest)
        and all(getattr(kind, m) is getattr(Largest, m) for m in ("empty", "lift", "combine"))
        and own.keys().isdisjoint(("empty", "lift", "combine", "lift_edge", "below"))
        and not (hasattr(kind, "lift_edge") or hasattr(kind, "below"))
        and not isinstance(getattr(kind, "depth", None), property)
        and kind_of(part.depth) is int
    )


class _Rank(NamedTuple):
    n: Term
    is_raised: bool
    k: Term
    value: Real


def rank(
    solver: Solver,
    is_value: Callable[[Sequence[Term]], Truth],
    is_satisfied: Callable[[Sequence[Term]], Truth],
    n: Term,
    c: Term,
    is_raised: bool,
    k: Term,
) -> Real:
    """r(k) of n values of which c are satisfied. Two runs in order share n, and one `is_raised`."""
    r: Real = solver.invent(float)
    solver.facts += [
        implies(k == 0, identical(r, solver.known(math.inf))),
        implies(k > n, identical(r, solver.known(-math.inf))),
        implies(both(k >= 1, k <= n), both(is_value([r]), alike(is_satisfied([r]), c >= k))),
    ]
    new = _Rank(n, is_raised, k, r)
    for old in cast(list[_Rank], solver.ranks):  # cast: only this function adds to them
        for low, high in (old, new), (new, old):
            if old.n is n and low.is_raised <= high.is_raised:
                is_deeper = both(low.k >= high.k, high.k >= 0)
                solver.facts.append(implies(is_deeper, below(low.value, high.value)))
    solver.ranks.append(new)
    return r


def ranked_values(solver: Solver) -> list[Real]:
    """Each r(k) that the present question speaks of."""
    return [each.value for each in cast(list[_Rank], solver.ranks)]  # cast: as in `rank`
