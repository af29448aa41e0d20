"""Running verdicts: the first step's value of an endless window, on the stream so far."""

import math
from datetime import timedelta
from typing import Generic, TypeVar

from ..logic import Local, System
from ..logic import formulas as f
from .interpreter import meaning
from .kernels import BulkSemantics
from .online import window_monoid
from .pipelines import Settled
from .plans import Subformula
from .rosters import Slice, aligned, roster_of
from .scopes import Scope

K = TypeVar("K")


class Running(Generic[K]):
    """`always[lo,inf] body` or `eventually[lo,inf] body`, perhaps inside one quantifier."""

    def __init__(
        self,
        semantics: BulkSemantics[K],
        root: Subformula,
        window: f.Temporal,
        step_length: timedelta | None,
    ) -> None:
        self.semantics, self.window = semantics, window
        self.quantifier = root.formula if isinstance(root.formula, f.Quantified) else None
        self.body = Subformula(
            window.operands[0], Local if self.quantifier is not None else root.sort
        )
        self.lo, _ = window.window.in_steps(step_length)
        self.so_far: Settled | None = None
        """The window's fold at step 0, for the agents present there."""

    def add(self, latest: Settled) -> Settled:
        """Fold in the body's next step, and give the whole formula's step 0."""
        monoid = window_monoid(self.semantics.algebra, self.window)
        first = (self.so_far or latest).frame
        judged = roster_of(Scope(first, self.body.sort))
        total = self.so_far.signal if self.so_far else aligned(None, judged, monoid.empty)[None]
        if latest.step >= self.lo:
            piece = Slice(roster_of(Scope(latest.frame, self.body.sort)), latest.signal[0])
            total = monoid.combine(total, aligned(piece, judged, monoid.empty)[None])
        self.so_far = Settled(0, first, total)
        return self.whole(self.so_far)

    def whole(self, fold: Settled) -> Settled:
        """The window's fold, under the quantifier if there is one."""
        if self.quantifier is None:
            return fold
        scope = Scope(fold.frame, System)
        return fold._replace(signal=meaning(self.semantics, self.quantifier, [fold.signal], scope))


def running(
    semantics: BulkSemantics[K], root: Subformula, step_length: timedelta | None
) -> Running[K] | None:
    """The formula's running verdict, if it has the shape for one."""
    outer = root.formula.operand if isinstance(root.formula, f.Quantified) else root.formula
    if isinstance(outer, (f.Always, f.Eventually)) and outer.window.hi == math.inf:
        return Running(semantics, root, outer, step_length)
    return None
