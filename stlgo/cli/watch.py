"""`stlgo watch`"""

import json
import sys
from collections.abc import Mapping
from datetime import timedelta
from typing import TypeVar

import click
import numpy as np

from ..export import VERSION, jsonable
from ..files.options import radius_of
from ..logic import Graph, StlgoError
from ..logic.formulas import graphs_read, signals_read
from ..semantics import Monitor, Reading
from ..semantics.frames import Edges
from ..semantics.results import Status, value_text
from . import options
from .terminal import ERROR, STYLES, complain, exit_status, say

T = TypeVar("T")
_IN_JSON: dict[type, str] = {dict: "object", list: "array", int: "integer"}
_KEYS = ("version", "step", "agents", "graphs", "world")


@click.command()
@options.formula_options
@options.semantics_options
@click.option(
    "--graph",
    "graphs",
    multiple=True,
    metavar="NAME=radius:R",
    callback=options.named_graphs,
    help="A graph from x, y and z.",
)
@click.option(
    "--step-length",
    type=click.FloatRange(1e-6, 1e9),
    metavar="SECONDS",
    help="For bounds with units.",
)
@click.option(
    "--missing",
    type=click.Choice(["error", "unknown"]),
    default="error",
    help="A signal that is null or left out.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a verdict.")
def watch(
    texts: tuple[str, ...],
    spec: str | None,
    reference: str,
    alpha: float | None,
    beta: float | None,
    edge_aware: bool,
    graphs: dict[str, str],
    step_length: float | None,
    missing: str,
    as_json: bool,
) -> None:
    """Read a JSON line a step from standard input, and print each verdict once it is settled.

    \b
    {"step": 0, "agents": {"a": {"battery": 80}, "b": {"battery": 15}},
     "graphs": {"comm": [["a", "b"], ["b", "a", 0.5]]}, "world": {"wind": 3}}

    A bad line is reported and skipped. The exit status is 2 if there was one, and otherwise
    that of `check` on the same trace: the verdict at the first step.
    """
    formula, *others = options.chosen_formulas(texts, spec).values()
    if others:
        raise click.UsageError("watch takes one formula: join several with `and`")
    semantics = options.chosen_semantics(reference, alpha, beta, edge_aware, missing == "unknown")
    monitor = Monitor(
        formula, semantics, step_length=timedelta(seconds=step_length) if step_length else None
    )
    radii, at_start, rejected = (
        {name: radius_of(how) for name, how in graphs.items()},
        list[Status](),
        0,
    )

    def show(readings: list[Reading[object]]) -> None:
        for reading in readings:
            _print(reading, as_json)
            at_start[:] = [reading.status] if reading.step == 0 else at_start

    for number, line in enumerate(sys.stdin.buffer, 1):
        try:
            show(_push(monitor, line, radii) if line.strip() else [])
        except StlgoError as error:
            if monitor.finished:
                raise StlgoError(f"line {number}: {error}") from None
            rejected += 1
            complain("error", f"line {number} is skipped: {error}")
    show(monitor.finish())
    if not monitor.steps:
        raise StlgoError("no step was read: send one JSON object a line (see --help)")
    raise click.exceptions.Exit(ERROR if rejected else exit_status(at_start))


def _expect(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise StlgoError(f"{what} must be a JSON {_IN_JSON[kind]}")
    return value


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(merged := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return merged


def _push(
    monitor: Monitor[object], line: bytes, radii: Mapping[str, float]
) -> list[Reading[object]]:
    try:
        step = _expect(json.loads(line, object_pairs_hook=_without_repeats), dict, "a line")
    except (ValueError, RecursionError) as error:
        raise StlgoError(f"it is not a JSON object: {error}") from None
    if step.keys() - set(_KEYS) or "agents" not in step or step.get("version", VERSION) != VERSION:
        raise StlgoError(
            f'a line of version {VERSION} has "agents", and no keys but {", ".join(_KEYS)}'
        )
    agents = {
        id: _expect(own, dict, f"agent {id}")
        for id, own in _expect(step["agents"], dict, '"agents"').items()
    }

    def column(name: str) -> np.ndarray:
        return np.fromiter((own.get(name) for own in agents.values()), object)

    used, world = signals_read(monitor.formula), _expect(step.get("world", {}), dict, '"world"')
    graphs = {
        name: _edges(name, rows)
        for name, rows in _expect(step.get("graphs", {}), dict, '"graphs"').items()
    }
    for name in radii.keys() & graphs_read(monitor.formula):
        axes = "xyz" if any("z" in own for own in agents.values()) else "xy"
        points = np.stack([column(axis) for axis in axes], axis=-1)
        if not all(type(each) in (int, float) for each in points.flat):
            raise StlgoError(
                f"graph {name!r} needs a number for {', '.join(axes)} from every agent"
            )
        graphs[name] = Graph.radius(points[None], radii[name])
    return monitor.push(
        {name: column(name) for name in used},
        graphs,
        ids=agents,
        world={name: np.fromiter([world.get(name)], object).reshape(()) for name in used},
        step=_expect(step["step"], int, '"step"') if "step" in step else None,
    )


def _edges(name: str, given: object) -> Edges:
    rows = [_expect(row, list, "an edge") for row in _expect(given, list, f"graph {name!r}")]
    if not all(len(row) == 2 or (len(row) == 3 and type(row[2]) in (int, float)) for row in rows):
        raise StlgoError(f"an edge of {name!r} is [source, target] or [source, target, weight]")
    return (
        [str(row[0]) for row in rows],
        [str(row[1]) for row in rows],
        [(*row, 1.0)[2] for row in rows],
    )


def _print(reading: Reading[object], as_json: bool) -> None:
    failing = [
        agent for agent, held in zip(reading.agents, reading.verdicts, strict=True) if not held
    ]
    if as_json:
        verdict = None if reading.status == "inconclusive" else reading.verdict
        said = {"status": reading.status, "verdict": verdict, "value": jsonable(reading.value)}
        click.echo(
            json.dumps(
                {
                    "version": VERSION,
                    "step": reading.step,
                    **said,
                    "through": reading.through,
                    "not_satisfied": failing,
                }
            )
        )
        return
    when = (
        f"step {reading.step}"
        if reading.through is None
        else f"so far (through step {reading.through})"
    )
    who = (
        f"  not satisfied: {', '.join(map(str, failing[:8]))}{', …' * (len(failing) > 8)}"
        if failing
        else ""
    )
    say(f"{when}: ", (reading.status, STYLES[reading.status]), f" {value_text(reading.value)}{who}")
