"""A traced accumulator and readout on many groups at once, in the order of `algebra.fold`."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from stlgo.algebra import Accumulator, Readout
from stlgo.compiler.backends import DoubtError, on_numpy
from stlgo.compiler.backends.loops import Folded
from stlgo.compiler.phases import Phases
from stlgo.compiler.tracing import Layout, Program, Tracer, UntraceableError
from stlgo.compiler.tracing.expressions import FALSE, LIBRARY, Expr, in_order, named, substituted
from stlgo.compiler.tracing.shapes import Record, Scalar

from ..derivations import Deriver, Runner, named_leaves
from .groups import Block, Groups

K = TypeVar("K")
M = TypeVar("M")
_MOST_PHASES, _MOST_COMPILED_PHASES = 33, 10
_LONGEST_STEP = 400


class TracedStates(Generic[K, M]):
    """A traced accumulator: its programs take one more member into each group's state."""

    def __init__(self, tracer: Tracer, accumulator: Accumulator[K, M], value: Layout) -> None:
        self.phases = Phases(tracer, accumulator, value)
        self._hoisted: dict[tuple[bool, int], tuple[Program, list[Program]]] = {}

    def phase(self, size: int) -> int:
        """The phase, or shape of state, in which the fold of a group of this size ends."""
        return self.phases.after(size, _MOST_PHASES, _LONGEST_STEP)

    def of(self, groups: Groups, values: Sequence[np.ndarray]) -> Iterator[list[np.ndarray]]:
        """The leaves of each block's states, on NumPy."""
        self.phase(groups.largest)
        early, steps = self.hoisted(always=groups.size > len(values[0]))
        seen = on_numpy.run_all(early, named_leaves("value", values), values[0].shape)
        for block in groups.blocks:
            yield self._state(block, steps, seen)

    def _state(
        self, block: Block, steps: Sequence[Program], seen: Sequence[np.ndarray]
    ) -> list[np.ndarray]:
        """The leaves of a block's states, after a step for each member. `seen` is what `hoisted`
        gave."""
        state = [np.asarray(x) for x in self.phases.start]
        for slot, members in enumerate(block.members):
            inputs: dict[Hashable, np.ndarray] = named_leaves("state", state)
            inputs |= named_leaves("value", [leaf.take(members) for leaf in seen])
            state = on_numpy.run(steps[min(slot, len(steps) - 1)], inputs)
        return [leaf if leaf.ndim else np.full(len(block.owners), leaf) for leaf in state]

    def hoisted(self, *, always: bool) -> tuple[Program, list[Program]]:
        """A program for what the steps compute from a value alone, and the steps without that part.

        It is then done once a value, and not once an edge. Unless `always`, it is split off only if
        some of it is costly.
        """
        steps = self.phases.steps
        if (key := (always, len(steps))) not in self._hoisted:
            self._hoisted[key] = _hoist(steps, self.phases.value, always)
        return self._hoisted[key]


def _hoist(steps: Sequence[Program], value: Layout, always: bool) -> tuple[Program, list[Program]]:
    """Split the steps as `TracedStates.hoisted` describes."""
    roots = [x for step in steps for x in (*step.outputs, step.doubt)]
    reads: dict[Expr, set[object]] = {}
    for x in in_order(roots):
        own = {x.datum[0]} if x.op == "input" and isinstance(x.datum, tuple) else set()
        reads[x] = own.union(*(reads[arg] for arg in x.args))
    early = [x for x, names in reads.items() if names == {"value"}]
    if always or any(x.op in LIBRARY for x in early):
        needed = {*roots, *(arg for x in reads if "state" in reads[x] for arg in x.args)}
        early = [x for x in early if x in needed]
    else:
        early = [named(("value", at), kind) for at, kind in enumerate(value.kinds)]
    changes = {x: named(("value", at), x.kind) for at, x in enumerate(early)}

    def rewritten(step: Program) -> Program:
        *outputs, doubt = substituted([*step.outputs, step.doubt], changes)
        return Program(step.layout, tuple(outputs), doubt)

    shape = Record(tuple, tuple(Scalar(x.kind) for x in early), ())
    return Program(Layout(shape), tuple(early), FALSE), list(map(rewritten, steps))


class TracedFold(Generic[K, M]):
    """A traced accumulator, and a traced readout for each phase of its state."""

    def __init__(
        self, tracer: Tracer, accumulator: Accumulator[K, M], readout: Readout[M, K], value: Layout
    ) -> None:
        self.readout, self.value = readout, value
        self.states = TracedStates(tracer, accumulator, value)
        self.phases = self.states.phases
        self._reads: dict[int, Runner | UntraceableError] = {}
        self._read(self.states.phase(1))

    def _read(self, phase: int) -> Runner:
        """The readout of a state in this phase. If it cannot be traced, that is remembered and
        raised."""
        if phase not in self._reads:
            state = self.phases.layouts[phase]
            try:
                program = self.phases.reading(self.readout, phase)
                self._reads[phase] = Runner(program, {"state": state})
            except UntraceableError as error:
                self._reads[phase] = error
        if isinstance(read := self._reads[phase], UntraceableError):
            raise read
        return read

    def on_numpy(self, groups: Groups, values: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The leaves of the value of each of `groups.owners`."""
        found: list[list[np.ndarray]] = []
        for block, state in zip(groups.blocks, self.states.of(groups, values), strict=True):
            read = self._read(self.states.phase(len(block.members))).program
            found.append(on_numpy.run_all(read, named_leaves("state", state), block.owners.shape))
        return [np.concatenate(pieces) for pieces in zip(*found, strict=True)]

    def compiled(
        self,
        deriver: Deriver,
        groups: Groups,
        values: Sequence[np.ndarray],
        if_empty: Sequence[np.ndarray],
    ) -> list[np.ndarray]:
        """The leaves of the value of every group. An empty one gets those of `if_empty`."""
        early, loop = self._loop
        launch = loop.loop.ready(deriver.engine, groups.size)
        if any(x.args for x in early.program.outputs):
            values, _ = early(deriver, [values], values[0].shape)
        else:
            values = on_numpy.run(early.program, named_leaves("value", values))
        out = [np.full(groups.total, leaf[0]) for leaf in if_empty]
        loop(launch, groups.compact, values, self.phases.start, out)
        return out

    @cached_property
    def _loop(self) -> tuple[Runner, Folded]:
        """The program that prepares each value, and the compiled loop that folds each group."""
        self.states.phase(_MOST_COMPILED_PHASES)
        if not self.phases.repeats:
            raise DoubtError
        phases = range(self.states.phase(1), len(self.phases.layouts))
        early, hoisted = self.states.hoisted(always=False)
        reads = {phase: self._read(phase).program for phase in phases}
        loop = Folded(early.layout.kinds, self.phases.layouts[0].kinds, hoisted, reads)
        return Runner(early, {"value": self.value}), loop
