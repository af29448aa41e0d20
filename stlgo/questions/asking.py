"""`find`, `implies` and `equivalent`."""

import math
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from numbers import Integral
from typing import TypedDict, Unpack

import attrs

from ..helpers.interrupts import interruptible
from ..instances import boolean
from ..logic import AnyFormula, Formula, Local, StlgoError, System, Trace, exists, forall
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from ..logic.text.parsing import formula_from
from ..results.evaluation import check_trace, evaluated
from ..semantics.subformulas import Plan, Subformula
from .answers import Answer, Entailment
from .budget import Budget
from .fitting import durations_in
from .searching import Search
from .sizes import MOST_TERMS, Size, terms_in
from .unknowns import Name, Unknowns, blank_trace, freed, names_in


class TooLargeError(StlgoError):
    """The question could not be built."""


class Keywords(TypedDict, total=False):
    """The keywords of `find`."""

    agents: int | None
    steps: int | None
    like: Trace | None
    free: Iterable[str] | str
    step_length: timedelta | None
    seconds: float


def find(
    formula: AnyFormula | str,
    *,
    agents: int | None = None,
    steps: int | None = None,
    like: Trace | None = None,
    free: Iterable[str] | str = (),
    step_length: timedelta | None = None,
    seconds: float = 60,
) -> Answer:
    """Look for a trace that satisfies the formula: at step 0, and for all agents.

    Give `agents` and `steps`, and a `step_length` if its bounds have units. Or give a trace to be
    `like`, and name the signals and graphs that are `free`. After `seconds`, it is "unknown".
    """
    return _answer(formula, False, agents, steps, like, free, step_length, seconds)


def _answer(
    formula: AnyFormula | str,
    minds_gaps: bool,
    agents: int | None = None,
    steps: int | None = None,
    like: Trace | None = None,
    free: Iterable[str] | str = (),
    step_length: timedelta | None = None,
    seconds: float = 60,
) -> Answer:
    """Check the arguments of `find`, and search for a trace of that size or like that one."""
    formula, budget = verdict_of(formula_from(formula, like)), Budget(seconds)
    free = [free] if isinstance(free, str) else list(free or ())
    step_length = checked_step(step_length)
    if like is None:
        if free:
            raise StlgoError("with no trace to be like, everything is free: leave out `free`")
        size = Size(_whole("agents", agents), _whole("steps", steps), step_length)
        return search(formula, size, budget, minds_gaps=minds_gaps)
    check_trace(Plan(formula), like)
    size = Size(like.agents, like.steps, like.step_length)
    for name, asked, own in zip(Size._fields, (agents, steps, step_length), size, strict=True):
        if asked is not None and asked != own:
            raise StlgoError(f"the trace to be like has {size}: leave out `{name}`")
    return search(formula, size, budget, like, freed(formula, like, free), minds_gaps=minds_gaps)


def implies(p: AnyFormula | str, q: AnyFormula | str, **among: Unpack[Keywords]) -> Entailment:
    """Whether q holds wherever p does, agent by agent. It takes the keywords of `find`."""
    return _entailment(p, q, f.Implies, "`{}` implies `{}`", among)


def equivalent(p: AnyFormula | str, q: AnyFormula | str, **among: Unpack[Keywords]) -> Entailment:
    """Whether p and q hold together, agent by agent. It takes the keywords of `find`."""
    return _entailment(p, q, f.Iff, "`{}` agrees with `{}`", among)


def _entailment(
    first: AnyFormula | str,
    second: AnyFormula | str,
    connective: Callable[..., AnyFormula],
    wording: str,
    among: Keywords,
) -> Entailment:
    p, q = (formula_from(each, among.get("like")) for each in (first, second))
    wording = wording.format(brief(p), brief(q))
    if {each.sort for each in (p, q) if not each.is_shared} >= {Local, System}:
        p, q = verdict_of(p), verdict_of(q)
        wording += " (an agent's formula standing for `forall` of it)"
    claim = connective(p, q)
    refuted = exists(~claim.of_sort(Local)) if Plan(claim).sort is Local else ~claim
    answer = attrs.asdict(_answer(refuted, True, **among), recurse=False)
    return Entailment(**answer, claim=wording)


def verdict_of(formula: AnyFormula) -> Formula[System]:
    """The formula as one of the system: an agent's is put under `forall`."""
    return (
        forall(formula.of_sort(Local)) if Plan(formula).sort is Local else formula.of_sort(System)
    )


def search(
    formula: Formula[System],
    size: Size,
    budget: Budget,
    like: Trace | None = None,
    free: set[Name] | None = None,
    *,
    tidily: bool = True,
    minds_gaps: bool = True,
) -> Answer:
    """`find`, on checked arguments. With `free` None, all that the formula reads is free.

    `tidily` asks for a trace with round numbers and few changes. `Search.run` has `minds_gaps`.
    """
    plan, free = Plan(formula), names_in(formula) if free is None else free
    if size.step_length is None:
        for node in plan.temporal:
            if durations_in(node):
                raise StlgoError(
                    f"{node.window} has a unit, so say how long a step is: with --step-length "
                    "SECONDS, or step_length=timedelta(seconds=1) in Python"
                )
    _refuse_if_too_large(plan, size, like, free)
    outline = like or blank_trace(plan, *size)
    with interruptible():
        status, trace, why = Search(plan, Unknowns(formula, outline, free), budget).run(
            tidily=tidily, minds_gaps=minds_gaps
        )
    if trace is None and like is not None and _is_met_by(plan, like):
        status, trace, why = "found", like, ""
    names = None if like is None else tuple(sorted(name for _, name in free))
    return Answer(status, trace, size, names, (*filter(None, [why]), *_on_cut_windows(plan, size)))


def checked_step(length: timedelta | None) -> timedelta | None:
    if length is not None and not (isinstance(length, timedelta) and length > timedelta(0)):
        raise StlgoError(f"step_length is a duration, as in timedelta(seconds=0.5), not {length!r}")
    return length


def _is_met_by(plan: Plan, like: Trace) -> bool:
    """Whether `like` itself will do: its floats, infinities or self-loops are not the solver's."""
    try:
        return evaluated(plan, like, boolean()).verdict
    except StlgoError:  # it lacks what is free
        return False


def _whole(what: str, given: int | None) -> int:
    if given is None:
        raise StlgoError("give a size, as in agents=4, steps=8; or a trace to be like")
    if not isinstance(given, Integral) or given < 1:
        raise StlgoError(f"{what} must be a whole number from 1 up, not {given!r}")
    return int(given)


def _refuse_if_too_large(plan: Plan, size: Size, like: Trace | None, free: set[Name]) -> None:
    if size.agents * size.steps > MOST_TERMS:
        raise TooLargeError(
            f"its samples alone would be more than the {MOST_TERMS:.0e} terms that a question may "
            "have. Ask for fewer agents or steps, or plan by gradients with stlgo.differentiable"
        )
    free_graphs, degree = sum(name.part == "graph" for name in free), size.agents - 1.0
    if like is not None and not free_graphs:
        edges = max((len(like.graph(name)) for name in f.graphs_read(plan.formula)), default=0)
        degree = edges / max(size.agents * size.steps, 1)
    if (terms := terms_in(plan, size, degree, free_graphs)) > MOST_TERMS:
        raise TooLargeError(
            f"{size} would take about {terms:.0e} terms, and the most is {MOST_TERMS:.0e}. Ask for "
            "fewer agents or steps, or plan by gradients with stlgo.differentiable"
        )


def _on_cut_windows(plan: Plan, size: Size) -> Iterator[str]:
    """A note, if the formula looks further ahead than the trace is long."""
    ahead: dict[Subformula, float] = {}
    for subformula, operands, _ in plan.tasks:
        ahead[subformula] = max((ahead[p] for p in operands), default=0)
        if (node := f.as_temporal(subformula.formula)) is not None and not f.looks_back(node):
            lo, hi = node.window.in_steps(size.step_length)
            ahead[subformula] += lo if hi == math.inf else hi
    if ahead[plan.root] >= size.steps:
        yield f"The trace's end cuts its windows, which need {ahead[plan.root] + 1:,.0f} steps"
