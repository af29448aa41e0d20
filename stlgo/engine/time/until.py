"""Until on whole signals: in linear time where the laws allow, and else by its definition."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from stlgo.algebra import Semiring

from .. import reporting
from ..folds.states import SlidingFold
from ..values.algebras import ArrayAlgebra
from ..values.monoids import ArrayMonoid
from ..values.records import padded
from .spans import Span
from .windows import window

K = TypeVar("K")
Stretch = tuple[np.ndarray, np.ndarray]
"""Some steps in a row, as two values: p holds all through; and q comes, with p until then."""


def followed_by(algebra: Semiring[K], first: tuple[K, K], second: tuple[K, K]) -> tuple[K, K]:
    """One stretch after another. q comes in the first, or p lasts and it comes in the second."""
    (held, reached), (held_next, reached_next) = first, second
    return algebra.mul(held, held_next), algebra.add(reached, algebra.mul(held, reached_next))


def stretches(algebra: ArrayAlgebra[K]) -> ArrayMonoid[Stretch]:
    return ArrayMonoid((algebra.one, algebra.zero), partial(followed_by, algebra))


def one_step(algebra: ArrayAlgebra[K], p: np.ndarray, q: np.ndarray, open: bool) -> Stretch:
    """The stretch of a single step."""
    return p, q if open else algebra.mul(q, p)


def until(
    algebra: ArrayAlgebra[K],
    stretches: ArrayMonoid[Stretch],
    p: np.ndarray,
    q: np.ndarray,
    span: Span,
) -> np.ndarray:
    """`p until q` in linear time: p up to the window, ⊗ the stretch across it."""
    steps, lo = len(p), span.lo
    if lo >= steps:
        return padded(p[:0], algebra.zero, steps)
    single_steps = one_step(algebra, p[lo:], q[lo:], span.open)
    width = int(min(span.hi - lo + 1, steps - lo))
    _, reached = stretches.window(single_steps, steps - lo, width)
    if not lo:
        return reached
    return algebra.mul(window(algebra.product, p, 0, lo - 1), padded(reached, algebra.zero, steps))


class UntilByDefinition(NamedTuple):
    """`until` in one pass over the signals for each step of the window. It needs no distributive
    law."""

    always: SlidingFold
    eventually: SlidingFold
    conjunction: Callable[..., np.ndarray]

    def __call__(
        self, p: np.ndarray, q: np.ndarray, absent: np.ndarray | None, span: Span, starts: int
    ) -> np.ndarray:
        """`p until q` at the first `starts` steps. Absent steps are passed over."""
        (always, eventually, conjunction), steps = self, len(p)

        def lifted(fold: SlidingFold, values: np.ndarray, at: slice) -> np.ndarray:
            states = fold.lift(values)
            return states if absent is None else np.where(absent[at], fold.monoid.empty, states)

        then = (always.monoid.opposite() if span.past else always.monoid).combine
        held = np.tile(always.monoid.empty, (starts, p.shape[1]))
        total = np.tile(eventually.monoid.empty, (starts, p.shape[1]))
        p = lifted(always, p, slice(None))
        offsets = range(int(min(span.hi + 1, steps)) if span.lo < steps else 0)
        for offset in reporting.paced(offsets, len(offsets), "A pass for each step of a window"):
            inside = min(starts, steps - offset)
            at_u = slice(offset, offset + inside)
            before, held = held[:inside], then(held[:inside], p[at_u])
            if offset >= span.lo:
                both = conjunction(q[at_u], always.read(before if span.open else held))
                reached = eventually.monoid.combine(total[:inside], lifted(eventually, both, at_u))
                total = np.concatenate([reached, total[inside:]])
        return eventually.read(total)
