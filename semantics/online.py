"""The temporal operators, one step at a time. They fold the same monoids as `windows` does."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from datetime import timedelta
from typing import TypeVar

import numpy as np

from ..algebra import Bulk, BulkMonoid
from ..logic import EvaluationError
from ..logic import formulas as f
from ..logic.nodes import brief
from . import windows
from .queues import Queue, queue
from .rosters import Roster, Slice, aligned
from .windows import Span, Stretch

K = TypeVar("K")


class OnlineOperator(ABC):
    """It holds only data, so that it can be pickled."""

    wait: int
    """How many steps it must have taken past the one that it gives."""

    @abstractmethod
    def take(self, algebra: Bulk[K], roster: Roster, operands: Sequence[np.ndarray]) -> None:
        """Accept the operands' next step."""

    @abstractmethod
    def give(self, algebra: Bulk[K], step: int, roster: Roster) -> np.ndarray:
        """The operator's own next step."""


def window_monoid(algebra: Bulk[K], node: f.Temporal) -> BulkMonoid[np.ndarray]:
    """⊕ for "at some step", ⊗ for "at every step"."""
    return algebra.sum if isinstance(node, (f.Eventually, f.Once)) else algebra.product


class OnlineWindow(OnlineOperator):
    """`eventually`, `always`, `once` and `historically`."""

    def __init__(self, node: f.Temporal, lo: int, hi: float) -> None:
        self.node, past = node, f.looks_back(node)
        self.wait = 0 if past else int(hi)
        self.window: Queue[np.ndarray] = queue(lo, hi, past)

    def take(self, algebra: Bulk[K], roster: Roster, operands: Sequence[np.ndarray]) -> None:
        self.window.put(Slice(roster, operands[0]))

    def give(self, algebra: Bulk[K], step: int, roster: Roster) -> np.ndarray:
        return self.window.fold(window_monoid(algebra, self.node), step, roster)


class OnlineUntil(OnlineOperator):
    """`until` and `since`: p up to the window, ⊗ the stretch across it."""

    def __init__(self, span: Span) -> None:
        self.span, self.wait = span, 0 if span.past else int(span.hi)
        self.window: Queue[Stretch] = queue(span.lo, span.hi, span.past)
        self.lead_in: Queue[np.ndarray] | None = (
            queue(0, span.lo - 1, span.past) if span.lo else None
        )

    def take(self, algebra: Bulk[K], roster: Roster, operands: Sequence[np.ndarray]) -> None:
        p, q = operands
        self.window.put(Slice(roster, windows.one_step(algebra, p, q, self.span.open)))
        if self.lead_in:
            self.lead_in.put(Slice(roster, p))

    def give(self, algebra: Bulk[K], step: int, roster: Roster) -> np.ndarray:
        stretches = windows.stretches(algebra)
        from_now = stretches.opposite() if self.span.past else stretches
        _, reached = self.window.fold(from_now, step, roster)
        if self.lead_in is None:
            return reached
        return algebra.mul(self.lead_in.fold(algebra.product, step, roster), reached)


class BufferedUntil(OnlineOperator):
    """The same where stretches do not compose: the definition, on the steps within reach."""

    def __init__(self, span: Span) -> None:
        self.span, self.wait = span, 0 if span.past else int(span.hi)
        self.buffer: deque[Slice[tuple[np.ndarray, np.ndarray]]] = deque()

    def take(self, algebra: Bulk[K], roster: Roster, operands: Sequence[np.ndarray]) -> None:
        p, q = operands
        self.buffer.append(Slice(roster, (p, q)))

    def give(self, algebra: Bulk[K], step: int, roster: Roster) -> np.ndarray:
        from_now = reversed(self.buffer) if self.span.past else self.buffer
        pairs = [aligned(piece, roster, (algebra.one, algebra.zero)) for piece in from_now]
        if not self.span.past or len(self.buffer) > self.span.hi:
            self.buffer.popleft()
        p, q = (np.stack(signal) for signal in zip(*pairs, strict=True))
        return np.asarray(windows.until_by_definition(algebra, p, q, self.span, starts=1)[0])


def online_operator(
    algebra: Bulk[K], node: f.Temporal, step_length: timedelta | None
) -> OnlineOperator:
    """The operator's online form, if it has one that needs only bounded memory."""
    (lo, hi), past = node.window.in_steps(step_length), f.looks_back(node)
    if hi == math.inf and not past:
        raise EvaluationError(
            f"`{brief(node)}` waits for the whole future, so a live monitor could never settle it. "
            "Give it an upper bound. Only an outermost always or eventually may have none"
        )
    if isinstance(node, f.Windowed):
        return OnlineWindow(node, lo, hi)
    if windows.stretches_compose(algebra):
        return OnlineUntil(Span(lo, hi, node.open, past))
    if hi == math.inf:
        raise EvaluationError(
            f"`{brief(node)}` would need the whole past, as the algebra "
            "is not a commutative semiring. Give it an upper bound"
        )
    return BufferedUntil(Span(lo, hi, node.open, past))
