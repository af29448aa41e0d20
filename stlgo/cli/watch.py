"""`stlgo watch`"""

import json
import sys
from datetime import timedelta

import click

from ..files.graphs.nearness import Nearness, error_of_positions
from ..helpers.wording import who_is
from ..live import Monitor, Reading
from ..live.alarms import Alarm, AlarmingMonitor
from ..logic import AnyFormula, StlgoError
from ..logic.formulas import graphs_read
from ..results.evaluation import Status, value_text
from ..results.export import VERSION, jsonable
from . import options
from .streams import Stream
from .terminal import ERROR, STYLES, exit_status, say

_MOST_NAMES = 8


@click.command()
@options.formulas
@options.semantics
@options.graphs("NAME=HOW", "A graph from x, y and z: radius:R, nearest:K or distance.")
@options.step_length
@options.errors
@options.one_of("--missing", ["error", "unknown"], "A signal that is null or left out.")
@click.option("--early", is_flag=True, help="Give each verdict and alarm as soon as it is sure.")
@options.json_flag
@click.option("--incidents", is_flag=True, help="With --json, add a line as one opens or closes.")
def watch(
    formulas: dict[str, AnyFormula],
    choice: options.Choice,
    graphs: dict[str, str],
    step_length: timedelta | None,
    errors: dict[str, float | str],
    missing: str,
    early: bool,
    as_json: bool,
    incidents: bool,
) -> None:
    """Read a JSON line a step from standard input, and print each verdict and incident.

    \b
    {"step": 0, "agents": {"a": {"battery": 80}, "b": {"battery": 15}},
     "graphs": {"comm": [["a", "b"], ["b", "a", 0.5]]}, "world": {"wind": 3}}

    A bad line is reported and skipped, and its step is lost. A verdict that a lost step could
    change is inconclusive. The exit status is 2 after either, and otherwise that of `check` on
    the same trace: the verdict at the first step.
    """
    formula, *others = formulas.values()
    if others:
        raise click.UsageError("watch takes one formula: join several with `and`")
    semantics = choice.semantics(unknowns=missing == "unknown", errors=bool(errors))
    nearness = {name: Nearness.read(how) for name, how in graphs.items()}
    for name in errors.keys() & nearness:
        raise click.UsageError(error_of_positions(name))
    if not errors.keys().isdisjoint("xyz"):  # a step with nobody shows no error bars
        errors |= dict.fromkeys(nearness.keys() & graphs_read(formula), 0)
    alarms: list[Alarm] = []
    if as_json and not incidents:
        monitor = Monitor(
            formula,
            semantics,
            step_length=step_length,
            engine=choice.engine,
            early=early,
            errors=errors,
        )
    else:
        monitor = AlarmingMonitor(formula, semantics, step_length, choice.engine, early, errors)
        alarms = monitor.alarms
    at_first_step: Status | None = None
    print_reading = _print_json if as_json else _print
    print_alarm = _print_alarm_as_json if as_json else _print_alarm

    def show(readings: list[Reading[object]]) -> None:
        nonlocal at_first_step
        for reading in readings:
            print_reading(reading)
            if reading.step == 0:
                at_first_step = reading.status
        for alarm in alarms:
            print_alarm(alarm)
        alarms.clear()

    stream = Stream(monitor, nearness, show)
    for number, line in enumerate(sys.stdin.buffer, 1):
        if line.strip():
            stream.feed(number, line)
    stream.finish()
    if not monitor.steps:
        raise StlgoError("no step was read: send one JSON object a line (see --help)")
    raise click.exceptions.Exit(
        exit_status([at_first_step]) if at_first_step and not stream.has_faults else ERROR
    )


def _not_satisfied(reading: Reading[object]) -> list[str]:
    """The agents that do not satisfy a reading, but for those whom an early one leaves
    undecided."""
    spared = reading.verdicts if reading.undecided is None else reading.verdicts | reading.undecided
    verdicts = zip(reading.agents, spared, strict=True)
    return [str(agent) for agent, held in verdicts if not held]


def _print(reading: Reading[object]) -> None:
    step, through, failing = reading.step, reading.through, _not_satisfied(reading)
    when = f"step {step}" if through is None else f"so far (through step {through})"
    names = failing if len(failing) <= _MOST_NAMES else [*failing[:_MOST_NAMES], "…"]
    who = f"  not satisfied: {', '.join(names)}" if names else ""
    lost = "  (passing over a lost step)" if reading.lost else ""
    value = value_text(reading.value) if reading.undecided is None else "(early)"
    say(f"{when}: ", (reading.status, STYLES[reading.status]), f" {value}{who}{lost}")


def _print_alarm(alarm: Alarm) -> None:
    who = who_is(alarm.agent)
    ending = "  (as the stream ends)" if alarm.as_the_stream_ends else ""
    if alarm.last is None:
        say(("incident opens", STYLES["violated"]), f": {who}, at step {alarm.first}{ending}")
    else:
        span = f"s {alarm.first} to {alarm.last}" if alarm.first < alarm.last else f" {alarm.first}"
        say(("incident closes", "bold"), f": {who}, step{span}{ending}")


def _print_alarm_as_json(alarm: Alarm) -> None:
    event = "opens" if alarm.last is None else "closes"
    click.echo(json.dumps({"version": VERSION, "incident": event, **alarm._asdict()}))


def _print_json(reading: Reading[object]) -> None:
    said = {
        "version": VERSION,
        "step": reading.step,
        "status": reading.status,
        "verdict": None if reading.status == "inconclusive" else reading.verdict,
        "value": jsonable(reading.value),
        "through": reading.through,
        "not_satisfied": _not_satisfied(reading),
        "lost": reading.lost,
    }
    click.echo(json.dumps(said))
