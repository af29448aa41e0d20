"""A trace and a result, for a person to read."""

import math
import shlex
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ..files import Account, LoadedTrace
from ..helpers.wording import counted, value_text
from ..logic import AnyFormula, Local, StlgoError, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import show_duration
from ..logic.text.aliases import as_written
from ..results.evaluation import Result, evaluated, kleene_as_given, vacuity_of
from ..results.incidents import Demand, worst_first
from ..semantics.subformulas import Plan
from .terminal import STYLES, say

K = TypeVar("K")
_INCIDENTS_SHOWN = 5


def print_trace(
    file: str, trace: Trace, formulas: Iterable[AnyFormula] | None = None, account: bool = False
) -> None:
    """What was read, and with `account` how. Only the graphs of the formulas are built."""
    spacing = ""
    if trace.step_length:
        spacing = f" of {show_duration(trace.step_length)}"
    elif trace.steps > 1 and trace.times.dtype.kind in "iuf":
        spacing = f" of {(trace.times[-1] - trace.times[0]) / (trace.steps - 1):.6g}"
    facts = [counted(trace.agents, "agent"), counted(trace.steps, "step") + spacing]
    if trace.absent is not None:
        facts.append(f"{trace.present.sum() / trace.steps:.3g} present on average")
    used = None if formulas is None else {name for each in formulas for name in f.graphs_read(each)}
    for name in trace.graphs if used is None else sorted(used):
        facts.append(f"{counted(len(trace.graphs[name]), 'edge')} in {name}")
    keys = trace.keys if isinstance(trace, LoadedTrace) else {}
    facts += [f"{role}s by {column}" for role, column in keys.items()]
    decisions = trace.account if isinstance(trace, LoadedTrace) else Account()
    lost = [f"; {loss}" for loss in decisions.unwarned_losses()]
    say(f"{file}: {', '.join(facts)}", *lost)
    if account:
        for topic, text in decisions.lines(with_guesses=False):
            _line(topic, text)  # the guesses have been warned of


def print_report(name: str, result: Result[K], can_explain: bool = True) -> None:
    """The verdict and value, and who failed when."""
    trace, text = result.trace, str(result.formula)
    say()
    say((name, "bold"), "" if name == text else f": {as_written(result.formula)}")
    _line("verdict", (result.status, STYLES[result.status]))
    _line("value", f"{value_text(result.value)} ({result.semantics.name})")
    if not list(_outer_windows(result)):
        _line("satisfied at", f"{result.overall.verdicts.sum()} of {trace.steps} steps")
    if result.vacuous:
        _line("vacuous", (vacuity_of(result), STYLES["inconclusive"]))
    if result.verdict and _rests_on_the_end(result):
        _line("note", "the verdict rests on a window that the trace's end cuts short")
    if 0 < trace.present[0].sum() < trace.agents and _follows_first_agents(result):
        here = f"{trace.present[0].sum()} of {trace.agents} agents"
        note = f"only the {here} present at the first step are judged; `always forall …` covers all"
        _line("note", note)

    incidents = result.incidents
    for position, line in enumerate(incidents.lines(_INCIDENTS_SHOWN)):
        _line("" if position else counted(len(incidents), "incident"), line)
    for position, line in enumerate(result.doubts.lines(_INCIDENTS_SHOWN)):
        _line("" if position else f"{len(result.doubts):,} in doubt", line)
    if incidents and can_explain:
        worst = worst_first(incidents, result.body, trace)[0]
        who = "" if worst.agent is None else f"--for {shlex.quote(str(worst.agent))} "
        only = "" if name == text else f"--only {shlex.quote(name)} "
        asked = f"{only}{who}--at {worst.worst_step}"
        _line("to see why", f"give `stlgo explain` this file and formula, and {asked}")


def _line(title: str, content: str | tuple[str, str]) -> None:
    say((f"  {title:<17}", "dim"), content)


def _follows_first_agents(result: Result[K]) -> bool:
    """Whether the verdict is only about the agents who are present at the first step."""
    return result.sort is Local or isinstance(result.formula, f.Quantified)


def _outer_windows(result: Result[K]) -> Iterator[float]:
    """How many steps each outer `always` looks ahead."""
    formula = result.formula
    while isinstance(formula, (f.Always, f.Forall)):
        if isinstance(formula, f.Always):
            yield formula.window.in_steps(result.trace.step_length)[1]
        formula = formula.operand


def _rests_on_the_end(result: Result[K]) -> bool:
    """Whether a satisfied formula might not be so, if the trace went on.

    An outer `always` with no bound does not count, as it is meant to stop with the trace.
    """
    trace = result.trace
    if result.open_end or not result.cut[0]:
        return False
    if trace.steps <= sum(_outer_windows(result)) < math.inf:
        return True
    demand = Demand.of(result.formula, result.sort, trace).body(trace)
    if not demand.places[result.body.cut].any():
        return False
    try:
        unsure = evaluated(
            Plan(demand.formula, demand.sort), trace, kleene_as_given(), open_end=True
        )
    except StlgoError:  # endlessly many unknown steps count
        return True
    return bool(demand.among(unsure.inconclusive).any())
