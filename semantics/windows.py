"""Windows and until over the future of whole signals."""

from typing import NamedTuple, TypeVar

import numpy as np

from ..algebra import Bulk, BulkMonoid
from ..algebra.claims import algebra_claims
from ..algebra.scans import padded

K = TypeVar("K")
Stretch = tuple[np.ndarray, np.ndarray]
"""Some steps in a row, as two values: p holds all through; and q comes, with p until then."""


class Span(NamedTuple):
    """The shape of one `until` or `since`."""

    lo: int
    hi: float
    open: bool
    """p is not needed at the step of q."""
    past: bool
    """The signals are reversed, which matters where ⊗ does not commute."""


def window(monoid: BulkMonoid[np.ndarray], signal: np.ndarray, lo: int, hi: float) -> np.ndarray:
    """At each t, the monoid's fold of signal[t+lo … t+hi], cut at the end of the trace."""
    ahead = signal[min(lo, len(signal)) :]
    if len(ahead):
        ahead = monoid.window(ahead, len(ahead), int(min(hi - lo + 1, len(ahead))))
    return padded(ahead, monoid.empty, len(signal)) if lo else ahead


def stretches(algebra: Bulk[K]) -> BulkMonoid[Stretch]:
    """One stretch after another. q comes in the first, or p lasts and it comes in the second."""

    def then(first: Stretch, second: Stretch) -> Stretch:
        (held, reached), (held_next, reached_next) = first, second
        return algebra.mul(held, held_next), algebra.add(reached, algebra.mul(held, reached_next))

    return BulkMonoid((algebra.one, algebra.zero), then)


def one_step(algebra: Bulk[K], p: np.ndarray, q: np.ndarray, open: bool) -> Stretch:
    """The stretch of a single step."""
    return p, q if open else algebra.mul(q, p)


def stretches_compose(algebra: Bulk[K]) -> bool:
    """Whether `stretches` is a monoid that gives the definition of until."""
    return algebra_claims(algebra.algebra) >= {"distributive", "mul_commutative"}


def until(algebra: Bulk[K], p: np.ndarray, q: np.ndarray, span: Span) -> np.ndarray:
    """p up to the window, ⊗ the stretch across it: linear work, if stretches compose."""
    steps, lo = len(p), span.lo
    if lo >= steps or not stretches_compose(algebra):
        return until_by_definition(algebra, p, q, span, starts=steps)
    single_steps = one_step(algebra, p[lo:], q[lo:], span.open)
    width = int(min(span.hi - lo + 1, steps - lo))
    _, reached = stretches(algebra).window(single_steps, steps - lo, width)
    if not lo:
        return reached
    return algebra.mul(window(algebra.product, p, 0, lo - 1), padded(reached, algebra.zero, steps))


def until_by_definition(
    algebra: Bulk[K], p: np.ndarray, q: np.ndarray, span: Span, starts: int
) -> np.ndarray:
    """Until at the first `starts` steps, in one pass for each u - t. It relies on no law."""
    steps = len(p)
    then = (algebra.product.opposite() if span.past else algebra.product).combine
    held, total = padded(p[:0], algebra.one, starts), padded(p[:0], algebra.zero, starts)
    for offset in range(int(min(span.hi + 1, steps)) if span.lo < steps else 0):
        inside = min(starts, steps - offset)
        at_u = slice(offset, offset + inside)
        before, held = held[:inside], then(held[:inside], p[at_u])
        if offset >= span.lo:
            reached = algebra.mul(q[at_u], before if span.open else held)
            total = np.concatenate([algebra.add(total[:inside], reached), total[inside:]])
    return total
