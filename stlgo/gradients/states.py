"""An aggregator as programs on a state of one fixed shape, which is what a JAX loop needs.

The shapes of a growing state, which `compiler/phases.py` traces, are laid over one
another: a *slot* holds whichever number stands at one place in the record, and the number of
members so far says which shape is meant. Equal expressions are one object, so the steps of all
shapes together are hardly longer than that of the largest.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias, TypeVar

from ..algebra import Accumulator, Aggregator
from ..compiler.phases import Phases, holds
from ..compiler.tracing import Expr, Layout, Program, UntraceableError
from ..compiler.tracing.expressions import FALSE, Kind, apply, constant, named, substituted
from ..compiler.tracing.shapes import MisfitError, Record, Scalar, Shape, Union, joined, shape_of
from ..engine.folds.states import composed
from .methods import Methods

K = TypeVar("K")
M = TypeVar("M")
Slot: TypeAlias = tuple[tuple[Hashable, ...], Kind]
Case: TypeAlias = Mapping[Slot, Expr]
"""What one program puts in the slots that it fills."""

_MOST_PHASES = 200
_DOUBT: Slot = ("doubt",), bool
_SIZE: Slot = ("size",), int
_WHICH = named(("which", 0), int)


class FoldPrograms(NamedTuple):
    """Several aggregators in one. The input `which` says whose turn it is."""

    start: Program
    step: Program
    """From a `state`, a `value`, and perhaps the `weight` of its edge."""
    read: Program


class Monoidal(NamedTuple):
    """An aggregator whose states all have one shape, so that any two can be combined."""

    empty: Program
    lift: Program
    """From a `value`."""
    combine: Program
    """From `a` and `b`."""
    read: Program


def _empty(accumulator: Accumulator[K, M]) -> M:
    return accumulator.empty


def monoidal(methods: Methods[K], fold: Aggregator[K]) -> Monoidal | None:
    """The aggregator's programs; or None, if its states grow or it cannot be traced."""
    trace, value, fold = methods.trace, methods.value, composed(fold)
    accumulator = fold.accumulator
    with suppress(MisfitError, UntraceableError):  # `stepwise` then says what is at fault
        lifted = trace(accumulator.lift, gives=None, value=value).layout.shape
        state = Layout(joined(lifted, shape_of(accumulator.empty)))
        if holds(state, trace(accumulator.combine, gives=None, a=state, b=state).layout):
            return Monoidal(
                trace(_empty, accumulator, gives=state),
                trace(accumulator.lift, gives=state, value=value),
                trace(accumulator.combine, gives=state, a=state, b=state),
                trace(fold.readout.read, gives=value, state=state),
            )
    return None


def stepwise(
    methods: Methods[K], folds: Sequence[Aggregator[K]], most: int, along_edges: bool = False
) -> FoldPrograms:
    """The programs that fold groups of up to `most` values, a value at a time."""
    slots = {_SIZE: 0}  # each slot's position in the state
    cases = [_cases(methods, composed(fold), along_edges, most, slots) for fold in folds]
    starts, steps, reads = zip(*cases, strict=True)
    read = _chosen(_WHICH, reads)
    return FoldPrograms(
        _program(_chosen(_WHICH, starts), list(slots)),
        _program(_chosen(_WHICH, steps), list(slots)),
        _program(read, list(_slots(methods.value.shape))),
    )


def _cases(
    methods: Methods[K], fold: Aggregator[K], along_edges: bool, most: int, slots: dict[Slot, int]
) -> tuple[Case, Case, Case]:
    """One aggregator's start, step and readout. The slots that it needs are added to `slots`."""
    phases = Phases(methods.tracer, fold.accumulator, methods.value, along_edges)
    last = phases.after(most, _MOST_PHASES)
    steps, reads = list[Case](), list[Case]()
    for phase, state in enumerate(phases.layouts[: last + 1]):
        moves = {}
        for at, slot in enumerate(_slots(state.shape)):
            place, kind = slots.setdefault(slot, len(slots)), slot[1]
            moves[named(("state", at), kind)] = named(("state", place), kind)
        reads.append(_case(phases.reading(fold.readout, phase), moves))
        if phase < len(phases.steps):
            steps.append(_case(phases.steps[phase], moves))
    start = dict(zip(_slots(phases.layouts[0].shape), map(constant, phases.start), strict=True))
    size = named(("state", slots[_SIZE]), int)
    return (
        {**start, _SIZE: constant(0)},
        {**_chosen(size, steps), _SIZE: apply("add", size, constant(1))},
        _chosen(size, reads),
    )


def _slots(shape: Shape, path: tuple[Hashable, ...] = ()) -> Iterator[Slot]:
    """The slot of each leaf: in a pair of floats, `((0,), float)` and `((1,), float)`."""
    if isinstance(shape, Record):
        for at, field in enumerate(shape.fields):
            yield from _slots(field, (*path, at))
    elif isinstance(shape, Union):
        yield (*path, "tag"), int
        for at, option in enumerate(shape.options):
            yield from _slots(option, (*path, "option", at))
    else:
        yield from ((path, kind) for kind in shape.kinds)


def _case(program: Program, moves: Mapping[Expr, Expr]) -> Case:
    expressions = substituted([*program.outputs, program.doubt], moves)
    return dict(zip([*_slots(program.layout.shape), _DOUBT], expressions, strict=True))


def _chosen(index: Expr, cases: Sequence[Case]) -> Case:
    """cases[index], and the last one from there on. A slot that a case leaves holds anything."""
    chosen: dict[Slot, Expr] = {}
    later: dict[Slot, Expr] = {}
    for at, case in reversed(list(enumerate(cases))):
        for slot, x in case.items():
            if x is not later.get(slot):
                is_due = apply("le", index, constant(at))
                chosen[slot] = apply("select", is_due, x, chosen.get(slot, x))
        later |= case
    return chosen


def _program(case: Case, slots: Sequence[Slot]) -> Program:
    outputs = tuple(case.get(slot, constant(slot[1]())) for slot in slots)
    shape = Record(tuple, tuple(Scalar(kind) for _, kind in slots), ())
    return Program(Layout(shape), outputs, case.get(_DOUBT, FALSE))
