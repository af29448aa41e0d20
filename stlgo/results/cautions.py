"""Formulas that are well formed, but may not say what was meant."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from fractions import Fraction
from functools import partial
from itertools import product
from typing import NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np
from attrs import evolve

from ..helpers.lengths import likely_units
from ..logic import AnyFormula, Local, Steps, StlgoError, StlgoWarning, Trace
from ..logic import formulas as f
from ..logic.formulas import terms
from ..logic.formulas.intervals import UNITS, TimeBound, Window, extent, show_duration, show_number
from ..logic.formulas.nodes import Node, brief
from ..logic.text import operator_text
from ..semantics import Semantics
from ..semantics.subformulas import Plan

K = TypeVar("K")
N = TypeVar("N")
_WHOLE_UNITS = [UNITS[name] for name in ("s", "min", "h", "d")]
_MOST_TRIED = 8
_STEPS_IN_A_LONG_WINDOW = 10


@runtime_checkable
class FromAFile(Protocol):
    """A trace that `stlgo.load` gave."""

    paths: Sequence[str]

    def losses_in_words(self) -> list[str]: ...
    def cautions_in_words(self) -> list[str]: ...


class Clock(NamedTuple):
    """What a step is: a length of time, and a difference of the trace's own numbers, if known."""

    length: timedelta | None
    spacing: float | None = None
    start: float = 0

    @classmethod
    def of(cls, trace: Trace) -> "Clock":
        times = trace.given_times
        if times is None or len(times) < 2 or times.dtype.kind not in "iuf":
            return cls(trace.step_length)
        return cls(
            trace.step_length, float(times[-1] - times[0]) / (len(times) - 1), float(times[0])
        )

    @property
    def ticks_in_units(self) -> bool:
        """Whether a step is one unit of the trace's time, so that nobody would mistake a bound."""
        if self.spacing is not None:
            return abs(self.spacing - 1) < 1e-6
        return self.length is None or self.length in _WHOLE_UNITS


def warn(remarks: Iterable[str], stacklevel: int) -> None:
    for remark in remarks:
        warnings.warn(remark, StlgoWarning, stacklevel=stacklevel + 1)


def of_windows(plan: Plan, trace: Trace, open_end: bool) -> Iterator[str]:
    """Remarks on a formula's windows and quantifiers that may not mean, on this trace, what they
    seem to."""
    yield from of_nobody(plan, trace)
    if plan.temporal:
        yield from bare_bounds(plan, Clock.of(trace))
    if trace.made_up_step:
        yield from _of_short_windows(plan, trace)
    for node in plan.temporal:
        if isinstance(node, f.Unless):  # it reads its left side from now, whatever the window
            continue
        is_past_the_end = node.window.in_steps(trace.step_length)[0] >= trace.steps
        if is_past_the_end and (f.looks_back(node) or not open_end):
            yield (
                f"`{operator_text(node)}` looks at no step, as the trace has only {trace.steps}. "
                "Its verdict says nothing of the data: shorten the window, or give a longer trace"
            )


def _of_short_windows(plan: Plan, trace: Trace) -> Iterator[str]:
    """One remark if moving a sample to the next step is much, beside the length of a window."""
    for node in plan.temporal:
        is_timed = isinstance(extent(node.window.hi), timedelta)
        if is_timed and node.window.in_steps(trace.step_length)[1] < _STEPS_IN_A_LONG_WINDOW:
            yield _on_moved_samples(node, trace)
            return


def of_moved_samples(
    plan: Plan, trace: Trace, verdict: bool, verdict_of: Callable[[AnyFormula], bool]
) -> Iterator[str]:
    """One remark if samples were moved by up to a step, and the verdict hangs on a window's being
    a step shorter or longer."""
    if not (trace.made_up_step and trace.step_length) or any(_of_short_windows(plan, trace)):
        return
    timed = [node for node in plan.temporal if node.window != Window()]
    for chosen, sign in product(_one_by_one_and_all(timed), (-1, 1)):
        with suppress(StlgoError):  # the window may have closed up
            step = sign * trace.step_length
            changes: dict[Node, dict[str, object]] = {
                node: {"window": _widened(node.window, step)} for node in chosen
            }
            if verdict_of(plan.formula.replaced(changes)) != verdict:
                yield _on_moved_samples(chosen[0], trace)
                return


def _widened(window: Window, by: timedelta) -> Window:
    """The window, with each end that is a length of time moved outward by so much."""
    lo, hi = extent(window.lo), extent(window.hi)
    return Window(
        max(lo - by, timedelta(0)) if isinstance(lo, timedelta) and lo else window.lo,
        hi + by if isinstance(hi, timedelta) else window.hi,
    )


def _on_moved_samples(node: f.Temporal | f.WeakSpanning[Local] | f.During, trace: Trace) -> str:
    finer = show_duration((trace.step_length or timedelta(0)) / _STEPS_IN_A_LONG_WINDOW)
    return (
        f"the stamps are irregular, and each sample counts from the next step of "
        f"{trace.made_up_step}, which may take it into or out of `{operator_text(node)}`. "
        f"For finer steps, give --step {finer} --between hold"
    )


def of_nobody(plan: Plan, trace: Trace) -> Iterator[str]:
    """A remark if the verdict speaks of agents only at steps at which there are none."""
    if trace.absent is None:
        return
    whole = f.Forall(plan.formula.of_sort(Local)) if plan.root.sort is Local else plan.formula
    for node, first, last in _quantifiers(whole, 0, 0, trace):
        who, there = "nobody is present", np.asarray(trace.present.any(axis=1))
        if isinstance(node, f.Agent):
            who, there = "that agent is absent", trace.present[:, trace.column(node.id)]
        if there[first : last + 1].any():
            continue
        steps = f"step {first}" if first == last else f"steps {first} to {last}"
        sentences = [f"no agent is judged by `{brief(node, 60)}`, as {who} at {steps}"]
        if isinstance(trace, FromAFile):
            sentences += trace.losses_in_words()
        if there.any():
            sentences.append(f"The first sample is at {trace.step_text(int(there.argmax()))}")
        if there.any() and isinstance(node, f.Forall):
            sentences.append(f"To judge each agent whenever it is there, write `{f.Always(node)}`")
        yield ". ".join(sentences)
        return


def _quantifiers(
    formula: AnyFormula, first: int, last: int, trace: Trace
) -> Iterator[tuple[f.Quantified, int, int]]:
    """Each outermost quantifier, with the first and last steps at which it is read.

    The formula itself is read at the steps from `first` to `last`.
    """
    node = f.unabbreviated(formula)
    if isinstance(node, f.Quantified):
        yield node, first, last
        return
    spans: list[tuple[float, float]] = [(0, 0)] * len(node.operands)
    if (temporal := f.as_temporal(node)) is not None:
        spans = [*f.operand_spans(temporal, *temporal.window.in_steps(trace.step_length))]
        spans = [(-hi, -lo) for lo, hi in spans] if f.looks_back(temporal) else spans
    for operand, (lo, hi) in zip(node.operands, spans, strict=True):
        start, end = max(first + lo, 0), min(last + hi, trace.steps - 1)
        if start <= end:
            yield from _quantifiers(operand, int(start), int(end), trace)


def units_for(trace: Trace) -> str:
    """What to give so that the trace's times have a unit."""
    clock = Clock.of(trace)
    if clock.spacing is None or not isinstance(trace, FromAFile):
        return "say what they count, with --time-unit or step_length= in Python"
    return f"give {_units_to_give(clock.start, clock.spacing)}"


def on_a_made_up_step(part: Node, trace: Trace) -> str:
    """The refusal of a part of a formula that counts steps, where the file has none of its own."""
    between = "linear" if isinstance(part, terms.Rate) else "hold"
    unit = "" if trace.step_length else " (the times have none yet: see --time-unit)"
    return (
        f"`{brief(part, 60)}` counts steps, but the file's stamps are irregular, so its step of "
        f"{trace.made_up_step} is only the reader's choice. Write bounds with a unit{unit}. Or, to "
        f"count steps of that length, give --step {trace.made_up_step} --between {between}"
    )


def _units_to_give(start: float, spacing: float) -> str:
    return ", or ".join(f"{each} {each.when}" for each in likely_units(start, spacing))


def bare_bounds(plan: Plan, clock: Clock) -> Iterator[str]:
    """A remark if a bound such as the 10 of `[0,10]` counts steps, and could be taken
    for a time."""
    doubtful = [node for node in plan.temporal if _is_mistakable(node.window, clock)]
    if not doubtful:
        return
    node, window = doubtful[0], doubtful[0].window

    def spelt(other: Window) -> str:
        return f"`{operator_text(evolve(node, window=other))}`"

    lo, hi = window.in_steps(clock.length)
    if clock.length:
        step = show_duration(clock.length)
        spans = [show_duration(n * clock.length) if 0 < n < 1e9 else f"{n:g}" for n in (lo, hi)]
    else:
        step = f"{clock.spacing:.6g} of the trace's time"
        spans = [f"{n * (clock.spacing or 1):.6g}" for n in (lo, hi)]
    more = len(doubtful) - 1
    others = f" So {'does' if more == 1 else 'do'} {more} more." if more else ""
    yield (
        f"{spelt(window)} has a bound that counts steps, and a step is {step}, so it spans "
        f"{spans[0]} to {spans[1]}.{others} If that is meant, write "
        f"{spelt(_each_bare(window, Steps))}. {_as_time(spelt, window, clock)}"
    ).strip()


def _is_bare(bound: TimeBound) -> bool:
    """Whether a bound is a plain number above 0, with neither a unit nor `steps`."""
    return isinstance(bound, int) and bound > 0


def _is_mistakable(window: Window, clock: Clock) -> bool:
    """Whether a window has a bare bound, and a step is not the unit that it seems to be in."""
    bounds = window.lo, window.hi
    if not any(map(_is_bare, bounds)) or any(isinstance(bound, Steps) for bound in bounds):
        return False
    is_mixed = any(isinstance(extent(bound), timedelta) for bound in bounds)
    return not clock.ticks_in_units or (is_mixed and clock.length != _unit(window, clock))


def _unit(window: Window, clock: Clock) -> timedelta:
    """What a bare number would be taken for: the other bound's unit, the trace's, or seconds."""
    for bound in extent(window.lo), extent(window.hi):
        if isinstance(bound, timedelta):
            return next(unit for unit in UNITS.values() if not bound % unit)
    if clock.length and clock.spacing:
        seconds = clock.length.total_seconds() / clock.spacing
        for unit in UNITS.values():
            if abs(seconds / unit.total_seconds() - 1) < 1e-3:
                return unit
    return UNITS["s"]


def _each_bare(window: Window, convert: Callable[[int], TimeBound]) -> Window:
    """The window with each bare bound converted."""
    lo, hi = (convert(b) if isinstance(b, int) and b else b for b in (window.lo, window.hi))
    return Window(lo, hi)


def _as_time(spelt: Callable[[Window], str], window: Window, clock: Clock) -> str:
    """Advice on how to write a window whose bare bounds were meant as lengths of time."""
    unit = _unit(window, clock)
    try:
        timed = _each_bare(window, lambda number: number * unit)
        if clock.length:
            if timed.in_steps(clock.length)[1] == 0:
                raise ValueError("it would end before the next step")
            return f"For a length of time, write {spelt(timed)}"
        step = Fraction(show_number(round(clock.spacing or 1, 9)))
        counted = _each_bare(window, lambda number: Steps(number / step))  # type: ignore[arg-type]  # it refuses a fraction
    except (ValueError, OverflowError):
        example = (
            f", such as {show_duration(clock.length)}" if clock.length else ", with --time-unit"
        )
        return f"For a length of time, give whole steps a unit{example}"
    return (
        f"For a length of time, write {spelt(counted)}; or {spelt(timed)}, and give "
        f"{_units_to_give(clock.start, clock.spacing or 1)} (step_length= in Python)"
    )


def of_error_bars(trace: Trace, semantics: Semantics[K]) -> Iterator[str]:
    """A remark if the trace has error bars, and the semantics passes over them."""
    if trace.has_errors and not semantics.reads_error_bars:
        yield (
            f"{semantics.name} takes the samples as given, with no heed to their error bars. To "
            "heed them, give --semantics intervals"
        )


def of_other_readings(
    formula: AnyFormula, verdict: bool, verdict_of: Callable[[AnyFormula], bool]
) -> Iterator[str]:
    """Remarks on operators that other tools read in another way, if that changes the verdict."""
    yield from _of_closed_untils(formula, verdict, verdict_of)
    yield from _of_weak_shifts(formula, verdict, verdict_of)


def _of_weak_shifts(
    formula: AnyFormula, verdict: bool, verdict_of: Callable[[AnyFormula], bool]
) -> Iterator[str]:
    """A remark if the verdict hangs on `next` or `prev` being true where there is no such step."""
    for weak, word, end in (f.Next, "next", "last"), (f.Prev, "prev", "first"):
        shifts = [node for node in formula.walk() if isinstance(node, weak)]
        for chosen in _one_by_one_and_all(shifts):
            other = formula.rewritten(partial(_made_strong, chosen))
            if verdict_of(other) != verdict:
                yield (
                    f"`{word}` is true at the {end} step, and if the agent is absent at the step "
                    f"that it reads. `s_{word}` is false there, and would make the verdict "
                    f"{'violated' if verdict else 'satisfied'}: `{brief(other, 300)}`"
                )
                break


def _made_strong(chosen: Collection[Node], node: Node) -> Node | None:
    """A chosen `next` or `prev` as one that is false where it has no step; or None to keep the
    node."""
    if node not in chosen or not isinstance(node, (f.Next, f.Prev)):
        return None
    strong = f.Eventually[Local] if isinstance(node, f.Next) else f.Once[Local]
    return strong(node.operand.rewritten(partial(_made_strong, chosen)), Window(1, 1))


def _one_by_one_and_all(nodes: list[N]) -> list[list[N]]:
    """The choices of nodes to try changing: the first few alone, and then all together."""
    singly = [[node] for node in nodes[:_MOST_TRIED]]
    return [*singly, nodes] if len(nodes) > 1 else singly


def _of_closed_untils(
    formula: AnyFormula, verdict: bool, verdict_of: Callable[[AnyFormula], bool]
) -> Iterator[str]:
    """A remark if the verdict hangs on an `until` or `since` needing p at the step of q."""
    closed = [node for node in formula.walk() if isinstance(node, f.Spanning) and not node.open]
    for chosen in _one_by_one_and_all(closed):
        opened = formula.replaced({node: {"open": True} for node in chosen})
        if verdict_of(opened) != verdict:
            node, word = chosen[0], type(chosen[0]).__name__.lower()
            yield (
                f"`{word}` needs `{brief(node.left, 40)}` also at the step where "
                f"`{brief(node.right, 40)}` holds. `{word}_open` does not, as in RTAMT, and would "
                f"make the verdict {'violated' if verdict else 'satisfied'}: `{brief(opened, 300)}`"
            )
            return
