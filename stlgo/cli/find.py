"""`stlgo find`"""

import csv
import io
import warnings
from collections.abc import Iterator
from datetime import timedelta
from functools import reduce
from operator import and_
from pathlib import Path

import click
import numpy as np

from .. import questions
from ..files import save
from ..helpers.disk import whole_file
from ..logic import AnyFormula, StlgoWarning, Trace
from ..logic.formulas import graphs_read
from ..logic.formulas.intervals import show_number
from ..logic.text import formula_from
from ..questions.asking import verdict_of
from ..questions.unknowns import names_in
from . import options
from .outputs import Writing
from .terminal import INCONCLUSIVE, SATISFIED, VIOLATED, say

_EXIT = {"found": SATISFIED, "none": VIOLATED, "unknown": INCONCLUSIVE}
_MOST_PRINTED = 200  # samples


@click.command(cls=Writing)
@click.argument("out", required=False)
@options.formulas
@click.option("--agents", type=int, help="How many there are.")
@click.option("--steps", type=int, help="How many there are.")
@options.step_length
@click.option("--like", metavar="FILE", help="A trace to keep, apart from what is --free.")
@click.option("--free", metavar="A,B", default="", help="The signals and graphs that may change.")
@click.option("--seconds", default=60.0, show_default=True, help="When to give up.")
@options.reader
def find(
    out: str | None,
    formulas: dict[str, AnyFormula],
    agents: int | None,
    steps: int | None,
    step_length: timedelta | None,
    like: str | None,
    free: str,
    seconds: float,
    reader: options.FileOptions,
) -> None:
    """Look for a trace that satisfies all the formulas, and write it to OUT (.npz or .csv).

    Exit status: 0 found, 1 none at this size, 2 error, 3 unknown.
    """
    if like is None and (agents is None or steps is None):
        raise click.UsageError("give a size, as in --agents 4 --steps 8; or --like FILE")
    if like is None and (free or reader.options.graphs):
        raise click.UsageError("--free and --graph are about a trace: give it with --like FILE")
    given = None if like is None else reader(like)
    formula = reduce(and_, (verdict_of(formula_from(each, given)) for each in formulas.values()))
    names = [name.strip() for name in free.split(",") if name.strip()]
    if out:
        _check_name(out, formula, has_times=bool(like) or not step_length)
    for name in sorted(graphs_read(formula) & reader.options.nearness.keys() - set(names)):
        if names:
            warnings.warn(
                f"the graph {name} stays as it is in {like}, wherever the agents move",
                StlgoWarning,
                stacklevel=1,
            )
    answer = questions.find(
        formula,
        agents=agents,
        steps=steps,
        like=given,
        free=names,
        step_length=step_length,
        seconds=seconds,
    )
    say(str(answer))
    if answer.trace is not None:
        for line in _lines(answer.trace, formula):
            say(f"  {line}")
        if out:
            (_save_table if out.lower().endswith(".csv") else save)(answer.trace, out)
            say(f"written to {out}")
    raise click.exceptions.Exit(_EXIT[answer.status])


def _check_name(out: str, formula: AnyFormula, *, has_times: bool) -> None:
    """Before the search, whose result would otherwise be lost."""
    path = Path(out)
    is_a_table = has_times and {name.part for name in names_in(formula)} == {"signal"}
    if path.suffix.lower() not in ((".npz", ".csv") if is_a_table else (".npz",)):
        problem = f"write {path.stem}.npz. A .csv holds no graph, world signal or --step-length"
    elif not path.parent.is_dir():
        problem = f"there is no folder {path.parent}"
    else:
        return
    raise click.BadParameter(problem, param_hint="OUT")


def _text(sample: object) -> str:
    if sample is None or sample != sample:
        return ""
    return show_number(sample) if isinstance(sample, float) else str(sample)


def _save_table(trace: Trace, path: str) -> None:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["time", "agent", *trace.signals])
    present = trace.present
    for step in range(trace.steps):
        for at in np.flatnonzero(present[step]).tolist():
            samples = (_text(x.item(step, at)) for x in trace.signals.values())
            table.writerow([trace.time_text(step), trace.ids[at], *samples])
    with whole_file(path) as file:
        file.write(text.getvalue().encode())


def _lines(trace: Trace, formula: AnyFormula) -> Iterator[str]:
    """What the formula reads, step by step, if that is little."""
    for part, name in sorted(names_in(formula), reverse=True):
        if part == "graph" and len(graph := trace.graph(name)) <= _MOST_PRINTED / 4:
            edges = list(zip(*(each.tolist() for each in graph.edges()), strict=True))
            for step in sorted({t for t, *_ in edges}):
                own = (
                    f"{trace.ids[i]}->{trace.ids[j]}"
                    + ("" if weight == 1 else f" ({_text(weight)})")
                    for t, i, j, weight in edges
                    if t == step
                )
                yield f"{name} at step {step}: {', '.join(own)}"
            if not edges:
                yield f"{name} has no edges"
        elif part == "world" and trace.steps <= _MOST_PRINTED:
            yield f"world.{name}: {' '.join(_text(x) or '-' for x in trace.world[name].tolist())}"
        elif part == "signal" and trace.steps * trace.agents <= _MOST_PRINTED:
            shown = np.where(trace.present, trace.signals[name], np.array(None))
            for agent, own in zip(trace.ids, shown.T.tolist(), strict=True):
                yield f"{name}[{agent}]: {' '.join(_text(x) or '-' for x in own)}"
