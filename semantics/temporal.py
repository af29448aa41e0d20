"""The temporal layer. The past is the future of the reversed signal."""

from typing import Generic, TypeVar

import numpy as np

from ..algebra import BulkMonoid
from ..algebra.scans import padded
from ..logic import formulas as f
from . import windows
from .kernels import BulkSemantics
from .scopes import Scope

K = TypeVar("K")


class Timeline(Generic[K]):
    """Time as one temporal operator sees it: its window t+lo … t+hi always lies ahead."""

    def __init__(self, semantics: BulkSemantics[K], node: f.Temporal, scope: Scope) -> None:
        self.algebra, self.scope, self.past = semantics.algebra, scope, f.looks_back(node)
        lo, self.hi = node.window.in_steps(scope.trace.step_length)
        self.lo = min(lo, scope.trace.steps)
        self.beyond_the_end = semantics.unknown if semantics.open_end else None

    def fold(self, monoid: BulkMonoid[np.ndarray], p: np.ndarray) -> np.ndarray:
        """p(t+lo) ⊞ … ⊞ p(t+hi)"""
        in_time_order = monoid.opposite() if self.past else monoid
        ahead = self._ahead(p, monoid.empty)
        return self._restored(windows.window(in_time_order, ahead, self.lo, self.hi))

    def until(self, p: np.ndarray, q: np.ndarray, *, open: bool) -> np.ndarray:
        """⊕ over u in the window of q(u) ⊗ p(t) ⊗ … ⊗ p(u); without p(u) if `open`."""
        p, q = self._ahead(p, self.algebra.one), self._ahead(q, self.algebra.zero)
        span = windows.Span(self.lo, self.hi, open, self.past)
        return self._restored(windows.until(self.algebra, p, q, span))

    def _ahead(self, signal: np.ndarray, identity: np.ndarray) -> np.ndarray:
        signal = self.scope.skipping_absent(signal, identity)
        if self.past:
            return signal[::-1]
        if self.beyond_the_end is None:
            return signal
        return padded(signal, self.beyond_the_end, len(signal) + self.lo + 1)

    def _restored(self, signal: np.ndarray) -> np.ndarray:
        return signal[::-1] if self.past else signal[: self.scope.trace.steps]
