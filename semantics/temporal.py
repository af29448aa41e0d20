"""The temporal operators, on whole signals. The past is the future of the reversed signal."""

from typing import TypeVar

import numpy as np

from ..algebra import Bulk, BulkMonoid
from ..algebra.claims import algebra_claims
from ..algebra.scans import padded

K = TypeVar("K")
Stretch = tuple[np.ndarray, np.ndarray]


def window(monoid: BulkMonoid[np.ndarray], signal: np.ndarray, lo: int, hi: float) -> np.ndarray:
    """At each t, the monoid's fold of signal[t+lo … t+hi], cut at the end of the trace."""
    ahead = signal[min(lo, len(signal)) :]
    if len(ahead):
        ahead = monoid.window(ahead, len(ahead), int(min(hi - lo + 1, len(ahead))))
    return padded(ahead, monoid.empty, len(signal)) if lo else ahead


def stretches(algebra: Bulk[K]) -> BulkMonoid[Stretch]:
    """A stretch of time is a pair: p holds all through it; and q comes in it, with p until then."""

    def then(first: Stretch, second: Stretch) -> Stretch:
        (held, reached), (held_next, reached_next) = first, second
        return algebra.mul(held, held_next), algebra.add(reached, algebra.mul(held, reached_next))

    return BulkMonoid((algebra.one, algebra.zero), then)


def stretches_compose(algebra: Bulk[K]) -> bool:
    """Whether `stretches` is a monoid that gives the definition of until."""
    return algebra_claims(algebra.algebra) >= {"distributive", "mul_commutative"}


def until(
    algebra: Bulk[K], p: np.ndarray, q: np.ndarray, lo: int, hi: float, *, open: bool, past: bool
) -> np.ndarray:
    """⊕ over u in t+lo … t+hi of q(u) ⊗ p(t) ⊗ … ⊗ p(u); without p(u) if `open`."""
    steps = len(p)
    if lo >= steps or not stretches_compose(algebra):
        return _until_by_definition(algebra, p, q, lo, hi, open, past)
    single_steps = p[lo:], q[lo:] if open else algebra.mul(q[lo:], p[lo:])
    _, reached = stretches(algebra).window(
        single_steps, steps - lo, int(min(hi - lo + 1, steps - lo))
    )
    if not lo:
        return reached
    return algebra.mul(window(algebra.product, p, 0, lo - 1), padded(reached, algebra.zero, steps))


def _until_by_definition(
    algebra: Bulk[K], p: np.ndarray, q: np.ndarray, lo: int, hi: float, open: bool, past: bool
) -> np.ndarray:
    """One pass for each u - t, relying on no law."""
    steps = len(p)
    then = (algebra.product.opposite() if past else algebra.product).combine
    held, total = padded(p[:0], algebra.one, steps), padded(p[:0], algebra.zero, steps)
    for offset in range(int(min(hi + 1, steps)) if lo < steps else 0):
        inside = steps - offset
        before, held = held[:inside], then(held[:inside], p[offset:])
        if offset >= lo:
            reached = algebra.mul(q[offset:], before if open else held)
            total = np.concatenate([algebra.add(total[:inside], reached), total[inside:]])
    return total
