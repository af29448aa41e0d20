"""A fold, traced a member at a time from `empty`, exactly as `algebra.fold` takes them.

The state may change its shape over the first few members, as a ranking grows. Each shape is a
*phase*, with a program of its own that takes one more member.
"""

from collections.abc import Callable
from typing import Generic, TypeVar

from ..algebra import Accumulator, Readout
from ..algebra.edges import lift_edge
from .tracing import Layout, Program, Tracer, UntraceableError
from .tracing.expressions import TRUE, constant, key_of
from .tracing.frames import defined_at
from .tracing.shapes import REAL, MisfitError, Record, joined
from .tracing.tracer import AlwaysRaisesError

K = TypeVar("K")
M = TypeVar("M")
NOTHING = Layout(Record(tuple, (), ()))
"""The layout of `empty`, where that is unlike the later states: it is a constant."""


def _step(accumulator: Accumulator[K, M], state: M, value: K, *weight: float) -> M:
    lifted = lift_edge(accumulator, value, *weight) if weight else accumulator.lift(value)
    return accumulator.combine(state, lifted)


def _first_step(accumulator: Accumulator[K, M], value: K, *weight: float) -> M:
    return _step(accumulator, accumulator.empty, value, *weight)


def _of_none(accumulator: Accumulator[K, M], readout: Readout[M, K]) -> K:
    return readout.read(accumulator.empty)


class Phases(Generic[K, M]):
    """steps[n] takes the `state` after n members, and one more `value`. The last may repeat.

    Along edges, each also takes a `weight`. Phases are traced as larger groups call for them.
    """

    def __init__(
        self,
        tracer: Tracer,
        accumulator: Accumulator[K, M],
        value: Layout,
        along_edges: bool = False,
    ) -> None:
        self.tracer, self.accumulator, self.value = tracer, accumulator, value
        self._member = {"value": value, "weight": REAL} if along_edges else {"value": value}
        self.steps = [self._traced(_first_step, None)]
        self.layouts = [NOTHING, self.steps[0].layout]
        self.start: list[float] = []
        """The leaves of the state before any member."""
        self.repeats = False
        """Whether the last step keeps the state's layout, and so serves for all later members."""
        self._stopped: UntraceableError | None = None
        self._grow()
        if self.repeats:
            self._start_in_the_last_phase()

    def after(self, size: int, most: int, longest: float = float("inf")) -> int:
        """The number of the phase after `size` members, which is traced now if need be.

        Tracing gives up at `most` phases, or after a step of more than `longest` operations.
        """
        while not self.repeats and len(self.steps) < size:
            if len(self.steps) >= most or len(self.steps[-1].steps) > longest:
                raise UntraceableError(
                    "its state grows with every neighbour; keep a record of numbers, or cut the "
                    "state at `count.depth`",
                    defined_at(self.accumulator.combine),
                )
            if self._stopped:
                raise self._stopped
            try:
                self._grow()
            except UntraceableError as error:
                self._stopped = error
        return min(size, len(self.layouts) - 1)

    def reading(self, readout: Readout[M, K], phase: int) -> Program:
        """The readout's program in one phase. If it always raises there, it is always in doubt."""
        value, state = self.value, self.layouts[phase]
        try:
            if state is NOTHING:
                return self.tracer.trace(
                    _of_none, self.accumulator, readout, gives=value, finite=value.is_finite
                )
            return self.tracer.trace(readout.read, gives=value, finite=value.is_finite, state=state)
        except AlwaysRaisesError:
            return Program(value, tuple(constant(kind()) for kind in value.kinds), doubt=TRUE)

    def _traced(self, step: Callable[..., M], gives: Layout | None, **state: Layout) -> Program:
        given = state | self._member
        return self.tracer.trace(step, self.accumulator, gives=gives, finite=False, **given)

    def _grow(self) -> None:
        """Trace the step of one more member, into the present layout if that can hold it."""
        state = self.layouts[-1]
        step = self._traced(_step, None, state=state)
        is_alike = step.layout.shape == state.shape and step.layout.keyed >= state.keyed
        if step.layout != state and (is_alike or (holds(state, step.layout) and not state.keyed)):
            step = self._traced(_step, state, state=state)
        self.steps.append(step)
        self.repeats = step.layout == state
        if not self.repeats:
            self.layouts.append(step.layout)

    def _start_in_the_last_phase(self) -> None:
        """Drop the earlier phases if `empty` fits the last one, as it does for most states."""
        last = self.layouts[-1]
        try:
            leaves = last.shape.split(self.accumulator.empty)
        except MisfitError:
            return
        numbers = [x for x in leaves if isinstance(x, (int, float)) and x == x]
        if len(numbers) == len(leaves):
            self.start = [key_of(x) if at in last.keyed else x for at, x in enumerate(numbers)]
            self.steps, self.layouts = self.steps[-1:], [last]


def holds(wide: Layout, narrow: Layout) -> bool:
    """Whether every value of the narrow layout has the wide one's shape."""
    try:
        return joined(wide.shape, narrow.shape) == wide.shape
    except MisfitError:
        return False
