"""The temporal operators, one step at a time. They fold with the interpreter's own monoids."""

from collections import deque
from collections.abc import Sequence
from datetime import timedelta
from typing import TypeVar

import numpy as np

from ..logic import EvaluationError, Local
from ..logic import formulas as f
from ..logic.nodes import brief
from . import temporal
from .interpreter import Interpreter
from .queues import Roster, Slice, WindowQueue, aligned

K = TypeVar("K")


class OnlineWindow:
    """`eventually`, `always`, `once` and `historically`."""

    def __init__(self, node: f.Windowed[Local], lo: int, hi: float) -> None:
        self.node = node
        self.queue = WindowQueue[np.ndarray](*((-hi, -lo) if f.looks_back(node) else (lo, hi)))

    def take(
        self, interpreter: Interpreter[K], roster: Roster, operands: Sequence[np.ndarray]
    ) -> None:
        self.queue.waiting.append(Slice(roster, operands[0]))

    def give(self, interpreter: Interpreter[K], step: int, roster: Roster) -> np.ndarray:
        return self.queue.fold(interpreter.monoid(self.node), step, roster)


class OnlineUntil:
    """`until` and `since`: p up to the window, and then a fold of stretches across it."""

    def __init__(self, node: f.Spanning[Local], lo: int, hi: float) -> None:
        self.open, self.past = node.open, f.looks_back(node)
        self.window = WindowQueue[temporal.Stretch](*((-hi, -lo) if self.past else (lo, hi)))
        lead_in = (1 - lo, 0) if self.past else (0, lo - 1)
        self.lead_in = WindowQueue[np.ndarray](*lead_in) if lo else None

    def take(
        self, interpreter: Interpreter[K], roster: Roster, operands: Sequence[np.ndarray]
    ) -> None:
        p, q = operands
        self.window.waiting.append(
            Slice(roster, temporal.one_step(interpreter.algebra, p, q, self.open))
        )
        if self.lead_in:
            self.lead_in.waiting.append(Slice(roster, p))

    def give(self, interpreter: Interpreter[K], step: int, roster: Roster) -> np.ndarray:
        algebra = interpreter.algebra
        stretches = temporal.stretches(algebra)
        _, reached = self.window.fold(
            stretches.opposite() if self.past else stretches, step, roster
        )
        return (
            algebra.mul(self.lead_in.fold(algebra.product, step, roster), reached)
            if self.lead_in
            else reached
        )


class BufferedUntil:
    """The same where stretches do not compose: the definition, on the steps within reach."""

    def __init__(self, node: f.Spanning[Local], lo: int, hi: int) -> None:
        self.open, self.past, self.lo, self.hi = node.open, f.looks_back(node), lo, hi
        self.buffer: deque[Slice[temporal.Stretch]] = deque()

    def take(
        self, interpreter: Interpreter[K], roster: Roster, operands: Sequence[np.ndarray]
    ) -> None:
        self.buffer.append(Slice(roster, (operands[0], operands[1])))

    def give(self, interpreter: Interpreter[K], step: int, roster: Roster) -> np.ndarray:
        algebra = interpreter.algebra
        from_now = reversed(self.buffer) if self.past else self.buffer
        pairs = [aligned(piece, roster, (algebra.one, algebra.zero)) for piece in from_now]
        if not self.past or len(self.buffer) > self.hi:
            self.buffer.popleft()
        p, q = (np.stack(signal) for signal in zip(*pairs, strict=True))
        values = temporal.until_by_definition(
            algebra, p, q, self.lo, self.hi, self.open, self.past, starts=1
        )
        return np.asarray(values[0])


OnlineOperator = OnlineWindow | OnlineUntil | BufferedUntil


def online_operator(
    node: f.Windowed[Local] | f.Spanning[Local],
    interpreter: Interpreter[K],
    step_length: timedelta | None,
) -> tuple[OnlineOperator, int]:
    """The operator, and how many steps it has to wait for."""
    lo, hi = node.window.in_steps(step_length)
    if hi == np.inf and not f.looks_back(node):
        raise EvaluationError(
            f"`{brief(node)}` waits for the whole future, so a live monitor could never settle it. "
            "Give it an upper bound. Only an outermost always or eventually may have none"
        )
    wait = 0 if f.looks_back(node) else int(hi)
    if isinstance(node, f.Windowed):
        return OnlineWindow(node, lo, hi), wait
    if temporal.stretches_compose(interpreter.algebra):
        return OnlineUntil(node, lo, hi), wait
    if hi == np.inf:
        raise EvaluationError(
            f"`{brief(node)}` would need the whole past, as the algebra "
            "is not a commutative semiring. Give it an upper bound"
        )
    return BufferedUntil(node, lo, int(hi)), wait
